"""The level of the water table, from the pore pressures on the centre line."""

import math

import numpy as np

from ...cases.tables import Drainage
from .snapshots import Array

# Under steady downward flow the pressure is zero throughout, and its rounding must not pass for suction.
# It is the lesser of these shares: of the hydrostatic pressure of the fill's height, and of the air entry.
_OF_HEIGHT, _OF_AIR_ENTRY = 1e-3, 0.1


def water_table(levels: Array, pressure: Array, drainage: Drainage, air_entry: float = math.inf) -> float:
    """The top of the water that stands on the floor, given the pressure of each row between the `levels`.

    It is the lowest level where the pressure turns to suction, and the fill's height where it never does.
    Water perched above drained fill, as in a fresh lift, does not count. The suction of fill that has let
    air in tells nothing of how far down the water is, so the pressure below is then carried up instead.
    """
    water, middles = drainage.water_unit_weight, (levels[1:] + levels[:-1]) / 2
    in_suction = np.flatnonzero(pressure < -min(_OF_HEIGHT * water * levels[-1], _OF_AIR_ENTRY * air_entry))
    if not in_suction.size:
        return float(levels[-1])
    row, drained = in_suction[0], pressure[in_suction[0]] < -air_entry
    if row:
        below, held = middles[row - 1], pressure[row - 1]
    elif drainage.base == "pervious":
        below, held = 0.0, water * (drainage.water_level or 0.0)
    else:
        below, held = 0.0, 0.0 if drained else pressure[0] + water * middles[0]
    held = max(held, 0.0)
    falling = (held - pressure[row]) / (middles[row] - below)
    if drained:
        falling = max(falling, (pressure[row - 2] - held) / (below - middles[row - 2]) if row > 1 else water)
    return float(below + held / falling)
