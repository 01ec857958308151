"""A log of the fill's height against time, as a filling record and a file of measurements both hold."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MOST_READINGS = 5000
FILL_HEIGHT = r"(back)?(fill(ing)?|paste|pour)(height|level|thickness)|(height|level)of(the)?(back)?fill"


def as_record(hours: Array, heights: Array) -> list[tuple[str, float]]:
    """The value of filling.record, thinned if it is very long."""
    kept = np.linspace(0, len(hours) - 1, min(len(hours), MOST_READINGS)).round().astype(int)
    return [
        (f"{hour!r} h", height)
        for hour, height in zip(hours[kept].tolist(), heights[kept].tolist(), strict=True)
    ]


def in_order(hours: Array, heights: Array) -> tuple[Array, Array]:
    """The readings from time 0 on, in order, with the mean height for a time that is repeated."""
    kept = np.isfinite(heights) & (hours >= 0)
    times, group, counts = np.unique(hours[kept], return_inverse=True, return_counts=True)
    return times, np.bincount(group, heights[kept], len(times)) / counts
