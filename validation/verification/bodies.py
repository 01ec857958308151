"""Small pieces from which the verification problems build their models."""

import math

import numpy as np

from ...sim.engine.analysis import Analysis
from ...sim.engine.mesh import Array, Indices, Mask, Mesh, grid_mesh
from ...sim.engine.model import Model, State

FIXED_STEPS = 1e30  # a time tolerance that accepts every step, so that one `advance` is one step


def rectangle(width: float, height: float, columns: int, rows: int) -> Mesh:
    return grid_mesh(np.linspace(0, width, columns + 1), np.linspace(0, height, rows + 1)[:, None])


def distorted_square(cells: int, *, seed: int = 0, axisymmetric: bool = False) -> Mesh:
    """The unit square, with each inner node moved at random by up to a quarter of a cell each way."""
    x, y = np.meshgrid(*[np.linspace(0, 1, cells + 1)] * 2)
    shifts = np.random.default_rng(seed).uniform(-0.24, 0.24, (2, cells - 1, cells - 1)) / cells
    x[1:-1, 1:-1] += shifts[0]
    y[1:-1, 1:-1] += shifts[1]
    return grid_mesh(x, y, axisymmetric=axisymmetric)


def rollers(mesh: Mesh, *, x: tuple[float, ...] = (), y: tuple[float, ...] = ()) -> Mask:
    """Hold the horizontal movement on the given vertical lines, and the vertical on the horizontal ones."""
    slack = 1e-12 * np.abs(mesh.points).max()
    held = [np.abs(mesh.points[:, axis, None] - lines) <= slack for axis, lines in enumerate((x, y))]
    return np.stack([each.any(axis=1) for each in held], axis=1)


def started(
    model: Model, stress: Array | None = None, *, tolerance: float = 1e-8, time_tolerance: float = 1e-2
) -> Analysis:
    """Every cell in place, under a uniform plane `stress` (xx, yy, zz, xy; compression positive)."""
    analysis = Analysis(model, tolerance=tolerance, time_tolerance=time_tolerance)
    points = 4 * len(model.mesh.cells)
    analysis.place(stress=None if stress is None else -np.outer(stress, np.ones(points)))
    return analysis


def consolidate(analysis: Analysis, until: float, reference: float) -> State:
    """Let the water flow under the present loads."""
    for _ in analysis.advance(until - analysis.state.time, analysis.state.loads, reference):
        pass
    return analysis.state


def sides_drained(mesh: Mesh, *sides: tuple[Indices | slice | int, int]) -> Mask:
    """The mask of a `Saturation`, from pairs of cells and their side."""
    drained = np.zeros((len(mesh.cells), mesh.sides), bool)
    for cells, side in sides:
        drained[cells, side] = True
    return drained


def flow_number(angle: float) -> float:
    """(1 + sin) / (1 - sin) of a friction or dilation angle in degrees."""
    return math.tan(math.radians(45 + angle / 2)) ** 2


def norm(forces: Array) -> float:
    return float(np.linalg.norm(forces))
