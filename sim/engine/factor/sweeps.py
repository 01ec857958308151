"""The forward and backward sweeps, in single precision. Each streams once through the panels."""

import numpy as np

from ..compiled.kernels import kernel
from ..compiled.lanes import blend, filled, get, line, put, store
from ..compiled.strips import add_columns, add_rows
from ..mesh import Array, Indices
from .fronts import INVERSES_AT, PANEL, PANELS_AT, PIVOTS, PIVOTS_AT, ROWS, ROWS_AT, Rows, Singles


@kernel
def sweep(
    table: Indices,
    rows: Rows,
    inverses: Singles,
    upper: Singles,
    lower: Singles,
    whole: Singles,
    dense: Singles,
    reach: int,
    right: Array,
    out: Array,
) -> None:
    """Solve for the first `reach` unknowns, which `whole` holds meanwhile.

    `dense` holds each front's pivots from one sweep to the next. A front's other rows borrow the room of the
    fronts after it, which the forward sweep has not reached and the backward sweep has done with.
    """
    zero, spare = filled(np.float32(0)), len(dense) - 2 * PANEL
    for i in range(min(reach, len(right))):
        whole[i] = right[i]
    for i in range(len(right), reach):
        put(whole, i, 0)

    for front in range(len(table)):
        pivots, count, listed = table[front, PIVOTS], table[front, ROWS], table[front, ROWS_AT]
        if pivots == 0:
            continue
        start, at, inverse_at = table[front, PIVOTS_AT], table[front, PANELS_AT], table[front, INVERSES_AT]
        for i in range(0, count + PANEL, PANEL):
            store(dense, start + i, zero)
        for i in range(pivots):
            put(dense, start + i, get(whole, get(rows, listed + i)))
        for first in range(0, pivots, PANEL):
            size, here = min(PANEL, pivots - first), start + first
            store(dense, spare, zero)
            inverse_at += add_rows(inverses, inverse_at, size, size, dense, here, spare)
            at += add_rows(lower, at, size, count - first - size, dense, here, here + size)
            store(dense, here, blend(line(dense, spare), line(dense, here), size))
        for i in range(pivots, count):
            row = get(rows, listed + i)
            put(whole, row, get(whole, row) + get(dense, start + i))

    for front in range(len(table) - 1, -1, -1):
        pivots, count, listed = table[front, PIVOTS], table[front, ROWS], table[front, ROWS_AT]
        if pivots == 0:
            continue
        start = table[front, PIVOTS_AT]
        for i in range(pivots, count):
            put(dense, start + i, get(whole, get(rows, listed + i)))
        store(dense, start + count, zero)
        for first in range((pivots - 1) & -PANEL, -1, -PANEL):
            size, here = min(PANEL, pivots - first), start + first
            at = table[front, PANELS_AT] + first * (((count + 7) & -8) - (first + PANEL) // 2)
            add_columns(upper, at, size, count - first - size, dense, here + size, here)
        for i in range(pivots):
            put(whole, get(rows, listed + i), get(dense, start + i))

    for i in range(min(reach, len(out))):
        out[i] = get(whole, i)
    for i in range(reach, len(out)):
        out[np.uint64(i)] = 0
