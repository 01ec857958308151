"""Ting's 6 x 45 m stope in rock, at dips of 90° to 60° (§6.5.3)."""

from collections.abc import Mapping

import numpy as np

from ...analytical import ting_parallel
from ...analytical.ranges import Array
from ...sim import Result, simulate
from ..reports.style import COLOURS
from ..suite.checks import Check, at_most, close
from ..suite.findings import Findings, Plot, Table
from .charts import REDRAWN, SIGMA_H, SIGMA_V, Line, Panel, chart, overburden
from .measures import (
    WALL_COLUMNS,
    around,
    cell_stresses,
    curves_agree,
    rms_difference,
    shear_ratio,
    sliding_shear_ratio,
    stress_along_wall,
)
from .published import published
from .ting_models import SOURCE, stope
from .tolerances import AGREEMENT, SAME, STRESS

DIPS = (90, 80, 70, 60)
K_DEPTHS = (10, 20, 30, 40)  # those of Fig. 6.16
SHEAR_RATIOS = {80: 1.27, 70: 1.65, 60: 2.22}  # as simulated, where Table 6.3 differs
Runs = Mapping[int, Result]


def run(quick: bool) -> Findings:
    runs = {dip: simulate(stope(dip, rock=not quick)) for dip in DIPS}
    stresses, (ratios, ratio_table), (wall_k, k_table) = _stresses(runs), _shear_ratios(runs), _wall_k(runs)
    walls = "rigid here, for speed" if quick else "elastic rock, stressed and then excavated before filling"
    text = [
        "The inputs are those of Table 6.2 and Appendix C2, with 0.5 m cells and 10 lifts. The walls are "
        f"{walls}. They are as rough as the fill, which therefore shears in the cells beside them: these "
        "stresses belong to this cell size, as FLAC's do.",
    ]
    text.append(
        "Table 6.3 is compared by both measures, and neither is tuned. The checks use the ratio of "
        "integrated tractions. The thesis's mean of cell ratios is ruled by the few rows, near the surface "
        "and the floor, in which the hangingwall's shear is almost nothing; their median is close to the "
        "integrated ratio."
    )
    if not quick:
        rigid = simulate(stope(70, rock=False), keep_fields=False).profiles["sigma_v_mean_kPa"]
        name = "Ting §6.5.3: mean σv between rigid walls against that in rock, at 70°"
        in_rock = runs[70].profiles["sigma_v_mean_kPa"]
        stresses.append(curves_agree(name, f"{SOURCE}, §6.5.3", "printed", rigid, in_rock, SAME))
    return Findings(
        [*stresses, *ratios, *wall_k],
        text,
        [ratio_table, k_table],
        [_profile_plot(runs), _span_plot(runs)],
        headline=[stresses[2], ratios[2], wall_k[4]],
    )


def formula(result: Result) -> Array:
    """Eq. 3.15 with K active, as in Fig. 6.13."""
    case = result.case
    stresses = ting_parallel(
        depth=result.profiles["depth_m"],
        width=case.stope.floor_width,
        dip=case.stope.dips[0],
        unit_weight=case.fill.weight,
        friction_angle=case.fill.friction_angle,
        k="active",
    )
    return np.asarray(stresses.sigma_v)


def _stresses(runs: Runs) -> list[Check]:
    checks = [
        curves_agree(
            f"Ting Fig. 6.13: Eq. 3.15 with K active against the simulated mean σv at {dip}°",
            f"{SOURCE}, Fig. 6.13",
            "printed",
            formula(result),
            result.profiles["sigma_v_mean_kPa"],
            AGREEMENT,
        )
        for dip, result in runs.items()
    ]
    lateral = {dip: result.profiles["sigma_h_centre_kPa"] for dip, result in runs.items()}
    change = max(rms_difference(curve, lateral[90]) for curve in lateral.values())
    name = "Ting Fig. 6.14: largest change in σh on the centre line from 90° to 60°"
    return [*checks, at_most(name, f"{SOURCE}, Fig. 6.14", "printed", 100 * SAME, change, unit="%")]


def pointwise_shear_ratios(result: Result) -> Array:
    """Eqs. 5.4 and 5.5: footwall over hangingwall shear in each row, from the stress in the wall cells."""
    shear = stress_along_wall(cell_stresses(result), result.case.stope.dips[0])
    return shear[:, -1] / shear[:, 0]


def _shear_ratios(runs: Runs) -> tuple[list[Check], Table]:
    checks, rows = [], []
    for row in published("ting_table_6_3"):
        dip = int(row["dip"])
        result = runs[dip]
        ours, statics, pointwise = (
            shear_ratio(result),
            sliding_shear_ratio(result.case),
            pointwise_shear_ratios(result),
        )
        name = f"Ting Table 6.3: footwall over hangingwall shear at {dip}°"
        check = close(name, f"{SOURCE}, Table 6.3 (FLAC)", "peer", row["ratio"], ours, relative=STRESS)
        reason = (
            f"Sliding walls carry {statics:.2f} by statics, and a little more where the floor takes a "
            "horizontal force. The thesis averages ratios of cell stresses, which small values on the "
            f"hangingwall inflate: that measure gives {pointwise.mean():.2f} here, which is not its value "
            "either."
        )
        usual = SHEAR_RATIOS.get(dip)
        checks.append(check.open(reason, band=around(usual), drift=True) if usual else check)
        rows.append(
            [dip, row["ratio"], *np.round([ours, statics, pointwise.mean(), np.median(pointwise)], 2)]
        )
    header = [
        "Dip (°)",
        "FLAC",
        "Integrated tractions",
        "Statics",
        "Mean of cell ratios",
        "Median of cell ratios",
    ]
    return checks, Table("Footwall over hangingwall shear (Table 6.3), by each measure", header, rows)


def k_across(result: Result) -> Array:
    """σh / σv in each column of cells, averaged over the four depths of Fig. 6.16."""
    sigma_h, sigma_v, _ = cell_stresses(result)
    depth = result.profiles["depth_m"]
    return np.array(
        [
            np.mean(np.interp(K_DEPTHS, depth, across) / np.interp(K_DEPTHS, depth, down))
            for across, down in zip(sigma_h.T, sigma_v.T, strict=True)
        ]
    )


def sliding_footwall_k(dip: float, friction_angle: float) -> float:
    """σh / σv on a footwall that is a slip plane, so that the major stress is 45° - φ/2 from it."""
    tilt = np.radians(dip - 45 - friction_angle / 2)  # of the major stress from the vertical
    lean = np.sin(np.radians(friction_angle)) * np.cos(2 * tilt)
    return float((1 - lean) / (1 + lean))


def _wall_k(runs: Runs) -> tuple[list[Check], Table]:
    checks, rows = [], []
    for row in published("ting_wall_k"):
        dip, wall = int(row["dip"]), row["wall"]
        ours = float(k_across(runs[dip])[WALL_COLUMNS[wall]])
        name = f"Ting Fig. 6.17: K beside the {wall} at {dip}°"
        check = close(name, f"{SOURCE}, §6.5.3 (FLAC)", "peer", row["k"], ours, relative=STRESS)
        on_wall = sliding_footwall_k(dip, runs[dip].case.fill.friction_angle)
        reason = (
            "The thesis gives one figure, 0.4, for three dips. On a sliding footwall as rough as the fill, "
            f"Mohr's circle fixes K at {on_wall:.2f}; the cell's centre is 0.25 m from it."
        )
        differs = wall == "footwall" and dip <= 70
        checks.append(check.open(reason, band=around(on_wall, STRESS)) if differs else check)
        rows.append([dip, wall, row["k"], round(ours, 2)])
    return checks, Table(
        "K in the cells beside the walls (Fig. 6.17)", ["Dip (°)", "Wall", "FLAC", "stopesim"], rows
    )


def _profile_plot(runs: Runs) -> Plot:
    def lines(column: str, labelled: bool = False) -> list[Line]:
        return [
            Line(result.profiles[column], result.profiles["depth_m"], f"{dip}°" * labelled, colour)
            for (dip, result), colour in zip(runs.items(), COLOURS, strict=False)
        ]

    formulas = [
        Line(formula(result), result.profiles["depth_m"], "", colour, "dashed")
        for result, colour in zip(runs.values(), COLOURS, strict=False)
    ]
    weight = overburden(runs[90].case.fill.weight, runs[90].case.stope.height)
    panels = [
        Panel("Centre line", [*lines("sigma_v_centre_kPa", True), weight], SIGMA_V),
        Panel("Width mean", [*lines("sigma_v_mean_kPa"), *formulas, weight], SIGMA_V),
        Panel("Centre line", lines("sigma_h_centre_kPa"), SIGMA_H),
    ]
    caption = (
        "The stope at four dips (Ting's Figs. 6.11, 6.13 and 6.14). Dashes are Eq. 3.15 with K active. "
        f"{REDRAWN}"
    )
    return chart("ting_stope_profiles", caption, panels, legend=5)


def _span_plot(runs: Runs) -> Plot:
    k_lines, shear_lines = [], []
    for (dip, result), colour in zip(runs.items(), COLOURS, strict=False):
        k, profiles = k_across(result), result.profiles
        share = (np.arange(len(k)) + 0.5) / len(k)
        printed = [row for row in published("ting_wall_k") if row["dip"] == dip]
        k_lines.append(Line(share, k, f"{dip}°", colour))
        at = [share[WALL_COLUMNS[row["wall"]]] for row in printed]
        k_lines.append(Line(at, [row["k"] for row in printed], "", colour, "rings"))
        shear_lines.append(Line(profiles["footwall_shear_kPa"], profiles["depth_m"], "", colour))
        shear_lines.append(Line(profiles["hangingwall_shear_kPa"], profiles["depth_m"], "", colour, "dashed"))
    panels = [
        Panel(
            "K across the span",
            k_lines,
            "From hangingwall (0) to footwall (1)",
            r"$\sigma_h/\sigma_v$",
            False,
        ),
        Panel("Footwall (solid), hangingwall (dashed)", shear_lines, "Wall shear (kPa)"),
    ]
    caption = (
        "K across the span and shear on the walls (Ting's Figs. 6.17 and 6.18). The rings are FLAC's values, "
        "as the text gives them; no other published points are overlaid."
    )
    return chart("ting_stope_walls", caption, panels)
