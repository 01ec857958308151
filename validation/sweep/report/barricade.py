"""The answer to a study's `barricade_limit`: how fast the stope may be filled, in words and in a figure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ....cases.reading.errors import counted
from ...rounding import rounded
from ..bands import key_label
from ..barricade import TIME, quickest
from ..measures import PEAK
from ..results import Columns
from ..statistics import Mask, numbers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LINES = 8


@dataclass(frozen=True, eq=False)
class Answer:
    table: Columns
    units: Mapping[str, str | None]
    limit: float

    @property
    def keys(self) -> list[str]:
        """Those that take more than one value."""
        given = (key for key in self.units if key in self.table and key != "title")
        return [key for key in given if len(set(map(str, self.table[key]))) > 1]

    @property
    def timed(self) -> bool:
        """Whether some cases fill sooner than others."""
        hours = numbers(self.table, TIME)
        return len(np.unique(hours[np.isfinite(hours)])) > 1

    def sentence(self) -> str:
        peaks, row = numbers(self.table, PEAK), quickest(self.table, self.limit)
        if row is None:
            least = f"; the least is {rounded(np.nanmin(peaks))} kPa" if np.isfinite(peaks).any() else ""
            return f"No case keeps the barricade within {self.limit:g} kPa{least}."
        values = ", ".join(f"{key} = {self._value(key, row)}" for key in self.keys)
        hours = numbers(self.table, TIME)[row]
        outcome = f"a peak of {rounded(peaks[row])} kPa"
        if self.timed and np.isfinite(hours):
            outcome = f"full in {rounded(hours, 3)} h, with {outcome}"
        return (
            f"The barricade stays within {self.limit:g} kPa in {(peaks <= self.limit).sum():,} of "
            f"{counted(len(peaks), 'case')}. The {'quickest' if self.timed else 'lightest'} is case "
            f"{row + 1}{f' ({values})' if values else ''}: {outcome}."
        )

    def choices(self) -> tuple[list[str], list[list[str]]]:
        """For each line of the figure, its quickest case within the limit."""
        lines = self._lines()
        if len(lines) < 2 or not self.timed:
            return [], []
        along, between = self.keys
        rows = []
        for label, cases in lines.items():
            row = quickest(self.table, self.limit, cases)
            if row is None:
                rows.append([label, "none of those tried", "-", "-"])
            else:
                times, peaks = self.table[TIME], self.table[PEAK]
                rows.append([label, self._value(along, row), rounded(times[row], 3), rounded(peaks[row])])
        return [between, f"Quickest {along} within the limit", "Full in (h)", "Peak (kPa)"], rows

    def figure(self) -> "Figure | None":
        from matplotlib import colormaps
        from matplotlib.figure import Figure

        from ...reports.style import (
            BLUE,
            INK,
            PAGE_WIDTH,
            RED,
            figure_style,
            letter_panels,
            plain,
            shared_legend,
        )

        lines, peaks = self._lines(), numbers(self.table, PEAK)
        shown = [key for key in self.keys if self.table[key].dtype != object][: 1 if lines else 3]
        columns = {key: key_label(key, self.units[key]) for key in shown}
        if self.timed:
            columns[TIME] = "Time to fill the stope (h)"
        if not columns or not np.isfinite(peaks).any():
            return None
        best = quickest(self.table, self.limit)
        colours = colormaps["viridis"](np.linspace(0, 0.85, len(lines))) if len(lines) > 1 else [BLUE]
        with figure_style():
            figure = Figure(figsize=(PAGE_WIDTH, 3.9))
            panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
            top = 1.08 * max(self.limit, np.nanmax(peaks))
            for panel, (name, label) in zip(panels, columns.items(), strict=True):
                x = self.table[name]
                for (value, cases), colour in zip(lines.items(), colours, strict=False):
                    rows = np.flatnonzero(cases)[np.argsort(x[cases])]
                    legend = plain(f"{self.keys[-1]} = {value}", 40) if value else None
                    panel.plot(x[rows], peaks[rows], "o-", color=colour, markersize=3, label=legend)
                if not lines:
                    panel.plot(x, peaks, "o", color=BLUE, markersize=3)
                panel.axhspan(self.limit, top, color=RED, alpha=0.07, linewidth=0)
                panel.axhline(self.limit, color=RED, linestyle="--", label=f"Limit, {self.limit:g} kPa")
                if best is not None and TIME in columns:
                    ring = {"markersize": 10, "markerfacecolor": "none", "color": INK}
                    panel.plot(x[best], peaks[best], "o", label="Quickest within the limit", **ring)
                panel.set_xlabel(plain(label, 40), size=9 if len(columns) < 3 else 7.5)
                panel.set_ylim(0, top)
            panels[0].set_ylabel("Peak pressure on the barricade (kPa)")
            if len(panels) > 1:
                letter_panels(panels)
            shared_legend(figure)
        return figure

    def _lines(self) -> dict[str, Mask]:
        """The cases at each value of the second key, if the study is a grid of one key, or of two."""
        keys = self.keys
        if not 0 < len(keys) <= 2 or self.table[keys[0]].dtype == object:
            return {}
        rows = range(len(self.table["case"]))
        labels = np.array([self._value(keys[1], row) if len(keys) == 2 else "" for row in rows])
        distinct = list(dict.fromkeys(labels.tolist()))
        few = len(distinct) <= min(_MOST_LINES, len(rows) / 2)
        return {label: labels == label for label in distinct} if few else {}

    def _value(self, key: str, row: int) -> str:
        value = self.table[key][row]
        return (
            value
            if isinstance(value, str)
            else f"{value:g} {self.units[key] or ''}".strip().replace(" degree", "°")
        )
