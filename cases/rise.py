"""A logged record of fill height against time, as spells of pouring and pauses."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .reading.errors import InputError, counted
from .smoothing import corners

Array = NDArray[np.float64]

# Shares of the stope's height.
_FINE = 1e-3  # detail that is not followed in a noisy record
_SLACK = 0.02  # by which a record may miss the top, and rise in a pause
_SPIKE = 0.05
_DEEPEST_FALL = 0.1
_SHORT = 30  # readings
_IDLE_RATE = 0.05  # of the usual rate


@dataclass(frozen=True)
class Rise:
    """The fill's rise from the floor to its top, in m and hours, and what was done to the record."""

    levels: Array
    pouring: Array  # the time spent pouring by each of the levels
    pauses: tuple[tuple[float, float], ...]  # the level and the length of each
    notes: tuple[str, ...]


@lru_cache(maxsize=16)
def rise(record: tuple[tuple[float, float], ...], height: float, floor_level: float) -> Rise:
    """Raises ValueError for a record that does not describe the filling of the stope."""
    time, level = np.array(record, float).T
    notes: list[str] = []
    if (back := np.flatnonzero(np.diff(time) <= 0)).size:
        raise ValueError(f"its times must rise, but {time[back[0] + 1]:g} h follows {time[back[0]]:g} h")
    middle = float(np.median(level))
    if abs(middle - floor_level - height / 2) < abs(middle - height / 2) > height:
        level = (level - floor_level).round(9)
    starts_at_zero = time[0] == level[0] == 0 < level[1] and level.min() == 0
    time, level = _rising(time, level, height, notes)
    if not (starts_at_zero and level[0] == 0 < level[1]):
        time, level = _from_floor(time, level, height, notes)
    time, level = _to_top(time, level, height, notes)
    levels, pouring, pauses = _without_pauses(time, level, height)
    return Rise(levels, pouring, pauses, tuple(notes))


def completed(hours: ArrayLike, heights: ArrayLike, height: float) -> tuple[Array, Array]:
    """A log made to leave the floor at time 0, and to reach `height`."""
    time, level = np.asarray(hours, float), np.asarray(heights, float)
    if time.ndim != 1 or time.shape != level.shape or not ((time > 0) & (level > 0)).any():
        raise InputError(
            "filling.record: it needs a height for each time, and one above the floor after time 0"
        )
    first = int(np.argmax((level > 0) & (time >= 0)))
    time, level = np.append(0.0, time[first:]), np.append(0.0, level[first:])
    time[1] = time[1] or 1e-3 * time[2]
    if level[-1] < height * (1 - _FINE):
        time, level = (
            np.append(time, time[-1] * height / max(level[-1], _FINE * height)),
            np.append(level, height),
        )
    return time, level


def _spikes(level: Array, least: float) -> NDArray[np.bool_]:
    """Readings that stand off from the median of their neighbours by over `least`, as stray echoes do."""
    if len(level) < 7:
        return np.zeros(len(level), bool)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(level, 3, mode="edge"), 7)
    return np.abs(level - np.median(windows, axis=1)) > least


def _rising(time: Array, level: Array, height: float, notes: list[str]) -> tuple[Array, Array]:
    """A short record that never falls, as it is; any other as straight spells that follow it in its noise."""
    # The second differences of white noise have six times its variance; four fifths lie within 1.28 sigma.
    noise = np.quantile(np.abs(np.diff(level, 2)), 0.8) / 1.28 / 6**0.5 if len(level) > _SHORT else 0.0
    stray = _spikes(level, max(_SPIKE * height, 5 * noise))
    if stray.any():
        notes.append(
            f"{counted(int(stray.sum()), 'reading')} far from those on either side left out, "
            f"the first {level[stray][0]:g} m at {time[stray][0]:g} h"
        )
        time, level = time[~stray], level[~stray]
    fall = np.maximum.accumulate(level) - level
    if fall.max() > _DEEPEST_FALL * height:
        raise ValueError(
            f"the height has fallen by {fall.max():.3g} m at {time[fall.argmax()]:g} h; the record must "
            "be of one filling, and of the height above the floor, not the distance down to the fill"
        )
    # A gauge that is read more often than its last digit changes logs a staircase.
    steps = np.abs(np.diff(level))
    digit = np.median(steps[steps > 0]) if 0.1 < np.mean(steps == 0) < 1 else 0.0
    tolerance = max(2.5 * noise, _FINE * height, min(digit, _SLACK * height / 2))
    fitted = _levelled(level, noise) if fall.any() else level
    kept = corners(time, fitted, tolerance if len(level) > _SHORT else 0.0)
    if not fall.any():
        return time[kept], level[kept]
    gap = np.abs(np.interp(time, time[kept], fitted[kept]) - level).max()
    notes.append(
        f"the height falls by up to {fall.max():.2g} m, which is taken as noise or settlement; "
        f"the run follows a rising line within {gap:.2g} m of the readings"
    )
    return time[kept], fitted[kept]


def _levelled(level: Array, noise: float) -> Array:
    """The nearest curve that never falls. It would follow the noise at its ends, where nothing checks it."""
    from scipy.optimize import isotonic_regression

    fitted = np.array(isotonic_regression(level).x)
    if abs(fitted[0]) < 4 * noise:
        fitted[fitted < 1.5 * noise] = 0.0
    last = float(np.median(level[-7:]))
    return fitted.clip(max=last) if fitted[-1] - last < 3 * noise else fitted


def _usual_rate(time: Array, level: Array) -> float:
    """The rate below which half of the rise took place."""
    rises = np.diff(level)
    order = np.argsort(rates := rises / np.diff(time))
    return float(rates[order][np.searchsorted(np.cumsum(rises[order]), rises.sum() / 2)])


def _from_floor(time: Array, level: Array, height: float, notes: list[str]) -> tuple[Array, Array]:
    """From the moment at which the fill leaves the floor."""
    if level[0] >= height or level[-1] <= max(level[0], 0):
        raise ValueError(
            f"it runs from {level[0]:g} to {level[-1]:g} m, which is no rise between the floor and "
            f"stope.height, {height:g} m; for mine levels give stope.floor_level"
        )
    rate = _usual_rate(time, level)
    idle = np.diff(level) <= _IDLE_RATE * rate * np.diff(time)
    waiting = np.flatnonzero((level[1:] <= 0) | (idle & (level[1:] <= _SLACK * height / 2)))
    first = int(waiting[-1]) + 1 if waiting.size else 0
    time, level = time[first:], level[first:]
    if level[0] <= 0:
        start = float(np.interp(0, level[:2], time[:2]))
        time, level = time[1:], level[1:]
    else:
        start = time[0] - level[0] / rate
        if not first and time[0] > 0 and start < time[0] * 0.8:
            start = 0.0  # the clock is that of the filling
        elif level[0] > _SLACK * height:
            notes.append(
                f"it starts {level[0]:g} m up; the fill is taken to have risen there at {rate:.3g} m/h"
            )
    if abs(start) > _FINE * height / rate:
        notes.append(
            f"the fill leaves the floor at {start:.4g} h on its clock, and the run's time counts from then"
        )
    return np.append(0.0, time - start), np.append(0.0, level)


def _to_top(time: Array, level: Array, height: float, notes: list[str]) -> tuple[Array, Array]:
    top = level[-1]
    if top < height * (1 - _SLACK):
        raise ValueError(
            f"it ends at {top:.4g} m, below stope.height; give height = {top:.4g} to run that far"
        )
    if top <= height * (1 + _SLACK):
        if abs(top - height) > _FINE * height:
            notes.append(f"it ends at {top:.4g} m, and is scaled to end at stope.height, {height:g} m")
        return time, level * (height / top)
    notes.append(
        f"it goes on to {top:.4g} m; what follows its reaching stope.height, {height:g} m, is left out"
    )
    last = int(np.argmax(level >= height))
    end = np.interp(height, level[last - 1 : last + 1], time[last - 1 : last + 1])
    return np.append(time[:last], end), np.append(level[:last], height)


def _without_pauses(
    time: Array, level: Array, height: float
) -> tuple[Array, Array, tuple[tuple[float, float], ...]]:
    """Levels and the time spent pouring by each; and the pauses, in which the level all but stands still."""
    spans, rises = np.diff(time), np.diff(level)
    idle = rises <= _IDLE_RATE * _usual_rate(time, level) * spans
    edges = np.flatnonzero(np.diff(np.concatenate([[False], idle, [False]]))).reshape(-1, 2)
    level, pauses = level.copy(), []
    for first, last in edges:
        if first and level[last] - level[first] <= _SLACK * height:
            at = (
                height
                if last == len(spans)
                else np.average(level[first:last] + rises[first:last] / 2, weights=spans[first:last])
            )
            level[first : last + 1] = at
    still = np.diff(level) == 0
    for at in np.unique(level[1:][still]):
        pauses.append((float(at), float(spans[still & (level[1:] == at)].sum())))
    return np.append(0.0, level[1:][~still]), np.append(0.0, np.cumsum(spans[~still])), tuple(pauses)
