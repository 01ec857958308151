"""The meshes and the proofs of limit analysis."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case
from stopesim.sim.limits import bounds, closing
from stopesim.sim.limits.program import Unsolved
from stopesim.sim.limits.proofs import least_for_mechanism, least_for_stress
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


def test_columns_of_fill_prove_a_ucs_of_their_own_weight():
    stress = np.zeros((*BODY.mesh.cells.shape, 2, 2))
    stress[:, :, 1, 1] = 20 * (BODY.mesh.corners[:, :, 1] - 10)
    assert least_for_stress(BODY, stress) == pytest.approx([200], rel=1e-4)
    with pytest.raises(Unsolved, match="out of balance"):
        least_for_stress(BODY, 0.999 * stress)
    stress[:, :, 0, 0] -= 1  # in balance within, but pressing on the open face
    with pytest.raises(Unsolved, match="out of balance"):
        least_for_stress(BODY, stress)


def test_an_even_crushing_proves_half_of_that():
    mesh, smooth = BODY.mesh, replace(BODY, kind=np.where(BODY.kind == 1, 3, BODY.kind))
    places = np.zeros((mesh.controls.max() + 1, 2))
    places[mesh.controls] = (mesh.corners[:, :, None] + mesh.corners[:, None]) / 2
    velocity = (places - (10, 0)) * (PASSIVE, -1)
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
