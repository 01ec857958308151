"""The time steps."""

import numpy as np
import pytest

from stopesim.cases import Case
from stopesim.sim import simulate

ENDLESS_REST = Case(
    stope={"height": 20, "width": 6},
    fill={
        "unit_weight": 18,
        "youngs_modulus": "30 MPa",
        "poisson_ratio": 0.2,
        "friction_angle": 30,
        "hydraulic_conductivity": "1e-7 m/s",
    },
    walls={"friction_angle": 20},
    filling={"lifts": 4, "rate": "0.5 m/h", "rest": "1e12 h"},
    mesh={"size": 1.5},
    drainage={"base": "pervious"},
)


@pytest.mark.parametrize(("base", "gradient"), [("pervious", 0), ("impervious", 9.81)])
@pytest.mark.parametrize(
    ("tolerance", "time_tolerance"), [(1e-2, 1e-5), (1e-2, 0.1), (1e-8, 1e-4), (1e-8, 0.1)]
)
def test_no_pair_of_tolerances_stalls_an_endless_rest(tolerance, time_tolerance, base, gradient):
    solver = {"tolerance": tolerance, "time_tolerance": time_tolerance}
    result = simulate(ENDLESS_REST.replace({"solver": solver, "drainage.base": base}), keep_fields=False)
    final = result.final_profiles
    assert len(result.history["time_h"]) < 1000
    assert final["pore_pressure_centre_kPa"] == pytest.approx(gradient * final["depth_m"], abs=1e-3)
    assert result.water_balance_error < 1e-3


@pytest.mark.parametrize("dip", [90, 60])
def test_three_steps_to_a_row_of_paste_give_what_many_do(dip):
    curing = {
        "ages": ["6 h", "1 d", "3 d"],
        "youngs_modulus": ["100 MPa", "450 MPa", "750 MPa"],
        "cohesion": [2, 6, 11],
        "water_consumed": [0.0002, 0.0007, 0.0012],
    }
    fill = {"unit_weight": 20, "youngs_modulus": 800, "poisson_ratio": 0.16, "friction_angle": 30}
    case = Case(
        stope={"height": 9, "width": 3, "dip": dip},
        fill=fill | {"hydraulic_conductivity": "1.6e-7 m/s", "curing": curing},
        walls={"friction_angle": 20},
        filling={"rate": "0.16 m/h"},
        mesh={"size": 0.5},
        drainage={"base": "impervious"},
    )
    few, many = (
        simulate(each, keep_fields=False) for each in (case, case.replace({"solver.time_tolerance": 1e-4}))
    )
    rows = len(case.lifts)
    assert len(few.history["time_h"]) <= 3 * rows + 1 and len(many.history["time_h"]) > 10 * rows
    for name in ("sigma_v_mean_kPa", "pore_pressure_centre_kPa"):
        expected = many.profiles[name]
        assert few.profiles[name] == pytest.approx(expected, abs=0.01 * np.abs(expected).max())
    assert few.water_balance_error < 1e-4
