"""The papers' plane comparisons again, in the FiPy model, beside the fast engine and the formulas."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ...analytical.ranges import Array
from ...cases import Case, load_case
from ...sim import simulate
from ...sim.results.cautions import davis_angle
from ..comparison.engines import CrossCheck, cross_check
from ..comparison.prediction import predict
from ..reports.style import BLUE, INK, RED
from ..suite.checks import Check
from ..suite.findings import Findings, Table
from . import li_flac, ting_models, ting_stope, zheng_figures, zheng_plaxis
from .charts import Line, Panel, chart
from .li_figures import SOURCE as LI
from .measures import curves_agree, rms_difference
from .tolerances import AGREEMENT, EXACT

# One comparison of a paper: its label, the two runs, their profile column, and the formula's curves by name.
Pairing = tuple[str, CrossCheck, str, Mapping[str, Array]]
_ROUGH = (
    "The walls are rigid, which is all that the FiPy model takes. They are as rough as the fill, so each "
    "engine's stresses belong to this cell size and to how it lets the fill shear beside them."
)


def _both(case: Case) -> CrossCheck:
    return cross_check(simulate(ting_models.with_stiffness(case, None), keep_fields=False))


def zheng(quick: bool) -> Findings:
    both = _both(load_case("zheng-plaxis"))
    formula = predict("zheng", both.fipy.case, both.fipy.profiles["depth_m"]).stresses
    pairings = [
        (label, both, f"{quantity}_centre_kPa", {"Formula": formula[quantity]})
        for quantity, label in zheng_plaxis.QUANTITIES.items()
    ]
    text = "The paper's model, with rigid walls. Stresses are on the centre line at the end of filling."
    return _findings("fipy_zheng", "Zheng Fig. 5", zheng_figures.SOURCE, pairings, text)


def li(quick: bool) -> Findings:
    pairings = []
    for left_wall in li_flac.LEFT_WALL.values():
        both = _both(li_flac.flac_case(left_wall, 1).replace({"rock": None}))
        formulas = {
            name: li_flac.formula(both.fipy, k) for name, k in (("K at rest", "rest"), ("K active", "active"))
        }
        for quantity, label in (("sigma_v", "σv"), ("sigma_h", "σh")):
            curves = {f"Formula, {name}": getattr(each, quantity) for name, each in formulas.items()}
            pairings.append((f"mean {label}, left wall {left_wall}°", both, f"{quantity}_mean_kPa", curves))
    text = f"The stope is filled in one step, and the nearer of the two formulas counts. {_ROUGH}"
    return _findings("fipy_li", "Li Figs. 9 and 10", LI, pairings, text)


def ting(quick: bool) -> Findings:
    runs = {dip: _both(ting_models.stope(dip, rock=False)) for dip in ((70,) if quick else ting_stope.DIPS)}
    pairings = [
        (f"mean σv at {dip}°", both, "sigma_v_mean_kPa", {"Formula": ting_stope.formula(both.fipy)})
        for dip, both in runs.items()
    ]
    text = f"The 6 x 45 m stope in 10 lifts, beside Eq. 3.15 with K active. {_ROUGH}"
    found = _findings("fipy_ting", "Ting Fig. 6.13", ting_models.SOURCE, pairings, text)
    checks = [
        each for both, check in zip(runs.values(), found.checks, strict=True) for each in _banded(both, check)
    ]
    return replace(found, checks=checks, headline=[check for check in checks if "70°" in check.name])


def _banded(both: CrossCheck, check: Check) -> tuple[Check, Check]:
    """The check, and that the engines agree once the walls are no rougher than a shear band in the fill."""
    case, column = both.fast.case, "sigma_v_mean_kPa"
    band = math.floor(davis_angle(case.fill))
    smoother = _both(case.replace({"walls.friction_angle": band}))
    low, high = (
        rms_difference(ting_stope.formula(both.fast), run.profiles[column])
        for run in (both.fast, smoother.fast)
    )
    fast, fipy = (run.profiles["footwall_sliding"].mean() for run in (both.fast, both.fipy))
    reason = (
        f"The fill shears beside the wall, with less friction than the wall has: {fipy:.0%} of the footwall "
        f"slides, against {fast:.0%} in the fast engine. The band is the fast engine's result with walls of "
        f"30° and of {band}°, just below a shear band's friction."
    )
    name = (
        f"Ting's stope at {case.stope.dips[0]:g}° with walls of {band}°: gap between the engines in mean σv"
    )
    agree = curves_agree(
        name, "the fast engine", "peer", smoother.fipy.profiles[column], smoother.fast.profiles[column], EXACT
    )
    return check.explained(reason, band=(low, high), drift=True) if check.status == "fail" else check, agree


def _findings(name: str, figure: str, source: str, pairings: Iterable[Pairing], text: str) -> Findings:
    checks: list[Check] = []
    rows, panels = [], []
    for label, both, column, formulas in pairings:
        depth, fast, fipy = (
            both.fast.profiles["depth_m"],
            both.fast.profiles[column],
            both.fipy.profiles[column],
        )
        nearer = min(formulas.values(), key=lambda curve: rms_difference(curve, fipy))
        title = f"{figure}: the formula against the FiPy model's {label}"
        checks.append(curves_agree(title, source, "printed", nearer, fipy, AGREEMENT))
        errors = rms_difference(nearer, fast), rms_difference(nearer, fipy), 100 * both.gaps[column]
        rows.append([label, *(round(error, 1) for error in errors)])
        every = max(1, len(depth) // 15)
        lines = [
            Line(fast, depth, "Fast engine"),
            Line(fipy[::every], depth[::every], "FiPy model", INK, "rings"),
        ]
        lines += [
            Line(curve, depth, kind, colour, "dashed")
            for (kind, curve), colour in zip(formulas.items(), (RED, BLUE), strict=False)
        ]
        panels.append(Panel(label, lines, "kPa"))
    header = [
        "Quantity",
        "Formula from the fast engine",
        "Formula from the FiPy model",
        "Between the engines",
    ]
    plot = chart(name, f"{figure} in both engines.", panels, columns=3 if len(panels) > 4 else 2)
    return Findings(checks, [text], [Table("RMS differences, in per cent", header, rows)], [plot], checks[:2])
