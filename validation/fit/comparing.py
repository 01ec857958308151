"""Measurements beside the simulation and every formula, before and after fitting."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...cases import Case, InputWarning
from ...cases.measurements import Array, Measurements
from ...sim import NoEquilibrium
from ..comparison.prediction import FormulaLike
from ..pacing import Progress
from .calibration import NothingToFit, calibrate_at
from .estimates import Calibration, rms
from .models import gaps
from .parameters import choose
from .points import Points, thinned
from .search import Noise, TooFew
from .targets import SIMULATION, SimulationTarget, Target, applicable


@dataclass(frozen=True, eq=False)
class Fit:
    """Measurements beside every model. `values` holds each one's stresses with the case's own parameters."""

    case: Case
    measured: Measurements
    points: Points
    targets: Mapping[str, Target]
    values: Mapping[str, Array]
    calibrations: Sequence[Calibration]
    notes: Sequence[str]
    failure: str | None  # why there is no simulation

    def agreement(self) -> dict[str, dict[str, Any]]:
        """Each model before any fitting, the closest first. Errors are defined as in a run's comparison."""
        found = {}
        for name, values in self.values.items():
            given = np.isfinite(values)
            data, difference = self.measured.value[given], (values - self.measured.value)[given]
            if np.any(data):
                found[name] = {
                    "points": int(given.sum()),
                    "rms_kPa": rms(difference),
                    "error": rms(difference) / rms(data),
                    "bias": float(difference.sum() / np.abs(data).sum()),
                }
        return dict(sorted(found.items(), key=lambda entry: round(entry[1]["error"], 9)))


def compare_and_fit(
    case: Case,
    measured: Measurements,
    located: tuple[Points, list[str]],
    models: Sequence[FormulaLike],
    fit: str | Iterable[str],
    confidence: float,
    noise: Noise,
    progress: Progress,
) -> Fit:
    """With no model or parameter named, having nothing to fit is a note and not a fault."""
    (kept, thinning), wanted = thinned(located[0]), choose(fit)
    measured, points, notes = measured.among(kept), located[0].among(kept), [*located[1], *thinning]
    chosen: list[FormulaLike | None] = list(dict.fromkeys(models)) or [None]
    calibrations = []
    for done, model in enumerate(chosen):
        progress(done, len(chosen) + 1, "fitting")
        try:
            calibrations.append(calibrate_at(case, measured, points, model, wanted, confidence, noise))
        except (NothingToFit, TooFew) as reason:
            if models or wanted:
                raise
            notes.append(f"Nothing is fitted: {str(reason).removeprefix('model: ')}.")
    progress(len(chosen), len(chosen) + 1, "simulating")
    simulation, failure = SimulationTarget(case, points), None
    targets: dict[str, Target] = {SIMULATION: simulation, **applicable(case, points)}
    targets |= {each.model: each.target for each in calibrations if each.model not in targets}
    try:
        notes += simulation.result().warnings
    except NoEquilibrium as error:
        failure = str(error)
        del targets[SIMULATION]
    values = {name: target.values({}, points) for name, target in targets.items()}
    if SIMULATION in values and np.isnan(values[SIMULATION]).any():
        notes.append(gaps("The simulation", points, np.isfinite(values[SIMULATION])))
    return Fit(case, measured, points, targets, values, calibrations, notes, failure)


def doubt_units(case: Case, measured: Measurements) -> None:
    most = case.fill.weight * case.stope.height + case.filling.surcharge
    peak = np.abs(measured.value).max()
    if peak < most / 300 or (peak > 10 * most and not case.closure):
        warnings.warn(
            f"{measured.source}: its largest value is {peak:.4g} kPa, and the overburden at the floor is "
            f"{most:.4g} kPa; check the units in its header",
            InputWarning,
            stacklevel=3,
        )
