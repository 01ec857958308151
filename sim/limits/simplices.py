"""Meshes of triangles or tetrahedra: cut from a table of blocks, and refined by halving edges."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product
from math import factorial

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Sides:
    """Faces, each as a side of one cell."""

    cell: Indices
    corners: Indices  # (faces, dimension): which of the cell's vertices, in the order of their numbers
    normal: Array  # out of the cell
    area: Array


@dataclass(frozen=True)
class Simplices:
    """The vertices of each cell are in rising order, so two cells list the face between them alike."""

    points: Array
    cells: Indices

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @cached_property
    def corners(self) -> Array:
        return self.points[self.cells]

    @cached_property
    def gradients(self) -> Array:
        """(cells, vertices, dimension), of the linear function that is 1 at a vertex and 0 at the others."""
        inverse = np.linalg.inv(self.corners[:, 1:] - self.corners[:, :1]).transpose(0, 2, 1)
        return np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1)

    @cached_property
    def volumes(self) -> Array:
        return np.abs(np.linalg.det(self.corners[:, 1:] - self.corners[:, :1])) / factorial(self.dimension)

    @cached_property
    def faces(self) -> tuple[Sides, Sides, Sides]:
        """The inner faces from one side and from the other, and the outer ones."""
        count = self.dimension + 1
        others = np.array([np.delete(np.arange(count), i) for i in range(count)])
        keys = self.cells[:, others].reshape(-1, self.dimension)
        order = np.lexsort(keys.T)
        twins = np.flatnonzero((keys[order[1:]] == keys[order[:-1]]).all(axis=1))

        def sides(picked: Indices) -> Sides:
            cell, opposite = np.divmod(picked, count)
            slope = self.gradients[cell, opposite]
            steepness = np.linalg.norm(slope, axis=1)
            area = self.dimension * self.volumes[cell] * steepness
            return Sides(cell, others[opposite], -slope / steepness[:, None], area)

        return sides(order[twins]), sides(order[twins + 1]), sides(np.delete(order, [*twins, *(twins + 1)]))

    @property
    def boundary(self) -> Sides:
        return self.faces[2]

    @cached_property
    def controls(self) -> Indices:
        """(cells, vertices, vertices): the number of each vertex and edge, a point of a quadratic field."""
        first, second = self.cells[:, :, None], self.cells[:, None]
        keys = np.minimum(first, second) * len(self.points) + np.maximum(first, second)
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)

    def controls_on(self, sides: Sides) -> Indices:
        """(faces, 3 or 6)."""
        first, second = np.triu_indices(self.dimension)
        return self.controls[sides.cell[:, None], sides.corners[:, first], sides.corners[:, second]]

    def halved(self, ends: Indices) -> "Simplices":
        """With the edges between these pairs of vertices cut in two.

        Every cell cuts its longest such edge first, so two cells cut the face between them alike.
        """
        count, ends = len(self.points), np.unique(np.sort(ends, axis=1), axis=0)
        points = np.vstack([self.points, self.points[ends].mean(axis=1)])
        lengths = np.linalg.norm(np.diff(self.points[ends], axis=1)[:, 0], axis=1)
        rank = np.argsort(np.argsort(lengths, kind="stable"))
        keys, pairs = ends @ (len(points), 1), np.array(list(combinations(range(self.dimension + 1), 2)))
        cells, whole = self.cells, []
        while len(cells):
            own = cells[:, pairs] @ (len(points), 1)
            edge = keys.searchsorted(own).clip(max=len(keys) - 1)
            order = np.where(keys[edge] == own, rank[edge], -1)
            rows, first = np.flatnonzero(order.max(axis=1) >= 0), order.argmax(axis=1)
            whole.append(np.delete(cells, rows, axis=0))
            halves = np.array([cells[rows]] * 2)
            for half, end in zip(halves, pairs[first[rows]].T, strict=True):
                half[np.arange(len(rows)), end] = count + edge[rows, first[rows]]
            cells = np.sort(halves.reshape(-1, self.dimension + 1), axis=1)
        return Simplices(points, np.vstack(whole))


def _cross_diagonals(nodes: Array) -> None:
    """Move the middle of each quadrilateral of the first two axes to where its diagonals cross.

    Where they only nearly cross at a vertex, a linear stress must meet one condition more there, and locks.
    """
    start, other = nodes[:-2:2, :-2:2], nodes[2::2, :-2:2]
    rising, falling = nodes[2::2, 2::2] - start, nodes[:-2:2, 2::2] - other
    shares = np.linalg.pinv(np.stack([rising, -falling], axis=-1)) @ (other - start)[..., None]
    nodes[1::2, 1::2] = start + shares[..., 0, :] * rising


def from_blocks(nodes: Array) -> Simplices:
    """Cut each block of a table of points about its centre: a quadrilateral in 4, and a brick in 24."""
    dimension = nodes.shape[-1]
    for axis in range(dimension):  # points midway along each axis
        line = np.moveaxis(nodes, axis, 0)
        nodes = np.moveaxis(np.insert(line, range(1, len(line)), (line[1:] + line[:-1]) / 2, axis=0), 0, axis)
    _cross_diagonals(nodes)
    steps, patterns = np.eye(dimension, dtype=int), []
    for axis, sign in product(range(dimension), (-1, 1)):
        face, others = sign * steps[axis], np.delete(steps, axis, axis=0)
        if dimension == 2:
            patterns.append([0 * face, face - others[0], face + others[0]])
        for (out, along), way in product((others, others[::-1]), (-1, 1)) if dimension == 3 else ():
            patterns.append([0 * face, face, face + way * out - along, face + way * out + along])
    centres = np.array(list(product(*(range(1, size, 2) for size in nodes.shape[:-1]))))
    places = (centres[:, None, None] + np.array(patterns)).reshape(-1, dimension)
    used, cells = np.unique(np.ravel_multi_index(tuple(places.T), nodes.shape[:-1]), return_inverse=True)
    return Simplices(nodes.reshape(-1, dimension)[used], np.sort(cells.reshape(-1, dimension + 1), axis=1))
