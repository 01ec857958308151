"""The element, spring and mixing loops, each alone."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.sim.engine.contacts.friction import balance_springs
from stopesim.sim.engine.contacts.springs import contact_law
from stopesim.sim.engine.materials import Material
from stopesim.sim.engine.mesh import Mesh, extrude
from stopesim.sim.engine.model import Model
from stopesim.sim.engine.solid.elements import elastic_matrices
from stopesim.sim.engine.solving.anderson import Anderson

seeds = st.integers(0, 10_000)
shapes = st.sampled_from(["plane", "ring", "brick"])
SQUARE = Mesh(np.array([[1.0, 0], [2, 0], [2, 1], [1, 1]]), np.array([[0, 1, 2, 3]]))


def one_cell(mesh):
    return Model(mesh, [(1, Material(1000, 0.25))], np.zeros(mesh.points.shape, bool))


def distorted_cell(rng, shape):
    mesh = extrude(SQUARE, np.array([0.0, 1.0])) if shape == "brick" else SQUARE
    return one_cell(
        Mesh(mesh.points + rng.uniform(-0.15, 0.15, mesh.points.shape), mesh.cells, shape == "ring")
    )


def stress_from(model, move):
    start, stress = np.zeros((2, model.element.components, len(move)))
    slots, tables = move.shape[1] * model.mesh.cells, (model.zone_of, model.constants)
    model.element.balance(model.geometry, slots, *tables, move.ravel(), start, stress, np.zeros(move.size))
    return stress


@given(seeds, shapes)
def test_a_linear_movement_gives_hookes_law(seed, shape):
    rng = np.random.default_rng(seed)
    model, gradient = distorted_cell(rng, shape), rng.normal(size=(3, 3))
    size = model.mesh.dimension
    if size == 2:
        gradient[2] = gradient[:, 2] = 0
    if shape == "ring":
        gradient[0, 1], gradient[2, 2] = 0, gradient[0, 0]
    tensor = 400 * (np.trace(gradient) * np.eye(3) + gradient + gradient.T)
    expected = tensor[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]][: 2 * size]
    move = model.mesh.points @ gradient[:size, :size].T
    assert pytest.approx(np.tile(expected, (len(move), 1)), abs=1e-8) == stress_from(model, move).T
    growth = model.element.dilatation(model.geometry)[0] * move[model.mesh.cells[0]]
    assert growth.sum() == pytest.approx(np.trace(gradient) * model.volumes[0])


@given(seeds, shapes)
def test_stiffness_matches_the_forces_and_has_only_rigid_modes(seed, shape):
    rng = np.random.default_rng(seed)
    model = distorted_cell(rng, shape)
    move, order = rng.normal(size=model.fixed.shape), model.mesh.cells[0]
    matrix = np.zeros((1, move.size, move.size))
    elastic_matrices(model.mesh.dimension, model.geometry, model.zone_of, model.constants, matrix)
    forces = model.stress_forces(stress_from(model, move))
    assert forces[order].ravel() == pytest.approx(matrix[0] @ move[order].ravel(), abs=1e-8)
    assert matrix[0] == pytest.approx(matrix[0].T, abs=1e-8)
    assert np.linalg.matrix_rank(matrix[0], tol=1e-7) == {"plane": 5, "ring": 6, "brick": 18}[shape]


@given(seeds)
def test_a_brick_in_plane_strain_is_the_quadrilateral(seed):
    rng = np.random.default_rng(seed)
    quad, move = distorted_cell(rng, "plane"), rng.normal(size=(4, 2))
    brick = one_cell(extrude(quad.mesh, np.array([0.0, 0.7])))
    stress = stress_from(brick, np.pad(move, ((0, 0), (0, 1))).repeat(2, axis=0))
    assert stress == pytest.approx(np.pad(np.tile(stress_from(quad, move), 2), ((0, 2), (0, 0))), abs=1e-8)


@given(seeds)
def test_the_sides_of_a_brick_balance_a_pressure_inside_it(seed):
    model = distorted_cell(np.random.default_rng(seed), "brick")
    outside = model.mesh.pressure_forces(np.zeros(6, int), np.arange(6), 1.0)
    assert model.stress_forces(-np.outer([1.0, 1, 1, 0, 0, 0], np.ones(8))) == pytest.approx(
        outside, abs=1e-12
    )


def test_an_inverted_cell_is_refused():
    mesh = Mesh(np.array([[0.0, 0], [0, 1], [1, 1], [1, 0]]), np.array([[0, 1, 2, 3]]))
    with pytest.raises(ValueError, match="inverted"):
        _ = Model(mesh, [(1, Material(1, 0))], np.zeros((4, 2), bool)).geometry


def spring(law, start, relative, penalty=None, estimate=None):
    """One spring along the axes, in as many dimensions as `relative` has."""
    size = len(relative)
    unknowns = np.append(relative, np.zeros(size) if estimate is None else estimate)
    penalty = np.array([law[:2] if penalty is None else penalty])
    state, traction = np.zeros((2, 1, size))
    geometry = np.array([[0, -1]]), np.eye(size)[None], penalty, np.ones(1)
    arrays = unknowns[:size], unknowns, np.array([start], float), state, traction, np.zeros(2 * size)
    balance_springs(*geometry, law[None], penalty, *arrays)
    return state[0], traction[0]


@given(st.floats(0, 2 * math.pi), st.floats(0, 4))
def test_shear_is_one_vector_in_the_wall(angle, sliding):
    law, along = (
        contact_law(100, 10, friction_angle=30, adhesion=2),
        np.array([math.cos(angle), math.sin(angle)]),
    )
    pressure, shear = spring(law, (20, 0), (0.1, sliding))[1]
    assert spring(law, (20, 0, 0), (0.1, *sliding * along))[1] == pytest.approx(
        [pressure, *shear * along], abs=1e-9
    )


def test_a_spring_sticks_slides_opens_and_closes():
    law = contact_law(100, 10, friction_angle=45)
    state, traction = spring(law, (0, 0), (0.1, 0.5))
    assert traction == pytest.approx([10, 5])
    state, traction = spring(law, state, (0, -4))
    assert traction == pytest.approx([10, -10])
    state, traction = spring(law, state, (-0.3, 0))
    assert traction == pytest.approx([0, 0])
    assert spring(law, state, (0.25, 0))[1] == pytest.approx([5, 0])


def test_a_sliding_spring_dilates():
    state, (pressure, shear) = spring(
        contact_law(100, 10, friction_angle=30, dilation_angle=10), (5, 0), (0, 2)
    )
    assert shear == pytest.approx(pressure * math.tan(math.radians(30)))
    assert (pressure - 5) / 100 == pytest.approx((2 - shear / 10) * math.tan(math.radians(10)))


@given(st.floats(-1, 1), st.floats(-3, 3), st.floats(0.001, 1), st.floats(0.001, 1))
def test_the_plain_law_is_a_fixed_point_for_any_penalty(closing, sliding, normal_share, shear_share):
    law = contact_law(100, 10, friction_angle=30, adhesion=2, dilation_angle=10)
    state, traction = spring(law, (20, 3), (closing, sliding))
    again = spring(law, (20, 3), (closing, sliding), law[:2] * [normal_share, shear_share], traction)
    assert np.concatenate(again) == pytest.approx(np.concatenate([state, traction]), abs=1e-8)


@given(seeds)
def test_mixing_solves_a_linear_problem_that_plain_iteration_cannot(seed):
    rng = np.random.default_rng(seed)
    matrix, right = np.diag([0.5, 1, 2, 3, 4]) + 0.1 * rng.normal(size=(5, 5)), rng.normal(size=5)
    mixer, x = Anderson(5, 5, 8), np.zeros(5)
    for _ in range(12):
        errors = right - matrix @ x
        mixer.mix(x, x + errors, errors, 0)
    assert matrix @ x == pytest.approx(right, abs=1e-6)
