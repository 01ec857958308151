"""What the summary, the terminal and the report all say about a run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....cases import Case
from ....cases.schedule import fill_weight, filling_time
from ....sim.results.result import Result
from ....sim.results.snapshots import Array
from ...comparison.barricade import FLUID_HEAD
from ...comparison.comparing import Comparison
from ...comparison.engines import CrossCheck
from ...rounding import percent, rounded
from .quantities import round_steps

QUANTITIES = {
    "sigma_v_mean_kPa": "vertical stress, width mean",
    "sigma_v_centre_kPa": "vertical stress, centre line",
    "sigma_h_centre_kPa": "horizontal stress, centre line",
    "pore_pressure_centre_kPa": "pore pressure, centre line",
    "sigma_v_eff_centre_kPa": "effective vertical stress, centre line",
    "sigma_h_eff_centre_kPa": "effective horizontal stress, centre line",
}
OUTSIDE = "†"  # marks a formula that is shown outside its assumptions
GAPS = "Of a profile, the table gives each engine's peak, and the RMS gap over the depth."
TRICKLE = 0.01  # of its peak, below which the barricade's outflow has ended
_LONG_REST = 5  # times the filling: a longer run would squeeze the filling into a corner


def stage_ends(result: Result) -> NDArray[np.intp]:
    """The row of the history at which each stage ends."""
    return np.flatnonzero(np.diff(result.history.get("stage", np.empty(0)), append=np.inf))


def filling_rows(result: Result) -> NDArray[np.intp]:
    """The rows of the history that end a stage, from the first lift until any closure."""
    history, rows = result.history, stage_ends(result)
    return rows[(history["closure_m"][rows] == 0) & (history["fill_height_m"][rows] > 0)]


def end_of_filling(result: Result) -> int:
    """The snapshot that belongs with `result.profiles`."""
    last = len(result.snapshots) - 1
    while result.converged and last and result.snapshots[last].label.startswith(("rest", "closure")):
        last -= 1
    return last


def has_clock(result: Result) -> bool:
    """Whether every lift takes time, so that the history can be drawn against it."""
    return all(lift.period for lift in result.case.lifts)


def progress_of(result: Result) -> tuple[Array, str]:
    """What a history is drawn against."""
    if has_clock(result):
        return result.history["time_h"], "Time (h)"
    return result.history["fill_height_m"], "Fill height (m)"


def log_beyond(result: Result) -> float | None:
    """The round time after filling from which an axis is logarithmic, if the last rest is a long one."""
    filling = filling_time(result.case.lifts)
    if has_clock(result) and result.history["time_h"][-1] > _LONG_REST * filling:
        return float(round_steps(0, filling, 4)[-1])
    return None


def force_unit(case: Case) -> str:
    return "kN/m" if case.stope.shape == "plane" else "kN"


def volume_unit(case: Case) -> str:
    return force_unit(case).replace("kN", "m³")


def flow_unit(case: Case) -> str:
    return "m³/h per m" if case.stope.shape == "plane" else "m³/h"


def mean_over(case: Case) -> str:
    return "section" if case.stope.shape == "rectangular" else "width"


def has_drive(case: Case) -> bool:
    return case.barricade is not None and case.barricade.setback > 0


def water_account(result: Result) -> dict[str, Array]:
    """The history of each place that water goes to.

    They add up to the volume that the fill loses, or for a slurry to the water that is delivered.
    """
    ways = ("drained", "consumed", *(("held", "ponded", "decanted") if result.case.has_pond else ["stored"]))
    columns = {way: f"water_{way}_m3" for way in ways}
    return {way: result.history[column] for way, column in columns.items() if column in result.history}


def overburden_line(result: Result) -> tuple[Array, Array]:
    """The depths of the lifts' ends, and the weight of all that lies above each, in kPa."""
    case, top = result.case, fill_top(result)
    levels = np.array([0, *(lift.top for lift in case.lifts)]).clip(max=top)
    return top - levels, fill_weight(case.lifts, top) - fill_weight(case.lifts, levels) + _on_top(result)


def _on_top(result: Result) -> float:
    """The pressure of the surcharge and of any pond, at the end of filling."""
    case, history = result.case, result.history
    if not result.converged:
        return 0.0
    if not (case.has_pond and case.drainage):
        return case.filling.surcharge
    depth = np.interp(filling_time(case.lifts), history["time_h"], history["pond_depth_m"])
    return case.filling.surcharge + case.drainage.water_unit_weight * float(depth)


def fill_top(result: Result) -> float:
    """The level of the surface from which the profiles' depths are measured."""
    return float(result.profiles["depth_m"][0] + result.profiles["y_m"][0])


def barricade_peaks(result: Result) -> dict[str, Any] | None:
    """The largest loads on the barricade, and when each comes. Times are None in a run with no clock."""
    history = result.history
    if not len(history.get("barricade_pressure_kPa", ())):
        return None
    peaks: dict[str, Any] = {}
    for name, unit in (
        ("pressure", "kPa"),
        ("water_pressure", "kPa"),
        ("force", "kN"),
        ("outflow", "m3_per_h"),
    ):
        values = history[f"barricade_{name}_{unit}"]
        row = int(values.argmax())
        peaks[f"peak_{name}_{unit}"] = float(values[row])
        peaks[f"peak_{name}_time_h"] = float(history["time_h"][row]) if has_clock(result) else None
        peaks[f"peak_{name}_fill_height_m"] = float(history["fill_height_m"][row])
    drained = float(history["barricade_drained_m3"][-1])
    return peaks | {"drained_m3": drained, "flow_ends_time_h": _end_of_flow(result)}


def _end_of_flow(result: Result) -> float | None:
    """When the barricade's outflow falls to a trickle for good. None if it never flows, or still does."""
    time, flow = result.history["time_h"], result.history["barricade_outflow_m3_per_h"]
    trickle = TRICKLE * flow.max()
    if trickle <= 0 or flow[-1] > trickle:
        return None
    last = np.flatnonzero(flow > trickle)[-1]
    return float(np.interp(trickle, flow[[last + 1, last]], time[[last + 1, last]]))


def headlines(result: Result) -> list[tuple[str, str]]:
    """The few numbers that a reader looks for first, as (what, value with its unit)."""
    if not result.converged:
        return []
    case, history = result.case, result.history
    overburden = float(fill_weight(case.lifts, case.stope.height)) + _on_top(result)
    lines = [
        ("floor stress at the end of filling", f"{rounded(result.base_vertical_stress)} kPa"),
        (
            f"of the overburden, {rounded(overburden)} kPa",
            f"{100 * result.base_vertical_stress / overburden:.0f}%",
        ),
    ]
    if result.footwall_to_hangingwall_shear is not None and case.stope.shape != "circular":
        lines.append(("footwall over hangingwall shear", f"{result.footwall_to_hangingwall_shear:.2f}"))
    if case.drainage:
        lines.append(("peak pore pressure", f"{rounded(history['peak_pore_pressure_kPa'].max())} kPa"))
    if case.has_pond and case.drainage and case.drainage.decant:
        lines.append(("water decanted", f"{rounded(history['water_decanted_m3'][-1])} {volume_unit(case)}"))
    elif case.has_pond:
        depth, time = history["pond_depth_m"].max(), history["time_h"][history["pond_depth_m"].argmax()]
        lines.append((f"deepest pond, at {rounded(time)} h" if depth else "no pond forms", f"{depth:.3g} m"))
    if case.closure:
        peak = max(result.final_profiles[f"{wall}_normal_kPa"].max() for wall in case.wall_names)
        lines.append(("peak wall pressure after closure", f"{rounded(peak)} kPa"))
    if peaks := barricade_peaks(result):
        time, height = peaks["peak_pressure_time_h"], peaks["peak_pressure_fill_height_m"]
        when = f"{rounded(height)} m of fill" if time is None else f"{rounded(time)} h"
        lines.append((f"peak barricade pressure, at {when}", f"{rounded(peaks['peak_pressure_kPa'])} kPa"))
        if (ends := peaks["flow_ends_time_h"]) is not None:
            lines.append(("when the barricade stops flowing", f"{rounded(ends, 3)} h"))
    if "water_table_m" in history:
        level = history["water_table_m"][-1]
        where = "at the surface" if level >= history["fill_height_m"][-1] else "above the floor"
        lines.append((f"water table at the end of the run, {where}", f"{level:.3g} m"))
    return lines


def gap_table(both: CrossCheck) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The header and rows of what the engines differ by: over the depth, and then in single loads."""
    fast, fipy = both.fast, both.fipy
    labels = dict(list(QUANTITIES.items())[: 6 if fast.case.drainage else 3])
    labels |= {
        f"{wall}_{way}_kPa": f"{wall}, {way} stress"
        for wall in fast.case.wall_names
        for way in ("normal", "shear")
    }
    rows: list[tuple[str, ...]] = [
        (
            label,
            *(rounded(run.profiles[column].max()) for run in (fast, fipy)),
            percent(both.gaps[column]),
        )
        for column, label in labels.items()
    ]
    loads = {"floor stress at the end of filling": (fast.base_vertical_stress, fipy.base_vertical_stress)}
    if fast.case.barricade:
        first, second = (run.history["barricade_pressure_kPa"].max() for run in (fast, fipy))
        loads["peak barricade pressure"] = first, second
    rows += [
        (label, rounded(first), rounded(second), percent(abs(second / first - 1) if first else None))
        for label, (first, second) in loads.items()
    ]
    return ("stress", "fast engine (kPa)", "FiPy model (kPa)", "gap"), rows


def barricade_table(
    comparison: Comparison, most: int | None = None
) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The formulas' pressures on the barricade: the closest `most`, and always the fluid head."""
    rows: list[tuple[str, ...]] = [
        (
            f"{name} {OUTSIDE}" if load.outside_assumptions else name,
            rounded(load.pressure),
            percent(load.error, "+"),
        )
        for rank, (name, load) in enumerate(comparison.barricade.items())
        if most is None or rank < most or name == FLUID_HEAD
    ]
    return ("on the barricade", "kPa", "against the simulated peak"), rows


def assumed(comparison: Comparison) -> list[str]:
    """What the formulas that are shown outside their assumptions assume. What they share is said once."""
    own = {name: entry.assumes for name, entry in comparison.outside_assumptions.items()}
    if len(own) < 2:
        return [f"{name} assumes {', '.join(each)}" for name, each in own.items()]
    shared = [one for one in next(iter(own.values())) if all(one in each for each in own.values())]
    lines = [f"each assumes {', '.join(shared)}"] * bool(shared)
    rest = {name: [one for one in each if one not in shared] for name, each in own.items()}
    return lines + [
        f"{name} {'also ' * bool(shared)}assumes {', '.join(each)}" for name, each in rest.items() if each
    ]


def formula_table(comparison: Comparison, case: Case) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    """The header and rows of the formulas' errors: those that apply, the closest first, then the others."""
    ranked = sorted(comparison.formulas.values(), key=lambda entry: (entry.error is None, entry.error))
    rows: list[tuple[str, ...]] = [
        (
            f"{entry.name} {OUTSIDE}" if entry.breaks else entry.name,
            QUANTITIES.get(entry.quantity, entry.quantity).replace("width", mean_over(case)),
            "-" if entry.k is None else f"{entry.k:.3f}",
            percent(entry.error),
            percent(entry.bias, "+"),
            percent(entry.error_at_common_k),
        )
        for entry in (*ranked, *comparison.outside_assumptions.values())
    ]
    return (
        "formula",
        "predicts",
        "own K",
        "error",
        "bias",
        f"error, K = {comparison.common_k or 0:.3f}",
    ), rows
