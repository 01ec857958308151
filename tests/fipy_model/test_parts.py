"""The FiPy model's mesh and material, each alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.sim.fipy_model.mesh import Mesh, dot
from stopesim.sim.fipy_model.mohr_coulomb import admissible, passive

slopes = st.floats(-0.9, 0.9)


def tapering(left, right):
    levels = np.array([0, 0.3, 0.5, 1.0])
    x = np.linspace(left * levels, 2 + right * levels, 5, axis=1)
    return Mesh(x, np.broadcast_to(levels[:, None], x.shape))


@settings(max_examples=10)
@given(slopes, slopes, slopes, slopes)
def test_a_linear_field_has_its_own_gradient_and_divergence(left, right, by_x, by_y):
    mesh, slope = tapering(left, right), np.array([[by_x], [by_y]])
    gradient = mesh.gradient(dot(slope, mesh.points), dot(slope, mesh.middle))
    np.testing.assert_allclose(gradient, slope.repeat(mesh.faces, 1), atol=1e-12)
    np.testing.assert_allclose(
        mesh.divergence(dot(slope * mesh.middle, mesh.normal)), by_x + by_y, atol=1e-12
    )


def test_fipys_solution_and_its_kept_factors_both_conserve_the_source():
    mesh = tapering(0.5, 0.2)
    hold = np.linspace(1, 2, mesh.cells)
    solve = mesh.solver(hold, np.ones(mesh.faces))
    for source in np.random.default_rng(0).random((2, mesh.cells)):
        assert (hold * solve(source)) @ mesh.volume == pytest.approx(source @ mesh.volume)


def principal(stress):
    xx, yy, zz, xy = stress[:, 0]
    return np.linalg.eigvalsh([[xx, xy, 0], [xy, yy, 0], [0, 0, zz]])[::-1]


@given(
    st.lists(st.floats(-100, 100), min_size=4, max_size=4),
    st.floats(0, 0.45),
    st.floats(1, 45),
    st.floats(0, 1),
    st.floats(0, 20),
    st.floats(0, 10),
)
def test_a_returned_stress_is_admissible_and_stays_so(trial, poisson, friction, share, cohesion, tension):
    law = poisson, friction, share * friction, np.array([cohesion]), np.array([tension])
    stress, _ = admissible(np.array(trial)[:, None], *law)
    major, _, minor = principal(stress)
    assert major - passive(friction) * minor <= 2 * cohesion * np.sqrt(passive(friction)) + 1e-6
    assert minor >= -tension - 1e-6
    np.testing.assert_allclose(admissible(stress, *law)[0], stress, atol=1e-6)


def test_flow_with_no_dilation_keeps_the_mean_stress_in_its_plane():
    stress, yielded = admissible(np.array([[10.0], [110], [60], [0]]), 0.3, 30, 0, np.zeros(1), np.zeros(1))
    assert stress[:, 0] == pytest.approx([30, 90, 60, 0]) and yielded[0]
