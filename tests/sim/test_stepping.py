"""The time steps, and the pieces of unsaturated flow, each alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case
from stopesim.sim import simulate
from stopesim.sim.engine.mesh import extrude, grid_mesh
from stopesim.sim.engine.model import Saturation
from stopesim.sim.engine.water import retention
from stopesim.sim.engine.water.seepage import Flow, Seepage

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


def moisture_at(pressure, air_entry, n):
    pressure = np.atleast_1d(np.array(pressure, float))
    moisture = retention.full_pores(len(pressure))
    retention.find_moisture(np.tile([air_entry, n, 0.1], (len(pressure), 1)), pressure, moisture)
    return moisture


curves = {"air_entry": st.floats(0.5, 500), "n": st.floats(1.1, 6)}


@given(share=st.floats(retention.ROUNDED, 10), **curves)
def test_moisture_follows_van_genuchten_and_mualem(share, air_entry, n):
    m = 1 - 1 / n
    effective = (1 + share**n) ** -m
    saturation, chi, _, relative, _ = moisture_at(-share * air_entry, air_entry, n)[:, 0]
    assert (saturation, chi) == pytest.approx((0.1 + 0.9 * effective, effective))
    assert relative == pytest.approx(effective**0.5 * (1 - (1 - effective ** (1 / m)) ** m) ** 2, rel=1e-5)


@given(share=st.floats(1e-3, 5), **curves)
def test_the_slopes_of_moisture_are_its_derivatives(share, air_entry, n):
    step = 1e-5 * share * air_entry
    drier, here, wetter = moisture_at(-share * air_entry + np.array([-step, 0, step]), air_entry, n).T
    for value in (retention.EFFECTIVE, retention.RELATIVE):
        slope = (wetter[value] - drier[value]) / (2 * step)
        assert here[value + 1] == pytest.approx(slope, rel=1e-3, abs=1e-7 / air_entry)


@settings(max_examples=8, deadline=None)
@given(seed=st.integers(0, 10_000), solid=st.booleans())
def test_the_flow_conserves_water_and_its_slopes_are_its_derivatives(seed, solid):
    """Two of three rows of a leaning mesh, with an open surface and a resisting seepage face."""
    rng, y = np.random.default_rng(seed), np.arange(4.0)[:, None]
    mesh = grid_mesh(np.arange(4.0) + 0.5 * y, y)
    mesh = extrude(mesh, np.array([0.0, 1.0, 2.5])) if solid else mesh
    cells, count = len(mesh.cells), len(mesh.cells) * 2 // 3
    drained = np.tile(np.arange(mesh.sides) % 3 == 1, (cells, 1))
    seepage = Seepage(mesh, Saturation(np.ones(cells), drained, rng.random(drained.shape), True), seeps=True)
    darcy = Flow(seepage, rng.uniform(0.1, 1, count), 10 * mesh.points[:, 1], np.zeros(len(mesh.points)))

    def flow(pressure):
        moisture, out, rates = moisture_at(pressure, 5.0, 2.5), np.empty(count), np.zeros(drained.shape)
        heads = pressure + 10 * mesh.centres[:count, 1]
        darcy.outflow(heads, moisture[retention.RELATIVE], out, rates)
        return out, rates, heads, moisture

    pressure, change = rng.uniform(-10, 10, count), 1e-6 * rng.normal(size=count)
    out, rates, heads, moisture = flow(pressure)
    assert rates.min() == 0 and out.sum() == pytest.approx(rates.sum(), abs=1e-10)
    diagonal, blocks = np.zeros(cells), np.zeros((len(seepage.pairs), 2, 2))
    darcy.add_slopes(heads, *moisture[retention.RELATIVE :], 1.0, diagonal, blocks)
    matrix = np.diag(diagonal)
    np.add.at(matrix, (seepage.pairs[:, :, None], seepage.pairs[:, None]), blocks)
    assert matrix[:count, :count] @ change == pytest.approx(flow(pressure + change)[0] - out, abs=1e-10)
