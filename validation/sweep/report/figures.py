"""The spread of each formula's bias, the K and η that the simulations imply, and their stresses."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ...reports.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PAGE_WIDTH,
    RED,
    figure_style,
    letter_panels,
    plain,
    shared_legend,
)
from ..bands import Axis
from ..results import Sweep
from ..statistics import Mask, contenders, numbers, scored_in, with_walls
from .maps import MOST_ROWS
from .tables import IMPLIED

_WALLS = {"sliding": (BLUE, "o", "Sliding walls"), "rough": (ORANGE, "s", "Rough walls")}
_RESPONSES = {
    "required_ucs_at_most_kPa": "UCS sure to stand (kPa)",
    "base_stress_ratio": "Floor stress / overburden",
    "peak_sigma_h_centre_kPa": "Peak σh, centre (kPa)",
    "peak_pore_pressure_kPa": "Peak pore pressure (kPa)",
    "peak_barricade_pressure_kPa": "Peak on barricade (kPa)",
    "final_water_table_m": "Final water table (m)",
    "final_water_consumed_m3": "Water consumed (m³)",
}
_WIDEST = 150  # per cent: beyond this a bar runs off its panel

_LETTERS_ACROSS = 110  # of small type, that fit across a page


def _dots(count: int) -> dict[str, Any]:
    return {"s": 14 if count < 40 else 6, "linewidths": 0, "alpha": 0.75, "rasterized": count > 2000}


def _range(values: np.ndarray, least: float = 1) -> list[float]:
    """The 5th, 50th and 95th percentiles of the values that are known, if there are at least so many."""
    known = values[np.isfinite(values)]
    return np.percentile(known, [5, 50, 95]).tolist() if len(known) >= least else [np.nan] * 3


@figure_style()
def spread_figure(sweep: Sweep) -> Figure | None:
    """The median and the 5% to 95% range of each formula's bias, within its assumptions."""
    table = sweep.table
    rows = contenders(table, sweep.variants, with_walls(table, "sliding") | with_walls(table, "rough"))[
        :MOST_ROWS
    ]
    if not rows:
        return None
    figure = Figure(figsize=(PAGE_WIDTH, 1.3 + 0.22 * len(rows)))
    panels = figure.subplots(1, 2)
    apart = 0.17 if all(with_walls(table, walls).any() for walls in _WALLS) else 0.0
    for panel, measure, title in zip(
        panels, ("bias", "sigma_h_bias"), ("Vertical", "Horizontal"), strict=True
    ):
        for offset, (walls, (colour, marker, label)) in zip((-apart, apart), _WALLS.items(), strict=True):
            among, places = with_walls(table, walls), np.arange(len(rows)) + offset
            biases = (numbers(table, c.lead.column(measure))[scored_in(table, c.lead, among)] for c in rows)
            low, middle, high = 100 * np.array([_range(values) for values in biases]).T
            if np.isfinite(middle).any():
                panel.hlines(places, low, high, color=colour)
                panel.plot(middle, places, marker, color=colour, label=label, markersize=3.5)
        panel.set(yticks=[], ylim=(len(rows) - 0.4, -0.6))
        panel.hlines(
            np.arange(len(rows) - 1) + 0.5,
            0,
            1,
            "#e6e6e6",
            linewidth=0.5,
            transform=panel.get_yaxis_transform(),
        )
        panel.axvline(0, color=INK, linewidth=0.7)
        left, right = panel.get_xlim()
        panel.axvspan(left, 0, color=RED, alpha=0.06, linewidth=0, label="Too low: unsafe")
        panel.set(xlim=(max(left, -_WIDEST), min(right, _WIDEST)), xlabel="Bias (%)")
        panel.set_title(f"{title} stress")
    panels[0].set_yticks(range(len(rows)), [plain(each.label, 40) for each in rows], size=7.5)
    panels[0].grid(False, axis="y")
    shared_legend(figure)
    return figure


def positions(sweep: Sweep, axis: Axis) -> np.ndarray:
    column = sweep.table[axis.name]
    if column.dtype != object:
        return column
    return np.select(list(axis.bands.values()), range(len(axis.bands)), np.nan)


def label_axis(panel: Axes, sweep: Sweep, axis: Axis) -> None:
    panel.set_xlabel(plain(axis.label, 36), size=9 if len(axis.label) < 20 else 7.5)
    if sweep.table[axis.name].dtype == object:
        names, grid = [plain(band, 12) for band in axis.bands], panel.get_gridspec()
        crowded = max(map(len, names)) * len(names) * (grid.ncols if grid else 1) > _LETTERS_ACROSS
        panel.set_xticks(range(len(names)), names, size=7, rotation=90 * crowded)
        panel.set_xlim(-0.6, len(axis.bands) - 0.4)
    elif axis.logarithmic:
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        panel.xaxis.set_minor_formatter(NullFormatter())


@figure_style()
def implied_figure(sweep: Sweep, among: Mask, axes: Sequence[Axis]) -> Figure | None:
    """K along the first axis, the best K beside the larger of the elastic and the active, and η."""
    table = sweep.table
    if not sweep.variants or not axes or not np.isfinite(numbers(table, "k_centre")[among]).any():
        return None
    best = "k_zheng" if "k_zheng" in table else "k_ting"
    has_k = bool(np.isfinite(numbers(table, best)[among]).any())
    inclined = bool((numbers(table, "eta_limit")[among] < 1 - 1e-9).any())
    figure = Figure(figsize=(PAGE_WIDTH, 3.1))
    panels = figure.subplots(1, 1 + has_k + inclined, squeeze=False)[0]
    for name, colour in {"k_centre": BLUE, best: RED, "k_el_kamash": GREEN, "k_active": GREY}.items():
        _band_medians(panels[0], sweep, axes[0], numbers(table, name), colour, IMPLIED[name])
    label_axis(panels[0], sweep, axes[0])
    panels[0].set(ylabel="K", ylim=(0, None))
    if has_k:
        bound = np.maximum(table["k_active"], table["k_elastic"])
        upright = numbers(table, "dip") == 90
        _against(panels[1], bound[among & ~upright], table[best][among & ~upright], GREY, "Inclined stopes")
        _against(panels[1], bound[among & upright], table[best][among & upright], INK, "Vertical stopes")
        panels[1].set(xlabel="K elastic-active", ylabel=IMPLIED[best])
    if inclined:
        leaning = among & (table["eta_limit"] < 1 - 1e-9)
        _against(panels[-1], table["eta_limit"][leaning], table["eta"][leaning], GREY, "Inclined stopes")
        panels[-1].set(xlabel="η, deep limit", ylabel="η, simulated")
    letter_panels(panels)
    shared_legend(figure, columns=3)
    return figure


def _against(panel: Axes, x: np.ndarray, y: np.ndarray, colour: str, label: str) -> None:
    if np.isfinite(x).any():
        panel.scatter(x, y, color=colour, label=label, **_dots(len(x)))
        panel.axline((np.nanmean(x),) * 2, slope=1, color=INK, linewidth=0.5)


def _band_medians(panel: Axes, sweep: Sweep, axis: Axis, values: np.ndarray, colour: str, label: str) -> None:
    """A line through the median of each band, shaded from 5% to 95%."""
    places = positions(sweep, axis)
    points = [[np.median(places[c]), *_range(values[c], c.sum() / 2)] for c in axis.bands.values()]
    x, low, middle, high = np.array(points).T
    if np.isfinite(middle).any():
        reference = colour == GREY
        panel.plot(x, middle, "--" if reference else "o-", color=colour, label=label, markersize=3)
        if not reference:
            panel.fill_between(x, low, high, color=colour, alpha=0.12, linewidth=0)


@figure_style()
def response_figure(sweep: Sweep, axes: Sequence[Axis]) -> Figure | None:
    """A dot for each case: the main stresses against each thing that varies."""
    table = sweep.table
    responses = [name for name in _RESPONSES if name in table]
    if not axes or not responses:
        return None
    width = PAGE_WIDTH * (1.2 if len(axes) > 4 else 1)
    figure = Figure(figsize=(width, 0.9 + 1.7 * len(responses)))
    grid = figure.subplots(len(responses), len(axes), sharex="col", sharey="row", squeeze=False)
    for panels, name in zip(grid, responses, strict=True):
        panels[0].set_ylabel(_RESPONSES[name], size=8)
        for panel, axis in zip(panels, axes, strict=True):
            for walls, (colour, marker, label) in _WALLS.items():
                if (cases := with_walls(table, walls)).any():
                    x, y = positions(sweep, axis)[cases], table[name][cases]
                    panel.scatter(x, y, color=colour, marker=marker, label=label, **_dots(len(cases)))
    for panel, axis in zip(grid[-1], axes, strict=True):
        label_axis(panel, sweep, axis)
    shared_legend(figure)
    return figure
