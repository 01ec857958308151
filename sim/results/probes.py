"""Stress and pore pressure at a point of the fill."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache, lru_cache
from typing import Any

import numpy as np

from ...cases.reading.errors import InputError
from ...cases.reading.units import convert
from .snapshots import Array, Grid, Indices, Snapshot


@dataclass(frozen=True)
class Reading:
    """What a pressure cell and a piezometer would read, in kPa; all zero until the fill covers them.

    Each is a number, or an array where the probe was given arrays.
    """

    sigma_v: Any
    sigma_h: Any
    sigma_v_eff: Any
    sigma_h_eff: Any
    shear: Any
    pore_pressure: Any
    sigma_strike: Any = 0.0  # total; the hoop stress of a circular stope


READINGS = tuple(each.name for each in fields(Reading))


class Gauge:
    """A point in the stope or its drive, read by linear interpolation between cell centres along each axis.

    Within half a cell of a boundary the nearest two cells are extrapolated. Without `x` and `z` the point is
    on the centre line.
    """

    def __init__(self, grid: Grid, x: float | None, y: float, z: float | None = None) -> None:
        top = grid.points[grid.cells[grid.table[-1, 0, 0], 3], 1]
        if not -1e-9 <= y <= top + 1e-9:
            raise ValueError(f"y = {y:g} is outside the fill, which reaches from 0 to {top:g} m")
        block = _Block(grid, grid.table, y)
        at = (block.start + block.end) / 2 if x is None else x, z or 0.0
        if (
            grid.drive is not None
            and not block.holds(*at)
            and (drive := _Block(grid, grid.drive, y)).holds(*at)
        ):
            block = drive
        (columns, across), (slices, along) = block.across(x), block.along(z or 0.0)
        self._cells = block.table[:, columns[:, None], slices].reshape(len(block.table), -1)
        self._weights = np.outer(across, along).ravel()
        self._y, self._centres = y, _middles(block.levels)

    def values(self, snapshot: Snapshot) -> Array:
        """The fields of `Reading`, in order."""
        rows = int(np.searchsorted(self._cells[:, 0], len(snapshot.pore_pressure)))
        if rows == 0 or self._y > snapshot.fill_height + 1e-9:
            return np.zeros(len(READINGS))
        row, row_weights = _bracket(self._centres[:rows], self._y)
        cells, weights = self._cells[row].ravel(), np.outer(row_weights, self._weights).ravel()
        xx, yy, zz, xy = weights @ snapshot.stress_eff[cells, :4]
        water, added = weights @ snapshot.pore_pressure[cells], weights @ snapshot.pore_stress[cells]
        return np.array([yy + added, xx + added, yy, xx, xy, water, zz + added])


class _Block:
    """A table of cells, cut at the level `y`."""

    def __init__(self, grid: Grid, table: Indices, y: float) -> None:
        self._grid, self.table, self._y = grid, table, y
        first, last = grid.cells[table[:, 0, 0]], grid.cells[table[:, -1, 0]]
        left = grid.points[np.append(first[:, 0], first[-1, 3])]
        right = grid.points[np.append(last[:, 1], last[-1, 2])]
        self.levels = left[:, 1]
        self.start, self.end = (float(np.interp(y, self.levels, side[:, 0])) for side in (left, right))
        self._z = grid.lines(table, 2) if grid.points.shape[1] == 3 else np.zeros(1)
        self._front, self._back = self._z[0], -self._z[0] if grid.mirrored else self._z[-1]

    def holds(self, x: float, z: float) -> bool:
        across, along = (
            self.start - 1e-9 <= x <= self.end + 1e-9,
            self._front - 1e-9 <= z <= self._back + 1e-9,
        )
        return across and along and self._y <= self.levels[-1] + 1e-9

    def across(self, x: float | None) -> tuple[Indices, Array]:
        start, end, ring = self.start, self.end, self._grid.axisymmetric
        lines = self._grid.lines(self.table, 1)
        if x is None:
            x = start if ring else (start + end) / 2
        share = ((abs(x) if ring else x) - start) / (end - start)
        margin = 0.5 / self.table.shape[1]  # the mesh may cut the corner of a surveyed wall
        if not -margin <= share <= 1 + margin:
            raise ValueError(f"x = {x:g} is outside the fill, which spans {start:.4g} to {end:.4g} m there")
        columns = (_middles(lines) - lines[0]) / (lines[-1] - lines[0])
        return _bracket(columns, min(max(share, columns[0] if ring else 0.0), 1.0))

    def along(self, z: float) -> tuple[Indices, Array]:
        if len(self._z) == 1:
            if z:
                raise ValueError(f"z = {z:g}: only a rectangular stope has positions along strike")
            return np.array([0]), np.array([1.0])
        front, back, centres = self._front, self._back, _middles(self._z)
        if not front - 1e-9 <= z <= back + 1e-9:
            raise ValueError(f"z = {z:g} is outside the fill, which spans {front:.4g} to {back:.4g} m")
        return _bracket(centres, min(-abs(z), centres[-1]) if self._grid.mirrored else z)


def _middles(lines: Array) -> Array:
    return (lines[1:] + lines[:-1]) / 2


def _bracket(centres: Array, at: float) -> tuple[Indices, Array]:
    if len(centres) == 1:
        return np.array([0]), np.array([1.0])
    i = min(max(int(np.searchsorted(centres, at)) - 1, 0), len(centres) - 2)
    weight = (at - centres[i]) / (centres[i + 1] - centres[i])
    return np.array([i, i + 1]), np.array([1 - weight, weight])


def read_probe(
    grid: Grid, snapshots: Sequence[Snapshot], times: Array, x: Any, y: Any, time: Any, z: Any = None
) -> Reading:
    """Interpolate between steps. At the instant when a lift lands, give the state just before it."""
    if y is None:
        raise InputError("y: give the height above the floor")
    given = [_numbers(*each) for each in (("x", x, "m"), ("y", y, "m"), ("z", z, "m"), ("time", time, "h"))]
    try:
        points = np.broadcast(*given)
    except ValueError:
        shapes = ", ".join(str(each.shape) for each in given)
        raise InputError(f"x, y, z and time have the shapes {shapes}, which do not go together") from None
    gauge, snapshot = cache(lambda *at: Gauge(grid, *at)), lru_cache(maxsize=2)(snapshots.__getitem__)
    asked = [(_steps_around(times, time), gauge(*at)) for *at, time in points]
    values = np.zeros((len(READINGS), len(asked)))
    for i in sorted(range(len(asked)), key=lambda i: asked[i][0]):  # so that each step is read once
        steps, at = asked[i]
        values[:, i] = sum(weight * at.values(snapshot(step)) for step, weight in steps)
    return Reading(*(values.reshape(len(READINGS), *points.shape) if points.ndim else values[:, 0].tolist()))


def _steps_around(times: Array, time: float | None) -> list[tuple[int, float]]:
    """The steps that make up the state at `time`, each with its weight."""
    if time is None:
        return [(len(times) - 1, 1.0)]
    if not times[-1]:
        raise ValueError("this run has no clock: give the case a filling rate to probe it in time")
    slack = 1e-9 * times[-1]
    if not 0 <= time <= times[-1] + slack:
        raise ValueError(f"time = {time:g} h is outside the run, which lasts {times[-1]:g} h")
    after = int(np.searchsorted(times, time - slack))
    start = times[after - 1] if after else 0.0
    weight = min((time - start) / (times[after] - start), 1.0) if times[after] > start else 0.0
    return [(after - 1, 1 - weight), (after, weight)] if after else [(after, weight)]


def _numbers(name: str, value: Any, unit: str) -> np.ndarray:
    """Numbers, text with a unit, pint quantities or time spans, in any array, as so many of `unit`."""

    def number(each: Any) -> float:
        return convert(f"{each.total_seconds()!r} s" if hasattr(each, "total_seconds") else each, unit)

    if value is None:
        return np.array(None)
    try:
        if hasattr(value, "units") and hasattr(value, "magnitude"):
            return np.asarray(_numbers(name, value.magnitude, unit) * number(f"1 {value.units:~C}"))
        if isinstance(value, list | tuple):
            return np.array([_numbers(name, each, unit) for each in value], float)
        given = np.asarray(value)
        if given.dtype.kind == "m":
            return np.asarray(given / np.timedelta64(1, "s") * convert("1 s", unit))
        return np.array([number(each) for each in given.ravel().tolist()], float).reshape(given.shape)
    except ValueError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{name}: ')}") from None
