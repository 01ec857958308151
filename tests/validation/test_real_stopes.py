"""Formulas beside stopes that taper, cure or have a barricade."""

import json
import math

import numpy as np
import pytest
from pytest import approx

from stopesim import Case, InputError, compare, load_case, simulate
from stopesim.analytical import marston
from stopesim.cli import main
from stopesim.validation import Study, predict, run_sweep
from stopesim.validation.fit.running import run_fit

FILL = {"unit_weight": 18, "youngs_modulus": 5e4, "poisson_ratio": 0.3, "friction_angle": 33}
SAND = Case(stope={"height": 24, "width": 6}, fill=FILL, walls={"friction_angle": 22}, mesh={"size": 0.75})
SILO = SAND.replace({"stope.shape": "circular"})
RADII = [[1.5, 0], [4, 8], [4, 24]]


@pytest.mark.parametrize(
    ("case", "limit"),
    [
        (SAND.replace({"stope.hangingwall_dip": 85, "stope.footwall_dip": 72}), 0.05),
        (SILO.replace({"stope.footwall_dip": 78}), 0.05),
        (load_case("surveyed"), 0.05),
        (load_case("plug-and-pour").replace({"barricade": None}), 0.05),
        (load_case("paste-plug").replace({"barricade": None, "fill.retention": None}), 0.08),
        (SAND.replace({"fill.cohesion": 150}), 0.15),
    ],
    ids=["tapering", "hopper", "surveyed", "two pours", "paste", "cohesive"],
)
def test_the_growing_slice_meets_the_simulation(case, limit):
    assert compare(simulate(case, keep_fields=False)).formulas["growing-slice"].error < limit


def test_a_changed_input_reaches_every_pour_that_shares_it():
    case = load_case("paste-plug").replace({"walls.friction_angle": 20})
    changed = predict("growing-slice", case, parameters={"friction_angle": 25}, strict=False)
    same = predict("growing-slice", case.replace({"fill.friction_angle": 25}), strict=False)
    own = predict("growing-slice", case, strict=False)
    assert changed.stresses["sigma_h"] != approx(own.stresses["sigma_h"], rel=1e-3)
    assert changed.stresses["sigma_h"] == approx(same.stresses["sigma_h"])


def test_the_barricade_formulas_are_what_a_hand_calculation_gives():
    result = simulate(SAND.replace({"barricade": {"height": 4, "setback": 5}}), keep_fields=False)
    loads, peak = compare(result).barricade, result.history["barricade_pressure_kPa"].max()
    level = marston(
        depth=np.linspace(20, 24, 41), width=6, unit_weight=18, friction_angle=33, wall_friction_angle=22
    )
    assert loads["fluid-head"].pressure == approx(18 * 22) and loads["fluid-head"].error == approx(
        18 * 22 / peak - 1
    )
    assert loads["marston"].pressure == approx(level.sigma_h.mean(), rel=2e-3)
    kept = math.exp(-3 / 7 * math.tan(math.radians(22)) * 5 / 2)
    assert loads["marston-decayed"].pressure == approx(kept * loads["marston"].pressure)
    errors = [round(abs(load.error), 9) for load in loads.values()]
    assert errors == sorted(errors)


def test_a_drive_sheds_none_of_the_water():
    slurry = {
        "fill.consolidation_coefficient": "1e-3 m2/h",
        "filling.rate": "1 m/h",
        "drainage.base": "impervious",
    }
    case = SAND.replace(slurry | {"barricade": {"height": 4, "setback": 8}, "mesh.size": 2})
    loads = compare(simulate(case, keep_fields=False)).barricade
    for name in ("gibson-decayed", "growing-slice-decayed", "fluid-head"):
        assert loads[name].pressure == approx(18 * 22, rel=0.01) and abs(loads[name].error) < 0.02


def test_the_barricade_comes_before_a_few_lines_of_formulas(tmp_path, capsys):
    load_case("paste-plug").replace({"mesh.size": 1.5}).to_toml(tmp_path / "case.toml")
    assert main(["run", str(tmp_path / "case.toml"), "--out", str(tmp_path / "out")]) == 0
    text, page = capsys.readouterr().out, (tmp_path / "out/report.html").read_text("utf-8")
    assert (
        text.index("fluid-head") < text.index("No formula")
        and text[text.index("No formula") :].count("\n") < 18
    )
    assert page.index("fluid-head") < page.index("Stress against depth")
    loads = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["barricade_formulas"]
    assert loads["fluid-head"]["error"] > 1 and loads["growing-slice"]["outside_assumptions"]


def test_a_sweep_counts_how_often_each_is_too_low(tmp_path):
    study = Study(
        base=SAND.replace({"barricade.height": 4}), grid={"barricade.setback": [0, 4]}, k=["active"]
    )
    table = run_sweep(study, tmp_path, formulas=["marston"], jobs=1).table
    assert table["fluid-head.barricade_bias"] == approx(18 * 22 / table["peak_barricade_pressure_kPa"] - 1)
    assert np.isnan(table["marston.active.barricade_decayed_bias"]).tolist() == [True, False]
    entries = json.loads((tmp_path / "summary.json").read_text("utf-8"))["barricade_formulas"]
    assert (entries[0]["formula"], entries[0]["cases"], entries[0]["unsafe_share"]) == ("fluid-head", 2, 0)
    assert "marston-decayed" in (tmp_path / "report.html").read_text("utf-8")


def test_a_hopper_may_be_given_by_its_radius_by_a_file_or_by_both_walls(tmp_path):
    (tmp_path / "wall.csv").write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in RADII))
    both = {
        f"{wall}_outline": [[100 + side * x, y] for x, y in RADII]
        for wall, side in (("hangingwall", -1), ("footwall", 1))
    }
    first, *others = (
        simulate(SILO.replace({"stope": {"shape": "circular", "height": 24, **walls}}), keep_fields=False)
        for walls in ({"footwall_outline": RADII}, {"footwall_outline": str(tmp_path / "wall.csv")}, both)
    )
    assert [other.base_vertical_stress for other in others] == approx(
        [first.base_vertical_stress] * 2, rel=1e-3
    )
    volume = math.pi * (8 / 3 * (1.5**2 + 1.5 * 4 + 4**2) + 16 * 16)
    assert first.history["weight_kN"][-1] == approx(18 * volume)
    poured = first.case.replace({"filling": {"rate": "10 m3/h", "lifts": 1}, "fill.cohesion": 1})
    assert poured.lifts[0].period == approx(volume / 10)


@pytest.mark.parametrize(
    ("stope", "cause"),
    [
        ({"width": 4, "dip": 70}, "takes no dip; for a cone give footwall_dip alone"),
        ({"width": 4, "footwall_dip": 110}, "the walls cross"),
        ({"footwall_outline": [[-2, 0], [-3, 24]]}, "its x is the radius"),
        ({"hangingwall_outline": [[0, 0], [6, 24]], "footwall_outline": [[4, 0], [10, 24]]}, "upright axis"),
    ],
)
def test_a_circular_stope_that_leans_or_closes_is_refused(stope, cause):
    with pytest.raises(InputError, match=cause):
        SAND.replace({"stope": {"shape": "circular", "height": 24, **stope}})


def test_the_growing_slice_follows_a_logged_rise_in_a_fit(tmp_path):
    wet = {"fill.consolidation_coefficient": "2 m2/h", "filling.rate": "1 m/h", "drainage": {}}
    times, heights = np.arange(2.0, 50, 2), np.interp(np.arange(2.0, 50, 2), [0, 8, 48], [0, 16, 24])
    logged = simulate(SAND.replace(wet).with_record(times, heights), keep_fields=False).history
    floor = np.interp(times, logged["time_h"], logged["base_vertical_stress_kPa"])
    header = "time (h),fill_height (m),floor_stress (kPa)"
    np.savetxt(tmp_path / "log.csv", np.c_[times, heights, floor], delimiter=",", header=header, comments="")
    fit = run_fit(SAND.replace(wet), tmp_path / "log.csv", tmp_path / "out", report=False)
    assert fit.values["growing-slice"] == approx(floor, rel=0.05)
