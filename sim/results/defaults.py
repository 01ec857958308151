"""The defaults that a run resolved, kept with it so that those of a later release cannot change its case."""

import math
from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from ...cases import Case
from ...cases.migration import with_cells, with_grading

_ORDER = ("lifts", "placement", "surface")  # in which one default follows from another


def resolved_defaults(case: Case) -> dict[str, Any]:
    """The value in force of each dotted key that the case leaves out and that has no fixed default."""
    given, defaults = case.to_dict(), dict[str, Any]()
    if case.mesh.size is None:
        defaults["mesh.size"] = case.cell_size
    if case.mesh.aspect is None and case.spacing.aspect != 1:
        defaults["mesh.aspect"] = case.spacing.aspect
    if case.mesh.grading is None:
        defaults["mesh.grading"] = case.grading
    if (survey := case.stope.survey) and case.stope.smoothing is None:
        defaults["stope.smoothing"] = survey.smoothing
    defaults |= {key: lifts for key, lifts in _lifts(case).items() if case.value(key) is None}
    if "placement" not in given["filling"]:
        defaults["filling.placement"] = case.placement
    if case.drainage and case.drainage.surface is None:
        defaults["drainage.surface"] = case.surface
    return defaults


def _lifts(case: Case) -> dict[str, int | list[float]]:
    """Of each pour, the number of its lifts where they are equal, and otherwise their thicknesses."""
    tops = np.array([lift.top for lift in case.lifts])
    ends = [int(np.abs(tops - top).argmin()) + 1 for top in accumulate(pour.height for pour in case.pours)]
    keys = [f"pours[{number}].lifts" for number in range(1, len(case.pours) + 1)] or ["filling.lifts"]
    pours = np.split(np.diff(tops, prepend=0.0), ends[:-1])
    return {
        key: len(lifts) if np.ptp(lifts) <= 1e-9 * lifts.max() else [float(f"{each:.12g}") for each in lifts]
        for key, lifts in zip(keys, pours, strict=True)
    }


def with_defaults(case: Case, recorded: Mapping[str, Any]) -> Case:
    """The case, with each of the `recorded` defaults written out that it would now resolve otherwise.

    A run that records no smoothing had none, no grading the basic one, and no aspect an aspect of 1.
    """
    if case.stope.surveyed and case.stope.smoothing is None:
        case = _keeping(case, {"stope.smoothing": recorded.get("stope.smoothing", 0.0)})
    case = _with_its_cells(case, recorded)
    if case.mesh.grading is None:
        case = _with_its_cells(with_grading(case, recorded.get("mesh.grading", "basic")), recorded)
    for name in _ORDER:
        values = {key: value for key, value in recorded.items() if key.endswith(f".{name}")}
        case = _with_its_cells(_keeping(case, values), recorded)
    return case


def _with_its_cells(case: Case, recorded: Mapping[str, Any]) -> Case:
    """The default cells follow from the grading and the lifts, as those do from them."""
    if case.mesh.size or "mesh.size" not in recorded:
        return case
    return with_cells(case, recorded["mesh.size"], case.mesh.aspect or recorded.get("mesh.aspect", 1.0))


def _keeping(case: Case, values: Mapping[str, Any]) -> Case:
    now = resolved_defaults(case)
    changes = {key: value for key, value in values.items() if not _same(now.get(key, value), value)}
    return case.replace(changes) if changes else case


def _same(now: Any, then: Any) -> bool:
    """Lists of lifts are recorded to twelve figures."""
    if not (isinstance(now, list) and isinstance(then, list) and len(now) == len(then)):
        return bool(now == then)
    return all(isinstance(b, int | float) and math.isclose(a, b) for a, b in zip(now, then, strict=True))
