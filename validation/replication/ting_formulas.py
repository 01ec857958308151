"""The formulas, dip-slice among them, against what Ting measured in the laboratory box."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from ...analytical import FORMULAS
from ...analytical.slices import tan
from ..comparison.prediction import NotApplicable, predict
from ..reports.style import BLUE, GREEN, RED
from ..suite.checks import Check, at_most, close
from ..suite.findings import Findings, Plot, Table
from .charts import Line, Panel, chart
from .measures import around, sliding_shear_ratio
from .published import published
from .ting_models import SOURCE, box
from .tolerances import GAUGES, STRESS

OURS = "dip-slice"
PAPERS_ETA = 0.6  # the value on which El Kamash et al. conclude for inclined stopes
SHALLOW = (
    "The simulation of this shallow fill is too high as well, with the box's end walls or without, so the "
    "gap is not the formula's alone."
)


def floor_shares(name: str) -> list[float]:
    """Floor stress as a percentage of the overburden, in each of the six measured cases."""
    shares = []
    for row in published("ting_floor_stress"):
        case = box(row["model"])
        height = row["aspect_ratio"] * case.stope.floor_width
        case = case.replace({"stope.height": height, "filling.lifts": round(6 * row["aspect_ratio"])})
        stress = predict(name, case, height, strict=False).stresses["sigma_v"][0]
        shares.append(float(100 * stress / (case.fill.weight * height)))
    return shares


def wall_ratio(name: str, model: str, eta: float | None = None) -> float:
    """Footwall over hangingwall shear force. A formula that gives one stress for both walls counts too."""
    case = box(model)
    depth = (np.arange(200) + 0.5) * case.stope.height / 200
    stresses = predict(name, case, depth, eta=eta if case.stope.dips[0] < 90 else None, strict=False).stresses
    hanging, foot = (
        stresses.get(f"{wall}_normal", stresses["sigma_h"]).sum() * tan(case.contact(wall).friction_angle)
        for wall in ("hangingwall", "footwall")
    )
    return float(foot / hanging)


def _mean_error(values: list[float], measured: list[float]) -> float:
    return float(100 * np.mean(np.abs(np.divide(values, measured) - 1)))


def run(quick: bool) -> Findings:
    table = published("ting_table_5_8")
    models, measured_ratios = ([row[column] for row in table] for column in ("model", "measured"))
    ratios = {
        OURS: [wall_ratio(OURS, model) for model in models],
        "el-kamash, η at its deep limit": [wall_ratio("el-kamash", model) for model in models],
        f"el-kamash, η = {PAPERS_ETA}": [wall_ratio("el-kamash", model, PAPERS_ETA) for model in models],
        "one stress on both walls (the others)": [wall_ratio("marston", model) for model in models],
        "statics of sliding walls": [sliding_shear_ratio(box(model)) for model in models],
        "FLAC, as printed": [row["flac"] for row in table],
    }
    ratio_errors = {name: _mean_error(values, measured_ratios) for name, values in ratios.items()}

    floors = published("ting_floor_stress")
    measured = [row["percent"] for row in floors]
    shares = {}
    for name in FORMULAS:
        with suppress(NotApplicable):
            shares[name] = floor_shares(name)
    del shares["li2008"]  # with no curvature it is Marston's
    floor_errors = {name: _mean_error(values, measured) for name, values in shares.items()}
    ranked = sorted(shares, key=floor_errors.__getitem__)
    rival = next(name for name in ranked if name not in (OURS, "growing-slice"))

    name = f"{OURS}: mean error of Ting's 27 wall load ratios"
    checks: list[Check] = [
        at_most(name, f"{SOURCE}, Table 5.8", "measured", 100 * GAUGES, ratio_errors[OURS], unit="%")
    ]
    for row, share in zip(floors, shares[OURS], strict=True):
        name = f"{OURS}: floor stress over overburden in {row['model']} at H/B = {row['aspect_ratio']:g}"
        check = close(name, f"{SOURCE}, §5.3.1", "measured", row["percent"], share, relative=STRESS, unit="%")
        shallow = (row["model"], row["aspect_ratio"]) == ("70R60", 1)
        checks.append(check.open(SHALLOW, band=around(78), drift=True) if shallow else check)

    text = [
        "Every formula has its own default K and the inputs of the thesis's FLAC model, with its smooth "
        "floor, whether or not the box meets its assumptions. None counts the end walls. These measurements "
        f"played no part in making {OURS}, and the sand's friction angle at 60% density is just outside its "
        "checked range.",
        f"Its floor stresses are {floor_errors[OURS]:.1f}% off on average, and those of the closest "
        f"published formula, {rival}, {floor_errors[rival]:.1f}%. Six values are too few to rank the two. "
        f"Its wall ratios are {ratio_errors[OURS]:.1f}% off. Over a smooth floor they follow nearly from "
        "statics, so they test its equilibrium more than its K.",
    ]
    cases = [f"{row['model']}, H/B {row['aspect_ratio']:g}" for row in floors]
    tables = [
        Table(
            "Floor stress as a percentage of the overburden (§5.3.1)",
            ["Formula", *cases, "Mean error (%)"],
            [
                ["measured", *measured, ""],
                *([name, *np.round(shares[name], 1), round(floor_errors[name], 1)] for name in ranked),
            ],
        ),
        Table(
            "Footwall over hangingwall load in the 27 models (Table 5.8)",
            ["Formula", "Mean error (%)"],
            [[name, round(error, 1)] for name, error in sorted(ratio_errors.items(), key=lambda e: e[1])],
        ),
    ]
    plot = _plot(measured, shares, measured_ratios, ratios)
    return Findings(checks, text, tables, [plot], headline=[checks[0], checks[4]])


def _plot(
    measured: list[float],
    shares: Mapping[str, list[float]],
    measured_ratios: list[float],
    ratios: Mapping[str, list[float]],
) -> Plot:
    def lines(x: list[float], ours: list[float], kamash: list[float], ting: list[float]) -> list[Line]:
        span = [0.9 * min(x), 1.05 * max(x)]
        return [
            Line(span, span, "Equal to the measurement", style="guide"),
            Line(x, ours, OURS, BLUE, "dots"),
            Line(x, kamash, "el-kamash", RED, "rings"),
            Line(x, ting, "ting-parallel", GREEN, "crosses"),
        ]

    ours, kamash, _, equal, *_ = ratios.values()
    floors = lines(measured, shares[OURS], shares["el-kamash"], shares["ting-parallel"])
    panels = [
        Panel("Floor stress over overburden (%)", floors, "Measured", "Formula", downward=False),
        Panel(
            "Footwall over hangingwall load",
            lines(measured_ratios, ours, kamash, equal),
            "Measured",
            "Formula",
            downward=False,
        ),
    ]
    return chart("ting_formulas", "Three formulas against Ting's laboratory measurements.", panels)
