"""Cutting a line into cells whose size varies along it."""

import math
from bisect import bisect, bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise

from .limits import MAX_CELLS


class TooManyCells(Exception):
    def __init__(self, count: float) -> None:
        self.count = count


@dataclass(frozen=True)
class Cone:
    """Cells of `size` within `flat` of a place, and longer by `slope` for each metre beyond that."""

    place: float
    size: float
    slope: float = 0.0
    flat: float = 0.0

    def __call__(self, at: float) -> float:
        return self.size + self.slope * max(abs(at - self.place) - self.flat, 0.0)


def divided(marks: Sequence[float], cones: Sequence[Cone]) -> tuple[float, ...]:
    """The `marks`, and between each two a whole number of cells, as large as the least cone allows."""
    knots = _knots(marks[0], marks[-1], cones)
    sizes = [min(cone(knot) for cone in cones) for knot in knots]
    slopes = [(b - a) / (y - x) for (a, b), (x, y) in zip(pairwise(sizes), pairwise(knots), strict=True)]

    def cells(piece: int, end: float) -> float:
        return _bent(math.log1p, slopes[piece], (end - knots[piece]) / sizes[piece])

    counts = list(accumulate((cells(i, end) for i, end in enumerate(knots[1:])), initial=0.0))
    if counts[-1] > MAX_CELLS:
        raise TooManyCells(counts[-1])

    def place_at(count: float) -> float:
        piece = bisect(counts, count, hi=len(slopes)) - 1
        return knots[piece] + sizes[piece] * _bent(math.expm1, slopes[piece], count - counts[piece])

    nodes = [marks[0]]
    for low, high in pairwise(marks):
        first, last = bisect(knots, low) - 1, bisect_left(knots, high) - 1
        if any(slopes[first : last + 1]):
            start, end = counts[first] + cells(first, low), counts[last] + cells(last, high)
            nodes += map(place_at, _between(start, end, end - start))
        else:  # so that round lengths give round places
            nodes += _between(low, high, (high - low) / sizes[first])
        nodes.append(high)
    return tuple(nodes)


def _between(start: float, end: float, cells: float) -> list[float]:
    count = max(1, round(cells))
    return [start + i * ((end - start) / count) for i in range(1, count)]


def _bent(curve: Callable[[float], float], slope: float, value: float) -> float:
    return curve(slope * value) / slope if slope else value


def _knots(start: float, end: float, cones: Sequence[Cone]) -> list[float]:
    """Places between which the least cone is straight: where one bends, and where two cross."""
    bends = (cone.place + side * cone.flat for cone in cones if cone.slope for side in (-1, 1))
    knots = {start, end, *(bend for bend in bends if start < bend < end)}
    for low, high in pairwise(sorted(knots)):
        for first, second in combinations(cones, 2):
            before, after = first(low) - second(low), first(high) - second(high)
            if before * after < 0:
                knots.add(min(low + (high - low) * before / (before - after), high))
    return sorted(knots)
