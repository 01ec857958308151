"""A stope's outlines from a table, a drawing or a list, in a section's coordinates or in the mine's."""

import os
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..cutting import cut, in_their_plane
from ..limits import MAX_POINTS
from ..outlines import Array
from ..reading.drawings import Drawing, is_drawing, read_drawing
from ..reading.errors import InputError, counted, warn
from ..reading.headings import Column, NoHeader, squeezed
from ..reading.sheets import Sheet, read_sheet
from ..reading.text import named_file
from ..reading.units import convert
from .columns import by_key, warn_of_unused

_NAMES = {
    "x": r"x|east(ing)?|offset|distance|across|horizontal|chainage",
    "y": r"y",
    "north": r"north(ing)?",
    "level": r"z|(mine|reduced)?level|elev(ation)?|rl|height|vertical",
    "hangingwall": r"x?(hangingwall|hw)x?",
    "footwall": r"x?(footwall|fw)x?",
    "wall": r"wall|side",
}
_HEADER = "head one column x and another y or level"
_WALLS = ("hangingwall", "footwall")
_TOUCHING = 1e-3  # of a drawing's size, within which the ends of two lines are one point


def read_wall(given: Any, wall: str, height: float) -> Array:
    """The points (x, level) or (east, north, level), from a list or a file of that wall alone or of both."""
    drawing, source = _drawing(given, height, wall)
    if len(drawing.triangles) or len(lines := _joined(drawing.lines, source)) != 1:
        raise InputError(
            f"{source}: it is not the line of one wall; give both walls at once as stope.outline"
        )
    return lines[0]


def in_one_section(walls: Sequence[Array], given: Sequence[Any]) -> Sequence[Array]:
    """Where each wall keeps to one northing, or to one easting, the other is its x."""
    lines = [_on_an_axis(line) for line in walls]
    if all(line.shape[1] == 2 for line in lines):
        return lines
    source = _source(given[int(lines[1].shape[1] == 3)])
    if walls[0].shape[1] != walls[1].shape[1]:
        raise InputError(
            f"{source}: either of its horizontal coordinates could run across the stope; give the distance "
            "along the section alone, as x, or give both walls in mine coordinates"
        )
    try:
        return in_their_plane(walls)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _source(given: Any) -> str:
    return str(named_file(given)) if isinstance(given, str | os.PathLike) else "the list"


def _on_an_axis(line: Array) -> Array:
    changing = np.ptp(line, axis=0) > 0
    if line.shape[1] == 3 and changing[0] != changing[1]:
        return line[:, [int(changing[1]), 2]]
    return line


def names_both_walls(given: Any) -> bool:
    """Whether a file that both walls name is a table that tells them apart."""
    return not is_drawing(named_file(given)) and _tells_walls_apart(_sheet(given))


def _tells_walls_apart(table: Sheet) -> bool:
    return any(column.key in ("wall", *_WALLS) for column in table.columns)


def read_outline(
    given: Any, height: float, strike: float | None, through: Sequence[float] | None
) -> tuple[Array, dict[str, Any] | None]:
    """The ring (x, level) round both walls, and for a surface where it was cut."""
    drawing, source = _drawing(given, height, None)
    try:
        if len(drawing.triangles):
            return cut(drawing.triangles, strike, through)
        if strike is not None or through is not None:
            raise InputError(
                "it is a section already; stope.strike and stope.through say where to cut a surface"
            )
        ring = _ring(_joined(drawing.lines, source))
        return (ring if ring.shape[1] == 2 else in_their_plane([ring])[0]), None
    except InputError as error:
        raise InputError(f"{source}: {str(error).removeprefix(f'{source}: ')}") from None


def _ring(lines: list[Array]) -> Array:
    """One line as it is, and two open ones as the walls."""
    closed = [np.linalg.norm(line[0] - line[-1]) <= _TOUCHING * np.ptp(line, axis=0).max() for line in lines]
    if len(lines) == 2 and not any(closed):
        first, second = (line[:: 1 if line[0, -1] < line[-1, -1] else -1] for line in lines)
        return np.vstack([first, second[::-1]])
    if len(lines) != 1:
        raise InputError(
            f"it holds {counted(len(lines), 'separate line')}, {sum(closed)} of them closed; keep one "
            "section's ring or its two walls, or give the whole surface"
        )
    return lines[0]


def _joined(lines: list[Array], source: str) -> list[Array]:
    """Lines that meet end to end, as one."""
    if (count := sum(map(len, lines))) > 2 * MAX_POINTS:
        raise InputError(f"{source}: it has {count:,} points; the limit is {MAX_POINTS:,}")
    if len(lines) < 2:
        return lines
    from scipy.spatial import KDTree

    ends = np.array([line[i] for line in lines for i in (0, -1)])
    tree, near, used, found = KDTree(ends), _TOUCHING * np.ptp(np.vstack(lines), axis=0).max(), set(), []
    for first, line in enumerate(lines):
        if first in used:
            continue
        used.add(first)
        for _ in range(2):
            parts = [line[::-1]]
            while free := [end for end in tree.query_ball_point(parts[-1][-1], near) if end // 2 not in used]:
                end = min(free, key=lambda end: float(np.linalg.norm(ends[end] - parts[-1][-1])))
                used.add(end // 2)
                parts.append(lines[end // 2][:: -1 if end % 2 else 1][1:])
            line = np.vstack(parts)
        found.append(line)
    return found


def _drawing(given: Any, height: float, wall: str | None) -> tuple[Drawing, str]:
    """In metres. A line has two coordinates if it was drawn flat, and otherwise three."""
    if not isinstance(given, str | os.PathLike):
        try:
            points = np.array([[convert(value, "m") for value in point] for point in given])
        except InputError:
            raise
        except (TypeError, ValueError):
            points = np.zeros(0)
        if points.ndim != 2 or points.shape[1] not in (2, 3):
            raise InputError("give a file's name, or a list of points [x, y] or [east, north, level]")
        return Drawing([points], np.zeros(0)), "the list"
    path = named_file(given)
    drawing = read_drawing(path)
    if drawing is None:
        table = _sheet(given)
        apart = wall is None and _tells_walls_apart(table)
        lines = [_points(table, each) for each in (_WALLS if apart else [wall])]
        warn_of_unused(table, [column for column in table.columns if not column.key])
        return Drawing(lines, np.zeros(0)), table.source
    points = (
        drawing.triangles.reshape(-1, 3)
        if len(drawing.triangles)
        else np.vstack([np.zeros((0, 3)), *drawing.lines])
    )
    if not len(points) or not np.isfinite(points).all():
        raise InputError(f"{path}: it holds no line and no surface, or a coordinate that is no number")
    flat = np.ptp(points[:, 2]) <= 1e-6 * np.ptp(points, axis=0).max()  # drawn on the page, with y up
    metres, extent = drawing.metres, np.ptp(points[:, 1 if flat else 2])
    if metres < 0.1 and metres * extent < 0.5 * height < extent:
        warn(
            f"{path}: in the unit that it states it is {metres * extent:.3g} m high, so it is read in metres"
        )
        metres = 1.0
    if drawing.digit > 0.02:
        warn(
            f"{path}: its format rounds coordinates this large to {drawing.digit:g} m; move its origin nearer"
        )
    lines = [metres * line[:, : 2 if flat else 3] for line in drawing.lines]
    return Drawing(lines, drawing.triangles[: 0 if flat else None] * metres), str(path)


def _sheet(name: Any) -> Sheet:
    path = named_file(name)
    try:
        return read_sheet(path, _column, expected=_HEADER)
    except NoHeader as fault:
        table = read_sheet(path, _column, expected=_HEADER, names={"1": "x", "2": "y", "3": "z"})
        if len(table.columns) not in (2, 3) or any(column.heading for column in table.columns):
            raise fault from None
        if table.columns[2:] and set(np.diff(np.array(table.numbers(table.columns[0]), float))) == {1}:
            raise fault from None  # the points may be numbered
        return table


def _column(name: str) -> tuple[str, str | None] | None:
    text = re.sub(r"coord(inate)?$", "", squeezed(name).replace(".", ""))
    key = next((key for key, names in _NAMES.items() if re.fullmatch(names, text)), None)
    return (key, None if key == "wall" else "m") if key else None


def _points(table: Sheet, wall: str | None) -> Array:
    columns = by_key(table, table.columns)
    up = columns.get("level") or columns.get("y")
    across = [columns[key] for key in ("x", "y", "north") if key in columns and columns[key] is not up]
    across = [columns[wall]] if wall and wall in columns else across[:2]
    if up is None or not across:
        raise InputError(f"{table.source}: no column gives {'x' if up else 'the level'}; {_HEADER}")
    points = np.array([table.numbers(column) for column in (*across, up)], float).T
    # A file with a column for each wall leaves one blank where only the other bends.
    own = ~np.isnan(points[:, 0]) if wall in columns else ~np.isnan(points).all(axis=1)
    if wall and "wall" in columns:
        own &= _rows_of(table, columns["wall"], wall)
    if len(across) == 2:  # the place of a section on the grid may be written once
        for each in points.T[:2]:
            if len(known := np.unique(each[~np.isnan(each)])) < 2:
                each[:] = known[0] if len(known) else 0.0
    if (gaps := np.flatnonzero(own & np.isnan(points).any(axis=1))).size:
        raise InputError(f"{table.place(table.rows[gaps[0]][0])}: a point needs both x and its level")
    if own.sum() < 2:
        raise InputError(f"{table.source}: a line needs two points or more")
    if len(across) == 2 and up.name.lower() in ("z", "") and not np.ptp(points[own, 2]):
        return points[own, :2]  # drawn on the page, with y up
    return points[own]


def _rows_of(table: Sheet, column: Column, wall: str) -> Any:
    walls = [(_column(text or "") or ("",))[0] for text in table.texts(column)]
    for (number, _), named in zip(table.rows, walls, strict=True):
        if named not in _WALLS:
            raise InputError(f"{table.place(number, column)}: it must be hangingwall or footwall")
    if wall not in walls:
        raise InputError(f"{table.source}: {column.title} names no {wall}")
    return np.array(walls) == wall
