"""Parameters of a formula, or of the simulation, fitted to measurements."""

import os
from collections.abc import Iterable
from dataclasses import replace

from ...cases import Case, InputError
from ...cases.loading import as_case
from ...cases.measurements import Measurements, load_measurements
from ...cases.reading.sheet_files import Source
from ..comparison.prediction import FormulaLike, NotApplicable
from .estimates import Calibration
from .gauges import Elevations
from .parameters import PARAMETERS, Parameter, choose
from .points import Points, locate
from .search import Noise, Search
from .targets import SIMULATION, Target, make_target, usual_models, why_no_formula


class NothingToFit(InputError):
    """No model was named, and no formula has a parameter that these measurements can tell."""


def calibrate(
    case: Case | str | os.PathLike[str],
    measurements: Measurements | Source,
    model: FormulaLike | None = None,
    fit: str | Iterable[str] = (),
    *,
    elevation: Elevations = None,
    confidence: float = 0.95,
    noise: Noise = "constant",
) -> Calibration:
    """Fit any of "k", "delta", "eta", "cv", "rate_factor" and "water_factor" by least squares.

    By default it fits what the measurements can tell. `model` is a formula's name, a function of your own,
    or "simulation"; by default, the usual formula for the case. `elevation` is that of the instruments of a
    history: one length, one for each in turn, or lengths by name. `noise` says whether the scatter is of one
    size throughout, or grows with the stress.
    """
    case = as_case(case)
    measured = as_measurements(measurements, case)
    check_options(confidence, noise)
    points, notes = locate(case, measured, elevation)
    found = calibrate_at(case, measured, points, model, choose(fit), confidence, noise)
    return replace(found, notes=(*found.notes, *notes))


def as_measurements(measurements: Measurements | Source, case: Case) -> Measurements:
    return (
        measurements if isinstance(measurements, Measurements) else load_measurements(measurements, case=case)
    )


def check_options(confidence: float, noise: str) -> None:
    if not 0.5 <= confidence <= 0.9999:
        raise InputError(f"confidence: must be from 0.5 to 0.9999, as in 0.95, not {confidence:g}")
    if noise not in ("constant", "proportional"):
        raise InputError(f'noise: must be "constant" or "proportional", not "{noise}"')


def calibrate_at(
    case: Case,
    measured: Measurements,
    points: Points,
    model: FormulaLike | None,
    wanted: list[Parameter],
    confidence: float,
    noise: Noise,
) -> Calibration:
    _check_wanted(case, wanted)
    if model is None and any(parameter.argument is None for parameter in wanted):
        model = SIMULATION
    models = [model] if model else usual_models(case, points, [parameter.name for parameter in wanted])
    if not models:
        taking = f" and takes {' and '.join(p.name for p in wanted)}" if wanted else ""
        raise NothingToFit(
            "model: no usual formula describes this case and its "
            f"measurements{taking}{why_no_formula(case)}; name one with --model, or {SIMULATION}"
        )
    for each in models:
        target = make_target(each, case, points)
        _check_takes(target, wanted)
        try:
            search = Search(case, measured, points, target, noise)
            if chosen := wanted or _telling(search, target) or (choose(target.start)[:1] if model else []):
                return search.run(chosen, confidence)
        except NotApplicable as reason:
            raise InputError(
                f"model: {target.name} fails within the range that the fit searches: {reason}"
            ) from None
    raise NothingToFit(
        f"model: these measurements depend on no parameter of {' or '.join(map(str, models))}; "
        f"name another formula with --model, or {SIMULATION}"
    )


def _check_wanted(case: Case, wanted: list[Parameter]) -> None:
    names = {parameter.name for parameter in wanted}
    for name in sorted(names & {"cv", "water_factor"}) if not case.drainage else ():
        raise InputError(f"fit: {name} belongs to draining fill, and the case has no [drainage]")
    for name in sorted(names & {"rate_factor", "water_factor"}):
        if not any(fill.curing for fill in case.fills):
            raise InputError(f"fit: {name} scales a curing table, and the case has no [fill.curing]")


def _check_takes(target: Target, wanted: list[Parameter]) -> None:
    lacking = [parameter for parameter in wanted if parameter.name not in target.start]
    if lacking or not target.start:
        curing = target.name != SIMULATION and any(parameter.argument is None for parameter in lacking)
        raise InputError(
            f"fit: for this case {target.name} can fit {', '.join(target.start) or 'nothing'}"
            + f"; no formula can fit the factors of a curing table, so use --model {SIMULATION}" * curing
        )


def _telling(search: Search, target: Target) -> list[Parameter]:
    """The first parameter that changes the measured values; and cv too, if they hold pore pressures."""
    water = "cv" in target.start and bool((search.points.quantity == "pore_pressure").any())
    if target.name == SIMULATION:  # each trial would be a run
        return [PARAMETERS["cv"]] if water else choose(target.start)[:1]
    first = next(([p] for p in choose(target.start) if search.depends_on(p)), [])
    if water and first == [PARAMETERS["k"]] and len(search.data) > 2 and search.depends_on(PARAMETERS["cv"]):
        return [*first, PARAMETERS["cv"]]
    return first
