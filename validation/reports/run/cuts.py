"""Flat cuts through the fill: across the stope, along it, and in plan. A half model is shown whole."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from ....cases import Case
from ....sim.results.snapshots import Array, Grid, Indices

View = Literal["across", "along", "plan"]
AXES = {"across": ("x", "y"), "along": ("z", "y"), "plan": ("z", "x")}
# Height over width of a picture. A cut beyond these limits is drawn stretched, by a whole factor.
_SLENDEREST, _FLATTEST = 3.4, 0.3


@dataclass(frozen=True)
class Block:
    """A table of quadrilaterals: the stope's part of a cut, or the drive's."""

    nodes: Array  # (rows + 1, columns + 1, 2): rightward and upward in the picture
    cells: Indices  # (rows, columns, 1 or 2): those on either side of the cut
    reflected: int = 0  # columns on the left that mirror the others across the axis of a circular stope

    def values(self, field: Array, *, odd: bool = False) -> Array:
        """NaN where the fill is not yet in place. An `odd` field changes its sign across the axis."""
        values = np.append(field, np.nan)[self.cells.clip(max=len(field))].mean(axis=2)
        values[:, : self.reflected * odd] *= -1
        return values

    def rim(self, *, top: bool) -> list[Array]:
        sides = [self.nodes[:, 0], self.nodes[0], self.nodes[:, -1]]
        return [*sides, self.nodes[-1]] if top else sides


@dataclass(frozen=True)
class Cut:
    view: View
    blocks: tuple[Block, ...]  # the stope's first
    level: float | None = None  # of a plan, above the floor

    def filled(self, cells: int) -> Self:
        """The part that is in place when so many cells are."""
        rows = [int((block.cells.max(axis=(1, 2)) < cells).sum()) for block in self.blocks]
        blocks = (
            replace(block, nodes=block.nodes[: count + 1], cells=block.cells[:count])
            for block, count in zip(self.blocks, rows, strict=True)
            if count
        )
        return replace(self, blocks=tuple(blocks))

    @property
    def bounds(self) -> tuple[Array, Array]:
        nodes = np.vstack([block.nodes.reshape(-1, 2) for block in self.blocks])
        return nodes.min(axis=0), nodes.max(axis=0)

    @property
    def stretch(self) -> float:
        """The horizontal scale over the vertical."""
        width, height = np.ptp(self.bounds, axis=0)
        return float(
            np.ceil(height / width / _SLENDEREST - 1e-9) / np.ceil(_FLATTEST * width / height - 1e-9)
        )

    @property
    def shape(self) -> float:
        """Height over width, as drawn."""
        width, height = np.ptp(self.bounds, axis=0)
        return float(height / width / self.stretch)

    def walls(self) -> Array:
        """The segments that bound the fill, bar its surface: (segments, 2 ends, 2)."""
        segments = [
            tuple(ends)
            for number, block in enumerate(self.blocks)
            for side in block.rim(top=number > 0 or self.view == "plan")
            for ends in np.hstack([side[:-1], side[1:]]).tolist()
        ]
        # The mouth of the drive is in the rims of both blocks.
        return np.array([ends for ends, count in Counter(segments).items() if count == 1]).reshape(-1, 2, 2)

    def barricade(self, case: Case) -> Array | None:
        """The points along the barricade, if the cut meets it."""
        barricade = case.barricade
        if barricade is None or (self.level or 0) > barricade.height:
            return None
        if self.view == ("across" if barricade.in_end_wall else "along"):
            return None
        nodes, side = self.blocks[-1].nodes, -1 if barricade.wall in ("footwall", "back") else 0
        if self.view != "plan":
            return nodes[nodes[:, side, 1] <= barricade.height * (1 + 1e-3), side]
        line = nodes[:, side] if barricade.in_end_wall else nodes[side]
        if barricade.setback:
            return line
        span = case.spacing.mouth(case.row_levels)[1]
        return line[span.start : span.stop + 1]


def _tables_through_middle(grid: Grid, axis: int) -> list[Indices]:
    """The stope's table, and the drive's if it leaves the middle of a wall that runs along `axis`."""
    if grid.drive is None:
        return [grid.table]
    in_end_wall = grid.points.shape[1] == 3 and np.abs(grid.lines(grid.drive, 2)).min() > 0
    return [grid.table, grid.drive] if in_end_wall == (axis == 1) else [grid.table]


def cut_across(grid: Grid) -> Cut:
    """At mid-strike."""
    blocks = []
    for table in _tables_through_middle(grid, 2):
        block = Block(_nodes(grid, table)[:, :, -1, :2], table[:, :, grid.middle(table, 2)])
        if grid.axisymmetric:
            nodes = np.hstack([block.nodes[:, :0:-1] * (-1, 1), block.nodes])
            block = Block(nodes, np.hstack([block.cells[:, ::-1], block.cells]), table.shape[1])
        blocks.append(block)
    return Cut("across", tuple(blocks))


def cut_along(grid: Grid) -> Cut:
    """Midway between the hangingwall and the footwall, seen from the side."""
    blocks = (
        _whole(grid, _nodes(grid, table)[:, 0, :, :0:-1], table[:, grid.middle(table, 1)].transpose(0, 2, 1))
        for table in _tables_through_middle(grid, 1)
    )
    return Cut("along", tuple(blocks))


def cut_in_plan(grid: Grid, level: float) -> Cut:
    """Through the row of cells nearest to `level`."""
    levels = grid.points[grid.cells[grid.table[:, 0, 0]], 1].mean(axis=1)
    row = int(np.abs(levels - level).argmin())
    tables = [table for table in (grid.table, grid.drive) if table is not None and row < len(table)]
    blocks = (
        _whole(grid, _nodes(grid, table[row : row + 1]).mean(axis=0)[:, :, ::-2], table[row, :, :, None])
        for table in tables
    )
    return Cut("plan", tuple(blocks), float(levels[row]))


def plan_level(case: Case, fill_height: float) -> float:
    """Half way up the barricade, or else half way up the fill."""
    return min(case.barricade.height if case.barricade else np.inf, fill_height) / 2


def _whole(grid: Grid, nodes: Array, cells: Indices) -> Block:
    """A block whose columns run along strike."""
    if not grid.mirrored:
        return Block(nodes, cells)
    return Block(np.hstack([nodes, nodes[:, -2::-1] * (-1, 1)]), np.hstack([cells, cells[:, ::-1]]))


def _nodes(grid: Grid, table: Indices) -> Array:
    """The points of a table of cells: (rows + 1, across + 1, along + 1 or 1, 2 or 3)."""
    corners, (rows, across, along) = grid.cells[table], table.shape
    layers = corners.shape[-1] // 4
    numbers = np.empty((rows + 1, across + 1, along + layers - 1), np.int64)
    for layer in range(layers):
        for corner, (up, right) in enumerate(((0, 0), (0, 1), (1, 1), (1, 0))):
            place = np.s_[up : up + rows, right : right + across, layer : layer + along]
            numbers[place] = corners[..., 4 * layer + corner]
    return grid.points[numbers]
