"""Polynomials on a simplex in Bernstein's form: a weighted mean, everywhere, of values at control points.

So a convex condition that holds at those points holds between them. Each point is named by as many of the
simplex's vertices as the degree, and lies at their mean.
"""

from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray
from scipy.special import comb, factorial


@cache
def names(vertices: int, degree: int) -> list[tuple[int, ...]]:
    return list(combinations_with_replacement(range(vertices), degree))


@cache
def places(vertices: int, degree: int) -> NDArray[np.float64]:
    """(points, vertices): each one's share of each vertex."""
    return _powers(vertices, degree) / degree


@cache
def raised(vertices: int, degree: int) -> NDArray[np.intp]:
    """(points of one degree less, vertices): the point whose name has that vertex added.

    A derivative there is the degree times the sum of these values, each times its vertex's slope.
    """
    own = names(vertices, degree)
    return np.array(
        [
            [own.index(tuple(sorted((*name, i)))) for i in range(vertices)]
            for name in names(vertices, degree - 1)
        ]
    )


@cache
def facing(vertices: int, degree: int) -> NDArray[np.intp]:
    """(vertices, points of a face): those on the face opposite each vertex."""
    return np.array([np.flatnonzero(share == 0) for share in places(vertices, degree).T])


def weights(at: NDArray[np.float64], degree: int) -> NDArray[np.float64]:
    """Of each control point, along the last axis, at places that are given as shares of the vertices."""
    powers = _powers(at.shape[-1], degree)
    return factorial(degree) * (at[..., None, :] ** powers / factorial(powers)).prod(axis=-1)


@cache
def overlaps(vertices: int, first: int, second: int) -> NDArray[np.float64]:
    """The mean over the simplex of the product of two weights, one of each degree."""
    own, other = _powers(vertices, first)[:, None], _powers(vertices, second)
    return (
        comb(own + other, own).prod(axis=-1)
        / comb(first + second, first)
        / len(names(vertices, first + second))
    )


def _powers(vertices: int, degree: int) -> NDArray[np.intp]:
    return np.array([np.bincount(name, minlength=vertices) for name in names(vertices, degree)])
