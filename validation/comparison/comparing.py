"""Each formula beside the simulated quantity that it predicts."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytical import FORMULAS, Formula
from ...cases.reading.display import Rows, brief_html, brief_text
from .assumptions import BESIDE_THE_POINT, END_WALLS, NO_DRIVE, comparison_notes
from .barricade import FLUID_HEAD, BarricadeLoad, as_a_fluid
from .curves import PROFILE_COLUMNS, Curve, profile_columns
from .entries import COMMON_K, Bench, FormulaComparison, percent
from .prediction import FormulaLike, NotApplicable, as_formula, check_choices, unmet

if TYPE_CHECKING:
    from ...sim import Result

__all__ = [
    "CSV_COLUMNS",
    "PROFILE_COLUMNS",
    "TABLE_COLUMNS",
    "Comparison",
    "Curve",
    "FormulaComparison",
    "compare",
    "profile_columns",
]

CSV_COLUMNS = ("formula", "quantity", "depth_m", "predicted_kPa", "simulated_kPa", "difference_kPa")
TABLE_COLUMNS = (*CSV_COLUMNS, "outside_assumptions")
# With fewer formulas than this the closest of the others make up the number, unless their error is greater.
_ENOUGH, _FAR_OFF = 3, 0.25
_MOST_PRINTED = 8


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The formulas that apply to a run, by name, and the reason why each of the others does not.

    `outside_assumptions` holds those of the others that are shown anyway, the closest first. `barricade`
    has the formulas' pressures on a barricade, the closest to the simulated peak first.
    """

    formulas: Mapping[str, FormulaComparison]
    not_applicable: Mapping[str, str]
    outside_assumptions: Mapping[str, FormulaComparison] = field(default_factory=dict)
    common_k: float | None = None
    common_k_name: str | None = None
    notes: tuple[str, ...] = ()
    barricade: Mapping[str, BarricadeLoad] = field(default_factory=dict)

    @property
    def shown(self) -> dict[str, FormulaComparison]:
        """Every formula that was evaluated, within its assumptions or not."""
        return {**self.formulas, **self.outside_assumptions}

    @property
    def left_out(self) -> dict[str, str]:
        """Why each of the other formulas is not shown."""
        return {
            name: why for name, why in self.not_applicable.items() if name not in self.outside_assumptions
        }

    def summary(self) -> dict[str, Any]:
        """The errors, as plain data for JSON."""
        loads = {
            name: {
                "pressure_kPa": load.pressure,
                "error": load.error,
                "outside_assumptions": load.outside_assumptions,
            }
            for name, load in self.barricade.items()
        }
        return {
            **({"barricade_formulas": loads} if loads else {}),
            "formulas": {name: _summary(entry) for name, entry in self.formulas.items()},
            "outside_assumptions": {
                name: _summary(entry) | {"notes": list(entry.notes), "breaks": list(entry.breaks)}
                for name, entry in self.outside_assumptions.items()
            },
            "not_applicable": dict(self.not_applicable),
            "common_k": self.common_k,
            "common_k_name": self.common_k_name,
            "comparison_notes": list(self.notes),
        }

    def rows(self) -> Iterator[tuple[str, str, float, float, float, float]]:
        """A tidy table of the formulas that apply, with the columns `CSV_COLUMNS`."""
        for entry in self.formulas.values():
            yield from _rows(entry)

    def table_rows(self) -> Iterator[tuple[str, str, float, float, float, float, str]]:
        """The same of every formula shown, with the columns `TABLE_COLUMNS`."""
        for entry in self.shown.values():
            broken = "; ".join(entry.assumes)
            yield from ((*row, broken) for row in _rows(entry))

    def _brief(self) -> tuple[str, Rows]:
        ranked = sorted(self.formulas.values(), key=lambda entry: (entry.error is None, entry.error))
        rows = [(entry.name, _line(entry)) for entry in ranked[:_MOST_PRINTED]]
        if rest := ranked[_MOST_PRINTED:]:
            rows.append(("further off", ", ".join(entry.name for entry in rest)))
        rows += [(name, _line(entry)) for name, entry in self.outside_assumptions.items()]
        if self.left_out:
            rows.append(("not applicable", ", ".join(self.left_out)))
        title = "Formulas beside a run: error with their own K"
        title += "" if self.common_k is None else f" (and with K = {self.common_k:.3g})"
        return title, rows + [("note", note) for note in self.notes]

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())


def _line(entry: FormulaComparison) -> str:
    line = f"{percent(entry.error)} ({percent(entry.error_at_common_k)}) in {entry.quantity}"
    return line + (f"; outside its assumptions: {', '.join(entry.assumes)}" if entry.assumes else "")


def _rows(entry: FormulaComparison) -> Iterator[tuple[str, str, float, float, float, float]]:
    for quantity, curve in entry.curves.items():
        for depth, predicted, simulated in np.c_[curve.depth, curve.predicted, curve.simulated].tolist():
            yield entry.name, quantity, depth, predicted, simulated, predicted - simulated


def _summary(entry: FormulaComparison) -> dict[str, Any]:
    return {
        "quantity": entry.quantity,
        **_errors(entry),
        "error_at_common_k": entry.error_at_common_k,
        "k": entry.k,
        "k_name": entry.k_name,
        "eta": entry.eta,
        "notes": [*entry.departures, *entry.notes],
        "others": {quantity: _errors(curve) for quantity, curve in entry.others.items()},
    }


def _errors(curve: Curve) -> dict[str, float | None]:
    return {"error": curve.error, "bias": curve.bias, "max_difference_kPa": curve.max_difference}


def compare(
    result: "Result",
    formulas: FormulaLike | Iterable[FormulaLike] | None = None,
    *,
    k: str | float | None = None,
    eta: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    strict: bool = True,
) -> Comparison:
    """Compare a run, at the end of filling, with formulas: by default every registered one.

    A formula is a registered name, a `Formula` or a plain function. `k`, `eta` and `parameters` go to each
    formula that takes them. One whose assumptions the case breaks is in `outside_assumptions` if it was
    asked for by name, or if few apply and it is among the closest. With strict=False every formula that can
    be evaluated is in `formulas`.
    """
    parameters = dict(parameters or {})
    chosen = _chosen(formulas, parameters)
    check_choices(k, eta, parameters)
    if not result.converged:
        return Comparison({}, {formula.name: "the run did not reach equilibrium" for formula in chosen})

    bench = Bench(result, parameters.pop("k", k), eta, parameters)
    applied, not_applicable, near = {}, {}, []
    for formula in chosen:
        found = unmet(result.case, formula, parameters, beside_run=True)
        if blocking := [departure for departure in found if strict or departure.fatal]:
            not_applicable[formula.name] = "; ".join(departure.reason for departure in blocking)
            if not any(departure.fatal for departure in blocking):
                near.append((formula, [departure.assumption for departure in found]))
            continue
        try:
            applied[formula.name] = bench.entry(formula)
        except NotApplicable as reason:
            not_applicable[formula.name] = str(reason)

    others, more = {}, len(applied) < _ENOUGH or result.case.barricade
    for formula, broken in near:
        wanted = formulas is not None or broken == [END_WALLS]
        if wanted or (more and BESIDE_THE_POINT.isdisjoint(broken)):
            with suppress(NotApplicable):
                others[formula.name] = bench.entry(formula), wanted

    outside: dict[str, FormulaComparison] = {}
    for entry, wanted in sorted(others.values(), key=lambda each: _off(each[0].error)):
        shown = [*applied.values(), *outside.values()]
        close = len(shown) < _ENOUGH and (not shown or _off(entry.error) <= _FAR_OFF)
        if wanted or (close and not any(_twins(entry, other) for other in shown)):
            outside[entry.name] = entry
    loads = _on_barricade(result, [*applied.values(), *(entry for entry, _ in others.values())])
    notes = tuple(comparison_notes(result.case))
    return Comparison(applied, not_applicable, outside, bench.common_k, COMMON_K, notes, loads)


def _off(error: float | None) -> float:
    """Rounded, so that formulas which are one equation keep their order."""
    return math.inf if error is None else round(abs(error), 9)


def _on_barricade(result: "Result", entries: Iterable[FormulaComparison]) -> dict[str, BarricadeLoad]:
    if result.case.barricade is None:
        return {}
    peak = float(result.history["barricade_pressure_kPa"].max())
    loads = {FLUID_HEAD: BarricadeLoad.beside(peak, as_a_fluid(result.case))}
    for entry in entries:
        outside = bool(set(entry.assumes) - {NO_DRIVE})
        for way, pressure in entry.barricade.items():
            loads[f"{entry.name}-{way}".rstrip("-")] = BarricadeLoad.beside(peak, pressure, outside)
    return dict(sorted(loads.items(), key=lambda each: _off(each[1].error)))


def _twins(first: FormulaComparison, second: FormulaComparison) -> bool:
    """Whether two formulas are one equation in this case, whatever their default Ks."""
    one, other = first.error_at_common_k, second.error_at_common_k
    return one is not None and other is not None and abs(one - other) < 1e-9


def _chosen(formulas: FormulaLike | Iterable[FormulaLike] | None, inputs: Iterable[str]) -> list[Formula]:
    if formulas is None:
        formulas = FORMULAS.values()
    elif isinstance(formulas, str) or not isinstance(formulas, Iterable):
        formulas = [formulas]
    chosen = [as_formula(formula) for formula in formulas]
    names = [formula.name for formula in chosen]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f'two formulas are named "{repeated[0]}"')
    if unused := [name for name in inputs if not any(name in formula.inputs for formula in chosen)]:
        raise ValueError(f"none of the formulas takes {unused[0]}")
    return chosen
