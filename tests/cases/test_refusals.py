"""What cannot be run is refused by name, and what is doubtful or idle is said so."""

import pytest

from stopesim.cases import Case, InputError
from stopesim.cases.effects import why_idle
from stopesim.cases.slips import slips

FILL = {"unit_weight": 19, "youngs_modulus": "20 MPa", "poisson_ratio": 0.25, "friction_angle": 30}
DRY = Case(stope={"height": 20, "width": 6}, fill=FILL)
CLOCK = {"filling.rate": "0.5 m/h"}
WET = CLOCK | {"drainage": {}, "fill.hydraulic_conductivity": "1e-6 m/s"}
AGES = {"fill.curing.ages": ["1 d", "3 d"]}
CURING = CLOCK | AGES | {"fill.curing.cohesion": [10, 40]}
CURVE = {"air_entry": 20, "n": 2}
RETENTION = WET | {"fill.porosity": 0.45, "fill.retention": CURVE}
BOX = {"stope.shape": "rectangular", "stope.length": 12}
ROCK = {"rock": {"density": 2700, "youngs_modulus": "30 GPa", "poisson_ratio": 0.3}}
DOOR = {"barricade.height": 4}
LEAK = {"barricade.hydraulic_conductivity": "1e-6 m/s"}


def pours(first, second=None):
    return {"pours": [{"height": 5, **first}, {"height": 15, **(second or {})}]}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (CURING | {"fill.curing.ages": ["3 d", "1 d"]}, "fill.curing.ages: they must rise"),
        (CURING | {"fill.curing.ages": [1, 3]}, r"fill.curing.ages\[1\]: .*needs its unit"),
        (CURING | {"fill.curing.cohesion": [1]}, "fill.curing.cohesion: it has 1 value for 2 ages"),
        (CURING | {"filling.rate": None}, "fill.curing: .*no clock"),
        (CURING | {"fill.curing.ucs": [1, 2]}, "cohesion or ucs, not both"),
        (CURING | {"fill.curing.ages": [0, "1 d"]}, "cohesion: it is 10 kPa at age 0"),
        (CURING | {"fill.curing.water_consumed": [0.02, 0.01]}, "water_consumed: .*falls"),
        (
            CURING
            | {"fill.porosity": 0.4, "fill.curing.water_consumed": [0, 0.1], "fill.curing.water_factor": 5},
            "fill.curing.water_consumed: it comes to 0.5",
        ),
        (CLOCK | pours({"fill": {"curing": {"cohesion": [1]}}}), r"pours\[1\].fill.curing.ages: is missing"),
        (RETENTION | {"fill.porosity": None}, "fill.porosity: is missing"),
        (RETENTION | {"drainage": None}, r"fill.retention: it needs \[drainage\]"),
        (RETENTION | {"fill.retention.n": 1}, "fill.retention.n: must be above 1"),
        (RETENTION | {"fill.unit_weight": 4}, "heavier than water"),
        (WET | pours({"fill": {"porosity": 0.4, "retention": CURVE}}), "every pour needs one"),
        ({"stope.shape": "rectangular"}, "stope.length: is missing"),
        (BOX | ROCK, "rock: a rectangular stope"),
        (DOOR | ROCK | {"barricade.setback": 3}, r"barricade.setback: .*\[rock\]"),
        (DOOR | {"barricade.width": 4}, "barricade.width: in a plane stope"),
        (DOOR | BOX | {"barricade.width": 14}, "wider than stope.length"),
        (WET | DOOR | LEAK, "barricade.thickness: is missing"),
        (WET | DOOR | LEAK | {"barricade.thickness": 0.4}, "a sealed barricade"),
        (WET | {"drainage.front": "pervious"}, "drainage.front: only a stope with"),
        (WET | {"drainage.water_level": 5, "drainage.base": "impervious"}, "cannot reach the fill"),
        (WET | {"drainage.water_level": 25}, "above the top of the fill"),
        (BOX | {"mesh.size": 0.2}, "limit for a dry rectangular stope is 40,000"),
        (BOX | WET | {"mesh.size": 0.25}, "limit for a draining rectangular stope is 25,000"),
        (BOX | {"mesh.size": 1e-6}, "mesh.size"),
        (BOX | {"probes": [{"name": "a", "y": 1, "z": 7}]}, "z = 7 is not between -6 and 6"),
    ],
)
def test_a_refusal_names_its_key_and_cause(changes, message):
    with pytest.raises(InputError, match=message):
        DRY.replace(changes)


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"fill.friction_angle": 0.52}, "fill.friction_angle: 0.52° looks like radians"),
        (pours({"fill": {"youngs_modulus": 20}}), "pours[1].fill.youngs_modulus: 20 kPa is very soft"),
        (pours({"fill": {"friction_angle": 20}}) | {"walls.friction_angle": 25}, "walls.friction_angle: 25°"),
        (CURING | {"fill.curing.youngs_modulus": [5, 3e4]}, "fill.curing.youngs_modulus: the fill softens"),
        (CLOCK | AGES | {"fill.curing.ucs": [90, 80]}, "fill.curing.ucs: the fill softens"),
        (CURING | pours({"fill": {"cohesion": 20}}), "fill.curing.cohesion: the fill softens"),
        (WET | CURING | {"fill.curing.water_consumed": [0.1, 0.8]}, "fill.curing.water_consumed: 0.8 is"),
        (WET | AGES | {"fill.curing.hydraulic_conductivity": ["1e-5 m/s"] * 2}, "fill.curing.hydraulic_c"),
        (RETENTION | {"fill.porosity": 0.85}, "fill.porosity: 0.85, in saturated fill"),
    ],
)
def test_a_slip_is_said_once(changes, start):
    (slip,) = slips(DRY.replace(changes))
    assert slip.startswith(start)


@pytest.mark.parametrize(
    ("setting", "key", "value"),
    [
        ({}, "fill.porosity", 0.4),
        ({}, "fill.tensile_strength", 5),
        ({}, "filling.placement", "continuous"),
        ({}, "solver.time_tolerance", 0.001),
        ({}, "walls.front.friction_angle", 10),
        ({"stope.length": 9}, "walls.front.shear_stiffness", 1e6),
        ({"stope.shape": "circular"}, "stope.length", 10),
        ({"fill.model": "elastic"}, "fill.dilation_angle", 5),
        ({"walls.contact": "bonded"}, "walls.adhesion", 5),
        ({"walls.hangingwall.adhesion": 1, "walls.footwall.adhesion": 2}, "walls.adhesion", 5),
        (pours({"fill": {"cohesion": 1}}, {"fill": {"cohesion": 2}}), "fill.cohesion", 5),
        (pours({"rate": "1 m/h"}, {"rate": "2 m/h"}), "filling.rate", "3 m/h"),
        (pours({}), "pours[2].fill.porosity", 0.4),
        (CLOCK, "fill.curing.ages", ["1 d"]),
        (CURING, "fill.curing.water_consumed", [0, 0.01]),
        (WET | CURING, "fill.curing.water_factor", 2),
        (DOOR, "barricade.drainage", "draining"),
        (WET | DOOR, "barricade.thickness", 0.4),
        ({"probes": [{"name": "a", "y": 1}]}, "probes[1].z", 2),
    ],
)
def test_a_key_that_changes_nothing(setting, key, value):
    assert slips(DRY.replace(setting)) == []
    case = DRY.replace(setting | {key: value})
    assert slips(case) == [f"{key}: it changes nothing, since {why_idle(case, key)}"]
    assert slips(Case(**case.to_dict())) == slips(case)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (CURING, "filling.rate"),
        (
            CURING | {"fill.youngs_modulus": 200, "fill.curing.youngs_modulus": [2e3, 4e4]},
            "fill.youngs_modulus",
        ),
        (
            CURING | pours(*[{"fill": {"curing": {"ages": ["1 d"], "ucs": [9]}}}] * 2),
            "fill.curing.rate_factor",
        ),
        (CURING | {"fill.curing.tensile_strength": [1, 2]}, "fill.curing.tensile_strength"),
        (RETENTION, "fill.retention.n"),
        (DOOR, "barricade.setback"),
        (BOX | {"walls.front.contact": "bonded"}, "walls.friction_angle"),
        ({"stope.length": 9, "walls.front.friction_angle": 10}, "walls.front.friction_angle"),
    ],
)
def test_a_key_that_counts(changes, key):
    case = DRY.replace(changes)
    assert why_idle(case, key) is None
    assert not [slip for slip in slips(case) if slip.startswith(key)]


def test_the_rate_of_dry_fill_is_idle_in_a_study_and_no_slip_in_a_run():
    case = DRY.replace(CLOCK)
    assert "only sets the clock" in why_idle(case, "filling.rate")
    assert slips(case) == []
