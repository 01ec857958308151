"""From a table to measurements: units, signs, times, and an account of how each column was read."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from ..loading import as_case
from ..models import normal_key
from ..reading.cells import is_blank
from ..reading.errors import InputError, InputWarning, counted, misspelt, shown
from ..reading.gaps import readings
from ..reading.headings import HEAD, Column, is_unit, squeezed
from ..reading.sheet_files import Source
from ..reading.sheets import Sheet, read_log
from ..reading.text import PathLike
from ..reading.times import TIME_KEYS, Start, read_times
from ..records import in_order
from ..schema import Case
from .axes import settle
from .curves import Curves, find_curves, repeats, unused_names
from .names import POSITIONS, QUANTITIES, SKIP, column_name, is_housekeeping
from .own_tables import without_idle_columns
from .screening import Screen
from .values import Array, Measurements

_EXPECTED = (
    "head one column depth, fill_height or time, and another a stress, as in: depth (m), sigma_v (kPa); "
    'or name the columns by number, as in --column "1=depth (m)"'
)


def load_measurements(
    path: Source,
    *,
    sheet: str | None = None,
    tension_positive: bool = False,
    suction_positive: bool = False,
    start: str | date | None = None,
    date_order: str | None = None,
    columns: Mapping[str, str] | None = None,
    missing: float | Iterable[float] = (),
    zero: bool = False,
    case: Case | PathLike | None = None,
) -> Measurements:
    """Read a text file, a workbook, a dict of columns or a DataFrame: positions, and measured stresses.

    `tension_positive` reverses the sign of the stresses, and `suction_positive` that of pore pressure.
    `start` is when filling began, for a table with dates, and `date_order` is "dmy", "mdy" or "ymd".
    `columns` reads a column under another heading: {"Lvl(1)": "pore_pressure (kPa)"}. `missing` lists codes
    for no reading, beside the usual ones. `zero` takes from each gauge what it read before filling began,
    or else before the fill covered it. The names of the probes of `case` may label the columns.

    Raises InputError for bad input, and issues an InputWarning for whatever it skips or has to assume.
    """
    case = None if case is None else as_case(case)
    reader = _Reader(
        Start.read(start, date_order, ("--start", "--date-order")),
        {str(old): str(new) for old, new in (columns or {}).items()},
        [probe.name for probe in case.probes] if case else [],
        [float(code) for code in (missing if isinstance(missing, Iterable) else [missing])],
        tension_positive=tension_positive,
        suction_positive=suction_positive,
        zero=zero,
        levels=_planned_levels(case) if case else None,
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        measured = reader.read(path, sheet)
    doubts = [str(each.message) for each in caught if each.category is InputWarning]
    doubts = list(dict.fromkeys([*doubts, *(f"{measured.source}: {doubt}" for doubt in reader.doubts)]))
    for other in (each for each in caught if each.category is not InputWarning):
        warnings.warn(other.message, stacklevel=2)
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    return replace(measured, warnings=tuple(doubts))


def _planned_levels(case: Case) -> tuple[Array, Array] | None:
    if not all(lift.period for lift in case.lifts):
        return None
    hours = np.cumsum([0.0, *(span for lift in case.lifts for span in (lift.period, lift.rest))])
    return hours, np.append(0.0, np.repeat([lift.top for lift in case.lifts], 2))


@dataclass
class _Reader(Screen):
    start: Start
    names: Mapping[str, str]
    probes: Collection[str]
    missing: Collection[float]
    meanings: dict[int, tuple[str, str]] = field(default_factory=dict)  # of the table in hand, by column
    heights: list[tuple[Array, ...]] = field(default_factory=list)  # hours and fill heights

    def read(self, path: Source, sheet: str | None) -> Measurements:
        tables = read_log(
            path,
            lambda name: column_name(name, self.probes),
            expected=_EXPECTED,
            sheet=sheet,
            names=self.names,
        )
        source = tables[0].source
        for old in unused_names(tables, self.names):
            headings = ", ".join(shown(column.heading) for column in tables[0].columns[:20] if column.heading)
            raise InputError(
                f"{source}: --column: no column is headed {shown(old)}; it has {headings or 'none'}"
            )
        parts: list[Measurements] = []
        account: list[tuple[str, str]] = []
        for table in tables:
            self.meanings = {}
            parts += self._table(without_idle_columns(table))
            account += [self.meanings[index] for index in sorted(self.meanings)]
        if self.start.moment and not self.dated:
            self.doubts.append("it holds no dates, so --start changes nothing")
        filling = in_order(*map(np.concatenate, zip(*self.heights, strict=True))) if self.heights else None
        return replace(_joined(source, parts), columns=tuple(dict.fromkeys(account)), filling=filling)

    def _table(self, table: Sheet) -> list[Measurements]:
        for column in table.columns:
            if column.alias is not None and column.key is None:
                raise InputError(f"{table.source}: --column: {_not_known(shown(column.alias), column.alias)}")
        sets = find_curves(table, self.names, self.probes)
        if not sets or not all(curves.places and curves.measured for curves in sets):
            placed = sets and all(curves.places for curves in sets)
            lacking = "a stress or a pore pressure" if placed else "the depth, the fill height or the time"
            hints = [
                _not_known(c.title, c.name) for c in table.columns if not c.key and _holds_data(table, c)
            ]
            advice = [*hints[:3], 'say what a column holds with --column "HEADING=sigma_v (kPa)"']
            raise InputError(
                f"{table.source}: no column gives {lacking}; {'; '.join(advice) if hints else _EXPECTED}"
            )
        parts = [part for curves in sets for part in self._curves(table, curves)]
        for column in table.columns:
            if column.index not in self.meanings and any(table.texts(column)):
                self._note(column, "left out")
                if column.key in (None, "stress") and _holds_data(table, column):
                    self.doubts.append(f"{_not_known(column.title, column.name)}, so it is left out")
        return parts

    def _note(self, column: Column, meaning: str) -> None:
        self.meanings[column.index] = column.heading or f"column {column.index + 1}", meaning

    def _numbers(self, table: Sheet, column: Column) -> tuple[Array, str]:
        """The column in its default unit, and the unit in which it is written."""
        if column.unit == HEAD:
            given = column.given or ("m" if "head" in squeezed(column.alias or column.name) else None)
            if given and not column.given:
                self.doubts.append(f"{column.title} states no unit, so it is read in metres of water")
            as_head = given and is_unit(given, "m")
            column = replace(column, unit="kPa", given=f"{given} of water" if as_head else given)
        if table.lacks_unit(column):
            self.doubts.append(f"{column.title} states no unit, so it is read in {column.unit}")
        unit = column.given or (column.unit if table.lacks_unit(column) else "the unit of each cell")
        return readings(table, column, self.missing), f"in {unit}"

    def _curves(self, table: Sheet, curves: Curves) -> list[Measurements]:
        self.doubts += curves.doubts
        clocks = [column for column in curves.places if column.key in TIME_KEYS]
        places = {c: self._numbers(table, c) for c in curves.places if c not in clocks}
        stresses = {column: self._numbers(table, column) for column in curves.measured}
        axes = settle(
            table.source,
            {column: values for column, (values, _) in places.items()},
            {column: values for column, (values, _) in stresses.items()},
            timed=bool(clocks),
        )
        self.doubts += axes.doubts
        for column, (_, unit) in places.items():
            if column.index in axes.meanings:
                self._note(column, f"{axes.meanings[column.index]}, {unit}")
        positions, lines = axes.positions, np.array([number for number, _ in table.rows])
        if clocks:
            positions["time"] = self._hours(table, clocks, positions, lines)
        instruments = _instruments(table, curves, positions)
        if instruments:
            self._note(instruments[0], "the instrument's name")
        parts = []
        for column, (values, unit) in stresses.items():
            if column.index not in axes.quantities or not np.isfinite(values).any():
                continue
            quantity, name = axes.quantities[column.index], column.name or column.alias or ""
            by_row = instruments[1] if instruments else np.full(len(lines), "")
            rows = Measurements(
                table.source,
                np.full(len(lines), quantity),
                values,
                positions,
                lines,
                np.char.strip(np.char.add(f"{name} ", by_row)),
                by_row if instruments else np.full(len(lines), curves.labels[column.index]),
            )
            part = self.placed(table, rows.among(np.isfinite(values)), column)
            sign = self.sign(table, column, part)
            parts.append(replace(part, value=sign * part.value + 0.0))
            self._note(column, f"{quantity}, {unit}" + ", with its sign reversed" * (sign < 0))
        return parts

    def _hours(
        self, table: Sheet, clocks: list[Column], positions: dict[str, Array], lines: np.ndarray
    ) -> Array:
        """Also keeps the log of the fill's height, and fills its gaps."""
        times = read_times(table, clocks, self.start)
        hours, meaning, heights = times.hours, times.meaning, positions.get("fill_height")
        self.dated |= times.dated
        if times.dated and self.start.moment is None:
            if heights is None or not (empty := (heights <= 0) & np.isfinite(hours)).any():
                first = next(str(cell) for _, cell in table.cells(times.columns[0]) if not is_blank(cell))
                raise InputError(
                    f"{table.source}: {times.columns[0].title} holds dates, from {shown(first)}; say when "
                    'filling began, as in --start "2025-03-04 06:00"'
                )
            meaning += (
                f", as hours since the stope was last empty, on line {lines[empty][hours[empty].argmax()]}"
            )
            hours = hours - hours[empty].max()
        for column in times.columns:
            self._note(column, meaning)
        if heights is not None and np.isfinite(heights + hours).any():
            self.heights.append((hours, heights))
            known = np.flatnonzero(np.isfinite(heights + hours))
            known = known[np.argsort(hours[known])]
            at, levels = hours[known], heights[known]
            between = np.interp(
                hours, *((at, levels) if at[0] <= 0 else (np.append(0, at), np.append(0, levels)))
            )
            if gaps := int((np.isnan(heights) & (hours > 0)).sum()):
                self.doubts.append(
                    f"the fill height is interpolated in time for {counted(gaps, 'row')} with none"
                )
            positions["fill_height"] = np.where(np.isnan(heights), between, heights)
        elif heights is not None:
            del positions["fill_height"]
        return hours


def _instruments(
    table: Sheet, curves: Curves, positions: Mapping[str, Array]
) -> tuple[Column, np.ndarray] | None:
    """The column that names each row's instrument. One headed "name" does so if the times repeat."""
    column, along = curves.instrument, positions.get("time", positions.get("fill_height"))
    if column is None and along is not None and repeats(np.nan_to_num(along)):
        column = next(
            (c for c in table.columns if normal_key(c.heading) in ("id", "name", "label", "point")), None
        )
    return (column, np.array([text or "" for text in table.texts(column)])) if column else None


def _joined(source: str, parts: list[Measurements]) -> Measurements:
    if not parts:
        raise InputError(f"{source}: the stress columns hold no numbers")
    for part in parts:
        if part.positions.keys() != parts[0].positions.keys():
            kinds = (" and ".join(sorted(each.positions)) for each in (parts[0], part))
            raise InputError(
                f"{source}: one curve is against {' and another against '.join(kinds)}; fit them apart"
            )
    gauges = [np.asarray(part.gauge) for part in parts]
    for later, part in enumerate(parts):  # two columns may have one heading
        twins = [other for other in parts[:later] if np.isin(other.line, part.line).any()]
        if count := sum(np.asarray(other.gauge)[0] == gauges[later][0] for other in twins):
            label = np.asarray(part.label)[0]
            gauges[later] = np.char.add(gauges[later], f" {label or f'({count + 1})'}")
    return Measurements(
        source,
        np.concatenate([part.quantity for part in parts]),
        np.concatenate([part.value for part in parts]),
        {
            name: np.concatenate([part.positions[name] for part in parts])
            for name in sorted(parts[0].positions)
        },
        np.concatenate([part.line for part in parts]),
        np.concatenate(gauges),
        np.concatenate([np.asarray(part.label) for part in parts]),
    )


def _holds_data(table: Sheet, column: Column) -> bool:
    texts = table.texts(column)
    counts_rows = not column.heading and all((text or "").isdecimal() for text in texts)
    return any(texts) and not (is_housekeeping(column.name) or counts_rows or column.key == SKIP)


def _not_known(title: str, name: str) -> str:
    if not name:
        return f"{title} has no heading"
    guess = misspelt(normal_key(name), [*POSITIONS, *QUANTITIES])
    return f"{title} is not a known name and unit" + (f" ({guess} is)" if guess else "")
