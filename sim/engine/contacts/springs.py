"""Interfaces: node-to-node springs that stick, slide, open and close."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from ..mesh import Array, Indices, Mask, Mesh
from ..solid.plasticity import NEAR_LIMIT

# Columns of Springs.law, and of the state of the springs.
NORMAL_STIFFNESS, SHEAR_STIFFNESS, FRICTION, ADHESION, DILATION, BONDED, BOND_GAP = range(7)
MOST_TENSION = 7  # of a bond: where it is 0, the tensile strength of a cell that cures takes its place
ADHESION_FOLLOWS, NORMAL_FOLLOWS, SHEAR_FOLLOWS = range(8, 11)
PRESSURE, SHEAR = range(2)  # in three dimensions a second shear follows
GROUND = -1  # in place of a node: the other side is rigid
FADED = 2.0  # bond gaps, by which adhesion has faded to nothing
NOOK = 50.0  # degrees by which a wall turns in on the fill


def contact_law(
    normal_stiffness: float,
    shear_stiffness: float,
    *,
    friction_angle: float = 0.0,
    adhesion: float = 0.0,
    dilation_angle: float = 0.0,
    bonded: bool = False,
    bond_gap: float = 0.0,
    adhesion_follows: float = 0.0,
    stiffness_follows: tuple[bool, bool] = (False, False),
) -> Array:
    """A row of `Springs.law`.

    Adhesion is whole until the sides are `bond_gap` apart, and then fades: were it to snap, the fill would
    tear off row by row and hold again. A bonded contact never slides or opens, and with no shear stiffness it
    is a roller. Beside a cell that cures, adhesion can follow its cohesion, and stiffness its modulus.
    """
    adheres = bool(adhesion or adhesion_follows)
    if not (bonded or friction_angle or adheres):
        shear_stiffness = 0.0
    friction, dilation = (math.tan(math.radians(angle)) for angle in (friction_angle, dilation_angle))
    law = [normal_stiffness, shear_stiffness, friction, adhesion, dilation, bonded, bond_gap * adheres]
    return np.array([*law, np.inf, adhesion_follows, *stiffness_follows], float)


@dataclass(frozen=True)
class Springs:
    """A spring at each node of each side in contact, in the order in which they are born.

    A traction has a component along each of the spring's `axes`, and acts on the cell against them. Pressure
    is the effective normal traction; in a state it goes negative, with the gap, when a Coulomb contact parts.
    """

    cell: Indices
    born: Indices  # the cell that it comes with: its own, or a later one
    side: Indices
    nodes: Indices  # (springs, 2): the cell's node, and the node that it touches or GROUND
    face: Array  # (springs, dimension): outward area vector of the spring's share of the side
    normal: Array  # (springs, dimension): outward
    law: Array  # a row of `contact_law` a spring

    @classmethod
    def along(
        cls, mesh: Mesh, cells: Indices, side: int, law: Array, partners: Indices | None = None
    ) -> "Springs":
        """One interface. `law` is one row or a row a cell; `partners` maps a node to the one it touches."""
        nodes, each = mesh.side_nodes(cells, side).ravel(), 2 ** (mesh.dimension - 1)
        face = mesh.side_areas(cells, side).reshape(-1, mesh.dimension)
        normal = _normals(mesh.points[nodes].reshape(-1, each, mesh.dimension), nodes, face)
        other = np.full_like(nodes, GROUND) if partners is None else partners[nodes]
        laws = np.broadcast_to(law, (len(cells), law.shape[-1])).repeat(each, axis=0)
        pairs = np.column_stack([nodes, other])
        own = cells.repeat(each)
        return cls(own, own, np.full_like(nodes, side), pairs, face, normal, laws)

    @classmethod
    def join(cls, parts: Sequence["Springs"], dimension: int = 2) -> "Springs":
        if not parts:
            none, vectors = np.zeros(0, np.int64), np.zeros((0, dimension))
            laws = np.zeros((0, SHEAR_FOLLOWS + 1))
            return cls(none, none, none, none.reshape(0, 2), vectors, vectors, laws)
        columns = [np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)]
        order = np.argsort(columns[1], kind="stable")
        return cls(*(column[order] for column in columns))

    @cached_property
    def area(self) -> Array:
        return np.linalg.norm(self.face, axis=1)

    @cached_property
    def tangent(self) -> Array:
        """The normal turned anticlockwise about z; straight up on a side that faces along z."""
        turned = np.zeros_like(self.normal)
        turned[:, 0], turned[:, 1] = -self.normal[:, 1], self.normal[:, 0]
        turned[np.abs(turned).sum(axis=1) < 1e-9, :2] = 0.0, 1.0
        return turned / np.linalg.norm(turned, axis=1, keepdims=True)

    @cached_property
    def axes(self) -> Array:
        """Shaped (springs, dimension, dimension): the normal, the tangent, and their cross product."""
        third = [np.cross(self.normal, self.tangent)] if self.normal.shape[1] == 3 else []
        return np.stack([self.normal, self.tangent, *third], axis=1)

    @cached_property
    def _sites(self) -> Indices:
        keys = 4096 * (6 * self.nodes[:, 0] + self.side) + np.rint(1000 * self.normal[:, 1]).astype(np.int64)
        return np.unique(keys, return_inverse=True)[1]

    def pooled(self, values: Array) -> Array:
        """Values of the first springs, averaged over those that share a node and a normal."""
        sites, area = self._sites[: len(values)], self.area[: len(values)]
        sums = np.column_stack([np.bincount(sites, area * each)[sites] for each in values.T])
        return sums / np.bincount(sites, area)[sites, None]

    def share_a_node(self, first: int, count: int) -> Mask:
        """Which of `count` springs share a node and a wall with one of those from `first` on."""
        taken = np.zeros(len(self.cell), bool)
        taken[self._sites[first:count]] = True
        return taken[self._sites[:count]]

    def among(self, cells: int) -> int:
        """How many springs come with the first `cells` cells."""
        return int(self.born.searchsorted(cells))


def _normals(corners: Array, nodes: Indices, face: Array) -> Array:
    """The sides that meet at a node share a normal, so that it can slide round a bend.

    In a sharp nook each keeps its own: a shared one would lead the node out through the wall.
    """
    own = face / np.linalg.norm(face, axis=1, keepdims=True)
    shared, together = (
        np.column_stack([np.bincount(nodes, x)[nodes] for x in each.T]) for each in (face, own)
    )
    inward = (corners.mean(axis=1, keepdims=True) - corners).reshape(face.shape)
    sharp = np.linalg.norm(together, axis=1) < math.cos(math.radians(NOOK / 2)) * np.bincount(nodes)[nodes]
    in_nook = sharp & ((inward * together).sum(axis=1) < 0)
    return np.where(in_nook[:, None], own, shared / np.linalg.norm(shared, axis=1, keepdims=True))


def is_open(law: Array, state: Array) -> Mask:
    return (state[:, PRESSURE] < 0) & (_adhesion(law, state) == 0) & (law[:, BONDED] == 0)


def _adhesion(law: Array, state: Array) -> Array:
    """What is left of it across each spring's gap."""
    gaps = -state[:, PRESSURE] / np.maximum(law[:, NORMAL_STIFFNESS] * law[:, BOND_GAP], 1e-100)
    return law[:, ADHESION] * np.interp(gaps, [1, FADED], [1, 0])


def is_sliding(law: Array, state: Array) -> Mask:
    strength = _adhesion(law, state) + law[:, FRICTION] * state[:, PRESSURE].clip(min=0)
    at_limit = np.linalg.norm(state[:, SHEAR:], axis=1) >= NEAR_LIMIT * strength
    return np.where(law[:, BONDED] == 0, at_limit & ~is_open(law, state), law[:, SHEAR_STIFFNESS] == 0)


def stiffened(law: Array, stiffening: Array) -> Array:
    """The normal and shear stiffness of springs whose cells have stiffened so."""
    follows = law[:, NORMAL_FOLLOWS : SHEAR_FOLLOWS + 1]
    return law[:, NORMAL_STIFFNESS : SHEAR_STIFFNESS + 1] * (1 + follows * (stiffening[:, None] - 1))
