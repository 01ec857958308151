"""Values that lie outside the fill or before its filling, and those of the other sign."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ..reading.errors import InputError, counted, shown
from ..reading.headings import Column
from ..reading.sheet import Sheet
from ..records import in_order
from .values import Array, Measurements

_STRAY = 0.02  # of the largest level: a digitised point may lie just outside the fill
_STILL = 0.005  # of a gauge's whole change, within which it has not yet felt the fill
_PROMPT = 0.002  # of the time to its peak, within which a log has started with the filling


@dataclass(kw_only=True)
class Screen:
    tension_positive: bool
    suction_positive: bool
    zero: bool
    levels: tuple[Array, Array] | None = None  # the hours and heights of the filling, if the case has a clock
    dated: bool = False  # whether any times came from dates
    doubts: list[str] = field(default_factory=list)

    def placed(self, table: Sheet, part: Measurements, column: Column) -> Measurements:
        """Those values that have a place within the fill, and a time within its filling."""
        for name, position in sorted(part.positions.items(), key=lambda entry: entry[0] != "time"):
            if (blank := np.isnan(position)).any():
                raise InputError(f"{table.place(part.line[blank][0])}: it has a measurement but no {name}")
        if "time" in part.positions:
            part = self._since_the_start(table, part, column)
        elif self.zero:
            raise InputError(f"{table.source}: --zero needs readings against time, from before filling began")
        positions = dict(part.positions)
        for name in positions.keys() & {"depth", "elevation", "fill_height"}:
            if (outside := positions[name] < -_STRAY * positions[name].max()).any():
                hint = "; depth runs down from the fill surface, from 0" if name == "depth" else ""
                raise InputError(f"{table.place(part.line[outside][0])}: the {name} is negative{hint}")
            if (stray := positions[name] < 0).any():
                self.doubts.append(
                    f"line {part.line[stray][0]}: the {name} is just below zero, and is read as 0"
                )
            positions[name] = np.maximum(positions[name], 0.0) + 0.0
        return replace(part, positions=positions)

    def _since_the_start(self, table: Sheet, part: Measurements, column: Column) -> Measurements:
        hours, values = part.positions["time"], part.value.copy()
        if (hours < 0).all():
            raise InputError(
                f"{table.source}: every reading of {column.title} is from before filling began, the last by "
                f"{-hours.max():.4g} h" + "; check --start" * self.dated
            )
        assert part.gauge is not None
        for gauge in dict.fromkeys(part.gauge.tolist()):
            own = part.gauge == gauge
            steps, before = np.diff(hours[own]), values[own & (hours <= 0)]
            if self.dated and 0 < (steps < 0).sum() < 0.2 * len(steps) and len(part.positions) == 1:
                self.doubts.append(
                    f"line {part.line[own][1:][steps < 0][0]}: the clock goes back by "
                    f"{-steps[steps < 0][0]:.3g} h; the times are read as written"
                )
            when, logged = "before filling began", part.positions.get("fill_height")
            levels = self.levels if logged is None else in_order(hours, logged)
            if not len(before) and (idle := _uncovered(hours[own], values[own], levels)).any():
                before, when = (
                    values[own][idle],
                    f"until the fill covered it, after {hours[own][idle].max():.3g} h",
                )
            offset = float(np.median(before)) if len(before) else 0.0
            if self.zero and not len(before):
                raise InputError(
                    f"{table.source}: --zero: {shown(gauge)} has no reading from before filling began, "
                    "and no steady ones from before the fill reached it"
                )
            if self.zero:
                values[own] -= offset
                self.doubts.append(f"{shown(gauge)} is zeroed by its {offset:.4g} kPa {when}")
            elif abs(offset) > 0.02 * np.abs(values[own]).max():
                self.doubts.append(
                    f"{shown(gauge)} read {offset:.4g} kPa {when}; if that is its offset, "
                    "or the atmosphere, add --zero"
                )
        if (hours < 0).any():
            self.doubts.append(
                f"left out, as from before filling began: {counted(int((hours < 0).sum()), 'row')}"
            )
        return replace(part, value=values).among(hours >= 0)

    def sign(self, table: Sheet, column: Column, part: Measurements) -> float:
        """Fill carries no tension, so a column that is negative on the whole is in the other convention."""
        water = part.quantity[0] == "pore_pressure"
        reversed_ = self.suction_positive if water else self.tension_positive
        option, sign = "--suction-positive" if water else "--tension-positive", -1.0 if reversed_ else 1.0
        if sign * part.value.sum() >= 0:
            return sign
        place = f"{table.source}: {column.title}"
        if reversed_:
            raise InputError(
                f"{place} is mostly positive, so with {option} it would be mostly tension; leave that out"
            )
        if water and not self.tension_positive:
            self.doubts.append(
                f"{column.title} is mostly negative, and is read as suction; if its pressures are negative, "
                f"add {option}"
            )
            return sign
        raise InputError(
            f"{place} is mostly negative, and compression is positive here; "
            f"if the file has it negative, add {option}"
        )


def _uncovered(hours: Array, values: Array, levels: tuple[Array, Array] | None) -> NDArray[np.bool_]:
    """The first readings, if they stand still while the fill rises, and then take off.

    So too a lone one that is as good as at the start.
    """
    order = np.argsort(hours, kind="stable")
    time, change = hours[order], values[order] - values[order[0]]
    if len(time) < 4 or not (whole := np.abs(change).max()):
        return np.zeros(len(time), bool)
    noise = np.median(np.abs(np.diff(change, 2))) / 1.65 if len(time) > 12 else 0.0  # as a deviation
    band = min(max(_STILL * whole, 5 * noise), 10 * _STILL * whole)
    moving = np.abs(change) > band
    last, peak = int(np.argmax(moving & np.append(moving[1:], True))) - 1, np.abs(change).argmax()
    steady = last > 0 and time[last] - time[0] > 4 * band / whole * (time[peak] - time[0])
    if steady and (levels is None or np.ptp(np.interp(time[[0, last]], *levels))):
        return hours <= time[last]
    return (hours == time[0]) & (time[0] <= _PROMPT * time[peak])
