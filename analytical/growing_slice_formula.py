"""A column of fill that is poured, hangs on its walls until they slip, and consolidates and cures."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .growing_slice_column import Properties, Section, State, leaning
from .growing_slice_filling import FILL_INPUTS, Inputs, Pour, fill, section, walls
from .ranges import RANGES, Array, Number, check, checked, collect_warnings, require, warn, warn_if_unchecked
from .slices import Stresses, within_fill

# Where the formula was set beside simulations, by benchmarks/growing_slice.py.
CHECKED = {
    "the dip": (70, 90),
    "H/B": (1, 8),
    "the top's width over the floor's": (0.5, 2),
    "the top's diameter over the floor's": (0.6, 4),
    "φ": (28, 40),
    "δ/φ": (0.5, 1),
    "ν": (0.15, 0.35),
    "surcharge / γB": (0, 2),
    "fresh cohesion / γB": (0, 2),
    "L/B": (1, np.inf),
}
_FEW_HEIGHTS = 8  # more are read off one filling as it passes them, unless they bear a surcharge
_SUCTION = 0.1  # of the overburden


@checked
def growing_slice(
    *,
    depth: Number,
    height: Number,
    width: Number,
    unit_weight: Number,
    youngs_modulus: Number,
    poisson_ratio: Number,
    friction_angle: Number,
    hangingwall_dip: Number = 90.0,
    footwall_dip: Number = 90.0,
    outline: ArrayLike | None = None,
    length: Number = np.inf,
    shape: str = "plane",
    wall_friction_angle: Number | None = None,
    cohesion: Number = 0.0,
    adhesion: Number | None = None,
    tensile_strength: Number = 0.0,
    surcharge: Number = 0.0,
    filling_rate: Number | None = None,
    consolidation_coefficient: Number | None = None,
    base: str = "pervious",
    water_unit_weight: Number = 9.81,
    drain_height: Number = 0.0,
    drain_width: Number = np.inf,
    drain_length: Number = 0.0,
    curing: Mapping[str, ArrayLike] | None = None,
    pours: Sequence[Pour] = (),
) -> Stresses:
    """Total stresses at the end of filling, as means over the section. See docs/growing-slice.md.

    An `outline` has rows of a level and each wall's x, in place of the width and the dips. With
    shape="circular" the distance between the walls is a diameter. `curing` has "ages" in hours, and any of
    "youngs_modulus", "cohesion", "tensile_strength", "adhesion", "conductivity_ratio" and "water_consumed".
    The extras are each wall's normal and shear stress, "peak_sigma_h" over the whole filling, and with a
    `consolidation_coefficient` "pore_pressure", "peak_pore_pressure", "sigma_v_eff" and "sigma_h_eff".
    Each different entry of an array, other than `depth` and `height`, costs a whole filling.
    """
    given = {name: value for name, value in locals().items() if name not in ("depth", "pours")}
    require(
        shape in ("plane", "circular"),
        f"shape must be plane, which may have a length, or circular, not {shape!r}",
    )
    require(base in ("pervious", "impervious"), f"base must be pervious or impervious, not {base!r}")
    require(height > 0, "height must be above 0")
    if outline is not None:
        given["outline"] = points = check("outline", outline, like="offset")
        require(
            points.ndim == 2 and points.shape[1] == 3 and all(np.diff(points[:, 0]) > 0),
            "outline must have rows of a rising level and two walls' x",
        )
    numbers = {name: value for name, value in given.items() if name in RANGES and value is not None}
    depths, heights = np.broadcast_arrays(within_fill(depth, height), height, *numbers.values())[:2]
    apart = (surcharge > 0) | (len(set(np.ravel(height))) <= _FEW_HEIGHTS)
    own = np.stack(np.broadcast_arrays(*(numbers | {"height": height * apart}).values()), axis=-1)
    fillings, owners = np.unique(own.reshape(-1, len(numbers)), axis=0, return_inverse=True)
    owners = np.broadcast_to(owners.reshape(own.shape[:-1]), depths.shape)
    found: dict[str, Array] = {}
    with collect_warnings() as messages:
        for number, values in enumerate(fillings.tolist()):
            at = owners == number
            inputs = given | dict(zip(numbers, values, strict=True))
            inputs["height"] = float(heights[at].max(initial=np.min(height)))
            stresses = _stresses(inputs, _checked_pours(inputs, pours), heights[at], depths[at])
            for name, stress in stresses.items():
                found.setdefault(name, np.empty(depths.shape))[at] = stress
    for message in dict.fromkeys(messages):
        warn(message)
    extra = {name: values[()] for name, values in found.items()}
    return Stresses(extra.pop("sigma_v"), extra.pop("sigma_h"), extra)


def _checked_pours(given: Inputs, pours: Sequence[Pour]) -> list[Pour]:
    listed = [Pour(*pour) for pour in pours] or [Pour(given["height"])]
    tops, paces, rests = np.array([pour[:3] for pour in listed], float).T
    require(np.diff(tops, prepend=0.0) > 0, "the pours' tops must rise from the floor")
    require(tops[-1] >= given["height"] * (1 - 1e-9), "the pours must reach the height of the fill")
    require((paces > 0) & (rests >= 0), "a pour's pace must be above 0, and its rest at least 0")
    for changes in {id(pour.changes): pour.changes or {} for pour in listed}.values():
        require(changes.keys() <= set(FILL_INPUTS), f"a pour can change only {', '.join(FILL_INPUTS)}")
        for name in changes.keys() & RANGES.keys():
            check(name, changes[name])
        own = {**given, **changes}
        timed = own["curing"] or own["consolidation_coefficient"] is not None
        require(not timed or given["filling_rate"], "fill that drains or cures needs a filling_rate")
    return listed


def _stresses(given: Inputs, pours: Sequence[Pour], heights: Array, depths: Array) -> dict[str, Array]:
    """Between two rows' tops they are interpolated, at the same share of the depth."""
    rows = section(given, pours)
    count, tops = len(rows.level), rows.thickness.cumsum()
    places = np.interp(heights, np.append(0.0, tops), np.arange(count + 1)).round(9)
    peaks, states = np.zeros((2, count)), {}
    for now, state in fill(given, pours, rows):
        placed = len(state.shear)
        peaks[:, :placed] = np.maximum(
            peaks[:, :placed], [_horizontal(rows, state) + state.pressure, state.pressure]
        )
        if placed not in states or placed == count:
            states[placed] = now, state, peaks[:, :placed].copy()
    _warn_of(given, -state.pressure.min() > _SUCTION * now.unit_weight @ rows.thickness)
    found: dict[str, Array] = {}
    for placed in np.unique([count, *np.floor(places).clip(min=1), *np.ceil(places).clip(min=1)]).astype(int):
        share, below = (1 - np.abs(places - placed)).clip(min=0), Section(*(each[:placed] for each in rows))
        knots = np.concatenate([[0.0], 1 - below.level[::-1] / tops[placed - 1], [1.0]])
        for name, values in _profiles(given, below, *states[placed]).items():
            found[name] = found.get(name, 0.0) + share * np.interp(depths / heights, knots, values)
    return found


def _horizontal(rows: Section, state: State) -> Array:
    return state.stress[1] + rows.cos[: len(state.shear)] ** 2 * (state.stress[0] - state.stress[1])


def _profiles(given: Inputs, rows: Section, now: Properties, state: State, peaks: Array) -> dict[str, Array]:
    """At the surface, at the middle of each row from there down, and at the floor."""
    horizontal, pressure = _horizontal(rows, state), state.pressure
    vertical = state.stress[0] + state.stress[1] - horizontal
    found = {"sigma_v": vertical + pressure, "sigma_h": horizontal + pressure}
    if wet := given["consolidation_coefficient"] is not None:
        found |= {
            "sigma_v_eff": vertical,
            "sigma_h_eff": horizontal,
            "pore_pressure": pressure,
            "peak_pore_pressure": peaks[1],
        }
    found |= _on_walls(rows, now, state) | {"peak_sigma_h": peaks[0]}
    surface = given["surcharge"] / max(found["sigma_v"][-1], given["surcharge"], 1e-100)
    for name, values in found.items():
        floor = 1.5 * values[0] - 0.5 * values[1] if len(values) > 1 else 2 * values[0]
        found[name] = np.concatenate(
            [[surface * values[-1]], values[::-1], [floor * (floor * values[0] > 0)]]
        )
    found["sigma_v"][0] = given["surcharge"]
    if wet and given["base"] == "pervious" and not given["surcharge"]:
        found["pore_pressure"][-1] = found["peak_pore_pressure"][-1] = 0.0
        found["sigma_v_eff"][-1], found["sigma_h_eff"][-1] = found["sigma_v"][-1], found["sigma_h"][-1]
    return found


def _on_walls(rows: Section, now: Properties, state: State) -> dict[str, Array]:
    """Each wall has the share of the shear that its strength gives it."""
    gap = leaning(rows, state.felt)
    mean = np.maximum(state.stress[1], np.abs(gap))
    normals = {"hangingwall": mean - gap, "footwall": mean + gap}
    end = state.stress[2].clip(min=0)
    normals |= {"front": end, "back": end} if rows.ends.any() else {}
    around = (rows.sides * mean + rows.ends * end) / (rows.sides + rows.ends)
    used = state.shear / np.maximum(now.adhesion + now.wall_friction * around, 1e-100)
    found = {f"{wall}_normal": normal + state.pressure for wall, normal in normals.items()}
    return found | {
        f"{wall}_shear": used * (now.adhesion + now.wall_friction * normal)
        for wall, normal in normals.items()
    }


def _warn_of(given: Inputs, suction: bool) -> None:
    left, right = walls(given, np.array([0.0, given["height"]]))
    (width, top), angle, circular = right - left, given["friction_angle"], given["shape"] == "circular"
    heavy, rough = max(given["unit_weight"] * width, 1e-100), given["wall_friction_angle"]
    groups = (
        np.degrees(np.arctan2(2 * given["height"], np.abs(np.diff(left + right)))),
        given["height"] / width,
        1.0 if circular else top / width,
        top / width if circular else 1.0,
        angle,
        1.0 if rough is None or rough >= angle else rough / angle,
        given["poisson_ratio"],
        given["surcharge"] / heavy,
        given["cohesion"] / heavy,
        given["length"] / width,
    )
    warn_if_unchecked(dict(zip(CHECKED, groups, strict=True)), CHECKED)
    drains = given["drain_height"] and given["consolidation_coefficient"] is not None
    if drains and given["drain_width"] < given["length"] < np.inf:
        warn("the barricade drains only part of the length, and the water's way along strike is left out")
    if suction:
        warn("the pore pressure turns to suction, where the formula's errors were largest: it lets no air in")
