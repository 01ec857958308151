"""The lifts of a case, from [filling] and [[pours]]."""

import math
import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .curing import COLUMNS
from .delivery import Delivery
from .keys import rivals
from .models import build
from .reading.errors import InputError
from .rise import Rise
from .spacing import Spacing
from .tables import MAX_LIFTS, Barricade, Fill, Filling, Pour, Stope

if TYPE_CHECKING:
    from .schema import Case

_KEYED = r"[\w.\[\]]+: "


@dataclass(frozen=True)
class Lift:
    """One layer of fill. Levels are in m above the floor, and times in hours."""

    bottom: float
    top: float
    fill: Fill
    period: float  # until the next lift; zero when the case gives no rate
    rest: float  # the pause after that period


def plan_lifts(spacing: Spacing, fill: Fill, filling: Filling, pours: tuple[Pour, ...]) -> tuple[Lift, ...]:
    """Every lift from the floor up. A pour takes what it leaves out from [filling] and [fill]."""
    stope = spacing.stope
    if pours and filling.lifts is not None:
        raise ValueError("filling.lifts: with [[pours]], give the lifts in each pour")
    if pours:
        _check_sum("pours", [pour.height for pour in pours], stope.height, "stope.height")
    fills, feed = pour_fills(fill, pours), delivery(stope, spacing.barricade, fill, pours)
    logged = feed.logged(filling)
    for number, pour in enumerate(pours if logged else (), start=1):
        if pour.pace or pour.rest:
            raise ValueError(
                f"pours[{number}]: filling.record sets every rate and pause; give no rate or rest"
            )
    pauses = [level for level, _ in sorted(logged.pauses, key=lambda pause: -pause[1])] if logged else []
    keys = [f"pours[{number}]" for number in range(1, len(pours) + 1)] or ["filling"]
    pours = pours or (Pour(height=stope.height, lifts=filling.lifts),)
    lifts: list[Lift] = []
    level = 0.0
    for key, pour, material, tops in zip(
        keys, pours, fills, _tops(spacing, pours, keys, pauses), strict=True
    ):
        measure, rate = pour.pace or filling.pace or ("height", math.inf)
        amounts = feed.amounts(measure, [level, *tops], f"{key if pour.pace else 'filling'}.rate")
        for top, period in zip(tops, (np.diff(amounts) / rate).tolist(), strict=True):
            rest = (pour.rest or 0.0) * (top == tops[-1]) + (filling.rest or 0.0) * (top == stope.height)
            lifts.append(Lift(level, top, material, period, rest))
            level = top
    return tuple(_timed(lifts, logged) if logged else lifts)


def delivery(stope: Stope, barricade: Barricade | None, fill: Fill, pours: tuple[Pour, ...]) -> Delivery:
    return Delivery(stope, barricade, pour_fills(fill, pours), [pour.height for pour in pours])


def logged_rise(case: "Case") -> Rise | None:
    return delivery(case.stope, case.barricade, case.fill, case.pours).logged(case.filling)


def _timed(lifts: list[Lift], logged: Rise) -> list[Lift]:
    """The lifts with the record's periods. Each pause follows the lift that ends nearest to its level."""
    tops = np.array([lift.top for lift in lifts])
    periods = np.diff(np.interp(tops, logged.levels, logged.pouring), prepend=0.0)
    rests = [lift.rest for lift in lifts]
    for level, hours in logged.pauses:
        # A pause below the top is part of the filling, however near to the top it is.
        rests[int(np.abs(tops[: -1 if level < tops[-1] and len(tops) > 1 else None] - level).argmin())] += (
            hours
        )
    return [
        Lift(lift.bottom, lift.top, lift.fill, period, rest)
        for lift, period, rest in zip(lifts, periods.tolist(), rests, strict=True)
    ]


def _tops(
    spacing: Spacing, pours: tuple[Pour, ...], keys: list[str], pauses: list[float]
) -> list[list[float]]:
    """The top of each lift of each pour. Where a pour gives no lifts, they are its rows of cells."""
    tops: list[list[float]] = []
    level, count = 0.0, 0
    for key, pour in zip(keys, pours, strict=True):
        tops.append(list(accumulate(_thicknesses(key, pour), initial=level))[1:])
        level, count = tops[-1][-1], count + len(tops[-1])
        if count > MAX_LIFTS:
            raise ValueError(f"{key}.lifts: the case has more lifts than the limit of {MAX_LIFTS}")
    tops[-1][-1] = spacing.stope.height
    given = tuple(chain.from_iterable(tops))
    if any(high <= low for low, high in pairwise(given)):
        raise ValueError("pours: the last lift is thinner than the amount by which they pass stope.height")
    if all(pour.lifts for pour in pours):
        return tops
    rows = spacing.rows(given, as_lifts=True, pauses=pauses)
    spare, extra = MAX_LIFTS - count, len(rows) - 1 - count
    step = 1 if extra <= spare else math.ceil(extra / spare) if spare else len(rows)  # rows a lift
    level = 0.0
    for pour, own in zip(pours, tops, strict=True):
        if pour.lifts is None:
            own[:0] = rows[bisect_left(rows, level) + step : bisect_left(rows, own[-1]) : step]
        level = own[-1]
    return tops


def _thicknesses(key: str, pour: Pour) -> list[float]:
    if isinstance(pour.lifts, tuple):
        _check_sum(f"{key}.lifts", list(pour.lifts), pour.height, "the height")
        scale = pour.height / sum(pour.lifts)
        return [thickness * scale for thickness in pour.lifts]
    count = pour.lifts or 1
    return [pour.height / count] * count


def _check_sum(key: str, parts: list[float], whole: float, name: str) -> None:
    if not math.isclose(sum(parts), whole, rel_tol=1e-4):
        raise ValueError(f"{key}: the thicknesses add up to {sum(parts):g} m, but {name} is {whole:g} m")


def filling_time(lifts: Sequence[Lift]) -> float:
    """Hours until the stope is full: every period and rest but the last rest."""
    return sum(lift.period + lift.rest for lift in lifts) - lifts[-1].rest


def fill_weight(lifts: Sequence[Lift], level: ArrayLike) -> NDArray[np.float64]:
    """The weight of a column of unit area from the floor up to `level`, in kPa."""
    weights = np.cumsum([0, *(lift.fill.weight * (lift.top - lift.bottom) for lift in lifts)])
    return np.interp(np.asarray(level, float), [0, *(lift.top for lift in lifts)], weights)


@lru_cache(maxsize=32)
def pour_fills(fill: Fill, pours: tuple[Pour, ...]) -> tuple[Fill, ...]:
    return tuple(_pour_fill(f"pours[{i}]", fill, pour) for i, pour in enumerate(pours, start=1)) or (fill,)


def _pour_fill(key: str, fill: Fill, pour: Pour) -> Fill:
    if pour.fill is None:
        return fill
    try:
        return build(
            Fill, _overlaid(fill.model_dump(exclude_none=True), pour.fill.model_dump(exclude_none=True))
        )
    except InputError as error:
        lines = (
            f"{key}.fill{'.' if re.match(_KEYED, line) else ': '}{line}" for line in str(error).split("\n")
        )
        raise ValueError("\n".join(lines)) from None


def _overlaid(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it. A curing table with ages of its own takes no column from `base`."""
    replaced = {rival for name in changes for rival in rivals(name, base)}
    if "ages" in changes:
        replaced |= set(COLUMNS)
    kept = {name: value for name, value in base.items() if name not in replaced}
    return kept | {
        name: _overlaid(base.get(name, {}), value) if isinstance(value, dict) else value
        for name, value in changes.items()
    }
