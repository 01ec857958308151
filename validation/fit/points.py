"""Where in a stope, and when in its filling, each measurement was made."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...cases import Case, InputError
from ...cases.geometry import wall_positions
from ...cases.measurements import Array, Measurements
from ...cases.measurements.curves import repeats
from ...cases.reading.errors import counted, shown
from ...cases.records import in_order
from ...cases.schedule import logged_rise
from .gauges import ON_FLOOR, Elevations, find_gauges, place_gauges

Against = Literal["depth", "elevation", "fill_height", "time"]
Mask = NDArray[np.bool_]
MOST_READINGS = 1000  # of one instrument
_SLACK = 0.01  # of the height: a digitised point may stray just outside the fill
_STRAY = 0.05  # of the height: a logged level this far from its neighbours is an echo


@dataclass(frozen=True, eq=False)
class Points:
    """Against depth or elevation they are a profile at the end of filling; otherwise, a history."""

    against: Against
    quantity: NDArray[np.str_]
    position: Array  # along `against`
    elevation: Array
    fill_height: Array
    x: Array  # NaN on the centre line
    z: Array
    filled: Case  # the case, filled as the measurements say if they log its height
    logged: bool = False
    places: tuple[tuple[str, str], ...] = ()  # each instrument of a history, and where it lay

    @property
    def is_profile(self) -> bool:
        return self.against in ("depth", "elevation")

    @property
    def depth(self) -> Array:
        """Below the fill surface of the moment, and zero until the fill covers the point."""
        return np.maximum(self.fill_height - self.elevation, 0.0)

    def among(self, chosen: Mask | NDArray[np.int_]) -> "Points":
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ARRAYS})

    def series(self) -> NDArray[np.int_]:
        """A number for each point, shared by those of one quantity and one instrument or line."""
        level = np.zeros(len(self.x)) if self.is_profile else self.elevation.round(9)
        keys = [np.unique(key, return_inverse=True)[1] for key in (self.quantity, level, self.x, self.z)]
        return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


_ARRAYS = ("quantity", "position", "elevation", "fill_height", "x", "z")


def filling_curve(case: Case) -> tuple[Array, Array]:
    """Times and levels of the fill surface, rising evenly through each lift, up to the end of filling."""
    steps = [step for lift in case.lifts for step in ((lift.period, lift.top), (lift.rest, lift.top))]
    durations, levels = np.array([(0.0, 0.0), *steps[:-1]]).T
    return np.cumsum(durations), levels


def locate(case: Case, measured: Measurements, elevation: Elevations = None) -> tuple[Points, list[str]]:
    """The points of the measurements, and notes on how they were read."""
    height, against, notes = case.stope.height, _against(case, measured), list[str]()
    given = _above_the_floor(case, measured, notes)
    filled, level = case, np.full(len(measured), height)
    if against == "time":
        filled, level = _levels_in_time(case, measured, given, notes)
    elif against == "fill_height":
        level = np.minimum(given["fill_height"], height)
    x, z = given.get("across", np.full(len(measured), np.nan)), given.get("strike", np.zeros(len(measured)))
    places: list[tuple[str, str]] = []
    if given.keys() & {"depth", "elevation"}:
        if elevation is not None and (np.ndim(elevation) == 0 or len(elevation)):  # type: ignore[arg-type]
            raise InputError(
                f"{measured.source}: it gives each point's level itself, so it takes no --elevation"
            )
        above_floor = (
            given["elevation"] if "elevation" in given and against != "depth" else level - given["depth"]
        )
        _refuse(
            measured,
            above_floor < -_SLACK * height,
            "the depth exceeds the height of the fill at that moment",
        )
    else:
        above_floor, x, z = np.zeros(len(measured)), np.array(x, float), np.array(z, float)
        for gauge in place_gauges(case, measured, elevation, level):
            above_floor[gauge.own] = gauge.y
            for along, at in ((x, gauge.x), (z, gauge.z)):
                along[gauge.own] = along[gauge.own] if at is None else at
            places.append((gauge.name, gauge.place))
        if any(place.endswith("by default") for _, place in places):
            notes.append(
                "The file gives no elevation, so its instruments are taken to lie on the floor; "
                "--elevation places them."
            )
        _check_one_instrument(measured, given[against])
    above_floor = np.where(np.isin(measured.quantity, ON_FLOOR), 0.0, np.clip(above_floor, 0, height))
    z = _within_walls(case, measured, x, above_floor, z, notes)
    points = Points(
        against,
        measured.quantity,
        given[against],
        above_floor,
        level,
        x,
        z,
        filled,
        filled is not case,
        (*places,),
    )
    for name in ON_FLOOR if points.is_profile else ():
        _refuse(
            measured, measured.quantity == name, f"{name} goes against fill_height or time, not {against}"
        )
    return points, notes


def _against(case: Case, measured: Measurements) -> Against:
    given, timed = measured.positions, all(lift.period for lift in case.lifts)
    if "time" in given and timed:
        return "time"
    if "fill_height" in given:
        return "fill_height"
    if "time" in given:
        raise InputError(
            f'{measured.source}: it is against time, so the case needs filling.rate, as in "0.5 m/h"'
        )
    if not given.keys() & {"depth", "elevation"}:
        raise InputError(f"{measured.source}: no column gives the depth, the fill height or the time")
    return "depth" if "depth" in given else "elevation"


def _above_the_floor(case: Case, measured: Measurements, notes: list[str]) -> dict[str, Array]:
    """The positions, with any that are in the mine's levels taken from the floor."""
    given, height, datum = dict(measured.positions), case.stope.height, case.stope.datum
    for name in sorted(given.keys() & {"depth", "elevation", "fill_height"}):
        if name != "depth" and datum > height and np.median(given[name]) > max(height, datum / 2):
            given[name] = given[name] - datum
            notes.append(f"The {name} is read as a level in the mine, where the floor is at {datum:g} m.")
            _refuse(measured, given[name] < -_SLACK * height, f"the {name} is below the floor")
        if name != "fill_height" or "time" not in given:
            hint = "; for levels in the mine, give the case stope.floor_level" * (
                name != "depth" and not datum
            )
            cause = f"the {name} exceeds the fill's height, {height:g} m{hint}"
            _refuse(measured, given[name] > (1 + _SLACK) * height, cause)
    return given


def _levels_in_time(
    case: Case, measured: Measurements, given: dict[str, Array], notes: list[str]
) -> tuple[Case, Array]:
    """The case as it was filled, and the level of the fill at each measurement."""
    time, height, planned = given["time"], case.stope.height, filling_curve(case)
    if "fill_height" not in given:
        if time.min() > planned[0][-1]:
            notes.append(
                f"Filling ends at {planned[0][-1]:.4g} h, and the first reading is at {time.min():.4g} h: "
                "check the unit of the times, and their start."
            )
        return case, np.interp(time, *planned)
    datum = float(measured.positions["fill_height"][0] - given["fill_height"][0])
    hours, heights = measured.filling or in_order(time, measured.positions["fill_height"])
    heights = heights - datum
    if wait := _wait(hours, heights, height):
        notes.append(
            f"By its logged height the fill leaves the floor at {wait:.4g} h; times count from then."
        )
        hours, heights = hours[hours > wait] - wait, heights[hours > wait]
        time = given["time"] = np.maximum(time - wait, 0.0)
    if len(heights) and np.quantile(heights, 0.9) > 1.02 * height:
        _refuse(
            measured,
            given["fill_height"] > 1.02 * height,
            f"the fill_height exceeds the case's, {height:g} m",
        )
    try:
        filled = case.with_record(hours, heights)
    except InputError as error:
        raise InputError(
            f"{measured.source}: its fill heights: {str(error).removeprefix('filling.record: ')}"
        ) from None
    rise, curve = logged_rise(filled), filling_curve(filled)
    notes += [f"In the log of the fill's height, {note}." for note in (rise.notes if rise else ())]
    smooth = np.interp(time, *curve)
    level = np.where(time > hours[-1], smooth, np.clip(given["fill_height"], 0, height))
    order = np.argsort(time)
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(level[order], 2, mode="edge"), 5)
    echo = order[np.abs(level[order] - np.median(windows, axis=1)) > _STRAY * height]
    level[echo] = smooth[echo]
    if np.abs(level - np.interp(time, *planned)).max() > _SLACK * height:
        notes.append(
            f"The logged heights are used in place of the case's filling: by them it takes "
            f"{curve[0][-1]:.4g} h, and by the case {planned[0][-1]:.4g} h."
        )
    if heights[-1] < 0.98 * height and time.max() > hours[-1]:
        notes.append(
            f"The heights end at {heights[-1]:.4g} m, at {hours[-1]:.4g} h; the fill is taken to rise on at "
            "their mean rate."
        )
    return filled, level


def _wait(hours: Array, heights: Array, height: float) -> float:
    """How long a log shows an empty stope before the fill rises."""
    empty = np.flatnonzero(heights[: np.argmax(heights > 0.5 * heights.max(initial=0))] <= _SLACK * height)
    if not len(empty) or empty[-1] + 1 == len(hours):
        return 0.0
    last = empty[-1]
    later = last + 1 + np.argmax(heights[last + 1 :] >= min(0.1 * height, heights.max()))
    if heights[later] <= heights[last]:
        return 0.0
    wait = hours[last] - max(heights[last], 0) * (hours[later] - hours[last]) / (
        heights[later] - heights[last]
    )
    return float(wait) if wait > 0.2 * hours[last] and wait > 0.002 * hours[-1] else 0.0


def _check_one_instrument(measured: Measurements, along: Array) -> None:
    """Several instruments in one column, with nothing to tell them apart, would pass for one."""
    if "time" not in measured.positions or measured.positions.keys() & {"across", "strike"}:
        return
    for gauge in find_gauges(measured):
        at, values = measured.positions["time"][gauge.own], measured.value[gauge.own]
        if len(at) > 3 and repeats(at) and not repeats(at, values):
            _refuse(
                measured,
                gauge.own,
                f"{shown(gauge.name)} has several values for each time; add a gauge or elevation column",
            )


def _within_walls(
    case: Case, measured: Measurements, x: Array, y: Array, z: Array, notes: list[str]
) -> Array:
    """Refuses a point outside the stope, and returns z."""
    if "across" in measured.positions:
        left, right = wall_positions(case.stope, y)
        slack = 1e-3 * (right - left)
        _refuse(measured, (x < left - slack) | (x > right + slack), "the point is outside the walls")
    if case.stope.shape == "rectangular" and case.stope.length:
        reach = case.stope.length / 2
        _refuse(measured, np.abs(z) > reach, f"z, from mid-strike, is beyond the end wall at {reach:g} m")
        return z
    if np.any(z):
        notes.append(f"A {case.stope.shape} stope is the same all along strike, so z is left out.")
    return np.zeros(len(z))


def _refuse(measured: Measurements, faulty: Mask, cause: str) -> None:
    if faulty.any():
        raise InputError(f"{measured.source}: line {measured.line[faulty].min()}: {cause}")


def thinned(points: Points) -> tuple[Mask, list[str]]:
    """Which points to keep of a long log, with a note. Those after the filling do not crowd out the rest."""
    kept = np.ones(len(points.position), bool)
    if len(kept) <= MOST_READINGS:
        return kept, []
    later = (points.against == "time") & (points.position > filling_curve(points.filled)[0][-1])
    series = points.series()
    groups = (
        2 * (series if series.max() < 200 else np.unique(points.quantity, return_inverse=True)[1]) + later
    )
    for group in np.unique(groups):
        own = np.flatnonzero(groups == group)
        if len(own) > MOST_READINGS:
            own = own[np.argsort(points.position[own], kind="stable")]
            kept[own] = False
            kept[own[np.linspace(0, len(own) - 1, MOST_READINGS).round().astype(int)]] = True
    note = f"The {counted(len(kept), 'value')} are thinned to {kept.sum():,}, spread evenly."
    return kept, [] if kept.all() else [note]


def curve_through(case: Case, points: Points, count: int = 241) -> Points:
    """Closely spaced points along one series, for drawing. Its points share a quantity and an instrument."""
    height, curve = case.stope.height, filling_curve(points.filled)
    end = max(points.position.max(), curve[0][-1]) if points.against == "time" else height
    position, same = np.linspace(0.0, end, count), points.among(np.zeros(count, int))
    match points.against:
        case "depth":
            return replace(same, position=position, elevation=height - position)
        case "elevation":
            return replace(same, position=position, elevation=position)
        case "fill_height":
            return replace(same, position=position, fill_height=position)
    return replace(same, position=position, fill_height=np.interp(position, *curve))
