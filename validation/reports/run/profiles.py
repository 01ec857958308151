"""Figures of a run against depth: the stresses beside the formulas, and the tractions on the walls."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ....sim.results.result import Result
from ....sim.results.zigzag import lift_means
from ...comparison.comparing import Comparison
from ..sheet import Sheet
from ..style import BLUE, COLOURS, GREEN, GREY, INK, ORANGE, PURPLE, RED, plain
from .catalogue import zigzags
from .facts import OUTSIDE, fill_top, mean_over, overburden_line

# Each profile column: the panel's title, and its axis. Mathtext would double the time to draw them.
PANELS = {
    "sigma_v_mean_kPa": ("Vertical, width mean", "σᵥ (kPa)"),
    "sigma_v_centre_kPa": ("Vertical, centre line", "σᵥ (kPa)"),
    "sigma_h_centre_kPa": ("Horizontal, centre line", "σₕ (kPa)"),
    "pore_pressure_centre_kPa": ("Pore pressure, centre line", "p (kPa)"),
    "sigma_v_eff_centre_kPa": ("Effective vertical", "σ′ᵥ (kPa)"),
    "sigma_h_eff_centre_kPa": ("Effective horizontal", "σ′ₕ (kPa)"),
}
# Each wall's name, colour and line width. The first of a pair is wider, since the second may cover it.
_WALLS = {
    "hangingwall": ("Hangingwall", RED, 2.6),
    "footwall": ("Footwall", BLUE, 1.4),
    "front": ("Front", GREEN, 2.6),
    "back": ("Back", PURPLE, 1.2),
}
# Formulas often coincide, so no two share both colour and dashes.
_DASHES = ((5, 2), (1.2, 1.4), (6, 1.5, 1.2, 1.5), (2.5, 2.5), (9, 2.5))


def walls_of(result: Result) -> dict[str, tuple[str, str, float]]:
    if result.case.stope.shape == "circular":
        return {"footwall": ("Wall", BLUE, 1.4)}
    return {wall: _WALLS[wall] for wall in result.case.wall_names}


def depth_axis(panel: Axes, result: Result) -> None:
    panel.set_ylim(fill_top(result), 0)
    panel.set_ylabel("Depth (m)")
    panel.locator_params(axis="y", nbins=6)


def from_zero(panel: Axes) -> None:
    """Start the stress axis at zero, unless the data go clearly below it."""
    low, high = panel.dataLim.intervalx
    if high > 1e-9 and low > -0.01 * high:
        panel.set_xlim(0, 1.06 * high)
    elif max(-low, high) <= 1e-9:
        panel.set_xlim(-1, 1)
    panel.xaxis.set_major_locator(MaxNLocator(5, steps=(1, 2, 2.5, 5, 10)))


def draw_column(panel: Axes, result: Result, column: str, *, means: bool = False, **style: Any) -> None:
    """A profile against depth. With `means` it is faint, under its means over each lift."""
    depth, values = result.profiles["depth_m"], result.profiles[column]
    if means:
        panel.plot(values, depth, color=style["color"], linewidth=0.7, alpha=0.35)
        depth, values = lift_means(result, column)
    panel.plot(values, depth, marker="o" if len(depth) == 1 else "", **style)


def draw_profile(
    panel: Axes,
    result: Result,
    comparison: Comparison,
    column: str,
    *,
    means: bool = False,
    label: str = "Simulation",
) -> None:
    """One simulated quantity, each formula that predicts it, and the overburden where it compares."""
    label += ", mean over each lift" * means
    draw_column(panel, result, column, means=means, color=INK, linewidth=2.2, label=label)
    if column in ("sigma_v_mean_kPa", "sigma_v_centre_kPa"):
        depth, stress = overburden_line(result)
        # Added as a bare artist, so that it runs off the panel and does not set its scale.
        panel.add_artist(Line2D(stress, depth, color=GREY, linewidth=0.9, label="Overburden", zorder=1.9))
    for number, entry in enumerate(comparison.shown.values()):
        if curve := entry.curves.get(column):
            style: dict[str, Any] = {"color": COLOURS[number % 6], "dashes": _DASHES[number % 5], "lw": 1.3}
            label = plain(entry.title, 60) + ("" if entry.k is None else f", K = {entry.k:.2f}")
            if entry.assumes:
                more = f", and {len(entry.assumes) - 2} more" * (len(entry.assumes) > 2)
                label += f" {OUTSIDE} assumes {', '.join(entry.assumes[:2])}{more}"
                style["lw"] = 0.9
            panel.plot(curve.predicted, curve.depth, "o" * (len(curve.depth) == 1), label=label, **style)
    from_zero(panel)
    title, axis = PANELS[column]
    panel.set_title(title.replace("width", mean_over(result.case)))
    panel.set_xlabel(axis)


def stresses_figure(result: Result, comparison: Comparison) -> Sheet:
    rows, means = 2 if result.case.drainage else 1, zigzags(result)
    sheet = Sheet()
    panels = sheet.subplots(rows, 3, sharey=True, squeeze=False)
    for panel, column in zip(panels.flat, PANELS, strict=False):
        draw_profile(panel, result, comparison, column, means=means)
    for panel in panels[:, 0]:
        depth_axis(panel, result)
    return sheet.finish(0.7 + 2.1 * rows)


def walls_figure(result: Result) -> Sheet:
    walls, means = walls_of(result), zigzags(result)
    sheet = Sheet()
    normal, shear, contact = sheet.subplots(1, 3, sharey=True, width_ratios=(3, 3, 2))
    for wall, (name, colour, width) in walls.items():
        style: dict[str, Any] = {"means": means, "color": colour, "linewidth": width}
        draw_column(normal, result, f"{wall}_normal_kPa", label=name, **style)
        if result.case.drainage:
            draw_column(normal, result, f"{wall}_normal_eff_kPa", ls=":", label=f"{name}, effective", **style)
        draw_column(shear, result, f"{wall}_shear_kPa", **style)
    normal.set(title="Normal traction", xlabel="σₙ (kPa)")
    shear.set(title="Shear traction", xlabel="τ (kPa), upward on the fill")
    from_zero(normal)
    from_zero(shear)
    _draw_contact(contact, result)
    depth_axis(normal, result)
    return sheet.finish(2.9)


def _draw_contact(panel: Axes, result: Result) -> None:
    """A bar for each wall, split in each row by the shares that are open, sliding and stuck."""
    profiles, walls = result.profiles, walls_of(result)
    depth = profiles["depth_m"]
    edges = np.concatenate([[0], (depth[1:] + depth[:-1]) / 2, [fill_top(result)]]).repeat(2)[1:-1]
    for place, wall in enumerate(walls):
        gap = profiles[f"{wall}_open"]
        sliding = np.minimum(profiles[f"{wall}_sliding"], 1 - gap)
        start = np.full(len(edges), place - 0.3)
        states = (("Sliding", sliding, ORANGE), ("Stuck", 1 - gap - sliding, "#c9ced3"), ("Open", gap, INK))
        for label, share, colour in states:
            end = start + 0.6 * share.repeat(2)
            panel.fill_betweenx(edges, start, end, color=colour, linewidth=0, label=label)
            start = end
    names = [name for name, *_ in walls.values()]
    panel.set_xticks(range(len(walls)), names if len(walls) < 4 else ["Hang.", "Foot.", *names[2:]])
    panel.set(title="Contact", xlim=(-0.55, len(walls) - 0.45))
    panel.grid(visible=False)
