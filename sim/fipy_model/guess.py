"""Where a step's iteration starts. A good guess saves time, and changes nothing else."""

import math

import numpy as np

from .mesh import Array, Mesh
from .step import Step


def guess(step: Step, twin: Step | None, last: Step | None) -> Array:
    """From its `twin`, which had its place in the last lift, or else from the `last` step, at its pace."""
    change, start, x = step.change, step.start, _at_rest(step)
    if step.water and not change.hours:  # the water takes a sudden load
        depth = change.lift.top - step.mesh.points[1].clip(min=change.lift.bottom)
        x[2] += (step.fill.weight - start.weight)[-1] * depth + change.surcharge - start.surcharge
    elif twin and not change.surcharge and math.isclose(twin.change.hours, change.hours, rel_tol=0.3):
        x += _stretched(twin.x - _at_rest(twin), twin.mesh, step.mesh)
    elif last and last.change.hours:
        x += change.hours / last.change.hours * _stretched(last.x - _at_rest(last), last.mesh, step.mesh)
    return x


def _at_rest(step: Step) -> Array:
    """The unknowns if nothing were to change."""
    still = np.zeros((2, len(step.mesh.cell_of)))
    return np.vstack([still, step.start.pressure[step.mesh.cell_of]]) if step.water else still


def _stretched(values: Array, mesh: Mesh, taller: Mesh) -> Array:
    """Values of the points, on a taller mesh: the lower half is drawn out, and the upper half lifted."""
    rows, more = len(mesh.upright), len(taller.upright)
    row = np.arange(more)
    source = (row - (more - rows) * ((2 * row + 1) / more).clip(max=1)).clip(min=0)
    blend = (1 - np.abs(source[:, None] - np.arange(rows))).clip(min=0)
    found = np.empty((len(values), len(taller.cell_of)))
    inside = values[:, : mesh.cells].reshape(len(values), rows, -1)
    found[:, : taller.cells] = (blend @ inside).reshape(len(values), -1)
    old, new = values[:, mesh.cells :], found[:, taller.cells :]
    new[:, taller.floor], new[:, taller.top] = old[:, mesh.floor], old[:, mesh.top]
    for wall, faces in mesh.walls.items():
        new[:, taller.walls[wall]] = old[:, faces] @ blend.T
    return found
