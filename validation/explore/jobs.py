"""The work that a page asks for. It is done in a worker process, so that it can be stopped."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...cases import Case, load_case
from ...sim import simulate
from ...sim.results.recording import Progress
from ...sim.results.result import Result
from ..comparison.comparing import compare
from ..comparison.engines import CrossCheck, cross_check, in_other_engine
from ..pacing import counting_rests
from . import answers
from .answers import Answer

Tell = Callable[[dict[str, Any]], None]
_BETWEEN_NEWS = 0.05  # seconds
_runs: dict[Case, Result] = {}  # this worker's last, and its cross-check


def _telling(tell: Tell) -> Progress:
    last = time.monotonic()

    def progress(done: int, total: int, label: str) -> None:
        nonlocal last
        if time.monotonic() - last >= _BETWEEN_NEWS:
            tell({"share": done / total, "label": label})
            last = time.monotonic()

    return progress


def _simulated(tell: Tell, case: Case) -> Result:
    if case not in _runs:
        _runs.clear()
        _runs[case] = simulate(case, progress=counting_rests(case, _telling(tell)))
    return _runs[case]


def _both(tell: Tell, case: Case) -> CrossCheck:
    result, other = _simulated(tell, case), in_other_engine(case)
    if other not in _runs:
        both = cross_check(result, progress=counting_rests(case, _telling(tell)))
        _runs[other] = getattr(both, other.solver.engine)
    return CrossCheck.of(result, _runs[other])


def _run(tell: Tell, case: Case, scratch: Path) -> Answer:
    _runs.clear()
    result = _simulated(tell, case)
    tell({"share": 1, "label": "the formulas"})
    return answers.of_run(result, compare(result)) | {"warnings": result.warnings}


def _cross_check(tell: Tell, case: Case, scratch: Path) -> Answer:
    return answers.of_cross_check(_both(tell, case), _runs[in_other_engine(case)])


def _report(tell: Tell, case: Case, scratch: Path, *, checked: bool = False) -> Answer:
    from ..reports.run.saving import save_result

    result, both = _simulated(tell, case), _both(tell, case) if checked else None
    tell({"share": None, "label": "drawing the figures"})
    folder = save_result(result, scratch / "run", cross_check=both)
    return {"page": (folder / "report.html").read_text("utf-8")}


def _expose(tell: Tell, case: Case, scratch: Path) -> Answer:
    from ..exposure.exposing import expose
    from ..exposure.report.figures import FIGURES, figure_names
    from ..exposure.report.saving import CAPTIONS
    from ..reports.style import save_figure

    found = expose(case, progress=_telling(tell))
    tell({"share": None, "label": "drawing the figures"})
    saved = (save_figure(FIGURES[x](found), scratch, x, CAPTIONS[x], pdf=False) for x in figure_names(found))
    figures = [(figure.data_uri, figure.caption) for figure in saved]
    return answers.of_exposure(found) | {"figures": figures, "warnings": found.warnings}


def _exposable(case: Case) -> None:
    from ..exposure.exposing import laid_out

    laid_out(case)


class Job(NamedTuple):
    """`check` refuses, before any work, a case that the job cannot take. The work may write in a folder."""

    work: Callable[[Tell, Case, Path], Answer]
    check: Callable[[Case], object] = bool


JOBS = {
    "run": Job(_run),
    "cross-check": Job(_cross_check, in_other_engine),
    "expose": Job(_expose, _exposable),
    "report": Job(_report),
    "checked-report": Job(partial(_report, checked=True), in_other_engine),
}


def warm_up() -> None:
    """Load the libraries and the kernels of a plane stope, or compile them."""
    _run(lambda news: None, load_case("benchmark").replace({"filling.lifts": 3}), Path())
