"""A seeded few of the random stopes of benchmarks/robustness.py, and cases known to be hard."""

import runpy
from pathlib import Path

import pytest

from stopesim.cases.tables import Solver
from stopesim.sim import simulate

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(BENCHMARKS)
    SEEDED = runpy.run_path(str(BENCHMARKS / "random_cases.py"))
POPULATIONS, random_case = SEEDED["POPULATIONS"], SEEDED["random_case"]


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5, 6, 9, 10, 16, 17, 20, 22, 26, 108, 286])
def test_random_stopes_reach_equilibrium(seed):
    result = simulate(random_case(seed), keep_fields=False)
    assert result.residual <= 1e-3
    assert result.load_balance_error < 1e-3
    assert (result.water_balance_error or 0) < 1e-3


@pytest.mark.parametrize("name", [name for name in POPULATIONS if name != "wide"])
def test_a_population_keeps_the_default_lifts_and_settings(name):
    for case in map(POPULATIONS[name], range(40)):
        assert case.solver == Solver()
        assert case.steady_pour or name in ("plane", "rough", "slurry", "pond")
        assert case.mesh.size is None or name == "everything"


# Sand with a steep retention curve in coarse cells, and curing paste that peels from its hangingwall.
HARD = [("everything", 876), ("retention", 204)]


@pytest.mark.parametrize(("population", "seed"), [*(("everything", seed) for seed in range(12)), *HARD])
def test_stopes_of_any_kind_reach_equilibrium(population, seed):
    result = simulate(POPULATIONS[population](seed), keep_fields=False)
    assert result.load_balance_error < 1e-3
    assert (result.water_balance_error or 0) < 1e-3


def test_the_fill_falls_through_the_birth_of_a_shear_band(run):
    stiffness = {"walls.normal_stiffness": 1e5, "walls.shear_stiffness": 1e5, "solver.max_iterations": 3000}
    result = run("ting-lab", stiffness)
    assert result.load_balance_error < 1e-3
    assert abs(result.snapshots[-1].displacement).max() < 0.01 * 0.7


@pytest.mark.parametrize("stiffness", [1e7, 1e10])
def test_very_stiff_rough_walls_still_slide(run, stiffness):
    walls = {"walls.normal_stiffness": stiffness, "walls.shear_stiffness": stiffness}
    result = run("ting-stope", walls | {"stope.dip": 90})
    assert result.profiles["footwall_sliding"].mean() > 0.9
    assert result.footwall_to_hangingwall_shear == pytest.approx(1, abs=0.005)


def test_loose_fill_under_a_flat_rough_hangingwall_comes_to_rest(run):
    fill = {"fill.unit_weight": 18, "fill.poisson_ratio": 0.1657897, "fill.friction_angle": 37.95297}
    stope = {
        "stope.dip": 50,
        "stope.height": 40.934004 / 10,
        "filling.lifts": 4,
        "solver.max_iterations": 5000,
    }
    result = run("benchmark", fill | stope | {"walls.friction_angle": None})
    assert result.load_balance_error < 1e-3
    assert abs(result.snapshots[-1].displacement).max() < 0.002


def test_adhesion_does_not_hang_on_the_thickness_of_the_lifts(run, at):
    cohesive = {"stope.dip": 55, "fill.cohesion": 60}
    thick, thin = (run("benchmark", cohesive | {"filling.lifts": lifts}) for lifts in (45, 90))
    assert at(thin, "sigma_v_mean_kPa", 22.5) == pytest.approx(at(thick, "sigma_v_mean_kPa", 22.5), rel=0.05)
