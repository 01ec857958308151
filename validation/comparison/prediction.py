"""Evaluate one formula, registered or a user's own, for a case."""

import difflib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...analytical import FORMULAS, Formula, RangeError, Stresses, li2008, wall_stress_ratio
from ...analytical.coefficients import K_NAMES, earth_pressure_coefficient
from ...analytical.ranges import RANGES, Array, check, collect_warnings
from ...cases import Case
from ...cases.loading import as_case
from ...cases.reading.display import Rows, brief_html, brief_text
from ...cases.reading.text import PathLike
from .assumptions import NO_CURVATURE, Departure, departures, readings
from .formula_inputs import case_inputs

FormulaLike = str | Formula | Callable[..., Any]
DEFAULT_POINTS = 21
_CASE_KEYS = {"length": "stope.length", "dip": "parallel walls", "diameter": "a circular stope"}


class NotApplicable(ValueError):
    """The formula does not describe this case. The message says why."""


@dataclass(frozen=True, eq=False, repr=False)
class Prediction:
    """A formula's stresses for a case, in kPa at each depth."""

    formula: Formula
    depth: Array
    stresses: Mapping[str, Array]  # "sigma_v", "sigma_h", then the formula's extras
    k: float | None  # None for a formula that takes no K
    k_name: str | None  # None when K was given as a number
    eta: float | None
    notes: tuple[str, ...]  # how the case was read, and the limits that the formula applied
    departures: tuple[str, ...]  # assumptions that the case breaks; empty unless strict=False

    def _brief(self) -> tuple[str, Rows]:
        title = f"Prediction of {self.formula.title}"
        if not self.depth.size:
            return f"{title} at no depth", []
        deepest = np.unravel_index(self.depth.argmax(), self.depth.shape)
        title += f" at {self.depth[deepest]:g} m"
        title += f", the deepest of {self.depth.size} depths" if self.depth.size > 1 else ""
        rows = [(name, f"{values[deepest]:.1f} kPa") for name, values in self.stresses.items()]
        if self.k is not None:
            rows.append(("k", f"{self.k:.3g}" + (f" ({self.k_name})" if self.k_name else "")))
        if self.eta is not None:
            rows.append(("eta", f"{self.eta:.3g}"))
        return title, rows + [("note", note) for note in (*self.departures, *self.notes)]

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())


def as_formula(formula: FormulaLike) -> Formula:
    """The registered formula of this name, or a plain function as a formula with no conditions."""
    if isinstance(formula, Formula):
        return formula
    if not isinstance(formula, str):
        return Formula(getattr(formula, "__name__", type(formula).__name__), formula)
    name = re.sub(r"[\s_-]+", "-", re.sub("['’]s$", "", formula.strip().lower()))
    if name not in FORMULAS:
        close = difflib.get_close_matches(name, FORMULAS, n=1)
        hint = f'did you mean "{close[0]}"? ' if close else ""
        raise ValueError(f'unknown formula "{formula}": {hint}choose from {", ".join(FORMULAS)}')
    return FORMULAS[name]


def check_choices(k: str | float | None, eta: float | None, parameters: Mapping[str, Any]) -> None:
    """Refuse a choice that is wrong whatever the formula and the case."""
    if isinstance(k, str) and k not in K_NAMES:
        raise RangeError(f"k must be a number or one of {', '.join(K_NAMES)}, not {k!r}")
    for name, value in (("k", k), ("eta", eta), *parameters.items()):
        if name in RANGES and value is not None and not (name == "k" and isinstance(value, str)):
            check(name, value)


def predict(
    formula: FormulaLike,
    case: Case | PathLike,
    depth: ArrayLike | None = None,
    *,
    k: str | float | None = None,
    eta: float | None = None,
    parameters: Mapping[str, Any] | None = None,
    strict: bool = True,
) -> Prediction:
    """Evaluate a formula at `depth` (default: 21 levels from the surface to the floor).

    `case` is a case, its file or a shipped name. `k` and `eta` default to the formula's own choice, and are
    ignored by a formula that takes none.
    `parameters` sets any other argument of its function, in place of the case's value: `height` gives the
    stresses part-way through filling. Raises NotApplicable if the case breaks one of the formula's
    assumptions; with strict=False only if the formula cannot be evaluated at all.
    """
    return evaluate(as_formula(formula), as_case(case), depth, k, eta, parameters or {}, strict=strict)


def unmet(case: Case, formula: Formula, parameters: Mapping[str, Any], beside_run: bool) -> list[Departure]:
    """The case's departures from the formula, and any input that only the caller can give."""
    found = departures(case, formula, beside_run=beside_run)
    if formula.function is li2008 and "curvature" not in parameters:
        reason = "it needs the input curvature, which no case holds (at 0 it is Marston's formula)"
        found.append(Departure(NO_CURVATURE, reason))
    return found


def evaluate(
    formula: Formula,
    case: Case,
    depth: ArrayLike | None,
    k: str | float | None,
    eta: float | None,
    parameters: Mapping[str, Any],
    *,
    strict: bool,
    beside_run: bool = False,
) -> Prediction:
    """As `predict`. With `beside_run` the stope is the one that the case's simulation models."""
    parameters = dict(parameters)
    if unknown := sorted(parameters.keys() - (formula.inputs.keys() - {"depth"})):
        known = ", ".join(name for name in formula.inputs if name != "depth")
        raise ValueError(f"{formula.name} takes no {unknown[0]}; it takes {known}")
    k, eta = parameters.pop("k", k), parameters.pop("eta", eta)
    check_choices(k, eta, parameters)

    found = unmet(case, formula, parameters, beside_run)
    if blocking := [departure.reason for departure in found if strict or departure.fatal]:
        raise NotApplicable("; ".join(blocking))

    inputs = case_inputs(case, formula, parameters, beside_run=beside_run)
    if formula.function is li2008:
        inputs.setdefault("curvature", 0.0)
    depths = _depths(depth, inputs["height"])
    k = formula.k if k is None else k
    with collect_warnings() as messages:
        try:
            inputs |= _coefficients(formula, inputs, k, eta)
            stresses = _call(formula, inputs | {"depth": depths})
        except RangeError as error:
            raise NotApplicable(str(error)) from error
    if any(np.any(stresses[name] < 0) for name in ("sigma_v", "sigma_h") if name in stresses):
        messages.append("it gives a negative stress, which fill cannot carry")
    return Prediction(
        formula,
        depths,
        stresses,
        k=inputs.get("k"),
        k_name=k if isinstance(k, str) and "k" in inputs else None,
        eta=inputs.get("eta"),
        notes=tuple(dict.fromkeys(readings(case, formula) + messages)),
        departures=tuple(departure.reason for departure in found),
    )


def _depths(depth: ArrayLike | None, height: float) -> Array:
    if depth is None:
        return np.linspace(0.0, height, DEFAULT_POINTS)
    depths = np.atleast_1d(check("depth", depth))
    if np.any(depths > height * (1 + 1e-9)):
        raise RangeError(f"depth must be at most the height of the fill, {height:g} m, not {depths.max():g}")
    return depths


def _coefficients(
    formula: Formula, inputs: Mapping[str, Any], k: str | float | None, eta: float | None
) -> dict[str, Any]:
    """K and η as numbers, so that any function can take them and the result can state them."""
    dip = inputs.get("dip", (inputs["hangingwall_dip"] + inputs["footwall_dip"]) / 2)
    delta = min(inputs["wall_friction_angle"], inputs["friction_angle"])
    chosen: dict[str, Any] = {}
    if k is not None and "k" in formula.inputs:
        number = earth_pressure_coefficient(
            k,
            friction_angle=inputs["friction_angle"],
            wall_friction_angle=delta,
            dip=dip,
            poisson_ratio=inputs["poisson_ratio"],
        )
        chosen["k"] = float(check("k", number))
        chosen["state"] = inputs.get("state", k if k in ("active", "passive") else "rest")
    if "eta" in formula.inputs:
        if eta is None and isinstance(formula.inputs["eta"].default, int | float):
            eta = formula.inputs["eta"].default
        if eta is None:
            eta = float(
                wall_stress_ratio(dip=dip, hangingwall_friction_angle=delta, footwall_friction_angle=delta)
            )
        chosen["eta"] = float(eta)
    return chosen


def _call(formula: Formula, inputs: Mapping[str, Any]) -> dict[str, Array]:
    wanted = formula.inputs
    for name, parameter in wanted.items():
        if name not in inputs and parameter.default is parameter.empty:
            raise NotApplicable(f"it needs {_CASE_KEYS.get(name, name)}, which the case does not give")
    depth = inputs["depth"]
    output = formula.function(
        **{name: inputs[name] for name in wanted if name in inputs} | {"depth": depth.copy()}
    )
    if isinstance(output, Stresses):
        named = {"sigma_v": output.sigma_v, "sigma_h": output.sigma_h, **output.extra}
    else:
        named = {"sigma_v": output}
    stresses = {}
    for name, values in named.items():
        try:
            stresses[name] = np.broadcast_to(np.asarray(values, float), depth.shape).copy()
        except (TypeError, ValueError):
            raise ValueError(f"{formula.name} must give one {name} for each depth") from None
        if not np.all(np.isfinite(stresses[name])):
            where = depth[~np.isfinite(stresses[name])].min()
            raise NotApplicable(f"its {name} is not a finite number at a depth of {where:g} m")
    if formula.predicts == "pore-pressure" and "pore_pressure" not in stresses:
        raise ValueError(f'{formula.name} must return Stresses with an extra named "pore_pressure"')
    return stresses
