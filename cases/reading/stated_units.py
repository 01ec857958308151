"""Units that a file states away from the end of a heading: within it, above the table, or in a column."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from .cells import Row, is_blank
from .errors import InputError, shown
from .headings import CLOCK, HEAD, Column, is_unit, squeezed, starts_with_number, units_within
from .sheet import Sheet
from .units import unit_factor

_UNIT_COLUMN = re.compile(r"(mond|reading|value|pressure|stress|eng(ineering)?)?units?|uom")
# "Units: psi", with nothing before it that would make it the unit of something else.
_STATEMENT = re.compile(
    r"(?i)\W*((all|data|reading|measurement|output|engineering|eng|sensor|pressure|stress|coordinate)s?\W*)*"
    r"(units?\b|(?<=\W)in\b)\W*(?P<unit>.*)"
)


def with_stated_units(table: Sheet, remarks: Sequence[Row]) -> Sheet:
    """`remarks` are the lines that are not part of the table."""
    table = _from_columns(table)
    lines = [(number, " ".join(filter(None, map(str, cells)))) for number, cells in remarks]
    return replace(table, columns=tuple(_from_remarks(table, column, lines) for column in table.columns))


def _takes_a_unit(column: Column) -> bool:
    return bool(column.key) and column.unit not in (None, CLOCK)


def _from_columns(table: Sheet) -> Sheet:
    """A column of units belongs to the nearest one that it suits, and to that on its left first."""
    columns, rows = list(table.columns), table.rows
    for own in table.columns:
        if own.key or not _UNIT_COLUMN.fullmatch(squeezed(own.heading)):
            continue
        units = table.texts(own)
        stated = {unit for unit in units if unit and not is_blank(unit)}
        takers = sorted(filter(_takes_a_unit, columns), key=lambda c: abs(c.index - own.index + 0.25))
        suited = [column for column in takers if any(is_unit(unit, str(column.unit)) for unit in stated)]
        if not (column := next(iter(suited or takers), None)) or not stated:
            continue
        if column.given and any(not _same(unit, column.given, str(column.unit)) for unit in stated):
            raise InputError(
                f"{table.source}: {column.title} is in {shown(column.given)}, but {own.title} has "
                f"{', '.join(map(shown, sorted(stated)[:5]))}; give the unit once"
            )
        columns[own.index] = replace(own, key=None, name="unit")
        if len(stated) == 1:
            columns[column.index] = replace(column, given=stated.pop())
        else:
            rows = tuple(_with_unit(row, column, unit) for row, unit in zip(rows, units, strict=True))
    return replace(table, columns=tuple(columns), rows=rows)


def _same(first: str, second: str, unit: str) -> bool:
    for kind in ("kPa", "m") if unit == HEAD else (unit,):
        if is_unit(first, kind) and is_unit(second, kind):
            return unit_factor(first, kind) == unit_factor(second, kind)
    return False


def _with_unit(row: Row, column: Column, unit: str | None) -> Row:
    number, cells = row[0], list(row[1])
    if unit and column.index < len(cells) and starts_with_number(cells[column.index]):
        head = column.unit == HEAD and is_unit(unit, "m")
        cells[column.index] = f"{cells[column.index]} {unit}{' of water' * head}"
    return number, cells


def _from_remarks(table: Sheet, column: Column, lines: list[tuple[int, str]]) -> Column:
    if column.given or not column.key or not column.unit:
        return column
    found = [each for each in _statements(table, column, lines) if _takes_a_unit(column) or not each[0]]
    for rank in sorted({rank for rank, *_ in found}):
        (number, unit), *others = [each[1:] for each in found if each[0] == rank]
        if rank == 2 and all(_same(each, "kPa", "kPa") for _, each in [(number, unit), *others]):
            break
        if rank < 2 and all(each == unit or _same(each, unit, str(column.unit)) for _, each in others):
            return replace(column, given=unit)
        if table.lacks_unit(replace(column, unit="kPa")):
            units = " and ".join(map(shown, dict.fromkeys([unit, *(each for _, each in others)])))
            raise InputError(
                f"{table.place(number)}: it speaks of {units}, which may be the unit of {column.title}; "
                "give that its unit in brackets"
            )
    return column


def _statements(table: Sheet, column: Column, lines: list[tuple[int, str]]) -> Iterator[tuple[int, int, str]]:
    """The rank, the line and the unit: 0 if said of the column, 1 if of the file, 2 if only mentioned.

    A line that begins with a column's name opens that column's block, as in a Solinst logger's header.
    """
    kind, owner = str(column.unit), None
    for (number, text), (_, following) in zip(lines, [*lines[1:], (0, "")], strict=False):
        words = re.split(r"\s*[:=(\[,]|\s+(?:in|units?)\b", text.lstrip("#%; "), maxsplit=1, flags=re.I)
        named = [c for c in table.columns if c.name and squeezed(words[0]) == squeezed(c.name)]
        owner = named[0] if named else owner
        if named and column in named:
            yield from ((0, number, unit) for unit in units_within(text.partition(words[0])[2], kind))
        elif statement := _STATEMENT.fullmatch(text):
            unit = statement["unit"].strip(" .()[]") or following
            if owner == column and not statement[1]:
                yield 0, number, unit
            elif (owner is None or statement[1]) and is_unit(unit, kind):
                yield 1, number, unit
        elif kind in ("kPa", HEAD) and not named:
            yield from ((2, number, unit) for unit in units_within(text, "kPa"))
