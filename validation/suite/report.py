"""The files of `stopesim validate`: validation.json, the page, and each table as CSV."""

import math
import platform
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import get_args

from ..reports.pages import write_page
from ..reports.writers import write_json, write_rows
from ..rounding import rounded
from .checks import BANDS, KINDS, STATUSES, Check, Status
from .running import Section

FILES = ("validation.json", "report.html")
CHECK_COLUMNS = ("check", "kind", "expected", "computed", "status")


@dataclass(frozen=True)
class Outcome:
    sections: Sequence[Section]
    quick: bool
    seconds: float

    @property
    def checks(self) -> list[Check]:
        return [check for section in self.sections for check in section.findings.checks]

    @property
    def groups(self) -> list[tuple[str, list[Section]]]:
        return [(name, list(group)) for name, group in groupby(self.sections, lambda each: each.topic.group)]

    def having(self, status: Status) -> list[Check]:
        return [check for check in self.checks if check.status == status]


def tally(checks: Sequence[Check]) -> dict[str, int]:
    counts: Counter[str] = Counter(check.status for check in checks)
    return {status: counts[status] for status in get_args(Status)}


def tally_text(checks: Sequence[Check]) -> str:
    counts = tally(checks)
    return (
        f"{counts['pass']} pass, {counts['explained']} disagree for a cause that is shown, "
        f"{counts['open']} disagree and are open, and {counts['fail']} fail"
    )


def _with_unit(number: str, unit: str) -> str:
    return f"{number}{unit}" if unit in ("", "%", "°") else f"{number} {unit}"


def expected_text(check: Check) -> str:
    if check.relation != "equal":
        return _with_unit(
            f"{'≤' if check.relation == 'at most' else '≥'} {rounded(check.expected)}", check.unit
        )
    margin = f" ± {rounded(check.tolerance, 2)}" if check.tolerance else ""
    return _with_unit(rounded(check.expected, _digits(check)) + margin, check.unit)


def computed_text(check: Check) -> str:
    if not math.isfinite(check.computed):
        return "none"
    return _with_unit(rounded(check.computed, _digits(check)), check.unit)


def _digits(check: Check) -> int:
    """Enough significant digits to show a difference of the size of the tolerance."""
    if check.relation != "equal":
        return 3
    ratio = abs(check.expected) / check.tolerance if check.tolerance else 1.0
    return min(max(3, math.ceil(math.log10(max(ratio, 1.0))) + 2), 7)


def check_row(check: Check) -> tuple[str, ...]:
    return check.name, check.kind, expected_text(check), computed_text(check), check.status


def band_text(check: Check) -> str:
    span = _with_unit(" to ".join(map(rounded, check.band or ())), check.unit)
    return f"{'drift guard' if check.guards_drift else 'band'} of {span}"


def failure_text(check: Check) -> str:
    if check.reason and not check.band:
        return f"{check.name}: {check.reason}"
    outside = f", outside its {band_text(check)}" if check.band else ""
    return f"{check.name}: expected {expected_text(check)}, computed {computed_text(check)}{outside}"


def by_reason(checks: Sequence[Check]) -> dict[str, list[Check]]:
    """The checks that do not pass, under the reason that they share."""
    reasons: dict[str, list[Check]] = {}
    for check in checks:
        if check.reason and check.status != "pass":
            reasons.setdefault(check.reason, []).append(check)
    return reasons


def write_outcome(folder: Path, outcome: Outcome) -> None:
    packages = {name: version(name) for name in ("stopesim", "fipy", "numba", "numpy", "scipy")}
    write_json(
        folder / "validation.json",
        {
            "format": 1,
            "quick": outcome.quick,
            "passed": not outcome.having("fail"),
            "counts": tally(outcome.checks),
            "seconds": outcome.seconds,
            "versions": packages | {"python": platform.python_version()},
            "topics": [
                {"name": each.topic.name, "title": each.topic.title, "seconds": each.seconds}
                for each in outcome.sections
            ],
            "checks": [
                check.to_dict() | {"topic": section.topic.name}
                for section in outcome.sections
                for check in section.findings.checks
            ],
        },
    )
    for section in outcome.sections:
        for number, table in enumerate(section.findings.tables, start=1):
            (folder / "tables").mkdir(exist_ok=True)
            write_rows(folder / "tables" / f"{section.topic.name}_{number}.csv", table.header, table.rows)
    write_page(
        folder / "report.html",
        "validation.html",
        title="Verification and replication",
        outcome=outcome,
        kinds=KINDS,
        statuses=STATUSES,
        bands=BANDS,
        tally=tally,
        by_reason=by_reason,
        expected_text=expected_text,
        computed_text=computed_text,
        band_text=band_text,
        failure_text=failure_text,
    )
