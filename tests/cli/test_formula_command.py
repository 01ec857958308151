import csv
import io

import pytest
from pytest import approx

from stopesim.analytical import FORMULAS
from stopesim.cli import main

CASE = """
[stope]
{stope}
[fill]
youngs_modulus = "300 MPa"
poisson_ratio = 0.2
{rest}
"""
SAND = "unit_weight = 18\nfriction_angle = 30"
SLURRY = """unit_weight = 20
friction_angle = 10
consolidation_coefficient = "4 m2/h"
[filling]
rate = "0.5 m/h"
[drainage]
"""


@pytest.fixture
def formula(tmp_path, capsys):
    """Run the command, and give its status, its columns and its messages."""

    def run(name, *options, stope="height = 60\nwidth = 10", rest=SAND):
        path = tmp_path / "case.toml"
        path.write_text(CASE.format(stope=stope, rest=rest))
        status = main(["formula", name, str(path), *options])
        out, err = capsys.readouterr()
        columns = zip(*csv.reader(io.StringIO(out)), strict=True)
        return status, {key: list(map(float, values)) for key, *values in columns}, err

    return run


def test_tings_example(formula):
    status, table, err = formula("ting-parallel", "--depth", "30", stope="height = 45\nwidth = 10\ndip = 80")
    assert (status, err) == (0, "")
    assert list(table) == ["depth_m", "sigma_v_kPa", "sigma_h_kPa"]
    assert table["sigma_v_kPa"] == approx([223.670], abs=5e-4)


def test_choice_of_k_and_layers(formula):
    for k in ("rest", "Rest", "0.5"):
        assert formula("marston", "--k", k)[1]["sigma_v_kPa"][-1] == approx(302.010, abs=5e-4)
    assert formula("ting-layers", "--set", "layers=100")[1]["sigma_v_kPa"][-1] == approx(301.421, abs=5e-4)


def test_k_elastic_active(formula):
    _, table, _ = formula("marston", "--k", "elastic-active", rest="unit_weight = 18\nfriction_angle = 45")
    assert table["sigma_h_kPa"][-1] / table["sigma_v_kPa"][-1] == approx(0.2 / 0.8)


def test_eta(formula):
    case = {"stope": "height = 70\nwidth = 10\ndip = 65", "rest": "unit_weight = 20\nfriction_angle = 35"}
    _, table, _ = formula("el-kamash", "--eta", "0.5", "--depth", "7000 cm", **case)
    assert table["sigma_v_kPa"][0] / 1400 == approx(0.255, abs=5e-4)


def test_part_way_through_filling(formula):
    options = ("--time", "1 d", "--depth", "6", "--depth", "9")
    _, table, _ = formula("zheng", *options, stope="height = 30\nwidth = 4", rest=SLURRY)
    assert table["pore_pressure_kPa"] == approx([33.399, 26.473], abs=5e-4)
    assert table["sigma_v_eff_kPa"] == approx([73.746, 122.535], abs=5e-4)


@pytest.mark.parametrize("name", FORMULAS)
def test_every_formula_is_reachable(formula, capsys, name):
    rest = SLURRY if "draining" in FORMULAS[name].requires else SAND
    status, table, _ = formula(name, stope="height = 40\nwidth = 10\nlength = 20", rest=rest)
    assert status == 0
    assert list(table)[:3] == ["depth_m", "sigma_v_kPa", "sigma_h_kPa"]
    assert 0 < table["sigma_v_kPa"][-1] <= 800
    assert main(["formula", name]) == 0
    assert FORMULAS[name].source in capsys.readouterr().out


def test_help_lists_the_registry(capsys):
    assert main(["formula", "--help"]) == 0
    out = capsys.readouterr().out
    assert all(entry.title in out for entry in FORMULAS.values())


def test_a_broken_assumption_is_a_warning(formula):
    status, _, err = formula("marston", "--eta", "0.5", stope="height = 45\nwidth = 6\ndip = 70")
    assert status == 0
    assert "assumes vertical walls" in err and "--eta is ignored" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["marsten"], 'did you mean "marston"'),
        (["marston", "--depth", "61"], "at most the height of the fill, 60 m"),
        (["marston", "--depth", "-1"], "at least 0"),
        (["marston", "--depth", "nan"], "--depth"),
        (["marston", "--depth", "3 kPa"], "not a unit of length"),
        (["marston", "--k", "0"], "above 0"),
        (["marston", "--k", "nan"], "k must be"),
        (["marston", "--set", "layers=3"], "takes no layers"),
        (["marston", "--set", "width"], "INPUT=VALUE"),
        (["marston", "--time", "1 h"], "no time in it"),
        (["el-kamash", "--eta", "1.5"], "at most 1"),
        (["belem"], "stope.length"),
        (["zheng"], "no [drainage]"),
    ],
)
def test_bad_input(formula, arguments, cause):
    status, table, err = formula(*arguments)
    assert (status, table) == (2, {})
    assert cause in err


@pytest.mark.parametrize(("time", "cause"), [("12", "needs its unit"), ("6 d", "ends at 120 h")])
def test_bad_time(formula, time, cause):
    status, _, err = formula("zheng", "--time", time, rest=SLURRY)
    assert status == 2 and cause in err


@pytest.mark.parametrize(
    ("text", "depths", "warned"),
    [
        ("10,20", [10, 20], True),
        ("10, 20", [10, 20], False),
        ("10,20,32.5", [10, 20, 32.5], False),
        ("2.5;5", [2.5, 5], False),
        ("10, 20 ft", [3.048, 6.096], False),
        ("1 m,50 cm", [1, 0.5], False),
    ],
)
def test_a_list_of_depths(formula, text, depths, warned):
    status, table, err = formula("marston", "--depth", text)
    assert (status, table["depth_m"], "two depths" in err) == (0, approx(depths), warned)


@pytest.mark.parametrize(
    "arguments",
    [
        ["marston", "--depth", "1,500"],
        ["marston", "--depth", "10,05"],
        ["marston", "--k", "1,2"],
        ["el-kamash", "--eta", "0.3,0.5"],
        ["zheng", "--time", "10,20 h"],
        ["ting-layers", "--set", "width=10,20"],
        ["ting-layers", "--set", "width=10", "--set", "width=20"],
    ],
)
def test_two_numbers_are_never_read_as_one(formula, arguments):
    status, table, err = formula(*arguments, rest=SLURRY if "zheng" in arguments else SAND)
    assert (status, table) == (2, {}) and arguments[1] in err


def test_a_slip_in_the_case_is_warned_of_once(formula):
    assert formula("marston", "--depth", "10", stope="height = 600\nwidth = 10")[2].count("stope.height") == 1
