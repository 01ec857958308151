"""The fill of an exposed stope as a first mesh, and what each of its outer faces touches."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from ...cases import Case
from ...cases.geometry import wall_lines, wall_positions
from ...cases.schema import WallName
from ...cases.sizing import Cone, divided
from ...cases.smoothing import corners
from ...cases.tables import Exposure
from ...sim.limits.simplices import Array, Indices, Simplices, from_blocks

WALLS: tuple[WallName, ...] = ("hangingwall", "footwall", "front", "back")
FLOOR, TOP, MIDDLE = range(4, 7)  # the other places, after the walls
OPPOSITE = dict(zip(WALLS, (WALLS[1], WALLS[0], WALLS[3], WALLS[2]), strict=True))
_SKIN = 0.3  # of a row: the blocks on a surveyed face, whose bulges must fit into them
_BRITTLE = 0.01  # a tensile ratio
_STRAIGHT = {2: 0.005, 3: 0.02}  # of the width, within which a surveyed wall is taken as straight


@dataclass(frozen=True)
class Hold:
    """A wall's adhesion: a share of the fill's cohesion, and so many kPa."""

    ratio: float = 0.0
    bond: float = 0.0


@dataclass(frozen=True)
class Layout:
    """Where two facing walls are alike, only the half on the hangingwall's or the front's side is meshed."""

    case: Case
    exposure: Exposure

    @property
    def dimension(self) -> int:
        return 3 if self.case.stope.shape == "rectangular" else 2

    def hold(self, wall: WallName) -> Hold | None:
        """None for an open face. The wall opposite one parts from the fill, unless its own table says not."""
        if wall in self.exposure.faces:
            return None
        own = getattr(self.case.walls, wall)
        stated = own and (
            own.adhesion is not None or own.adhesion_ratio is not None or own.contact == "bonded"
        )
        if OPPOSITE[wall] in self.exposure.faces and not stated:
            return Hold()
        contact = self.case.contact(wall)
        if contact.bonded:
            return Hold(1.0)
        return Hold(contact.adhesion_ratio) if contact.adhesion_follows else Hold(bond=contact.adhesion)

    @cached_property
    def mirrors(self) -> dict[int, float]:
        """Each axis that is halved, and where."""
        stope, found = self.case.stope, {}
        if (
            not stope.surveyed
            and sum(stope.dips) == 180
            and self.hold("hangingwall") == self.hold("footwall")
        ):
            found[0] = stope.floor_width / 2
        if self.dimension == 3 and self.hold("front") == self.hold("back"):
            found[2] = 0.0
        return found

    @cached_property
    def tops(self) -> Array:
        """Of the pours."""
        return np.append([*accumulate(pour.height for pour in self.case.pours)][:-1], self.case.stope.height)

    @cached_property
    def width(self) -> float:
        """The mean, across the stope."""
        left, right = wall_positions(self.case.stope, (np.arange(200) + 0.5) * self.case.stope.height / 200)
        return float(np.mean(right - left))

    def face_size(self, face: WallName) -> tuple[float, float]:
        """Its width, which in a plane is infinite, and the depth of the fill behind it."""
        length = (self.dimension == 3 and self.case.stope.length) or math.inf
        return (self.width, length) if face in WALLS[2:] else (length, self.width)

    @cached_property
    def _size(self) -> float:
        stope = self.case.stope
        if self.dimension == 2:
            return min(stope.height, 2 * self.width) / 4
        return min(stope.height, *(self.face_size(face)[0] for face in self.exposure.faces)) / 2

    @cached_property
    def _rows(self) -> Array:
        return np.array(divided(self._levels(), [Cone(0.0, self._size, 0.4)]))

    @property
    def straightened(self) -> float:
        """The farthest that a meshed wall lies from the case's."""
        stope, y = self.case.stope, np.linspace(0, self.case.stope.height, 1000)
        pairs = zip(wall_positions(stope, y), wall_positions(stope, self._rows), strict=True)
        return max(float(np.abs(own - np.interp(y, self._rows, meshed)).max()) for own, meshed in pairs)

    def mesh(self) -> Simplices:
        """A few blocks, smallest at the foot of a face."""
        stope, size, y = self.case.stope, self._size, self._rows
        left, right = wall_positions(stope, y)
        x = left[:, None] + np.outer(right - left, self._between(0, self.width, size) / self.width)
        if self.dimension == 2:
            return from_blocks(np.stack(np.broadcast_arrays(x, y[:, None]), axis=-1))
        assert stope.length
        z = self._between(2, stope.length, size) - stope.length / 2
        return from_blocks(np.stack(np.broadcast_arrays(x[:, :, None], y[:, None, None], z), axis=-1))

    def _levels(self) -> list[float]:
        """The floor, the top of each pour, and the bends of the walls."""
        stope, levels = self.case.stope, {0.0, *self.tops.tolist()}
        for line in wall_lines(stope, stope.height):
            y = np.append(line[line[:, 1] < stope.height, 1], stope.height)
            x = np.interp(y, line[:, 1], line[:, 0])
            for bend in y[corners(y, x, _STRAIGHT[self.dimension] * self.width)].tolist():
                if min(abs(bend - level) for level in levels) > 1e-3 * stope.height:
                    levels.add(bend)
        return sorted(levels)

    def _between(self, axis: int, span: float, size: float) -> Array:
        """From the first of two facing walls, to the second or to the middle."""
        ends = dict(zip(WALLS[axis : axis + 2], (0.0, span), strict=True))
        opened = [place for wall, place in ends.items() if wall in self.exposure.faces]
        cones = [Cone(place, size, 0.7) for place in opened or ends.values()]
        if self.case.stope.surveyed and axis == 0:
            cones += [Cone(place, _SKIN * float(np.median(np.diff(self._rows))), 1.0) for place in opened]
        if self.exposure.tensile_ratio < _BRITTLE:  # thin slabs may then topple off the face
            cones += [Cone(place, size / 100, 2.0) for place in opened]
        return np.array(divided([0.0, span / 2 if axis in self.mirrors else span], cones))

    def places(self, mesh: Simplices) -> Indices:
        """For each outer face: the number of its wall, or FLOOR, TOP or MIDDLE."""
        normal = mesh.boundary.normal
        place = (normal[:, 0] > 0).astype(int)
        for axis, sides in ((1, (FLOOR, TOP)), (2, (2, 3)))[: mesh.dimension - 1]:
            place[normal[:, axis] < -1 + 1e-9], place[normal[:, axis] > 1 - 1e-9] = sides
        place[np.isin(place, [axis + 1 for axis in self.mirrors])] = MIDDLE
        return place

    def pours(self, mesh: Simplices) -> Indices:
        """Of each cell."""
        return self.tops[:-1].searchsorted(mesh.corners[:, :, 1].mean(axis=1))
