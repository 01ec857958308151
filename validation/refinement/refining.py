"""How much a run's headline numbers owe to its mesh and to the thickness of its lifts."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from ...cases import Case
from ...cases.loading import as_case
from ...cases.reading.display import Rows, brief_html, brief_text
from ...cases.reading.errors import counted
from ...cases.reading.text import PathLike
from ...sim.results.result import NoEquilibrium, Result
from ..pacing import Progress, counting_rests
from ..rounding import rounded
from .planning import SPLITS, Plan, plan_meshes, shape, work_by
from .richardson import Estimate, estimate

Numbers = dict[str, float]

# Each quantity's name in summary.json, and what a reader calls it.
QUANTITIES = {
    "base_vertical_stress_kPa": "floor stress (kPa)",
    "mid_height_sigma_v_mean_kPa": "mean σv at mid-height (kPa)",
    "mid_height_sigma_h_mean_kPa": "mean σh at mid-height (kPa)",
    "footwall_to_hangingwall_shear": "footwall over hangingwall shear",
    "peak_pore_pressure_kPa": "peak pore pressure (kPa)",
    "peak_barricade_pressure_kPa": "peak barricade pressure (kPa)",
    "peak_wall_pressure_after_closure_kPa": "peak wall pressure after closure (kPa)",
}


@dataclass(frozen=True)
class Series:
    """Three runs, from coarse to fine. `chosen` is the one with the case's own mesh, or its own lifts."""

    title: str
    labels: tuple[str, ...]
    chosen: int
    estimates: Mapping[str, Estimate]  # empty when one of the runs could not be made
    notes: tuple[str, ...]

    def table(self) -> tuple[tuple[str, ...], list[tuple[str, ...]]]:
        """The header and rows, as text. A star marks the case's own run, to which the error belongs."""
        labels = (label + "*" * (i == self.chosen) for i, label in enumerate(self.labels))
        rows = [
            (
                QUANTITIES[name],
                *map(rounded, each.values),
                "-" if each.order is None else f"{each.order:.1f}",
                "-" if each.limit is None else rounded(each.limit),
                _share(each.error, each.values[self.chosen]),
                each.verdict,
            )
            for name, each in self.estimates.items()
        ]
        return ("", *labels, "order", "limit", "error*", ""), rows


@dataclass(frozen=True, repr=False)
class Refinement:
    """Where cells and lifts were refined together, `mesh` and `lifts` are the same series."""

    mesh: Series
    lifts: Series

    @property
    def series(self) -> tuple[Series, ...]:
        """The one series, or the two."""
        return (self.mesh,) if self.lifts == self.mesh else (self.mesh, self.lifts)

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())

    def _brief(self) -> tuple[str, Rows]:
        rows = []
        for series in self.series:
            rows.append((series.title, ", ".join(series.labels) if series.estimates else series.notes[0]))
            for name, each in series.estimates.items():
                own = each.values[series.chosen]
                error = "" if each.error is None else f" ± {_share(each.error, own)}"
                rows.append((f"  {QUANTITIES[name]}", f"{rounded(own)}{error}, {each.verdict}"))
        return "Refinement", rows

    def summary(self) -> dict[str, Any]:
        """Plain data for JSON."""
        return {
            name: {
                "runs": series.labels,
                "chosen": series.chosen,
                "quantities": {key: asdict(each) for key, each in series.estimates.items()},
                "notes": series.notes,
            }
            for name, series in (("mesh", self.mesh), ("lifts", self.lifts))
        }


def refine(result: Result | Case | PathLike, *, progress: Progress | None = None) -> Refinement:
    """Run a case on two more meshes, and with thinner lifts, to estimate the error of its own run.

    Give the result of that run, or else the case, its file or its shipped name.
    """
    from ...sim import simulate

    plan = plan_meshes(result.case if isinstance(result, Result) else as_case(result))
    case = plan.meshes[plan.own]
    if not isinstance(result, Result):
        result = simulate(case, keep_fields=False)
    if not result.converged:
        raise ValueError("a run that found no equilibrium cannot be refined")
    found = {case: headline_numbers(result), **_run_all(plan.runs, progress)}

    mesh = _series(
        "Finer cells and thinner lifts" if plan.together else "Finer cells, with the same lifts",
        [" x ".join(map(str, shape(each))) for each in plan.meshes],
        [math.prod(shape(each)) ** (-1 / len(shape(each))) for each in plan.meshes],
        [found[each] for each in plan.meshes],
        plan.own,
        lambda failing: _plan_notes(plan) + _mesh_notes(case, failing),
    )
    if plan.together:
        return Refinement(mesh, mesh)
    title = "Thinner lifts, on the finest mesh"
    if not plan.thinner:
        note = "Not run: four times as many lifts would pass the limit on lifts or on cells."
        return Refinement(mesh, Series(title, (), 0, {}, (note,)))
    labels = [counted(len(each.lifts), "lift") for each in plan.thinner]
    sizes = [1 / split for split in SPLITS]
    return Refinement(mesh, _series(title, labels, sizes, [found[c] for c in plan.thinner], 0, _lift_notes))


def headline_numbers(result: Result) -> Numbers:
    """Those of `QUANTITIES` that the case has."""
    case, profiles = result.case, result.profiles
    numbers = {"base_vertical_stress_kPa": result.base_vertical_stress}
    # Single cells of yielding fill scatter, so these are means over the width and a tenth of the height.
    depths = case.stope.height * np.linspace(0.45, 0.55, 201)
    for column in ("sigma_v_mean_kPa", "sigma_h_mean_kPa"):
        numbers[f"mid_height_{column}"] = np.interp(depths, profiles["depth_m"], profiles[column]).mean()
    if result.footwall_to_hangingwall_shear is not None and case.stope.shape != "circular":
        numbers["footwall_to_hangingwall_shear"] = result.footwall_to_hangingwall_shear
    if case.drainage:
        numbers["peak_pore_pressure_kPa"] = result.history["peak_pore_pressure_kPa"].max()
    if case.barricade:
        numbers["peak_barricade_pressure_kPa"] = result.history["barricade_pressure_kPa"].max()
    if case.closure:
        walls = [result.final_profiles[f"{wall}_normal_kPa"] for wall in ("hangingwall", "footwall")]
        numbers["peak_wall_pressure_after_closure_kPa"] = np.max(walls)
    return {name: float(value) for name, value in numbers.items()}


def _run_all(cases: Sequence[Case], progress: Progress | None) -> dict[Case, Numbers | str]:
    """Each case's numbers, or why it has none. Progress counts the work of all the runs, not their stages."""
    from ...sim import simulate

    ends = [0, *accumulate(round(work_by(case, 1)) for case in cases)]

    def report(run: int, stage: int, stages: int, label: str) -> None:
        if progress:
            done = ends[run] + round(work_by(cases[run], stage / stages))
            progress(done, ends[-1], f"refinement {run + 1} of {len(cases)}: {label}")

    found: dict[Case, Numbers | str] = {}
    for run, case in enumerate(cases):
        try:
            paced = counting_rests(case, partial(report, run))
            found[case] = headline_numbers(simulate(case, progress=paced, keep_fields=False))
        except NoEquilibrium as failure:
            found[case] = str(failure)
    return found


def _series(
    title: str,
    labels: Sequence[str],
    sizes: Sequence[float],
    runs: Sequence[Numbers | str],
    chosen: int,
    explain: Callable[[list[str]], list[str]],
) -> Series:
    numbers = [run for run in runs if not isinstance(run, str)]
    failures = [
        f"No estimate: the run with {label} found {run}."
        for label, run in zip(labels, runs, strict=True)
        if isinstance(run, str)
    ]
    if failures:
        return Series(title, tuple(labels), chosen, {}, tuple(failures))
    estimates = {
        name: estimate(sizes, [run[name] for run in numbers], chosen)
        for name in QUANTITIES
        if all(name in run for run in numbers)
    }
    failing = [name for name, each in estimates.items() if each.verdict == "does not converge"]
    return Series(title, tuple(labels), chosen, estimates, tuple(explain(failing)))


def _plan_notes(plan: Plan) -> list[str]:
    notes = []
    if plan.own == 2:
        notes.append(
            "Finer cells would take too long, or pass the limit on their number, so the other two meshes "
            "are coarser than the case's own. The estimate is the less sure for it."
        )
    if plan.together and not plan.meshes[0].steady_pour:
        notes.append(
            "The lifts thin with the cells here, so the limit is fill that rises continuously. If yours is "
            "placed in the case's very lifts, part of the difference is physical and no error."
        )
    return notes


def _mesh_notes(case: Case, failing: list[str]) -> list[str]:
    from ...sim.results.cautions import has_rough_walls

    notes, rough = [], has_rough_walls(case)
    if rough:
        notes.append(
            "A wall is stronger than a shear band in the fill, so the fill may shear in a band one cell "
            "wide, and the model has no length of its own to fix that width. Stresses may not converge; "
            "trust an estimate here less than with smoother walls."
        )
    if "peak_wall_pressure_after_closure_kPa" in failing:
        notes.append(
            "The peak wall pressure does not converge. Where it lies at a corner or a bend, the exact stress "
            "is unbounded, and finer cells only come closer to that point: use a mean over a stretch of wall."
        )
    if not rough and set(failing) - {"peak_wall_pressure_after_closure_kPa"}:
        notes.append(
            "Where a number does not converge, its changes are not yet shrinking: these cells are too "
            "coarse for a corner or a boundary layer, or yielding has gathered into bands one cell wide. "
            "Try a smaller mesh.size."
        )
    return notes


def _lift_notes(failing: list[str]) -> list[str]:
    notes = [
        "The limit here is fill that rises continuously. If yours is placed in these very lifts, the "
        "difference is physical and no error."
    ]
    if failing:
        notes.append(
            "Where a number does not converge, even the thinnest lifts are too thick to show a trend, or "
            "the fill shears in bands whose place changes with the lifts."
        )
    return notes


def _share(error: float | None, value: float) -> str:
    if error is None:
        return "-"
    return f"{100 * error / abs(value):.1f}%" if value else rounded(error)
