"""Values that are legal, but more often a slip than meant, and keys that change nothing."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from .checks import named_fills
from .effects import idle_keys
from .schedule import logged_rise
from .schema import Case
from .tables import Fill, PourFill, Rock, Wall

_LARGEST_STRAIN = 0.5  # under the whole overburden; Zheng's soft slurry comes to 0.25
_MOST_CONSUMED = 0.06  # of the fill's volume


def slips(case: Case) -> list[str]:
    """A line "key: doubt" for each suspect value."""
    found = [*_liberties(case), *_geometry(case), *_walls(case), *_water(case)]
    fills: dict[str, Fill | PourFill | None] = {"fill": case.fill}
    fills |= {f"pours[{number}].fill": pour.fill for number, pour in enumerate(case.pours, start=1)}
    for key, fill in fills.items():
        if fill:
            found += [*_solid(key, fill), *_fill(key, fill)]
    for key, placed in named_fills(case).items():
        found += [*_softness(key, placed, case), *_curing(key, placed, case), *_pores(key, placed, case)]
    if case.rock:
        found += _solid("rock", case.rock)
        if not 1e5 <= case.rock.youngs_modulus <= 3e8:
            found.append(
                _in_kpa("rock.youngs_modulus", case.rock.youngs_modulus, "unusual for rock", "30 GPa")
            )
    return _once(found) + [f"{key}: it changes nothing, since {reason}" for key, reason in idle_keys(case)]


def _liberties(case: Case) -> Iterator[str]:
    """Where a survey or a record is not followed to the letter."""
    if survey := case.stope.survey:
        yield from survey.notes
    if logged := logged_rise(case.stope, case.filling):
        yield from (f"filling.record: {note}" for note in logged.notes)
        for level, hours in logged.pauses:
            top = min((lift.top for lift in case.lifts), key=lambda top: abs(top - level))
            if abs(top - level) > case.cell_size:
                yield (
                    f"filling.record: the pause of {hours:.3g} h at {level:.4g} m is taken at a lift's "
                    f"top, {top:.4g} m; with no lifts given, each pause keeps its level"
                )
                break


def _once(lines: list[str]) -> list[str]:
    """A doubt about a value that several pours share is given for the first alone."""
    first: dict[str, str] = {}
    for line in lines:
        first.setdefault(re.sub(r"^pours\[\d+\]\.", "", line), line)
    return list(first.values())


def _in_kpa(key: str, value: float, doubt: str, example: str) -> str:
    return f'{key}: {value:g} kPa is {doubt}; a bare number is in kPa, so give other units as in "{example}"'


def _angles(key: str, table: Fill | PourFill | Rock | Wall) -> Iterator[str]:
    # A dilation angle of a degree or so is ordinary.
    for name, smallest in (("friction_angle", math.pi / 2), ("dilation_angle", 0.5)):
        angle = getattr(table, name)
        if angle and angle < smallest:
            yield (
                f"{key}.{name}: {angle:g}° looks like radians ({math.degrees(angle):.3g}°) or a coefficient; "
                "a bare angle is in degrees"
            )


def _solid(key: str, solid: Fill | PourFill | Rock) -> Iterator[str]:
    yield from _angles(key, solid)
    if solid.unit_weight and not 5 <= solid.unit_weight <= 60:
        yield f"{key}.unit_weight: {solid.unit_weight:g} kN/m3 is unusual; if it is a density, use that key"
    if solid.density and not 500 <= solid.density <= 6000:
        yield f"{key}.density: {solid.density:g} kg/m3 is unusual; a bare density is in kg/m3"


def _fill(key: str, fill: Fill | PourFill) -> Iterator[str]:
    modulus = fill.youngs_modulus
    if modulus and modulus > 2e7:
        yield _in_kpa(f"{key}.youngs_modulus", modulus, "as stiff as rock", "300 MPa")
    if fill.cohesion and fill.cohesion >= 5000:
        yield _in_kpa(f"{key}.cohesion", fill.cohesion, "as strong as rock", "5000 Pa")
    if fill.hydraulic_conductivity and fill.hydraulic_conductivity > 0.1 * 3600:
        yield f"{key}.hydraulic_conductivity: {fill.hydraulic_conductivity / 3600:g} m/s drains like gravel"
    if fill.retention and (fill.retention.air_entry or 0) > 2000:
        yield _in_kpa(
            f"{key}.retention.air_entry", fill.retention.air_entry or 0, "that of a clay", "20000 Pa"
        )


def _home(key: str, name: str, fill: Fill, case: Case) -> str:
    """The table that gives a placed fill its value for `name`."""
    return f"{'fill' if getattr(fill, name) == getattr(case.fill, name) else key}.{name}"


def _softness(key: str, fill: Fill, case: Case) -> Iterator[str]:
    """Fresh paste is rightly soft, so fill that cures is judged by its greatest stiffness."""
    cured = (fill.curing.youngs_modulus if fill.curing else None) or ()
    height, modulus = case.stope.height, max((fill.youngs_modulus, *cured))
    if fill.weight * height > _LARGEST_STRAIN * modulus:
        doubt = f"very soft for {height:g} m of fill"
        yield _in_kpa(_home(key, "youngs_modulus", fill, case), fill.youngs_modulus, doubt, "300 MPa")


def _curing(key: str, fill: Fill, case: Case) -> Iterator[str]:
    table = fill.by_age(case.drainage.water_unit_weight) if case.drainage else fill.by_age()
    if table is None or fill.curing is None:
        return
    key = _home(key, "curing", fill, case)
    ages = [age * fill.curing.rate_factor for age in table["ages"]]
    for name in ("youngs_modulus", "cohesion", "tensile_strength"):
        for age, (earlier, later) in zip(ages[1:], pairwise(table[name]), strict=True):
            if later < earlier * (1 - 1e-9):
                given = "ucs" if name == "cohesion" and fill.curing.ucs else name
                yield (
                    f"{key}.{given}: the fill softens with age; its {name} falls from {earlier:.4g} to "
                    f"{later:.4g} kPa at {age:g} h"
                )
                break
    if max(table["youngs_modulus"][1:]) > 2e7 >= fill.youngs_modulus:
        yield _in_kpa(f"{key}.youngs_modulus", max(table["youngs_modulus"]), "as stiff as rock", "300 MPa")
    if max(table["cohesion"][1:]) >= 5000 > fill.cohesion:
        name, column = ("ucs", fill.curing.ucs) if fill.curing.ucs else ("cohesion", table["cohesion"])
        yield _in_kpa(f"{key}.{name}", max(column), "as strong as rock", "5000 Pa")
    if (ratio := max(table["conductivity_ratio"])) > 1.01:
        yield (
            f"{key}.hydraulic_conductivity: it rises to {ratio:.3g} times the fresh fill's, "
            "where hydration closes the pores"
        )
    if (consumed := table["water_consumed"][-1]) > _MOST_CONSUMED:
        yield (
            f"{key}.water_consumed: {consumed:g} is far more than a fill's binder takes; "
            "it is a fraction of the fill's volume, not a percentage"
        )


def _pores(key: str, fill: Fill, case: Case) -> Iterator[str]:
    if case.drainage and fill.porosity:
        gravity = (fill.weight / case.drainage.water_unit_weight - fill.porosity) / (1 - fill.porosity)
        if not 1.5 <= gravity <= 5.5:
            yield (
                f"{_home(key, 'porosity', fill, case)}: {fill.porosity:g}, in saturated fill of "
                f"{fill.weight:.4g} kN/m3, means solids with a specific gravity of {gravity:.2g}; "
                "porosity is the pores' share of the whole volume, not the void ratio"
            )


def _geometry(case: Case) -> Iterator[str]:
    if case.stope.height > 500:
        yield f"stope.height: {case.stope.height:g} m is very high; a bare length is in m"
    if case.stope.floor_width > 300:
        yield f"stope.width: {case.stope.floor_width:g} m is very wide; a bare length is in m"
    if case.barricade and case.barricade.setback > 50:
        yield f"barricade.setback: {case.barricade.setback:g} m is very far; a bare length is in m"
    if coarse := _too_few_cells(case):
        size = f"mesh.size: {case.cell_size:g} m" if case.mesh.size else "mesh: the default"
        yield f"{size} gives {coarse}: too coarse"


def _too_few_cells(case: Case) -> str | None:
    if case.cells_across < 4:
        return f"{case.cells_across} cells across"
    if case.stope.shape == "rectangular" and case.cells_along < 4:
        return f"{case.cells_along} cells along strike"
    if max(case.stope.height / case.cell_size, len(case.lifts)) < 4:
        return "fewer than 4 rows of cells"
    if case.barricade and case.barricade.setback and case.row_levels[:5][-1] > 1.01 * case.barricade.height:
        return "fewer than 4 rows of cells in the drive"
    return None


def _walls(case: Case) -> Iterator[str]:
    tables: dict[str, Wall | None] = {"walls": case.walls}
    tables |= {
        f"walls.{name}": getattr(case.walls, name) for name in ("hangingwall", "footwall", "front", "back")
    }
    weakest = min((fill.friction_angle for fill in case.fills if fill.model != "elastic"), default=90.0)
    for key, wall in tables.items():
        if wall is None:
            continue
        yield from _angles(key, wall)
        if (wall.friction_angle or 0) > weakest and wall.contact != "bonded":
            yield (
                f"{key}.friction_angle: {wall.friction_angle:g}° exceeds the fill's "
                f"{weakest:g}°, so the fill will shear before it slides"
            )


def _water(case: Case) -> Iterator[str]:
    if case.drainage and not 9 <= case.drainage.water_unit_weight <= 13:
        yield f"drainage.water_unit_weight: {case.drainage.water_unit_weight:g} kN/m3 is not that of water"
    fastest = max(rate or 0 for rate in (case.filling.rate, *(pour.rate for pour in case.pours)))
    if case.filling.record and (mean := case.stope.height / sum(lift.period for lift in case.lifts)) > 100:
        yield f"filling.record: the fill rises at {mean:.3g} m/h, far faster than a real pour"
    if fastest > 100:
        yield f"filling.rate: the fill rises at {fastest:g} m/h, far faster than a real pour"
