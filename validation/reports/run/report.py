"""The page of a run."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ....sim.results.result import Result
from ...comparison.comparing import Comparison
from ...comparison.engines import ENGINES, CrossCheck
from ..pages import SavedFigure, write_page
from . import facts
from .catalogue import CROSS_CHECK, FIGURES, figure_names
from .inputs import case_inputs, description
from .slider import slider_data

if TYPE_CHECKING:
    from ...refinement.refining import Refinement

BALANCE_LIMIT = 1e-3
_CLOSEST = 4  # formulas for the barricade
_BOTH = (
    "The case in both engines at the end of filling, beside the formulas. The fast engine uses finite "
    "elements and the FiPy model finite volumes, on the same cells. They share no numerics."
)


def page_content(
    folder: Path,
    result: Result,
    comparison: Comparison,
    refinement: "Refinement | None",
    both: CrossCheck | None,
) -> dict[str, Any]:
    """What the page shows, which can be gathered before the figures in `folder` are drawn."""
    names = sorted(figure_names(result), key=lambda name: name != "barricade")
    return {
        "title": result.case.title or "Stope simulation",
        "result": result,
        "description": description(result.case),
        "headlines": facts.headlines(result),
        "figures": {
            name: SavedFigure(folder / f"{name}.png", FIGURES[name].caption(result)) for name in names
        },
        "headings": {name: FIGURES[name].heading for name in names},
        "comparison": comparison,
        "formulas": facts.formula_table(comparison, result.case),
        "outside": facts.OUTSIDE,
        "barricade": _barricade_rows(result),
        "on_barricade": [facts.barricade_table(comparison, most) for most in (_CLOSEST, None)],
        "assumed": facts.assumed(comparison),
        "account": _account_rows(result),
        "volume_unit": facts.volume_unit(result.case),
        "slider": slider_data(result) if "fields" in names else None,
        "refinement": refinement,
        "gaps": facts.GAPS,
        "engine": ENGINES[result.case.solver.engine],
        "cross_check": both and (SavedFigure(folder / f"{CROSS_CHECK}.png", _BOTH), *facts.gap_table(both)),
        "checks": _checks(result),
        "inputs": case_inputs(result.case),
    }


def write_report(path: Path, content: dict[str, Any], warnings: Sequence[str]) -> None:
    write_page(path, "run.html", warnings=list(dict.fromkeys(warnings)), **content)


def _barricade_rows(result: Result) -> list[tuple[Any, ...]]:
    peaks, case = facts.barricade_peaks(result), result.case
    if not peaks:
        return []
    kinds = [
        ("pressure", "kPa", "total pressure (kPa)"),
        ("force", "kN", f"force ({facts.force_unit(case)})"),
    ]
    if case.drainage:
        kinds += [
            ("water_pressure", "kPa", "water pressure (kPa)"),
            ("outflow", "m3_per_h", f"outflow ({facts.flow_unit(case)})"),
        ]
    return [
        (label, *(peaks[f"peak_{name}_{suffix}"] for suffix in (unit, "time_h", "fill_height_m")))
        for name, unit, label in kinds
        if peaks[f"peak_{name}_{unit}"] > 0
    ]


def _account_rows(result: Result) -> list[tuple[str, float]]:
    """Where the water has gone by the last step."""
    history = result.history
    if not (result.case.drainage and len(history["time_h"])):
        return []
    labels = {"drained": "drained, net", "consumed": "consumed by hydration", "stored": "stored in the pores"}
    labels |= {"held": "held in the pores", "ponded": "standing in the pond", "decanted": "decanted"}
    rows = [(labels[way], float(volumes[-1])) for way, volumes in facts.water_account(result).items()]
    if result.case.barricade and (through := float(history["barricade_drained_m3"][-1])):
        rows.insert(1, ("(out through the barricade)", through))
    if result.case.has_pond:
        return [*rows, ("delivered with the slurry", float(history["water_delivered_m3"][-1]))]
    return [*rows, ("volume that the fill lost", float(history["volume_lost_m3"][-1]))]


def _checks(result: Result) -> list[tuple[str, float, float]]:
    """Each check with its value and its limit."""
    tolerance = result.case.solver.tolerance
    checks = [
        ("Out-of-balance force over the lift's load, in the worst step", result.residual, tolerance),
        (
            "Weight not carried by floor and walls, in the worst step",
            result.load_balance_error,
            max(BALANCE_LIMIT, tolerance),
        ),
    ]
    if result.water_balance_error is not None:
        checks.append(
            ("Gap in the water's account, in the worst step", result.water_balance_error, BALANCE_LIMIT)
        )
    return checks
