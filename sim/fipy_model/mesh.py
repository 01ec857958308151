"""The cells in place, and FiPy's operators on them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from ...cases.schema import WallName
from ...cases.tables import Barricade
from .library import LinearLUSolver, fipy, undisturbed

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Solve = Callable[[Array], Array]


class Mesh:
    """Level rows of quadrilaterals between the vertices `x` and `y`, each shaped (levels, across + 1).

    Unknowns live at *points*: the centre of each cell, then that of each outer face. A face looks from its
    `owner` cell to the point `beyond`. Cells and faces are numbered from the floor up, so a new lift only
    adds to them. `floor`, `top` and `walls` are places among the `outer` faces, whose cells are `inner`.
    """

    def __init__(self, x: Array, y: Array) -> None:
        rows, across = x.shape[0] - 1, x.shape[1] - 1
        self.vertex = vertex = np.arange(x.size).reshape(x.shape)
        self.level = np.add.outer(np.arange(rows + 1) * (2 * across + 1), np.arange(across))  # faces, by row
        self.upright = self.level[:-1, :1] + across + np.arange(across + 1)
        self.ends = np.zeros((2, self.level.size + self.upright.size), int)
        self.ends[:, self.level] = vertex[:, :-1], vertex[:, 1:]
        self.ends[:, self.upright] = vertex[:-1], vertex[1:]
        around = self.level[:-1], self.upright[:, 1:], self.level[1:], self.upright[:, :-1]
        self.sides, self.vertices = np.reshape(around, (4, -1)), np.array([x.ravel(), y.ravel()])
        self.fipy = mesh = fipy.meshes.mesh2D.Mesh2D(self.vertices, self.ends, self.sides)

        self.cells, self.faces = mesh.numberOfCells, mesh.numberOfFaces
        self.outer = np.flatnonzero(mesh.exteriorFaces.value)
        self.owner, self.neighbour = np.ma.filled(mesh.faceCellIDs, -1)
        self.neighbour[self.outer] = self.inner = self.owner[self.outer]
        self.beyond = self.neighbour.copy()
        self.beyond[self.outer] = self.cells + np.arange(len(self.outer))
        self.pair = np.array([self.owner, self.neighbour])
        self.cell_of = np.append(np.arange(self.cells), self.inner)  # each point
        among_outer = self.beyond - self.cells
        self.floor, self.top = among_outer[self.level[[0, -1]]]
        self.walls: dict[WallName, Indices] = {
            "hangingwall": among_outer[self.upright[:, 0]],
            "footwall": among_outer[self.upright[:, -1]],
        }

        self.volume, self.normal = np.array(mesh.cellVolumes), np.array(mesh.faceNormals)
        self.area = np.hypot(*(self.vertices[:, self.ends[1]] - self.vertices[:, self.ends[0]]))
        self.middle = np.array(mesh.faceCenters.value)
        self.points = np.hstack([mesh.cellCenters.value, self.middle[:, self.outer]])
        self.span = self.points[:, self.beyond] - self.points[:, self.owner]
        self.near = dot(self.middle - self.points[:, self.owner], self.normal)
        self.depth = dot(self.span, self.normal)  # of the two half cells that meet at a face
        self._gradient, self._divergence = self._operators()

        self._hold, self._source, self._unknown = (fipy.CellVariable(mesh=mesh, value=0.0) for _ in range(3))
        self._diffusivity = fipy.FaceVariable(mesh=mesh, value=0.0)
        self._equation = (
            fipy.ImplicitSourceTerm(self._hold) - fipy.DiffusionTerm(self._diffusivity) == self._source
        )

    def _operators(self) -> tuple[list[csr_array], csr_array]:
        """FiPy's gradient and divergence of values on the faces, as matrices, which are far quicker to apply.

        Each is applied to four probes. No cell has two faces in the same one, so each entry stands alone.
        """
        probe_of = np.zeros(self.faces, int)
        probe_of[self.level[1::2]], probe_of[self.upright], probe_of[self.upright[:, 1::2]] = 1, 2, 3
        probes = np.eye(4)[:, probe_of]
        field = fipy.CellVariable(mesh=self.fipy, elementshape=(4,))
        field.constrain(probes, where=np.ones(self.faces, bool))
        flux = fipy.FaceVariable(mesh=self.fipy, value=self.normal[:, None] * probes, elementshape=(2, 4))
        cell = np.broadcast_to(np.arange(self.cells), self.sides.shape).ravel()
        by_x, by_y, divergence = (
            csr_array((answer[probe_of[self.sides.ravel()], cell], (cell, self.sides.ravel())))
            for answer in (*field.grad.value, flux.divergence.value)
        )
        near = self.near / self.depth
        mean = csr_array((np.append(1 - near, near), (np.tile(np.arange(self.faces), 2), self.pair.ravel())))
        return [mean @ by_x, mean @ by_y], divergence

    def behind(self, barricade: Barricade) -> Indices:
        """The places of its faces among the outer ones."""
        faces = self.walls[barricade.wall]
        return faces[: max(1, (self.middle[1, self.outer[faces]] < barricade.height).sum())]

    def in_series(self, coefficient: Array) -> tuple[Array, Array]:
        """The joint coefficient of the two half cells at each face, and the owner's share of resistance."""
        own, other = np.array([self.near, self.depth - self.near]) / coefficient[self.pair]
        return self.depth / (own + other), own / (own + other)

    def between(self, values: Array, share: Array) -> Array:
        """Values of the points, on the faces: `share` of the change is in the owner's half."""
        own = values.take(self.owner, -1)
        return own + share * (values.take(self.beyond, -1) - own)

    def gradient(self, values: Array, on_faces: Array) -> Array:
        """On each face: the mean of its cells' gradients, corrected to fit the values at its two points."""
        g = np.array([(by @ on_faces.T).T for by in self._gradient])
        missing = values.take(self.beyond, -1) - values.take(self.owner, -1) - dot(g, self.span)
        return g + np.array([missing * (n / self.depth) for n in self.normal])

    def divergence(self, through: Array) -> Array:
        """In each cell, of a vector or a tensor, given its component along the normal of each face."""
        return np.asarray(self._divergence @ through.T).T

    def beside(self, on_outer: Array) -> Array:
        """Something per area of the outer faces, as so much per volume of their cells."""
        if on_outer.ndim > 1:
            return np.array([self.beside(each) for each in on_outer])
        return np.bincount(self.inner, on_outer * self.area[self.outer], self.cells) / self.volume

    def at_vertices(self, on_faces: Array) -> Array:
        """A vector, from the faces above and below each vertex; on the floor and top, those beside it."""
        sides, ends = on_faces[:, self.upright], on_faces[:, self.level[[0, -1]]]
        ends = np.pad(ends, ((0, 0), (0, 0), (1, 1)), "edge")
        sides, ends = (sides[:, 1:] + sides[:, :-1]) / 2, (ends[:, :, 1:] + ends[:, :, :-1]) / 2
        return np.concatenate([ends[:, :1], sides, ends[:, 1:]], axis=1).reshape(2, -1)

    def solver(self, hold: Array, diffusivity: Array) -> Solve:
        """What solves hold φ − ∇·(diffusivity ∇φ) = source, for any source in the cells."""
        with undisturbed():
            kept = KeptLU()
        # FiPy divides a difference by the span's length, where the depth is wanted.
        slant = np.hypot(*self.span) / self.depth

        def solve(source: Array) -> Array:
            if kept.factors is not None:
                return kept.factors.solve(source * self.volume)
            self._hold.value, self._source.value, self._diffusivity.value = hold, source, diffusivity * slant
            with undisturbed():
                self._equation.solve(self._unknown, solver=kept)
            return np.array(self._unknown.value)

        return solve


class KeptLU(LinearLUSolver):
    """FiPy's direct solver, keeping its factors: to assemble anew costs far more than to use them."""

    factors: Any = None

    def _solve_(self, L: Any, x: Array, b: Array) -> Array:
        self.factors = splu(L.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
        x[:] = self.factors.solve(b)
        return x


def dot(first: Array, second: Array) -> Array:
    """Over the first axis."""
    return first[0] * second[0] + first[1] * second[1]
