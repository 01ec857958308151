"""Which keys can change the results of a case."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from .curing import COLUMNS
from .keys import Path, dotted, resolve, rivals
from .schema import Case, WallName
from .spacing import is_cohesive
from .tables import Fill, PourFill

_DRY = "with no [drainage] table the fill is dry"
_CLOCK = "dry fill that does not cure is the same at any time, so this only sets the clock"
_PERMEABILITY = ("hydraulic_conductivity", "consolidation_coefficient")
_PHASES = ("porosity", "void_ratio", "dry_density", "specific_gravity", "solids_content")
_WATER_COLUMNS = ("hydraulic_conductivity", "water_consumed", "water_factor")


def why_idle(case: Case, key: str) -> str | None:
    """Why no value of a dotted key would change the results; None if one can."""
    return _why_idle(case, resolve(Case, key)[0])


def idle_keys(case: Case) -> Iterator[tuple[str, str]]:
    """Each key that the case gives to no effect, with the reason. Setting the clock counts as an effect."""
    for path in _given(case):
        reason = _why_idle(case, path)
        if reason and reason != _CLOCK:
            yield dotted(path), reason


def _given(table: BaseModel, path: Path = ()) -> Iterator[Path]:
    """The keys that are neither at their default nor required."""
    for name, field in type(table).model_fields.items():
        value = getattr(table, name)
        if isinstance(value, BaseModel):
            yield from _given(value, (*path, name))
        elif name in ("pours", "probes"):
            for number, entry in enumerate(value):
                yield from _given(entry, (*path, name, number))
        elif name not in table.model_fields_set or value == field.default:
            continue
        elif name == "ages" or not (
            field.is_required() or (path == ("fill",) and name in ("unit_weight", "density"))
        ):
            yield *path, name


def _why_idle(case: Case, path: Path) -> str | None:
    timeless = not case.drainage and not any(fill.curing for fill in case.fills)
    match path:
        case ("fill", *names):
            takers = [
                fill for pour, fill in zip(case.pours, case.fills, strict=False) if not _own(pour.fill, names)
            ]
            if case.pours and not takers:
                return "every pour gives its own"
            reasons = [_in_fill(case, fill, names) for fill in takers or case.fills]
            return reasons[0] if all(reasons) else None
        case ("pours", int(number), "fill", *names) if number < len(case.pours):
            return _in_fill(case, case.fills[number], names)
        case ("filling", "rate" | "solids_rate" | "slurry_rate") if case.pours and all(
            pour.pace for pour in case.pours
        ):
            return "every pour gives its own"
        case (
            ("filling", "rate" | "solids_rate" | "slurry_rate" | "rest" | "record")
            | ("pours", _, "rate" | "solids_rate" | "slurry_rate" | "rest")
            | ("closure", "duration")
        ) if timeless:
            return _CLOCK
        case ("filling", "placement") | ("solver", "time_tolerance") if timeless:
            return "dry fill that does not cure takes no time steps"
        case ("walls", *names) if names:
            return _in_walls(case, names)
        case ("stope", "length") if case.stope.shape == "circular":
            return "a circular stope has no length"
        case ("stope", "smoothing") if not case.stope.surveyed:
            return "only outlines are smoothed, and the case has none"
        case ("stope", "floor_level") if not case.stope.surveyed and not case.filling.record:
            return "it is the datum of outlines and of filling.record, and the case has neither"
        case ("drainage", "hangingwall" | "front" | "back" as wall) if wall not in case.wall_names:
            return f"a {case.stope.shape} stope has no such wall"
        case ("drainage", "decant") if not case.has_pond:
            return "only fill with a solids_content leaves a pond"
        case ("barricade", "drainage" | "hydraulic_conductivity" | "thickness") if not case.drainage:
            return f"{_DRY}, and nothing drains"
        case ("barricade", "thickness") if case.barricade and not case.barricade.hydraulic_conductivity:
            return "it only resists flow, together with barricade.hydraulic_conductivity"
        case ("exposure", "age") if timeless:
            return "dry fill that does not cure is the same at any age"
        case ("exposure", "tensile_ratio") if all(map(gives_tension, case.fills)):
            return "the fill gives its own tensile_strength"
        case ("mesh", "aspect") if case.stope.shape != "rectangular":
            return "only the cells of a rectangular stope are lengthened"
        case ("probes", _, "z") if case.stope.shape != "rectangular":
            return f"a {case.stope.shape} stope is the same at every z"
    return None


def gives_tension(fill: Fill) -> bool:
    table = fill.at_any_age()
    return any(table["tensile_strength"]) and any(table["cohesion"])


def _own(fill: PourFill | None, names: list[Any]) -> bool:
    """Whether a pour's fill has its own value for a key of [fill]."""
    table: BaseModel | None = fill
    for name in names[:-1]:
        table = getattr(table, name, None)
    if not names or names[-1] in ("curing", "retention"):
        return False
    keys = {names[-1], *rivals(names[-1], {}), *["ages"] * (names[0] == "curing" and names[-1] in COLUMNS)}
    return any(getattr(table, name, None) is not None for name in keys)


def _in_fill(case: Case, fill: Fill, names: list[Any]) -> str | None:
    if not names:
        return None
    name, curing = names[-1], fill.curing
    if not case.drainage and names[0] in (*_PHASES, *_PERMEABILITY):
        by_tonnes = case.filling.record_of or any(
            each.solids_rate or each.slurry_rate for each in (case.filling, *case.pours)
        )
        weighs = not (fill.unit_weight or fill.density) and not (
            name in _PERMEABILITY and fill.solids_content
        )
        return None if by_tonnes or weighs else _DRY
    if not case.drainage and (names[0] == "retention" or name in _WATER_COLUMNS):
        return _DRY
    if name in ("tensile_strength", "dilation_angle") and fill.model == "elastic":
        return "elastic fill never yields"
    if name == "tensile_strength" and fill.friction_angle and not is_cohesive(fill):
        return "fill with no cohesion carries no tension"
    if curing and name == "water_factor" and not any(curing.water_consumed or ()):
        return "the curing table consumes no water"
    if name in ("ages", "rate_factor", "setting_time") and (table := fill.by_age()):
        del table["ages"]
        if all(max(column) - min(column) <= 1e-9 * max(column) for column in table.values()):
            return "nothing in the curing table changes with age"
    return None


def _in_walls(case: Case, names: list[Any]) -> str | None:
    walls, name = list(case.wall_names), names[-1]
    in_formulas = name in ("friction_angle", "adhesion", "adhesion_ratio", "contact", "front", "back")
    if case.stope.shape == "plane" and case.stope.length and in_formulas:
        walls += ["front", "back"]
    takers: list[WallName]
    if names[0] in ("hangingwall", "footwall", "front", "back"):
        if names[0] not in walls:
            if case.stope.shape == "circular":
                return "a circular stope has one wall, the footwall"
            if case.stope.length:
                return "only the formulas see the end walls of a plane stope"
            return "a plane stope with no length has no end walls"
        takers = [names[0]]
    else:
        keys = {name, *rivals(name, {})}
        takers = [
            wall
            for wall in walls
            if all(getattr(getattr(case.walls, wall), key, None) is None for key in keys)
        ]
        if not takers:
            return "every wall gives its own"
    if name == "adhesion_ratio" and not (case.exposure or any(map(is_cohesive, case.fills))):
        return "the fill has no cohesion"
    sliding = name in ("friction_angle", "adhesion", "adhesion_ratio", "dilation_angle")
    if sliding and all(case.contact(wall).bonded for wall in takers):
        return "a bonded wall does not slide"
    return None
