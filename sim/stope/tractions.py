"""The tractions of the springs as the walls bear them, and which springs belong to which wall."""

import numpy as np

from ...cases import Case
from ..engine.contacts.springs import BONDED, PRESSURE, SHEAR, Springs
from ..engine.mesh import BOTTOM, FRONT, TOP, Array, Indices, Mask
from .faces import faces
from .layout import StopeMesh


class Tractions:
    """Turns the springs' tractions into the effective normal stress and the shear that holds the fill up.

    Where two surfaces meet, only the node's total force is known. It is shared out anew between its springs,
    and that total is kept.
    """

    def __init__(self, case: Case, layout: StopeMesh, springs: Springs) -> None:
        self._layout, self._springs, self._faces = layout, springs, faces(case, layout)
        self._bonded = springs.law[:, BONDED] != 0
        upright = (springs.side != BOTTOM) & (springs.side != TOP)
        self._downward = -np.sign(springs.axes[:, 1, 1]) * upright  # turns the tangent down the dip
        self.dip = self._downward[:, None] * springs.axes[:, 1]

        node, cell = springs.nodes[:, 0], springs.cell
        on_floor = layout.mesh.points[node, 1] == 0
        self._feet = feet = np.flatnonzero(upright & on_floor)
        corners = layout.mesh.cells[cell[feet]]
        place = (corners == node[feet, None]).argmax(axis=1)
        over = corners[
            np.arange(len(feet)), place ^ 3
        ]  # nodes 0 and 3, 1 and 2, and so on are one above the other
        self._above = self._find(cell[feet], springs.side[feet], over)
        self._under = self._find(cell[feet], BOTTOM, node[feet])
        # The floor's spring one node in from the foot, and the part of its shear that is square to the wall.
        inward = place ^ np.where(springs.side[feet] < FRONT, 1, 4)
        beside = corners[np.arange(len(feet)), inward]
        if layout.mesh.dimension == 3:  # if that is at the foot of another wall, go in from both
            beside = np.where(np.isin(beside, node[feet]), corners[np.arange(len(feet)), place ^ 5], beside)
        self._beside = self._find(cell[feet], BOTTOM, beside)
        level = springs.normal[feet] * (np.arange(layout.mesh.dimension) != 1)
        level /= (level**2).sum(axis=1, keepdims=True)
        self._to_wall = np.einsum("sij,sj->si", springs.axes[self._under, 1:], level)
        self._lean = springs.normal[feet, 1] / self.dip[feet, 1]
        self._over_floor = springs.area[feet] / springs.area[self._under]

        self._givers, self._takers = _meeting(springs, upright, ~on_floor, len(layout.mesh.points))
        towards = springs.normal[self._takers]
        self._towards = np.einsum("sij,sj->si", springs.axes[self._givers, 1:], towards)
        self._dip_towards = (self.dip[self._givers] * towards).sum(axis=1)
        self._over_taker = springs.area[self._givers] / springs.area[self._takers]

    def _find(self, cells: Indices, sides: Indices | int, nodes: Indices) -> Indices:
        """The spring at each of these nodes of sides of the lowest row."""
        springs, mesh = self._springs, self._layout.mesh
        low = slice(springs.among(self._layout.row_starts[1]))
        keys = (springs.cell[low] * mesh.sides + springs.side[low]) * len(mesh.points) + springs.nodes[low, 0]
        order = keys.argsort()
        return order[keys.searchsorted((cells * mesh.sides + sides) * len(mesh.points) + nodes, sorter=order)]

    def on(self, cells: Indices, side: int) -> Mask:
        """The springs on one side of some cells."""
        picked = np.zeros(len(self._layout.mesh.cells), bool)
        picked[cells] = True
        return picked[self._springs.cell] & (self._springs.side == side)

    def parts(self) -> dict[str, Mask]:
        """The springs of the floor, of each meshed wall, and of the drive."""
        parts: dict[str, Mask] = {}
        for part, _, cells, side in self._faces:
            parts[part] = self.on(cells, side) | parts.get(part, False)
        return parts

    def read(self, traction: Array, *, locally: bool = False) -> tuple[Array, Array]:
        """From the springs' tractions in some steps, their normal stress and their shear, a row a step.

        `locally` is for the stress in each row. A sum over many rows converges sooner without it, and a
        barricade's load would come out low.
        """
        normal, shear = traction[:, :, PRESSURE].copy(), self._downward * traction[:, :, SHEAR]
        if len(self._givers):
            self._mend_edges(traction, normal, shear)
        own = self._less_floor_shear(traction, normal) if locally else normal[:, self._feet]
        self._mend_feet(own, normal, shear)
        return normal, shear

    def _mend_edges(self, traction: Array, normal: Array, shear: Array) -> None:
        """Where two walls meet, the shear of one that is square to the other is that other's load."""
        givers, takers = self._givers, self._takers
        moved = (traction[:, givers, SHEAR:] * self._towards).sum(axis=2)
        no_tension = np.maximum(moved, -normal[:, takers] / self._over_taker)
        moved = np.where(self._bonded[takers], moved, no_tension)
        np.add.at(normal.T, takers, (moved * self._over_taker).T)
        np.subtract.at(shear.T, givers, (moved * self._dip_towards).T)

    def _less_floor_shear(self, traction: Array, normal: Array) -> Array:
        """The normal stress at the foot of each wall, once the floor has there the shear of its next node."""
        own, above = normal[:, self._feet], normal[:, self._above]
        owed = (traction[:, self._beside, SHEAR:] - traction[:, self._under, SHEAR:]) * self._to_wall
        # The shear on the floor is singular in an obtuse corner, and would raise a spike on the wall.
        own = np.minimum(own - owed.sum(axis=2) / self._over_floor, np.maximum(own, above))
        return np.where(self._bonded[self._feet], own, own.clip(min=0))

    def _mend_feet(self, own: Array, normal: Array, shear: Array) -> None:
        """The foot of a wall cannot slide, so the floor would seem to carry half a cell of wall shear.

        The wall takes it back, and under its `own` normal stress is as near its strength as the node above.
        """
        feet, above = self._feet, normal[:, self._above]
        ratio = np.divide(own, above, out=np.ones(own.shape), where=above > 0)
        taken = np.minimum(np.maximum(ratio, 0.0), 1.0) * shear[:, self._above]
        push = taken * self._lean  # keeps the horizontal force
        parting = (own + push < 0) & ~self._bonded[feet] & (push < 0)
        if parting.any():
            taken[parting] *= -own[parting] / push[parting]
            push[parting] = -own[parting]
        push += own - normal[:, feet]
        normal[:, feet] += push
        shear[:, feet] = taken
        vertical = push * self._springs.normal[feet, 1] + taken * self.dip[feet, 1]
        np.add.at(normal.T, self._under, (vertical * self._over_floor).T)

    def as_above(self, values: Mask) -> Mask:
        """`values` of the springs, with the foot of each wall taking that of the node above."""
        values = values.copy()
        values[self._feet] = values[self._above]
        return values


def _meeting(springs: Springs, upright: Mask, among: Mask, nodes: int) -> tuple[Indices, Indices]:
    """Every pair of springs that one cell has at one node, of which the second is upright."""
    picked = np.flatnonzero(among)
    keys = springs.cell[picked] * nodes + springs.nodes[picked, 0]
    order = keys.argsort(kind="stable")
    picked, keys = picked[order], keys[order]
    same = [
        (np.flatnonzero(keys[gap:] == keys[:-gap]), gap) for gap in (1, 2)
    ]  # three sides meet at a corner
    first = picked[np.concatenate([at for at, _ in same])]
    second = picked[np.concatenate([at + gap for at, gap in same])]
    givers, takers = np.append(first, second), np.append(second, first)
    return givers[upright[takers]], takers[upright[takers]]
