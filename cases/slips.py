"""Values that are legal, but more often a slip than meant, and keys that change nothing."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

from .checks import named_fills
from .curing import Curing
from .effects import idle_keys
from .schedule import logged_rise
from .schema import Case
from .spacing import least_span
from .tables import GRAVITY, Fill, PourFill, Rock, Wall

_LARGEST_STRAIN = 0.5  # under the whole overburden; Zheng's soft slurry comes to 0.25
_MOST_CONSUMED = 0.06  # of the fill's volume
_SOFTEST = 20  # Young's modulus over UCS
_WEAKEST = 10  # kPa of UCS at the last age: ten MPa is as much as a fill reaches
_EARLY = 24  # h; hardly any fill can be tested sooner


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
    if scan := case.stope.scan:
        yield (
            f"stope.outline: the surface is {scan.length:g} m long on a strike of {scan.strike:.1f}°, and is "
            f"taken to be all like its section through ({scan.origin[0]:.1f}, {scan.origin[1]:.1f}), which "
            "is x = 0; stope.strike and stope.through choose another"
        )
    if logged := logged_rise(case):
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
    return f'{key}: {value:g} kPa is {doubt}; if another unit was meant, give it, as in "{example}"'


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
    if fill.dry_density and not 500 <= fill.dry_density <= 4000:
        yield f"{key}.dry_density: {fill.dry_density:g} kg/m3 is unusual for a fill"
    if fill.specific_gravity and not 1.5 <= fill.specific_gravity <= 5.5:
        yield f"{key}.specific_gravity: {fill.specific_gravity:g} is unusual; it is that of the solids alone"
    if fill.retention and (fill.retention.air_entry or 0) > 2000:
        yield _in_kpa(
            f"{key}.retention.air_entry", fill.retention.air_entry or 0, "that of a clay", "20000 Pa"
        )


def _home(key: str, name: str, fill: Fill, case: Case) -> str:
    """The table that gives a placed fill its value for `name`."""
    return f"{'fill' if getattr(fill, name) == getattr(case.fill, name) else key}.{name}"


def _softness(key: str, fill: Fill, case: Case) -> Iterator[str]:
    """Fresh paste is rightly soft, so fill that cures is judged by its greatest stiffness."""
    table = fill.at_any_age()
    height, modulus, cohesion = case.stope.height, max(table["youngs_modulus"]), max(table["cohesion"])
    too_soft, ucs = fill.weight * height > _LARGEST_STRAIN * modulus, cohesion * fill.ucs_per_cohesion
    stays_fresh = cohesion > fill.cohesion and modulus == fill.youngs_modulus
    if stays_fresh and (too_soft or modulus < _SOFTEST * ucs):
        yield (
            f"{_home(key, 'curing', fill, case)}: the UCS grows to {ucs:.4g} kPa, while Young's modulus "
            f"stays at the fresh {modulus:g} kPa; give youngs_modulus by age, or a modulus_ratio to the UCS"
        )
    elif too_soft:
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
        name, factor = ("ucs", fill.ucs_per_cohesion) if fill.curing.ucs else ("cohesion", 1.0)
        yield _in_kpa(f"{key}.{name}", factor * max(table["cohesion"]), "as strong as rock", "5000 Pa")
    ucs, modulus = table["cohesion"][-1] * fill.ucs_per_cohesion, table["youngs_modulus"][-1]
    if table["cohesion"][-1] > fill.cohesion and ucs < _WEAKEST:
        name, value = ("ucs", ucs) if fill.curing.ucs else ("cohesion", table["cohesion"][-1])
        doubt = f"very weak for cured fill, whose Young's modulus is {modulus / ucs:,.0f} times its UCS"
        yield _in_kpa(f"{key}.{name}", float(f"{value:.4g}"), doubt, f"{value:.4g} MPa")
    yield from _untested(key, fill.curing, case)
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


def _untested(key: str, curing: Curing, case: Case) -> Iterator[str]:
    """The loads on floor and barricade are settled while the fill rises by its first span."""
    tested = ([age for age, _ in curing.tests(name) if age] for name in ("youngs_modulus", "cohesion", "ucs"))
    first = max((ages[0] for ages in tested if ages), default=0.0)
    span = least_span(case.stope)
    hours = sum(
        lift.period * min(1, (span - lift.bottom) / (lift.top - lift.bottom))
        for lift in case.lifts
        if lift.bottom < span
    )
    if first > max(hours * curing.rate_factor, _EARLY):
        start = f"the setting time, {curing.dormant:g} h" if curing.dormant else "age 0"
        advice = "" if curing.setting_time is not None else "give a setting_time, and "
        yield (
            f"{key}: the first test is at {first:g} h, and the fill rises {span:.3g} m in {hours:.3g} h, so "
            f"the loads while it is poured rest on a straight line from {start}; {advice}test it earlier"
        )


def _pores(key: str, fill: Fill, case: Case) -> Iterator[str]:
    derived = not (fill.unit_weight or fill.density)
    if derived and not case.drainage and fill.saturated and not fill.solids_content:
        yield f"{key}: it has a permeability, so it is weighed with full pores, at {fill.weight:.4g} kN/m3"
    if case.drainage and fill.porosity and not (derived or fill.specific_gravity):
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
    if max(case.stope.height / (case.cell_size * case.spacing.aspect), len(case.lifts)) < 4:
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
    elif case.has_pond and case.drainage and abs(case.drainage.water_unit_weight / GRAVITY - 1) > 0.025:
        yield "drainage.water_unit_weight: solids_content is converted with water of 1 t/m3 all the same"
    fastest = max(rate or 0 for rate in (case.filling.rate, *(pour.rate for pour in case.pours)))
    if case.filling.record and (mean := case.stope.height / sum(lift.period for lift in case.lifts)) > 100:
        yield f"filling.record: the fill rises at {mean:.3g} m/h, far faster than a real pour"
    if fastest > 100:
        yield f"filling.rate: the fill rises at {fastest:g} m/h, far faster than a real pour"
