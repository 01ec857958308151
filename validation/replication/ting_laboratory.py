"""Ting's 27 laboratory models: the share of each wall (Table 5.8), then the floor and point stresses."""

from collections.abc import Mapping

import numpy as np

from ...sim import Result, simulate
from ..reports.style import BLUE, RED
from ..suite.checks import Check, at_most, close
from ..suite.findings import Findings, Plot, Table
from .charts import Line, Panel, chart
from .measures import (
    WALL_COLUMNS,
    around,
    cell_stresses,
    mobilised_angle,
    normal_ratio,
    shear_ratio,
    sliding_shear_ratio,
    stress_along_wall,
)
from .published import published
from .ting_floor import floor_stress
from .ting_models import SOURCE, box
from .tolerances import GAUGES, NOTE, SAME, STRESS

TABLE = f"{SOURCE}, Table 5.8"
POINT_MODEL = "70M60"
BANDED_MODEL = "70R60"  # its fill shears beside the footwall, which then stops sliding
POINT_BANDS = {
    ("hangingwall", "wall_shear"): (0.36, 0.42),
    ("footwall", "tau"): (-0.24, -0.12),
    ("footwall", "wall_shear"): (0.70, 0.79),
}


def run(quick: bool) -> Findings:
    models = [row["model"] for row in published("ting_table_5_8")]
    results = {model: simulate(box(model), keep_fields=model == POINT_MODEL) for model in models}
    parts = [wall_loads(results), floor_stress(results, quick), point_stresses(results[POINT_MODEL])]
    model = (
        "Each model is built as the FLAC input of Appendix C1 builds it: 100 mm wide horizontally and 700 "
        "mm high, in 20 x 126 cells and 42 lifts, with a smooth floor and interfaces of 10⁸ Pa/m that "
        "alone dilate. The sand and wall friction are those of Tables 5.3 and 5.4, and nothing is "
        "calibrated. The Perspex is rigid here."
    )
    return Findings(
        checks=[check for part in parts for check in part.checks],
        text=[NOTE, model, *(paragraph for part in parts for paragraph in part.text)],
        tables=[table for part in parts for table in part.tables],
        plots=[plot for part in parts for plot in part.plots],
        headline=[check for part in parts for check in part.headline],
    )


def mean_error(ratios: Mapping[str, float]) -> float:
    """The mean of |ratio - measured| / measured over the 27 models, in per cent."""
    return 100 * float(
        np.mean([abs(ratios[row["model"]] / row["measured"] - 1) for row in published("ting_table_5_8")])
    )


def wall_loads(results: Mapping[str, Result]) -> Findings:
    table = published("ting_table_5_8")
    measured, flac = ({row["model"]: row[column] for row in table} for column in ("measured", "flac"))
    ours = {model: shear_ratio(result) for model, result in results.items()}
    statics = {model: sliding_shear_ratio(result.case) for model, result in results.items()}
    errors = [mean_error(ratios) for ratios in (flac, ours, statics)]

    name = "Ting Table 5.8: mean error of the 27 wall load ratios, against FLAC's"
    score = at_most(name, TABLE, "measured", errors[0], errors[1], unit="%")
    departure = 100 * max(abs(ours[model] / statics[model] - 1) for model in ours if model != BANDED_MODEL)
    name = f"Ting Table 5.8: largest departure from the statics of sliding walls, {BANDED_MODEL} apart"
    checks = [score, at_most(name, "Balance of horizontal forces", "exact", 100 * SAME, departure, unit="%")]
    checks += [_ratio_check(model, measured[model], result) for model, result in results.items()]

    rows: list[list[float | str]] = [
        [model, measured[model], flac[model], round(ours[model], 2), round(statics[model], 2)]
        + [round(100 * (ratios[model] / measured[model] - 1), 1) for ratios in (flac, ours)]
        for model in ours
    ]
    header = ["Model", "Measured", "FLAC", "stopesim", "Statics", "FLAC's error (%)", "stopesim's error (%)"]
    text = [
        "Table 5.8 gives the footwall's load over the hangingwall's. The measure here is the same for all "
        "27 models: each wall's shear traction, integrated over the wall at the end of filling. The thesis "
        "measured the ratio with four pairs of strain gauges, and compares it with a ratio of wall shear "
        "too, though it averages FLAC's ratios cell by cell. The mean error against the measurements is "
        f"{errors[1]:.1f}%, and FLAC's is {errors[0]:.1f}%.",
        "The table tests equilibrium and wall friction more than it tests the model of the fill. Over a "
        "smooth floor the horizontal forces of the two walls balance, so that if both slide their ratio "
        f"follows from statics. That closed form scores {errors[2]:.1f}%, and 26 of the simulated ratios "
        f"are within {departure:.1f}% of it. The exception is {BANDED_MODEL}, whose walls are almost as "
        "rough as its sand: on this mesh a shear band forms beside its footwall. It counts in the mean as "
        "it came out.",
    ]
    caption = "Footwall over hangingwall load in Ting's 27 laboratory models (Table 5.8)"
    plot = _ratio_plot(measured, flac, ours)
    return Findings(checks, text, [Table(caption, header, rows)], [plot], headline=[score])


def _ratio_check(model: str, measured: float, result: Result) -> Check:
    name = f"Ting Table 5.8: footwall over hangingwall load in {model}"
    check = close(name, TABLE, "measured", measured, shear_ratio(result), relative=GAUGES)
    statics = sliding_shear_ratio(result.case)
    if model == BANDED_MODEL:
        coarser = shear_ratio(simulate(box(model, cells_across=10), keep_fields=False))
        reason = (
            "The wall's friction, 40°, is far above Davis's angle, so the result depends on the mesh. On "
            "these cells the sand snaps into a shear band beside the footwall, of which only "
            f"{result.profiles['footwall_sliding'].mean():.0%} then slides. On cells twice as wide the wall "
            f"slides throughout, and the ratio is {coarser:.2f}."
        )
        return check.explained(reason, band=(1.45, 1.76), drift=True)
    if result.case.contact("hangingwall") != result.case.contact("footwall"):
        reason = (
            "The gauges respond to a wall's normal load (§5.2.2). Between unequal walls the ratio of "
            f"normal loads, {normal_ratio(result):.2f}, is not that of shear, and the measurement lies "
            "between the two. The band is round the statics of sliding walls."
        )
        return check.open(reason, band=around(statics))
    reason = (
        f"Sliding walls carry {statics:.2f} by statics. Rougher walls must give a larger ratio, yet this one "
        "was measured below that of the smooth walls at the same dip and density. FLAC misses it by more."
    )
    return check.open(reason, band=around(statics)) if model.startswith("80M") else check


def _ratio_plot(measured: Mapping[str, float], flac: Mapping[str, float], ours: Mapping[str, float]) -> Plot:
    span = np.array([0.9, 2.8])
    guides = [Line(span, span, "Equal to the measurement", style="guide")] + [
        Line(span, span * (1 + sign * GAUGES), f"Scatter of the gauges, ±{GAUGES:.0%}", "#b0b0b0", "dotted")
        for sign in (-1, 1)
    ]
    panels = [
        Panel(
            f"{name}: mean error {mean_error(ratios):.1f}%",
            [
                *guides,
                Line(list(measured.values()), [ratios[model] for model in measured], "", colour, "dots"),
            ],
            "Measured ratio",
            "Simulated ratio",
            downward=False,
        )
        for name, ratios, colour in (("stopesim", ours, BLUE), ("FLAC, as printed", flac, RED))
    ]
    caption = "Footwall over hangingwall load in the 27 laboratory models of Ting's Table 5.8."
    return chart("ting_wall_load_ratios", caption, panels, key=True)


def point_stresses(result: Result) -> Findings:
    """The worked example of §5.3.4: the stress in the cell beside each wall."""
    cells, depth, dip = cell_stresses(result), result.profiles["depth_m"], result.case.stope.dips[0]
    labels = {"sigma_h": "σh", "sigma_v": "σv", "tau": "τ", "wall_shear": "shear along the wall"}
    source, checks, rows = f"{SOURCE}, §5.3.4 (FLAC)", [], []
    for row in published("ting_point_stresses"):
        wall, flac = row["wall"], np.array([row["sigma_h"], row["sigma_v"], row["tau"]])
        stress = np.array([np.interp(row["depth_m"], depth, part[:, WALL_COLUMNS[wall]]) for part in cells])
        reason = (
            f"σh and σv agree, but FLAC's cell mobilises {mobilised_angle(flac, dip):.1f}° of the "
            f"wall's {result.case.contact(wall).friction_angle:g}°, and this one, beside a sliding wall, "
            f"{mobilised_angle(stress, dip):.1f}°. The thesis reports that FLAC's wall shear oscillates "
            "with depth (Fig. 6.5), which may be why."
        )
        ours = [*stress.tolist(), float(stress_along_wall(stress, dip))]
        for (column, label), value in zip(labels.items(), ours, strict=True):
            name = f"Ting §5.3.4: {label} beside the {wall} of {POINT_MODEL}"
            # τ is near zero on the footwall, so its tolerance is a share of the horizontal stress.
            least = STRESS * row["sigma_h"] * (column == "tau")
            check = close(
                name, source, "peer", row[column], value, relative=STRESS, absolute=least, unit="kPa"
            )
            if band := POINT_BANDS.get((wall, column)):
                check = check.open(reason, band=band, drift=True)
            checks.append(check)
            rows.append([wall, label, row[column], round(value, 3)])
    caption = f"Stress beside the walls of {POINT_MODEL}, 561 mm down (§5.3.4)"
    table = Table(caption, ["Wall", "Stress", "FLAC (kPa)", "stopesim (kPa)"], rows)
    return Findings(checks, tables=[table], headline=checks[5:6])
