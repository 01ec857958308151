"""Fits to logs: one-sided limits, logged heights, gauges along strike, and curing."""

import tomllib

import numpy as np
import pytest

from stopesim.analytical import gibson_pore_pressure, marston, zheng
from stopesim.cases import Case, InputError
from stopesim.sim import simulate
from stopesim.validation import calibrate, load_measurements
from stopesim.validation.fit.points import locate
from stopesim.validation.fit.targets import SimulationTarget

DRY = Case(
    **tomllib.loads("""
stope = { height = 12, width = 4 }
fill = { unit_weight = 20, youngs_modulus = "5 MPa", poisson_ratio = 0.3, friction_angle = 30 }
walls = { friction_angle = 20 }
filling = { rate = "0.5 m/h" }
mesh = { size = 2 }
""")
)
WET = DRY.replace({"fill.consolidation_coefficient": "4 m2/h", "drainage": {}})
SEALED = WET.replace({"drainage.base": "impervious"})
CURING = {"ages": ["6 h", "24 h"], "youngs_modulus": ["10 MPa", "50 MPa"], "water_consumed": [0.0005, 0.002]}
PASTE = SEALED.replace({"fill.consolidation_coefficient": "0.05 m2/h", "fill.curing": CURING})
TIME = np.linspace(4, 24, 6)


def values(found):
    return {name: estimate.value for name, estimate in found.estimates.items()}


def test_noisy_undrained_records_give_an_upper_limit():
    random, open_below = np.random.default_rng(0), 0
    for _ in range(20):
        pressure = 20 * (TIME[1:] / 2 - 2) + random.normal(0, 2, 5)
        cv = calibrate(SEALED, {"time (h)": TIME[1:], "u (kPa)": pressure}, elevation=2).estimates["cv"]
        assert cv.high < 1
        open_below += cv.low is None
    assert open_below >= 16


def test_drained_records_give_a_lower_limit():
    pressure = 9.81 * TIME / 2 + [0.3, -0.4, 0.1, -0.2, 0.2, -0.3]
    found = calibrate(SEALED, {"time (h)": TIME, "u (kPa)": pressure}, elevation=0)
    assert found.estimates["cv"].high is None and found.estimates["cv"].low > 100
    assert "cv (m²/h)   95% interval: above" in repr(found) and "<table" in found._repr_html_()


def test_by_default_stress_and_pore_pressure_give_k_and_cv():
    slurry = {
        "width": 4,
        "unit_weight": 20,
        "friction_angle": 30,
        "wall_friction_angle": 20,
        "filling_rate": 0.5,
    }
    true = zheng(depth=TIME / 2 - 1, height=TIME / 2, consolidation_coefficient=1.5, k=0.6, **slurry)
    table = {"time (h)": TIME, "sigma_v (kPa)": true.sigma_v, "u (kPa)": true.extra["pore_pressure"]}
    assert values(calibrate(WET, table, elevation=1)) == pytest.approx({"k": 0.6, "cv": 1.5}, rel=1e-4)


def test_a_log_that_begins_with_an_empty_stope_and_misses_some_heights():
    time = np.arange(0.0, 53, 4)
    level = np.maximum(time - 4, 0) / 4
    slurry = {"unit_weight": 20, "filling_rate": 0.25, "consolidation_coefficient": 0.7, "base": "impervious"}
    pressure = gibson_pore_pressure(depth=level, height=np.maximum(level, 1e-6), **slurry)
    logged = np.where(time % 12 == 8, np.nan, level)
    found = calibrate(SEALED, {"time (h)": time, "fill height (m)": logged, "u (kPa)": pressure}, elevation=0)
    assert values(found) == pytest.approx({"cv": 0.7}, rel=1e-4)
    assert "leaves the floor at 4 h" in " ".join(found.notes)


def test_the_simulation_follows_the_logged_heights_through_a_pause():
    """Between smooth walls, the total vertical stress on the floor is the weight of the fill."""
    case = WET.replace({"walls.friction_angle": 0, "fill.model": "elastic"})
    level = np.array([4.0, 4, 8, 12])
    table = {"time (h)": [2, 30, 40, 44], "fill height (m)": level, "floor_stress (kPa)": 20 * level}
    points = locate(case, measured := load_measurements(table))[0]
    assert SimulationTarget(case, points).values({}, points) == pytest.approx(20 * level, abs=0.5)
    assert not measured.warnings  # a gauge that is still in a pause is not an uncovered one


def test_a_stray_value_is_named_and_a_long_log_is_thinned():
    depth = np.linspace(0.1, 12, 3000)
    stress = marston(
        depth=depth, width=4, unit_weight=20, friction_angle=30, wall_friction_angle=20, k=0.5
    ).sigma_v
    stress[-1] = 555
    table = {"depth (m)": depth, "sigma_v (kPa)": stress}
    found = calibrate(DRY, table)
    assert (found.points, len(found.predicted)) == (1000, 3000)
    assert "thinned to 1,000" in found.notes[0] and "Line 3000, at 555 kPa" in found.notes[1]
    with pytest.warns(UserWarning, match="555.* missing"):
        assert values(calibrate(DRY, load_measurements(table, missing=555))) == pytest.approx({"k": 0.5})


def test_instruments_that_share_a_column_must_be_told_apart():
    table = {"time (h)": np.repeat(TIME, 2), "u (kPa)": np.arange(12.0) + 1}
    with pytest.raises(InputError, match="several values for each time"):
        calibrate(WET, table, elevation=1)
    with pytest.raises(InputError, match='nothing says where "u A", "u B" lay'):
        calibrate(WET, table | {"name": list("AB" * 6)})


def test_gauges_along_strike_are_read_at_their_own_z():
    probes = [{"name": "P1", "y": 3, "z": 0}, {"name": "P2", "y": 3, "z": 3.5}]
    case = DRY.replace({"stope.shape": "rectangular", "stope.length": 8, "probes": probes, "mesh.size": 1})
    true = simulate(case).probe(y=3, z=[0, 3.5]).sigma_v
    assert true[1] < 0.97 * true[0]
    for table in (
        {"time (h)": [24], "sigma_v P1 (kPa)": [1], "sigma_v P2 (kPa)": [1]},
        {"y (m)": [3, 3], "along strike (m)": [0, 3.5], "sigma_v (kPa)": [1, 1]},
        {"time (h)": [24, 24], "elevation (m)": [3, 3], "z (m)": [0, 3.5], "sigma_v (kPa)": [1, 1]},
    ):
        points = locate(case, load_measurements(table))[0]
        assert SimulationTarget(case, points).values({}, points) == pytest.approx(true, rel=1e-3)


def test_known_curing_factors_are_recovered():
    time = np.linspace(6, 36, 11)
    truth = {"fill.curing.rate_factor": 1.8, "fill.curing.water_factor": 0.6, "filling.rest": "12 h"}
    pressure = simulate(PASTE.replace(truth)).probe(y=3, time=time).pore_pressure
    table = {"time (h)": time, "u (kPa)": pressure}
    found = calibrate(PASTE, table, fit="fill.curing.rate_factor,water_factor", elevation=3)
    assert found.model == "simulation"
    assert values(found) == pytest.approx({"rate_factor": 1.8, "water_factor": 0.6}, rel=0.02)


def test_a_formula_owns_to_what_it_leaves_out():
    table = {"time (h)": TIME, "u (kPa)": 7 * TIME}
    draining = SEALED.replace({"fill.porosity": 0.4, "fill.retention": {"air_entry": 20, "n": 2}})
    for case, assumption in ((PASTE, "fill that does not cure"), (draining, "no falling water table")):
        with pytest.raises(InputError, match=f"all assume {assumption}.*simulation"):
            calibrate(case, table)
        assert (
            f"outside its assumptions: it assumes {assumption}" in calibrate(case, table, "gibson").notes[0]
        )
    with pytest.raises(InputError, match="no formula can fit the factors of a curing table"):
        calibrate(PASTE, table, "gibson", "rate_factor")
    with pytest.raises(InputError, match=r"the case has no \[fill.curing\]"):
        calibrate(WET, table, fit="rate_factor")
