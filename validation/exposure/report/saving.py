"""The result folder of `stopesim expose`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ....cases.reading.text import PathLike
from ...reports.folder import output_folder
from ...reports.writers import write_json
from ..results import Exposed

_REPORT = (
    "report.html",
    "figures/mechanism.*",
    "figures/bounds.*",
    "fields/mechanism.vtu",
    "fields/stress.vtu",
)
CAPTIONS = {
    "mechanism": "The mechanism that proves the lower strength. Its movement has no scale.",
    "bounds": "The exact answer of the model lies in the band, which narrows as the mesh refines itself.",
}


def save_exposure(found: Exposed, folder: PathLike, *, report: bool = True) -> None:
    """Write what `stopesim expose` writes, in place of an earlier result."""
    with exposure_folder(folder, report=report) as save:
        save(found)


@contextmanager
def exposure_folder(folder: PathLike, *, report: bool) -> Iterator[Callable[[Exposed], None]]:
    """Claim the folder before the work, and yield the function that saves into it."""
    with output_folder(folder, "expose", ("summary.json", *_REPORT * report)) as staging:
        yield partial(_write, staging, report)


def _write(folder: Path, report: bool, found: Exposed) -> None:
    versions = {name: version(name) for name in ("stopesim", "clarabel", "numpy", "scipy")}
    write_json(
        folder / "summary.json",
        {"format": 1, **found.summary(), "case": found.case.to_dict(), "versions": versions},
    )
    if not report:
        return
    from ...reports.pages import write_page
    from ...reports.run.inputs import case_inputs
    from ...reports.style import save_figure
    from . import words
    from .fields import write_fields
    from .figures import FIGURES, figure_names

    write_fields(found, folder / "fields")
    write_page(
        folder / "report.html",
        "exposure.html",
        title=found.case.title or "Exposed fill",
        found=found,
        words=words,
        figures={
            name: save_figure(FIGURES[name](found), folder / "figures", name, CAPTIONS[name])
            for name in figure_names(found)
        },
        inputs=case_inputs(found.case),
    )
