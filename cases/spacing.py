"""Where the rows, columns and planes of nodes lie. docs/method.md gives the reason for each grading."""

import math
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .geometry import wall_lines
from .sizing import Cone, divided
from .smoothing import bends
from .tables import Barricade, Fill, Grading, Stope

_THINNEST_ROW = 0.1  # of the cells beside it, in a steady pour
_GROWTH = 4.5  # cell sizes by which cells lengthen in each span, away from a wall or an edge of the drive
_THIN = 0.25  # of the cells around: those at walls or the drive's edges, and again at its two ends
_TALL, _TALL_SOLID = 40, 8  # spans of height, beyond which rows lengthen rather than multiply


def is_cohesive(fill: Fill) -> bool:
    """At any age."""
    cured = fill.curing and (fill.curing.cohesion or fill.curing.ucs)
    return any((fill.cohesion, *(cured or ())))


def least_span(stope: Stope) -> float:
    """The distance over which stresses change."""
    return min(stope.floor_width, stope.height, (stope.shape == "rectangular" and stope.length) or math.inf)


def _has_edges(barricade: Barricade) -> bool:
    return bool(barricade.width or barricade.setback) or barricade.in_end_wall


def needs_full_grading(stope: Stope, barricade: Barricade | None, *, sized: bool) -> bool:
    """Whether the stope has a drive, or is so tall, long or wide that even cells would be too many.

    A section that is `sized` by its case keeps even rows however tall it is, as a column under test needs.
    """
    if barricade and _has_edges(barricade):
        return True
    if stope.shape == "rectangular":
        return max(stope.height, stope.floor_width, stope.length or 0.0) > _TALL_SOLID * least_span(stope)
    return not sized and stope.height > _TALL * least_span(stope)


@dataclass(frozen=True)
class Spacing:
    """Every cell is in proportion to `size`, so that halving it halves them all."""

    stope: Stope
    barricade: Barricade | None
    size: float
    grading: Grading
    steady: bool
    cohesive: bool
    aspect: float = 1.0  # how many times `size` a brick is, except between the nearest walls

    @property
    def full(self) -> bool:
        return self.grading != "basic"

    @property
    def _long(self) -> float:
        return self.size * self.aspect

    def _across(self, extent: float) -> float:
        """The size beside two walls so far apart: `size` for the nearest, and longer for others."""
        return self.size * min(self.aspect, extent / self._span)

    @cached_property
    def _span(self) -> float:
        return least_span(self.stope)

    @property
    def _solid(self) -> bool:
        return self.stope.shape == "rectangular"

    @cached_property
    def _for_opening(self) -> float:
        """The size that resolves a drive as `size` does the stope; 0 where no cells are graded to one."""
        barricade = self.barricade
        if not (self.full and barricade and _has_edges(barricade)):
            return 0.0
        return self._long * max(min(barricade.height, barricade.width or math.inf) / self._span, 0.01)

    @property
    def _in_drive(self) -> float:
        """The size around the drive's edges. That of a plane stope is already fit for its barricade."""
        if self._for_opening and not self._solid:
            return self.size
        return min(self._for_opening, 2 * self._long)

    @property
    def _sliver(self) -> float:
        return _THINNEST_ROW * (_THIN * self._in_drive or self._long)

    def _growing(self, place: float, size: float, flat: float = 0.0) -> Cone:
        return Cone(place, size, _GROWTH * self._long / self._span, flat)

    def _off_the_wall(self, place: float, size: float) -> Cone:
        """With thin cells at the "walls", a span has about as many as it would of even ones."""
        if self.grading == "walls":
            return Cone(place, _THIN * size, _GROWTH * size / self._span)
        return self._growing(place, size, self._span / 2)

    def _edge(self, place: float) -> list[Cone]:
        return [self._growing(place, _THIN * self._in_drive)] if self._in_drive else []

    def rows(
        self, tops: Sequence[float], *, as_lifts: bool, pauses: Sequence[float] = ()
    ) -> tuple[float, ...]:
        """Rows end at each of the `tops`, at a barricade's top, and near each bend of a wall and each pause.

        Those that are to serve `as_lifts` include no sliver.
        """
        stope, barricade, size, marks = self.stope, self.barricade, self._long, [0.0, *tops]
        wanted = [(barricade.height, self._sliver * (1 if as_lifts else 0.01))] if barricade else []
        for line in wall_lines(stope, stope.height) if stope.surveyed else ():
            wanted += [(level, size / 2) for level in bends(line).tolist()]
        wanted += [(level, size / 2) for level in pauses]
        for level, clearance in wanted:
            i = bisect(marks, level)
            if i < len(marks) and min(level - marks[i - 1], marks[i] - level) > clearance:
                marks.insert(i, level)
        return divided(marks, self._up_the_stope() + self._off_the_floor())

    def _up_the_stope(self) -> list[Cone]:
        span, height, size = self._span, self.stope.height, self._long
        tall = span * (_TALL_SOLID if self._solid else _TALL)
        if not self.full or height <= tall:
            return [Cone(0.0, size)]
        ends = [Cone(level, size, size / span, tall / 8) for level in (0.0, height)]
        return [*ends, Cone(0.0, size * height / tall)]

    def _off_the_floor(self) -> list[Cone]:
        barricade, size, cones = self.barricade, self._long, []
        if barricade and self._in_drive:
            cones += [self._growing(0.0, self._in_drive), *self._edge(barricade.height)]
        if self.steady and (barricade or self.cohesive):
            first, reach = 0.5, min(self.stope.floor_width, self.stope.height)
            if self.full and self._solid and self.cohesive:  # it may have thick rows
                first, reach = 0.125, 2 * self._span
            cones.append(Cone(0.0, first * size, (1 - first) * size / reach))
        return cones

    @cached_property
    def columns(self) -> tuple[float, ...]:
        """Of each column of nodes, its share of the way to the footwall, from the hangingwall or the axis."""
        width, thin = self.stope.floor_width, self.grading == "walls"
        if self.full and self._solid and (self._in_drive or width > self._span or thin):
            return tuple(x / width + 0.5 for x in self._between(("hangingwall", "footwall"), width / 2))
        size, walls = self._across(width), (width / 2,) if self.stope.shape == "circular" else (0.0, width)
        return _shares(walls[-1], [self._off_the_wall(x, size) for x in walls] if thin else [Cone(0.0, size)])

    @cached_property
    def planes(self) -> tuple[float, ...]:
        """z from the front wall to the back, through mid-strike and the sides of a drive."""
        length = self._solid and self.stope.length
        return self._between(("front", "back"), length / 2) if length else ()

    def _between(self, walls: tuple[str, str], end: float) -> tuple[float, ...]:
        """From the middle of the stope, to two facing walls that are each `end` away."""
        barricade, size = self.barricade, self._across(2 * end)
        through = barricade.wall if barricade else None
        side = barricade.width / 2 if barricade and barricade.width and through not in walls else end
        marks = [0.0, side, end] if end - side >= self._sliver else [0.0, end]
        if self.full:
            cones = [self._off_the_wall(end, size)]
            cones += self._edge(side) if side in marks[:-1] else []
        else:
            reach = min(self.stope.floor_width, self.stope.height)
            cones = [Cone(place, size, 2 * size / reach, reach) for place in marks[1:]]
            if len(marks) > 2:
                apart = end - side >= 3 * reach
                cones.append(Cone(0.0, size, 2 * size / reach, side if apart else end))
                marks[2:2] = [(side + end) / 2] * apart
        before, after = (divided(marks, cones + self._edge(end) * (wall == through)) for wall in walls)
        return *(-place for place in before[:0:-1]), *after

    @cached_property
    def drive(self) -> tuple[float, ...]:
        """Of each plane of nodes in the drive, its share of the way from the mouth to the barricade."""
        if not (self.barricade and (length := self.barricade.setback)):
            return ()
        if not self._in_drive:
            return _shares(length, [Cone(0.0, self._long)])
        longest = max(
            0.75 * self._for_opening, length * self._long / self._span / 5, self.size * (not self._solid)
        )
        last = longest * _THIN ** (3 if self.grading == "walls" else 1)
        ends = self._growing(0.0, _THIN**2 * self._in_drive), self._growing(length, last)
        return _shares(length, [Cone(0.0, longest), *ends])

    def mouth(self, levels: Sequence[float]) -> tuple[slice, ...]:
        """The rows, and in a rectangular stope the cells along its wall, that a barricade spans."""
        barricade = self.barricade
        if barricade is None:
            return ()
        rows = slice(0, max(1, _nearest(levels, barricade.height)))
        if not self._solid:
            return (rows,)
        width = self.stope.floor_width
        along = [width * (x - 0.5) for x in self.columns] if barricade.in_end_wall else self.planes
        first = min(_nearest(along, -barricade.width / 2), len(along) // 2 - 1) if barricade.width else 0
        return rows, slice(first, len(along) - 1 - first)

    def cells(self, levels: Sequence[float]) -> int:
        """Of the whole stope and its drive."""
        mouth = math.prod(span.stop - span.start for span in self.mouth(levels))
        row = (len(self.columns) - 1) * max(1, len(self.planes) - 1)
        return (len(levels) - 1) * row + mouth * len(self.drive[1:])


def _shares(length: float, cones: Sequence[Cone]) -> tuple[float, ...]:
    """Of a length that is cut into two cells or more."""
    nodes = divided([0.0, length], cones)
    return tuple(x / length for x in nodes) if len(nodes) > 2 else (0.0, 0.5, 1.0)


def _nearest(lines: Sequence[float], place: float) -> int:
    return int(np.abs(np.subtract(lines, place)).argmin())
