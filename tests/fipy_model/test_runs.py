"""The FiPy model as a user meets it, and beside the fast engine."""

import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim import Case, load_case, simulate
from stopesim.cases import InputError
from stopesim.cli import main
from stopesim.sim import NoEquilibrium, load_result
from stopesim.sim.results.zigzag import ZIGZAG_LIMIT, zigzag
from stopesim.validation import cross_check, load_study, run_sweep

SAND = Case(
    stope={"height": 8, "width": 4, "dip": 75},
    fill={"unit_weight": 20, "youngs_modulus": "20 MPa", "poisson_ratio": 0.25, "friction_angle": 32},
    walls={"friction_angle": 20},
    mesh={"size": 0.5},
)
FIPY = SAND.replace({"solver.engine": "fipy"})
WET = {
    "filling.rate": "0.5 m/h",
    "fill.consolidation_coefficient": "0.5 m2/h",
    "drainage": {"base": "pervious"},
}
TAPERING = {"height": 8, "width": 4, "hangingwall_dip": 75, "footwall_dip": 82}
BARRICADE = {"height": 2, "drainage": "draining", "hydraulic_conductivity": "1e-7 m/s", "thickness": 0.3}
CURING = {"ages": ["1 d"], "youngs_modulus": ["60 MPa"], "cohesion": [8], "water_consumed": [0.0005]}
FEATURES = {
    "tapering, on a smooth floor": {"stope": TAPERING, "floor.contact": "smooth"},
    "lifts and a surcharge": {"filling.lifts": 8, "filling.surcharge": 50},
    "thin cells at the walls": WET | {"mesh.grading": "walls"},
    "dilating": {"fill.dilation_angle": 10, "walls.dilation_angle": 2},
    "pours and a rest": WET
    | {"pours": [{"height": 2, "rest": "5 h"}, {"height": 6, "fill": {"unit_weight": 17}}]},
    "pervious walls under groundwater": WET | {"drainage": {"footwall": "pervious", "water_level": 5}},
    "an open surface and a barricade": WET | {"drainage": {"surface": "open"}, "barricade": BARRICADE},
    "curing, with probes": WET
    | {"fill.curing": CURING, "fill.porosity": 0.4, "probes": [{"name": "a", "y": 2}]},
}


@pytest.mark.parametrize("changes", FEATURES.values(), ids=FEATURES)
def test_the_engines_give_the_same_tables(changes):
    both = cross_check(simulate(SAND.replace(changes)))
    fast, fipy = both.fast, both.fipy
    assert (list(fipy.profiles), list(fipy.history)) == (list(fast.profiles), list(fast.history))
    assert max(fipy.load_balance_error, fipy.water_balance_error or 0) < 1e-3
    assert both.gaps["sigma_v_mean_kPa"] < 0.02
    assert both.gaps["sigma_h_centre_kPa"] < 0.03 and both.gaps["pore_pressure_mean_kPa"] < 0.03
    for name in fast.history.keys() & {"time_h", "weight_kN", "water_consumed_m3", "probe_a_sigma_v_kPa"}:
        assert fipy.history[name][-1] == pytest.approx(fast.history[name][-1], rel=0.02), name
    for name in fast.history.keys() & {"water_drained_m3", "barricade_drained_m3", "barricade_force_kN"}:
        assert fipy.history[name][-1] == pytest.approx(fast.history[name][-1], rel=0.1), name


def test_the_engines_give_the_same_fields():
    fast, fipy = simulate(SAND), simulate(FIPY)
    np.testing.assert_array_equal(fipy.grid.cells, fast.grid.cells)
    np.testing.assert_allclose(fipy.grid.points, fast.grid.points)
    assert [each.label for each in fipy.snapshots] == [each.label for each in fast.snapshots]
    for name in ("stress_eff", "displacement"):
        first, second = (getattr(run.snapshots[-1], name) for run in (fast, fipy))
        assert np.linalg.norm(second - first) < 0.1 * np.linalg.norm(first), name


@settings(max_examples=4)
@given(st.floats(55, 90), st.floats(0.1, 10), st.floats(10, 24))
def test_dry_sand_scales_with_its_size_and_carries_its_weight(dip, scale, friction):
    small = FIPY.replace({"stope.dip": dip, "walls.friction_angle": friction, "mesh.size": 1})
    large = small.replace({"stope.height": 8 * scale, "stope.width": 4 * scale, "mesh.size": scale})
    first, second = (simulate(case, keep_fields=False) for case in (small, large))
    assert second.base_vertical_stress == pytest.approx(scale * first.base_vertical_stress, rel=2e-3)
    assert second.history["weight_kN"][-1] == pytest.approx(20 * 32 * scale**2)
    assert second.load_balance_error < 1e-3


def test_sealed_slurry_that_lands_at_once_stands_as_a_heavy_liquid():
    tight = {"fill.consolidation_coefficient": "1e-9 m2/h", "drainage.base": "impervious", "filling.lifts": 2}
    found = simulate(FIPY.replace(WET | {"mesh.size": 1}).replace(tight)).profiles
    for name in ("pore_pressure_mean_kPa", "sigma_h_mean_kPa", "hangingwall_normal_kPa"):
        np.testing.assert_allclose(found[name], 20 * found["depth_m"], atol=0.2)


@pytest.mark.parametrize(
    ("name", "changes", "key"),
    [
        ("silo", {}, "stope.shape"),
        ("rectangular", {}, "stope.shape"),
        ("surveyed", {}, "outlines"),
        ("ting-rock", {}, "rock"),
        ("closure", {}, "closure"),
        ("hydraulic-fill", {}, "fill.retention"),
        ("benchmark", {"barricade": {"height": 4, "setback": 3}}, "barricade.setback"),
        ("benchmark", {"walls.footwall.shear_stiffness": 1e5}, "walls.footwall.shear_stiffness"),
    ],
)
def test_what_it_does_not_take_is_refused_by_name(name, changes, key):
    with pytest.raises(InputError, match="FiPy model does not take") as refusal:
        load_case(name).replace(changes | {"solver.engine": "fipy"})
    assert key in str(refusal.value)


@pytest.mark.parametrize("changes", [{}, WET], ids=["dry", "draining"])
def test_a_step_out_of_equilibrium_is_not_reported(changes):
    with pytest.raises(NoEquilibrium, match="lift 1") as failure:
        simulate(FIPY.replace(changes | {"solver.max_iterations": 1}))
    result = failure.value.result
    assert not result.converged and not len(result.history["stage"]) and not len(result.profiles["y_m"])


@pytest.mark.parametrize(("engine", "absent"), [("fipy", "numba"), ("fast", "fipy")])
def test_neither_engine_loads_the_others_library(engine, absent):
    case = SAND.replace(WET | {"solver.engine": engine, "mesh.size": 2}).to_dict()
    code = f"import sys, stopesim as s; s.simulate(s.Case(**{case})); sys.exit({absent!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_compiled_fast_engine_is_not_said_to_be_compiling(tmp_path):
    simulate(SAND)
    run = [sys.executable, "-m", "stopesim", "run", "benchmark", "--no-report", "--out", tmp_path]
    assert subprocess.run(run, capture_output=True, text=True, check=True).stderr == ""


def command(folder, case, *flags):
    case.to_toml(folder / "case.toml")
    return main(["run", str(folder / "case.toml"), "--out", str(folder / "out"), *flags])


def test_a_cross_check_reaches_the_terminal_the_summary_and_the_page(tmp_path, capsys):
    assert command(tmp_path, SAND, "--engine", "fipy", "--cross-check") == 0
    out = tmp_path / "out"
    summary, saved = json.loads((out / "summary.json").read_text("utf-8")), load_result(out)
    assert saved.case == FIPY and saved.snapshots and list(summary["cross_check"]) == list(saved.profiles)
    fast, fipy = (run.profiles["sigma_v_mean_kPa"] for run in (simulate(SAND), saved))
    gap = np.linalg.norm(fipy - fast) / np.linalg.norm(fast)
    assert summary["cross_check"]["sigma_v_mean_kPa"] == pytest.approx(gap, rel=1e-2)
    assert summary["cross_check"]["pore_pressure_mean_kPa"] == 0
    assert "FiPy model (kPa)" in capsys.readouterr().out
    assert "<h2>Cross-check</h2>" in (out / "report.html").read_text("utf-8")
    assert command(tmp_path, SAND, "--no-report") == 0
    assert not (out / "figures/cross-check.png").exists()


@pytest.mark.parametrize("flags", [["--cross-check"], ["--engine", "fipy"]])
def test_the_command_refuses_before_any_work(tmp_path, capsys, flags):
    assert command(tmp_path, load_case("silo"), *flags) == 2
    assert "case.toml: stope.shape" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_a_run_is_kept_when_the_other_engine_stalls(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(
        "stopesim.sim.fipy_model.skeleton.Skeleton.correction", lambda self, *_: np.nan * self.mesh.points
    )
    assert command(tmp_path, SAND, "--cross-check", "--no-report") == 1
    summary = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))
    assert summary["converged"] and "cross_check" not in summary
    assert "no cross-check" in capsys.readouterr().err


def test_a_sweep_can_vary_the_engine(tmp_path):
    SAND.to_toml(tmp_path / "case.toml")
    (tmp_path / "study.toml").write_text('base = "case.toml"\n[grid]\n"solver.engine" = ["fast", "fipy"]\n')
    table = run_sweep(load_study(tmp_path / "study.toml"), tmp_path / "out", jobs=1, report=False).table
    fast, fipy = table["base_vertical_stress_kPa"]
    assert fipy != fast and fipy == pytest.approx(fast, rel=0.02)


# Where one engine's walls are held to the other's.


def test_the_foot_of_a_wall_does_not_bear_the_floors_shear():
    both = cross_check(simulate(SAND.replace({"stope.dip": 90})))
    fast, fipy = (run.profiles["footwall_normal_kPa"][-2:].mean() for run in (both.fast, both.fipy))
    assert fast == pytest.approx(fipy, rel=0.03)


def test_a_joint_between_lifts_leaves_no_spike_on_a_wall_that_the_fill_has_left():
    cemented = {
        "stope": {"height": 24, "width": 4},
        "fill.cohesion": 20,
        "walls.adhesion": 0,
        "filling.lifts": 12,
    }
    both = cross_check(simulate(SAND.replace(cemented)))
    assert zigzag(both.fast) < ZIGZAG_LIMIT and both.wall_gap < 0.03


def test_a_steady_pour_of_quickly_curing_paste_leaves_no_spike():
    curing = {"ages": ["6 h", "3 d"], "youngs_modulus": ["76 MPa", "500 MPa"], "cohesion": [15, 95]}
    paste = {
        "fill.youngs_modulus": 1300,
        "fill.cohesion": 0.2,
        "fill.curing": curing,
        "filling.rate": "0.26 m/h",
    }
    both = cross_check(simulate(SAND.replace(paste | {"stope": {"height": 29, "width": 25}, "mesh.size": 1})))
    fast, fipy = (run.profiles["footwall_normal_kPa"] for run in (both.fast, both.fipy))
    assert np.abs(np.diff(fast, 2)[:-2]).max() < 0.1 * fipy.max()


def test_a_growing_row_of_soft_cemented_fill_keeps_its_hold_on_the_wall():
    stope = {"height": 28, "width": 8.6, "dip": 84}
    fill = {
        "unit_weight": 22,
        "youngs_modulus": "11 MPa",
        "poisson_ratio": 0.18,
        "friction_angle": 30,
        "cohesion": 54,
    }
    both = cross_check(
        simulate(Case(stope=stope, fill=fill, walls={"friction_angle": 14}, mesh={"size": 0.7}))
    )
    for run in (both.fast, both.fipy):
        assert run.profiles["hangingwall_shear_kPa"][3:-3].min() > 0
