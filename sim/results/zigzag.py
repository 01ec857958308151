"""The zigzag in the wall stress, as thick lifts lock in by bending like beams between the walls."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .result import Result

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

ZIGZAG_LIMIT = 0.02
REPEATS = 3  # lifts in a row that must show a pattern: a step or a spike does not repeat
# A wall that the fill barely presses is measured against this share of the vertical stress instead.
LEAST_SCALE = 0.1
_LONGEST_SWING = 4  # rows
_PHASES = (np.arange(12) + 0.5) / 12
_OTHERS = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


def zigzag(result: Result) -> float:
    """Half the swing that repeats from lift to lift, or row to row, in a wall's effective normal stress.

    It is a fraction of the largest mean over a lift on that wall, at the end of filling, on the worst wall.
    """
    profiles = result.profiles
    rows = len(profiles["depth_m"])
    if rows < 2 * REPEATS:
        return 0.0
    levels, lifts = _lift_rows(result)
    walls = np.array([_on_wall(result, wall) for wall in result.case.wall_names])
    least = LEAST_SCALE * np.abs(profiles["sigma_v_mean_kPa"]).max()
    scale = np.abs(_means(walls, levels, lifts)).max(axis=1).clip(min=max(least, 1e-300))
    swing = _repeated_swing(walls, levels, np.arange(0, rows + 1, 2))
    if REPEATS < len(lifts) <= rows:
        swing = np.maximum(swing, _repeated_swing(walls, levels, lifts))
    return float((np.maximum(swing, [_uneven_swing(wall) for wall in walls]) / scale).max())


def centre_zigzag(result: Result) -> float:
    """Half the swing that repeats from lift to lift in the centre line's horizontal stress, over its peak."""
    stress = result.profiles["sigma_h_centre_kPa"][::-1]
    if len(stress) < 2 * REPEATS or not stress.any():
        return 0.0
    levels, lifts = _lift_rows(result)
    if not REPEATS < len(lifts) <= len(stress):
        return 0.0
    return float(_repeated_swing(stress[None], levels, lifts)[0] / np.abs(stress).max())


def _on_wall(result: Result, wall: str) -> Array:
    """From the floor up. The mouth of a drive is no wall, and is given the stress at the brow."""
    stress, barricade = result.profiles[f"{wall}_normal_eff_kPa"][::-1].copy(), result.case.barricade
    if barricade and barricade.setback and barricade.wall == wall:
        brow = min(int((result.profiles["y_m"] < barricade.height).sum()), len(stress) - 1)
        stress[:brow] = stress[brow]
    return stress


def lift_means(result: Result, column: str) -> tuple[Array, Array]:
    """The depth of the middle of each lift, from the surface down, and a profile's mean over that lift."""
    values = result.profiles[column][::-1]
    if not len(values):
        return values, values
    levels, lifts = _lift_rows(result)
    middles = (levels[lifts[:-1]] + levels[lifts[1:]]) / 2
    return (levels[-1] - middles)[::-1], _means(values, levels, lifts)[::-1]


def _lift_rows(result: Result) -> tuple[Array, Indices]:
    """The levels that bound the rows in place, from the floor up, and which of them bound the lifts."""
    middles = result.profiles["y_m"][::-1]
    signs = (-1.0) ** np.arange(len(middles))
    levels = np.append(0.0, 2 * signs * np.cumsum(signs * middles))  # each is the last, mirrored in a middle
    tops = np.searchsorted(middles, [0.0, *(lift.top for lift in result.case.lifts)])
    return levels, np.unique(tops)


def _means(values: Array, levels: Array, bands: Indices) -> Array:
    return np.add.reduceat(values * np.diff(levels), bands[:-1], axis=-1) / np.diff(levels[bands])


def _uneven_swing(wall: Array) -> float:
    """Half the swing that comes back within a few rows, again and again, but with no fixed period."""
    rising = np.diff(wall) > 0
    turns = np.flatnonzero(rising[1:] != rising[:-1]) + 1
    swings = np.abs(np.diff(wall[turns])) * (np.diff(turns) <= _LONGEST_SWING)
    if len(swings) < 2 * REPEATS:
        return 0.0
    return float(sliding_window_view(swings, 2 * REPEATS).min(axis=1).max() / 2)


def _repeated_swing(walls: Array, levels: Array, bands: Indices) -> Array:
    """For each wall, half the range of the largest pattern that neighbouring bands of rows have in common."""
    count, thickness = len(bands) - 1, np.diff(levels)
    heights = levels[bands[:-1], None] + np.diff(levels[bands])[:, None] * _PHASES
    rows = np.searchsorted(levels, heights) - 1
    # The trend in a band is the parabola with the means of three bands: the slope of a cubic through sums.
    sums = np.zeros((len(walls), len(levels)))
    np.cumsum(walls * thickness, axis=1, out=sums[:, 1:])
    knots = bands[(np.arange(count) - 1).clip(0, count - 3)[:, None] + np.arange(4)]
    others = levels[knots[:, _OTHERS]]
    gaps = (levels[knots][:, :, None] - others).prod(axis=2)
    low, high = levels[rows][:, :, None], levels[rows + 1][:, :, None]
    first, second = others.sum(axis=2)[:, None], (others * others[:, :, [1, 2, 0]]).sum(axis=2)[:, None]
    slopes = low * low + low * high + high * high - first * (low + high) + second
    ripple = walls[:, rows] - np.einsum("bpk,wbk->wbp", slopes, sums[:, knots] / gaps)
    runs = np.array([ripple[:, i : count - REPEATS + 1 + i] for i in range(REPEATS)])
    shared = runs.min(axis=0).clip(min=0) + runs.max(axis=0).clip(max=0)
    return np.ptp(shared, axis=2).max(axis=1) / 2
