"""Taking the scatter out of a surveyed wall, whose every wrinkle would be a bend that the fill must pass."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_LEAST_TURN = 0.02  # radians; a wall that turns by less is straight
_MOST_BENDS, _MOST_IN_A_SPAN = 12, 6  # a wall with more of both was scanned, and not drawn
_SAMPLES, _MOST_SAMPLES = 8, 4000  # in a smoothing length, and up the wall


def bends(line: Array) -> Array:
    """The levels at which a wall turns, the sharpest first."""
    turns = np.abs(np.diff(np.arctan2(*np.diff(line, axis=0).T)))
    order = np.argsort(-turns, kind="stable")
    return line[order[turns[order] > _LEAST_TURN] + 1, 1]


def corners(along: Array, values: Array, tolerance: float) -> list[int]:
    """The points of a broken line within `tolerance` of all the others, by splitting at the worst."""
    kept, spans = [0], [(0, len(along) - 1)]
    while spans:
        first, last = spans.pop()
        ends, inner = [first, last], slice(first, last + 1)
        gap = np.abs(np.interp(along[inner], along[ends], values[ends]) - values[inner])
        if gap.max() > tolerance:
            worst = first + int(gap.argmax())
            spans += [(worst, last), (first, worst)]
        else:
            kept.append(last)
    return kept


def default_length(lines: Sequence[Array], height: float, span: float) -> float:
    """0 for drawn walls. Otherwise half a span, or up to two where that takes away hardly more."""
    if not any(_is_wrinkled(line, height, span) for line in lines):
        return 0.0
    lengths = [float(f"{share * span:.2g}") for share in (0.5, 1, 2)]
    taken = [
        math.hypot(*(np.linalg.norm(smoothed(line, height, each)[1]) for line in lines)) for each in lengths
    ]
    return max(length for length, rough in zip(lengths, taken, strict=True) if rough <= 1.1 * taken[0])


def _is_wrinkled(line: Array, height: float, span: float) -> bool:
    levels = np.sort(bends(line))
    levels = levels[levels < height]
    crowded = levels[_MOST_IN_A_SPAN:] - levels[:-_MOST_IN_A_SPAN] < span
    return len(levels) > _MOST_BENDS and bool(crowded.any())


def smoothed(line: Array, height: float, length: float) -> tuple[Array, Array]:
    """The wall up to `height`, with the same area beside it, and how far each of its points has moved.

    It is the least-squares fit that is penalised for its curvature. A straight wall stays as it is, a wave
    of `length` is halved, and one of half that length is left with a seventeenth of its height.
    """
    from scipy.linalg import solveh_banded

    count = int(np.clip(round(_SAMPLES * height / length), 4, _MOST_SAMPLES))
    edges, step = np.linspace(0, height, count + 1, retstep=True)
    y = np.maximum.accumulate(line[:, 1])
    x = line[:, 0] - line[0, 0]  # which may be far out on a mine's grid
    passed = np.append(0.0, np.cumsum(np.diff(y) * (x[1:] + x[:-1]) / 2))
    last = y.searchsorted(edges, "right") - 1
    means = np.diff(passed[last] + (edges - y[last]) * (x[last] + np.interp(edges, y, x)) / 2) / step

    ones, bands = np.ones(count - 2), np.zeros((3, count))
    bands[0, 2:], bands[1, 1:], bands[2] = ones, np.convolve(ones, [-2, -2]), np.convolve(ones, [1, 4, 1])
    bands *= (length / step / (2 * np.pi)) ** 4
    bands[2] += 1
    fitted = np.pad(solveh_banded(bands, means), 1, "reflect", reflect_type="odd")
    nodes = (fitted[1:] + fitted[:-1]) / 2
    nodes += means.mean() - (nodes[1:] + nodes[:-1]).mean() / 2
    moved = (np.interp(y, edges, nodes) - x)[y < height]
    return np.column_stack([line[0, 0] + nodes, edges]), moved
