"""Surveyed walls as the mesh can follow them: from the floor up, with a ramp for each bench."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .smoothing import default_length, smoothed

Array = NDArray[np.float64]
Points = tuple[tuple[float, float], ...]

FLATTEST_SEGMENT = 20.0  # degrees; a flatter stretch of wall is a bench
RAMP_DIP = 45.0
# Shares of the width or the height, whichever is less.
_LEAST_RAMP = 1 / 12  # the default cell
_DEEPEST_FALL = 0.05
_UNEVEN_FLOOR = 0.25
_OFF_AXIS = 0.05  # of the mean radius, by which the middle of a circular stope may stray


@dataclass(frozen=True)
class Survey:
    """Points (x, y) of both walls, with y above the floor, and a line "key: what" for each liberty taken."""

    hangingwall: Array
    footwall: Array
    floor_level: float
    smoothing: float  # 0 for none
    moved: float  # the farthest that it took any point
    notes: tuple[str, ...]
    mirrored: bool = False  # whether x has been reversed
    axis: float = 0.0  # of a circular stope: the x that has been moved to 0


@lru_cache(maxsize=16)
def survey(
    hangingwall: Points,
    footwall: Points,
    height: float,
    floor_level: float | None,
    smoothing: float | None = None,
    keys: tuple[str, str] = ("hangingwall_outline", "footwall_outline"),
) -> Survey:
    """Raises ValueError for walls that cannot be meshed. Outlines that need no mending come back as given."""
    # A drawing program closes a line by repeating its first point.
    given = [
        np.array(points[:-1] if len(points) > 2 and points[0] == points[-1] else points, float)
        for points in (hangingwall, footwall)
    ]
    lines = [_upward(line) for line in given]
    feet = [float(line[:, 1].min()) for line in lines]
    floor = max(feet) if floor_level is None else floor_level
    scale = min(height, abs(float(np.median(lines[1][:, 0]) - np.median(lines[0][:, 0])))) or height
    notes = []
    if floor_level is None and feet[0] != feet[1]:
        start = f"the hangingwall starts at y = {feet[0]:.8g} and the footwall at y = {feet[1]:.8g}"
        if abs(feet[0] - feet[1]) > _UNEVEN_FLOOR * scale:
            raise ValueError(f"stope: {start}; both must reach the floor, or give stope.floor_level")
        notes.append(f"stope: {start}; the floor is taken as level, at the higher")
    elif floor_level is None and floor < 0 <= min(line[:, 1].max() for line in lines) - height:
        notes.append(f"stope: the floor is taken at the foot of the outlines, y = {floor:g}; see floor_level")
    for i, key in enumerate(keys):
        _check(f"stope.{key}", given[i], floor, height, _DEEPEST_FALL * scale)
        lines[i] = _from_floor(lines[i], floor)
    smoothing = default_length(lines, height, scale) if smoothing is None else smoothing
    moved = np.zeros(1)
    if smoothing:
        fits = [smoothed(line, height, smoothing) for line in lines]
        lines, moved = [line for line, _ in fits], np.abs(np.concatenate([each for _, each in fits]))
        notes.append(f"stope: {_smoothing_note(smoothing, moved)}")
    for i, key in enumerate(keys):
        lines[i], benches = _ramped(lines[i], height, _LEAST_RAMP * scale)
        if benches:
            notes.append(f"stope.{key}: {_bench_note(benches)}")
    if mirrored := _seen_from_behind(lines[0], lines[1], height):
        lines = [line * (-1, 1) + 0.0 for line in lines]
        notes.append("stope: the hangingwall is at larger x than the footwall, so results and probes use -x")
    for line in lines:
        line.flags.writeable = False
    return Survey(lines[0], lines[1], floor, smoothing, float(moved.max()), tuple(notes), mirrored)


@lru_cache(maxsize=16)
def turned(wall: Points, height: float, floor_level: float | None, smoothing: float | None) -> Survey:
    """Of a circular stope whose one wall is given, with x as its radius."""
    if min(x for x, _ in wall) < 0:
        raise ValueError(
            "stope.footwall_outline: in a circular stope its x is the radius, and cannot be below 0"
        )
    found = survey(
        tuple((-x, y) for x, y in wall), wall, height, floor_level, smoothing, ("footwall_outline",) * 2
    )
    return replace(found, notes=tuple(dict.fromkeys(found.notes)))


def about_axis(found: Survey) -> Survey:
    """A section of a circular stope, with its axis at x = 0. Raises ValueError if that is not upright."""
    y = np.union1d(found.hangingwall[:, 1], found.footwall[:, 1])
    y = y[y <= min(found.hangingwall[-1, 1], found.footwall[-1, 1])]
    left, right = (np.interp(y, *line.T[::-1]) for line in (found.hangingwall, found.footwall))
    radius, stray = (right - left) / 2, float(np.ptp(left + right)) / 2
    if stray > _OFF_AXIS * np.abs(radius).mean():
        raise ValueError(
            "stope: a circular stope has an upright axis, but the middle of these outlines strays by "
            f"{stray:.2g} m; give footwall_outline alone, as the radius at each level"
        )
    walls = (np.column_stack([side * radius, y]) for side in (-1, 1))
    return replace(
        found, hangingwall=next(walls), footwall=next(walls), axis=float(np.mean(left + right)) / 2
    )


def _upward(line: Array) -> Array:
    line = line[::-1] if line[-1, 1] < line[0, 1] else line
    return line[np.append(True, np.diff(line, axis=0).any(axis=1))]


def _check(key: str, given: Array, floor: float, height: float, deepest_fall: float) -> None:
    order = np.arange(len(given))[:: -1 if given[-1, 1] < given[0, 1] else 1]
    y = given[order, 1]
    reached = np.maximum.accumulate(y)
    # What a wall does below the floor or above the fill does not matter, as long as it stays there.
    fall = reached.clip(floor, floor + height) - y.clip(floor, floor + height)
    if (folds := np.flatnonzero(fall > deepest_fall)).size:
        (x, level), side = given[order[folds[0]]], "below" if order[0] else "above"
        raise ValueError(
            f"{key}: point {order[folds[0]] + 1} ({x:.8g}, {level:.8g}) is not {side} the point before it, "
            "so the wall folds back or crosses itself; list one wall's points in turn, "
            "from the floor or from the top"
        )
    if y.min() > floor:
        raise ValueError(f"{key}: it starts at y = {y.min():.8g}, above the floor at {floor:.8g}")
    if reached[-1] - floor < height * (1 - 1e-3):
        raise ValueError(
            f"{key}: it ends at y = {reached[-1]:.8g}, below the top of the fill at {floor + height:.8g}"
        )


def _from_floor(line: Array, floor: float) -> Array:
    """The part that leaves the floor for good, with y above the floor."""
    if floor:
        line = np.column_stack([line[:, 0], (line[:, 1] - floor).round(9)])
    last = np.flatnonzero(line[:, 1] <= 0)[-1]
    foot = np.interp(0, line[last : last + 2, 1], line[last : last + 2, 0])
    return np.vstack([[foot, 0.0], line[last + 1 :]])


def _flat(line: Array) -> NDArray[np.bool_]:
    run, rise = np.diff(line, axis=0).T
    return (rise <= 0) | (np.degrees(np.arctan2(rise, np.abs(run))) < FLATTEST_SEGMENT)


def _ramped(line: Array, height: float, least: float) -> tuple[Array, list[tuple[float, float, float]]]:
    """The line with no bench, and the level, width and ramp's height of each that it had."""
    if not _flat(line).any():
        return line, []
    line = _cut(line, height)
    found: list[tuple[float, float, float]] = []
    for attempt in range(40):
        if not (flat := _flat(line)).any():
            break
        run = np.diff(line[:, 0])
        middle, span = (line[1:, 1] + line[:-1, 1]) / 2, np.diff(line[:, 1])
        # Flat segments that follow each other the same way are one bench.
        bench = np.cumsum(np.append(True, (flat[1:] != flat[:-1]) | (run[1:] * run[:-1] <= 0)))[flat]
        bench = np.unique(bench, return_inverse=True)[1]
        width = np.bincount(bench, run[flat])
        wide = width != 0
        level = np.bincount(bench, (run * middle)[flat])[wide] / width[wide]
        width = width[wide]
        ramp = (np.abs(width) * math.tan(math.radians(RAMP_DIP))).clip(min=least) * 1.3**attempt
        ramp = ramp.clip(max=height)
        found = found or list(zip(level.tolist(), np.abs(width).tolist(), ramp.tolist(), strict=True))
        parts = (np.append(own[~flat], new) for own, new in ((run, width), (middle, level), (span, ramp)))
        line = _assembled(line[0, 0], *parts, top=line[-1, 1])
    return line, found


def _cut(line: Array, height: float) -> Array:
    """The line up to the top of the fill, or up to a roof or bench well above it."""
    low = np.minimum(line[1:, 1], line[:-1, 1])
    benches = np.flatnonzero(_flat(line))
    if low[benches[0]] > height:
        return line[: benches[0] + 1]
    first = int(np.argmax(line[:, 1] >= min(height, line[:, 1].max())))
    top = np.interp(height, line[first - 1 : first + 1, 1], line[first - 1 : first + 1, 0])
    return np.vstack([line[:first], [top, height]])


def _assembled(foot: float, run: Array, middle: Array, span: Array, *, top: float) -> Array:
    """The wall that moves across by each `run` evenly over its `span` of height.

    The area beside a wall depends only on the runs and their middles, so widening a span keeps it. A ramp
    that would pass the floor or the top is reflected there, which keeps it too.
    """
    low, high = middle - span / 2, middle + span / 2
    y = np.unique(np.concatenate([low, high, -low, 2 * top - high, [0, top]]).clip(0, top).round(9))
    y = y[np.append(np.diff(y) > 1e-6 * top, True)]
    y[0], y[-1] = 0.0, top
    order = np.argsort(knots := np.append(low, high), kind="stable")
    slopes = np.cumsum(np.append(run / span, -run / span)[order])[:-1]
    moved = np.append(0.0, np.cumsum(slopes * np.diff(knots[order])))
    direct, below, above = (np.interp(level, knots[order], moved) for level in (y, -y, 2 * top - y))
    x = foot + direct + below + above - moved[-1]
    bends = np.abs(np.diff(np.diff(x) / np.diff(y))) > 1e-7
    return np.column_stack([x.round(9), y])[np.concatenate([[True], bends, [True]])]


def _bench_note(benches: list[tuple[float, float, float]]) -> str:
    level, width, ramp = max(benches, key=lambda bench: bench[1])
    which = "the bench" if len(benches) == 1 else f"each of {len(benches)} benches is a ramp; the widest,"
    return (
        f"the mesh has level rows, so {which} {width:.3g} m wide and {level:.4g} m above the floor"
        f"{',' * (len(benches) > 1)} is taken as a ramp {ramp:.3g} m high, which keeps the stope's area"
    )


def _smoothing_note(length: float, moved: Array) -> str:
    return (
        f"the walls are smoothed over {length:.3g} m (stope.smoothing), which keeps the area and takes away "
        f"roughness of {np.sqrt(np.mean(moved**2)):.2g} m RMS, and {moved.max():.2g} m at most; "
        "allow for it in walls.friction_angle"
    )


def _seen_from_behind(hangingwall: Array, footwall: Array, height: float) -> bool:
    """Whether x runs from the footwall to a hangingwall that does overhang the fill, or is upright."""
    left, right = (np.interp((0, height), line[:, 1], line[:, 0]) for line in (hangingwall, footwall))
    return bool((left > right).all() and np.diff(left + right)[0] <= 0)
