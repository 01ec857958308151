"""The order of elimination: nested dissection along the rows, columns and slices of the mesh."""

from functools import reduce

import numpy as np

from .. import tuning
from ..compiled.kernels import kernel, piece
from ..compiled.lanes import get, put
from ..mesh import Array, Indices, Mask


def dissect(points: Array, late: Mask, members: Indices, bounds: Indices) -> tuple[Indices, Indices, Indices]:
    """The unknowns in order, the bounds of each front's pivots among them, and each front's parent.

    Block `b` joins `members[bounds[b] : bounds[b + 1]]`. Children come before their parent. Coordinates only
    suggest the cuts: what a cut separates is read from the blocks, so any mesh is ordered correctly.
    """
    levels = _levels(points, late)
    lowest, highest = levels.copy(), levels.copy()
    find_reach(levels, late, members, bounds, lowest, highest)
    order = np.argsort(late, kind="stable")
    tree = np.empty((2 * len(late) + 1, 2), np.int64)
    work = np.zeros((4, max(len(late), int(levels.max(initial=0))) + 2), np.int64)
    pending = np.empty((len(late) + 2, 4), np.int64)
    leaf, slab = tuning.LEAF, tuning.SLAB
    count = cut_up(levels, lowest, highest, late, points.shape[1], leaf, slab, order, tree, work, pending)
    ends, parents = tree[:count][::-1].T
    return order, np.append(0, ends), np.where(parents < 0, -1, count - 1 - parents)


def _ranks(values: Array, tolerance: float) -> Indices:
    order = np.argsort(values, kind="stable")
    ordered, ranks = values[order], np.zeros(len(values), np.int64)
    ranks[order[1:]] = np.cumsum(ordered[1:] - ordered[:-1] > tolerance)
    return ranks


def _levels(points: Array, late: Mask) -> Indices:
    """Even numbers that count each movement's row, its slice, and its column from either side.

    Counting along a row undoes dip and grading, and one of the two counts is not upset by a side drive.
    """
    if late.all():
        return np.zeros((1, len(late)), np.int64)
    fresh = ~late  # whether an unknown is the first movement of its node
    fresh[1:] &= late[:-1] | reduce(np.logical_or, (points[1:] != points[:-1]).T)
    x, *others = coordinates = points[fresh].T
    tolerance = 1e-9 * np.abs(coordinates).max()
    keys = [_ranks(values, tolerance) for values in others]
    line = keys[0] if len(keys) == 1 else keys[0] * (keys[1].max() + 1) + keys[1]
    order = np.argsort(line + (x - x.min()) / (2 * np.ptp(x) or 1.0), kind="stable")
    x, line = x[order], line[order]
    count = np.zeros(len(x), np.int64)
    np.cumsum(x[1:] - x[:-1] > tolerance, out=count[1:])
    from_left = count - count[np.searchsorted(line, line)]
    from_right = count[np.searchsorted(line, line, "right") - 1] - count
    columns = [from_left, from_right] if np.ptp(from_left + from_right) else [from_left]
    if not from_left.any():  # the points lie in no rows
        columns = [_ranks(x, tolerance)]
    levels = np.array(keys + columns)
    levels[len(keys) :, order] = columns
    return np.ascontiguousarray((2 * levels + 2).take(np.cumsum(fresh) - 1, axis=1) * ~late)


@kernel
def find_reach(
    levels: Indices, late: Mask, members: Indices, bounds: Indices, lowest: Indices, highest: Indices
) -> None:
    """Put each pressure on the odd level within its cell, and find the levels that each unknown joins."""
    for axis in range(len(levels)):
        level, lows, highs = levels[axis], lowest[axis], highest[axis]
        for block in range(len(bounds) - 1):
            last = get(members, bounds[block + 1] - 1)
            if last >= 0 and late[last]:
                for i in range(bounds[block], bounds[block + 1]):
                    if get(members, i) >= 0 and not late[get(members, i)]:
                        put(level, last, max(get(level, last), get(level, get(members, i)) - 1))
                lows[last] = highs[last] = level[last]
        for block in range(len(bounds) - 1):
            low, high = 1 << 60, 0
            for i in range(bounds[block], bounds[block + 1]):
                unknown = get(members, i)
                if unknown >= 0:
                    low, high = min(low, get(level, unknown)), max(high, get(level, unknown))
            for i in range(bounds[block], bounds[block + 1]):
                unknown = get(members, i)
                if unknown >= 0:
                    put(lows, unknown, min(get(lows, unknown), low))
                    put(highs, unknown, max(get(highs, unknown), high))


@piece
def best_cut(
    level: Indices, highest: Indices, part: Indices, wanted: int, starting: Indices, ending: Indices
) -> tuple[float, int, int]:
    """The score, level and size of the smallest separator for the balance it gives.

    It holds the unknowns at or below the level that are joined to one above. If `wanted` is not 0, it is
    instead the separator with most nearly that many unknowns above it. The two tallies are left as zeros.
    """
    low, high, top = 1 << 60, 0, 0
    for unknown in part:
        own, reach = get(level, unknown), get(highest, unknown)
        low, high, top = min(low, own), max(high, own), max(top, reach)
        put(starting, own, get(starting, own) + 1)
        put(ending, reach, get(ending, reach) + 1)
    best, reached, below = (np.inf, low, len(part)), 0, 0
    for at in range(low, top + 1):
        reached += get(starting, at)
        below += get(ending, at)
        put(starting, at, 0)
        put(ending, at, 0)
        above = len(part) - reached
        if at % 2 == 0 and below > 0 and at < high:
            score = float(abs(above - wanted)) if wanted else (reached - below) / (below * above)
            if score < best[0]:
                best = score, at, reached - below
    return best


@kernel
def cut_up(
    levels: Indices,
    lowest: Indices,
    highest: Indices,
    late: Mask,
    dimensions: int,
    leaf: int,
    slab: float,
    order: Indices,
    tree: Indices,
    work: Indices,
    pending: Indices,
) -> int:
    """Arrange `order` as (below, above, separator), again and again, keeping pressures last within each.

    `tree` gets the end and the parent of each front, from the root down; their number is returned.
    A tall mesh loses one slab at a time from its top, so that a new row leaves the slabs below it alone.
    """
    pending[0, 0], pending[0, 1], pending[0, 2], pending[0, 3] = 0, len(order), -1, 1
    waiting, count, sides, copy = 1, 0, work[2], work[3]
    while waiting:
        waiting -= 1
        start, end, lowermost = pending[waiting, 0], pending[waiting, 1], pending[waiting, 3]
        tree[count, 0], tree[count, 1] = end, pending[waiting, 2]
        count += 1
        part, score, axis, cut, size = order[start:end], np.inf, -1, 0, 0
        for trial in range(len(levels) if len(part) > leaf else 0):
            found = best_cut(levels[trial], highest[trial], part, end - end, work[0], work[1])
            if found[0] < score:
                axis, (score, cut, size) = trial, found
        if axis < 0:
            continue
        if axis == 0 and lowermost and size:
            width = size / 2 if dimensions == 2 else np.sqrt(size / 3)
            slabs = int(len(part) / (slab * width * size) + 0.5)
            if slabs > 2:
                wanted = (len(part) + size) // slabs - size
                cut = best_cut(levels[0], highest[0], part, wanted, work[0], work[1])[1]

        # The separator takes the pressures just below it, and one from above: were every cell of a sealed
        # region eliminated before the nodes around it, their common pressure would have no pivot.
        held, level, reach = False, levels[axis], highest[axis]
        for i in range(len(part)):
            unknown = get(part, i)
            side = 1 if get(level, unknown) > cut else 2 if get(reach, unknown) > cut else 0
            if side == 1 and not held and late[unknown] and lowest[axis, unknown] <= cut:
                side, held = 2, True
            put(copy, i, unknown)
            put(sides, i, side)
        at = start
        for side in range(3):
            first = at
            for i in range(len(part)):
                if get(sides, i) == side:
                    put(order, at, get(copy, i))
                    at += 1
            if side < 2 and at > first:
                pending[waiting, 0], pending[waiting, 1], pending[waiting, 2] = first, at, count - 1
                pending[waiting, 3] = lowermost if axis == 0 and side == 0 else 0
                waiting += 1
    return count
