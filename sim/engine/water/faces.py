"""The faces between cells, and their conductance.

A two-point flux alone does not converge on a skewed mesh, so a tangential term from heads at the vertices
completes it (the diamond scheme). A mesh of bricks is an extrusion, and is skewed only within its sections:
there a vertex is an edge along z, named by its first node.
"""

from dataclasses import dataclass

import numpy as np

from ..mesh import FRONT, SIDE_NODES, Array, Indices, Mesh


@dataclass(frozen=True)
class Faces:
    """Inner faces in the order in which they close, then the outer ones. Each is seen from its first cell."""

    cells: Indices  # (faces, 2): the owner, and the neighbour or the number of cells
    side: Indices  # of the owner
    of_cells: Indices  # (cells, sides)
    nodes: Indices  # (faces, 2 or 4); the first two are the vertices at its ends
    area: Array
    conductance: Array  # from centre to centre, at unit mobility
    near: Array  # the owner's distance from the face, along the normal
    far: Array  # the neighbour's
    skew: Array  # how far apart the centres are along the face, over its length
    foot: Array  # (faces, 2 or 4): weights of the nodes at the point opposite the owner's centre

    @classmethod
    def of(cls, mesh: Mesh) -> "Faces":
        count, points, sides = len(mesh.cells), mesh.points, SIDE_NODES[mesh.dimension]
        corners = mesh.cells[:, sides].reshape(-1, sides.shape[1])
        keys = corners.min(axis=1) * len(points) + corners.max(axis=1)
        _, first, faces = np.unique(keys, return_index=True, return_inverse=True)
        nodes, faces, (owner, side) = corners[first], faces.reshape(count, -1), np.divmod(first, len(sides))
        neighbour = np.zeros_like(owner)
        np.maximum.at(neighbour, faces, np.arange(count)[:, None])
        outer, middles = neighbour == owner, points[nodes].mean(axis=1)
        vectors = Mesh(points, mesh.cells).side_areas(owner, side).sum(axis=1)
        size = np.linalg.norm(vectors, axis=1)
        inward, outward = middles - mesh.centres[owner], mesh.centres[neighbour] - middles
        near, far = ((each * vectors).sum(axis=1) / size for each in (inward, outward))
        thickness = mesh.thickness(middles[:, 0])
        conductance = size * thickness / np.where(outer, np.inf, near + far)

        along = (points[nodes[:, 1]] - points[nodes[:, 0]]) * (side < FRONT)[:, None]
        along /= np.maximum((along**2).sum(axis=1, keepdims=True), 1e-300)
        foot = np.zeros(nodes.shape)
        foot[:, :2] = 0.5 + (inward * along).sum(axis=1)[:, None] * [1.0, -1.0]
        foot[side >= FRONT] = 0.25
        skew = ((inward + outward) * along).sum(axis=1)
        skew[np.abs(skew) < 1e-12] = 0.0
        cells = np.column_stack([owner, np.where(outer, count, neighbour)])
        order = np.argsort(cells[:, 1], kind="stable")
        columns = (each[order] for each in (size * thickness, conductance, near, far, skew, foot))
        return cls(cells[order], side[order], np.argsort(order)[faces], nodes[order], *columns)
