"""The rows of `growing_slice`: their shape, their fill at each age, and the steps that pour them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .growing_slice_column import Properties, Section, State, Water, advance
from .ranges import Array, check, require
from .slices import sin, tan, wall_adhesion, wall_angle

Inputs = Mapping[str, Any]  # of `growing_slice`, as single numbers
FILL_INPUTS = (
    *("unit_weight", "youngs_modulus", "poisson_ratio", "friction_angle", "cohesion", "tensile_strength"),
    *("wall_friction_angle", "adhesion", "consolidation_coefficient", "curing"),
)
_FEWEST_ROWS, _MOST_ROWS, _RESTING_STEPS, _SURCHARGE_STEPS = 40, 80, 60, 5


class Pour(NamedTuple):
    """The fill up to the level `top`. It rises at `pace` times the filling rate, then rests some hours.

    `changes` has any of its properties that differ, by the names of the formula's arguments.
    """

    top: float
    pace: float = 1.0
    rest: float = 0.0
    changes: Mapping[str, Any] | None = None


def walls(given: Inputs, levels: Array) -> tuple[Array, Array]:
    """x of the hangingwall and of the footwall."""
    if (outline := given["outline"]) is None:
        first, second = (levels * tan(90 - given[f"{wall}_dip"]) for wall in ("hangingwall", "footwall"))
        return first, given["width"] + second
    y, first, second = np.transpose(outline)
    return np.interp(levels, y, first), np.interp(levels, y, second)


def section(given: Inputs, pours: Sequence[Pour]) -> Section:
    """Rows are about a quarter of the width thick, and end where a pour rests or its fill changes."""
    height, length = given["height"], given["length"]
    span = min(np.subtract(*walls(given, np.linspace(0, height, 21))[::-1]).mean(), length)
    count = int(np.clip(4 * height / max(span, 1e-100), _FEWEST_ROWS, _MOST_ROWS))
    levels = np.linspace(0, height, count + 1)
    for pour, above in pairwise(pours):
        if (pour.rest or pour.changes is not above.changes) and 0 < (
            row := round(pour.top / height * count)
        ) < count:
            levels[row] = np.clip(pour.top, levels[row - 1] + 0.1 * height / count, None)
    left, right = walls(given, levels)
    require(right > left, "the walls must not meet below the top of the fill")
    thickness, widths = np.diff(levels), right - left
    width, lean = (widths[1:] + widths[:-1]) / 2, np.diff(left + right) / (2 * thickness)
    flare, upright, none = np.diff(widths) / (thickness * width), 1 / np.hypot(1, lean), 0 * width
    if given["shape"] == "circular":
        area, top, sides, ends, grip = (
            np.pi / 4 * width**2,
            np.pi / 4 * widths[1:] ** 2,
            np.pi * width,
            none,
            8 / width,
        )
    else:
        run = length if np.isfinite(length) else 1.0
        area, top, sides, ends = run * width, run * widths[1:], 2 * run + none, 2 * run * width / length
        # The first term of the series for laminar flow in a duct, which is the same problem.
        aspect = np.maximum(np.minimum(width * upright, length) / np.maximum(width * upright, length), 1e-9)
        shape = 3 / ((1 + aspect) ** 2 * (1 - 192 / np.pi**5 * aspect * np.tanh(np.pi / (2 * aspect))))
        grip = shape * (sides + ends * upright) / (area * upright**2)
    opening = (given["drain_height"] - levels[:-1]).clip(0, thickness) * np.minimum(
        given["drain_width"], sides / 2
    )
    drain = opening / (width / 3 + given["drain_length"])
    along = flare * (given["shape"] == "circular")
    middles = levels[1:] - thickness / 2
    return Section(
        thickness, middles, area, top, sides, ends, flare, along, upright, lean * upright, grip, drain
    )


def fill(given: Inputs, pours: Sequence[Pour], rows: Section) -> Iterator[tuple[Properties, State]]:
    """The column after each step: a row, a part of a rest, or a part of the surcharge."""
    counts, starts, ends, loads, born = _steps(given, pours, rows)
    tops, table = [pour.top for pour in pours], np.zeros((len(Properties._fields), len(counts), len(born)))
    number = np.searchsorted(tops, rows.level).clip(max=len(pours) - 1)
    for changes in {id(pours[i].changes): pours[i].changes for i in number}.values():
        own = np.array([pours[i].changes is changes for i in number])
        table[:, :, own] = _by_age(
            {**given, **(changes or {})}, starts[:, None] - born[own], ends[:, None] - born[own]
        )
    wet = given["consolidation_coefficient"] is not None
    water, state = Water(given["water_unit_weight"], given["base"] == "pervious") if wet else None, State()
    for step, count in enumerate(counts.astype(int)):
        now = Properties(*table[:, step, :count])
        state = advance(rows, now, water, state, ends[step] - starts[step], loads[step])
        yield now, state


def _steps(given: Inputs, pours: Sequence[Pour], rows: Section) -> tuple[Array, ...]:
    """Of each step its rows, its start and end, and its surcharge; and when each row's middle is poured."""
    tops, paces, rests = np.array([pour[:3] for pour in pours], float).T
    levels = np.append(0.0, rows.thickness.cumsum())
    hours = np.append(0.0, np.cumsum(np.diff(tops, prepend=0.0) / paces)) / (given["filling_rate"] or 1.0)
    periods, below = np.diff(np.interp(levels, np.append(0.0, tops), hours)), tops < levels[-1] * (1 - 1e-9)
    nearest = np.abs(levels[1:-1] - tops[below, None]).argmin(axis=1)
    pauses = np.bincount(nearest, rests[below], len(periods))
    done = np.cumsum(periods + pauses) - pauses
    in_each = _RESTING_STEPS // max(int(np.count_nonzero(pauses)), 1)
    parts = np.linspace(0, 1, 1 + min(max(in_each, 1), 10)) ** 2
    steps = []
    for row, end in enumerate(done):
        times = [end - periods[row], *(end + pauses[row] * parts[: None if pauses[row] else 1])]
        steps += [(row + 1, *span, 0.0) for span in pairwise(times)]
    for load in np.linspace(0, given["surcharge"], _SURCHARGE_STEPS + 1)[1:] if given["surcharge"] else ():
        steps.append((len(done), done[-1], done[-1], load))
    return *np.array(steps).T, done - periods / 2


def _by_age(given: Inputs, starts: Array, ends: Array) -> Array:
    """Each of the `Properties`, over steps between these ages."""
    curing = dict(given["curing"] or {"ages": ()})
    fresh = {name: given[name] for name in ("youngs_modulus", "cohesion", "tensile_strength")}
    fresh |= {
        "adhesion": wall_adhesion(given["cohesion"], given["adhesion"]),
        "conductivity_ratio": 1.0,
        "water_consumed": 0.0,
    }
    require(
        "ages" in curing and curing.keys() <= {"ages", *fresh},
        f"curing takes ages, and any of {', '.join(fresh)}",
    )
    ages = check("curing's ages", curing["ages"], like="age")
    require(np.diff(ages) > 0, "curing's ages must rise")
    if given["adhesion"] is None and "cohesion" in curing:
        curing.setdefault("adhesion", curing["cohesion"])

    def at(age: Array, name: str, scale: Any = np.asarray) -> Array:
        column = check(f"curing's {name}", curing.get(name, [fresh[name]] * len(ages)), like=name)
        require(column.shape == ages.shape, f"curing's {name} must have a value for each age")
        return np.interp(age, np.append(0.0, ages[ages > 0]), scale(np.append(fresh[name], column[ages > 0])))

    nu, cohesion = given["poisson_ratio"], at(ends, "cohesion")
    require(nu < 0.5, "poisson_ratio must be below 0.5")
    constrained = given["youngs_modulus"] * (1 - nu) / ((1 + nu) * (1 - 2 * nu))
    columns = (
        given["unit_weight"],
        nu,
        sin(given["friction_angle"]),
        tan(wall_angle(given["friction_angle"], given["wall_friction_angle"])),
        at((starts + ends) / 2, "youngs_modulus"),
        cohesion,
        np.minimum(at(ends, "tensile_strength"), cohesion / max(tan(given["friction_angle"]), 1e-9)),
        np.minimum(at(ends, "adhesion"), cohesion),
        np.exp(at(ends, "conductivity_ratio", np.log))
        * (given["consolidation_coefficient"] or 0.0)
        / constrained,
        at(ends, "water_consumed") - at(starts, "water_consumed"),
    )
    return np.array(np.broadcast_arrays(*columns))
