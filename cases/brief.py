"""A case in a few lines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from .reading.errors import counted
from .schedule import filling_time
from .tables import Fill

if TYPE_CHECKING:
    from .schema import Case


def brief_rows(case: Case) -> Iterator[tuple[str, str]]:
    yield "stope", _stope(case)
    fills = list(dict.fromkeys(case.fills))
    yield "fill", _fill(fills[0]) + (f"; and {counted(len(fills) - 1, 'other')} above" if fills[1:] else "")
    contacts = {wall: case.contact(wall, fills[0]) for wall in case.wall_names}
    walls = {
        wall: "bonded" if each.bonded else f"δ {each.friction_angle:g}°" for wall, each in contacts.items()
    }
    alike = len(set(walls.values())) == 1
    yield "walls", walls["footwall"] if alike else ", ".join(f"{wall} {text}" for wall, text in walls.items())
    yield "filling", _filling(case)
    if case.drainage:
        drains = [side for side in ("base", *case.wall_names) if getattr(case.drainage, side) == "pervious"]
        level, pond = case.drainage.water_level, "a decanted pond" if case.drainage.decant else "its own pond"
        surface = pond if case.has_pond else f"{case.surface} surface"
        outside = "" if level is None else f", groundwater at {level:g} m"
        yield (
            "drainage",
            f"{surface}, pervious: {', '.join(drains) or 'no base or wall'}{outside}",
        )
    if barricade := case.barricade:
        setback = f", set back {barricade.setback:g} m" if barricade.setback else ""
        yield (
            "barricade",
            f"{barricade.height:g} m high in the {barricade.wall}, {barricade.drainage}{setback}",
        )
    others = {
        "the FiPy model": case.solver.engine == "fipy",
        "rock": case.rock,
        "closure": case.closure,
        "an exposure": case.exposure,
        "surcharge": case.filling.surcharge,
        counted(len(case.probes), "probe"): case.probes,
    }
    if any(others.values()):
        yield "with", ", ".join(name for name, given in others.items() if given)
    counts = [case.cells_across, *[case.cells_along] * bool(case.strike_nodes), len(case.row_levels) - 1]
    graded = ", graded" * case.spacing.full
    aspect = f", aspect {case.spacing.aspect:.2g}" * (case.spacing.aspect != 1)
    yield "mesh", f"{' x '.join(map(str, counts))} cells of {case.cell_size:.3g} m{aspect}{graded}"


def _stope(case: Case) -> str:
    stope = case.stope
    parts = [stope.shape, f"{stope.height:g} m high", f"{stope.floor_width:.4g} m wide"]
    if stope.length and stope.shape != "circular":
        parts.append(f"{stope.length:g} m long")
    if stope.surveyed:
        parts.append("surveyed")
    elif stope.shape == "circular" and stope.dips != (90, 90):
        parts.append(f"wall at {stope.dips[1]:g}°")
    elif stope.dips != (90, 90):
        parts.append("dip " + " and ".join(f"{dip:g}°" for dip in dict.fromkeys(stope.dips)))
    return ", ".join(parts)


def _fill(fill: Fill) -> str:
    traits = {"elastic": fill.model == "elastic", "curing": fill.curing, "retention": fill.retention}
    values = (
        f"{fill.weight:.4g} kN/m³, E {fill.youngs_modulus / 1000:g} MPa, ν {fill.poisson_ratio:g}, "
        f"φ {fill.friction_angle:g}°, c {fill.cohesion:g} kPa"
    )
    return ", ".join([values, *(name for name, present in traits.items() if present)])


def _filling(case: Case) -> str:
    lifts = case.lifts
    parts = ["a steady pour" if case.steady_pour else counted(len(lifts), "lift")]
    if len(case.pours) > 1:
        parts = [f"{len(case.pours)} pours", *parts[case.steady_pour :]]
    if hours := filling_time(lifts):
        parts.append(f"full after {hours:.4g} h{', as recorded' * bool(case.filling.record)}")
    if lifts[-1].rest:
        parts.append(f"then {lifts[-1].rest:.4g} h of rest")
    return ", ".join(parts)
