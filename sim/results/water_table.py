"""The level of the water table, from the pore pressures on the centre line."""

import numpy as np

from ...cases.tables import Drainage
from .snapshots import Array

# Under steady downward flow the pressure is zero throughout, and its rounding must not pass for suction.
_LEAST_SUCTION = 1e-3  # of the hydrostatic pressure of the fill's height


def water_table(levels: Array, pressure: Array, drainage: Drainage) -> float:
    """The top of the water that stands on the floor, given the pressure of each row between the `levels`.

    It is the lowest level where the pressure turns to suction, and the fill's height where it never does.
    Water perched above drained fill, as in a fresh lift, does not count.
    """
    water, middles = drainage.water_unit_weight, (levels[1:] + levels[:-1]) / 2
    in_suction = np.flatnonzero(pressure < -_LEAST_SUCTION * water * levels[-1])
    if not in_suction.size:
        return float(levels[-1])
    row = in_suction[0]
    if row:
        below, held = middles[row - 1], pressure[row - 1]
    elif drainage.base == "pervious":
        below, held = 0.0, water * (drainage.water_level or 0.0)
    else:
        below, held = 0.0, pressure[0] + water * middles[0]
    held = max(held, 0.0)
    return float(below + (middles[row] - below) * held / (held - pressure[row]))
