"""The cohesion that an upright face of fill needs, from the balance of a wedge that slides out of it.

The papers could not be opened. These equations were derived again from the assumptions that their abstracts
state: the wedge slides on a plane at 45° + φ/2, the wall behind it holds nothing, and the shear on the two
side walls is vertical. They are no bounds. `width` is the face's, and may be infinite; `depth` is that of
the fill behind it.
"""

import numpy as np
from numpy.typing import ArrayLike

from .ranges import Array, check, require


def li_aubertin_wedge(
    *,
    height: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    unit_weight: ArrayLike,
    friction_angle: ArrayLike,
    adhesion_ratio: ArrayLike = 1.0,
    surcharge: ArrayLike = 0.0,
) -> Array:
    """After Li and Aubertin (2012), whose wedge comes out on top where the fill is low and deep."""
    height, width, depth = _sizes(height, width, depth)
    weight, load, slope = (
        check("unit_weight", unit_weight),
        check("surcharge", surcharge),
        _slope(friction_angle),
    )
    require((ratio := np.asarray(adhesion_ratio, float)) >= 0, "adhesion_ratio must be at least 0")
    mean_height = np.maximum(height - depth * slope / 2, height / 2)
    return (load + weight * mean_height) / (2 * (slope + ratio * mean_height / width))


def mitchell_wedge(
    *,
    height: ArrayLike,
    width: ArrayLike,
    depth: ArrayLike,
    unit_weight: ArrayLike,
    friction_angle: ArrayLike,
) -> Array:
    """After Mitchell, Olsen and Smith (1982). It holds while the plane meets the back wall below the top."""
    height, width, depth = _sizes(height, width, depth)
    weight, slope = check("unit_weight", unit_weight), _slope(friction_angle)
    mean_height = height - depth * slope / 2
    require(mean_height > 0, "Mitchell's wedge has no height in fill so low and deep")
    return weight * mean_height / (2 * (slope + mean_height / width))


def _sizes(*given: ArrayLike) -> list[Array]:
    sizes = [np.asarray(each, float) for each in given]
    require(all(np.all(each > 0) for each in sizes), "height, width and depth must be above 0")
    return sizes


def _slope(friction_angle: ArrayLike) -> Array:
    """tan α. At a factor of safety of 1 that is also the papers' 1 / ((1 − tan φ / tan α) sin 2α)."""
    return np.tan(np.radians(45 + check("friction_angle", friction_angle) / 2))
