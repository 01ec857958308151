"""What a formula, or a simulation, gives at the measured points. NaN marks a point that it cannot give."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...analytical import Formula
from ...cases import Case
from ...cases.measurements import Array
from ...cases.reading.errors import counted
from ...sim import Result
from ...sim.results.probes import READINGS, Gauge
from ..comparison.curves import PROFILE_COLUMNS
from ..comparison.prediction import Prediction, predict
from .points import Mask, Points, filling_curve

_HISTORY_COLUMNS = {
    "floor_stress": "base_vertical_stress_kPa",
    "barricade_pressure": "barricade_pressure_kPa",
}


def gaps(model: str, points: Points, given: Mask) -> str:
    """Which of the points a model does not give."""
    never = sorted(set(points.quantity.tolist()) - set(points.quantity[given].tolist()))
    late = ~given & ~np.isin(points.quantity, never)
    causes = [f"gives no {' or '.join(never)} here"] if never else []
    if late.any():
        causes.append("ends before the last times" if points.against == "time" else "misses some levels")
    missed = counted(int((~given).sum()), "value")
    return f"{model} {', and '.join(causes)}, so its comparison leaves out {missed}."


def formula_prediction(formula: Formula, case: Case, points: Points, values: Mapping[str, Any]) -> Prediction:
    """The formula at each point's depth and fill height, even outside its assumptions."""
    moment: dict[str, Any] = {}
    if not points.is_profile:
        height = np.maximum(points.fill_height, 1e-9 * case.stope.height)
        loaded = (points.against == "time") & (points.position > filling_curve(points.filled)[0][-1])
        layers = np.maximum(1, np.round(len(case.lifts) * height / case.stope.height))
        moment = {"height": height, "surcharge": case.filling.surcharge * loaded, "layers": layers}
        if points.logged and "pours" in formula.inputs:
            case = case.replace({"filling": points.filled.filling, "pours": points.filled.pours})
        elif points.logged:  # the mean rate so far
            end, time = filling_curve(points.filled)[0][-1], points.position
            begun = (time > 0) & (points.fill_height > 0)
            moment["filling_rate"] = np.where(
                begun, height / np.clip(time, 1e-9, end), case.stope.height / end
            )
    parameters = {name: value for name, value in moment.items() if name in formula.inputs} | dict(values)
    return predict(formula, case, points.depth, parameters=parameters, strict=False)


def formula_values(formula: Formula, case: Case, points: Points, values: Mapping[str, Any]) -> Array:
    stresses = dict(formula_prediction(formula, case, points, values).stresses)
    for name in ("sigma_v_mean", "floor_stress"):
        stresses.setdefault(name, stresses.get("sigma_v_mean", stresses["sigma_v"]))
    stand_ins = {} if case.drainage else {"sigma_v_eff": "sigma_v", "sigma_h_eff": "sigma_h"}
    if case.stope.dips == (90, 90) and not case.stope.surveyed:
        stand_ins |= dict.fromkeys(("hangingwall_normal", "footwall_normal"), "sigma_h")
    found = np.full(len(points.position), np.nan)
    for name in set(points.quantity.tolist()):
        if (stress := stresses.get(name, stresses.get(stand_ins.get(name, "")))) is not None:
            found = np.where(points.quantity == name, stress, found)
    if points.against == "time" and (case.drainage or case.closure):  # no formula goes on after the filling
        found[points.position > filling_curve(points.filled)[0][-1] * (1 + 1e-9)] = np.nan
    return found


def formula_cautions(formula: Formula, points: Points) -> list[str]:
    """What the measurements hold that the formula cannot follow."""
    notes = []
    if np.isfinite(points.x).any() or points.z.any():
        notes.append(f"{formula.name} gives one value at each level, so it takes no account of x or z.")
    if "pours" in formula.inputs:
        if points.against == "time" and any(lift.rest for lift in points.filled.lifts[:-1]):
            notes.append(
                f"{formula.name} gives one value for each height of fill, so it stands still during a rest."
            )
    elif points.logged and "filling_rate" in formula.inputs:
        times, levels = filling_curve(points.filled)
        if np.abs(levels / levels[-1] - times / times[-1]).max() > 0.03:
            notes.append(
                f"{formula.name} assumes a steady rise, and the logged one is not: it is given the mean rate "
                "up to each reading. --model simulation follows the log."
            )
    return notes


def simulate_for(case: Case, points: Points) -> Result:
    """A run that reaches the last point. A history is read from its fields, and a profile needs none."""
    from ...sim import simulate

    if points.against == "time" and not case.closure:
        rest = float(points.position.max() - filling_curve(case)[0][-1])
        if rest > case.lifts[-1].rest:
            longer = (case.filling.rest or 0.0) + rest - case.lifts[-1].rest
            case = case.replace({"filling.rest": f"{longer!r} h"})
    if points.is_profile and _off_centre(points).any():  # read from the last fields
        last = {f"pours[{len(case.pours)}].rest": None} if case.pours else {}
        return simulate(case.replace({"closure": None, "filling.rest": None, **last}))
    in_fields = not points.is_profile and not np.isin(points.quantity, list(_HISTORY_COLUMNS)).all()
    return simulate(case, keep_fields=in_fields)


def _off_centre(points: Points) -> Mask:
    return (np.isfinite(points.x) | (points.z != 0)) & np.isin(points.quantity, READINGS)


def simulated_values(result: Result, points: Points) -> Array:
    found, series = np.full(len(points.position), np.nan), points.series()
    for number in np.unique(series):
        chosen = series == number
        own = points.among(chosen)
        name, x, z = str(own.quantity[0]), None if np.isnan(own.x[0]) else float(own.x[0]), float(own.z[0])
        if own.is_profile and _off_centre(own)[0]:
            found[chosen] = [_reading(result, name, x, y, z) for y in own.elevation.tolist()]
        elif own.is_profile:
            found[chosen] = _from_profile(result, name, own.depth)
        elif (steps := _history(result, name, x, float(own.elevation[0]), z)) is not None:
            found[chosen] = _from_history(result, steps, own.against == "time", own.position)
    if result.case.placement == "continuous" and not points.is_profile:  # a rising lift's cells are all there
        found[(points.depth == 0) & (points.elevation < result.case.stope.height) & np.isfinite(found)] = 0.0
    return found


def _reading(result: Result, name: str, x: float | None, y: float, z: float) -> float:
    try:
        return float(getattr(result.probe(x=x, y=y, z=z), name))
    except ValueError:  # a line drawn straight up from a point leaves an inclined stope
        return np.nan


def _from_profile(result: Result, name: str, depth: Array) -> Array:
    """Linear between the rows of the mesh, and on through the half cell at each end."""
    depths = result.profiles["depth_m"]
    if (values := result.profiles.get(PROFILE_COLUMNS.get(name, f"{name}_centre_kPa"))) is None:
        return np.full(len(depth), np.nan)
    if len(depths) == 1:
        return np.full(len(depth), values[0])
    row = np.clip(np.searchsorted(depths, depth) - 1, 0, len(depths) - 2)
    return values[row] + (depth - depths[row]) * np.diff(values)[row] / np.diff(depths)[row]


def _history(result: Result, name: str, x: float | None, y: float, z: float) -> Array | None:
    """The quantity at each step of the run."""
    name = "floor_stress" if name == "sigma_v_mean" and y == 0 else name
    if name not in READINGS or result.grid is None:
        return result.history.get(_HISTORY_COLUMNS.get(name, ""))
    gauge, place = Gauge(result.grid, x, y, z), READINGS.index(name)
    return np.array([gauge.values(snapshot)[place] for snapshot in result.snapshots])


def _from_history(result: Result, series: Array, timed: bool, position: Array) -> Array:
    """Against fill height, a level stands for the end of its lift's period, before any rest."""
    history = result.history
    if timed:
        # At the instant when a lift lands there are two steps; the first is the state just before it.
        along = history["time_h"]
        position = position * (1 - 1e-12)
    else:
        ends = np.flatnonzero(np.diff(history["stage"], append=np.inf))
        along, first = np.unique(history["fill_height_m"][ends], return_index=True)
        series = series[ends[first]]
    beyond = position > along[-1] * (1 + 1e-9) if timed else False
    return np.where(beyond, np.nan, np.interp(position, np.append(0.0, along), np.append(0.0, series)))
