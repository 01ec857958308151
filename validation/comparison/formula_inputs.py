"""A case as the plain numbers that a formula takes."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ...analytical import Formula, Pour, Wall
from ...cases import Case
from ...cases.geometry import wall_lines, wall_positions
from ...cases.schedule import Lift
from ...cases.tables import Fill

Strengths = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class Idealised:
    """The nearest stope that formulas know: one fill between plane walls."""

    lifts: tuple[Lift, ...]
    fills: tuple[Fill, ...]  # the one that fills most of the height comes first
    width: float  # at the floor
    dips: tuple[float, float]

    @property
    def fill(self) -> Fill:
        return self.fills[0]


@lru_cache(maxsize=8)
def idealised(case: Case) -> Idealised:
    """Surveyed walls become parallel ones, with their mean width and the dip of the centre line's chord."""
    stope, lifts = case.stope, case.lifts
    heights: dict[Fill, float] = defaultdict(float)
    for lift in lifts:
        heights[lift.fill] += lift.top - lift.bottom
    fills = tuple(sorted(heights, key=lambda fill: -round(heights[fill], 6)))
    if not stope.surveyed:
        return Idealised(lifts, fills, stope.floor_width, stope.dips)
    left, right = wall_positions(stope, (np.arange(200) + 0.5) * stope.height / 200)
    lean = (left[-1] + right[-1] - left[0] - right[0]) / 2
    dip = min(math.degrees(math.atan2(0.995 * stope.height, lean)), 90.0)
    return Idealised(lifts, fills, float(np.mean(right - left)), (dip, dip))


@lru_cache(maxsize=32)
def wall_strengths(case: Case, fill: Fill, ends: bool) -> Strengths:
    """Friction angle and adhesion of each wall. Bonded walls shear in the fill, at its strength."""
    names: tuple[Any, ...] = ("hangingwall", "footwall", "front", "back")[: 4 if ends else 2]
    walls = {}
    for name in names:
        contact = case.contact("footwall" if case.stope.shape == "circular" else name, fill)
        given = (contact.friction_angle, contact.adhesion)
        walls[name] = (fill.friction_angle, fill.cohesion) if contact.bonded else given
    return walls


def length_left_out(case: Case) -> bool:
    """Whether the case has a length that its simulation does not use."""
    return case.stope.shape == "plane" and case.stope.length is not None


def counts_ends(case: Case, formula: Formula, *, beside_run: bool = False) -> bool:
    """Whether the formula is given end walls. Beside a plane run it takes its plane form, if it has one."""
    length = formula.inputs.get("length")
    if length is None or case.stope.length is None or case.stope.shape == "circular":
        return False
    return not (beside_run and length_left_out(case)) or length.default is length.empty


def case_inputs(
    case: Case, formula: Formula, parameters: Mapping[str, Any], *, beside_run: bool = False
) -> dict[str, Any]:
    """Everything that the case can tell a formula, by argument name, with `parameters` in its place.

    A wall that takes its strength from the fill follows a change to the fill's.
    """
    stope, ideal = case.stope, idealised(case)
    strength = {name: parameters[name] for name in ("friction_angle", "cohesion") if name in parameters}
    fill = ideal.fill.model_copy(update=strength) if strength else ideal.fill
    ends = counts_ends(case, formula, beside_run=beside_run)
    walls = (wall_strengths.__wrapped__ if strength else wall_strengths)(case, fill, ends)
    wall_angle, wall_adhesion = _mean_strength(walls)
    hangingwall_dip, footwall_dip = ideal.dips
    inputs: dict[str, Any] = {
        "height": stope.height,
        "width": ideal.width,
        "hangingwall_dip": hangingwall_dip,
        "footwall_dip": footwall_dip,
        "unit_weight": fill.weight,
        "youngs_modulus": fill.youngs_modulus,
        "poisson_ratio": fill.poisson_ratio,
        "friction_angle": fill.friction_angle,
        "dilation_angle": fill.dilation_angle,
        "cohesion": fill.cohesion,
        "wall_friction_angle": wall_angle,
        "hangingwall_friction_angle": walls["hangingwall"][0],
        "footwall_friction_angle": walls["footwall"][0],
        "adhesion": wall_adhesion,
        "surcharge": case.filling.surcharge,
        "floor": case.floor.contact,
        "layers": len(ideal.lifts),
    }
    if hangingwall_dip == footwall_dip:
        inputs["dip"] = footwall_dip
    if stope.shape == "circular":
        inputs["length"] = inputs["diameter"] = ideal.width  # a square has the same area over perimeter
    elif ends:
        inputs["length"] = stope.length
    if len(set(walls.values())) > 1:
        for name, (angle, adhesion) in walls.items():
            inputs[name] = Wall(
                parameters.get("wall_friction_angle", angle), parameters.get("adhesion", adhesion)
            )
    if case.drainage:
        inputs |= {
            "filling_rate": stope.height / sum(lift.period for lift in ideal.lifts),
            "consolidation_coefficient": fill.cv(case.drainage.water_unit_weight),
            "water_unit_weight": case.drainage.water_unit_weight,
            "base": case.drainage.base,
        }
    if "pours" in formula.inputs:
        inputs |= _as_poured(case, fill, ends)
    return inputs | dict(parameters)


def _as_poured(case: Case, main: Fill, ends: bool) -> dict[str, Any]:
    """For a formula that follows the filling: the outline, the drain, the curing and each pour."""
    stope, barricade, lifts = case.stope, case.barricade, idealised(case).lifts
    own, hours = _fill_inputs(case, main, ends), sum(lift.period for lift in lifts)
    changes = {
        fill: {name: value for name, value in _fill_inputs(case, fill, ends).items() if value != own[name]}
        for fill in idealised(case).fills[1:]
    }
    rate = stope.height / hours if all(lift.period for lift in lifts) else None
    paces = [(lift.top - lift.bottom) / (lift.period * rate) if rate else 1.0 for lift in lifts]
    inputs = own | {
        "shape": "circular" if stope.shape == "circular" else "plane",
        "filling_rate": rate,
        "pours": [
            Pour(lift.top, pace, lift.rest, changes.get(lift.fill))
            for lift, pace in zip(lifts, paces, strict=True)
        ],
    }
    if stope.surveyed:
        levels = np.unique(np.concatenate(wall_lines(stope, stope.height))[:, 1])
        inputs["outline"] = np.column_stack([levels, *wall_positions(stope, levels)])
    if case.drainage and barricade and barricade.drainage == "draining":
        fresh = lifts[0].fill.conductivity(case.drainage.water_unit_weight) or 0.0
        resisting = (barricade.thickness or 0.0) * fresh / (barricade.hydraulic_conductivity or math.inf)
        inputs |= {"drain_height": barricade.height, "drain_length": barricade.setback + resisting}
        inputs["drain_width"] = barricade.width or (stope.floor_width if barricade.in_end_wall else math.inf)
    return inputs


def _fill_inputs(case: Case, fill: Fill, ends: bool) -> dict[str, Any]:
    """Its curing table has only the columns that change, and leaves age 0 to the fresh values."""
    water, wall = case.drainage.water_unit_weight if case.drainage else 9.81, case.contact("footwall", fill)
    angle, adhesion = _mean_strength(wall_strengths.__wrapped__(case, fill, ends))
    curing = fill.by_age(water)
    if curing:
        if wall.bonded or wall.adhesion_follows:
            share = 1.0 if wall.bonded else wall.adhesion_ratio
            curing["adhesion"] = tuple(share * each for each in curing["cohesion"])
        else:
            curing["adhesion"] = tuple(min(adhesion, each) for each in curing["cohesion"])
        curing = {name: column[1:] for name, column in curing.items() if len(set(column)) > 1}
    names = "youngs_modulus", "poisson_ratio", "friction_angle", "cohesion", "tensile_strength"
    return {name: getattr(fill, name) for name in names} | {
        "unit_weight": fill.weight,
        "wall_friction_angle": angle,
        "adhesion": adhesion,
        "consolidation_coefficient": fill.cv(water) if case.drainage else None,
        "curing": curing,
    }


def _mean_strength(walls: Strengths) -> tuple[float, float]:
    angles, adhesions = zip(*walls.values(), strict=True)
    mean = math.degrees(math.atan(sum(math.tan(math.radians(angle)) for angle in angles) / len(angles)))
    return angles[0] if len(set(angles)) == 1 else mean, sum(adhesions) / len(adhesions)
