"""The rows under a header, and their cells as numbers in the default units."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from .cells import Cell, Row, is_blank
from .errors import InputError, shown
from .headings import (
    Column,
)
from .numbers import DecimalMark, split_number
from .units import NEEDED, unit_factor

_PLAIN = re.compile(r"[-+]?[0-9]{1,30}(\.[0-9]*)?([eE][-+]?[0-9]{1,2})?")
_BARE = re.compile(r"[^a-zA-Z]*\d([eEDx][^a-zA-Z]*)?[.,]?")  # a number with no unit after it
_EITHER_MARK = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?![\d.,eE])")
DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b|(\d+ days?,? )?\d+:\d\d")


@dataclass(frozen=True)
class Sheet:
    source: str
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    delimiter: str | None  # None for a workbook, and for columns in memory
    preamble: tuple[Row, ...] = ()  # the rows above the header

    def place(self, number: int, column: Column | None = None) -> str:
        """Where a fault is, for the start of a message."""
        line = f"{self.source}: {'line' if self.delimiter else 'row'} {number}"
        return f"{line}, {column.title}" if column else line

    def cells(self, column: Column) -> Iterator[tuple[int, Cell]]:
        for number, cells in self.rows:
            yield number, cells[column.index] if column.index < len(cells) else ""

    def texts(self, column: Column) -> list[str | None]:
        return [f"{cell:.15g}" if isinstance(cell, float) else cell or None for _, cell in self.cells(column)]

    def numbers(self, column: Column) -> list[float | None]:
        """The column in its default unit, with None for each blank."""
        values = []
        for number, cell in self.cells(column):
            try:
                values.append(self.number(cell, column))
            except InputError as error:
                raise InputError(f"{self.place(number, column)}: {error}") from None
        return values

    def lacks_unit(self, column: Column) -> bool:
        """Whether any number of the column had to be taken in the default unit."""
        cells = (cell for _, cell in self.cells(column) if not is_blank(cell))
        bare = (isinstance(cell, float) or _BARE.fullmatch(cell) for cell in cells)
        return bool(column.unit) and not column.given and any(bare)

    def number(self, cell: Cell, column: Column) -> float | None:
        if is_blank(cell):
            return None
        value, unit = self.split(cell)
        if unit and not column.unit:
            raise InputError(f"{shown(cell)} is not a plain number")
        unit = unit or column.given or ""
        if not unit and value and column.unit in NEEDED:
            raise InputError(f"the number needs its unit in the heading, such as {NEEDED[column.unit]}")
        factor = unit_factor(unit, column.unit) if unit and column.unit else 1.0
        if not math.isfinite(value * factor * 2):
            raise InputError(f"{shown(cell)} is not a finite number")
        return value if factor == 1 else float(f"{value * factor:.15g}")

    def split(self, cell: Cell) -> tuple[float, str]:
        """The number as it is written, and the unit that follows it in the cell."""
        if isinstance(cell, float) or (_PLAIN.fullmatch(cell) and not _EITHER_MARK.match(cell)):
            return float(cell), ""
        text = cell.removeprefix("'")
        if text.startswith("="):
            raise InputError(
                f"{shown(text)} is a formula with no saved value, since it was never calculated; "
                "open the file in a spreadsheet program, recalculate it and save it"
            )
        if DATE.match(text):
            raise InputError(f"{shown(text)} is a date or a clock time; a number belongs here")
        if re.match(r"[-+−]?\d{1,3}\.\d{3}\.", text):
            return split_number(text, ",")
        either = _EITHER_MARK.match(text)
        if not either:
            return split_number(text)
        if len(self._marks) == 1:
            return split_number(text, next(iter(self._marks)))
        if either[1] == "." and not self._marks and self.delimiter != ";":
            return split_number(text, ".")
        raise InputError(
            f"{shown(text)} could mean {either[0].replace(',', '.')} or {re.sub('[.,]', '', either[0])}, and "
            "the other numbers do not say which; write it with one more decimal, or with no separator"
        )

    @cached_property
    def _marks(self) -> set[DecimalMark]:
        """The decimal marks of those numbers that can be read in one way only."""
        marks: set[DecimalMark] = set()
        for column in self.columns:
            for _, cell in self.cells(column) if column.key else ():
                found = isinstance(cell, str) and re.match(r"[-+−]?[\d.,' \u00a0\u202f]*([.,])\d+", cell)
                if (
                    found
                    and not DATE.match(found.string)
                    and not _EITHER_MARK.match(found.string)
                    and found[0].count(found[1]) == 1
                ):
                    marks.add("," if found[1] == "," else ".")
        return marks
