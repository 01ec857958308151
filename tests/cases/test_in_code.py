import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.cases import Case, InputError, load_case

FILL = {"density": "1.8 t/m3", "youngs_modulus": "300 MPa", "poisson_ratio": 0.2, "friction_angle": 30}


def test_a_case_built_in_code_takes_units_and_numpy_numbers():
    case = Case(
        stope={"height": np.float32(45), "width": "600 cm"}, fill=FILL, filling={"lifts": np.int64(9)}
    )
    assert (case.stope.width, case.fill.weight, len(case.lifts)) == (6, pytest.approx(17.658), 9)


def test_every_fault_gets_its_line():
    with pytest.raises(InputError) as raised:
        Case(stope={"height": 45, "widht": 6}, fill=FILL | {"poisson_ratio": 0.5})
    assert str(raised.value).split("\n") == [
        "stope.widht: unknown key; the nearest known key is width",
        "fill.poisson_ratio: must be at most 0.49, not 0.5",
    ]


@pytest.mark.parametrize("name", ["plug-and-pour", "surveyed", "ting-rock", "closure"])
def test_a_case_survives_json_and_pickle(name):
    case = load_case(name)
    assert Case(**json.loads(json.dumps(case.to_dict()))) == case == pickle.loads(pickle.dumps(case))


def test_replace_reaches_into_lists_and_absent_tables():
    case = load_case("plug-and-pour")
    changed = case.replace({"pours[1].rest": "1 d", "Walls.Footwall.Friction Angle": 15, "barricade": None})
    assert (changed.value("pours[1].rest"), case.value("pours.1.rest")) == (24, 120)
    assert changed.contact("footwall").friction_angle == 15
    assert changed.value("barricade.height") is None


def test_replace_leaves_the_callers_tables_alone():
    walls = {"footwall": {"adhesion": 1}}
    case = load_case("benchmark").replace({"walls": walls, "walls.footwall.friction_angle": 15})
    assert (case.contact("footwall").friction_angle, walls) == (15, {"footwall": {"adhesion": 1}})


def test_a_key_displaces_its_alternative():
    case = load_case("benchmark")
    assert case.replace({"fill.density": 2000}).fill.weight == pytest.approx(19.62)
    flared = case.replace({"stope.hangingwall_dip": 80})
    assert flared.stope.dips == (80, 70)
    assert flared.replace({"stope.dip": 70}) == case
    with pytest.raises(InputError, match="not both"):
        case.replace({"fill.density": 2000, "fill.unit_weight": 20})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fill.cohesoin": 1}, "nearest known key is cohesion"),
        ({"stope.height.x": 1}, "no keys under it"),
        ({"pours.rest": "1 h"}, "counting from 1"),
        ({"pours[3].rest": "1 h"}, "no entry 3"),
        ({"stope.height": 30}, "add up to 18 m"),
        ({"pours[1].fill.poisson_ratio": 0.7}, r"pours\[1\].fill.*poisson_ratio: must be at most"),
        ({"closure.displacement": 0.01}, "closure.duration"),
    ],
)
def test_replace_checks_the_copy(changes, message):
    with pytest.raises(InputError, match=message):
        load_case("plug-and-pour").replace(changes)


def test_units_of_keys():
    keys = ("stope.dip", "pours[1].fill.hydraulic_conductivity", "fill.poisson_ratio", "filling.lifts")
    assert [Case.unit(key) for key in keys] == ["degree", "m/h", None, None]


KEYS = ["stope.height", "stope.width", "stope.dip", "stope.footwall_outline", "fill", "fill.youngs_modulus"]
KEYS += ["filling.lifts", "filling.rate", "mesh.size", "pours", "probes", "rock.gap", "format", "title"]
VALUES = st.one_of(st.floats(), st.integers(), st.booleans(), st.text("01.e mh/", max_size=6))


@given(st.dictionaries(st.sampled_from(KEYS), VALUES | st.lists(VALUES, max_size=2), max_size=2))
def test_any_change_gives_a_case_or_an_input_error(changes):
    try:
        case = Case(stope={"height": 45, "width": 6}, fill=FILL).replace(changes)
    except InputError as error:
        assert ": " in str(error)
    else:
        assert Case(**case.to_dict()) == case


def test_a_mesh_that_would_overfill_the_rock_is_refused():
    rock = {"density": 2700, "youngs_modulus": "30 GPa", "poisson_ratio": 0.3}
    with pytest.raises(InputError, match="mesh.size.*into the rock"):
        load_case("benchmark").replace({"stope.height": 3000, "rock": rock})


@pytest.mark.parametrize(("height", "width", "size"), [(45, 6, 0.5), (6, 30, 0.5), (1, 120, 0.5)])
def test_the_default_cell_resolves_the_lesser_of_height_and_width(height, width, size):
    fill = {"unit_weight": 18, "youngs_modulus": 3e5, "poisson_ratio": 0.2, "friction_angle": 30}
    assert Case(stope={"height": height, "width": width}, fill=fill).cell_size == size


def test_outlines_displace_the_width_and_the_dip():
    outlines = {"stope.hangingwall_outline": [[0, 0], [0, 45]], "stope.footwall_outline": [[7, 0], [5, 45]]}
    assert load_case("benchmark").replace(outlines).stope.floor_width == 7
