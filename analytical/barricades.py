"""The mean pressure on a barricade, from the stress in the stope beside it. Both were derived again."""

import numpy as np

from .ranges import Number, checked
from .slices import tan


@checked
def fluid_head(*, depth: Number, unit_weight: Number, surcharge: Number = 0.0) -> Number:
    """Fill as a heavy liquid, at the depth of the barricade's middle."""
    return unit_weight * depth + surcharge


@checked
def along_drive(
    *,
    sigma_h: Number,
    pore_pressure: Number = 0.0,
    setback: Number,
    area: Number,
    perimeter: Number,
    k: Number,
    wall_friction_angle: Number,
) -> Number:
    """The total stress `sigma_h` at a drive's mouth, once its walls have shed the effective part.

    This is Janssen's slice laid on its side, with no weight: σ′ falls as exp(−K tan δ x P / A). The water's
    pressure is kept. `area` and `perimeter` are those of the drive's section.
    """
    kept = np.exp(-k * tan(wall_friction_angle) * setback * perimeter / area)
    return pore_pressure + (sigma_h - pore_pressure) * kept
