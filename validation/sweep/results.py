"""The table of a finished study: a row for each case."""

import json
import math
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...cases.reading.display import Rows, brief_html, brief_text
from ...cases.reading.errors import counted
from ..rounding import percent, rounded
from .scoring import Variant

Columns = Mapping[str, NDArray[Any]]
Part = Mapping[str, Any]
_SHOWN = {"base_vertical_stress_kPa": "floor stress", "peak_barricade_pressure_kPa": "peak on the barricade"}
_SHOWN["required_ucs_at_most_kPa"] = "UCS that is sure to stand"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """A finished study.

    `table` holds the columns of results.csv. A column of numbers has NaN for a blank, and 1 and 0 for true
    and false. `benchmark` has an entry for each formula, choice of K and kind of wall, as in summary.json.
    """

    table: Columns
    benchmark: Sequence[Mapping[str, Any]]
    folder: Path
    simulated: int  # the cases that this run simulated; the others were reused or invalid
    failed: int
    variants: Sequence[Variant]
    title: str = ""

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())

    def _brief(self) -> tuple[str, Rows]:
        cases, names = len(self.table["case"]), list(self.table)
        rows = [
            (
                "cases",
                f"{cases:,}: {cases - self.failed:,} in equilibrium, {self.simulated:,} newly simulated",
            ),
            ("varied", ", ".join(names[1 : names.index("status")])),
        ]
        for name, label in _SHOWN.items():
            if name in self.table and np.isfinite(column := self.table[name]).any():
                rows.append((label, f"{rounded(np.nanmin(column))} to {rounded(np.nanmax(column))} kPa"))
        if best := min(self.benchmark, key=lambda entry: (-entry["cases"], entry["error"]), default=None):
            name = best["formula"] + (f" with K {best['k']}" if best["k"] else "")
            error = f"median error {percent(best['error'])} in {counted(best['cases'], 'case')}"
            rows.append(("closest formula", f"{name}: {error} with {best['walls']} walls"))
        rows.append(("table", f"{len(names)} columns, also in {self.folder / 'results.csv'}"))
        return f"Sweep: {self.title}" if self.title else "Sweep", rows


class TableBuilder:
    """Gathers rows whose columns are not known beforehand, at eight bytes a number.

    A row comes in parts, and a new column joins the end of its own part.
    """

    def __init__(self) -> None:
        self._parts: list[dict[str, Any]] = []
        self._kinds: dict[str, type] = {}
        self._rows = 0

    def add(self, *parts: Part) -> None:
        self._parts += [{} for _ in parts[len(self._parts) :]]
        for columns, part in zip(self._parts, parts, strict=False):
            for name, value in part.items():
                if value is not None:
                    self._put(columns, name, value)
        self._rows += 1
        for columns in self._parts:
            for column in columns.values():
                if len(column) < self._rows:
                    column.append(math.nan if isinstance(column, array) else "")

    def _put(self, columns: dict[str, Any], name: str, value: Any) -> None:
        number = isinstance(value, int | float)
        if name not in columns:
            columns[name] = array("d", [math.nan]) * self._rows if number else [""] * self._rows
            self._kinds[name] = type(value)
        if isinstance(columns[name], array) and not number:
            columns[name] = ["" if math.isnan(earlier) else f"{earlier:.15g}" for earlier in columns[name]]
        if isinstance(columns[name], array):
            self._kinds[name] = self._kinds[name] if isinstance(value, int) else float
            columns[name].append(value)
        else:
            columns[name].append(value if isinstance(value, str) else json.dumps(value, default=str))

    def columns(self) -> dict[str, NDArray[Any]]:
        return {
            name: np.frombuffer(column) if isinstance(column, array) else np.array(column, object)
            for columns in self._parts
            for name, column in columns.items()
        }

    def rows(self) -> Iterator[list[Any]]:
        """Each row, with whole numbers and booleans as they came."""
        columns = [(self._kinds[name], column) for part in self._parts for name, column in part.items()]
        for row in range(self._rows):
            values = ((kind, column[row]) for kind, column in columns)
            yield [
                kind(v) if kind in (int, bool) and isinstance(v, float) and v == v else v
                for kind, v in values
            ]
