import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import load_case
from stopesim.sim import NoEquilibrium, simulate
from stopesim.sim.stope.contacts import interface_stiffness

DEPTHS = [11.25, 22.5, 33.75, 40]
MEAN = "sigma_v_mean_kPa"
WEIGHT = 17.658

# Computed with Kratos GeoMechanics 10.4.4 on the same mesh and lifts.
KRATOS = {
    90: {
        "sigma_v_centre_kPa": [158.3, 229.5, 262.1, 267.1],
        MEAN: [133.5, 194.6, 221.4, 228.8],
        "sigma_h_centre_kPa": [53.1, 76.6, 87.5, 93.1],
    },
    70: {
        "sigma_v_centre_kPa": [139.9, 196.6, 220.9, 225.2],
        MEAN: [118.7, 167.8, 189.0, 193.1],
        "sigma_h_centre_kPa": [56.7, 80.4, 92.3, 95.0],
    },
}


@pytest.mark.parametrize("dip", KRATOS)
def test_bonded_walls_match_kratos(run, at, dip):
    result = run("benchmark", {"stope.dip": dip, "walls.contact": "bonded", "filling.lifts": 10})
    for column, expected in KRATOS[dip].items():
        assert at(result, column, DEPTHS) == pytest.approx(expected, rel=0.02)
    assert any("cell size" in warning for warning in result.warnings)


@pytest.mark.parametrize(("dip", "independent"), [(90, [259, 321]), (70, [225, 275])])
def test_sliding_walls_match_an_independent_code_on_any_mesh(run, at, dip, independent):
    result, finer = (
        run("benchmark", {"stope.dip": dip}),
        run("benchmark", {"stope.dip": dip, "mesh.size": 0.25}),
    )
    assert at(result, MEAN, DEPTHS[1:3]) == pytest.approx(independent, rel=0.02)
    assert at(finer, MEAN, DEPTHS) == pytest.approx(at(result, MEAN, DEPTHS), rel=0.015)
    assert result.load_balance_error < 1e-3
    assert result.residual <= 1e-3
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("dip", "hangingwall", "footwall"), [(90, 20, 20), (70, 20, 20), (75, 15, 25), (65, 25, 15)]
)
def test_deep_wall_stresses_meet_the_limits_of_statics(run, at, dip, hangingwall, footwall):
    walls = {"walls.hangingwall.friction_angle": hangingwall, "walls.footwall.friction_angle": footwall}
    result = run(
        "benchmark", {"stope.dip": dip, "stope.height": 240, "filling.lifts": 80, "mesh.size": 0.75, **walls}
    )
    sine, cosine = math.sin(math.radians(dip)), math.cos(math.radians(dip))
    upper, lower = math.tan(math.radians(hangingwall)), math.tan(math.radians(footwall))
    scale = WEIGHT * 6 * sine / (upper + lower)
    deep = np.linspace(170, 200, 41)  # statics fixes the mean over whole lifts, not each row beside a joint
    means = [at(result, f"{wall}_normal_kPa", deep).mean() for wall in ("footwall", "hangingwall")]
    assert means == pytest.approx(
        [scale * (sine + upper * cosine), scale * (sine - lower * cosine)], rel=0.01
    )


@pytest.mark.parametrize("surcharge", [0, 50])
def test_smooth_vertical_walls_give_the_overburden(run, surcharge):
    result = run("benchmark", {"stope.dip": 90, "walls.friction_angle": 0, "filling.surcharge": surcharge})
    overburden = surcharge + WEIGHT * result.profiles["depth_m"]
    assert result.profiles[MEAN] == pytest.approx(overburden, rel=1e-4)
    assert result.profiles["sigma_v_centre_kPa"] == pytest.approx(overburden, rel=1e-3)
    assert result.profiles["sigma_h_centre_kPa"] == pytest.approx(overburden / 3, rel=1e-3)
    assert result.profiles["footwall_sliding"].all()
    assert result.footwall_to_hangingwall_shear is None


@pytest.mark.parametrize(
    "changes", [{}, {"stope.dip": 90}, {"walls.friction_angle": 30}, {"fill.cohesion": 10}]
)
def test_results_do_not_hang_on_stiffness_or_tolerance(run, at, changes):
    default = run("benchmark", changes)
    normal, shear = interface_stiffness(default.case, default.case.fill)
    stiffer = {"walls.normal_stiffness": 10 * normal, "walls.shear_stiffness": 10 * shear}
    for setting in (stiffer, {"solver.tolerance": 1e-4}):
        result = run("benchmark", changes | setting)
        assert at(result, MEAN, DEPTHS) == pytest.approx(at(default, MEAN, DEPTHS), rel=0.01)


def test_mirrored_walls_swap_their_loads(run):
    one = run("benchmark", {"stope.hangingwall_dip": 85, "stope.footwall_dip": 75, "filling.lifts": 9})
    other = run("benchmark", {"stope.hangingwall_dip": 105, "stope.footwall_dip": 95, "filling.lifts": 9})
    assert one.history["footwall_load_kN"] == pytest.approx(other.history["hangingwall_load_kN"], rel=2e-3)
    area = 45 * (6 + 22.5 * (math.tan(math.radians(15)) - math.tan(math.radians(5))))
    assert one.history["weight_kN"][-1] == pytest.approx(WEIGHT * area)


@settings(max_examples=10)
@given(st.floats(-2, 2), st.floats(-1, 2))
def test_stress_scales_with_size_and_not_with_modulus(run, size, modulus):
    size, modulus = 10**size, 10**modulus
    small = {"filling.lifts": 5, "mesh.size": 1.5}
    scaled = {"stope.width": 6 * size, "stope.height": 45 * size, "mesh.size": 1.5 * size}
    result = run("benchmark", small | scaled | {"fill.youngs_modulus": 3e5 * modulus})
    assert result.profiles[MEAN] / size == pytest.approx(run("benchmark", small).profiles[MEAN], rel=2e-3)


def test_an_open_wall_carries_nothing_despite_its_adhesion(run):
    soft = {"fill.youngs_modulus": 2000, "fill.cohesion": 60, "fill.tensile_strength": 30}
    profiles = run("benchmark", soft | {"stope.dip": 55, "filling.lifts": 15}).profiles
    opened = profiles["hangingwall_open"] == 1
    assert opened.any()
    assert not profiles["hangingwall_normal_kPa"][opened].any()
    assert profiles["hangingwall_shear_kPa"][opened] == pytest.approx(0, abs=1e-12)


def test_no_equilibrium_names_the_lift_and_keeps_only_what_converged():
    pours = [{"height": 10, "lifts": 2, "fill": {"model": "elastic"}}, {"height": 35, "lifts": 2}]
    changes = {"filling.lifts": None, "pours": pours, "walls.contact": "bonded", "solver.max_iterations": 3}
    with pytest.raises(NoEquilibrium, match="lift 3") as caught:
        simulate(load_case("benchmark").replace(changes))
    result = pickle.loads(pickle.dumps(caught.value)).result
    assert not result.converged
    assert result.history["fill_height_m"].tolist() == [5, 10]
    assert [snapshot.label for snapshot in result.snapshots] == ["lift 1", "lift 2"]
    assert result.profiles["y_m"].max() < 10


def test_a_mesh_too_wide_for_the_band_gives_the_overburden_far_from_its_walls(run):
    result = run("benchmark", {"stope.width": 80, "stope.height": 4, "filling.lifts": 2, "mesh.size": 1})
    assert result.profiles["sigma_v_centre_kPa"] == pytest.approx(
        WEIGHT * result.profiles["depth_m"], rel=2e-3
    )
