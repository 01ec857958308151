"""Cases that were saved under other defaults."""

from collections.abc import Mapping
from typing import Any

from .limits import MAX_LIFTS
from .meshing import usual_size
from .models import build
from .schema import Case


def format_1_case(data: Mapping[str, Any], source: str = "") -> Case:
    """The case of a format-1 summary.json, with the lifts that it was run with written out.

    Such a run took lifts two cells thick where its case gave none, and placed them at once. It had
    no smoothing, and the basic grading.
    """
    case = build(Case, data, source)
    if case.stope.survey and case.stope.survey.smoothing:
        case = case.replace({"stope.smoothing": 0.0})
    size = case.mesh.size or usual_size(case.stope, detail=False)
    pours = {f"pours[{i}]": (pour.lifts, pour.height) for i, pour in enumerate(case.pours, start=1)}
    changes = {
        f"{key}.lifts": min(max(1, round(height / (2 * size))), MAX_LIFTS)
        for key, (lifts, height) in (pours or {"filling": (case.filling.lifts, case.stope.height)}).items()
        if lifts is None
    }
    return with_grading(with_cells(case.replace(changes) if changes else case, size), "basic")


def with_cells(case: Case, size: float, aspect: float = 1.0) -> Case:
    """The case with this `size` and `aspect` written out, unless they are what it comes to."""
    if (size, aspect) == (case.cell_size, case.spacing.aspect):
        return case
    return case.replace({"mesh.size": size, "mesh.aspect": None if aspect == 1 else aspect})


def with_grading(case: Case, grading: str) -> Case:
    """The case with `grading` written out, unless that leaves its mesh as it is."""
    if case.grading == grading:
        return case
    graded = case.replace({"mesh.grading": grading})
    return case if _lines(graded) == _lines(case) else graded


def _lines(case: Case) -> tuple[tuple[float, ...], ...]:
    return case.row_levels, case.spacing.columns, case.spacing.planes, case.spacing.drive
