"""The loops of Darcy's law. Head is pore pressure plus the water's unit weight times the elevation."""

from typing import Any, NamedTuple

from ..compiled.kernels import inlined, kernel
from ..mesh import Array, Indices

# Columns of the tables of drains and of vertices. A vertex is held toward the head of its drain by the
# drain's FREEDOM: 1 for a free drain, less for one that resists, and 0 where there is none.
FREEDOM, HEAD, ONE_WAY, CONDUCTANCE = range(4)


class Network(NamedTuple):
    """The faces and drains of the cells in place, with the conductances of full pores.

    Kernels take it as a plain tuple, which is quicker to pass.
    """

    cells: Indices  # (inner faces, 2)
    ends: Indices  # (inner faces, 2): vertices
    conductance: Array
    skew: Array
    drain_sides: Indices  # (drains, 2): cell and side
    drains: Array
    around: Indices  # (vertices, 4): cells, -1 for none
    weights: Array  # (vertices, 4): of their heads
    vertices: Array


@kernel
def vertex_weights(
    points: Array, corners: Indices, beyond: Indices, around: Indices, mobility: Array, weights: Array
) -> None:
    """Heads at vertices from a least-squares plane through the cells around, with no flow at a boundary.

    `corners` are the vertices of each cell, and `beyond` the cell across each side. Where the mobility
    changes between horizontal layers, the plane bends to keep the flux continuous.
    """
    count = len(mobility)
    for v in range(len(weights)):
        least, most, reach = 1e300, 0.0, 0.0
        for j in range(4):
            c = around[v, j]
            if 0 <= c < count:
                x, y = _offset(points, corners, c, v)
                least, most = min(least, mobility[c]), max(most, mobility[c])
                reach = max(reach, (x * x + y * y) ** 0.5)
        sx = sy = xx = xy = yy = 0.0
        for j in range(4):
            c = around[v, j]
            if 0 <= c < count:
                weight, bend = mobility[c] / most, least / mobility[c]
                x, y = _offset(points, corners, c, v)
                x, y = x / reach, bend * y / reach
                sx, sy = sx + weight * x, sy + weight * y
                xx, xy, yy = xx + weight * x * x, xy + weight * x * y, yy + weight * y * y
                for side in range(4):
                    a, b = corners[c, side], corners[c, (side + 1) % 4]
                    if beyond[c, side] >= count and (a == v or b == v):
                        x, y = points[b, 1] - points[a, 1], points[a, 0] - points[b, 0]
                        share, y = weight / (x * x + y * y), bend * y
                        xx, xy, yy = xx + share * x * x, xy + share * x * y, yy + share * y * y
        determinant, whole = xx * yy - xy * xy, 0.0
        per_x, per_y = (yy * sx - xy * sy) / determinant, (xx * sy - xy * sx) / determinant
        for j in range(4):
            weights[v, j] = 0.0
            c = around[v, j]
            if 0 <= c < count:
                x, y = _offset(points, corners, c, v)
                weights[v, j] = mobility[c] * (1 - (per_x * x + per_y * y * least / mobility[c]) / reach)
                whole += weights[v, j]
        for j in range(4):
            weights[v, j] /= whole


@inlined
def _offset(points: Array, corners: Indices, c: int, v: int) -> tuple[float, float]:
    x = y = 0.0
    for a in range(4):
        x, y = x + points[corners[c, a], 0], y + points[corners[c, a], 1]
    return x / 4 - points[v, 0], y / 4 - points[v, 1]


@inlined
def _vertex_head(
    around: Indices, weights: Array, vertices: Array, v: int, heads: Array
) -> tuple[float, float]:
    """The head, and the share of it that the cells around decide."""
    head = 0.0
    for j in range(4):
        if weights[v, j] != 0:
            head += weights[v, j] * heads[around[v, j]]
    held = 0.0 if vertices[v, ONE_WAY] and head < vertices[v, HEAD] else vertices[v, FREEDOM]
    return head + held * (vertices[v, HEAD] - head), 1 - held


@kernel
def net_outflow(
    network: tuple[Any, ...], heads: Array, relative: Array, at_vertices: Array, out: Array, rates: Array
) -> None:
    """What leaves each cell, and each of its sides that drains.

    A face passes water with the `relative` conductivity of the cell that the water comes from.
    """
    cells, ends, conductance, skew, drain_sides, drains, around, weights, vertices = network
    for v in range(len(weights)):
        at_vertices[v] = _vertex_head(around, weights, vertices, v, heads)[0]
    for c in range(len(out)):
        out[c] = 0.0
    for f in range(len(cells)):
        owner, other = cells[f, 0], cells[f, 1]
        drop = heads[owner] - heads[other]
        if skew[f] != 0:
            drop += skew[f] * (at_vertices[ends[f, 1]] - at_vertices[ends[f, 0]])
        flux = conductance[f] * drop * (relative[owner] if drop > 0 else relative[other])
        out[owner] += flux
        out[other] -= flux
    for d in range(len(drains)):
        c = drain_sides[d, 0]
        drop = heads[c] - drains[d, HEAD]
        flux = drains[d, CONDUCTANCE] * drop * (relative[c] if drop > 0 else 1 - drains[d, ONE_WAY])
        rates[c, drain_sides[d, 1]] = flux
        out[c] += flux


@inlined
def add_entry(
    starts: Indices, pairs: Indices, diagonal: Array, blocks: Array, row: int, column: int, value: float
) -> None:
    """Add to a matrix held as its diagonal and a 2 x 2 block a pair, listed by the later cell."""
    if row == column:
        diagonal[row] += value
        return
    k, later = starts[max(row, column)], int(row > column)
    while pairs[k, 0] != min(row, column):
        k += 1
    blocks[k, later, 1 - later] += value


@kernel
def add_flow_slopes(
    network: tuple[Any, ...],
    heads: Array,
    relative: Array,
    slope: Array,
    factor: float,
    starts: Indices,
    pairs: Indices,
    diagonal: Array,
    blocks: Array,
) -> None:
    """Add `factor` times the derivative of `net_outflow`. `slope` is that of the relative conductivity."""
    cells, ends, conductance, skew, drain_sides, drains, around, weights, vertices = network
    for f in range(len(cells)):
        owner, other = cells[f, 0], cells[f, 1]
        drop, first, second = heads[owner] - heads[other], (0.0, 0.0), (0.0, 0.0)
        if skew[f] != 0:
            first = _vertex_head(around, weights, vertices, ends[f, 0], heads)
            second = _vertex_head(around, weights, vertices, ends[f, 1], heads)
            drop += skew[f] * (second[0] - first[0])
        source = owner if drop > 0 else other
        passing, wetting = (
            factor * conductance[f] * relative[source],
            factor * conductance[f] * slope[source] * drop,
        )
        for row, sign in ((owner, 1.0), (other, -1.0)):
            add_entry(starts, pairs, diagonal, blocks, row, owner, sign * (passing + wetting * (drop > 0)))
            add_entry(starts, pairs, diagonal, blocks, row, other, sign * (wetting * (drop <= 0) - passing))
            for v, share in ((ends[f, 0], -first[1]), (ends[f, 1], second[1])):
                for j in range(4 if share != 0 else 0):
                    if weights[v, j] != 0:
                        value = sign * passing * skew[f] * share * weights[v, j]
                        add_entry(starts, pairs, diagonal, blocks, row, around[v, j], value)
    for d in range(len(drains)):
        c = drain_sides[d, 0]
        drop = heads[c] - drains[d, HEAD]
        passing = relative[c] + slope[c] * drop if drop > 0 else 1 - drains[d, ONE_WAY]
        diagonal[c] += factor * drains[d, CONDUCTANCE] * passing
