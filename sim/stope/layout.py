"""The mesh of a case: rows of fill between the walls, the drive beside them, and the rock around them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...cases import Case
from ...cases.geometry import wall_positions
from ..engine.mesh import Array, Indices, Mask, Mesh, grid_cells, grid_mesh

ROCK_GROWTH = 1.5  # of each cell over the last, away from the opening


@dataclass(frozen=True)
class StopeMesh:
    """Rock cells come first, then the fill row by row, each row with its part of the drive.

    The axes of a table run up, toward the footwall and, in three dimensions, toward the back wall.
    Nodes are numbered from the floor up.
    """

    mesh: Mesh
    levels: Array  # of the fill's rows of nodes
    nodes: Indices  # the table of the stope's own nodes
    cells: Indices  # and that of its cells
    row_starts: Indices  # how many cells lie below each of the levels, the rock's included
    mouth: tuple[slice, ...] = ()  # the rows, and the cells along the wall, where the drive meets it
    drive: Indices | None = None  # the table of the cells between the mouth and a set-back barricade
    mirrored: bool = False  # the mesh is the front half, z <= 0
    partners: Indices | None = None  # the rock node that each node of the fill touches
    rock_nodes: Indices | None = None  # the table of the whole rock mass; -1 inside the opening

    @property
    def rock_cells(self) -> int:
        return int(self.row_starts[0])

    @cached_property
    def fill_nodes(self) -> Indices:
        """Every node of the fill, the drive's included."""
        return np.arange(len(self.mesh.points)) if self.rock_nodes is None else self.nodes.ravel()

    def rows_below(self, level: float) -> int:
        return int(np.abs(self.levels - level).argmin())

    def cells_below(self, level: float) -> int:
        """How many cells are in place with the fill at `level`."""
        return int(self.row_starts[self.rows_below(level)])

    def rows_among(self, count: int) -> int:
        """How many rows of fill the first `count` cells make up."""
        return int(self.row_starts.searchsorted(count))

    def row_of(self, cells: Indices) -> Indices:
        return self.row_starts.searchsorted(cells, "right") - 1


def mesh_stope(case: Case) -> StopeMesh:
    fill = _mesh_fill(case)
    return _add_rock(case, fill) if case.rock else fill


def _mesh_fill(case: Case) -> StopeMesh:
    """Cut the stope and its drive out of one block of cells."""
    levels, z = np.array(case.row_levels), np.array(case.strike_nodes)
    mirrored = bool(z.size) and case.symmetric
    z = z[z <= 0] if mirrored else z
    x, mouth = _across(case, levels), case.spacing.mouth(case.row_levels)
    if mirrored and mouth:
        mouth = mouth[0], slice(mouth[1].start, len(z) - 1)
    in_stope = [slice(0, count - 1) for count in (*x.shape, len(z)) if count]
    in_drive: list[slice] = []
    if case.barricade and case.drive_cells:
        axis = 2 if case.barricade.in_end_wall else 1
        if axis == 2:
            (z,), in_stope[axis], drive = _with_drive(case, z[None], 0)
        else:
            x, in_stope[axis], drive = _with_drive(case, x, mouth[0].stop)
        in_drive = [*mouth[:axis], drive, *mouth[axis:]]
    lines = [x, levels[:, None]] if not z.size else [x[:, :, None], levels[:, None, None], z]
    points = np.stack(np.broadcast_arrays(*lines), axis=-1)

    has_node = np.zeros(points.shape[:-1], bool)
    has_cell = np.zeros(tuple(np.subtract(has_node.shape, 1)), bool)
    for block in filter(None, (in_stope, in_drive)):
        has_cell[tuple(block)] = has_node[_with_last_node(block)] = True
    nodes, cells = _numbered(has_node), _numbered(has_cell)
    corners = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1)
    if z.size:
        corners = np.concatenate([corners[:, :, :-1], corners[:, :, 1:]], axis=-1)
    return StopeMesh(
        Mesh(points[has_node], corners[has_cell], axisymmetric=case.stope.shape == "circular"),
        levels,
        nodes[_with_last_node(in_stope)],
        cells[tuple(in_stope)],
        np.append(0, has_cell.reshape(len(has_cell), -1).sum(axis=1).cumsum()),
        mouth,
        cells[tuple(in_drive)] if in_drive else None,
        mirrored,
    )


def _numbered(present: Mask) -> Indices:
    return np.where(present, present.cumsum().reshape(present.shape) - 1, -1)


def _with_last_node(block: Sequence[slice]) -> tuple[slice, ...]:
    return tuple(slice(span.start, span.stop + 1) for span in block)


def _across(case: Case, levels: Array) -> Array:
    left, right = wall_positions(case.stope, levels)
    return _between(0 * left if case.stope.shape == "circular" else left, right, case.spacing.columns)


def _between(start: Array, end: Array | float, shares: Sequence[float]) -> Array:
    lines = start[:, None] + np.outer(end - start, shares)
    lines[:, -1] = end
    return lines


def _with_drive(case: Case, lines: Array, rows: int) -> tuple[Array, slice, slice]:
    """Add the drive's nodes to one end of the `lines`, and say which cells are the stope's and the drive's.

    The barricade is upright. Off a wall that leans, the set-back is the drive's least length.
    """
    barricade, own, length = case.barricade, lines.shape[1] - 1, case.drive_cells
    assert barricade is not None
    if barricade.wall in ("footwall", "back"):
        beyond = _between(lines[:, -1], lines[: rows + 1, -1].max() + barricade.setback, case.spacing.drive)
        return np.hstack([lines, beyond[:, 1:]]), slice(0, own), slice(own, own + length)
    beyond = _between(lines[:, 0], lines[: rows + 1, 0].min() - barricade.setback, case.spacing.drive)
    return np.hstack([beyond[:, :0:-1], lines]), slice(length, length + own), slice(0, length)


def _graded(first: float, reach: float) -> Array:
    """Distances of the rock's nodes from the opening."""
    count = math.ceil(math.log1p(reach / first * (ROCK_GROWTH - 1)) / math.log(ROCK_GROWTH))
    distances = np.cumsum(ROCK_GROWTH ** np.arange(count))
    return distances * reach / distances[-1]


def _add_rock(case: Case, fill: StopeMesh) -> StopeMesh:
    """Continue the fill's rows and columns outward, to a boundary that follows the walls."""
    rock, size, height = case.rock, case.cell_size, case.stope.height
    assert rock is not None
    extent = rock.extent or max(height, case.stope.floor_width)
    outward, upward = _graded(size, extent), _graded(size, min(extent, rock.depth))
    gap = np.linspace(height, height + rock.gap, min(max(1, round(rock.gap / size)), 50) + 1)[1:]
    y = np.concatenate([-outward[::-1], fill.levels, gap, gap[-1] + upward])
    inside = _across(case, y.clip(0, gap[-1]))
    leftward = outward[:0] if fill.mesh.axisymmetric else outward[::-1]
    x = np.hstack([inside[:, :1] - leftward, inside, inside[:, -1:] + outward])
    whole = grid_mesh(x, y[:, None])

    floor, wall, (rows, columns) = len(outward), len(leftward), fill.cells.shape
    solid = np.ones((len(y) - 1, x.shape[1] - 1), bool)
    solid[floor : floor + rows + len(gap), wall : wall + columns] = False
    table = np.arange(x.size).reshape(x.shape)
    rock_cells = grid_cells(table)[solid.ravel()]
    twins = table[floor : floor + rows + 1, wall : wall + columns + 1]

    # Each place in the table holds up to two nodes: the rock's, then the fill's.
    present = np.zeros((x.size, 2), bool)
    present[rock_cells, 0] = present[twins, 1] = True
    number = _numbered(present)
    nodes = number[twins, 1]
    partners = np.full(present.sum(), -1)
    partners[nodes] = number[twins, 0]
    cells = np.vstack([number[rock_cells, 0], grid_cells(nodes)])
    mesh = Mesh(whole.points.repeat(present.sum(axis=1), axis=0), cells, fill.mesh.axisymmetric)
    return replace(
        fill,
        mesh=mesh,
        nodes=nodes,
        cells=fill.cells + len(rock_cells),
        row_starts=fill.row_starts + len(rock_cells),
        partners=partners,
        rock_nodes=number[table, 0],
    )
