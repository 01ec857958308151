"""Meshes of four-node quadrilaterals or eight-node bricks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

BOTTOM, RIGHT, TOP, LEFT, FRONT, BACK = range(6)  # the sides of a cell
# The nodes of each side, by dimension. Those of a brick run anticlockwise as seen from outside.
SIDE_NODES = {
    2: np.array([[0, 1], [1, 2], [2, 3], [3, 0]]),
    3: np.array([[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [0, 3, 2, 1], [4, 5, 6, 7]]),
}


@dataclass(frozen=True)
class Mesh:
    """A quadrilateral lists its nodes anticlockwise. A brick lists two, the one at the lesser z first.

    In two dimensions forces and volumes are per metre of strike, or for the whole ring when x is the radius.
    """

    points: Array  # (nodes, 2 or 3)
    cells: Indices  # (cells, 4 or 8)
    axisymmetric: bool = False

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @property
    def sides(self) -> int:
        return 2 * self.dimension

    def thickness(self, x: Array) -> Array:
        """Extent out of the plane at `x`."""
        return 2 * np.pi * x if self.axisymmetric else np.ones_like(x)

    @cached_property
    def centres(self) -> Array:
        return self.points[self.cells].mean(axis=1)

    def side_nodes(self, cells: Indices, sides: Indices | int) -> Indices:
        return self.cells[np.asarray(cells)[..., None], SIDE_NODES[self.dimension][sides]]

    def least_edges(self, cells: Indices, sides: Indices) -> Array:
        """The length of each side, or of its shortest edge."""
        ends = self.points[self.side_nodes(cells, sides)]
        return np.linalg.norm(ends - np.roll(ends, 1, axis=1), axis=2).min(axis=1)

    def side_areas(self, cells: Indices, sides: Indices | int) -> Array:
        """Outward area vector that each node of each side stands for, shaped (sides, nodes, dimension)."""
        ends = self.points[self.side_nodes(cells, sides)]
        if self.dimension == 3:
            # The area vector of a bilinear patch varies linearly between its values at the corners.
            corner = np.cross(np.roll(ends, -1, axis=1) - ends, np.roll(ends, 1, axis=1) - ends)
            beside = np.roll(corner, 1, axis=1) + np.roll(corner, -1, axis=1)
            return (4 * corner + 2 * beside + np.roll(corner, 2, axis=1)) / 36
        along = ends[:, 1] - ends[:, 0]
        share = self.thickness((2 * ends[:, :, 0] + ends[:, ::-1, 0]) / 3) / 2
        return share[:, :, None] * (along[:, ::-1] * [1.0, -1.0])[:, None]

    def pressure_forces(self, cells: Indices, sides: Indices | int, pressure: float) -> Array:
        """Nodal forces of a pressure on the given sides."""
        forces = np.zeros_like(self.points)
        np.add.at(forces, self.side_nodes(cells, sides), -pressure * self.side_areas(cells, sides))
        return forces


def grid_cells(nodes: Indices) -> Indices:
    """Cells, row by row, of a table of node numbers whose rows go up and whose columns go right."""
    return np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1).reshape(-1, 4)


def grid_mesh(x: Array, y: Array, *, axisymmetric: bool = False) -> Mesh:
    """A structured mesh from tables of node coordinates, shaped (rows + 1, columns + 1)."""
    x, y = np.broadcast_arrays(x, y)
    points = np.stack([x.ravel(), y.ravel()], axis=-1).astype(float)
    return Mesh(points, grid_cells(np.arange(x.size).reshape(x.shape)), axisymmetric)


def extrude(section: Mesh, z: Array) -> Mesh:
    """Draw a plane mesh out through the levels `z`. Each node and cell becomes a run of consecutive ones."""
    points = np.column_stack([section.points.repeat(len(z), axis=0), np.tile(z, len(section.points))])
    front = (len(z) * section.cells[:, None] + np.arange(len(z) - 1)[:, None]).reshape(-1, 4)
    return Mesh(points, np.hstack([front, front + 1]))
