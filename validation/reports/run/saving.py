"""Writing the folder of a run."""

import json
import platform
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....cases.reading.text import PathLike, user_path
from ....sim.results.result import Result
from ....sim.results.storage import STEPS_FILE, stored_summary, stored_tables, write_steps
from ...comparison.comparing import TABLE_COLUMNS, Comparison, compare
from ...comparison.engines import CrossCheck
from ..folder import discard_result, output_folder
from ..writers import write_csv, write_json, write_rows
from .catalogue import CROSS_CHECK, FIGURES, figure_names
from .facts import barricade_peaks

if TYPE_CHECKING:
    from ...refinement.refining import Refinement
    from ...workers import Worker

INCOMPLETE = "incomplete"
_TABLES = ("summary.json", "profiles.csv", "final_profiles.csv", "history.csv", "comparison.csv")
_REPORT = (
    "report.html",
    STEPS_FILE,
    "fields/stages.pvd",
    "fields/stage_[0-9][0-9][0-9][0-9].vtu",
    *(f"figures/{name}.{kind}" for name in (*FIGURES, CROSS_CHECK) for kind in ("png", "pdf")),
)


@dataclass(frozen=True)
class Extras:
    """What may be asked for beside a run."""

    refinement: "Refinement | None" = None
    cross_check: CrossCheck | None = None


def save_result(
    result: Result,
    folder: PathLike,
    *,
    report: bool = True,
    refinement: "Refinement | None" = None,
    cross_check: CrossCheck | None = None,
) -> Path:
    """Write what `stopesim run` writes, and return the folder that holds it.

    That is `folder`, unless an unconverged result would replace a complete one: it then goes into the
    sub-folder "incomplete". With report=False the page, the figures and the fields are left out.
    """
    with run_folder(folder, report=report) as save:
        return save(result, compare(result), Extras(refinement, cross_check))


@contextmanager
def run_folder(
    path: PathLike, *, report: bool, helper: "Worker | None" = None
) -> Iterator[Callable[..., Path]]:
    """Claim the folder before the work, and yield the function that saves the run into it.

    A `helper` from `drawing_helper` shares the drawing.
    """
    folder, expects = user_path(path), _TABLES + _REPORT * report
    write = partial(_write_all, helper=helper) if report else _write_tables
    replaced = False

    def save(result: Result, comparison: Comparison, extras: Extras) -> Path:
        nonlocal replaced
        if not result.converged and _holds_complete_run(folder):
            with output_folder(folder / INCOMPLETE, "run", expects) as aside:
                write(aside, result, comparison, extras)
            return folder / INCOMPLETE
        write(staging, result, comparison, extras)
        replaced = True
        return folder

    with output_folder(folder, "run", expects) as staging:
        yield save
    if replaced and not _holds_complete_run(folder / INCOMPLETE):
        discard_result(folder / INCOMPLETE)


def _holds_complete_run(folder: Path) -> bool:
    try:
        return json.loads((folder / "summary.json").read_bytes()).get("converged") is not False
    except (OSError, ValueError, AttributeError):
        return False


def _write_tables(folder: Path, result: Result, comparison: Comparison, extras: Extras) -> None:
    write_json(folder / "summary.json", _summary(result, comparison, extras))
    for name, columns in stored_tables(result).items():
        write_csv(folder / name, columns)
    write_rows(folder / "comparison.csv", TABLE_COLUMNS, comparison.table_rows())


def _write_all(
    folder: Path,
    result: Result,
    comparison: Comparison,
    extras: Extras,
    helper: "Worker | None",
) -> None:
    from .drawing import figures_drawn

    with figures_drawn(folder / "figures", figure_names(result), result, comparison, helper) as about_fonts:
        from .report import page_content, write_report
        from .vtu import write_stages

        _write_tables(folder, result, comparison, extras)
        if result.grid is not None and result.snapshots:
            (folder / "fields").mkdir()
            write_steps(result, folder / STEPS_FILE)
            write_stages(result, folder / "fields")
        if extras.cross_check:
            from ..style import save_figure
            from .engines import engines_figure

            save_figure(engines_figure(extras.cross_check, comparison), folder / "figures", CROSS_CHECK)
        content = page_content(folder / "figures", result, comparison, extras.refinement, extras.cross_check)
    write_report(folder / "report.html", content, [*result.warnings, *about_fonts])
    for message in dict.fromkeys(about_fonts):
        warnings.warn(message, stacklevel=1)


def _summary(result: Result, comparison: Comparison, extras: Extras) -> dict[str, Any]:
    summary = stored_summary(result)
    if peaks := barricade_peaks(result):
        summary["barricade"] = peaks
    if extras.refinement:
        summary["refinement"] = extras.refinement.summary()
    if extras.cross_check:
        summary["cross_check"] = extras.cross_check.gaps
    versions = {name: version(name) for name in ("stopesim", "fipy", "numba", "numpy", "scipy")}
    return summary | comparison.summary() | {"versions": versions | {"python": platform.python_version()}}
