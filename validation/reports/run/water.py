"""Figures of the water in the fill: its pressure, its account, and its table."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from ....sim.results.profiles import centre_line
from ....sim.results.result import Result
from ....sim.results.snapshots import Array
from ...rounding import rounded
from ..sheet import Sheet
from ..style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY
from .facts import end_of_filling, filling_rows, stage_ends, volume_unit, water_account
from .fields import BARRICADE, Section
from .history import mark_end_of_flow, time_axis
from .profiles import from_zero

_WAYS = {"drained": BLUE, "consumed": ORANGE, "stored": GREEN, "held": GREEN, "ponded": SKY, "decanted": RED}


def drainage_figure(result: Result) -> Sheet:
    history, sheet = result.history, Sheet()
    layout, widths = ("PI;WI", (3, 2)) if result.snapshots else ("P;W", (1,))
    panels = sheet.subplot_mosaic(layout, width_ratios=widths)
    pressure, water = panels["P"], panels["W"]
    time = np.append(0, history["time_h"])
    pressure.plot(time, np.append(0, history["peak_pore_pressure_kPa"]), color=INK, label="Highest")
    pressure.set(title="Highest pore pressure", ylabel="kPa")
    least = history["least_pore_pressure_kPa"]
    if least.min() < -0.02 * history["peak_pore_pressure_kPa"].max():
        pressure.plot(time, np.append(0, least), color=PURPLE, label="Lowest")
        pressure.set_title("Pore pressure")
    account = water_account(result)
    for way, volumes in account.items():
        if volumes.any() or not result.case.has_pond:
            water.plot(time, np.append(0, volumes), color=_WAYS[way], label=way.capitalize())
    water.set(title="Water drained, net", ylabel=volume_unit(result.case))
    if len(account) > 1:
        whole, name = "volume_lost_m3", "the fill's loss of volume"
        if result.case.has_pond:
            whole, name = "water_delivered_m3", "delivered"
        water.plot(time, np.append(0, history[whole]), color=GREY, linestyle="--", label=f"Their sum: {name}")
        water.set_title("The water's account")
    for panel in (pressure, water):
        if len(panel.lines) == 1:
            panel.lines[0].set_label("")
        time_axis(panel, result)
    pressure.set_xlabel("")
    if result.snapshots:
        _draw_isochrones(panels["I"], result)
    return sheet.finish(2.7)


def _draw_isochrones(panel: Axes, result: Result) -> None:
    """The centre line before and after the first rests, at even steps of the filling, and at the end."""
    assert result.grid is not None
    ends = filling_rows(result)
    heights = result.history["fill_height_m"][ends]
    still = np.flatnonzero(np.diff(heights) == 0)[:2]
    count = 3 if still.size else 5
    even = np.searchsorted(heights, heights[-1] * np.arange(1, count + 1) / count - 1e-9)
    rows = np.unique([*ends[[*even, *still, *(still + 1)]], len(result.snapshots) - 1])
    line = centre_line(result.grid)
    for row, shade in zip(rows.tolist(), np.linspace(0.85, 0, len(rows)), strict=True):
        snapshot = result.snapshots[row]
        levels = Section(result.grid, snapshot).cut.blocks[0].nodes[:, 0, 1]
        centre = snapshot.pore_pressure[line[: len(levels) - 1]].mean(axis=1)
        heights = (levels[1:] + levels[:-1]) / 2
        if result.case.surface == "ponded":
            centre, heights = np.append(centre, 0), np.append(heights, levels[-1])
        panel.plot(centre, heights, color=colormaps["viridis"](shade), label=f"{rounded(snapshot.time, 3)} h")
    panel.set(
        title="Centre line", xlabel="Pore pressure (kPa)", ylabel="Height above the floor (m)", ylim=(0, None)
    )
    from_zero(panel)
    panel.legend(handlelength=1.2, labelspacing=0.3)


def levels_in_time(result: Result, column: str) -> tuple[Array, Array]:
    """A lift that grows continuously has its whole height from the start, so only its last step is drawn."""
    history, ends = result.history, stage_ends(result)
    shown = np.ones(len(history["time_h"]), bool)
    if result.case.placement == "continuous":
        rises = np.diff(history["fill_height_m"][ends], prepend=0) > 0
        shown = ~rises.repeat(np.diff(ends, prepend=-1))
        shown[ends] = True
    return np.append(0, history["time_h"][shown]), np.append(0, history[column][shown])


def pond_figure(result: Result) -> Sheet:
    sheet, history = Sheet(), result.history
    depth, level = sheet.subplots(1, 2)
    depth.plot(np.append(0, history["time_h"]), np.append(0, history["pond_depth_m"]), color=BLUE)
    depth.set(title="Depth of the pond", ylabel="m", ylim=(0, None))
    time, fill = levels_in_time(result, "fill_height_m")
    pond = fill + levels_in_time(result, "pond_depth_m")[1]
    level.fill_between(time, fill, pond, color=SKY, linewidth=0, label="Pond")
    level.plot(time, fill, color=INK, label="Surface of the fill")
    level.set(title="Fill and pond", ylabel="Height above the floor (m)", ylim=(0, None))
    for panel in (depth, level):
        time_axis(panel, result)
    return sheet.finish(2.2)


def water_table_figure(result: Result) -> Sheet:
    case, sheet = result.case, Sheet()
    assert case.drainage is not None
    rows = []
    if case.fill.retention and result.snapshots:
        rows = sorted({end_of_filling(result), len(result.snapshots) - 1})
    level, *sections = sheet.subplots(
        1, 1 + len(rows), sharey=True, squeeze=False, width_ratios=(2.2, *(1,) * len(rows))
    )[0]
    for column, colour, label in (
        ("fill_height_m", INK, "Surface of the fill"),
        ("water_table_m", BLUE, "Water table"),
    ):
        level.plot(*levels_in_time(result, column), color=colour, label=label)
    if case.barricade:
        level.axhline(case.barricade.height, color=BARRICADE, lw=0.9, ls=":", label="Top of the barricade")
    if (outside := case.drainage.water_level) is not None:
        level.axhline(outside, color=GREY, lw=0.9, ls="--", label="Groundwater outside")
    mark_end_of_flow(level, result)
    time_axis(level, result)
    top = level.get_ylim()[1]
    snapshots = [result.snapshots[row] for row in rows]
    for panel, snapshot in zip(sections, snapshots, strict=True):
        assert result.grid is not None
        span = np.concatenate([each.extras["saturation"][result.grid.rock_cells :] for each in snapshots])
        Section(result.grid, snapshot).draw(panel, "saturation", case=case, span=span)
        panel.set(title=f"At {rounded(snapshot.time, 3)} h", aspect="auto")
        sheet.bars[panel].set_xlabel("Saturation")
    level.set(title="Water table", ylabel="Height above the floor (m)", ylim=(0, top))
    return sheet.finish(2.8)
