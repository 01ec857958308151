"""Figures of a run as it goes: filling, the barricade, probes and closure."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import StrMethodFormatter

from ....cases.schedule import fill_weight
from ....sim.results.result import Result
from ....sim.results.snapshots import Array
from ...rounding import rounded
from ..sheet import Sheet
from ..style import BLUE, CREAM, GREY, INK, ORANGE, RED, plain
from .catalogue import MOST_PROBES
from .facts import (
    barricade_peaks,
    filling_rows,
    flow_unit,
    force_unit,
    has_clock,
    log_beyond,
    progress_of,
    stage_ends,
)
from .profiles import depth_axis, from_zero, walls_of


def time_axis(panel: Axes, result: Result, *, shade: bool = True) -> None:
    """Label the axis, and shade the times during which the fill rises."""
    values, name = progress_of(result)
    lifts = result.case.lifts
    panel.set_xlabel(name)
    if linear := log_beyond(result):
        _shorten_rest(panel, linear, values[-1])
    panel.set_xlim(0, values[-1] or 1)
    if shade and has_clock(result) and any(lift.rest for lift in lifts):
        spans, start, end = [], 0.0, 0.0
        for lift in lifts:
            end += lift.period
            if lift.rest or lift is lifts[-1]:
                spans.append((start, end - start))
                start = end = end + lift.rest
        across = panel.get_xaxis_transform()
        panel.broken_barh(spans, (0, 1), transform=across, color=CREAM, lw=0, zorder=0, label="Pouring")


def _shorten_rest(panel: Axes, linear: float, end: float) -> None:
    """A time axis whose first half is linear, and whose second is logarithmic."""
    decades = np.log10(end / linear)
    panel.set_xscale("symlog", linthresh=linear, linscale=0.9 * decades)
    ticks = [float(f"{linear * 10 ** (share * decades):.1g}") for share in (0.45, 0.85)]
    panel.set_xticks([0, linear / 2, linear, *(tick for tick in ticks if tick <= end)])
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    panel.minorticks_off()
    panel.axvline(linear, color=GREY, linewidth=0.6, zorder=1)
    panel.set_xlabel(f"Time (h), log beyond {linear:g}")


def filling_figure(result: Result) -> Sheet:
    history, case, rows = result.history, result.case, filling_rows(result)
    height = history["fill_height_m"][rows]
    sheet = Sheet()
    floor, shares = sheet.subplots(1, 2, sharex=True)
    levels, stress = np.append(0, height), np.append(0, history["base_vertical_stress_kPa"][rows])
    floor.plot(levels, stress, color=INK, marker="o" if len(rows) < 20 else "", label="Floor")
    floor.set_ylim(0, 1.25 * stress.max() or 1)
    floor.plot(levels, fill_weight(case.lifts, levels), color=GREY, linewidth=0.9, label="Overburden")
    floor.locator_params(nbins=5)
    shares.locator_params(axis="y", nbins=5)
    floor.set(title="Floor stress", xlabel="Fill height (m)", ylabel="Mean vertical stress (kPa)")
    walls = walls_of(result)
    parts = {"floor": ("Floor", INK, 1.4)} | walls | {"drive": ("Drive", ORANGE, 1.4)}
    for part, (name, colour, width) in parts.items():
        if f"{part}_load_kN" in history:
            load = history[f"{part}_load_kN"][rows] * (2 if part in walls and len(walls) == 1 else 1)
            share = 100 * load / history["weight_kN"][rows]
            shares.plot(height, share, color=colour, lw=width, marker="o" * (len(rows) < 3), label=name)
    shares.set(title="What carries the weight", xlabel="Fill height (m)", ylabel="Share (%)", xlim=(0, None))
    return sheet.finish(2.3)


def barricade_figure(result: Result) -> Sheet:
    history, case, peaks = result.history, result.case, barricade_peaks(result)
    assert case.barricade is not None and peaks is not None
    drains = case.drainage is not None and case.barricade.drainage == "draining"
    sheet = Sheet()
    panels = sheet.subplot_mosaic("PP;FO" if drains else "PF")
    along = np.append(0, progress_of(result)[0])
    total = np.append(0, history["barricade_pressure_kPa"])
    pressure = panels["P"]
    pressure.plot(along, total, color=INK, label="Total")
    if history["barricade_water_pressure_kPa"].any():
        pressure.plot(along, np.append(0, history["barricade_water_pressure_kPa"]), color=BLUE, label="Water")
    peak = int(total.argmax())
    when = f"{rounded(along[peak], 3)} {'h' if has_clock(result) else 'm'}"
    label = f"Peak: {rounded(total[peak], 3)} kPa at {when}"
    pressure.plot(along[peak], total[peak], "o", color=RED, clip_on=False, label=label)
    pressure.set(title="Mean pressure on the barricade", ylabel="kPa")
    panels["F"].plot(along, np.append(0, history["barricade_force_kN"]), color=INK)
    panels["F"].set(title="Force", ylabel=force_unit(case))
    if drains:
        panels["O"].plot(along[1:], history["barricade_outflow_m3_per_h"], color=BLUE)
        panels["O"].set(title="Outflow", ylabel=flow_unit(case))
        mark_end_of_flow(panels["O"], result)
    for panel in panels.values():
        time_axis(panel, result)
    return sheet.finish(2.9 if drains else 2.1)


def mark_end_of_flow(panel: Axes, result: Result) -> None:
    if (ends := (barricade_peaks(result) or {}).get("flow_ends_time_h")) is not None:
        label = f"Barricade stops flowing: {rounded(ends, 3)} h"
        panel.axvline(ends, color=RED, linewidth=0.9, linestyle="--", label=label)


def probe_titles(result: Result) -> dict[str, str]:
    titles = {"sigma_v": "Vertical stress", "sigma_h": "Horizontal stress"}
    if result.case.stope.shape == "rectangular":
        titles["sigma_strike"] = "Along strike"
    return titles | ({"pore_pressure": "Pore pressure"} if result.case.drainage else {})


def probes_figure(result: Result) -> Sheet:
    titles, sheet = probe_titles(result), Sheet()
    panels = sheet.subplots(1, len(titles), sharey=True)
    for panel, (quantity, title) in zip(panels, titles.items(), strict=True):
        for number, probe in enumerate(result.case.probes[:MOST_PROBES]):
            values = result.history[f"probe_{probe.name}_{quantity}_kPa"]
            label = f"{plain(probe.name, 60)} (y = {probe.y:g} m)"
            panel.plot(progress_of(result)[0], values, linestyle="--" if number > 5 else "-", label=label)
        panel.set_title(title)
        time_axis(panel, result)
    panels[0].set_ylabel("kPa")
    return sheet.finish(2.0)


def closure_ratios(result: Result) -> tuple[Array, Array]:
    """The closure in mm, and the fill's mean effective horizontal stress over its vertical one."""
    assert result.grid is not None
    closure, rows = result.history["closure_m"], stage_ends(result)
    rows = rows[np.count_nonzero(closure[rows] == 0) - 1 :]
    cells = result.grid.table.ravel()
    sums = np.array([result.snapshots[row].stress_eff[cells, :2].sum(axis=0) for row in rows.tolist()])
    return 1000 * closure[rows], sums[:, 0] / np.where(sums[:, 1] == 0, np.nan, sums[:, 1])


def closure_figure(result: Result) -> Sheet:
    sheet = Sheet()
    ratio, normal = sheet.subplots(1, 2)
    closure, ratios = closure_ratios(result)
    ratio.plot(closure, ratios, color=INK, marker="o" if len(closure) < 30 else "")
    passive = np.tan(np.radians(45 + result.case.fill.friction_angle / 2)) ** 2
    for value, name in ((passive, "Rankine passive"), (1 / passive, "Rankine active")):
        ratio.axhline(value, color=GREY, linewidth=0.9, linestyle="--")
        ratio.annotate(
            name, (1, value), (0, 3), ("axes fraction", "data"), "offset points", ha="right", fontsize=8
        )
    ratio.set(title="Stress ratio in the fill", xlabel="Closure (mm)", ylabel="Mean σ′ₕ / mean σ′ᵥ")
    ratio.set(xlim=(0, None), ylim=(0, 1.12 * np.nanmax([passive, *ratios])))
    for wall, (name, colour, width) in walls_of(result).items():
        for profiles, when, style in (
            (result.profiles, "filled", ":"),
            (result.final_profiles, "closed", "-"),
        ):
            stress = profiles[f"{wall}_normal_kPa"]
            normal.plot(stress, profiles["depth_m"], style, color=colour, lw=width, label=f"{name}, {when}")
    normal.set(title="Wall pressure", xlabel="σₙ (kPa)")
    depth_axis(normal, result)
    from_zero(normal)
    return sheet.finish(2.6)
