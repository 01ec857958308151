"""The checks that span the tables of a case. Each raises ValueError with "key: cause"."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from .geometry import check_walls, wall_positions
from .tables import Barricade, Drainage, Exposure, Fill

if TYPE_CHECKING:
    from .schema import Case


def check_case(case: Case) -> None:
    check_walls(case.stope, case.stope.height + (case.rock.gap if case.rock else 0.0))
    _check_shape(case)
    if case.solver.engine == "fipy":
        _check_fipy(case)
    if case.barricade:
        _check_barricade(case, case.barricade)
    _ = case.lifts  # planning them checks the pours, and the size of the mesh
    _check_contacts(case)
    if case.drainage:
        _check_drainage(case, case.drainage)
    for key, fill in named_fills(case).items():
        _check_curing(case, key, fill)
        if fill.retention and not case.drainage:
            raise ValueError(f"{key}.retention: it needs [drainage]; with no such table the fill is dry")
    _check_closure(case)
    _check_probes(case)
    if case.exposure:
        _check_exposure(case, case.exposure)


def named_fills(case: Case) -> dict[str, Fill]:
    """Each fill that is placed, by the table that describes it."""
    keys = [f"pours[{i}].fill" if pour.fill else "fill" for i, pour in enumerate(case.pours, start=1)]
    return dict(zip(keys or ["fill"], case.fills, strict=True))


def _check_shape(case: Case) -> None:
    if case.stope.shape == "rectangular" and case.rock:
        raise ValueError("rock: a rectangular stope has rigid walls; [rock] needs a plane or circular stope")
    if case.stope.shape == "circular":
        if case.barricade:
            raise ValueError("barricade: a circular stope is axisymmetric, and cannot hold a barricade")
        if case.walls.hangingwall or (case.drainage and case.drainage.hangingwall == "pervious"):
            raise ValueError("hangingwall: a circular stope has one wall; give its keys as the footwall's")
    for wall in ("front", "back"):
        if case.drainage and getattr(case.drainage, wall) == "pervious" and wall not in case.wall_names:
            raise ValueError(
                f'drainage.{wall}: only a stope with shape = "rectangular" has end walls to drain'
            )


def _check_fipy(case: Case) -> None:
    walls = {
        "walls": case.walls,
        "walls.hangingwall": case.walls.hangingwall,
        "walls.footwall": case.walls.footwall,
    }
    beyond = {
        "stope.shape": case.stope.shape != "plane" and f"a {case.stope.shape} stope",
        "stope": case.stope.surveyed and "the outlines of a surveyed stope",
        "rock": case.rock and "deformable rock",
        "closure": case.closure and "walls that close",
        "fill.solids_content": case.has_pond and "the pond on a slurry that drains",
        "barricade.setback": case.barricade and case.barricade.setback and "a barricade that is set back",
        **{
            f"{key}.retention": fill.retention and "a retention curve"
            for key, fill in named_fills(case).items()
        },
        **{
            f"{key}.{name}": getattr(wall, name, None) and "a wall that is not rigid"
            for key, wall in walls.items()
            for name in ("normal_stiffness", "shear_stiffness")
        },
    }
    if found := [f"{key}: the FiPy model does not take {what}" for key, what in beyond.items() if what]:
        raise ValueError("; ".join(found) + "; only the fast engine does")


def _check_barricade(case: Case, barricade: Barricade) -> None:
    if barricade.height > case.stope.height:
        raise ValueError("barricade.height: the barricade is higher than the fill")
    if barricade.width and case.stope.shape != "rectangular":
        raise ValueError(
            'barricade.width: in a plane stope the barricade has no ends; it needs shape = "rectangular"'
        )
    if barricade.wall not in case.wall_names:
        raise ValueError(
            f'barricade.wall: only a stope with shape = "rectangular" has a {barricade.wall} wall'
        )
    stope = case.stope
    wall, name = (
        (stope.floor_width, "the stope's floor") if barricade.in_end_wall else (stope.length, "stope.length")
    )
    if barricade.width and wall and barricade.width > wall:
        raise ValueError(f"barricade.width: the drive is wider than {name}, {wall:g} m")
    if barricade.setback and case.rock:
        raise ValueError("barricade.setback: a drive cannot be cut into [rock]; leave out one or the other")


def _check_contacts(case: Case) -> None:
    for fill in set(case.fills):
        for wall in case.wall_names:
            contact = case.contact(wall, fill)
            if contact.dilation_angle > contact.friction_angle:
                raise ValueError(f"walls.dilation_angle: it exceeds the friction angle of the {wall}")


def _check_drainage(case: Case, drainage: Drainage) -> None:
    water, fills = drainage.water_unit_weight, named_fills(case)
    for key, fill in fills.items():
        fill.cv(water)
        if fill.weight <= water:
            raise ValueError(f"{key}.unit_weight: saturated fill must be heavier than water")
    if not all(lift.period for lift in case.lifts):
        raise ValueError('filling.rate: [drainage] needs the rate of rise, as in rate = "0.5 m/h"')
    if case.has_pond and drainage.surface == "ponded":
        raise ValueError(
            'drainage.surface: "ponded" is an endless supply of water, and with a solids_content the run '
            "follows the slurry's own pond; leave it out"
        )
    bare = [key for key, fill in fills.items() if not fill.retention]
    if 0 < len(bare) < len(fills):
        raise ValueError(
            f"{bare[0]}.retention: is missing; when one pour has a retention curve, every pour needs one"
        )
    if drainage.water_level is not None:
        drains = [getattr(drainage, side) == "pervious" for side in ("base", *case.wall_names)]
        if not any(drains) and not (case.barricade and case.barricade.drainage == "draining"):
            raise ValueError(
                "drainage.water_level: no base or wall is pervious and no barricade drains, "
                "so the groundwater cannot reach the fill"
            )
        if drainage.water_level > case.stope.height * (1 + 1e-9):
            raise ValueError(
                f"drainage.water_level: {drainage.water_level:g} m is above the top of the fill, at "
                f"{case.stope.height:g} m; it counts from the floor, and a flooded stope is not simulated"
            )


def _check_curing(case: Case, key: str, fill: Fill) -> None:
    curing = fill.curing
    if curing is None:
        return
    if not all(lift.period for lift in case.lifts):
        raise ValueError(
            f'{key}.curing: the fill has no clock to age by; give filling.rate, as in rate = "0.5 m/h"'
        )
    if curing.ages[0] > 0:
        return
    fresh = {
        "youngs_modulus": fill.youngs_modulus,
        "cohesion": fill.cohesion,
        "ucs": fill.cohesion * fill.ucs_per_cohesion,
        "tensile_strength": fill.tensile_strength,
        "hydraulic_conductivity": fill.conductivity(case.drainage.water_unit_weight)
        if case.drainage
        else None,
        "water_consumed": 0.0,
    }
    for name, value in fresh.items():
        column = getattr(curing, name)
        if (
            column
            and value is not None
            and column[0] is not None
            and not math.isclose(column[0], value, rel_tol=0.01)
        ):
            unit = {"hydraulic_conductivity": " m/h", "water_consumed": ""}.get(name, " kPa")
            raise ValueError(
                f"{key}.curing.{name}: it is {column[0]:g}{unit} at age 0, where the fresh fill has "
                f"{value:g}{unit}; make them agree, or leave out age 0"
            )


def _check_closure(case: Case) -> None:
    closure = case.closure
    if closure and closure.displacement > 0.1 * case.stope.floor_width:
        raise ValueError("closure.displacement: the model is small-strain; the limit is 10% of the width")
    if closure and case.drainage and closure.duration is None:
        raise ValueError('closure.duration: [drainage] needs the time of closing, as in duration = "30 d"')


def _check_exposure(case: Case, exposure: Exposure) -> None:
    if case.stope.shape == "circular":
        raise ValueError("exposure: a circular stope has no face to open")
    if ends := [face for face in exposure.faces if face not in case.wall_names]:
        raise ValueError(f'exposure.face: only a stope with shape = "rectangular" has a {ends[0]} wall')
    beyond = {"rock": "its walls are rigid", "closure": "its walls stay still"}
    for key, reason in beyond.items():
        if getattr(case, key):
            raise ValueError(f"{key}: [exposure] does not take it, since {reason}")
    for key, fill in named_fills(case).items():
        if fill.model == "elastic":
            raise ValueError(f"{key}.model: elastic fill never yields, so [exposure] has no strength to find")
        if fill.curing and exposure.age is None:
            raise ValueError('exposure.age: is missing; fill that cures needs it, as in age = "28 d"')


def _check_probes(case: Case) -> None:
    stope, barricade = case.stope, case.barricade
    names = [probe.name for probe in case.probes]
    for probe in case.probes:
        if names.count(probe.name) > 1:
            raise ValueError(f'probes: two probes are named "{probe.name}"')
        outside = f'probes: "{probe.name}" is outside the fill'
        if not 0 <= probe.y <= stope.height:
            datum = f"; y counts from the floor, at level {stope.datum:.8g}" if stope.datum else ""
            raise ValueError(f"{outside}: y = {probe.y:g} is not between 0 and {stope.height:g}{datum}")
        left, right = map(float, wall_positions(stope, probe.y))
        end = (stope.length or 0.0) / 2 if stope.shape == "rectangular" else math.inf
        x, z, front, back = (left + right) / 2 if probe.x is None else probe.x, probe.z or 0.0, -end, end
        slack = 1e-3 * (right - left) + (survey.moved if (survey := stope.survey) else 0.0)
        if barricade and probe.y <= barricade.height:
            across = abs((x - left) / (right - left) - 0.5) * stope.floor_width
            beside = across if barricade.in_end_wall else abs(z)
            reach = {barricade.wall: barricade.setback * (beside <= (barricade.width or math.inf) / 2)}
            left, right = left - reach.get("hangingwall", 0.0), right + reach.get("footwall", 0.0)
            front, back = front - reach.get("front", 0.0), back + reach.get("back", 0.0)
        if not front <= z <= back:
            raise ValueError(
                f"{outside}: z = {z:g} is not between {front:g} and {back:g}; z is 0 at mid-strike"
            )
        if not left - slack <= x <= right + slack:
            raise ValueError(
                f"{outside}: at y = {probe.y:g} the walls are at x = {left:.4g} and {right:.4g}, "
                f"and x is {x:g}"
            )
