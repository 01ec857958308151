"""The loops over cells. Each has a form for quadrilaterals and one for bricks, compiled when first used.

`slots` gives the place in a vector of each node of each cell, and `kinds` each cell's row of `constants`.
"""

from collections.abc import Callable
from types import ModuleType
from typing import NamedTuple

import numpy as np

from ..compiled.kernels import kernel
from ..compiled.lanes import total, where
from ..mesh import Array, Indices, Mesh
from . import bricks, quads
from .plasticity import FRICTION, LAME, NEAR_LIMIT, SHEAR, exceeds

# Cells go through three short loops, which the processor overlaps better than one long one, in runs that
# stay in its cache.
RUN = 64


@kernel
def weighted_means(volumes: Array, stress: Array, means: Array) -> None:
    """Each cell's mean stress, given the volumes of its Gauss points."""
    points = volumes.shape[1]
    for c in range(len(means)):
        for row in range(len(stress)):
            whole = weighted = 0.0
            for q in range(points):
                whole += volumes[c, q]
                weighted += volumes[c, q] * stress[row, points * c + q]
            means[c, row] = weighted / whole


class Element(NamedTuple):
    """What differs between quadrilaterals and bricks. The last row of a geometry table is the volumes."""

    components: int  # of stress
    shape: Array  # (Gauss points, nodes)
    geometry: Callable[[Mesh], Array]
    dilatation: Callable[[Array], Array]
    balance: Callable[..., None]
    yielding: Callable[..., None]


def _element(name: str, cell: ModuleType, components: int) -> Element:
    points = len(cell.SHAPE)

    def balance(
        geometry: Array,
        slots: Indices,
        kinds: Indices,
        constants: Array,
        move: Array,
        start: Array,
        stress: Array,
        forces: Array,
    ) -> None:
        """Find the `stress` that follows from `start` and the nodes' `move`, and take it from `forces`."""
        count = stress.shape[1] // points
        for first in range(0, count, RUN):
            last = min(first + RUN, count)
            for c in range(first, last):
                lame, shear = constants[kinds[c], LAME], constants[kinds[c], SHEAR]
                trial = cell.elastic_trial(geometry, c, slots, move, lame, shear, cell.read_stress(start, c))
                cell.write_stress(stress, c, trial)
            for c in range(first, last):
                cell.write_stress(
                    stress, c, cell.admissible(cell.read_stress(stress, c), constants, kinds[c])
                )
            for c in range(first, last):
                cell.subtract_forces(geometry, c, slots, cell.read_stress(stress, c), forces)

    def yielding(kinds: Indices, constants: Array, stress: Array, shares: Array) -> None:
        """The share of each cell's Gauss points that are at yield."""
        for c in range(len(shares)):
            centre, radius, z = cell.principals(cell.read_stress(stress, c))[:3]
            at_yield = where(exceeds(centre, radius, z, constants, kinds[c], NEAR_LIMIT), 1 / points, 0.0)
            shares[c] = total(at_yield) if constants[kinds[c], FRICTION] else 0.0

    loops = kernel(balance, f"balance_{name}"), kernel(yielding, f"yielding_{name}")
    return Element(components, cell.SHAPE, cell.cell_geometry, cell.dilatation, *loops)


ELEMENTS = {2: _element("quads", quads, 4), 3: _element("bricks", bricks, 6)}
_BATCH = 512  # cells whose matrices are made at a time, to stay in the processor's cache


def elastic_matrices(dimension: int, geometry: Array, kinds: Indices, constants: Array, out: Array) -> None:
    """Fill the corner of `out` with each cell's stiffness: the forces that answer each unit movement."""
    element, nodes = ELEMENTS[dimension], 2**dimension
    size, elastic = dimension * nodes, constants.copy()
    elastic[:, FRICTION] = 0.0
    for first in range(0, len(geometry), _BATCH):
        cells = slice(first, first + _BATCH)
        count = len(geometry[cells])
        slots = dimension * np.arange(count * nodes).reshape(count, nodes)
        unstressed, stress = np.zeros((2, element.components, count * nodes))
        move, forces = np.zeros(count * size), np.zeros((size, count * size))
        for i in range(size):
            move[i::size] = -1.0
            element.balance(
                geometry[cells], slots, kinds[cells], elastic, move, unstressed, stress, forces[i]
            )
            move[i::size] = 0.0
        out[cells, :size, :size] = forces.reshape(size, count, size).transpose(1, 0, 2)


def return_stresses(stress: Array, constants: Array) -> None:
    """Make any number of stresses admissible for one material, by way of cells that do not move."""
    dimension, count = 2 if len(stress) == 4 else 3, stress.shape[1]
    nodes = 2**dimension
    cells = -(-count // nodes)
    trial = np.pad(stress, ((0, 0), (0, cells * nodes - count)))
    geometry = np.zeros((cells, 1 + (quads if dimension == 2 else bricks).VOLUME, nodes))
    slots, kinds = np.zeros((cells, nodes), np.int64), np.zeros(cells, np.int64)
    ELEMENTS[dimension].balance(geometry, slots, kinds, constants, np.zeros(3), trial, trial, np.zeros(3))
    stress[:] = trial[:, :count]
