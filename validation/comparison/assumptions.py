"""The ways in which a case departs from what a formula assumes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from ...analytical import Formula
from ...analytical.registry import CONDITIONS
from ...cases import Case
from .formula_inputs import counts_ends, idealised, length_left_out, wall_strengths

END_WALLS, PLANE_STRAIN, NO_CURING = "end walls", "plane strain", "fill that does not cure"
NO_DRIVE, PLANE_WALLS = "no drive", "plane walls"
NO_CURVATURE = "a known curvature"
# A formula that needs one of these can be close only by chance, so it is shown only if it is asked for.
BESIDE_THE_POINT = {CONDITIONS["dry"], NO_CURVATURE}
# Without these the formula cannot even be given its inputs.
_ESSENTIAL = {"parallel", "not-circular", "draining"}
# What few formulas take, and the input by which they do.
_TAKEN_BY = {PLANE_WALLS: "outline", "one fill": "pours", NO_CURING: "curing"}


@dataclass(frozen=True)
class Departure:
    """Why a formula does not describe a case. If not `fatal`, the formula can be evaluated regardless."""

    assumption: str  # in a few words, for a legend
    reason: str
    fatal: bool = False


def _broken(assumption: str, fact: str, *, fatal: bool = False) -> Departure:
    return Departure(assumption, f"it assumes {assumption}, but {fact}", fatal)


def departures(case: Case, formula: Formula, *, beside_run: bool = False) -> list[Departure]:
    """Every way in which the case lies outside what the formula describes.

    `beside_run` asks about the case's simulation at the end of filling: no wall has closed by then, and a
    plane stope has no end walls.
    """
    ends = counts_ends(case, formula, beside_run=beside_run)
    found = [
        _broken(CONDITIONS[name], fact, fatal=name in _ESSENTIAL)
        for name, fact in _conditions(case, ends)
        if name in formula.requires
        # Walls that are not parallel are not both vertical either: once is enough.
        and not (name == "vertical" and "parallel" in formula.requires and len(set(case.stope.dips)) > 1)
    ]
    found += [each for each in _unusual(case) if _TAKEN_BY.get(each.assumption) not in formula.inputs]
    if case.closure and not beside_run:
        found.append(_broken("walls that stay still", "the case has a closure"))
    if case.stope.shape == "rectangular" and not ends and formula.predicts != "pore-pressure":
        found.append(_broken(PLANE_STRAIN, f"the stope is rectangular, {case.stope.length:g} m long"))
    if ends and beside_run and length_left_out(case):
        found.append(
            Departure(END_WALLS, "it counts the end walls, which the plane-strain simulation leaves out")
        )
    return found


@lru_cache(maxsize=8)
def _unusual(case: Case) -> tuple[Departure, ...]:
    ideal, found = idealised(case), []
    if case.stope.surveyed:
        read = f"read as {ideal.width:.3g} m wide at a dip of {ideal.dips[0]:.3g}°"
        found.append(_broken(PLANE_WALLS, f"the case has a surveyed outline, {read}"))
    if len(ideal.fills) > 1:
        found.append(_broken("one fill", f"the pours hold {len(ideal.fills)}, of which the thickest is used"))
    if any(fill.curing for fill in ideal.fills):
        found.append(_broken(NO_CURING, "the fill cures, and its fresh values are used"))
    if ideal.fill.model == "elastic" and _bonded(case):
        found.append(_broken("walls that slide", "elastic fill is bonded to them"))
    if case.drainage and any(fill.retention for fill in ideal.fills):
        found.append(_broken("no falling water table", "the fill has a retention curve"))
    if (
        case.has_pond
        and case.drainage
        and not case.drainage.decant
        and any(fill.phases.surplus for fill in ideal.fills)
    ):
        found.append(_broken("no surplus water", "the slurry brings more than its settled fill holds"))
    if level := case.drainage and case.drainage.water_level:
        found.append(_broken("no groundwater", f"the water level outside is {level:g} m above the floor"))
    if setback := case.barricade and case.barricade.setback:
        found.append(_broken(NO_DRIVE, f"the fill runs {setback:g} m into a drive"))
    return tuple(found)


@lru_cache(maxsize=8)
def _bonded(case: Case) -> bool:
    return case.contact("hangingwall").bonded or case.contact("footwall").bonded


@lru_cache(maxsize=16)
def _conditions(case: Case, ends: bool) -> tuple[tuple[str, str], ...]:
    """Each of the registry's conditions that the case breaks, with how."""
    return (*_water_facts(case), *_shape_facts(case), *_strength_facts(case, ends))


def _shape_facts(case: Case) -> Iterator[tuple[str, str]]:
    hanging, foot = idealised(case).dips
    dips = (
        f"the walls dip at {foot:g}°" if hanging == foot else f"the walls dip at {hanging:g}° and {foot:g}°"
    )
    if case.stope.surveyed:
        dips = "the walls lean"
    if hanging != foot:
        yield "parallel", dips
    if (hanging, foot) != (90, 90):
        yield "vertical", dips
    if max(hanging, foot) > 90:
        yield "same-lean", dips
    if case.stope.shape == "circular":
        yield "not-circular", "the stope is circular"


def _strength_facts(case: Case, ends: bool) -> Iterator[tuple[str, str]]:
    fill = idealised(case).fill
    walls = wall_strengths(case, fill, ends).values()
    strengths = {(min(angle, fill.friction_angle), min(bond, fill.cohesion)) for angle, bond in walls}
    if len(strengths) > 1:
        yield "equal-walls", "the walls differ"
    if (smoothest := min(strengths)[0]) < fill.friction_angle:
        yield "rough-walls", f"δ is {smoothest:g}° and φ is {fill.friction_angle:g}°"
    if fill.cohesion:
        yield "cohesionless", f"the cohesion is {fill.cohesion:g} kPa"
    if case.filling.surcharge:
        yield "no-surcharge", f"the surcharge is {case.filling.surcharge:g} kPa"


def _water_facts(case: Case) -> Iterator[tuple[str, str]]:
    drainage, lifts = case.drainage, idealised(case).lifts
    if drainage is None:
        yield "draining", "the case has no [drainage]"
        return
    yield "dry", "the case has [drainage]"
    if drainage.base == "impervious":
        yield "pervious", "the floor is impervious"
    rates = [(lift.top - lift.bottom) / lift.period for lift in lifts]
    if any(lift.rest for lift in lifts[:-1]):
        yield "steady", "the filling has rests"
    elif max(rates) > 1.001 * min(rates):
        yield "steady", "the pours rise at different rates"
    if "pervious" in (drainage.hangingwall, drainage.footwall, drainage.front, drainage.back):
        yield from ((name, "a wall drains") for name in ("sealed-walls", "walls-hold-water"))
    elif case.barricade and case.barricade.drainage == "draining":
        yield "sealed-walls", "the barricade drains"


def readings(case: Case, formula: Formula) -> list[str]:
    """How the case was read, where that is not plain."""
    if formula.inputs.keys() & {"wall_friction_angle", "footwall_friction_angle"} and _bonded(case):
        return ["a bonded wall is taken to shear in the fill, with δ = φ and the fill's cohesion"]
    return []


def simulation_notes(case: Case, formula: Formula) -> list[str]:
    """Where a simulation of the case and a formula that applies to it still model different things."""
    notes = []
    if counts_ends(case, formula) and not counts_ends(case, formula, beside_run=True):
        notes.append("it is taken in its plane form, without end walls, as the simulation is")
    continuous = "steady" in formula.requires or "pours" in formula.inputs
    if case.drainage and case.placement == "instant" and continuous:
        notes.append("it assumes continuous filling, and the simulation places each lift at once")
    return notes


def comparison_notes(case: Case) -> list[str]:
    """Sentences about the comparison as a whole."""
    notes = []
    if length_left_out(case):
        notes.append(
            f"The simulation is in plane strain and left out the stope's length of {case.stope.length:g} m. "
            'End walls would carry part of the fill: stope.shape = "rectangular" simulates them.'
        )
    rests = case.drainage and idealised(case).lifts[-1].rest
    later = [name for name, given in (("the final rest", rests), ("the walls close", case.closure)) if given]
    if later:
        notes.append(f"Formulas are compared at the end of filling, before {' and before '.join(later)}.")
    return notes
