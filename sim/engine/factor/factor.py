"""The factor of a matrix that grows and changes block by block."""

from collections.abc import Sequence

import numpy as np

from ..compiled.kernels import aligned
from ..mesh import Array, Indices, Mask
from . import fronts
from .elimination import DEPTH, SCRATCH, factorise
from .fronts import PANEL
from .ordering import dissect
from .sweeps import sweep

MOST_GROUPS = 6  # the kernel always gets this many, so that it is compiled once
_NO_VALUES, _NO_BLOCKS = np.zeros((0, 0, 0)), np.zeros(0, np.int64)


class Singular(ArithmeticError):
    """A pivot is zero or is not finite."""


class Factor:
    """Solves with a sum of small dense blocks, to about single precision: enough to iterate on.

    `points` are where the unknowns of the final mesh sit, and `late` marks the pressures, each the last
    unknown of its cell's block. Each of `groups` lists the unknowns of its blocks, -1 standing for none.
    The matrix is positive definite in the movements, and close to negative semidefinite in the pressures. One
    that is `symmetric` takes half the work. If blocks go on `changing` after they are placed, memory is spent
    so that a change leaves the slabs below it alone.
    """

    def __init__(
        self,
        points: Array,
        late: Mask,
        groups: Sequence[Indices],
        symmetric: bool = True,
        *,
        changing: bool = False,
    ) -> None:
        if len(groups) > MOST_GROUPS:
            raise ValueError(f"a factor takes at most {MOST_GROUPS} groups of blocks, not {len(groups)}")
        size, self._symmetric = len(points), bool(symmetric)
        self._shapes = [group.shape for group in groups]
        self._counts = [0] * len(groups)
        lengths, widths = np.array(self._shapes, np.int64).T
        self._firsts = np.append(0, np.cumsum(lengths))
        self._members = members = np.concatenate([group.ravel() for group in groups], dtype=np.int64)
        self._bounds = bounds = np.append(0, np.cumsum(widths.repeat(lengths)))
        if members.max(initial=-1) >= size or len(late) != size:
            raise ValueError(f"the blocks and the pressures must be among the {size} unknowns")
        order, ends, parents = dissect(np.asarray(points, float), np.array(late, bool), members, bounds)

        self._table = table = np.zeros((len(parents), fronts.COLUMNS), np.int64)
        table[:, fronts.PARENT] = parents
        table[:, fronts.PIVOTS_AT] = ends[:-1]
        table[:, fronts.ALL_PIVOTS] = pivots = ends[1:] - ends[:-1]
        table[:, fronts.CHILD] = table[:, fronts.SIBLING] = table[:, fronts.HELD_AT] = -1
        lowest = 0 if changing else -1
        while lowest >= 0:
            table[lowest, fronts.KEPT], lowest = True, parents[lowest]
        front_of, latest = np.empty(size, np.int64), np.full(size, -1, np.int64)
        front_of[order] = np.arange(len(table)).repeat(pivots)
        self._owners, self._blocks = np.empty((2, len(bounds) - 1), np.int64)
        uses = np.empty(2 * len(members), np.int32)
        fronts.link(table, members, bounds, front_of, self._owners, self._blocks, latest, uses)
        graph = table, order, front_of, latest, uses, np.empty(len(table), np.int64)
        rows, inverses, panels, widest = fronts.list_rows(*graph, np.empty(0, np.int32))
        self._all_rows, self._rows = np.empty((2, rows), np.int32)
        fronts.list_rows(*graph, self._all_rows)

        self._inverses, self._upper = aligned(inverses, np.float32), aligned(panels, np.float32)
        self._lower = self._upper if symmetric else aligned(panels, np.float32)
        self._whole, self._dense, self._reach = np.zeros(size, np.float32), aligned(size, np.float32), 0
        self._base, self._pool = SCRATCH + (DEPTH + PANEL + 1) * widest, aligned(0, np.float64)
        self._held, self._places = np.full((len(table) + 2, 3), -1), np.zeros(len(table), np.int64)
        self._placed, self._active = np.zeros(len(self._owners), bool), np.zeros(size, bool)
        self._work = np.empty((3, max(size, int(widths.max())) + 1), np.int64)

    def update(
        self, values: Sequence[Array], counts: Sequence[int], changed: Sequence[Indices | None]
    ) -> None:
        """Factorise the first `counts` blocks of each group, of which the new ones and `changed` differ.

        `values` must hold every block in place, changed or not.
        """
        arrays, table = [_NO_VALUES] * MOST_GROUPS, self._table
        for group, (array, count, listed) in enumerate(zip(values, counts, changed, strict=True)):
            (most, width), before = self._shapes[group], self._counts[group]
            if not before <= count <= min(most, len(array)) or array.shape[1:] != (width, width):
                raise ValueError(
                    f"group {group} cannot go from {before} to {count} blocks, given {array.shape}"
                )
            arrays[group] = np.ascontiguousarray(array[:count], np.float64)
            if not arrays[group].flags.writeable:  # to numba, that is another type
                arrays[group] = arrays[group].copy()
            if listed is not None or count > before:
                blocks = _NO_BLOCKS if listed is None else np.ascontiguousarray(listed, np.int64)
                state = self._owners, self._members, self._bounds, self._placed, self._active
                reach = fronts.mark(table, blocks, self._firsts[group], before, int(count), *state)
                self._reach, self._counts[group] = max(self._reach, reach), int(count)
        length = self._base + fronts.plan(
            table, self._all_rows, self._rows, self._active, self._held, self._places
        )
        if length + 32 > len(self._pool):
            pool = aligned(length * 3 // 2, np.float64)
            pool[: len(self._pool) - 32] = self._pool[:-32]
            self._pool = pool
        sound = factorise(
            table,
            self._rows,
            self._blocks,
            self._members,
            self._bounds,
            self._placed,
            self._firsts,
            tuple(arrays),
            self._symmetric,
            self._places,
            self._pool,
            self._base,
            self._work,
            self._inverses,
            self._upper,
            self._lower,
        )
        if not sound:
            raise Singular("the matrix has a pivot that is zero or not finite")

    def solve(self, right: Array, out: Array) -> None:
        """`out` may be `right`. Unknowns that are not in place get 0 or their `right`."""
        sweep(
            self._table,
            self._rows,
            self._inverses,
            self._upper,
            self._lower,
            self._whole,
            self._dense,
            self._reach,
            right,
            out,
        )
