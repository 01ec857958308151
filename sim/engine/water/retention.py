"""Van Genuchten's (1980) retention curve, with Mualem's conductivity."""

import math

import numpy as np

from ..compiled.kernels import inlined, kernel
from ..materials import Retention
from ..mesh import Array, Indices, Mask

AIR_ENTRY, N, RESIDUAL = range(3)  # columns of a table of curves
# Rows of a table of moisture. EFFECTIVE is the effective saturation, and Bishop's χ. Slopes are by pressure.
SATURATION, EFFECTIVE, EFFECTIVE_SLOPE, RELATIVE, RELATIVE_SLOPE = range(5)
_FULL = np.array([[1.0], [1.0], [0.0], [1.0], [0.0]])
# For n below 2 Mualem's curve leaves saturation with an infinite slope. Up to this share of the air entry a
# parabola stands for it.
ROUNDED = 0.02


def curve_table(curves: list[Retention], counts: Indices) -> Array:
    return np.repeat([[each.air_entry, each.n, each.residual_saturation] for each in curves], counts, axis=0)


def is_kinked(curves: Array, drops: Array) -> Mask:
    """Whether conductivity falls so steeply from saturation that this, and not the head, rules the flow.

    `drops` are the heads that gravity spends across the cells.
    """
    n = curves[:, N]
    return (n < 2) & (2 * (3 - n) * ROUNDED ** (n - 2) * drops > curves[:, AIR_ENTRY])


def stop_past_kink(curves: Array, pressure: Array, change: Array) -> Array:
    """A saturated cell sees no slope, and would overshoot. From just inside the parabola it finds its way."""
    inside = -0.1 * ROUNDED * curves[:, AIR_ENTRY]
    return np.where(pressure >= 0, np.maximum(change, inside - pressure), change)


def full_pores(count: int) -> Array:
    return _FULL.repeat(count, axis=1)


@kernel
def find_moisture(curves: Array, pressure: Array, moisture: Array) -> None:
    for c in range(len(pressure)):
        entry, n = curves[c, AIR_ENTRY], curves[c, N]
        x = -pressure[c] / entry
        effective, slope, relative, relative_slope = 1.0, 0.0, 1.0, 0.0
        if x > 1e-300:
            power = math.exp(min((n - 1) * math.log(x), 300.0))
            effective = math.exp((1 / n - 1) * math.log(1 + power * x))
            slope = (n - 1) * effective * power / (1 + power * x)
            power_slope = (n - 1) * power / x
            if n < 2 and x < ROUNDED:
                share, edge = x / ROUNDED, ROUNDED ** (n - 1)
                power = edge * share * (3 - n + (n - 2) * share)
                power_slope = edge / ROUNDED * (3 - n + 2 * (n - 2) * share)
            passing, root = max(1 - power * effective, 0.0), math.sqrt(effective)
            relative = root * passing * passing
            relative_slope = slope / (2 * effective) * relative
            relative_slope += 2 * root * passing * max(power_slope * effective - power * slope, 0.0)
        moisture[SATURATION, c] = 1 - (1 - curves[c, RESIDUAL]) * (1 - effective)
        moisture[EFFECTIVE, c], moisture[EFFECTIVE_SLOPE, c] = effective, slope / entry
        moisture[RELATIVE, c], moisture[RELATIVE_SLOPE, c] = relative, relative_slope / entry


@inlined
def _pressure_at(curves: Array, c: int, effective: float) -> float:
    n = curves[c, N]
    return -curves[c, AIR_ENTRY] * (effective ** (n / (1 - n)) - 1) ** (1 / n)


@kernel
def restrain(
    curves: Array, moisture: Array, pressure: Array, slots: Indices, change: Array, widest: float
) -> None:
    """Cut back a `change` of pressure that would carry a cell far along its curve, where no slope holds."""
    for c in range(len(pressure)):
        step, effective = change[slots[c]], moisture[EFFECTIVE, c]
        if abs(step) < 0.1 * curves[c, AIR_ENTRY] / curves[c, N] or min(pressure[c], pressure[c] + step) > 0:
            continue
        if step < 0:
            lowest = _pressure_at(curves, c, max(effective - widest, effective / 2))
            change[slots[c]] = max(step, lowest - pressure[c])
        elif effective + widest < 1:
            wetter = min(effective + widest, effective + 2 * moisture[EFFECTIVE_SLOPE, c] * step)
            change[slots[c]] = min(step, _pressure_at(curves, c, wetter) - pressure[c])
