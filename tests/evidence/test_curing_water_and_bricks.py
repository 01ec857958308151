"""The references of the curing, water and 3D problems, and the solver on varied inputs."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from pytest import approx

from stopesim.sim.engine.materials import Curing, Material, Retention
from stopesim.sim.engine.mesh import extrude, grid_mesh
from stopesim.sim.engine.model import Saturation
from stopesim.sim.engine.water import biot
from stopesim.sim.engine.water.seepage import Flow, Seepage
from stopesim.sim.fipy_model.library import LinearLUSolver, fipy
from stopesim.validation.verification.bodies import sides_drained
from stopesim.validation.verification.curing import column, element, layer
from stopesim.validation.verification.runs import at_depths, largest_gap, stored
from stopesim.validation.verification.three_dimensions import brick_patch
from stopesim.validation.verification.water import columns, settling_column, vauclin

few = settings(max_examples=4, phases=[Phase.explicit, Phase.generate], deadline=None, derandomize=True)


@pytest.mark.parametrize(("rate", "base"), [(1, (0.0941, 0.2634, 0.2394)), (10, (0.6225, 0.4788, 0.1433))])
def test_the_series_of_the_layer_gives_its_recomputed_values(rate, base):
    assert [layer.exact(np.ones(1), time, rate)[0] for time in layer.TIMES] == approx(base, abs=6e-5)


def test_the_sealed_integral_is_that_of_a_table_worked_by_hand():
    """M is 1.2 E, and E averages 6, 25 and 120 MPa while the three lots of water go."""
    by_hand = -1.2 * np.cumsum([6e3 * 0.0005, 25e3 * 0.0035, 120e3 * 0.004])
    assert element.sealed_pressure(np.array([24.0, 72.0, 1000.0]), element.PASTE) == approx(by_hand)


@few
@given(st.integers(0, 1000), st.none() | st.floats(0.2, 0.6))
def test_a_sealed_element_follows_any_table(seed, porosity):
    random = np.random.default_rng(seed)
    ages, moduli, consumed = np.pad(random.uniform(0.1, 1, (3, 4)).cumsum(axis=1), ((0, 0), (1, 0)))
    curing = Curing(50 * ages, 1e3 * 6**moduli, [0] * 5, [0] * 5, [1] * 5, 0.002 * consumed)
    paste = Material(1e3, 0.3, curing=curing, porosity=porosity)
    assert element.sealed(paste, (30.0, 70.0, 300.0), time_tolerance=1e-4).error < 1e-3


def test_the_growing_column_fails_if_the_paste_drinks_a_fifth_less(monkeypatch):
    fill = "water is consumed too"
    monkeypatch.setitem(column.TABLES, fill, column.TABLES[fill] | {"water_factor": 0.8})
    assert column.solve(80, fill=fill).relative_error > 5 * column.LIMIT


def test_the_column_gives_up_its_recomputed_water():
    assert columns.water_given_up() == approx(1.9166, abs=1e-4)


@few
@given(st.floats(2, 50), st.floats(1.6, 5), st.floats(0.005, 0.3))
@example(2.0, 1.6, 0.005)
@example(5.0, 1.7, 0.005)
@example(2.0, 1.2, 0.05)
def test_steady_rain_meets_its_quadrature_on_any_soil(air_entry, n, rain):
    assert columns.rained_on(400, curve=Retention(air_entry, n, 0.1), rain=rain).error < 0.01


def test_the_settling_column_fails_if_the_air_entry_is_a_tenth_higher(monkeypatch):
    wetter = replace(settling_column.SOIL, retention=replace(settling_column.RETENTION, air_entry=22.0))
    monkeypatch.setattr(settling_column, "SOIL", wetter)
    assert max(field.error for field in settling_column.solve(40).values()) > settling_column.LIMIT


def test_the_references_use_the_engines_water():
    assert element.WATER_MODULUS == biot.WATER_MODULUS


def test_the_fitted_sand_follows_both_published_curves():
    fitted = vauclin.our_curves(vauclin.HEADS, vauclin.fitted_curve())
    assert fitted == approx(vauclin.published_curves(vauclin.HEADS), abs=0.1)
    assert sum(len(x) for x, _ in vauclin.measured().values()) == 30


@few
@given(st.integers(2, 4), st.integers(0, 1000))
def test_any_distorted_cube_is_exact(cells, seed):
    gradient = np.random.default_rng(seed).uniform(-1e-3, 1e-3, (3, 3))
    assert brick_patch.displaced(cells, seed=seed, gradient=gradient).error < 1e-7
    assert brick_patch.loaded(cells, seed=seed).error < 1e-7


def test_the_stored_kratos_run_is_that_of_an_earlier_script():
    table = stored("kratos_rectangular")
    found = at_depths(table[table["dip"] == 70], ["sigma_v_mean_kPa", "sigma_strike_centre_kPa"], [6, 12, 18])
    assert found == approx(np.array([[60.67, 88.30, 100.96], [32.88, 47.58, 52.59]]), abs=0.02)


def test_a_gap_that_is_not_a_number_is_not_hidden():
    first = {"depth_m": np.arange(2.0), "a": np.ones(2), "b": np.ones(2)}
    assert np.isnan(largest_gap(first, first | {"b": np.array([1, np.nan])}, ["a", "b"]))


@pytest.mark.parametrize("solid", [False, True], ids=["quadrilaterals", "bricks"])
def test_face_conductances_are_fipys_at_a_varied_conductivity(solid):
    """On uneven cells, against the matrix of FiPy's own grid with its own harmonic mean on each face."""
    random = np.random.default_rng(3)
    dx, dy, dz = (random.uniform(0.5, 2, count) for count in (4, 5, 3))
    x, y, z = (np.append(0, steps.cumsum()) for steps in (dx, dy, dz))
    mesh = extrude(grid_mesh(x, y[:, None]), z) if solid else grid_mesh(x, y[:, None])
    grid = fipy.Grid3D(dx=dx, dy=dy, dz=dz) if solid else fipy.Grid2D(dx=dx, dy=dy)
    ours = np.linalg.norm(grid.cellCenters.value.T[:, None] - mesh.centres, axis=2).argmin(axis=1)
    count, theirs = len(ours), np.argsort(ours)
    mobility = 10 ** random.uniform(-3, 0, count)
    term = fipy.DiffusionTerm(coeff=fipy.CellVariable(mesh=grid, value=mobility[ours]).harmonicFaceValue)
    term.cacheMatrix()
    term.justResidualVector(var=fipy.CellVariable(mesh=grid), solver=LinearLUSolver())
    matrix = term.matrix.matrix.toarray()[np.ix_(theirs, theirs)]

    seepage = Seepage(mesh, Saturation(np.ones(count), sides_drained(mesh)))
    flow = Flow(seepage, mobility, *np.zeros((2, len(mesh.points))))
    assert flow.network.conductance == approx(matrix[*flow.network.cells.T], rel=1e-10)
    heads, outflow = random.normal(size=count), np.empty(count)
    flow.outflow(heads, np.ones(count), outflow, np.zeros((count, mesh.sides)))
    assert outflow == approx(-matrix @ heads, abs=1e-10)
