"""The Mohr-Coulomb law with a tension cut-off, as a return from an elastic trial stress."""

from functools import cache

import numpy as np

from .mesh import Array

# With σ1 ≥ σ2 ≥ σ3, the limits are three planes of shear, σi − Kp σj ≤ UCS, and three of tension, −σi ≤ T.
_SHEAR = ((0, 2), (1, 2), (0, 1))
# The planes that can hold a stress together: a face, two edges, the cut-off, and where those meet.
_ACTIVE = ([0], [0, 1], [0, 2], [5], [5, 4], [0, 5], [0, 1, 5], [0, 2, 5], [0, 5, 4])


def passive(angle: float) -> float:
    return float((1 + np.sin(np.radians(angle))) / (1 - np.sin(np.radians(angle))))


def _planes(angle: float) -> Array:
    unit = np.eye(3)
    return np.array([*(unit[i] - passive(angle) * unit[j] for i, j in _SHEAR), *-unit])


@cache
def _returns(poisson: float, friction: float, dilation: float) -> tuple[Array, list[tuple[Array, Array]]]:
    """The planes; and for each active set, what turns their excess into flow, and that flow into stress."""
    elastic = np.eye(3) + poisson / (1 - 2 * poisson)  # over 2G, which cancels
    planes, relief = _planes(friction), elastic @ _planes(dilation).T
    return planes, [
        (np.linalg.pinv(planes[on] @ relief[:, on]).astype(float), relief[:, on]) for on in _ACTIVE
    ]


def greatest_tension(friction: float, cohesion: Array, tension: Array) -> Array:
    """The cut-off, or the apex where that is nearer."""
    return np.minimum(tension, cohesion / np.tan(np.radians(friction))) if friction else tension


def admissible(
    trial: Array, poisson: float, friction: float, dilation: float, cohesion: Array, tension: Array
) -> tuple[Array, Array]:
    """The stress (xx, yy, zz, xy) after plastic flow, and whether it is within 1% of a limit.

    Each set of planes is tried in turn, until the flow on each is forward and no other limit is passed.
    """
    planes, returns = _returns(poisson, friction, dilation)
    tension = greatest_tension(friction, cohesion, tension)
    limits = np.repeat([2 * cohesion * np.sqrt(passive(friction)), tension], 3, axis=0)

    xx, yy, zz, xy = trial
    centre, half = (xx + yy) / 2, (xx - yy) / 2
    radius = np.hypot(half, xy)
    major, minor = centre + radius, centre - radius
    s = np.array([np.maximum(major, zz), np.clip(zz, minor, major), np.minimum(minor, zz)])

    slack, excess = 1e-10 * (s[0] - s[2] + np.abs(s[1])), planes @ s - limits
    left = np.flatnonzero((excess[0] > 0) | (excess[5] > 0))
    for on, (flow_of, relief) in zip(_ACTIVE, returns, strict=True):
        if not len(left):
            break
        flow = flow_of @ excess[on].take(left, 1)
        returned = s.take(left, 1) - relief @ flow
        passed = np.vstack([-flow, planes @ returned - limits.take(left, 1)]).max(axis=0)
        found = passed <= slack[left]
        s[:, left[found]], left = returned[:, found], left[~found]
    s[:, left] = -tension[left]  # the apex of the cut-off

    above, below = zz > major, zz < minor
    major, minor = np.where(above, s[1], s[0]), np.where(below, s[1], s[2])
    centre, shrink = (major + minor) / 2, (major - minor) / np.maximum(2 * radius, 1e-300)
    zz = np.where(above, s[0], np.where(below, s[2], s[1]))
    near = (planes[0] @ s - limits[0] >= -0.01 * s[0]) | (-s[2] - tension >= -0.01 * (s[0] - s[2]))
    return np.array([centre + shrink * half, centre - shrink * half, zz, shrink * xy]), near
