"""Which runs a refinement makes: finer ones where they are affordable, and otherwise coarser ones."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...cases import Case, InputError
from ...cases.limits import MAX_LIFTS

# Cell sizes as multiples of the case's own, in order of preference.
_LADDERS = (2.0, 1.0, 0.5), (1.0, 0.5, 0.25), (4.0, 2.0, 1.0), (2.0, math.sqrt(2), 1.0)
_LAST_RESORT = 1.0, 0.8, 0.64  # for a stope with few cells across, and too many in all to halve them
SPLITS = (1, 2, 4)
_LEAST_ACROSS = 4
_MOST_EFFORT = 5e8  # about a minute; see `effort`


@dataclass(frozen=True)
class Plan:
    """Three meshes from coarse to fine, of which number `own` is the case's.

    With `together` the lifts thin with the cells. Otherwise they stay, and `thinner` holds the finest mesh
    with each of `SPLITS`, or nothing if that would pass a limit.
    """

    meshes: tuple[Case, ...]
    own: int
    together: bool
    thinner: tuple[Case, ...] = ()

    @property
    def runs(self) -> list[Case]:
        """Those still to be made, given the case's own."""
        return [case for case in dict.fromkeys(self.meshes + self.thinner) if case != self.meshes[self.own]]


def plan_meshes(case: Case) -> Plan:
    """The first affordable plan, or else the cheapest. InputError if every one would pass a limit."""
    costly = []
    for plan in _plans(case, _LADDERS):
        if plan.own == 2 or sum(map(effort, plan.runs)) <= _MOST_EFFORT:
            return plan
        costly.append(plan)
    costly = costly or list(_plans(case, [_LAST_RESORT]))
    if not costly:
        raise InputError(
            f"mesh.size: cells finer than {case.cell_size:g} m would pass the limit on their number, and "
            f"coarser ones would leave fewer than {_LEAST_ACROSS} across the stope; refine a smaller stope"
        )
    return min(costly, key=lambda plan: sum(map(effort, plan.runs)))


def shape(case: Case) -> tuple[int, ...]:
    """Cells across, along strike if the stope is rectangular, and up."""
    along = (case.cells_along,) if case.stope.shape == "rectangular" else ()
    return case.cells_across, *along, len(case.row_levels) - 1


def effort(case: Case) -> float:
    """In proportion to a run's time, roughly: each lift solves every cell, within a band one row wide."""
    *row, rows = shape(case)
    solid = case.stope.shape == "rectangular"
    band = math.prod(row) / (2 if solid and case.symmetric else 1)
    time_steps = (40 if solid else 8) if case.drainage else 1
    return band**2 * rows * len(case.lifts) * time_steps


def work_by(case: Case, share: float) -> float:
    """In proportion to the time that a run has taken by a `share` of its stages, among the meshes of a case.

    A stage costs more with the fill in place, though less than in proportion where there is water to step.
    """
    whole = (math.prod(shape(case)) * len(case.lifts)) ** (1.3 if case.stope.shape == "rectangular" else 1)
    return whole * share ** (1.6 if case.drainage else 2)


def _plans(case: Case, ladders: Sequence[tuple[float, ...]]) -> Iterator[Plan]:
    for together in (True,) if case.steady_pour else (False, True):
        for ladder in ladders:
            try:
                meshes = tuple(resized(case, factor, together) for factor in ladder)
            except InputError:  # too many cells or lifts
                continue
            if ladder[0] == 1 or _coarsens(meshes, ladder):
                yield Plan(meshes, ladder.index(1.0), together, () if together else _thinner(meshes[-1]))


def resized(case: Case, factor: float, together: bool) -> Case:
    """Where a case gives no lifts they are its rows, so they follow the cells whatever `together` is."""
    if factor == 1:
        return case
    lifts = _lift_changes(case, 1 / factor) if together else {}
    aspect = {"mesh.aspect": case.spacing.aspect} if case.spacing.aspect != 1 else {}
    other = case.replace({"mesh.size": case.cell_size * factor, **aspect, **lifts})
    return other if other.grading == case.grading else other.replace({"mesh.grading": case.grading})


def _coarsens(meshes: tuple[Case, ...], ladder: tuple[float, ...]) -> bool:
    """Every lift needs a row, so a coarser mesh may not have fewer rows."""
    rows = [shape(mesh)[-1] for mesh in meshes]
    steps = zip(pairwise(rows), pairwise(ladder), strict=True)
    fewer = all(fine / coarse >= 0.85 * large / small for (coarse, fine), (large, small) in steps)
    return fewer and meshes[0].cells_across >= _LEAST_ACROSS


def _thinner(case: Case) -> tuple[Case, ...]:
    if len(case.lifts) * SPLITS[-1] <= MAX_LIFTS:
        with suppress(InputError):
            return tuple(with_lifts(case, split) for split in SPLITS)
    return ()


def with_lifts(case: Case, split: int) -> Case:
    """Each lift that the case gives, cut into `split`."""
    return case if split == 1 else case.replace(_lift_changes(case, split))


def _lift_changes(case: Case, split: float) -> dict[str, Any]:
    """The keys that give `split` times as many lifts. Lifts that are joined become equal."""
    given = {f"pours[{i}].lifts": pour.lifts for i, pour in enumerate(case.pours, start=1)}
    changes: dict[str, Any] = {}
    for key, lifts in (given or {"filling.lifts": case.filling.lifts}).items():
        if isinstance(lifts, tuple) and split > 1:
            changes[key] = (np.repeat(lifts, round(split)) / round(split)).tolist()
        elif lifts:
            changes[key] = max(1, round(split * (len(lifts) if isinstance(lifts, tuple) else lifts)))
    return changes
