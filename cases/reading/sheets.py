"""Tables as people save them: the header, the units and the numbers of a CSV file or a workbook."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from .cells import HEAD_ROWS, Cell, Grid, Row
from .errors import InputError, counted, shown, warn
from .headings import (
    CLOCK,
    HEAD,
    Column,
    HeadingReader,
    Lookup,
    is_rule,
    is_unit,
    starts_with_number,
    unit_text,
)
from .sheet import DATE, Sheet
from .sheet_files import Source, read_grids, source_name
from .stated_units import with_stated_units
from .units import unit_factor

MAX_ROWS = 100_000
THINNED_ROWS = 20_000

_CLOCK_PART = re.compile(r"\d{1,2}:\d\d\S*|[ap]\.?m\.?", re.IGNORECASE)
# How a Campbell logger reduced each column, in the row under the units.
_PROCESSING = {"", "smp", "avg", "min", "max", "std", "tot", "med", "tmx", "tmn", "wvc", "smm"}


def read_sheet(
    path: Source,
    lookup: Lookup,
    *,
    expected: str,
    sheet: str | None = None,
    names: Mapping[str, str] | None = None,
) -> Sheet:
    """The table under the row in which `lookup` knows most names. `expected` describes such a header.

    `names` gives columns other headings: it knows each by its own, or by its number from 1.
    """
    return _read(path, HeadingReader(lookup, names or {}), expected, sheet, log=False)[0]


def read_log(
    path: Source,
    lookup: Lookup,
    *,
    expected: str,
    sheet: str | None = None,
    names: Mapping[str, str] | None = None,
) -> list[Sheet]:
    """As `read_sheet`, for what a program wrote: a table under each new header, thinned if very long."""
    return _read(path, HeadingReader(lookup, names or {}), expected, sheet, log=True)


def _read(path: Source, reader: HeadingReader, expected: str, sheet: str | None, *, log: bool) -> list[Sheet]:
    source = source_name(path)
    grid, header_line, columns = reader.find(read_grids(path, sheet), source, expected)
    source += f", sheet {shown(grid.sheet)}" if grid.sheet else ""
    stride = math.ceil(grid.size / THINNED_ROWS) if log and grid.size > MAX_ROWS else 1
    preamble = tuple(row for row in grid.head() if row[0] < header_line and not is_rule(row[1]))
    blocks = [_Block(Sheet(source, columns, (), grid.delimiter, preamble))]
    for number, cells in grid.rows(stride, after=header_line + 3):
        block = blocks[-1]
        if number <= header_line:
            block.headings += [cells] if number == header_line or len(cells) > 1 else []
        elif log and block.rows and cells not in block.headings and (again := block.next(cells, reader)):
            blocks.append(again)
        else:
            block.add(number, cells)
            if len(block.rows) > MAX_ROWS and stride == 1:
                raise InputError(f"{source}: the table has more rows than the limit of {MAX_ROWS:,}")
    tables = [block.finished(log) for block in blocks if block.rows]
    if not tables:
        raise InputError(f"{source}: there are no rows under the header")
    if stride > 1:
        _warn_of_thinning(source, grid, tables)
    return tables


def _warn_of_thinning(source: str, grid: Grid, tables: list[Sheet]) -> None:
    kept, last = sum(len(table.rows) for table in tables), tables[-1].rows[-1][0]
    warn(
        f"{source}: its {last:,} {'lines' if grid.delimiter else 'rows'} are thinned to {kept:,}, "
        "spread evenly; the others are not read"
    )


class _Block:
    """The rows under one header, as they are gathered."""

    def __init__(self, table: Sheet) -> None:
        self.table, self.has_units = table, False
        self.rows: list[Row] = []
        self.comments: list[Row] = []
        self.headings: list[list[Cell]] = []  # rows to pass over where they come again

    def add(self, number: int, cells: list[Cell]) -> None:
        table = self.table
        if cells in self.headings or is_rule(cells):
            return
        if not self.rows and not self.has_units and _is_units_row(cells, table.columns):
            cells_read = [str(cells[0]).lstrip("# "), *cells[1:]]
            columns = tuple(_with_unit(table, number, column, cells_read) for column in table.columns)
            self.table, self.has_units = replace(table, columns=columns), True
            self.headings.append(cells)
        elif not self.rows and all(str(cell).lower() in _PROCESSING for cell in cells):
            self.headings.append(cells)
        elif _is_comment(cells):
            self.comments.append((number, cells))
        else:
            self.rows.append(
                (number, _rejoined(cells, len(table.columns)) if table.delimiter == " " else cells)
            )

    def next(self, cells: list[Cell], reader: HeadingReader) -> "_Block | None":
        """A new block, if this row is another header that shares a known name with the last."""
        if len(cells) < 2 or any(map(starts_with_number, cells)):
            return None
        columns = reader.columns(cells)
        if not {c.key for c in columns if c.key} & {c.key for c in self.table.columns}:
            return None
        block = _Block(replace(self.table, columns=columns, preamble=()))
        block.headings.append(cells)
        return block

    def finished(self, log: bool) -> Sheet:
        table, rows = self.table, self.rows
        while log and len(rows) > 1 and re.match(r"\W*end of\b", " ".join(map(str, rows[-1][1])), re.I):
            rows.pop()
        width = max((c.index + 1 for c in table.columns if c.heading), default=len(table.columns))
        for number, cells in rows if table.delimiter else ():
            if len(cells) != width:
                _check_width(table, number, cells, width)
        table = with_stated_units(
            replace(table, rows=tuple(rows)), [*table.preamble, *self.comments[:HEAD_ROWS]]
        )
        columns = tuple(replace(c, key=None, unit=None) if _is_temperature(c) else c for c in table.columns)
        for column in columns:
            _check_unit(table, column)
        return replace(table, columns=columns)


def _is_temperature(column: Column) -> bool:
    """T heads a temperature as often as a time."""
    return column.unit == CLOCK and bool(re.fullmatch(r"(?i)(°|º|deg\w* ?)?[cfk]|℃", column.given or ""))


def _is_comment(cells: list[Cell]) -> bool:
    first = str(cells[0])
    return bool(re.match(r"#(?![A-Z/0]+[!?]|N/A)", first)) and (
        first.startswith("# ") or not any(map(starts_with_number, cells))
    )


def _rejoined(cells: list[Cell], width: int) -> list[Cell]:
    """Between spaces, a date, its time and AM or PM fall into separate cells."""
    cells = list(cells)
    for index in range(len(cells) - 1, 0, -1):
        before = str(cells[index - 1])
        if len(cells) > width and _CLOCK_PART.fullmatch(str(cells[index])) and DATE.match(before):
            cells[index - 1] = f"{before} {cells.pop(index)}"
    return cells


def _is_units_row(cells: list[Cell], columns: tuple[Column, ...]) -> bool:
    known = [(cell, column) for cell, column in zip(cells, columns, strict=False) if column.key]
    if any(starts_with_number(cell) for cell, column in known if column.unit):
        return False
    if any(re.search(r"\d:\d\d|\d{4}", str(cell)) for cell, column in known if column.unit == CLOCK):
        return False  # a date that begins with its month
    if _is_comment(cells):
        return any(column.unit and is_unit(str(cell).strip("#()[] "), column.unit) for cell, column in known)
    return any(
        re.fullmatch(r"[(\[].*[)\]]", str(cell)) or (column.unit and unit_text(str(cell)))
        for cell, column in known
    )


def _with_unit(table: Sheet, number: int, column: Column, cells: list[Cell]) -> Column:
    cell = str(cells[column.index]) if column.index < len(cells) else ""
    given = unit_text(cell) if cell != str(column.heading) else None
    if given is None or (column.key and not column.unit and given != "%") or (column.alias and column.given):
        return column
    changed = replace(column, given=given)
    _check_unit(table, changed)
    unit = {CLOCK: "h", HEAD: "m" if is_unit(given, "m") else "kPa"}.get(column.unit or "", column.unit)
    if column.given and unit and is_unit(column.given, unit):
        if not is_unit(given, unit):
            return column
        if unit_factor(given, unit) != unit_factor(column.given, unit):
            raise InputError(
                f"{table.place(number, column)}: the units row says {shown(given)}; keep one of the two"
            )
    return changed


def _check_unit(table: Sheet, column: Column) -> None:
    if not column.given or not column.key or column.unit == CLOCK:
        return
    if column.unit == HEAD:
        column = replace(column, unit="m" if is_unit(column.given, "m") else "kPa")
    try:
        if not column.unit:
            raise InputError(f"it takes no unit, not {shown(column.given)}")
        unit_factor(column.given, column.unit)
    except InputError as error:
        raise InputError(f"{table.source}: {column.title}: {error}") from None


def _check_width(table: Sheet, number: int, cells: list[Cell], width: int) -> None:
    """A cell that has slipped along its row would be read as another quantity."""
    filled = max(index for index, cell in enumerate(cells) if cell != "") + 1
    if filled > width or (table.delimiter == " " and filled != width):
        hint = "; with decimal commas, separate the cells by semicolons" if table.delimiter == "," else ""
        cells_found = counted(filled, "cell")
        raise InputError(f"{table.place(number)}: it has {cells_found}, and the header has {width}{hint}")
