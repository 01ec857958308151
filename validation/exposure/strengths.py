"""The exposed fill as a body for limit analysis: of one UCS throughout, or as it was poured and has cured."""

import math
from collections.abc import Sequence

import numpy as np

from ...cases import Case
from ...cases.effects import gives_tension
from ...sim.limits.body import FIXED, FREE, MIRROR, WALL, Body
from ...sim.limits.simplices import Array, Simplices
from .layout import FLOOR, TOP, WALLS, Hold, Layout

Profile = tuple[Array, Array, Array]  # levels within a pour, and the UCS and the tensile strength there
_SAMPLES = 100  # up a pour, between which its strength is taken as linear


def profiles(layout: Layout, age: float) -> list[Profile]:
    """Of each pour, `age` hours after the filling has ended."""
    case, found = layout.case, []
    for fill, bottom, top in zip(case.fills, [0.0, *layout.tops], layout.tops, strict=False):
        levels = np.linspace(bottom, top, _SAMPLES if fill.curing else 2)
        table = fill.at_any_age()
        ages = age + _ages_when_full(case, levels.clip(bottom + 1e-9 * top, top * (1 - 1e-9)))
        cohesion, tensile = (
            np.interp(ages, table["ages"], table[key]) for key in ("cohesion", "tensile_strength")
        )
        ucs = cohesion * fill.ucs_per_cohesion
        found.append((levels, ucs, tensile if gives_tension(fill) else layout.exposure.tensile_ratio * ucs))
    return found


def _ages_when_full(case: Case, levels: Array) -> Array:
    bottoms, tops, periods, rests = np.array([(e.bottom, e.top, e.period, e.rest) for e in case.lifts]).T
    starts, lift = np.cumsum(periods + rests) - periods - rests, tops.searchsorted(levels)
    share = (levels - bottoms[lift]) / (tops - bottoms)[lift] * (case.placement == "continuous")
    return starts[-1] + periods[-1] - starts[lift] - share * periods[lift]


def tensile_ratios(layout: Layout) -> list[float]:
    """Of each pour: its own where it gives one, and never beyond the apex of its yield surface."""
    return [
        min(float(tensile.sum() / ucs.sum()), 1.0) if ucs.any() else layout.exposure.tensile_ratio
        for _, ucs, tensile in profiles(layout, layout.exposure.age or 0.0)
    ]


def uniform(layout: Layout, mesh: Simplices, *, adhesion: float = 1.0, dilates: bool = True) -> Body:
    """With a UCS of 1 kPa before the factor of safety, and a share `adhesion` of each wall's.

    Fill that does not dilate takes Davis's c cos φ and arctan(sin φ) for its c and φ.
    """
    pour, fills = layout.pours(mesh), layout.case.fills
    angles = np.radians([fill.friction_angle for fill in fills])
    cohesions = 1 / np.array([fill.ucs_per_cohesion for fill in fills])
    reduced = angles if dilates else np.arctan(np.sin(angles))
    ucs = (
        np.ones(len(fills)) if dilates else 2 * cohesions * np.cos(angles) * np.tan(math.pi / 4 + reduced / 2)
    )
    share = np.ones(mesh.cells.shape) / layout.exposure.factor_of_safety
    strengths = (
        np.asarray(each)[pour, None] * share for each in (ucs, tensile_ratios(layout), cohesions * adhesion)
    )
    return _body(layout, mesh, reduced, *strengths, fixed=adhesion / layout.exposure.factor_of_safety)


def as_poured(layout: Layout, mesh: Simplices, age: float, *, safe: bool) -> Body:
    """With its own strengths. Those that are linear in a cell lie below them if `safe`, or else above."""
    pour, fills = layout.pours(mesh), layout.case.fills
    ucs, tensile = np.zeros((2, *mesh.cells.shape))
    for number, (levels, *columns) in enumerate(profiles(layout, age)):
        for strength, column in zip((ucs, tensile), columns, strict=True):
            strength[pour == number] = _linear(mesh.corners[pour == number, :, 1], levels, column, below=safe)
    cohesion = ucs / np.array([fill.ucs_per_cohesion for fill in fills])[pour, None]
    angles = np.radians([fill.friction_angle for fill in fills])
    return _body(layout, mesh, angles, ucs, tensile, cohesion, fixed=None)


def _linear(y: Array, levels: Array, values: Array, *, below: bool) -> Array:
    """At each cell's vertices: the chord between its lowest and highest, moved clear of the curve."""
    ends = y.min(axis=1, keepdims=True), y.max(axis=1, keepdims=True)
    low, high = (np.interp(end, levels, values) for end in ends)
    knots = levels.clip(*ends)
    stray = np.interp(knots, levels, values) - low - (high - low) * (knots - ends[0]) / (ends[1] - ends[0])
    chord = low + (high - low) * (y - ends[0]) / (ends[1] - ends[0])
    if not below:
        return chord + stray.max(axis=1, keepdims=True)
    chord = chord + stray.min(axis=1, keepdims=True)
    return np.where(
        chord.min(axis=1, keepdims=True) < 0, np.interp(knots, levels, values).min(axis=1)[:, None], chord
    )


def _body(
    layout: Layout,
    mesh: Simplices,
    angles: Array,
    ucs: Array,
    tensile: Array,
    cohesion: Array,
    *,
    fixed: float | None,
) -> Body:
    """An adhesion given in kPa is held at a share `fixed` of that, or else multiplied with the rest."""
    case, pour, place, outer = layout.case, layout.pours(mesh), layout.places(mesh), mesh.boundary
    holds: Sequence[Hold | None] = [
        layout.hold(wall) if wall in case.wall_names else Hold() for wall in WALLS
    ]
    floor = FIXED if case.floor.contact == "bonded" else WALL
    kinds = np.array([*(WALL if hold else FREE for hold in holds), floor, FREE, MIRROR])
    ratio, bond = np.array(
        [(hold.ratio, hold.bond) if hold else (0, 0) for hold in holds] + [(0, 0)] * (7 - FLOOR)
    )[place].T
    adhesion = ratio[:, None] * cohesion[outer.points()]
    return Body(
        mesh,
        weight=np.array([fill.weight for fill in case.fills])[pour],
        passive=(np.tan(math.pi / 4 + angles / 2) ** 2).clip(min=1)[pour],
        ucs=ucs,
        tensile=tensile,
        kind=kinds[place],
        pressure=case.filling.surcharge * (place == TOP),
        adhesion=adhesion + bond[:, None] if fixed is None else adhesion,
        bond=bond * (fixed or 0.0),
    )


def one_strength(layout: Layout) -> float | None:
    """The UCS, if the fill as poured is a multiple of the uniform one."""
    found = profiles(layout, layout.exposure.age or 0.0)
    ucs = np.concatenate([ucs for _, ucs, _ in found])
    alike = np.ptp(ucs) <= 1e-9 * ucs.max() and all(
        np.ptp(tensile) <= 1e-9 * ucs.max() for *_, tensile in found
    )
    bonded = any(hold and hold.bond for hold in map(layout.hold, layout.case.wall_names))
    return float(ucs[0]) if not ucs.any() or (alike and not bonded) else None
