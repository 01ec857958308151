"""What the formulas give for the mean pressure on a barricade."""

from typing import NamedTuple

import numpy as np

from ...analytical import along_drive, fluid_head, k_elastic_active
from ...cases import Case
from ...cases.schedule import fill_weight
from .formula_inputs import wall_strengths
from .prediction import Prediction

FLUID_HEAD, DECAYED = "fluid-head", "decayed"
_POINTS = 20  # up the barricade


class BarricadeLoad(NamedTuple):
    """A formula's pressure in kPa. Its `error` is over the simulated peak, and negative where too low."""

    pressure: float
    error: float | None
    outside_assumptions: bool = False

    @classmethod
    def beside(cls, peak: float, pressure: float, outside: bool = False) -> "BarricadeLoad":
        return cls(pressure, pressure / peak - 1 if peak > 0 else None, outside)


def _levels(case: Case) -> np.ndarray:
    assert case.barricade is not None
    return (np.arange(_POINTS) + 0.5) / _POINTS * case.barricade.height


def as_a_fluid(case: Case) -> float:
    """With the mean unit weight of the fill above it."""
    lifts, levels = case.lifts, _levels(case)
    above = fill_weight(lifts, case.stope.height) - fill_weight(lifts, levels).mean()
    depth = case.stope.height - levels.mean()
    return float(fluid_head(depth=depth, unit_weight=above / depth, surcharge=case.filling.surcharge))


def from_stresses(case: Case, prediction: Prediction) -> dict[str, float]:
    """The horizontal stress at the barricade's level, under "", and behind a set-back as `DECAYED`.

    A formula that follows the filling gives its peaks, and any other the end of filling.
    """
    barricade, stresses = case.barricade, prediction.stresses
    if barricade is None or "sigma_h" not in stresses:
        return {}
    order, depths = np.argsort(prediction.depth), case.stope.height - _levels(case)
    total, water = (
        float(np.interp(depths, prediction.depth[order], values[order]).mean())
        for name in ("sigma_h", "pore_pressure")
        for values in [stresses.get(f"peak_{name}", stresses.get(name, 0 * prediction.depth))]
    )
    if not barricade.setback:
        return {"": total}
    fill, stope = case.fills[0], case.stope
    whole = stope.floor_width if barricade.in_end_wall else stope.shape == "rectangular" and stope.length
    width = barricade.width or whole
    decayed = along_drive(
        sigma_h=total,
        pore_pressure=water,
        setback=barricade.setback,
        area=barricade.height * (width or 1.0),
        perimeter=2 * (barricade.height + width) if width else 2.0,
        k=k_elastic_active(poisson_ratio=fill.poisson_ratio, friction_angle=fill.friction_angle),
        wall_friction_angle=min(
            wall_strengths(case, fill, barricade.in_end_wall)[barricade.wall][0], fill.friction_angle
        ),
    )
    return {"": total, DECAYED: float(decayed)}
