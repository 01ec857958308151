"""Ting's stopes with walls that are not parallel (Figs. 3.20 to 3.22)."""

import numpy as np

from ...analytical import ting_nonparallel
from ...analytical.ranges import Array
from ...analytical.slices import cot
from ...cases import Case
from ...sim import Result, simulate
from ..reports.style import COLOURS
from ..suite.checks import Check
from ..suite.findings import Findings, Table
from .charts import REDRAWN, SIGMA_V, Line, Panel, chart, overburden
from .measures import around, curves_agree, rms_difference
from .ting_models import SOURCE, stope
from .tolerances import AGREEMENT

# Dips of the hangingwall and the footwall.
FIGURES = {
    "3.20": [(90, 70), (70, 90)],
    "3.21": [(60, 70), (60, 80), (60, 90)],
    "3.22": [(70, 60), (80, 60), (90, 60)],
}
WEDGED = {(90, 70): 26.0, (90, 60): 17.7}  # RMS difference in %, where Eq. 3.60 is too high


def tapered(hangingwall_dip: float, footwall_dip: float) -> Case:
    """The narrower end, floor or surface, is 6 m wide. The thesis gives 18 kN/m³ for these figures."""
    case = stope(90, rock=False)
    narrowing = case.stope.height * float(cot(hangingwall_dip) - cot(footwall_dip))
    return case.replace(
        {
            "stope.hangingwall_dip": hangingwall_dip,
            "stope.footwall_dip": footwall_dip,
            "stope.width": 6 + max(narrowing, 0),
            "fill.unit_weight": 18,
        }
    )


def _formula(result: Result, k: float | str = "active") -> Array:
    case = result.case
    stresses = ting_nonparallel(
        depth=result.profiles["depth_m"],
        height=case.stope.height,
        width=case.stope.floor_width,
        hangingwall_dip=case.stope.dips[0],
        footwall_dip=case.stope.dips[1],
        unit_weight=case.fill.weight,
        friction_angle=case.fill.friction_angle,
        k=k,
    )
    return np.asarray(stresses.sigma_v)


def _wedged(check: Check, result: Result, usual: float) -> Check:
    """The cause counts as shown if the formula agrees once it is given the simulated K."""
    ours = result.profiles["sigma_v_mean_kPa"]
    k = float(result.profiles["hangingwall_normal_kPa"].sum() / ours.sum())
    left = rms_difference(_formula(result, k), ours)
    reason = (
        f"The fill wedges between walls that close downward. The vertical wall carries {k:.2f} of the mean "
        f"vertical stress, where K active gives it 0.33. With that K, Eq. 3.60 is {left:.0f}% away. The "
        "thesis's FLAC curve is in a figure only."
    )
    known = check.explained if left <= 100 * AGREEMENT else check.open
    return known(reason, band=around(usual, 0.15), drift=True)


def run(quick: bool) -> Findings:
    checks, rows, panels = [], [], []
    for figure, walls in FIGURES.items():
        lines = []
        for (hanging, foot), colour in zip(walls, COLOURS, strict=False):
            result, label = simulate(tapered(hanging, foot), keep_fields=False), f"{hanging}° and {foot}°"
            depth, ours, formula = (
                result.profiles["depth_m"],
                result.profiles["sigma_v_mean_kPa"],
                _formula(result),
            )
            name = f"Ting Fig. {figure}: Eq. 3.60 against the simulated mean σv, walls at {label}"
            check = curves_agree(name, f"{SOURCE}, Fig. {figure}", "printed", formula, ours, AGREEMENT)
            checks.append(
                _wedged(check, result, WEDGED[hanging, foot]) if (hanging, foot) in WEDGED else check
            )
            bias = 100 * (formula.sum() / ours.sum() - 1)
            peaks = depth[formula.argmax()], depth[ours.argmax()]
            rows.append([figure, hanging, foot, *np.round([rms_difference(formula, ours), bias, *peaks], 1)])
            lines += [Line(ours, depth, label, colour), Line(formula, depth, "", colour, "dashed")]
        panels.append(Panel(f"Fig. {figure}", [*lines, overburden(18, 45)], SIGMA_V, legend=True))
    header = [
        "Figure",
        "Hangingwall (°)",
        "Footwall (°)",
        "RMS difference (%)",
        "Bias of Eq. 3.60 (%)",
        "Depth of its peak (m)",
        "Depth of the simulated peak (m)",
    ]
    text = [
        "The fill and lifts are those of the 6 x 45 m stope, between rigid walls, and the narrower end is "
        "6 m wide. The text gives no hangingwall dip for Fig. 3.21: 60° is assumed, the mirror of Fig. "
        "3.22.",
        "Where the stope widens downward, Eq. 3.60 is close, as the thesis found. Where it narrows, the "
        "formula peaks above the floor and then falls. FLAC's stress rose all the way; the simulated "
        "stress levels off, and against a 60° footwall it falls by a few per cent.",
    ]
    caption = (
        "Mean vertical stress between walls that are not parallel, simulated (solid) and by Eq. 3.60 "
        f"(dashed). The legends give the hangingwall's dip, then the footwall's. {REDRAWN}"
    )
    table = Table("Eq. 3.60 with K active against the simulation", header, rows)
    return Findings(checks, text, [table], [chart("ting_nonparallel", caption, panels)], headline=checks[:2])
