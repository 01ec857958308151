"""A meshed body of Mohr-Coulomb material under its loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import bernstein
from .simplices import Array, Indices, Simplices

# What an outer face touches. A wall takes any compression and no tension, and shear up to its adhesion.
FREE, FIXED, MIRROR, WALL = range(4)
STRESS, VELOCITY = 2, 3  # their degrees within a cell


def at_points(values: Array, degree: int) -> Array:
    """What is linear between the vertices along its last axis, at the control points. Infinity stays so."""
    endless = np.isinf(values)
    spread = np.where(endless, 0.0, values) @ bernstein.places(values.shape[-1], degree).T
    return np.where(endless.any(axis=-1, keepdims=True), np.inf, spread)


@dataclass(frozen=True)
class Body:
    """It needs some multiple of `ucs`, `tensile` and `adhesion` to stand. Each is linear within a cell.

    Yield is `passive` σ1 − σ3 ≤ `ucs`, with σ1 ≤ `tensile`, which may be infinite.
    """

    mesh: Simplices
    weight: Array  # (cells,)
    passive: Array  # (cells,): (1 + sin φ) / (1 − sin φ)
    ucs: Array  # (cells, vertices)
    tensile: Array  # (cells, vertices)
    kind: Indices  # (outer faces,)
    pressure: Array  # (outer faces,): on those that are free
    adhesion: Array  # (outer faces, vertices)
    bond: Array  # (outer faces,): adhesion that is not multiplied

    @cached_property
    def cut_off(self) -> Array:
        """The tensile strength, or the apex of the yield surface where that is less."""
        steep = self.passive[:, None] - 1
        return np.minimum(
            self.tensile, np.divide(self.ucs, steep, out=np.full(self.ucs.shape, np.inf), where=steep > 0)
        )

    @cached_property
    def joints(self) -> tuple[Array, Array, Array]:
        """The most cohesion, tan φ and tensile strength that each outer face has against slip.

        Beside a fixed face it is the body that slips, in a band of no thickness.
        """
        outer, fixed = self.mesh.boundary, self.kind == FIXED
        at, root = outer.points(), np.sqrt(self.passive[outer.cell])
        cohesion = np.where(fixed, self.ucs[at].max(axis=1) / (2 * root), self.adhesion.max(axis=1))
        return cohesion, fixed * (root - 1 / root) / 2, np.where(fixed, self.cut_off[at].max(axis=1), 0.0)

    @cached_property
    def load(self) -> float:
        """The scale of its stresses."""
        return float(self.weight.max() * np.ptp(self.mesh.points[:, 1]) + np.abs(self.pressure).max())
