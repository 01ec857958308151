"""The order of the unknowns."""

from typing import NamedTuple

import numpy as np

from ..contacts.springs import GROUND
from ..mesh import Array, Indices
from ..model import Model


class Placed(NamedTuple):
    """The first cells of a model. Its arrays are places among their `size` unknowns."""

    size: int
    springs: int
    wet: slice  # of the cells
    pressures: Indices
    prescribed: Indices
    weighed: Indices  # the vertical movements of the nodes whose weight must be carried


class Numbering:
    """Movements and pore pressures in their order of birth, so that those in place lead the vector.

    A node's movements are consecutive, from its slot on. Prescribed ones have a place, but no equation.
    """

    def __init__(self, model: Model) -> None:
        mesh, dimension = model.mesh, model.mesh.dimension
        nodes, cells = len(mesh.points), len(mesh.cells)
        self.first_wet = cells - (len(model.saturation.mobility) if model.saturation else 0)
        first_cell = np.full(nodes, cells)
        np.minimum.at(first_cell, mesh.cells.ravel(), np.arange(cells).repeat(mesh.cells.shape[1]))
        birth = np.append(first_cell, np.arange(self.first_wet, cells))
        order = np.argsort(birth, kind="stable")
        widths = np.where(order < nodes, dimension, 1)
        bounds, slots = np.append(0, widths.cumsum()), np.empty_like(order)
        slots[order] = bounds[:-1]
        self.total = int(bounds[-1])
        self._sizes = bounds[birth[order].searchsorted(np.arange(cells + 1))]  # by the cells in place
        self.movements = slots[:nodes, None] + np.arange(dimension)
        self.pressures = slots[nodes:]
        self.cell_slots = slots[mesh.cells]
        self.spring_slots = np.where(model.springs.nodes == GROUND, GROUND, slots[model.springs.nodes])
        self._prescribed = np.sort(self.movements[model.fixed])
        self._weighed = np.sort(self.movements[model.weighed, 1]) if model.weighed is not None else slots[:0]
        self._springs = model.springs
        self.points = np.vstack([mesh.points, mesh.centres[self.first_wet :]])[order].repeat(widths, axis=0)
        # Where each unknown is found in the nodal values, flattened. Pressures point anywhere.
        self._source = np.zeros(self.total, np.int64)
        self._source[self.movements] = np.arange(mesh.points.size).reshape(mesh.points.shape)
        self._equations = np.vstack([np.where(model.fixed, -1, self.movements), np.full(dimension, -1)])

    def placed(self, cells: int) -> Placed:
        size, listed = int(self._sizes[cells]), (self.pressures, self._prescribed, self._weighed)
        in_place = (slots[: slots.searchsorted(size)] for slots in listed)
        return Placed(size, self._springs.among(cells), slice(self.first_wet, cells), *in_place)

    def equations(self, nodes: Indices) -> Indices:
        """Those of each row of `nodes`, with -1 for what is prescribed or is the ground."""
        return self._equations[nodes].reshape(len(nodes), nodes.shape[1] * self._equations.shape[1])

    def vector(self, nodal: Array, size: int) -> Array:
        """The first `size` unknowns of nodal values, with zeros for the pressures."""
        values = nodal.take(self._source[:size])
        if len(self.pressures):
            values[self.pressures[: self.pressures.searchsorted(size)]] = 0.0
        return values

    def nodal(self, vector: Array) -> Array:
        whole = np.zeros(self.total)
        whole[: len(vector)] = vector
        return whole[self.movements]
