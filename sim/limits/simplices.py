"""Meshes of triangles or tetrahedra: cut from a table of blocks, and refined by halving edges."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, permutations, product
from math import factorial

import numpy as np
from numpy.typing import NDArray

from . import bernstein

Array = NDArray[np.float64]
Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Sides:
    """Faces, each as a side of one cell."""

    cell: Indices
    opposite: Indices  # which of the cell's vertices is not on it
    normal: Array  # out of the cell
    area: Array

    def points(self, degree: int = 1) -> tuple[Indices, Indices]:
        """The index of each face's control points into a field of (cells, points); by default its corners."""
        return self.cell[:, None], bernstein.facing(self.normal.shape[1] + 1, degree)[self.opposite]


@dataclass(frozen=True)
class Simplices:
    """The vertices of each cell are in rising order, so two cells list the face between them alike."""

    points: Array
    cells: Indices
    parents: Indices | None = None  # of each cell, in the mesh that this one was cut from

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
            return Sides(cell, opposite, -slope / steepness[:, None], area)

        return sides(order[twins]), sides(order[twins + 1]), sides(np.delete(order, [*twins, *(twins + 1)]))

    @property
    def boundary(self) -> Sides:
        return self.faces[2]

    def controls(self, degree: int) -> Indices:
        """(cells, points): a number for each control point, which the cells that meet there share."""
        named = self.cells[:, bernstein.names(self.dimension + 1, degree)]
        keys = np.ravel_multi_index(tuple(named.T), [len(self.points)] * degree).T
        return np.unique(keys, return_inverse=True)[1].reshape(keys.shape)

    def gradient(self, field: Array, degree: int) -> Array:
        """Of a field of (cells, points, ...), at the points of one degree less, along a new last axis."""
        beside = field[:, bernstein.raised(self.dimension + 1, degree)]
        return degree * np.einsum("cpv...,cvj->cp...j", beside, self.gradients)

    def sampled(self, field: Array, degree: int) -> tuple["Simplices", Array]:
        """With every edge halved, and a field of (cells, points, ...) at the vertices of those cells."""
        pairs = list(combinations(range(self.dimension + 1), 2))
        fine = self.halved(self.cells[:, pairs].reshape(-1, 2))
        offsets = fine.corners - self.corners.mean(axis=1)[fine.parents][:, None]
        shares = offsets @ self.gradients[fine.parents].transpose(0, 2, 1) + 1 / (self.dimension + 1)
        return fine, np.einsum("cvp,cp...->cv...", bernstein.weights(shares, degree), field[fine.parents])

    def halved(self, ends: Indices, urgency: Array | None = None) -> "Simplices":
        """With the edges between these pairs of vertices cut in two.

        Every cell cuts the most urgent first, by default the longest, so two cells cut their face alike.
        """
        count, (ends, given) = len(self.points), np.unique(np.sort(ends, axis=1), return_index=True, axis=0)
        points = np.vstack([self.points, self.points[ends].mean(axis=1)])
        lengths = np.linalg.norm(np.diff(self.points[ends], axis=1)[:, 0], axis=1)
        rank = np.argsort(np.argsort(lengths if urgency is None else urgency[given], kind="stable"))
        keys, pairs = ends @ (len(points), 1), np.array(list(combinations(range(self.dimension + 1), 2)))
        cells, parents, whole, origins = self.cells, np.arange(len(self.cells)), [], []
        while len(cells):
            own = cells[:, pairs] @ (len(points), 1)
            edge = keys.searchsorted(own).clip(max=len(keys) - 1)
            order = np.where(keys[edge] == own, rank[edge], -1)
            rows, first = np.flatnonzero(order.max(axis=1) >= 0), order.argmax(axis=1)
            whole.append(np.delete(cells, rows, axis=0))
            origins.append(np.delete(parents, rows))
            parents = np.tile(parents[rows], 2)
            halves = np.array([cells[rows]] * 2)
            for half, end in zip(halves, pairs[first[rows]].T, strict=True):
                half[np.arange(len(rows)), end] = count + edge[rows, first[rows]]
            cells = np.sort(halves.reshape(-1, self.dimension + 1), axis=1)
        return Simplices(points, np.vstack(whole), np.concatenate(origins))


def from_blocks(nodes: Array) -> Simplices:
    """Cut each block of a table of points about a diagonal: a brick in 6, and a quadrilateral in 4.

    Neighbours are each other's mirror images.
    """
    size, shape = nodes.shape[-1], nodes.shape[:-1]
    steps = np.vstack([np.zeros(size, int), np.eye(size, dtype=int)])
    paths = np.array([steps[[0, *order]].cumsum(axis=0) for order in permutations(range(1, size + 1))])
    blocks = np.array(list(product(*(range(count - 1) for count in shape))))[:, None, None]
    places = (blocks + (paths ^ blocks % 2)).reshape(-1, size)
    cells = np.ravel_multi_index(tuple(places.T), shape).reshape(-1, size + 1)
    mesh = Simplices(nodes.reshape(-1, size), np.sort(cells, axis=1))
    return mesh.halved(cells[:, [0, -1]]) if size == 2 else mesh
