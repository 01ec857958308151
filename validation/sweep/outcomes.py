"""What a study records of the barricade, the water, the strike and an exposure, where a case has them."""

from typing import TYPE_CHECKING

import numpy as np

from ...cases import Case
from ...cases.schedule import filling_time
from .measures import Values

if TYPE_CHECKING:
    from ...sim import Result

# The water's columns of the history whose largest value is kept, and those whose last value is.
_PEAKS = ("barricade_water_pressure_kPa", "water_table_m")
_FINALS = ("water_table_m", "water_drained_m3", "water_consumed_m3", "water_stored_m3")


def outcomes(result: "Result") -> Values:
    case, history = result.case, result.history
    found: Values = {}
    if rising := sum(lift.period for lift in case.lifts):
        found["filling_time_h"] = float(f"{filling_time(case.lifts):.12g}")
    if case.barricade:
        found["peak_barricade_force_kN"] = float(history["barricade_force_kN"].max())
        worst = int(history["barricade_pressure_kPa"].argmax())
        found["barricade_peak_fill_height_m"] = float(history["fill_height_m"][worst])
        found["barricade_peak_time_h"] = float(history["time_h"][worst]) if rising else None
    if case.drainage:
        found["least_pore_pressure_kPa"] = float(history["least_pore_pressure_kPa"].min())
        found |= {f"peak_{n}": _number(np.fmax.reduce(history[n])) for n in _PEAKS if n in history}
        found |= {f"final_{n}": _number(history[n][-1]) for n in _FINALS if n in history}
    if "sigma_strike_centre_kPa" in result.profiles:
        found["peak_sigma_strike_centre_kPa"] = float(result.profiles["sigma_strike_centre_kPa"].max())
    return found


def exposed(case: Case) -> tuple[Values, tuple[str, ...]]:
    """The columns and the warnings of a case's exposure. A value that is infinite is left blank."""
    if case.exposure is None:
        return {}, ()
    from ..exposure.exposing import expose

    found = expose(case, threads=1)
    if not found.answered:
        raise ArithmeticError("no strength was proved to hold the face")
    values = {f"required_ucs_{end}_kPa": value for end, value in found.required_ucs._asdict().items()}
    values |= {f"factor_of_safety_{end}": value for end, value in found.factor_of_safety._asdict().items()}
    values |= {f"{name}_ucs_kPa": wedge.ucs for name, wedge in found.formulas.items()}
    values |= {"saving_by_pours": found.saving, "earliest_age_h": found.earliest_age}
    return {name: _number(value) for name, value in values.items() if value is not None}, found.warnings


def _number(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
