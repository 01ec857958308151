"""Where the walls are."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .tables import Stope

Array = NDArray[np.float64]


def wall_lines(stope: Stope, top: float) -> tuple[Array, Array]:
    """Corner points (x, y) of the hangingwall and the footwall, reaching at least the level `top`.

    A circular stope is seen in a section through its axis, which lies at x = 0. An outline that ends
    below `top` goes on vertically.
    """
    if survey := stope.survey:
        left, right = (
            np.vstack([line, (line[-1, 0], top)]) if line[-1, 1] < top else line
            for line in (survey.hangingwall, survey.footwall)
        )
        return left, right
    width = stope.floor_width
    feet = (-width / 2, width / 2) if stope.shape == "circular" else (0.0, width)
    left, right = (
        np.array([(foot, 0.0), (foot + top * math.tan(math.radians(90 - dip)), top)])
        for foot, dip in zip(feet, stope.dips, strict=True)
    )
    return left, right


def wall_positions(stope: Stope, y: ArrayLike) -> tuple[Array, Array]:
    """x of the hangingwall and of the footwall at the levels `y`."""
    levels = np.asarray(y, float)
    left, right = wall_lines(stope, max(stope.height, float(levels.max())))
    return np.interp(levels, left[:, 1], left[:, 0]), np.interp(levels, right[:, 1], right[:, 0])


def within_smoothed_walls(stope: Stope, x: float | None, y: float) -> float | None:
    """A place that smoothing has left in the rock is taken on the wall."""
    if x is None or not (survey := stope.survey):
        return x
    inside = float(np.clip(x, *wall_positions(stope, y)))
    return inside if abs(inside - x) <= survey.moved else x


def check_walls(stope: Stope, top: float) -> None:
    """Refuse walls that fold back or that meet below the level `top`."""
    corners = np.concatenate(wall_lines(stope, top))[:, 1]
    levels = np.unique(np.append(corners[corners < top], top))
    left, right = wall_positions(stope, levels)
    width = right - left
    closed = np.flatnonzero(width <= 1e-9 * np.abs(width).max())
    if closed.size:
        i = closed[0]
        level = np.interp(0, width[[i, i - 1]], levels[[i, i - 1]]) if i else 0.0
        keys = "outlines" if stope.surveyed else "hangingwall_dip and footwall_dip"
        raise ValueError(
            f"stope: with these {keys} the walls cross {level:.4g} m above the floor, in an opening "
            f"{top:g} m high; the footwall must stay at larger x than the hangingwall"
        )
