"""The validation page of the docs, written from a run."""

import os
import platform
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...cases import InputError
from ...cases.reading.text import naming
from ..reports.writers import markdown_table
from .checks import BANDS, KINDS, STATUSES, Check
from .report import CHECK_COLUMNS, Outcome, band_text, by_reason, check_row, tally, tally_text

PAGE = "validation.md"
MARK = "<!-- Written by `stopesim validate --out results/validation --docs docs`. -->"

_USAGE = """\
`stopesim validate` solves problems with known answers, replicates five papers from their own inputs, and
compares every number. Nothing is calibrated.

```
stopesim validate --out results/validation            # everything, on every core
stopesim validate --out results/validation --quick    # coarser meshes and fewer cases
```

| option | does |
|---|---|
| `--quick` | leaves out the finest meshes and the longest studies; the test suite runs this |
| `--only NAME` | runs a topic (`mandel`), a family (`water`, `fipy`) or `verification`; repeat it for more |
| `--jobs N` | runs N topics at once; the default is one for each core, up to 8 |
| `--docs DIR` | also rewrites this page and its figures in DIR; it needs the full run |

The folder gets report.html, with every check, table and figure; figures/ and tables/; and validation.json.
The exit status is 1 if a check fails. For the mesh of your own case, see [Refinement](sweeps.md#refinement).
"""

_READING = """\
## What is not shown

- **No field record has been matched**, of cemented fill or of any other. The measurements here are from
  two laboratories: Ting's box of dry sand, and Vauclin's slab.
- **Curing is verified, not validated.** The `curing` topics show that the equations are solved: the suction
  of the water consumed, stiffening with no change of stress, the strength at each age, and the ages in a
  rising pour. Their tables are illustrative. A stope that cures and arches at once is checked only by
  [our two engines against each other](fipy-model.md#how-far-the-engines-agree).
  Heat, creep and the effect of stress on hydration are not modelled.
- The agreement with OpenGeoSys shows that Bishop's stress is coupled correctly, not that χ equal to the
  effective saturation suits a given fill.
- In three dimensions, only dry fill is compared with another program or a measurement.

## Reading a check

validation.json has a list `checks`. Each has `name`, `topic`, `source`, `kind`, `expected`, `computed`,
`unit`, `tolerance` (absolute), `relation` (`equal`, `at most` or `at least`), `status`, `reason`, `band`,
`cause_shown` and `guards_drift`.

{statuses}

{bands}

{kinds}

{tolerances}

The largest error of a field is its largest difference from the exact one, over the largest exact value. An
observed order is the slope of the RMS error against cell size or time step, fitted to the three finest
levels. Most verification problems can be run alone:

```python
from stopesim.validation.verification import mandel

solution = mandel.solve(cells=16)
print(solution.exact, solution.computed, solution.error)
```
"""


def check_docs_folder(folder: Path) -> None:
    """Refuse, before the work, a folder that is missing or whose page is not ours."""
    page = folder / PAGE
    if not folder.is_dir():
        raise InputError(f"--docs {folder}: there is no such folder")
    if page.exists() and not (page.is_file() and page.read_bytes().startswith(MARK.encode())):
        raise InputError(f"{page}: stopesim did not write this, and it will not be overwritten")


def write_docs(folder: Path, outcome: Outcome, jobs: int, tolerances: str) -> None:
    """`tolerances` is a paragraph on where the tolerances come from."""
    (folder / "figures").mkdir(exist_ok=True)
    for section in outcome.sections:
        for figure in section.key_figures:
            shutil.copyfile(figure.png, folder / "figures" / figure.png.name)
    blocks = _blocks(outcome, jobs, tolerances)
    with naming(folder / PAGE):
        (folder / PAGE).write_text("\n\n".join(each.strip() for each in blocks) + "\n", "utf-8")


def _blocks(outcome: Outcome, jobs: int, tolerances: str) -> Iterator[str]:
    yield f"{MARK}\n# Validation"
    yield _USAGE
    yield "## Results"
    yield (
        f"Of {len(outcome.checks)} checks, {tally_text(outcome.checks)}. The run took "
        f"{outcome.seconds:.0f} s in {jobs} process{'es' * (jobs > 1)} on {_machine()}. The tables show each "
        "topic's main checks, and all that are [open](#reading-a-check)."
    )
    for group, sections in outcome.groups:
        yield f"### {group}"
        counts = tally([check for each in sections for check in each.findings.checks])
        yield "In all: " + ", ".join(f"{count} {status}" for status, count in counts.items() if count) + "."
        shown = {each.topic.name: _shown(each.findings.headline, each.findings.checks) for each in sections}
        rows = [
            ("" if i else f"`{name}`", *check_row(check))
            for name, checks in shown.items()
            for i, check in enumerate(checks)
        ]
        if rows:
            yield markdown_table(("topic", *CHECK_COLUMNS), rows)
        if redrawn := [f"`{name}`" for name, checks in shown.items() if not checks]:
            yield f"Figures and tables alone, with no published number to check: {', '.join(redrawn)}."
        if reasons := by_reason([check for checks in shown.values() for check in checks]):
            yield "\n".join(f"- {_names(checks)}. {reason}" for reason, checks in reasons.items())
        for figure in (figure for section in sections for figure in section.key_figures):
            yield f"![{figure.caption.split('. ')[0].split(' (')[0].rstrip('.')}](figures/{figure.png.name})"
            yield figure.caption
    statuses = markdown_table(("status", "the check"), STATUSES.items())
    kinds = markdown_table(("kind", "the expected value is"), KINDS.items())
    yield _READING.format(statuses=statuses, bands=BANDS, kinds=kinds, tolerances=tolerances)


def _shown(headline: Sequence[Check], checks: Sequence[Check]) -> list[Check]:
    """The headline checks, and every one that is open or fails."""
    chosen = list(headline or checks[:1])
    return chosen + [check for check in checks if check.status in ("open", "fail") and check not in chosen]


def _names(checks: Sequence[Check]) -> str:
    return "; ".join(f"*{check.name}*" + (f" ({band_text(check)})" if check.band else "") for check in checks)


def _machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.is_file() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{os.cpu_count()} cores ({names[0] if names else platform.processor() or platform.machine()})"
