"""From a survey in mine coordinates (east, north, up) to a section across strike."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from .outlines import Array
from .reading.errors import InputError
from .rings import edges, lean, sides, simplified, spans

_OFF_PLANE = 0.1  # of a section's height or breadth, by which its points may stray from it
_LEVELS = (0.1, 0.3, 0.5, 0.7, 0.9)  # shares of the height, at which a surface is sliced in plan
_LEANS = 0.05  # metres across for each metre up, beyond which a stope dips
_ALONG = 3.0  # a stope this many times longer than wide has its strike that way, however it plunges


def in_their_plane(lines: Sequence[Array]) -> list[Array]:
    """Lines of one upright section as (x, level). x rises from the first of several lines toward the last.

    For one ring it rises the way that the ring leans. It is 0 at the foot of the hangingwall.
    """
    points = np.vstack(lines)
    plan = points[:, :2] - points[:, :2].mean(axis=0)
    across, along = np.linalg.svd(plan, full_matrices=False)[2]
    if (stray := np.abs(plan @ along).max()) > _OFF_PLANE * min(np.ptp(plan @ across), np.ptp(points[:, 2])):
        raise InputError(
            f"its points stray {stray:.3g} m from any one upright plane, so they are no section; "
            "give one section across strike, or the whole surface"
        )
    flat = [np.column_stack([(line[:, :2] - points[0, :2]) @ across, line[:, 2]]) for line in lines]
    if len(flat) > 1:
        sign = 1.0 if np.median(flat[-1][:, 0]) > np.median(flat[0][:, 0]) else -1.0
        origin = sign * flat[0][flat[0][:, 1].argmin(), 0]
    else:
        sign, origin = _facing(edges(flat[0]))
    return [(line * (sign, 1) - (origin, 0)).round(6) + 0.0 for line in flat]


def _facing(segments: Array) -> tuple[float, float]:
    """The sign that makes a section lean toward larger x, and then the x of its hangingwall at the foot."""
    try:
        levels, left, right, _ = sides(segments)
    except ValueError as error:
        raise InputError(str(error)) from None
    sign = 1.0 if lean(levels, left, right) >= 0 else -1.0
    foot = int(np.argmax(right - left >= 0.5 * np.median(right - left)))
    return sign, round(float(left[foot] if sign > 0 else -right[foot]), 4)


def _sliced(triangles: Array, distances: Array) -> Array:
    """The segments in which a plane meets the triangles, given each corner's distance from that plane."""
    beyond = distances > 0
    count = beyond.sum(axis=1)
    met = np.flatnonzero(count % 3)
    lone = (beyond[met] == (count[met] == 1)[:, None]).argmax(axis=1)
    order = met[:, None], (lone[:, None] + np.arange(3)) % 3
    points, away = triangles[order], distances[order]
    shares = away[:, :1] / (away[:, :1] - away[:, 1:])
    return points[:, :1] + shares[:, :, None] * (points[:, 1:] - points[:, :1])


def _across(plans: list[Array], levels: Array) -> Array:
    """The direction across strike: square to one pair of walls, and down the dip if there is one."""
    from scipy.optimize import minimize_scalar

    points = [plan.reshape(-1, 2) for plan in plans]

    def breadth(angle: float) -> float:
        return sum(np.ptp(each @ (math.cos(angle), math.sin(angle))) for each in points)

    rough, step = min(np.radians(np.arange(180.0)), key=breadth), math.radians(1)
    angle = minimize_scalar(breadth, bounds=(rough - step, rough + step), options={"xatol": 1e-9}).x
    axes = np.array([(math.cos(angle), math.sin(angle)), (-math.sin(angle), math.cos(angle))])
    middles = [((each @ axes.T).max(axis=0) + (each @ axes.T).min(axis=0)) / 2 for each in points]
    narrow, wide = np.abs(np.polyfit(levels - levels.mean(), middles, 1)[0])
    transverse = wide > max(_LEANS, 2 * narrow) and breadth(angle + math.pi / 2) < _ALONG * breadth(angle)
    return axes[int(transverse)]


def cut(
    triangles: Array, strike: float | None, through: Sequence[float] | None
) -> tuple[Array, dict[str, Any]]:
    """The ring (x, level) of a surface's section, and the table stope.scan, which says where that is.

    `strike` is a bearing, clockwise from north. By default the section is half way along the stope.
    """
    centre = np.append(triangles[0, 0, :2], 0.0)
    triangles = triangles - centre
    up = triangles[:, :, 2]
    levels = up.min() + np.ptp(up) * np.array(_LEVELS)
    plans = [_sliced(triangles, up - level)[:, :, :2] for level in levels]
    if not all(map(len, plans)):
        raise InputError("it is not the surface of one cavity, with z up")
    angle = math.radians(strike or 0.0)
    across = _across(plans, levels) if strike is None else np.array([math.cos(angle), -math.sin(angle)])
    along = np.array([across[1], -across[0]])
    ends = np.median([((plan @ along).min(), (plan @ along).max()) for plan in plans], axis=0)
    place = ends.mean() if through is None else (np.array(through) - centre[:2]) @ along
    section = _sliced(triangles, triangles[:, :, :2] @ along - place)
    if not len(section):
        raise InputError("the section misses it; stope.through must be a point (east, north) of the stope")
    section = np.stack([section[:, :, :2] @ across, section[:, :, 2]], axis=-1)
    sign, origin = _facing(section)
    y, left, right, rock = sides(section * (sign, 1) - (origin, 0))
    if rock > 0.1:
        raise InputError(
            f"in the section {rock:.0%} of what lies between its sides is rock; keep one cavity, or move "
            "the section with stope.through"
        )
    tolerance = 1e-4 * np.median(right - left)
    ring = np.vstack([simplified(y, left, tolerance), simplified(y, right, tolerance)[::-1]]).round(4) + 0.0
    frame, start = sign * np.array([across, along]), np.array([origin, sign * place])
    contours = [_contour(plan @ frame.T - start, level) for plan, level in zip(plans, levels, strict=True)]
    scan = {
        "strike": round(math.degrees(math.atan2(*along)), 2) % 180,
        "origin": (centre[:2] + start @ frame).round(3).tolist(),
        "contours": [contour for contour in contours if len(contour) > 2],
    }
    return ring, scan


def _contour(plan: Array, level: float) -> list[list[float]]:
    """Coarsely, to be drawn: points (x, level, z) round the outside of a slice in plan."""
    z = plan[:, :, 1].min() + np.ptp(plan[:, :, 1]) * np.linspace(1e-3, 1 - 1e-3, 60)
    left, right, _ = spans(plan, z)
    z, left, right = (each[~np.isnan(left)] for each in (z, left, right))
    if len(z) < 2:
        return []
    tolerance = 0.005 * np.median(right - left)
    ring = np.vstack([simplified(z, left, tolerance), simplified(z, right, tolerance)[::-1]])
    return (np.insert(ring, 1, level, axis=1).round(2) + 0.0).tolist()
