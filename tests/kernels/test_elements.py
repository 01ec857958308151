"""The loops over cells, against closed forms and plain strain matrices."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.sim.engine.materials import Material
from stopesim.sim.engine.mesh import Mesh, extrude
from stopesim.sim.engine.model import Model
from stopesim.sim.engine.solid.elements import elastic_matrices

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


def plain_strains(model):
    """Strain tensors at the Gauss points for each unit movement, and the points' volumes."""
    x, size = model.mesh.points[model.mesh.cells[0]], model.mesh.dimension
    signs = np.array([[a, b, c] for c in (-1, 1) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1))])
    signs = signs[: len(x), :size]
    factors = (1 + signs[:, None] * signs / np.sqrt(3)) / 2  # (point, node, axis)
    shape = factors.prod(axis=2)
    local = shape[:, :, None] * signs / (2 * factors)
    jacobian = np.einsum("pna,ni->pai", local, x)
    gradient = np.einsum("pia,pna->pni", np.linalg.inv(jacobian), local)
    radius = shape @ x[:, 0]
    volume = np.linalg.det(jacobian) * (2 * np.pi * radius if model.mesh.axisymmetric else 1)

    def strains(nodal):
        slopes = np.zeros((len(x), 3, 3, len(x), size))
        slopes[:, :size, :size] = np.einsum("pmj,mn,ik->pijnk", gradient, nodal, np.eye(size))
        return (slopes + slopes.transpose(0, 2, 1, 3, 4)) / 2

    def mean(values):
        return np.average(values, axis=0, weights=volume)

    # The field is a linear one plus hourglass modes. Each keeps its volume, within the axes it varies on.
    modes = [(0, 1), (1, 2), (2, 0), (0, 1, 2)][: len(x) - size - 1]
    patterns = np.column_stack([signs[:, axes].prod(axis=1) for axes in modes])
    amplitudes = np.linalg.inv(np.column_stack([np.ones(len(x)), x, patterns]))[size + 1 :]
    whole = np.tile(mean(strains(np.eye(len(x)))), (len(x), 1, 1, 1, 1))
    for axes, pattern, amplitude in zip(modes, patterns.T, amplitudes, strict=True):
        part = strains(np.outer(pattern, amplitude))
        part -= mean(part)
        part[:, axes, axes] -= np.trace(part, axis1=1, axis2=2)[:, None] / len(axes)
        whole += part
    if model.mesh.axisymmetric:
        whole[:, 2, 2, :, 0] = mean(shape / radius[:, None])
    return whole, volume


@given(seeds, shapes)
def test_stresses_forces_and_means_are_those_of_plain_strain_matrices(seed, shape):
    rng = np.random.default_rng(seed)
    model = distorted_cell(rng, shape)
    (strains, volume), order = plain_strains(model), model.mesh.cells[0]
    move = rng.normal(size=model.fixed.shape)
    strain = np.einsum("pijnk,nk->pij", strains, move[order])
    tensor = 400 * np.trace(strain, axis1=1, axis2=2)[:, None, None] * np.eye(3) + 800 * strain
    expected = tensor[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]].T[: model.element.components]
    assert stress_from(model, move) == pytest.approx(expected, abs=1e-8)
    forces = np.einsum("p,pij,pijnk->nk", volume, tensor, strains)
    assert model.stress_forces(expected)[order] == pytest.approx(forces, abs=1e-7)
    means = model.cell_means(np.ascontiguousarray(expected))
    assert means[0] == pytest.approx(np.average(expected, axis=1, weights=volume))
