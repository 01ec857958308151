"""The time steps."""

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
