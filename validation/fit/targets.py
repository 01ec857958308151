"""The two things that can be fitted, a formula and the simulation, behind one interface."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any, Protocol

import numpy as np

from ...analytical import FORMULAS, Formula
from ...cases import Case, InputError
from ...cases.effects import why_idle
from ...cases.measurements import Array
from ...sim import Result
from ..comparison.assumptions import departures
from ..comparison.formula_inputs import case_inputs
from ..comparison.prediction import FormulaLike, NotApplicable, as_formula
from .models import formula_cautions, formula_prediction, formula_values, simulate_for, simulated_values
from .parameters import PARAMETERS
from .points import Points

SIMULATION = "simulation"
# In order of preference, when the user names none.
_DEFAULTS = (
    "zheng",
    "gibson",
    "marston",
    "terzaghi",
    "li2005",
    "el-kamash",
    "ting-parallel",
    "ting-nonparallel",
    "dip-slice",
)


class Target(Protocol):
    name: str
    start: dict[str, float]  # the case's value of each parameter that it takes
    notes: list[str]

    def values(self, parameters: Mapping[str, float], points: Points) -> Array: ...


class FormulaTarget:
    def __init__(self, formula: Formula, case: Case, points: Points) -> None:
        self.name, self._formula, self._case = formula.name, formula, case
        try:
            prediction = formula_prediction(formula, case, points, {})
        except NotApplicable as reason:
            raise InputError(f"model: {formula.name} does not apply: {reason}") from None
        given: dict[str, Any] = case_inputs(case, formula, {}) | {"k": prediction.k, "eta": prediction.eta}
        self.start = {
            name: float(given[p.argument])
            for name, p in PARAMETERS.items()
            if p.argument and p.argument in formula.inputs and given.get(p.argument) is not None
        }
        self.notes = [
            f"{formula.name} is used outside its assumptions: {why}." for why in prediction.departures
        ]
        self.applies = not self.notes
        self.notes += formula_cautions(formula, points)

    def values(self, parameters: Mapping[str, float], points: Points) -> Array:
        arguments = {str(PARAMETERS[name].argument): value for name, value in parameters.items()}
        return formula_values(self._formula, self._case, points, arguments)


class SimulationTarget:
    """Runs the case again for each set of parameters, far enough in time for `points`."""

    name = SIMULATION

    def __init__(self, case: Case, points: Points) -> None:
        self._case, self._points = points.filled, points
        self.result = lru_cache(maxsize=2)(self._simulate)
        self.notes: list[str] = []
        self.start = {}
        walls = [case.contact(wall) for wall in case.wall_names]
        own = any(case.value(f"walls.{wall}.friction_angle") is not None for wall in case.wall_names)
        if not own and not any(wall.bonded for wall in walls):
            self.start["delta"] = walls[0].friction_angle
        if case.drainage and not why_idle(case, "fill.consolidation_coefficient"):
            own_cv = case.fill.hydraulic_conductivity or case.fill.consolidation_coefficient
            self.start["cv"] = (case.fill if own_cv else case.fills[0]).cv(case.drainage.water_unit_weight)
        if tables := [fill.curing for fill in case.fills if fill.curing]:
            self.start["rate_factor"] = tables[0].rate_factor
            if case.drainage and any(any(table.water_consumed or ()) for table in tables):
                self.start["water_factor"] = tables[0].water_factor

    def _simulate(self, *parameters: tuple[str, float]) -> Result:
        changes: dict[str, Any] = {}
        for name, value in parameters:
            key = str(PARAMETERS[name].key)
            if name.endswith("_factor") and self._case.pours:  # every pour's table, in proportion
                for number, fill in enumerate(self._case.fills, start=1):
                    if fill.curing:
                        share = getattr(fill.curing, name) / self.start[name] if self.start[name] else 1.0
                        changes[f"pours[{number}].{key}"] = share * value
            else:
                changes[key] = f"{value!r} m2/h" if name == "cv" else value
        return simulate_for(self._case.replace(changes), self._points)

    def values(self, parameters: Mapping[str, float], points: Points) -> Array:
        return simulated_values(self.result(*sorted(parameters.items())), points)


def make_target(model: FormulaLike, case: Case, points: Points) -> Target:
    if isinstance(model, str) and model.strip().lower() == SIMULATION:
        return SimulationTarget(case, points)
    try:
        formula = as_formula(model)
    except ValueError as error:
        raise InputError(f"model: {error}, or {SIMULATION}") from None
    return FormulaTarget(formula, case, points)


def applicable(case: Case, points: Points) -> dict[str, FormulaTarget]:
    """The registered formulas whose assumptions the case meets, and which give some of the points."""
    found = {}
    for name, formula in FORMULAS.items():
        try:
            if not departures(case, formula) and (target := FormulaTarget(formula, case, points)).applies:
                found[name] = target
        except InputError:
            continue
    return {name: target for name, target in found.items() if np.isfinite(target.values({}, points)).any()}


def usual_models(case: Case, points: Points, wanted: list[str]) -> list[str]:
    """The usual formulas for the case that take the wanted parameters: those that give most points first."""
    targets = applicable(case, points)
    able = [name for name in _DEFAULTS if name in targets and targets[name].start.keys() >= set(wanted)]
    return sorted(able, key=lambda name: -np.isfinite(targets[name].values({}, points)).sum())


def why_no_formula(case: Case) -> str:
    """What the case has that every usual formula leaves out, for the middle of a sentence."""
    broken = [{each.assumption for each in departures(case, FORMULAS[name])} for name in _DEFAULTS]
    shared = sorted(set.intersection(*broken))
    return f", since all assume {' and '.join(shared)}" if shared else ""
