"""Ting's laboratory box as it was built, with its end walls, against the measurements."""

from collections.abc import Mapping

import numpy as np

from ...analytical.ranges import Array
from ...cases import Case
from ...sim import Result, simulate
from ..reports.style import BLUE, GREEN, RED
from ..suite.checks import at_most, close
from ..suite.findings import Findings, Plot, Table
from .charts import Line, Panel, chart
from .measures import around, shear_ratio
from .published import published
from .ting_floor import floor_share, variants
from .ting_laboratory import TABLE, mean_error
from .ting_models import ROUGHNESS, SOURCE, box
from .tolerances import STRESS

LENGTH, CELLS, LIFTS = 0.5, 4, 28
SHALLOW = (
    "One width down, the end walls take only 2 points off the floor's share, and cells "
    "half as large less than 1 more. The real box arches sooner than the model does."
)
SMOOTH = (
    "Plane strain meets this measurement and the end walls take 5 points off it. Their "
    "friction here is the thesis's, which it raised for plane strain and may be too high for them."
)
# By model and H/B: what is known of a miss, and the percentage that the simulation gives.
KNOWN = {("70R60", 1): (SHALLOW, 81.3), ("70M60", 1): (SHALLOW, 85.4), ("70S60", 7): (SMOOTH, 37.8)}


def as_built(model: str, *, end_walls: bool = True) -> tuple[Case, float]:
    """The box at its true width with walls that do not dilate, and the factor on its floor stress."""
    plane, widening = [*variants(box(model, cells_across=CELLS, lifts=LIFTS)).values()][-1]
    bare = next(row["S"] for row in published("ting_sand") if row["relative_density"] == int(model[-2:]))
    solid = {"stope.shape": "rectangular", "stope.length": LENGTH}
    solid |= {f"walls.{wall}.friction_angle": bare for wall in ("front", "back")}
    return plane.replace(solid) if end_walls else plane, widening


def _floor(model: str, results: Mapping[str, Result]) -> tuple[Array, Array]:
    """Fill height over the true width, and the floor stress as the thesis works it out."""
    aspect, share = floor_share(results[model])
    widening = as_built(model)[1]
    return widening * aspect, widening * share


def run(quick: bool) -> Findings:
    table, points = published("ting_table_5_8"), published("ting_floor_stress")
    plane, solid = (
        {
            row["model"]: simulate(as_built(row["model"], end_walls=ends)[0], keep_fields=False)
            for row in table
        }
        for ends in (False, True)
    )
    ratios = [{model: shear_ratio(result) for model, result in each.items()} for each in (plane, solid)]
    flac, without, with_ends = map(mean_error, [{row["model"]: row["flac"] for row in table}, *ratios])
    name = "Ting Table 5.8 with end walls: mean error of the 27 wall load ratios, against FLAC's"
    checks, rows = [at_most(name, TABLE, "measured", flac, with_ends, unit="%")], []
    for row in points:
        model, aspect = row["model"], row["aspect_ratio"]
        shares = [float(np.interp(aspect, *_floor(model, each))) for each in (plane, solid)]
        name = f"Ting §5.3.1 with end walls: floor stress over overburden in {model} at H/B = {aspect:g}"
        source = f"{SOURCE}, §5.3.1"
        check = close(name, source, "measured", row["percent"], shares[1], relative=STRESS, unit="%")
        reason, usual = KNOWN.get((model, aspect), ("", 0.0))
        checks.append(check.open(reason, band=around(usual), drift=True) if reason else check)
        rows.append([model, aspect, row["percent"], *np.round(shares, 1)])
    carried = [
        100
        * (result.history["front_load_kN"] + result.history["back_load_kN"])[-1]
        / result.history["weight_kN"][-1]
        for result in solid.values()
    ]
    text = [
        "The box is 500 mm long and 100 mm wide square to its walls. The thesis glues sandpaper to two "
        "faces, so the end walls are taken as bare Perspex, with the friction of Table 5.4's smooth walls. "
        f"No wall dilates. There are {CELLS} cells across and {LIFTS} lifts, and the same section is run in "
        "plane strain beside it. The friction angles are the thesis's, which it raised for plane strain.",
        f"The end walls carry {min(carried):.0f} to {max(carried):.0f}% of the full box's weight. The mean "
        f"error of the 27 wall load ratios is {with_ends:.1f}% with them and {without:.1f}% without.",
    ]
    header = ["Measured", "Plane strain", "With end walls"]
    by_model = [
        [row["model"], row["measured"], *(round(each[row["model"]], 2) for each in ratios)] for row in table
    ]
    tables = [
        Table("Floor stress as a percentage of the overburden (§5.3.1)", ["Model", "H/B", *header], rows),
        Table("Footwall over hangingwall load (Table 5.8)", ["Model", *header], by_model),
    ]
    return Findings(checks, text, tables, [_plot(plane, solid)], [checks[0], *checks[3:5], checks[-1]])


def _plot(plane: Mapping[str, Result], solid: Mapping[str, Result]) -> Plot:
    panels = []
    for wall, roughness in ROUGHNESS.items():
        model = f"70{wall}60"
        points = [row for row in published("ting_floor_stress") if row["model"] == model]
        lines = [
            Line(*_floor(model, solid), "With end walls", BLUE),
            Line(*_floor(model, plane), "Plane strain", GREEN, "dashed"),
            Line(
                [row["aspect_ratio"] for row in points],
                [row["percent"] for row in points],
                "Measured",
                RED,
                "rings",
            ),
        ]
        labels = "Fill height over width", "Floor stress over overburden (%)"
        panels.append(Panel(f"{roughness.capitalize()} walls", lines, *labels, downward=False))
    caption = "Floor stress in Ting's box at 70°, with and without its end walls, and the six measurements."
    return chart("ting_end_walls", caption, panels, legend=3)
