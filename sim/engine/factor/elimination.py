"""Assembly and elimination of the fronts, in double precision.

Of a symmetric front only the upper triangle is kept up. With no pivoting, the result does not depend on how
the unknowns are scaled.
"""

import math

from ..compiled.kernels import kernel, piece
from ..compiled.lanes import HAS_WIDE_REGISTERS, blend, filled, get, line, load, put, store, zeros
from ..mesh import Array, Indices, Mask
from . import fronts
from .fronts import CHILD, PANEL, PIVOTS, REDO, ROWS, ROWS_AT, SIBLING, Rows, Singles, stride

DEPTH = 4 * PANEL  # pivots whose effect on the rest of a front is applied in one pass
TILE = 16 if HAS_WIDE_REGISTERS else 8  # columns of a product whose sums fit in the registers
VANISHED = 1e-12  # a pivot over its value at the start of its panel, below which it is rounding error
# The pool starts with a panel's inverse and its pivots' first values, then DEPTH + PANEL rows of a front.
SCRATCH = PANEL * (PANEL + 1)


@piece
def multiply(
    pool: Array,
    target: tuple[int, int],
    left: tuple[int, int, int],
    right: tuple[int, int],
    shape: tuple[int, int, int],
    adding: bool,
    triangle: bool,
) -> None:
    """Set or add to `target` the product of two matrices of the pool, in whole tiles of 4 by TILE.

    `target` and `right` are (start, row step), `left` is (start, row step, column step), and `shape` is
    (rows, columns, depth). A `triangle` leaves out the tiles below the diagonal.
    """
    down, step = target[1], left[1]
    for i in range(0, shape[0], 4):
        for j in range(i & -TILE if triangle else 0, shape[1], TILE):
            at, a, b = target[0] + i * down + j, left[0] + i * step, right[0] + j
            s0 = s1 = s2 = s3 = zeros(TILE)
            if adding:
                s0, s1 = load(pool, at, TILE), load(pool, at + down, TILE)
                s2, s3 = load(pool, at + 2 * down, TILE), load(pool, at + 3 * down, TILE)
            for _ in range(shape[2]):
                row = load(pool, b, TILE)
                a0, a1 = get(pool, a), get(pool, a + step)
                a2, a3 = get(pool, a + 2 * step), get(pool, a + 3 * step)
                s0, s1, s2, s3 = s0 + a0 * row, s1 + a1 * row, s2 + a2 * row, s3 + a3 * row
                a += left[2]
                b += right[1]
            for s in (s0, s1, s2, s3):
                store(pool, at, s)
                at += down


@piece
def invert(pool: Array, corner: int, down: int, size: int, symmetric: bool) -> bool:
    """Put minus the transposed inverse of a panel's pivots at the start of the pool (Gauss-Jordan).

    A pivot that vanishes is given back its first value, which pins a mode that nothing resists. Returns
    whether every pivot was then finite and not zero.
    """
    zero, before, sound = filled(0.0), PANEL * PANEL, size > 0
    for i in range(PANEL):
        store(pool, PANEL * i, zero)
        store(pool, PANEL * i + 8, zero)
    for i in range(size):
        put(pool, before + i, get(pool, corner + i * (down + 1)))
        for j in range(size):
            at = i * down + j if symmetric and j > i else j * down + i
            put(pool, PANEL * i + j, -get(pool, corner + at))
    for k in range(size):
        row = PANEL * k
        pivot = get(pool, row + k)
        if abs(pivot) <= VANISHED * abs(get(pool, before + k)):
            pivot = -get(pool, before + k)
        sound &= 0 < abs(pivot) < math.inf
        scale, one = 1 / pivot, filled(1.0)
        u = scale * blend(line(pool, row), blend(one, line(pool, row), k + 1), k)
        v = scale * blend(line(pool, row + 8), blend(one, line(pool, row + 8), k - 7), k - 8)
        for i in range(size):
            factor, s, t = -get(pool, PANEL * i + k), line(pool, PANEL * i), line(pool, PANEL * i + 8)
            store(pool, PANEL * i, blend(s, blend(zero, s, k + 1), k) + factor * u)
            store(pool, PANEL * i + 8, blend(t, blend(zero, t, k - 7), k - 8) + factor * v)
        store(pool, row, u)
        store(pool, row + 8, v)
    return sound


@piece
def keep(
    pool: Array, start: int, down: int, height: int, width: int, sign: float, target: Singles, at: int
) -> int:
    """Copy rows of the pool to strips, as the sweeps read them, and return where those end."""
    zero = filled(0.0)
    for j in range(0, width, 8):
        for i in range(height):
            store(target, at, blend(sign * line(pool, start + i * down + j), zero, width - j))
            at += 8
        if height & 1:
            store(target, at, zero)
            at += 8
    return at


@piece
def eliminate(
    pool: Array,
    start: int,
    front: tuple[int, int, int, int],
    symmetric: bool,
    kept: tuple[Singles, Singles, Singles],
) -> bool:
    """Eliminate the pivots of the matrix at `start`, and store them in `kept`: inverses, upper and lower.

    `front` is its pivots, its rows, and where its inverses and its panels start. Says if all were sound.
    """
    pivots, count, inverse_at, at = front
    down, yes, no = stride(count), count >= 0, count < 0  # not literals, for which numba compiles afresh
    origin, unit, width = int(no), int(yes), PANEL * yes
    across, along = (unit, down) if symmetric else (down, unit)  # the steps through C
    turned, end, sound = SCRATCH + DEPTH * down, 0, yes
    while end < pivots:
        outer, end = end, min(end + DEPTH, pivots)
        if (end % 4 or not symmetric) and end - outer > PANEL:  # a tile must not reach past the end
            end -= end % PANEL
        for first in range(outer, end, PANEL):
            size = min(PANEL, end - first)
            after, corner = first + size, start + first * (down + 1)
            rest, solved = count - after, SCRATCH + (first - outer) * down + after
            sound &= invert(pool, corner, down, size, symmetric)
            inverse_at = keep(pool, origin, width, size, size, -1.0, kept[0], inverse_at)
            shape = size, rest, size
            if not symmetric:
                for j in range(rest):
                    for i in range(size):
                        put(pool, turned + i * down + j, get(pool, corner + (size + j) * down + i))
                multiply(pool, (solved, down), (origin, width, unit), (turned, down), shape, no, no)
                keep(pool, solved, down, size, rest, 1.0, kept[2], at)
            multiply(pool, (solved, down), (origin, unit, width), (corner + size, down), shape, no, no)
            at = keep(pool, solved, down, size, rest, 1.0, kept[1], at)

            # Bring up to date the rows, and then the columns, of the pivots that are left in this pass.
            left, target, near = corner + size * across, corner + size * (down + 1), end - after
            multiply(
                pool,
                (target, down),
                (left, across, along),
                (solved, down),
                (near, rest, size),
                yes,
                symmetric,
            )
            if near and not symmetric:
                below, shape = near * down, (rest - near, near, size)
                multiply(
                    pool, (target + below, down), (left + below, down, unit), (solved, down), shape, yes, no
                )
        left, target = start + end * across + outer * along, start + end * (down + 1)
        shape = count - end, count - end, end - outer
        multiply(pool, (target, down), (left, across, along), (SCRATCH + end, down), shape, yes, symmetric)
    return sound


@piece
def add_remainder(
    pool: Array,
    source: tuple[int, int],
    target: tuple[int, int],
    size: int,
    to: Indices,
    runs: Indices,
    symmetric: bool,
) -> None:
    """Add a child's remainder to the rows and columns `to` of its parent, in runs of up to eight columns.

    Runs overlap in memory, so each is done for several rows before the next: a store is then not waited for.
    """
    count = first = 0
    for j in range(size):
        if j == 0 or get(to, j) != get(to, j - 1) + 1 or j - get(runs, count - 1) == 8:
            put(runs, count, j)
            count += 1
    put(runs, count, size)
    for top in range(0, size, 8):
        while symmetric and get(runs, first + 1) <= top:
            first += 1
        for run in range(first, count):
            j, end = get(runs, run), get(runs, run + 1)
            column, into = source[0] + j, target[0] + get(to, j)
            for i in range(top, min(top + 8, end if symmetric else size)):
                at = into + get(to, i) * target[1]
                old = line(pool, at)
                store(pool, at, blend(old + line(pool, column + i * source[1]), old, end - j))


@kernel
def factorise(
    table: Indices,
    rows: Rows,
    blocks: Indices,
    members: Indices,
    bounds: Indices,
    placed: Mask,
    firsts: Indices,
    values: tuple[Array, ...],
    symmetric: bool,
    places: Indices,
    pool: Array,
    base: int,
    work: Indices,
    inverses: Singles,
    upper: Singles,
    lower: Singles,
) -> bool:
    """Redo the marked fronts, and say if their pivots were sound. From one that was not, they stay marked.

    `places` count from `base`, and `firsts` are each group's first block.
    """
    position, to, runs, sound = work[0], work[1], work[2], len(table) > 0
    for front in range(len(table)):
        if not table[front, REDO]:
            continue
        start, count, down = base + places[front], table[front, ROWS], stride(table[front, ROWS])
        for i in range(count):
            put(position, get(rows, table[front, ROWS_AT] + i), i)
        for i in range(count + 4):
            for j in range(max(i - 16, 0) & -8 if symmetric else 0, down, 8):
                store(pool, start + i * down + j, filled(0.0))

        group = 0
        for listed in range(table[front, fronts.BLOCKS_AT], table[front, fronts.BLOCKS_END]):
            block = get(blocks, listed)
            if placed[block]:
                while block >= get(firsts, group + 1):
                    group += 1
                size, source = get(bounds, block + 1) - get(bounds, block), values[group]
                at = (block - get(firsts, group)) * size * size
                for i in range(size):
                    unknown = get(members, get(bounds, block) + i)
                    put(to, i, get(position, unknown) if unknown >= 0 else count)  # a column of the padding
                for i in range(size):
                    row = start + get(to, i) * down
                    for j in range(size):
                        into = row + get(to, j)
                        put(pool, into, get(pool, into) + get(source, at + i * size + j))

        child = table[front, CHILD]
        while child >= 0:
            pivots, size = table[child, PIVOTS], table[child, ROWS] - table[child, PIVOTS]
            for i in range(size):
                put(to, i, get(position, get(rows, table[child, ROWS_AT] + pivots + i)))
            step = stride(table[child, ROWS])
            add_remainder(
                pool,
                (base + places[child] + pivots * (step + 1), step),
                (start, down),
                size,
                to,
                runs,
                symmetric,
            )
            child = table[child, SIBLING]
        entry = table[front, PIVOTS], count, table[front, fronts.INVERSES_AT], table[front, fronts.PANELS_AT]
        sound &= eliminate(pool, start, entry, symmetric, (inverses, upper, lower))
        table[front, REDO] = not sound
    return sound
