"""A closed section of a cavity as two walls, between a level floor and a level roof."""

from functools import lru_cache

import numpy as np

from .outlines import Array, Points
from .smoothing import corners

_MOST_LEVELS = 1500
_WIDENING = 3.0  # metres of width in a metre of height, beyond which the outline is floor or roof
_NARROWEST = 0.25  # of the usual width, below which it is the tip of a trough
_FINE = 5e-4  # of the width: detail that is dropped
_SHORT = 0.02  # of the height, by which the cavity may fall short of it


def edges(ring: Array) -> Array:
    return np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)


def spans(segments: Array, levels: Array) -> tuple[Array, Array, Array]:
    """At each level, the first and the last x of the segments that cross it, and the width that is inside.

    `segments` are pairs of points (x, level), in any order. All three are NaN where none crosses.
    """
    found = np.full((3, len(levels)), np.nan)
    (x0, y0), (x1, y1) = segments[:, 0].T, segments[:, 1].T
    for i, level in enumerate(levels):
        at = np.flatnonzero((y0 < level) != (y1 < level))
        x = np.sort(x0[at] + (level - y0[at]) * (x1[at] - x0[at]) / (y1[at] - y0[at]))
        if len(x) > 1 and x[-1] > x[0]:
            found[:, i] = x[0], x[-1], x[-1] - x[0] if len(x) % 2 else (x[1::2] - x[::2]).sum()
    return found[0], found[1], found[2]


def sides(segments: Array) -> tuple[Array, Array, Array, float]:
    """Levels just above and below each corner, the two sides there, and the share between that is rock."""
    levels = np.unique(segments[:, :, 1])
    step = 1e-7 * np.ptp(levels)
    if len(levels) > _MOST_LEVELS:
        levels = np.linspace(levels[0], levels[-1], _MOST_LEVELS)
    levels = levels[np.append(True, np.diff(levels) > 3 * step)]
    levels = np.column_stack([levels - step, levels + step]).ravel()
    left, right, inside = spans(segments, levels)
    levels, left, right, inside = (each[~np.isnan(inside)] for each in (levels, left, right, inside))
    if len(levels) < 2:
        raise ValueError("it encloses no area")
    return levels, left, right, 1 - _area(levels, inside) / _area(levels, right - left)


def simplified(levels: Array, x: Array, tolerance: float) -> Array:
    return np.column_stack([x, levels])[corners(levels, x, tolerance)]


def lean(levels: Array, left: Array, right: Array) -> float:
    """How far the middle of the opening moves across for each metre up."""
    even = np.linspace(levels[0], levels[-1], 202)[1:-1]
    middle, width = (np.interp(even, levels, each) for each in ((left + right) / 2, right - left))
    return float(np.polyfit(even - even.mean(), middle - middle.mean(), 1, w=width)[0])


def is_mirrored(ring: Points) -> bool:
    """Whether it leans toward smaller x, and so is seen from behind."""
    return lean(*sides(edges(np.array(ring)))[:3]) < -0.01


def _area(levels: Array, width: Array) -> float:
    return float(np.diff(levels) @ (width[1:] + width[:-1]) / 2)


def _levelled(levels: Array, width: Array) -> tuple[float, float]:
    """Where the walls begin, going up, and the level floor that leaves as much area below there."""
    span = levels[-1] - levels[0]
    even = levels[0] + span * np.linspace(0, 1 / 3, 400)
    y = np.unique(np.append(even, levels[levels < even[-1]]))
    wide, usual = np.interp(y, levels, width), _area(levels, width) / span
    toe = max(int(np.argmax(wide - _WIDENING * (y - y[0]))), int(np.argmax(wide >= _NARROWEST * usual)))
    return float(y[toe]), float(y[toe] - _area(y[: toe + 1], wide[: toe + 1]) / wide[toe])


@lru_cache(maxsize=16)
def walls(ring: Points, height: float, floor_level: float | None) -> tuple[Points, Points, tuple[str, ...]]:
    """The hangingwall, the footwall and a note of each liberty taken. Raises ValueError."""
    points, notes = np.array(ring), []
    try:
        levels, left, right, rock = sides(edges(points))
    except ValueError as error:
        raise ValueError(f"stope.outline: {error}") from None
    (x, y), whole = (points - points[0]).T, _area(levels, right - left)
    if abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 < 0.9 * whole:
        raise ValueError("stope.outline: it crosses itself or folds far back; list one ring's points in turn")
    if rock > 0.002:
        notes.append(
            f"the mesh has level rows, so rock that juts in, {rock:.1%} of the area, is taken as fill"
        )
    if is_mirrored(ring):
        left, right = -right, -left
        notes.append("the hangingwall is at larger x than the footwall, so results and probes use -x")
    toe, floor = (round(level, 4) for level in _levelled(levels, right - left))
    shoulder, roof = (-round(level, 4) for level in _levelled(-levels[::-1], (right - left)[::-1]))
    if floor_level is not None and floor_level < levels[0] - _SHORT * height:
        raise ValueError(f"stope.floor_level: it is below the outline, which starts at {levels[0]:.8g}")
    if floor_level is None and toe - levels[0] > 0.002 * height:
        notes.append(
            f"its floor rises from level {levels[0]:.6g} to {toe:.6g}, and is taken as level at {floor:.6g}, "
            "which keeps the area; see stope.floor_level"
        )
    floor = floor if floor_level is None else floor_level
    top = floor + height
    if top > roof + _SHORT * height:
        raise ValueError(
            f"stope.height: the outline holds only {roof - floor:.4g} m of fill, from level {floor:.6g} to "
            f"{roof:.6g}; if it is not in metres, or z is not up, export it so"
        )
    if top > shoulder + 0.002 * height:
        notes.append(f"its walls end at level {shoulder:.6g}, and go on upright to the top of the fill")
    y = np.unique([floor, toe, *levels[(levels > toe + 1e-4) & (levels < shoulder - 1e-4)], shoulder])
    y = np.append(y[y >= floor], [top] * (top > shoulder))
    found = (
        simplified(y, np.interp(y.clip(toe, shoulder), levels, x), _FINE * whole / np.ptp(levels)).round(6)
        for x in (left, right)
    )
    hangingwall, footwall = (tuple(map(tuple, (line + 0.0).tolist())) for line in found)
    return hangingwall, footwall, tuple(f"stope.outline: {note}" for note in notes)
