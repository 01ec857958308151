"""The wedge formulas against the bounds, over the exposed faces of a study."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...exposure.formulas import NAMES
from ..bands import Axis
from ..results import Columns, Sweep
from ..statistics import numbers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WASTEFUL = 1.2  # times the strength that is sure to stand


def _beside_bounds(table: Columns) -> dict[str, tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Of each formula, its UCS and the two bounds: NaN in a case that has no such three."""
    low, high = (numbers(table, f"required_ucs_{end}_kPa") for end in ("at_least", "at_most"))
    found = {name: np.where(high > 0, numbers(table, f"{name}_ucs_kPa"), np.nan) for name in NAMES}
    return {name: (ucs, low, high) for name, ucs in found.items() if np.isfinite(ucs).any()}


def wedge_table(table: Columns) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
    rows = []
    for name, (ucs, low, high) in _beside_bounds(table).items():
        counts = np.isfinite(ucs), ucs < low, ucs > WASTEFUL * high
        ratios = np.nanquantile(2 * ucs / (low + high), [0, 0.5, 1])
        rows.append(
            (NAMES[name], *(f"{each.sum():,}" for each in counts), *(f"{each:.2f}" for each in ratios))
        )
    return ("wedge formula", "cases", "unsafe", "wasteful", "least ratio", "median", "greatest"), rows


def wedge_figure(sweep: Sweep, axes: Sequence[Axis]) -> "Figure | None":
    from matplotlib.figure import Figure

    from ...reports.style import BLUE, CREAM, GREEN, INK, ORANGE, PAGE_WIDTH, figure_style, shared_legend
    from .figures import label_axis, positions

    if not (found := _beside_bounds(sweep.table)) or not axes:
        return None
    with figure_style():
        figure = Figure(figsize=(PAGE_WIDTH, 3.0))
        panels = figure.subplots(1, len(axes), sharey=True, squeeze=False)[0]
        for panel, axis in zip(panels, axes, strict=True):
            for (name, (ucs, low, high)), colour, marker in zip(
                found.items(), (BLUE, ORANGE, GREEN), "o^s", strict=False
            ):
                ratios = 2 * ucs / (low + high)
                panel.scatter(
                    positions(sweep, axis),
                    ratios,
                    s=16,
                    c="none",
                    marker=marker,
                    edgecolors=colour,
                    label=NAMES[name],
                )
            widest = np.nanmax((high - low)[high > 0] / (high + low)[high > 0])
            panel.axhspan(1 - widest, 1 + widest, color=CREAM, zorder=0)
            panel.axhline(1, color=INK, linewidth=0.7)
            label_axis(panel, sweep, axis)
        panels[0].set(ylabel="Formula over the bounds", ylim=(0, None))
        shared_legend(figure)
    return figure
