"""What the page shows of a run, a cross-check and an exposure, as plain data for JSON."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...analytical import FORMULAS
from ...sim.results.result import Result
from ...sim.results.zigzag import lift_means
from ..comparison.comparing import Comparison
from ..comparison.engines import CrossCheck
from ..reports.run import facts
from ..reports.run.catalogue import zigzags
from ..reports.run.inputs import description
from ..reports.run.slider import slider_data

if TYPE_CHECKING:
    from ..exposure.results import Exposed

Answer = dict[str, Any]
_CLOSEST = 4  # formulas for the barricade


def of_run(result: Result, comparison: Comparison) -> Answer:
    case, numbers = result.case, {name: number for number, name in enumerate(FORMULAS)}
    notes = [*comparison.notes]
    if not comparison.formulas:
        notes.insert(0, "No formula was derived for a case like this one.")
    if assumed := facts.assumed(comparison):
        notes.append(f"{facts.OUTSIDE} Outside its assumptions: {'; '.join(assumed)}.")
    if zigzags(result):
        notes.append("The lifts lock in a zigzag, so the simulation is drawn as its mean over each lift.")
    return {
        "description": description(case),
        "seconds": result.solve_seconds,
        "headlines": facts.headlines(result),
        "fields": slider_data(result),
        "charts": [*_profiles(result, comparison), *_barricade(result)],
        "formulas": facts.formula_table(comparison, case),
        "numbers": {name: numbers[name] for name in comparison.shown},  # so that each keeps its colour
        "notes": notes,
        "left_out": (("formula", "why not"), list(comparison.left_out.items())),
        "barricade": facts.barricade_table(comparison, _CLOSEST),
    }


def of_cross_check(both: CrossCheck, other: Result) -> Answer:
    """`other` is the run of the two that the page does not show yet."""
    return {
        "engine": other.case.solver.engine,
        "charts": [*_profiles(other, Comparison({}, {})), *_barricade(other)],
        "gaps": facts.gap_table(both),
        "note": facts.GAPS,
    }


def of_exposure(found: "Exposed") -> Answer:
    from ..exposure.report import words

    return {
        "description": words.description(found),
        "headlines": found.headlines(),
        "tables": [words.formula_table(found), words.pour_table(found)],
        "note": words.BOUNDS,
        "choices": words.choices(found),
    }


def _profiles(result: Result, comparison: Comparison) -> list[Answer]:
    case, profiles, means, charts = result.case, result.profiles, zigzags(result), []
    for column, title in list(facts.QUANTITIES.items())[: 6 if case.drainage else 3]:
        depth, stress = lift_means(result, column) if means else (profiles["depth_m"], profiles[column])
        lines = {"simulation": _points(stress, depth)}
        if column in ("sigma_v_mean_kPa", "sigma_v_centre_kPa"):
            lines["overburden"] = _points(*facts.overburden_line(result)[::-1])
        for name, entry in comparison.shown.items():
            if curve := entry.curves.get(column):
                lines[name] = _points(curve.predicted, curve.depth)
        charts.append(
            {
                "name": column,
                "title": title.replace("width", facts.mean_over(case)).capitalize(),
                "x": {"label": "kPa"},
                "y": {"label": "Depth (m)", "end": facts.fill_top(result), "downward": True},
                "lines": lines,
            }
        )
    return charts


def _barricade(result: Result) -> list[Answer]:
    if not result.case.barricade:
        return []
    along, label = facts.progress_of(result)
    columns = {"simulation": "barricade_pressure_kPa", "water": "barricade_water_pressure_kPa"}
    lines = {
        name: _points(np.append(0, along), np.append(0, result.history[column]))
        for name, column in list(columns.items())[: 2 if result.case.drainage else 1]
    }
    x = {"label": label, "end": float(along[-1]), "log_beyond": facts.log_beyond(result)}
    title = "Mean pressure on the barricade"
    return [{"name": "barricade", "title": title, "x": x, "y": {"label": "kPa"}, "lines": lines}]


def _points(x: ArrayLike, y: ArrayLike) -> list[list[float]]:
    pairs = np.column_stack([x, y]).tolist()
    return [[float(f"{value:.6g}") for value in pair] for pair in pairs if math.isfinite(sum(pair))]
