"""The valid range of every input, and what happens outside it."""

import functools
import math
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Number = float | Array


class RangeError(ValueError):
    """An input lies where the formula has no answer. The message names the limit."""


class RangeWarning(UserWarning):
    """The formula gave an answer, but only by applying a limit. The message names it."""


@dataclass(frozen=True)
class Range:
    """An interval; `ends` says which ends belong to it, as in "[)"."""

    meaning: str
    unit: str
    low: float = 0.0
    high: float = math.inf
    ends: str = "[)"

    def holds(self, value: float) -> bool:
        above = value >= self.low if self.ends[0] == "[" else value > self.low
        below = value <= self.high if self.ends[1] == "]" else value < self.high
        return above and below

    def __str__(self) -> str:
        words = []
        if self.low > -math.inf:
            words.append(f"{'at least' if self.ends[0] == '[' else 'above'} {self.low:g}")
        if self.high < math.inf:
            words.append(f"{'at most' if self.ends[1] == ']' else 'below'} {self.high:g}")
        return " and ".join(words) or "finite"


def _positive(meaning: str, unit: str) -> Range:
    return Range(meaning, unit, ends="()")


def _signed(meaning: str, unit: str) -> Range:
    return Range(meaning, unit, low=-math.inf, ends="()")


def _friction(meaning: str) -> Range:
    return Range(meaning, "degrees", high=90)


RANGES = {
    "depth": Range("z, down from the fill surface", "m"),
    "height": Range("H, of the fill", "m"),
    "width": _positive("B, horizontal, at the floor", "m"),
    "length": Range("L, along strike; infinite in plane strain", "m", ends="(]"),
    "diameter": _positive("D, of a silo", "m"),
    "area": _positive("A, in plan", "m2"),
    "perimeter": _positive("P, in plan", "m"),
    "dip": Range("β, of parallel walls, from the horizontal", "degrees", high=90, ends="(]"),
    "hangingwall_dip": Range("from the horizontal", "degrees", high=180, ends="()"),
    "footwall_dip": Range("from the horizontal", "degrees", high=180, ends="()"),
    "unit_weight": Range("γ, of the fill; saturated when it drains", "kN/m3"),
    "water_unit_weight": _positive("γw", "kN/m3"),
    "friction_angle": _friction("φ, of the fill"),
    "wall_friction_angle": _friction("δ; the fill's by default, and capped at it"),
    "hangingwall_friction_angle": _friction("δ of the hangingwall"),
    "footwall_friction_angle": _friction("δ of the footwall"),
    "cohesion": Range("c, of the fill", "kPa"),
    "adhesion": Range("of the walls; the fill's cohesion by default, and capped at it", "kPa"),
    "tensile_strength": Range("σt, of the fill", "kPa"),
    "youngs_modulus": _positive("E, of the fresh fill", "kPa"),
    "surcharge": Range("q, on the fill surface", "kPa"),
    "poisson_ratio": Range("ν", "", high=0.5, ends="[]"),
    "k": _positive("K, horizontal over vertical effective stress", ""),
    "eta": Range("η, hangingwall over footwall normal stress", "", high=1, ends="[]"),
    "layers": Range("M, equal layers over the height", "", low=1),
    "filling_rate": _positive("m, the rise of the fill surface", "m/h"),
    "consolidation_coefficient": _positive("cv", "m2/h"),
    "drain_height": Range("of a barricade that drains", "m"),
    "drain_width": Range("of that barricade; by default its whole wall", "m", ends="(]"),
    "drain_length": Range("of fill that resists flow as much as the drive and the barricade do", "m"),
    "age": Range("of fill that cures", "h"),
    "conductivity_ratio": _positive("of cured fill, over the fresh fill's", ""),
    "water_consumed": Range("by curing so far, per volume of fill", "", high=1),
    "sigma_h": _signed("total, at the mouth of a drive", "kPa"),
    "pore_pressure": _signed("there", "kPa"),
    "setback": Range("of a barricade, along its drive", "m"),
    "curvature": Range("a, how far vertical stress falls toward the walls", ""),
    "exponent": _positive("s, the power of that fall", ""),
    "offset": _signed("w, from the centre line", "m"),
    "arch_angle": Range("θ of Handy's arch at the wall", "degrees", high=90, ends="[]"),
    "radius": _positive("of a caved space", "m"),
    "distance": _positive("from the axis of a caved space", "m"),
    "angle": _signed("θ, anticlockwise from the major horizontal stress", "degrees"),
    "pressure": Range("on the wall of a caved space", "kPa"),
    "pressure_constant": Range("C, of the caved rock", ""),
    "major_horizontal": _signed("σH, in situ", "kPa"),
    "minor_horizontal": _signed("σh, in situ", "kPa"),
    "vertical": _signed("σV, in situ", "kPa"),
}


def check(name: str, value: Any, *, like: str | None = None) -> Array:
    """`value` as an array, or a RangeError if any of it is outside the range of `like` or `name`."""
    limits = RANGES[like or name]
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise RangeError(f"{name} must be a number or an array of numbers, not {value!r}") from None
    for extreme in (array.min(), array.max()) if array.size else ():
        if not limits.holds(extreme):
            wanted = f"{limits} {limits.unit}".strip() if math.isfinite(extreme) else "a finite number"
            raise RangeError(f"{name} must be {wanted}, not {extreme:g}")
    return array


P = ParamSpec("P")
R = TypeVar("R")


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """Turn each keyword that has a range into a checked array. None, and a name for K, pass as they are."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        for name, value in kwargs.items():
            if name in RANGES and value is not None and not (name == "k" and isinstance(value, str)):
                kwargs[name] = check(name, value)
        return function(*args, **kwargs)

    return wrapper


def require(condition: Any, message: str) -> None:
    """Raise a RangeError unless `condition` holds everywhere."""
    if not np.all(condition):
        raise RangeError(message)


_collected: ContextVar[list[str] | None] = ContextVar("range_warnings", default=None)


def warn(message: str) -> None:
    """Issue a RangeWarning at the first caller outside this package."""
    collected = _collected.get()
    if collected is not None:
        collected.append(message)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RangeWarning, stacklevel=level)


def warn_if_unchecked(groups: Mapping[str, Number], ranges: Mapping[str, tuple[float, float]]) -> None:
    outside = []
    for name, values in groups.items():
        low, high = ranges[name]
        if np.any(values < low * (1 - 1e-9)) or np.any(values > high * (1 + 1e-9)):
            outside.append(f"{name} from {low:g} " + (f"to {high:g}" if np.isfinite(high) else "up"))
    if outside:
        warn(f"this is outside the range in which the formula was checked: {'; '.join(outside)}")


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather the messages of `warn` in a list. Unlike warnings.catch_warnings, this is safe in threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
