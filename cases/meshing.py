"""The mesh that a case comes to: its defaults, and the limits on its size."""

import math
from functools import lru_cache
from typing import NamedTuple

from .limits import MAX_CELLS, MAX_DRAINING_BRICKS, MAX_DRY_BRICKS, MAX_LIFTS, MAX_LINES_IN_ROCK
from .schedule import Lift, plan_lifts, pour_fills
from .sizing import TooManyCells
from .spacing import Spacing, is_cohesive, least_span, needs_full_grading
from .tables import Barricade, Fill, Filling, Grading, Mesh, Pour, Stope

_FEWEST_CELLS = 700  # of a plane stope that needs detail
# Cells across a rectangular stope: as a rule, to keep its run to seconds, and to keep within the limit.
_USUAL, _QUICK, _FEWEST = 8, 4, 2
# Cells times lifts that take a few seconds: dry, draining, and draining while they cure.
_MOST_WORK = 600_000, 130_000, 100_000
_DEARER = 2.5  # times that work, which cohesive fill may take before it loses cells across


class Setting(NamedTuple):
    """All that the mesh depends on."""

    stope: Stope
    barricade: Barricade | None
    fill: Fill
    filling: Filling
    pours: tuple[Pour, ...]
    mesh: Mesh
    steady: bool
    wet: bool
    in_rock: bool
    mirrored: bool

    @property
    def gradings(self) -> list[Grading]:
        """In order of preference: one that is taken by default may give way."""
        if self.mesh.grading:
            return [self.mesh.grading]
        sized = self.mesh.size is not None
        needed = needs_full_grading(self.stope, self.barricade, sized=sized)
        if self.stope.shape == "rectangular" and self.cures and (needed or not sized):
            return ["walls", "full", "basic"]
        return ["full", "basic"] if needed else ["basic"]

    @property
    def cures(self) -> bool:
        return any(fill.curing for fill in pour_fills(self.fill, self.pours))

    @property
    def cohesive(self) -> bool:
        return any(map(is_cohesive, pour_fills(self.fill, self.pours)))


class MeshPlan(NamedTuple):
    spacing: Spacing
    lifts: tuple[Lift, ...]
    levels: tuple[float, ...]
    cells: int  # of fill, that are solved


def usual_size(stope: Stope, *, detail: bool) -> float:
    """A squat stope needs `detail` where it has a barricade, or fill that hangs on the walls."""
    if stope.shape == "rectangular":
        return least_span(stope) / _USUAL
    width, height = stope.floor_width, stope.height
    size = min(width, height) / 12
    return max(min(size, math.sqrt(width * height / _FEWEST_CELLS)) if detail else size, width / 240)


@lru_cache(maxsize=32)
def plan_mesh(setting: Setting) -> MeshPlan:
    """Raises ValueError for a size or for lifts that pass a limit. A default size is made to fit."""
    size = setting.mesh.size
    return _of_size(setting, size) if size else _by_default(setting)


def _of_size(setting: Setting, size: float) -> MeshPlan:
    faults = []
    for grading in setting.gradings:
        try:
            plan = _planned(setting, size, 1.0, grading)
        except TooManyCells as error:
            faults.append(f"{error.count:,.0f} cells in a line; the limit is {MAX_CELLS:,} cells in all")
            continue
        if not (fault := _excess(setting, plan)):
            return plan
        faults.append(fault)
    raise ValueError(f"mesh.size: {size:g} m gives {faults[0]}")


def _by_default(setting: Setting) -> MeshPlan:
    usual = usual_size(setting.stope, detail=setting.steady and bool(setting.barricade or setting.cohesive))
    preferred, *others = setting.gradings
    steps = _coarsenings(setting)
    tries = [(*each, preferred) for each in steps]
    tries += [(*each, grading) for grading in others for each in [(_USUAL, _USUAL, math.inf), *steps]]
    for across, along, work, grading in tries:
        try:
            plan = _planned(setting, usual * (_USUAL / across), across / along, grading)
        except TooManyCells:
            continue
        if not _excess(setting, plan) and plan.cells * len(plan.lifts) <= work:
            return plan
    key = "pours" if setting.pours else "filling.lifts"
    key = "mesh.grading" if setting.mesh.grading == "basic" else key
    raise ValueError(f"{key}: it takes so many rows that the coarsest mesh passes the limit on cells")


def _coarsenings(setting: Setting) -> list[tuple[int, int, float]]:
    """From fine to coarse: cells to a span, across it and along the stope, and the most work they may take.

    Cohesive fill hangs between its walls, and needs its cells there far more than it needs short ones.
    """
    solid = setting.stope.shape == "rectangular"
    most = _MOST_WORK[setting.wet * (1 + setting.cures)] if solid else math.inf
    counts = range(_USUAL, _QUICK, -1)
    if solid and setting.cohesive and not setting.mesh.aspect:
        quick = [(_USUAL, along, most) for along in counts]
        quick += [(across, _QUICK, _DEARER * most) for across in counts]
    else:
        quick = [(count, count, most) for count in counts]
    fewest = _FEWEST if setting.steady else _QUICK
    return quick + [(count, count, math.inf) for count in range(_QUICK, fewest - 1, -1)]


def _planned(setting: Setting, size: float, aspect: float, grading: Grading) -> MeshPlan:
    aspect = (setting.mesh.aspect or aspect) if setting.stope.shape == "rectangular" else 1.0
    spacing = Spacing(
        setting.stope, setting.barricade, size, grading, setting.steady, setting.cohesive, aspect
    )
    lifts = plan_lifts(spacing, setting.fill, setting.filling, setting.pours)
    levels = 0.0, *(lift.top for lift in lifts)
    if not (setting.steady and len(lifts) < MAX_LIFTS // 2):
        levels = spacing.rows(levels[1:], as_lifts=setting.steady)
    return MeshPlan(spacing, lifts, levels, spacing.cells(levels) // (2 if setting.mirrored else 1))


def _excess(setting: Setting, plan: MeshPlan) -> str | None:
    cells, lines = plan.cells, len(plan.levels) + len(plan.spacing.columns) - 2
    if setting.stope.shape == "rectangular":
        limit, kind = (MAX_DRAINING_BRICKS, "draining") if setting.wet else (MAX_DRY_BRICKS, "dry")
        if cells > limit:
            return (
                f"{cells:,} cells to solve; the limit for a {kind} rectangular stope is {limit:,}, "
                f"so try {1.1 * plan.spacing.size * (cells / limit) ** (1 / 3):.2g} m"
            )
    elif cells > MAX_CELLS:
        return f"{cells:,} cells of fill; the limit is {MAX_CELLS:,}"
    elif setting.in_rock and lines > MAX_LINES_IN_ROCK:
        return (
            f"{lines:,} rows and columns, each of which goes on into the rock; "
            f"the limit is {MAX_LINES_IN_ROCK:,}"
        )
    return None
