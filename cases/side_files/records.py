"""The file of a filling record: readings against time, or spells from a start to a stop."""

import re
from dataclasses import replace
from datetime import date

import numpy as np

from ..pacing import UNITS
from ..reading.cells import Row, is_blank
from ..reading.errors import InputError, warn
from ..reading.gaps import Array, readings
from ..reading.headings import CLOCK, Column, is_unit, squeezed
from ..reading.sheets import Sheet, read_log
from ..reading.text import PathLike, named_file
from ..reading.times import TIME_KEYS, Start, read_times, time_column
from ..records import FILL_HEIGHT, MOST_READINGS, as_record
from .columns import by_key, warn_of_unused

_HEADER = (
    "head one column time and another fill_height, tonnes, volume or distance, as in: time (h), "
    "fill_height (m); or head two start and stop"
)
_OPTIONS = ("filling.start", "filling.date_order")
_TOTAL = r"(cum(ul(ative)?)?\.?|accumulated|total|running|todate|sofar)"
_DONE = rf"(placed|poured|delivered|filled)?{_TOTAL}?"
_NAMES = {
    "height": rf"({FILL_HEIGHT}|height|level|elevation|rl|h)(avg|smp)?",
    "distance": r"ullage|freeboard|(distance|depth)(down)?((from|below)(the)?(top|collar|crown))?"
    r"(to(the)?(back)?(fill|paste|surface))?(?<!depth)",
    "solids": rf"{_TOTAL}*(dry)?(fill|paste)?(tonnes|tonnage|solids|mass)(dry|ofsolids)?{_DONE}",
    "slurry": rf"{_TOTAL}*(slurry|fill|paste)?vol(ume)?{_DONE}",
    "start": r"(pour)?(start(ed)?|begin|from|on)(date|time|datetime)?",
    "stop": r"(pour)?(stop(ped)?|end(ed)?|finish(ed)?|to|off)(date|time|datetime)?",
}
_RATE = r"(pour|fill(ing)?|solids|slurry|flow)?rate|throughput"  # whose unit says what it is a rate of
_UNITS = {str(key): unit for key, unit in UNITS.items()} | {"distance": "m", "start": CLOCK, "stop": CLOCK}


def read_record(
    name: PathLike, start: str | date | None, date_order: str | None, kind: str | None
) -> tuple[list[tuple[str, float]], str]:
    """Each reading in order of time, and what the readings are: `kind`, or the first that the file holds.

    Dates count from `start`, or from the first.
    """
    begun = Start.read(start, date_order, _OPTIONS)
    table, *others = read_log(named_file(name), _column, expected=_HEADER)
    if others:
        raise InputError(f"{table.place(others[0].rows[0][0])}: another table begins here; keep one")
    keys = {column.key for column in table.columns}
    kinds = [each for each in ("height", "distance", "solids", "slurry") if each in keys]
    if kind and kind not in (*kinds, *["running"] * ("stop" in keys)):
        raise InputError(f"{table.source}: no column gives what filling.record_of asks for; {_HEADER}")
    kind = kind or next(iter(kinds), "running")
    columns = [column for column in table.columns if column.key == kind]
    columns = [column for column in columns if re.match(FILL_HEIGHT, squeezed(column.name))] or columns
    columns = [column for column in columns if _is_total(column)] or columns
    amount = by_key(table, columns).get(kind)
    if {"start", "stop"} <= keys and not (keys & {"time", "elapsed"} and amount):
        hours, values, kind = _spells(table, amount, begun)
    else:
        hours, values = _readings(table, amount, begun)
    kept = ~np.isnan(values) & ((hours >= 0) | (begun.moment is None))
    times, group, counts = np.unique(hours[kept], return_inverse=True, return_counts=True)
    if len(times) < 2:
        since = " since filling.start" if begun.moment else ""
        raise InputError(f"{table.source}: a record needs readings at two times or more{since}")
    if len(times) > MOST_READINGS:
        warn(f"{table.source}: {MOST_READINGS:,} of its readings are kept, spread evenly")
    return as_record(times, np.bincount(group, values[kept]) / counts), kind


def _column(name: str) -> tuple[str, str | None] | None:
    text = squeezed(name)
    key = next((key for key, names in _NAMES.items() if re.fullmatch(names, text)), None)
    return (key, _UNITS[key]) if key else time_column(name)


def _is_total(column: Column) -> bool:
    return bool(re.search(_TOTAL, squeezed(column.name)))


def _values(table: Sheet, column: Column) -> Array:
    if column.key in ("solids", "slurry") and table.lacks_unit(column) and "tonn" not in column.name.lower():
        warn(f"{table.source}: {column.title} states no unit, so it is read in {column.unit}")
    return readings(table, column)


def _readings(table: Sheet, amount: Column | None, begun: Start) -> tuple[Array, Array]:
    clocks = [column for column in table.columns if column.key in TIME_KEYS]
    if not clocks or not amount:
        raise InputError(f"{table.source}: no column gives the {'height' if clocks else 'time'}; {_HEADER}")
    times, values = read_times(table, clocks, begun), _values(table, amount)
    if begun.moment and not times.dated:
        warn(f"{table.source}: it holds no dates, so filling.start changes nothing")
    if (untimed := np.flatnonzero(np.isnan(times.hours) & ~np.isnan(values))).size:
        raise InputError(f"{table.place(table.rows[untimed[0]][0])}: it has a height but no time")
    used = {column.index for column in (*times.columns, amount)}
    warn_of_unused(table, [column for column in table.columns if column.index not in used])
    if amount.key in ("solids", "slurry"):
        order = [row for row in np.argsort(times.hours, kind="stable") if not np.isnan(values[row])]
        if (falls := np.flatnonzero(np.diff(values[order]) < -0.02 * np.nanmax(values, initial=0))).size:
            place = table.place(table.rows[order[falls[0] + 1]][0], amount)
            raise InputError(f"{place}: it falls, and must be the total so far; or give start and stop times")
    return times.hours, values


def _spells(table: Sheet, amount: Column | None, begun: Start) -> tuple[Array, Array, str]:
    """A row has what its spell brought, or its rate; but a level, or a total, is that at its stop."""
    clocks = [column for column in table.columns if column.key in ("date", "start", "stop")]
    table = replace(table, rows=tuple(row for row in table.rows if any(_cell(row, c) != "" for c in clocks)))
    starts, stops = _starts_and_stops(table, by_key(table, clocks), begun)
    order, kind, rate = np.argsort(starts, kind="stable"), "running", None if amount else _rate_column(table)
    for earlier, later in zip(order, order[1:], strict=False):
        if starts[later] < stops[earlier]:
            raise InputError(
                f"{table.place(table.rows[later][0])}: it starts before the last spell has stopped"
            )
    gains = stops - starts
    if source := amount or rate:
        kind, gains = str(source.key), _values(table, source) * (1.0 if amount else gains)
        if (blank := np.flatnonzero(np.isnan(gains))).size:
            raise InputError(f"{table.place(table.rows[blank[0]][0], source)}: every spell needs its value")
    if kind == "distance":
        raise InputError(f"{table.source}: give distances against time, and not with start and stop")
    reached = gains[order] if amount and (kind == "height" or _is_total(amount)) else np.cumsum(gains[order])
    used = {column.index for column in (*clocks, source) if column}
    warn_of_unused(table, [column for column in table.columns if column.index not in used])
    hours = np.column_stack([starts, stops])[order].ravel()
    return hours, np.column_stack([np.append(0.0, reached[:-1]), reached]).ravel(), kind


def _rate_column(table: Sheet) -> Column | None:
    for column in table.columns:
        if re.fullmatch(_RATE, squeezed(column.name)):
            for measure, unit in UNITS.items():
                if column.given and is_unit(column.given, f"{unit}/h"):
                    return replace(column, key=measure, unit=f"{unit}/h")
            raise InputError(f"{table.source}: {column.title} needs a unit, such as t/h, m3/h or m/h")
    return None


def _cell(row: Row, column: Column) -> float | str:
    cell = row[1][column.index] if column.index < len(row[1]) else ""
    return "" if is_blank(cell) else cell


def _starts_and_stops(table: Sheet, clocks: dict[str, Column], begun: Start) -> tuple[Array, Array]:
    """They are read as one column, so that they share an order of day and month, and a first date."""
    start, stop, day = clocks["start"], clocks["stop"], clocks.get("date")
    if start.given != stop.given:
        raise InputError(f"{table.source}: {start.title} and {stop.title} must be in the same unit")
    rows = []
    for row in table.rows:
        for column in (start, stop):
            if _cell(row, column) == "":
                raise InputError(f"{table.place(row[0], column)}: every spell needs a start and a stop")
            rows.append((row[0], [_cell(row, column), _cell(row, day) if day else ""]))
    columns = (replace(start, index=0, key="time"), *([replace(day, index=1)] if day else []))
    hours = read_times(replace(table, columns=columns, rows=tuple(rows)), columns, begun).hours
    starts, stops = hours[::2], hours[1::2]
    if day:  # a spell may run on past midnight
        stops = stops + 24.0 * (stops < starts)
    if (backward := np.flatnonzero(stops <= starts)).size:
        raise InputError(f"{table.place(table.rows[backward[0]][0])}: it must stop after it starts")
    shift = 0.0 if begun.moment else starts.min()
    return starts - shift, stops - shift
