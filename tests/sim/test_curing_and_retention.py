"""What a case says of curing, retention and drains reaches the model, and comes back in the results."""

import numpy as np
import pytest

from stopesim.cases import Case
from stopesim.cases.tables import Drainage
from stopesim.sim import simulate
from stopesim.sim.results.water_table import water_table

COLUMN = Case(
    stope={"height": 4, "width": 1},
    fill={
        "unit_weight": 20,
        "youngs_modulus": "50 MPa",
        "poisson_ratio": 0.25,
        "friction_angle": 35,
        "hydraulic_conductivity": "1e-5 m/s",
    },
    walls={"friction_angle": 0, "adhesion": 0},
    filling={"rate": "1 m/h"},
    drainage={},
    mesh={"size": 0.25},
)
DRY = {"drainage": None, "fill.hydraulic_conductivity": None}
CURING = {"ages": ["10 h"], "youngs_modulus": ["150 MPa"], "cohesion": [50]}
SAND = {"fill.porosity": 0.4, "fill.retention": {"air_entry": 20, "n": 2, "residual_saturation": 0.1}}


def saturation(suction):
    return 0.1 + 0.9 / np.sqrt(1 + (np.maximum(suction, 0) / 20) ** 2)


def test_plain_fill_has_no_columns_that_do_not_apply():
    result = simulate(COLUMN)
    assert not {"water_consumed_m3", "water_stored_m3", "water_table_m", "drive_load_kN"} & set(
        result.history
    )
    assert not {"age_mean_h", "saturation_mean", "front_normal_kPa"} & set(result.profiles)
    assert result.snapshots[-1].extras == {}


def test_dry_fill_cures_row_by_row():
    result = simulate(COLUMN.replace({**DRY, "fill.curing": CURING, "filling.rest": "20 h"}))
    profiles = result.profiles
    assert profiles["age_mean_h"] == pytest.approx(profiles["depth_m"], abs=0.13)  # half a row
    assert profiles["youngs_modulus_mean_kPa"] == pytest.approx(50e3 + 10e3 * profiles["age_mean_h"])
    assert profiles["cohesion_mean_kPa"] == pytest.approx(5 * profiles["age_mean_h"])
    assert result.final_profiles["cohesion_mean_kPa"] == pytest.approx(50)
    assert result.snapshots[-1].extras["youngs_modulus_kPa"] == pytest.approx(150e3)


def test_adhesion_cures_with_the_fill_unless_it_is_given():
    held, smooth = (
        simulate(COLUMN.replace({**DRY, "fill.curing": CURING, "walls.adhesion": adhesion}))
        for adhesion in (None, 0)
    )
    assert smooth.base_vertical_stress == pytest.approx(80, rel=1e-3)
    assert held.base_vertical_stress < 40


def test_each_pour_has_its_own_curing():
    pours = [{"height": 2, "fill": {"curing": CURING}}, {"height": 2}]
    result = simulate(COLUMN.replace({**DRY, "pours": pours, "filling.rest": "20 h"}))
    assert result.final_profiles["cohesion_mean_kPa"] == pytest.approx(50 * (result.profiles["y_m"] < 2))


def test_the_waters_account_closes():
    paste = {"fill.hydraulic_conductivity": "1e-8 m/s", "fill.porosity": 0.4, "filling.rest": "12 h"}
    result = simulate(COLUMN.replace({**paste, "fill.curing": {**CURING, "water_consumed": [0.0002]}}))
    history = result.history
    assert history["water_consumed_m3"][-1] == pytest.approx(0.0002 * 4)
    assert np.abs(history["water_stored_m3"]).max() > 0
    assert result.water_balance_error < 1e-3


@pytest.fixture(scope="module")
def drained():
    return simulate(COLUMN.replace({**SAND, "drainage.water_level": 1.1, "filling.rest": "1000 d"}))


def test_the_water_table_falls_to_the_groundwater(drained):
    history, profiles = drained.history, drained.final_profiles
    assert history["water_table_m"][-1] == pytest.approx(1.1, abs=0.01)
    assert history["water_table_m"][history["time_h"] <= 4][-1] > 1.2  # it mounds while the fill rises
    suction = 9.81 * (profiles["y_m"] - 1.1)
    assert profiles["pore_pressure_mean_kPa"] == pytest.approx(-suction, abs=0.15)
    assert profiles["saturation_mean"] == pytest.approx(saturation(suction), abs=0.003)


def test_rows_that_grow_on_drained_sand_give_up_just_the_water_that_they_lack():
    sand = {"fill.retention": {"air_entry": 2, "n": 10}, "fill.hydraulic_conductivity": "1e-3 m/s"}
    result = simulate(COLUMN.replace(SAND | sand))
    history, air = result.history, 0.4 * 0.25 * (1 - result.profiles["saturation_mean"]).sum()
    assert air > 0.4 and history["water_drained_m3"][-1] == pytest.approx(air, rel=2e-3)


@pytest.mark.parametrize("level", [None, 1.1])
def test_gravel_drains_to_the_groundwater_with_hardly_any_suction(level):
    gravel = {"fill.porosity": 0.42, "fill.retention": {"air_entry": "0.2 cmH2O", "n": 2.2}}
    changes = {
        "fill.hydraulic_conductivity": "0.35 cm/s",
        "filling.rest": "30 d",
        "drainage.water_level": level,
    }
    result = simulate(
        COLUMN.replace(gravel | changes | {"stope.height": 30, "stope.width": 8, "mesh.size": 2})
    )
    assert result.history["water_table_m"][-1] == pytest.approx(level or 0, abs=0.01)


@pytest.mark.parametrize(("n", "air_entry", "conductivity"), [(1.05, 10, 2), (1.09, 12, 4.8), (1.2, 8, 86)])
def test_clay_takes_about_the_iterations_of_its_saturated_twin(run, n, air_entry, conductivity):
    soil = {"fill.hydraulic_conductivity": f"{conductivity} cm/d", "mesh.size": 1.5}
    clay = run("hydraulic-fill", soil | {"fill.retention.n": n, "fill.retention.air_entry": air_entry})
    assert clay.water_balance_error < 1e-3
    assert clay.iterations < 3 * run("hydraulic-fill", soil | {"fill.retention": None}).iterations


def test_drained_fill_is_lighter_and_feels_a_share_of_its_suction(drained):
    profiles, history = drained.final_profiles, drained.history
    suction = 9.81 * (profiles["y_m"] - 1.1)
    weights = 0.25 * (20 - 9.81 * 0.4 * (1 - saturation(suction)))
    assert history["weight_kN"][-1] == pytest.approx(weights.sum(), rel=0.002)
    assert profiles["sigma_v_mean_kPa"] == pytest.approx(weights.cumsum() - weights / 2, abs=0.2)
    felt = -suction * (saturation(suction) - 0.1) / 0.9
    assert profiles["sigma_v_mean_kPa"] - profiles["sigma_v_eff_mean_kPa"] == pytest.approx(felt, abs=0.2)
    assert profiles["footwall_normal_kPa"][1:-1] == pytest.approx(profiles["sigma_h_mean_kPa"][1:-1], abs=0.2)
    assert set(drained.snapshots[-1].extras) == {"saturation", "bishop_chi"}
    assert drained.probe(y=profiles["y_m"]).sigma_v == pytest.approx(profiles["sigma_v_centre_kPa"])
    assert drained.load_balance_error < 1e-3 and drained.water_balance_error < 1e-3


def test_a_barricade_resists_flow_as_its_own_conductivity_says():
    barricade = {"height": 1, "drainage": "draining", "hydraulic_conductivity": "1e-6 m/s", "thickness": 0.4}
    changes = {"drainage.base": "impervious", "barricade": barricade, "filling.rest": "100 d"}
    history = simulate(COLUMN.replace(changes)).history
    pressure = history["barricade_water_pressure_kPa"][-1]
    assert 0 < pressure < 9.81 * 3.5
    assert history["barricade_outflow_m3_per_h"][-1] == pytest.approx(
        3600e-6 * pressure / 9.81 / 0.4, rel=1e-3
    )


@pytest.mark.parametrize(
    ("heads", "base", "level"),
    [
        ([3.5, 2.5, 1.5, 0.5], "impervious", 4.0),
        ([1.2, 0.2, -0.8, -1.8], "impervious", 1.7),
        ([-0.3, -1.3, -2.3, -3.3], "impervious", 0.2),
        ([-2.0, -3.0, -4.0, -5.0], "impervious", 0.0),
        ([-0.1, -0.1, -0.1, -0.1], "pervious", 0.0),
        ([1e-9, -1e-9, 1e-9, -1e-9], "pervious", 4.0),
        ([0.5, -0.5, -0.2, 0.3], "impervious", 1.0),  # a fresh lift is perched on top
    ],
)
def test_the_water_table_is_the_top_of_the_water_on_the_floor(heads, base, level):
    assert water_table(np.arange(5.0), 9.81 * np.array(heads), Drainage(base=base)) == pytest.approx(level)
