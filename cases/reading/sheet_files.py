"""The cells of a text file, a workbook or columns in memory, before anything is known of their meaning."""

import csv
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol

from .ags import is_ags, monitoring_grid
from .cells import Grid, Row, as_cell, tidy
from .errors import InputError, counted, shown
from .text import PathLike, decode, read_bytes
from .workbooks import worksheets

MAX_BYTES = 300_000_000

# A semicolon comes before a comma, so that one column with decimal commas stays one column.
_DELIMITERS = (";", "\t", ",", "|", " ", "  ")
_NUMBER = re.compile(r"(?<!\S)[-+−]?[.,]?\d[\d.,]*([eEdD][-+]?\d+)?(?!\S)")


class Frame(Protocol):
    """A DataFrame of pandas or polars, or an Arrow table."""

    @property
    def columns(self) -> Any: ...

    def __getitem__(self, name: Any, /) -> Any: ...


Source = PathLike | Mapping[str, Any] | Frame


def is_columns(source: object) -> bool:
    """Whether `source` is a table in memory, and not the path of one."""
    return isinstance(source, Mapping) or hasattr(source, "columns")


def source_name(source: Source) -> str:
    return "the table" if is_columns(source) else str(source)


def read_grids(source: Source, sheet: str | None = None) -> list[Grid]:
    """Every reading of the source. A file's content says whether it is a workbook, whatever its name."""
    name = source_name(source)
    if isinstance(source, str | os.PathLike):
        content = read_bytes(source, max_bytes=MAX_BYTES)
    elif is_columns(source):
        content = b""
    else:
        raise InputError(
            f"a table is a path, a dict of columns or a DataFrame, not a {type(source).__name__}"
        )
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old .xls workbook, or one with a password; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        return worksheets(content, name, sheet)
    if sheet is not None:
        raise InputError(f"{name}: this is not a workbook, so it has no sheet {shown(sheet)}")
    if is_columns(source):
        return [_column_grid(source, name)]
    if re.match(rb'"TOB[123]"', content):
        raise InputError(f"{name}: a Campbell logger's binary table; convert it to TOA5")
    lines = decode(content, name).split("\n")
    if is_ags(lines):
        return [monitoring_grid(lines, name)]
    if declared := re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
    return [_text_grid(lines, mark, name) for mark in ([declared[1]] if declared else _DELIMITERS)]


def _text_grid(lines: list[str], delimiter: str, source: str) -> Grid:
    def by_spaces() -> Iterator[Row]:
        """With a delimiter of two spaces, single ones may stand within a heading."""
        for number, line in enumerate(lines, start=1):
            if "(" not in line and "[" not in line and "#" not in line and delimiter == " ":
                yield number, list(line.split())
            elif delimiter == " " or len(_NUMBER.findall(line)) > len(line.split()) / 2:
                yield number, list(re.split(r"(?<![\s#])\s+(?![\s(\[])", tidy(line)))  # a unit stays on
            else:
                yield number, list(re.split(r"(?<![\s#])(?:\s{2,}|\t)", tidy(line)))

    def by_delimiter() -> Iterator[Row]:
        ended = False

        def fed() -> Iterator[str]:
            """The csv module reads past the last line within a row only if a quote is left open."""
            nonlocal ended
            for line in lines:
                yield line + "\n"
            ended = True

        reader: Any = csv.reader(fed(), delimiter=delimiter, skipinitialspace=True)
        number = 1
        try:
            for cells in reader:
                if ended:
                    raise csv.Error("a quotation mark opens here and is never closed")
                yield number, cells
                number = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{source}: line {number}: {error}") from None

    return Grid(by_delimiter if delimiter.strip(" ") else by_spaces, len(lines), delimiter[0])


def _column_grid(table: Any, source: str) -> Grid:
    """The headings are row 0, so that the values count from 1."""
    if hasattr(table, "reset_index") and (any(table.index.names) or table.index.dtype.kind in "Mm"):
        table = table.reset_index(names=None if any(table.index.names) else "time", allow_duplicates=True)
    if hasattr(table, "to_pydict"):
        table = table.to_pydict()
    pairs = (
        list(table.items()) if hasattr(table, "items") else [(name, table[name]) for name in table.columns]
    )
    columns = []
    for name, values in pairs:
        if isinstance(values, str | bytes | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"{source}: column {shown(name)} must be a list of values, not {shown(values)}")
        columns.append(list(values))
        if len(columns[-1]) != len(columns[0]):
            raise InputError(
                f"{source}: column {shown(name)} has {counted(len(columns[-1]), 'value')}, "
                f"and {shown(pairs[0][0])} has {len(columns[0]):,}"
            )

    def rows() -> Iterator[Row]:
        yield 0, [str(name) for name, _ in pairs]
        for number, values in enumerate(zip(*columns, strict=True), start=1):
            yield number, list(map(as_cell, values))

    return Grid(rows, len(columns[0]) if columns else 0, header_rows=1)
