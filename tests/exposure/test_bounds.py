"""The meshes and the proofs of limit analysis."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case
from stopesim.sim.limits import bernstein, bounds, closing
from stopesim.sim.limits.body import STRESS, VELOCITY
from stopesim.sim.limits.program import Unsolved
from stopesim.sim.limits.proofs import least_for_mechanism, least_for_stress, work_of
from stopesim.sim.limits.refining import local_gap
from stopesim.sim.limits.simplices import from_blocks
from stopesim.validation.exposure.exposing import laid_out
from stopesim.validation.exposure.strengths import uniform
from stopesim.validation.verification.limit_analysis.faces import FILL

CUT = laid_out(Case(stope={"height": 10, "width": 10}, fill=FILL, exposure={"face": "hangingwall"}))
BODY = uniform(CUT, CUT.mesh())
PASSIVE = np.tan(np.radians(45 + 33 / 2)) ** 2


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.sampled_from([2, 3]), st.integers(0, 1000))
def test_halving_any_edges_leaves_no_gap_between_cells(size, seed):
    rng = np.random.default_rng(seed)
    mesh = from_blocks(np.stack(np.meshgrid(*[np.arange(3.0)] * size), axis=-1))
    for _ in range(3):
        mesh = mesh.halved(rng.permuted(mesh.cells[rng.random(len(mesh.cells)) < 0.3], axis=1)[:, :2])
    assert mesh.volumes.sum() == pytest.approx(2**size) and mesh.volumes.min() > 0
    assert mesh.boundary.area.sum() == pytest.approx(2 * size * 2 ** (size - 1))


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.sampled_from([2, 3]), st.sampled_from([STRESS, VELOCITY]), st.integers(0, 1000))
def test_a_power_of_a_linear_function_has_its_values_and_its_slope(size, degree, seed):
    rng = np.random.default_rng(seed)
    mesh = from_blocks(np.stack(np.meshgrid(*rng.uniform(0.5, 1, (size, 3)).cumsum(axis=1)), axis=-1))
    slope = rng.normal(size=size)

    def power(degree):
        return (mesh.corners @ slope)[:, bernstein.names(size + 1, degree)].prod(axis=2)

    fine, values = mesh.sampled(power(degree), degree)
    assert values == pytest.approx((fine.corners @ slope) ** degree)
    assert mesh.gradient(power(degree), degree) == pytest.approx(
        degree * power(degree - 1)[..., None] * slope
    )
    mean = np.einsum("cp,pq,cq->c", power(degree - 1), bernstein.overlaps(size + 1, degree - 1, 1), power(1))
    assert mean == pytest.approx(power(degree).mean(axis=1))


def test_the_gaps_of_the_cells_add_up_to_that_of_the_bounds():
    safe, mechanism = bounds.static(BODY), bounds.kinematic(BODY)
    work = work_of(BODY, mechanism.velocity)
    whole = (safe.factors[0] - mechanism.factor) * work.resisted.sum()
    assert local_gap(BODY, safe, mechanism, work).sum() == pytest.approx(whole, rel=1e-3)


def test_columns_of_fill_prove_a_ucs_of_their_own_weight():
    stress = np.zeros((len(BODY.mesh.cells), 6, 2, 2))
    stress[:, :, 1, 1] = 20 * ((bernstein.places(3, STRESS) @ BODY.mesh.corners)[:, :, 1] - 10)
    assert least_for_stress(BODY, stress) == pytest.approx([200], rel=1e-4)
    with pytest.raises(Unsolved, match="out of balance"):
        least_for_stress(BODY, 0.999 * stress)
    stress[:, :, 0, 0] -= 1  # in balance within, but pressing on the open face
    with pytest.raises(Unsolved, match="out of balance"):
        least_for_stress(BODY, stress)


def test_an_even_crushing_proves_half_of_that():
    mesh, smooth = BODY.mesh, replace(BODY, kind=np.where(BODY.kind == 1, 3, BODY.kind))
    velocity = (bernstein.places(3, VELOCITY) @ mesh.corners - (10, 0)) * (PASSIVE, -1)
    assert least_for_mechanism(smooth, velocity) == pytest.approx(100)
    with pytest.raises(Unsolved, match="flow rule"):
        least_for_mechanism(smooth, velocity * (0.99, 1))


def test_a_solve_that_fails_gives_no_bound(monkeypatch):
    solve = bounds.Program.solve

    def careless(program):
        found = solve(program)
        return replace(found, values=1.01 * found.values)

    monkeypatch.setattr(bounds.Program, "solve", careless)
    monkeypatch.setitem(closing.MOST_CELLS, 2, 100)
    found = closing.close(CUT.mesh(), lambda mesh: uniform(CUT, mesh), 0.01)
    assert found.high == np.inf and found.low > 0 and not found.closed
    assert "out of balance" in found.failures[0]
