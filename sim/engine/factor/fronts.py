"""The table of fronts: their rows, which of them an update redoes, and where each is worked on."""

import numpy as np
from numpy.typing import NDArray

from ..compiled.kernels import kernel, piece
from ..compiled.lanes import get, put
from ..mesh import Indices, Mask

Rows = NDArray[np.int32]
Singles = NDArray[np.float32]

PANEL = 16  # pivots that are inverted together: one vector of singles

# The columns of the table. Fixed by the final mesh:
PARENT, CHILD, SIBLING, ALL_PIVOTS, ALL_ROWS = range(5)
PIVOTS_AT, ROWS_AT, INVERSES_AT, PANELS_AT, BLOCKS_AT, BLOCKS_END = range(5, 11)
KEPT = 11  # whether its remainder outlasts the last of its parent's blocks
# Changed by updates: the pivots and rows in place, where the dense matrix is held or -1, the blocks of the
# subtree still to come, and whether the front is to be redone.
PIVOTS, ROWS, HELD_AT, TO_COME, REDO = range(12, 17)
COLUMNS = 17


@piece
def stride(rows: int) -> int:
    """Of a dense matrix: room for whole tiles, and an odd number of cache lines."""
    return ((rows + 22) // 8 | 1) * 8


@kernel
def link(
    table: Indices,
    members: Indices,
    bounds: Indices,
    front_of: Indices,
    owners: Indices,
    blocks: Indices,
    latest: Indices,
    uses: Rows,
) -> None:
    """Give each block to the first front that eliminates one of its unknowns, and list each front's children.

    `blocks` gets the blocks front by front. From `latest`, each unknown gets a chain of `uses`: a front whose
    blocks hold it, and the use before.
    """
    count = 0
    for block in range(len(owners)):
        owner = len(table) - 1
        for i in range(bounds[block], bounds[block + 1]):
            if get(members, i) >= 0:
                owner = min(owner, get(front_of, get(members, i)))
        for i in range(bounds[block], bounds[block + 1]):
            unknown = get(members, i)
            if unknown >= 0 and (get(latest, unknown) < 0 or get(uses, get(latest, unknown)) != owner):
                put(uses, count, owner)
                put(uses, count + 1, get(latest, unknown))
                put(latest, unknown, count)
                count += 2
        owners[block] = owner
        table[owner, TO_COME] += 1
        table[owner, BLOCKS_END] += 1
    count = 0
    for front in range(len(table)):
        parent, owned = table[front, PARENT], table[front, BLOCKS_END]
        table[front, BLOCKS_AT] = table[front, BLOCKS_END] = count
        count += owned
        if parent >= 0:
            table[front, SIBLING], table[parent, CHILD] = table[parent, CHILD], front
            table[parent, TO_COME] += table[front, TO_COME]
    for block in range(len(owners)):
        put(blocks, table[owners[block], BLOCKS_END], block)
        table[owners[block], BLOCKS_END] += 1


@kernel
def list_rows(
    table: Indices, order: Indices, front_of: Indices, latest: Indices, uses: Rows, seen: Indices, rows: Rows
) -> tuple[int, int, int, int]:
    """Count each front's rows and, if `rows` has room, list them in order of elimination.

    An unknown is a row of every front from those whose blocks hold it up to its own. Room is set aside for
    each front. Returns the lengths of all rows, inverses and panels, and the stride of the largest front.
    """
    for front in range(len(table)):
        table[front, ALL_ROWS] = 0
        put(seen, front, -1)
    for unknown in order:
        front = own = get(front_of, unknown)
        use = get(latest, unknown)
        while True:
            while get(seen, front) != unknown:
                if len(rows):
                    put(rows, table[front, ROWS_AT] + table[front, ALL_ROWS], unknown)
                table[front, ALL_ROWS] += 1
                put(seen, front, unknown)
                if front != own:
                    front = table[front, PARENT]
            if use < 0:
                break
            front, use = get(uses, use), get(uses, use + 1)
    listed = inverses = panels = most = 0
    for front in range(len(table)):
        table[front, ROWS_AT], table[front, INVERSES_AT], table[front, PANELS_AT] = listed, inverses, panels
        pivots, count = table[front, ALL_PIVOTS], table[front, ALL_ROWS]
        listed, most = listed + count, max(most, count)
        for first in range(0, pivots, PANEL):
            size = min(PANEL, pivots - first)
            inverses += (size + 1 & -2) * (size + 7 & -8)
            panels += (size + 1 & -2) * (count - first - size + 7 & -8)
    return listed, inverses, panels, stride(most)


@kernel
def mark(
    table: Indices,
    changed: Indices,
    first: int,
    before: int,
    count: int,
    owners: Indices,
    members: Indices,
    bounds: Indices,
    placed: Mask,
    active: Mask,
) -> int:
    """Note the blocks of the group that starts at `first` which have changed, or are new since `before`.

    Returns one more than the last unknown of the new ones.
    """
    reach = 0
    for block in range(first + before, first + count):
        placed[block], front = True, owners[block]
        for i in range(bounds[block], bounds[block + 1]):
            if members[i] >= 0:
                active[members[i]], reach = True, max(reach, members[i] + 1)
        while front >= 0:
            table[front, REDO] = 1
            table[front, TO_COME] -= 1
            front = table[front, PARENT]
    for block in changed:
        front = owners[first + block] if 0 <= block < before else -1
        while front >= 0 and not table[front, REDO]:
            table[front, REDO] = 1
            front = table[front, PARENT]
    return reach


@kernel
def plan(table: Indices, all_rows: Rows, rows: Rows, active: Mask, held: Indices, places: Indices) -> int:
    """Choose the fronts to redo, their rows, and their `places` in a pool, whose length is returned.

    A remainder is kept while its parent has blocks to come. One that is needed after all is made again.
    `held` lists the (start, end, front) of the pool's parts in order, and ends with a front of -1.
    """
    for front in range(len(table) - 2, -1, -1):
        if table[table[front, PARENT], REDO] and table[front, HELD_AT] < 0 and table[front, ROWS]:
            table[front, REDO] = 1
    length = 0
    for front in range(len(table)):
        if table[front, REDO]:
            start, count, pivots = table[front, ROWS_AT], 0, 0
            for i in range(table[front, ALL_ROWS]):
                if active[all_rows[start + i]]:
                    rows[start + count] = all_rows[start + i]
                    count += 1
                    pivots += i < table[front, ALL_PIVOTS]
            table[front, ROWS], table[front, PIVOTS], table[front, HELD_AT] = count, pivots, -1

            kept = 0
            for i in range(len(held)):  # forget the parts that have been given up
                held[kept, 0], held[kept, 1], held[kept, 2] = held[i, 0], held[i, 1], held[i, 2]
                if held[i, 2] < 0:
                    break
                kept += table[held[i, 2], HELD_AT] == held[i, 0]
            size, at, gap = (count + 4) * stride(count), 0, 0
            while gap < kept and held[gap, 0] - at < size:
                at = held[gap, 1]
                gap += 1
            for i in range(kept, gap - 1, -1):
                held[i + 1, 0], held[i + 1, 1], held[i + 1, 2] = held[i, 0], held[i, 1], held[i, 2]
            held[gap, 0], held[gap, 1], held[gap, 2] = at, at + size, front
            table[front, HELD_AT] = places[front] = at
            length = max(length, at + size)
        if not table[front, TO_COME]:
            child = table[front, CHILD]
            while child >= 0:
                if not table[child, KEPT]:
                    table[child, HELD_AT] = -1
                child = table[child, SIBLING]
    return length
