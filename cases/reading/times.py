"""The time of each row of a log, in hours since a start, from whichever columns give it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime

import numpy as np

from .cells import Cell, is_blank
from .dates import ORDERS, Stamp, check_order, parse_duration, parse_moment, parse_stamp, parse_zone, spelt
from .errors import InputError, shown, warn
from .gaps import Array
from .headings import CLOCK, Column, is_unit, squeezed
from .sheet import Sheet
from .stamps import cell_text, stamps_from_parts, written_stamps

_NAMES = {
    "elapsed": r"(elapsed|filling|pour|run|flow)time|(time|hours|days)?elapsed|duration|timesince\w*",
    "time": r"t|time(ofday)?|clock(time)?",
    "date": r"(reading|sample|local)?(date((and|/|&)?time(stamp)?)?|timestamp)"
    r"|tmstamp|monddtim|(unix|epoch)(time)?",
    "year": "year",
    "month": "month",
    "day_of_year": r"julian(day|date)?|doy|dayofyear",
    "day": "days?",
    "hour": r"hours?|hrs?|hhmm|hour/?minutes?",
    "minute": r"minutes?|mins",
    "second": r"seconds?|secs?",
}
TIME_KEYS = frozenset(_NAMES)
_UNITS = {"day": "d", "hour": "h", "minute": "min", "second": "s"}
_DAY_ZERO = date(1899, 12, 30).toordinal()  # of a spreadsheet
_UNIX_ZERO = date(1970, 1, 1).toordinal()


def time_column(name: str) -> tuple[str, str] | None:
    """The part of a `Lookup` that knows the headings of times."""
    text = squeezed(name)
    return next(((key, CLOCK) for key, pattern in _NAMES.items() if re.fullmatch(pattern, text)), None)


@dataclass(frozen=True)
class Start:
    """When the hours begin, and the order of day and month. Messages call them by the two `options`."""

    moment: datetime | None
    order: str | None
    options: tuple[str, str]

    @classmethod
    def read(cls, moment: str | date | None, order: str | None, options: tuple[str, str]) -> "Start":
        order = check_order(order, options[1])
        return cls(None if moment is None else parse_moment(moment, order, options[0]), order, options)


@dataclass(frozen=True, eq=False)
class Times:
    hours: Array  # NaN where a row gives none
    columns: tuple[Column, ...]  # those that were used
    meaning: str  # how they were read
    dated: bool = False  # if so and there is no start, the hours count from the earliest date


def read_times(table: Sheet, columns: Sequence[Column], start: Start) -> Times:
    """Of a date and a time elapsed, the date is used if there is a start to count from."""
    by_key: dict[str, Column] = {}
    for column in columns:
        key = str(column.key)
        if key == "time" and (_is_number_with_unit(table, column) or key in by_key):
            key = "elapsed"
        if key in by_key:
            raise InputError(f"{table.source}: {column.title}: another column also gives the time")
        by_key[key] = column
    lone = [key for key in _UNITS if key in by_key]
    counts = len(lone) == 1 and not by_key.keys() & {"year", "elapsed", "time"}
    if counts and not (lone == ["hour"] and "date" in by_key and by_key["hour"].name[-1:] not in "sS"):
        column = by_key.pop(lone[0])  # headed "days" or "hours" alone
        by_key["elapsed"] = replace(column, key="elapsed", given=column.given or _UNITS[lone[0]])
    whole = "date" in by_key and _has_clock(table, by_key["date"])
    if "elapsed" in by_key and (start.moment is None or not (whole or by_key.keys() & {"year", "time"})):
        times = _elapsed(table, by_key["elapsed"], start)
        steps = np.diff(known := times.hours[np.isfinite(times.hours)])
        if "date" in by_key and (known <= 24).all() and (steps < 0).any() and (steps > 0).any():
            raise InputError(
                f"{table.source}: {by_key['elapsed'].title} could be the time of day or the time elapsed; "
                "write a time of day as 06:30, or leave out the dates"
            )
        return times
    if "year" in by_key:
        return _dated(table, *stamps_from_parts(table, by_key), start)
    used = tuple(by_key[key] for key in ("date", "time", "hour") if key in by_key)[: 1 if whole else 2]
    if not used or ("date" not in by_key and len(by_key) > 1):
        titles = " and ".join(column.title for column in columns)
        raise InputError(f"{table.source}: {titles}: these give no whole date; add a column for the year")
    first = next((cell for _, cell in table.cells(used[0]) if not is_blank(cell)), "")
    stamp = parse_stamp(cell_text(first))
    if stamp and stamp.fields:
        return _dated(table, used, written_stamps(table, used), start)
    if used[0].key == "date" and first != "" and not stamp and not _has_unit(used[0]):
        return _serial(table, used, start)
    return _elapsed(table, used[0], start)


def _has_clock(table: Sheet, column: Column) -> bool:
    """Whether dates come with their times. A workbook gives a date alone the time of midnight."""
    texts = (cell_text(cell) for _, cell in table.cells(column) if not is_blank(cell))
    return any((stamp := parse_stamp(text)) and stamp.hours for text in texts)


def _has_unit(column: Column) -> bool:
    return bool(column.given) and is_unit(str(column.given), "h")


def _is_number_with_unit(table: Sheet, column: Column) -> bool:
    first = next((cell_text(cell) for _, cell in table.cells(column) if not is_blank(cell)), "")
    return _has_unit(column) and not parse_stamp(first)


def _elapsed(table: Sheet, column: Column, start: Start) -> Times:
    """Numbers with a unit, durations, or the times of a clock with no date."""
    plain = replace(column, key="time", unit="h", given=column.given if _has_unit(column) else None)
    if column.given and not is_unit(column.given, CLOCK) and column.given.upper() != "TS":
        plain = replace(plain, given=column.given)
    minutes_first = bool(re.fullmatch(r"mm?:ss|min\w*(:s\w*)?|s|sec\w*", (column.given or "").lower()))
    hours, of_day, told = np.full(len(table.rows), np.nan), True, False
    for place, (number, cell) in enumerate(table.cells(column)):
        if is_blank(cell):
            continue
        text = cell_text(cell)
        stamp = parse_stamp(text) if re.search(r"(?i):|\dh\d|[ap]\.?m", text) else None
        duration = parse_duration(text, minutes_first=minutes_first)
        clock = stamp.hours if stamp and not stamp.fields else None
        of_day &= clock is not None and not minutes_first
        told |= clock is not None and duration is None
        try:
            value = duration if duration is not None else clock
            hours[place] = table.number(cell, plain) if value is None else value
        except InputError as error:
            raise InputError(f"{table.place(number, column)}: {error}") from None
    hours = np.where(np.abs(hours) < 1e-12, 0.0, hours)
    known = hours[np.isfinite(hours)]
    if of_day and len(known):
        stated = column.key == "elapsed" or (_has_unit(column) and start.moment is None)
        if told or not stated or (np.diff(known) < -12).any():
            return _of_day(table, column, hours, start)
    if len(known) and known.min() > 2e5:
        raise InputError(
            f"{table.source}: {column.title} begins after {known.min() / 8766:.0f} years; give the time "
            "since filling began, or head the column timestamp if it counts from 1970"
        )
    return Times(
        hours, (column,), "time since filling began" + (f", in {plain.given}" if plain.given else "")
    )


def _of_day(table: Sheet, column: Column, hours: Array, start: Start) -> Times:
    place = f"{table.source}: {column.title}"
    if start.moment is None:
        raise InputError(
            f"{place} could hold times of day or durations; for the first give {start.options[0]}, "
            'and for the second head it "elapsed time"'
        )
    given = np.isfinite(hours)
    steps = np.diff(hours[given], prepend=hours[given][0])
    lead = (hours[given][0] - _clock(start.moment) + 12) % 24 - 12
    if lead < -6 or ((steps < 0) & (steps > -6)).any():
        raise InputError(f"{place} holds times of day, and their days cannot be told; add a column of dates")
    hours[given] = lead + np.cumsum(steps % 24)
    meaning = f"times of day, each within a day of the last, as hours since {start.moment:%H:%M}"
    return Times(hours.round(9), (column,), meaning, dated=True)


def _clock(moment: datetime) -> float:
    return moment.hour + moment.minute / 60 + (moment.second + moment.microsecond / 1e6) / 3600


def _serial(table: Sheet, used: tuple[Column, ...], start: Start) -> Times:
    """Dates as numbers: a spreadsheet's days, or seconds or milliseconds since 1970 in UTC."""
    stamps: list[Stamp | None] = []
    for number, cell in table.cells(used[0]):
        text = cell_text(cell).replace(",", ".")
        value = float(text) if re.fullmatch(r"[0-9]{5,13}(\.[0-9]+)?", text) else 0.0
        if is_blank(cell):
            stamps.append(None)
            continue
        if len(used) > 1 or not (3e4 < value < 7e4 or 6e8 < value < 4e9 or 6e11 < value < 4e12):
            raise InputError(
                f"{table.place(number, used[0])}: {shown(cell)} is not a date that can be read, such as "
                '2025-03-04 06:00; for the time since filling began, head the column "time (h)"'
            )
        days = _DAY_ZERO + value if value < 7e4 else _UNIX_ZERO + value / (86400 if value < 4e9 else 864e5)
        day, hours = date.fromordinal(int(days)), round(days % 1 * 86400, 2) / 3600
        stamps.append(Stamp(tuple(str(day).split("-")), hours, None if value < 7e4 else 0.0))
    kind = "time since 1970" if any(stamp and stamp.zone == 0 for stamp in stamps) else "a spreadsheet's days"
    if kind.endswith("1970") and start.moment and start.moment.tzinfo is None:
        raise InputError(
            f"{table.source}: {used[0].title} counts from 1970 in UTC, so {start.options[0]} needs its "
            'time zone, as in "2025-03-04 06:00+02:00"'
        )
    times = _dated(table, used, stamps, start)
    return replace(times, meaning=f"{kind}, {times.meaning}")


def _order(table: Sheet, column: Column, stamps: list[Stamp | None], start: Start) -> tuple[str, bool]:
    """The one order in which every date exists, and whether the order matters."""
    firsts: dict[tuple[str, ...], tuple[int, Cell, Stamp]] = {}
    for (number, cell), stamp in zip(table.cells(column), stamps, strict=True):
        if stamp:
            firsts.setdefault(stamp.fields, (number, cell, stamp))
    pattern = re.match(r"(?i)([dmy])\1*[-/.]([dmy])\2*[-/.]([dmy])", column.given or "")
    stated = start.order or (pattern and "".join(pattern.groups()).lower())
    orders = [stated] if stated in ORDERS else list(ORDERS)
    for number, cell, stamp in firsts.values():
        if not (left := [order for order in orders if stamp.day(order)]):
            why = f"the order {stated}" if stated in ORDERS else "the order of the dates above it"
            raise InputError(f"{table.place(number, column)}: {shown(cell)} is no date in {why}")
        orders = left
    if start.moment and firsts:  # of two digits, only those near the start can be the year
        year, stamp = start.moment.year, next(iter(firsts.values()))[2]
        orders = [
            order for order in orders if (day := stamp.day(order)) and abs(day.year - year) < 2
        ] or orders
    for number, cell, stamp in firsts.values():
        days = {day: order for order in reversed(orders) if (day := stamp.day(order))}
        if len(days) > 1:
            choices = " or ".join(f"{spelt(day)} ({order})" for day, order in reversed(days.items()))
            raise InputError(
                f"{table.place(number, column)}: {shown(cell)} could be {choices}, and no other date says "
                f"which; give {start.options[1]}"
            )
    return orders[0], any(len({stamp.day(order) for order in ORDERS}) > 1 for *_, stamp in firsts.values())


def _dated(table: Sheet, used: tuple[Column, ...], stamps: list[Stamp | None], start: Start) -> Times:
    order, matters = _order(table, used[0], stamps, start)
    stated = [parse_zone(column.given or "") for column in used]
    zones = [zone for zone in (*(stamp.zone for stamp in stamps if stamp), *stated) if zone is not None]
    meaning = "dates" + (f" in the order {order}" if matters else "")
    hours = np.full(len(stamps), np.nan)
    for place, stamp in enumerate(stamps):
        if stamp and (day := stamp.day(order)):
            zone = stamp.zone if stamp.zone is not None else zones[0] if zones else 0.0
            hours[place] = 24.0 * (day.toordinal() - _UNIX_ZERO) + (stamp.hours or 0.0) - zone
    if not np.isfinite(hours).any():
        raise InputError(f"{table.source}: {used[-1].title} holds no times")
    if start.moment is None:
        return Times((hours - np.nanmin(hours)).round(7), used, meaning, dated=True)
    offset = start.moment.utcoffset()
    if offset is not None and not zones:
        raise InputError(
            f"{table.source}: its dates state no time zone, so give {start.options[0]} by the logger's own "
            "clock, with none"
        )
    hours -= 24.0 * (start.moment.toordinal() - _UNIX_ZERO) + _clock(start.moment)
    meaning += f", as hours since {start.moment:%Y-%m-%d %H:%M}"
    if offset is not None:
        hours += offset.total_seconds() / 3600
    elif zones:
        zone = zones[int(np.nanargmin(np.abs(hours)))] if len(zones) == len(hours) else zones[0]
        hours += zone
        warn(
            f"{table.source}: {start.options[0]} states no time zone, so it is taken in that of the "
            f"dates, UTC{zone:+g}"
        )
    return Times(hours.round(7), used, meaning, dated=True)
