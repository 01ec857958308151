"""The main inputs of a case, and the round values at which each one's slider stops."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ...cases import Case
from ...cases.curing import COLUMNS
from ...cases.effects import why_idle
from ...cases.reading.numbers import split_number
from ..reports.run.quantities import round_steps
from .drafts import Draft

_IN_A_DECADE = 1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8


def _around(value: float) -> Iterable[float]:
    return round_steps(value / 4, 2 * value, 70)[1:].tolist()


def _decades(value: float) -> Iterable[float]:
    power = round(math.log10(value))
    return [digits * 10.0**each for each in range(power - 2, power + 3) for digits in _IN_A_DECADE][:-9]


class _Range(NamedTuple):
    """In the key's own unit, whatever the value is written in."""

    low: float
    high: float
    step: float


_DIP, _WALL_DIP, _FRICTION = _Range(30, 90, 1), _Range(45, 135, 1), _Range(0, 50, 1)
_SLIDERS: dict[str, tuple[str, _Range | Callable[[float], Iterable[float]]]] = {
    "stope.height": ("Height", _around),
    "stope.width": ("Width", _around),
    "stope.length": ("Length", _around),
    "stope.dip": ("Dip", _DIP),
    "stope.hangingwall_dip": ("Hangingwall's dip", _WALL_DIP),
    "stope.footwall_dip": ("Footwall's dip", _WALL_DIP),
    "fill.friction_angle": ("Fill's friction", _FRICTION),
    "walls.friction_angle": ("Walls' friction", _FRICTION),
    "fill.cohesion": ("Cohesion", _Range(0, 100, 1)),
    "filling.rate": ("Rate of rise", _decades),
    "filling.solids_rate": ("Rate of solids", _decades),
    "filling.slurry_rate": ("Rate of slurry", _decades),
    "fill.hydraulic_conductivity": ("Conductivity", _decades),
    "fill.consolidation_coefficient": ("Consolidation, cᵥ", _decades),
    "barricade.height": ("Barricade's height", _around),
    "barricade.setback": ("Set-back", _Range(0, 12, 0.25)),
    "closure.displacement": ("Closure", _around),
    "fill.solids_content": ("Solids content", _Range(0.5, 0.85, 0.005)),
    "fill.unit_weight": ("Unit weight", _Range(12, 26, 0.25)),
    "fill.density": ("Density", _Range(1200, 2600, 25)),
    "fill.youngs_modulus": ("Young's modulus", _decades),
    "fill.poisson_ratio": ("Poisson's ratio", _Range(0, 0.49, 0.01)),
}


def sliders(case: Case, draft: Draft) -> Iterator[dict[str, Any]]:
    """Each has its `stops`, as the text for its field. The field's own text is among them, `at` its place."""
    for key, (label, span) in _SLIDERS.items():
        table, name = key.split(".")
        given = (draft.get(table) or {}).get(name)
        text = given if isinstance(given, str) and given.strip() else ""
        if isinstance(span, _Range) and (value := _value(case, key)) is not None:
            stops, unit = np.arange(span.low, span.high + span.step / 2, span.step).tolist(), ""
        elif callable(span) and text and not _tied(case, key):
            value, unit = split_number(text.strip().strip('"'))
            stops = span(value)
        else:
            continue
        if why_idle(case, key):
            continue
        texts = {float(f"{stop:.6g}"): f"{stop:.6g} {unit}".strip().replace("e-0", "e-") for stop in stops}
        texts[value] = text or f"{value:g}"
        order = sorted(texts)
        if case.fill.curing and table == "fill" and name in COLUMNS:
            label += ", fresh"
        yield {"key": key, "label": label, "stops": [texts[x] for x in order], "at": order.index(value)}


def _tied(case: Case, key: str) -> bool:
    """Whether other keys must change with it."""
    listed = case.stope.surveyed or case.pours or case.filling.record or isinstance(case.filling.lifts, tuple)
    return key == "stope.height" and bool(listed)


def _value(case: Case, key: str) -> float | None:
    """With the defaults that follow from other keys."""
    stope = case.stope
    if key == "stope.dip" and not (stope.surveyed or stope.footwall_dip or stope.shape == "circular"):
        return stope.dips[0]
    if key == "walls.friction_angle" and case.walls.friction_angle is None:
        return case.fill.friction_angle
    return case.value(key)
