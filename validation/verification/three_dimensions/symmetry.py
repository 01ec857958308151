"""Pairs of runs that must agree: on rollers and in plane strain, turned and not, half and whole."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ....cases import Case
from ....sim import Result, simulate
from ....sim.results.result import Columns
from ...suite.findings import Findings
from ..runs import balances, largest_gap
from ..solution import percent_at_most

BOX = Case(
    stope={"shape": "rectangular", "width": 4, "length": 4, "height": 8},
    fill={"unit_weight": 18, "youngs_modulus": "10 MPa", "poisson_ratio": 0.2, "friction_angle": 30},
    walls={"friction_angle": 20},
    filling={"lifts": 8},
    solver={"tolerance": 1e-5},
)
WET = {"fill.hydraulic_conductivity": "1e-7 m/s", "filling.rate": "0.5 m/h", "drainage.base": "impervious"}
BARRICADE = {"height": 2, "drainage": "draining"}
IN_FILL = ("sigma_v_mean_kPa", "sigma_v_centre_kPa", "sigma_h_centre_kPa")
TURNED = {"hangingwall": "front", "footwall": "back", "front": "footwall", "back": "hangingwall"}
LIMIT = 0.002
PATH = (
    "Draining fill rests on its water, so the shear on a wall is small and much of the wall is on the point "
    "of sliding. Where it slips may depend on the path of the iteration, which differs between the two runs: "
    "the gap is about 0.1 kPa or less, and wanders as the tolerances are tightened."
)


class Pair(NamedTuple):
    """The largest gaps between two runs, each over the largest value of its profile."""

    normal: float  # of the normal stresses and the pore pressure
    shear: float  # on the walls
    results: tuple[Result, Result]


def _run(size: float, *changes: Mapping[str, Any]) -> Result:
    merged = {key: value for each in changes for key, value in each.items()}
    return simulate(BOX.replace({"mesh.size": size} | merged), keep_fields=False)


def _pair(first: Result, second: Result, seen: Columns) -> Pair:
    """`seen` has the second run's profiles, under the names that they have in the first."""
    normal, shear = ([f"{wall}_{part}_kPa" for wall in first.case.wall_names] for part in ("normal", "shear"))
    normal += [*IN_FILL, *(["pore_pressure_mean_kPa"] if first.case.drainage else [])]
    return Pair(
        largest_gap(first.profiles, seen, normal), largest_gap(first.profiles, seen, shear), (first, second)
    )


def on_rollers(size: float = 1.0, *, wet: bool = False) -> Pair:
    """The section of an inclined stope, and the stope with smooth end walls."""
    section = {"stope.dip": 70, **({**WET, "barricade": BARRICADE} if wet else {})}
    plane = _run(size, section, {"stope.shape": "plane", "stope.length": None})
    solid = _run(
        size, section, {"stope.length": 3, "walls.front.friction_angle": 0, "walls.back.friction_angle": 0}
    )
    return _pair(plane, solid, solid.profiles)


def turned(size: float = 1.0, *, wet: bool = False) -> Pair:
    """A square stope with four different walls, and the same turned by 90°. One wall drains, if it is wet."""
    angles = dict(zip(TURNED, (10, 22, 14, 18), strict=True))
    first, second = (
        _run(
            size,
            {f"walls.{place[wall]}.friction_angle": angle for wall, angle in angles.items()},
            {**WET, f"drainage.{place['footwall']}": "pervious"} if wet else {},
        )
        for place in ({wall: wall for wall in TURNED}, TURNED)
    )
    return _turned_pair(first, second)


def end_drive(size: float = 1.0, *, wet: bool = False) -> Pair:
    """A square stope with a drive in its footwall, and the same with the drive in its back wall."""
    drive = {"height": 2, "width": 2, "setback": 2} | (BARRICADE if wet else {})
    first, second = (
        _run(size, {"barricade": drive | {"wall": wall}}, WET if wet else {}) for wall in ("footwall", "back")
    )
    return _turned_pair(first, second)


def _turned_pair(first: Result, second: Result) -> Pair:
    seen = {**second.profiles, "sigma_h_centre_kPa": second.profiles["sigma_strike_centre_kPa"]}
    for part in ("normal", "shear"):
        seen |= {f"{wall}_{part}_kPa": second.profiles[f"{to}_{part}_kPa"] for wall, to in TURNED.items()}
    return _pair(first, second, seen)


def halved(size: float = 1.0, *, wet: bool = False) -> Pair:
    """An inclined stope, meshed whole because its end walls differ by a hair, and meshed in half."""
    drive = {**WET, "barricade": BARRICADE | {"width": 2, "setback": 2}}
    whole, half = (
        _run(
            size,
            {"stope.dip": 75, "stope.length": 6, "walls.back.friction_angle": 20 + hair},
            drive if wet else {},
        )
        for hair in (1e-9, 0)
    )
    assert half.case.symmetric and not whole.case.symmetric
    return _pair(whole, half, half.profiles)


def run(quick: bool) -> Findings:
    pairs = {
        "End walls on rollers against plane strain": on_rollers,
        "Square stope against itself turned by 90°": turned,
        "Drive in a side wall against one in an end wall": end_drive,
        "Half model against the whole": halved,
    }
    found = {
        f"{name}, {state}": solve(1.0 if quick else 2 / 3, wet=state == "draining")
        for name, solve in pairs.items()
        for state in ("dry", "draining")
    }
    normal, shear = [], []
    for name, pair in found.items():
        normal.append(percent_at_most(f"{name}: gap in normal stress", "symmetry", LIMIT, pair.normal))
        check = percent_at_most(f"{name}: gap in wall shear", "symmetry", LIMIT, pair.shear)
        shear.append(check.open(PATH, band=(0, 1.5), drift=True) if name.endswith("draining") else check)
    text = (
        "Each pair is one problem posed in two ways, in yielding fill between sliding walls. Every profile "
        "of stress in the fill and on the walls is compared, each over its own largest value. The draining "
        "stopes have a barricade, a pervious wall or a drive. The tolerance on equilibrium is 10⁻⁵."
    )
    results = [result for pair in found.values() for result in pair.results]
    worst = max(shear, key=lambda check: check.computed)
    return Findings([*normal, *shear, *balances("Paired stopes", results)], [text], headline=[*normal, worst])
