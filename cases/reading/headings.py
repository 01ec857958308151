"""Which row of a table is its header, and the name and the unit in each heading."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from .cells import Cell, Grid, Row, is_blank
from .errors import InputError, shown
from .units import unit_factor

# From a column's name to its key and default unit, or None if the name means nothing to this reader.
Lookup = Callable[[str], tuple[str, str | None] | None]
# In place of a default unit: what stands for the unit may also be a time zone or the pattern of a date.
CLOCK = "clock"
# Likewise: a pressure, or the height of a column of water.
HEAD = "head"

_CLOCK_NOTE = re.compile(r"(gmt|utc)\b.*|local|[dmyhs]{2,4}([-/.: ][dmyhs]{1,4})+|hhmm", re.IGNORECASE)
_SERIAL_NUMBER = re.compile(r"\s*\((LGR|SEN) S/N[^()]*\)$")


class NoHeader(InputError):
    """No row of the table holds a name that the reader knows."""


@dataclass(frozen=True)
class Column:
    """`key` is None for a column that the reader does not know. `given` is the unit that the file states."""

    index: int
    heading: str
    key: str | None = None
    unit: str | None = None
    given: str | None = None
    name: str = ""  # the heading without its unit
    alias: str | None = None  # the name by which the user has it read

    @property
    def title(self) -> str:
        """For a message."""
        return f"column {shown(self.heading) if self.heading else self.index + 1}"


def squeezed(name: str) -> str:
    """One form for a name, whatever its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-]+", "", unicodedata.normalize("NFKC", name).lower())


def starts_with_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(re.match(r"'?[-+−]?[.,]?\d", cell))


def _is_value(cell: Cell) -> bool:
    """A heading may begin with a number too, as in "7-day UCS"."""
    return starts_with_number(cell) and not re.match(r"(?i)\d+[ _-]?(d|days?|h|hours?)[ _]+[a-z]", str(cell))


def unit_text(text: str) -> str | None:
    text = text.strip("()[]{} ")
    return None if is_blank(text) or text.lower() in ("1", "ratio", "dimensionless", "count") else text


def is_unit(given: str, unit: str) -> bool:
    if unit == CLOCK:
        return bool(_CLOCK_NOTE.fullmatch(given)) or is_unit(given, "h")
    if unit == HEAD:
        return is_unit(given, "kPa") or is_unit(given, "m")
    try:
        unit_factor(given, unit)
    except InputError:
        return False
    return True


@dataclass(frozen=True)
class HeadingReader:
    """`names` gives columns other headings: it knows each by its own, or by its number from 1."""

    lookup: Lookup
    names: Mapping[str, str] = field(default_factory=dict)

    def columns(self, cells: list[Cell], *, by_number: bool = True) -> tuple[Column, ...]:
        headings = [" ".join(str(cell).split()) for cell in cells]
        headings[0] = headings[0].lstrip("#%; ") or headings[0]
        columns = (_column(index, heading, self.lookup) for index, heading in enumerate(headings))
        return tuple(self._renamed(column, by_number) for column in columns)

    def _renamed(self, column: Column, by_number: bool) -> Column:
        for old, new in self.names.items():
            if is_called(column, old) and (by_number or not old.strip().isdecimal()):
                read = _column(column.index, new.strip(), self.lookup)
                given = read.given or (_stated(column, read.unit) if read.unit else None)
                return replace(column, key=read.key, unit=read.unit, given=given, alias=read.name)
        return column

    def _is_title(self, row: Row, others: list[Row], head: list[Row]) -> bool:
        """A line about the file, whose words may chance to be known: a later one fits the numbers better."""
        if str(row[1][0]) in ("TOA5", "TOACI1"):
            return True
        numbers = (
            each
            for each in head
            if each[0] > row[0] and 2 * sum(map(starts_with_number, each[1])) > len(each[1])
        )
        first, cells = next(numbers, row)
        return len(cells) != len(row[1]) and any(
            column.key
            and column.unit != CLOCK
            and not is_unit(column.heading, "h")
            and len(column.heading) > 2
            for number, later in others
            if row[0] < number < first and len(later) == len(cells)
            for column in self.columns(later, by_number=False)
        )

    def find(self, grids: list[Grid], source: str, expected: str) -> tuple[Grid, int, tuple[Column, ...]]:
        """The reading and the row in which most names are known, and its columns."""
        found: list[tuple[int, Grid, Row]] = []
        for grid in grids:
            spaced = grid.delimiter == " "
            if spaced and any(score > 1 and other.delimiter != " " for score, other, _ in found):
                break
            head = grid.head()
            rows = [row for row in head if _may_head(row[1]) and not (spaced and _too_wide(row, head))]
            rows = [row for row in rows if not self._is_title(row, rows, head)] if len(rows) > 1 else rows
            if rows:
                scores = [_known(self.columns(cells, by_number=False)) for _, cells in rows]
                found.append((max(scores), grid, rows[scores.index(max(scores))]))
        most = max((score for score, *_ in found), default=0)
        if most < 2 and any(old.strip().isdecimal() for old in self.names):
            starts = [(grid, start) for grid in grids if (start := _above_the_numbers(grid))]
            found = [(2, grid, start) for grid, start in starts] or found
            most = 2 if starts else most
        if not most:
            for grid in grids[:1]:
                next(grid.rows(), None)  # raises if the text cannot be cut into cells at all
            cause = (
                "no row holds a known column name" if any(g.head() for g in grids) else "the file is empty"
            )
            raise NoHeader(f"{source}: {cause}; {expected}")
        rivals = [grid.sheet for score, grid, _ in found if grid.sheet and score >= min(most, 2)]
        if len(rivals) > 1:
            raise InputError(
                f"{source}: the sheets {', '.join(map(shown, rivals))} each hold a table; name one"
            )
        _, grid, (number, cells) = next(entry for entry in found if entry[0] == most)
        return grid, number, self.columns(cells)


def _stated(column: Column, unit: str) -> str | None:
    """The unit of that kind in a column's own heading, wherever it stands. Two are left to be refused."""
    if column.given and is_unit(column.given, unit):
        return column.given
    within = units_within(column.heading, unit)
    if within and unit != CLOCK:
        return " or ".join(within)
    last = re.split("[_ ]", column.heading)[1:][-1:]  # as in Lvl_m
    return column.given or next((word for word in last if is_unit(word, unit)), None)


def units_within(text: str, unit: str) -> list[str]:
    """Those of the kind of `unit` that `text` has in brackets, or as words with no number before them."""
    text = text[:300]
    found = [each.strip() for each in re.findall(r"[(\[{]([^()\[\]{}]*)[)\]}]", text)]
    if not any(is_unit(each, unit) for each in found):
        text = re.sub(r"(?<![^\W_])\d[\d.,]* ?[^\W_]*|(?i:\bin(?=[ _]))", "", text)
        phrases = re.findall(r"(?i)[a-z]+[ _](?:of[ _])?(?:water|h2o|wc)(?![^\W_])", text)
        words = [*phrases, *re.findall(r"[^\s_,;:=()\[\]{}-]+", text)]
        found = [word.strip(".") for word in words if not any(word != p and word in p for p in phrases)]
    return list(dict.fromkeys(each for each in found if is_unit(each, unit)))


def is_called(column: Column, name: str) -> bool:
    if name.strip().isdecimal():
        return int(name[:9]) == column.index + 1
    return bool(column.heading) and squeezed(name) in (squeezed(column.heading), squeezed(column.name))


def _known(columns: tuple[Column, ...]) -> int:
    return sum(column.key is not None for column in columns)


def _may_head(cells: list[Cell]) -> bool:
    return not any(isinstance(cell, float) for cell in cells[1:]) and not all(map(_is_value, cells))


def _too_wide(header: Row, head: list[Row]) -> bool:
    """Cut at spaces, headings of several words outnumber the cells below them."""
    below = [cells for number, cells in head if number > header[0] and any(map(starts_with_number, cells))]
    return bool(below) and all(len(cells) < len(header[1]) for cells in below)


def _above_the_numbers(grid: Grid) -> Row | None:
    """The header of a table whose names mean nothing: the row above its numbers, or a row of blanks."""
    rows = [row for row in grid.head() if not is_rule(row[1]) and (row[1][1:] or str(row[1][0])[0] != "#")]
    for place, (number, cells) in enumerate(rows):
        numeric = [cell for cell in cells if starts_with_number(cell)]
        if len(numeric) < 2 or 2 * len(numeric) < len(cells):
            continue
        if grid.delimiter == " " and any(str(cell).endswith((",", ";")) for cell in numeric):
            return None
        if place and len(rows[place - 1][1]) == len(cells):
            return rows[place - 1]
        counts_rows = cells[1:] == ["0"] and cells[0] == str(sum(1 for _ in grid.rows()) - place - 1)
        return number - (not counts_rows), [""] * len(cells)  # FLAC's tables begin with their length
    return None


def is_rule(cells: list[Cell]) -> bool:
    """A line drawn across a table."""
    first = cells[0]
    if isinstance(first, float) or first[:1].isalnum():
        return False
    text = "".join(map(str, cells))
    return len(text) > 2 and not text.strip("-=_+|:*~#─━═┼ ")


def _column(index: int, heading: str, lookup: Lookup) -> Column:
    """Read "depth (m)", "depth [m]", "depth_m", "depth, m", "depth / m" or "depth in m"."""
    text = _SERIAL_NUMBER.sub("", heading) if len(heading) < 300 else heading
    if not text or len(text) > 120 or _is_value(text):
        return Column(index, heading, name=text)
    if known := lookup(text):
        return Column(index, heading, *known, name=text)
    bracket = re.fullmatch(r"(.+?)[ _]*[(\[{]([^()\[\]]*)[)\]}]", text)
    if bracket and (known := lookup(bracket[1])):
        return Column(index, heading, *known, given=unit_text(bracket[2]), name=bracket[1])
    for gap in reversed(list(re.finditer(r" in |[_ ,/]+", text))):
        known = lookup(text[: gap.start()])
        given = re.sub("_per_|_", "/", text[gap.end() :], flags=re.IGNORECASE)
        if known and known[1] and is_unit(given, known[1]):
            return Column(index, heading, *known, given=given, name=text[: gap.start()])
    if (parts := bracket or re.fullmatch(r"(.+?) ?, ?([^,]+)", text)) and not parts[2].isdecimal():
        return Column(index, heading, given=unit_text(parts[2]), name=parts[1])
    return Column(index, heading, name=text)
