"""A conic program for the least strength, whose unknowns are stresses within yield at every control point."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import sparse

from .body import STRESS, Body, at_points
from .simplices import Array, Indices

Term = tuple[Any, Any]  # unknowns and their coefficients, which broadcast to (rows, ...)
Cone = Literal["zero", "positive", "round", "definite"]

# The components of a stress among a point's unknowns. The last unknown there serves the yield condition.
COMPONENTS = {2: np.array([[0, 1], [1, 2]]), 3: np.array([[0, 1, 3], [1, 2, 4], [3, 4, 5]])}


class NoStrength(ArithmeticError):
    """The program has no solution, as these multipliers of its rows show."""

    def __init__(self, multipliers: Array) -> None:
        self.multipliers = multipliers


class Unsolved(ArithmeticError):
    """The solver gave up, or what it found did not pass its check."""


@dataclass(frozen=True)
class Solution:
    values: Array
    multipliers: Array  # of the rows
    flow: Array  # (cells, points): the share of the plastic work that each has


class Program:
    """Stresses are over the body's `load`. Each cell is in one of `groups`, each with its own factor."""

    def __init__(self, body: Body, groups: Indices | None = None) -> None:
        mesh, self.body = body.mesh, body
        groups = np.zeros(len(mesh.cells), int) if groups is None else groups
        self._unknowns = self._rows = 0
        self._entries: list[tuple[Any, Any, Any]] = []
        self._constants: list[Array] = []
        self._cones: list[tuple[Cone, int, int]] = []
        self._unit = float(body.ucs.max()) or body.load
        self._factors = self.unknowns(groups.max() + 1)
        self._factor = self._factors[groups]
        self._costs = np.bincount(groups, mesh.volumes) / mesh.volumes.sum()
        table = COMPONENTS[mesh.dimension]
        self._ucs, self._tensile = at_points(body.ucs, STRESS), at_points(body.tensile, STRESS)
        self._own = self.unknowns(*self._ucs.shape, table.max() + 2)
        self.stress = self._own[:, :, table]  # (cells, points, dimension, dimension)
        self.require("positive", (len(self._factors),), (self._factors, 1.0))
        self._shear_rows, self._tension_rows = self._within_yield()

    def unknowns(self, *shape: int) -> Indices:
        self._unknowns += (count := int(np.prod(shape)))
        return np.arange(self._unknowns - count, self._unknowns).reshape(shape)

    def require(self, cone: Cone, shape: tuple[int, ...], *terms: Term, constant: Any = 0.0) -> Indices:
        """Rows of `shape`, each a sum of terms and the constant. Round and definite cones take its last axis.

        Axes of a term beyond those of `shape` are summed over.
        """
        rows = self._rows + np.arange(int(np.prod(shape))).reshape(shape)
        for unknowns, coefficients in terms:
            self.add(rows, unknowns, coefficients)
        self._rows += rows.size
        self._constants.append(np.broadcast_to(constant, shape).ravel())
        self._cones.append((cone, rows.size, shape[-1]))
        return rows

    def add(self, rows: Indices, unknowns: Any, coefficients: Any) -> None:
        """A further term, for rows that may repeat."""
        extra = max(np.ndim(unknowns), np.ndim(coefficients), rows.ndim) - rows.ndim
        parts = np.broadcast_arrays(rows.reshape(rows.shape + (1,) * extra), unknowns, coefficients)
        kept = np.abs(parts[2]) > 1e-13
        self._entries.append((parts[0][kept], parts[1][kept], parts[2][kept]))

    def _within_yield(self) -> tuple[Indices, Indices]:
        body, factor, shape = self.body, self._factor[:, None], self._own.shape[:2]
        stress, helper, passive = self._own[:, :, :-1], self._own[:, :, -1], body.passive[:, None]
        ucs, cut = self._ucs / self._unit, np.isfinite(self._tensile)
        cut[cut] = self._tensile[cut] * np.broadcast_to(passive - 1, shape)[cut] <= self._ucs[cut]
        largest: list[Term]
        if body.mesh.dimension == 2:  # the helper is at least the radius of Mohr's circle
            circle = np.array([[0, 0, 0, 1], [0.5, 0, -0.5, 0], [0, 1, 0, 0]])
            self.require("round", (*shape, 3), (self._own[:, :, None], circle))
            ends, largest = stress[:, :, [0, 2]], [(self._own[cut], -np.array([0.5, 0, 0.5, 1]))]
            terms = (factor, ucs), (helper, -1 - passive), (ends, (1 - passive[..., None]) / 2)
            shear = self.require("positive", shape, *terms)[:, :, None]
        else:  # it is at least the largest principal stress; a matrix is listed by its upper triangle
            unit = np.array([1.0, 0, 1, 0, 0, 1])
            own, helper = np.where(unit, 1, np.sqrt(2)), helper[..., None]
            self.require("definite", (*shape, 6), (helper, unit), (stress, -own))
            terms = (
                (factor[..., None], ucs[..., None] * unit),
                (helper, -passive[..., None] * unit),
                (stress, own),
            )
            shear, largest = (
                self.require("definite", (*shape, 6), *terms)[:, :, unit > 0],
                [(helper[cut][:, 0], -1.0)],
            )
        strength = np.broadcast_to(factor, shape)[cut], self._tensile[cut] / self._unit
        tension = np.full(shape, -1)
        tension[cut] = self.require("positive", (int(cut.sum()),), strength, *largest)
        return shear, tension

    def strength(self, faces: Indices, values: Array) -> Term:
        """The term for a strength of each of these outer faces, which may differ along further axes."""
        factor = self._factor[self.body.mesh.boundary.cell[faces]]
        return factor[:, None, None], values.reshape(len(faces), *values.shape[1:] or (1,), 1) / self._unit

    def hold(self, faces: Indices, adhesion: Array, shear: Term, *friction: Term) -> None:
        """Keep the shear at some points of these outer faces within the adhesion and any friction there.

        `shear` is a term of the shape (faces, points, dimension − 1, ...).
        """
        first = np.eye(self.body.mesh.dimension)[0]
        bond = self.body.bond[faces, None, None] / self.body.load * first
        rows = self.require("round", (*adhesion.shape, len(first)), constant=bond)
        for term in (self.strength(faces, adhesion), *friction):
            self.add(rows[:, :, :1], *term)
        self.add(rows[:, :, 1:], *shear)

    def solve(self, tolerance: float = 1e-6) -> Solution:
        import clarabel

        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((-values, (rows, columns)), (self._rows, self._unknowns))
        equal = np.repeat([cone == "zero" for cone, *_ in self._cones], [rows for _, rows, _ in self._cones])
        scale = np.where(equal, 1 / np.sqrt((matrix**2).sum(axis=1)).clip(min=1e-30), 1.0)
        costs = np.zeros(self._unknowns)
        costs[self._factors] = self._costs
        cones = []
        for cone, count, size in self._cones:
            if cone in ("zero", "positive"):
                cones += [
                    (clarabel.ZeroConeT if cone == "zero" else clarabel.NonnegativeConeT)(count)
                ] * bool(count)
            else:
                one = clarabel.SecondOrderConeT(size) if cone == "round" else clarabel.PSDTriangleConeT(3)
                cones += [one] * (count // size)
        none = sparse.csc_matrix((self._unknowns, self._unknowns))
        scaled = sparse.csc_matrix(sparse.diags_array(scale) @ matrix)
        constants = scale * np.concatenate(self._constants)
        found = clarabel.DefaultSolver(none, costs, scaled, constants, cones, _settings(tolerance)).solve()
        if "PrimalInfeasible" in (status := str(found.status)):
            raise NoStrength(scale * np.array(found.z))
        if "Solved" not in status:
            raise Unsolved(f"the solver ended with {status}")
        unknowns, multipliers = np.array(found.x), scale * np.array(found.z)
        work = self._ucs * multipliers[self._shear_rows].sum(axis=2)
        work += np.where(
            self._tension_rows >= 0, np.minimum(self._tensile, self._ucs) * multipliers[self._tension_rows], 0
        )
        return Solution(unknowns, multipliers, work / (work.sum() or 1))


def _settings(tolerance: float) -> Any:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.max_iter = False, 1, 80
    settings.static_regularization_constant = 1e-7
    settings.chordal_decomposition_enable = False
    settings.iterative_refinement_enable = False  # it takes two fifths of the time, and changes no bound
    settings.tol_feas, settings.tol_gap_rel, settings.tol_gap_abs = tolerance, 1e-3, 1e-5
    return settings


def tangents(normal: Array) -> Array:
    """(faces, dimension − 1, dimension): unit vectors in each face."""
    if normal.shape[1] == 2:
        return (normal[:, ::-1] * (-1, 1))[:, None]
    first = np.cross(normal, np.eye(3)[np.abs(normal).argmin(axis=1)])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    return np.stack([first, np.cross(normal, first)], axis=1)
