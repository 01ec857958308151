"""Floor stress in Ting's laboratory box: against fill height (§5.3.1), and against dip (§5.3.3)."""

from collections.abc import Mapping

import numpy as np

from ...analytical.ranges import Array
from ...cases import Case
from ...sim import Result, simulate
from ..reports.style import BLUE, GREEN, RED
from ..suite.checks import Check, close
from ..suite.findings import Findings, Plot, Table
from .charts import Line, Panel, chart
from .measures import around
from .published import published
from .ting_models import ROUGHNESS, SOURCE, box
from .tolerances import STRESS

DIPS = (70, 75, 80, 90)
DILATION = (
    "Appendix C1 lets the walls dilate without end as the sand slides, which squeezes it and adds to the "
    "arching. Without that, and at the box's true width, the floor stress is within 10% of the measurement."
)
DILATED = {"70R60": 22.2, "70M60": 25.6, "70S60": 30.0}  # the percentage that the full box then gives
NO_PEAK = (
    "The simulated floor stress rises steadily up to 90°, as in FLAC and in Eq. 3.21, and the thesis cannot "
    "explain its peak either. None of the variations tried gives one. The band is round FLAC's 90°."
)


def floor_share(result: Result) -> tuple[Array, Array]:
    """After each lift: fill height over width, and floor stress as a percentage of the overburden."""
    history, case = result.history, result.case
    height = history["fill_height_m"]
    return height / case.stope.floor_width, 100 * history["base_vertical_stress_kPa"] / (
        case.fill.weight * height
    )


def floor_stress(results: Mapping[str, Result], quick: bool) -> Findings:
    checks, rows = [], []
    for row in published("ting_floor_stress"):
        model, aspect = row["model"], row["aspect_ratio"]
        ours = float(np.interp(aspect, *floor_share(results[model])))
        name = f"Ting §5.3.1: floor stress over overburden in {model} at H/B = {aspect:g}"
        check = close(name, f"{SOURCE}, §5.3.1", "measured", row["percent"], ours, relative=STRESS, unit="%")
        if aspect == 7:
            check = check.explained(DILATION, band=around(DILATED[model]), drift=True)
        checks.append(check)
        rows.append([model, aspect, row["percent"], round(ours, 1)])
    header = ["Model", "H/B", "Measured (%)", "stopesim (%)"]
    tables = [Table("Floor stress as a share of the overburden (§5.3.1)", header, rows)]

    shares = {
        (wall, density): [float(floor_share(results[f"{dip}{wall}{density}"])[1][-1]) for dip in DIPS]
        for density in (60, 30)
        for wall in ROUGHNESS
    }
    peaks = [_peak_check(wall, shares[wall, 60]) for wall in ROUGHNESS]
    by_dip = [[ROUGHNESS[wall], density, *np.round(share, 1)] for (wall, density), share in shares.items()]
    header = ["Walls", "Relative density (%)", *(f"At {dip}° (%)" for dip in DIPS)]
    tables.append(Table("Simulated floor stress over overburden in the full box, by dip", header, by_dip))
    text = [
        "The floor stress of the full box comes out a sixth to a third below the measurements. Two "
        "features of the FLAC input account for that: its walls dilate for as long as the sand slides on "
        "them, and it is 100 mm wide horizontally, where the real box is 100 mm square to its walls and "
        "Eq. 5.1 divides the floor's load by that width. The same input reproduces FLAC's own σh and σv "
        "beside the walls (§5.3.4), so it is kept; the full run adds a table of what each feature is worth.",
        "The laboratory found the greatest floor stress at 80°, and FLAC at 90°. This simulation agrees "
        "with FLAC. At the box's true width, which grows as it leans, the stress at 80° is only 2 to 4% "
        "below that at 90°: less than the 5.4% by which repeated tests could differ.",
    ]
    headline = [checks[3], peaks[0]]
    if not quick:
        causes, as_built = _causes()
        tables.append(causes)
        checks += as_built
    return Findings([*checks, *peaks], text, tables, [_plot(results, shares)], headline)


def variants(case: Case) -> dict[str, tuple[Case, float]]:
    """Where the FLAC model may differ from the test: each case, and a factor on its floor stress.

    The real box is 100 mm wide square to its walls, and Eq. 5.1 divides the floor's load by that width.
    """
    widening = 1 / np.sin(np.radians(case.stope.dips[0]))
    plain = case.replace({"walls.dilation_angle": 0})
    wide = {"stope.width": case.stope.floor_width * widening, "mesh.size": case.cell_size * widening}
    return {
        "Appendix C1": (case, 1.0),
        "Walls that do not dilate": (plain, 1.0),
        "The same, 100 mm square to the walls": (plain.replace(wide), widening),
    }


def _causes() -> tuple[Table, list[Check]]:
    """Each variant at each dip, and the last of them against the measurements in the full box."""
    measured = {
        row["model"]: row["percent"] for row in published("ting_floor_stress") if row["aspect_ratio"] == 7
    }
    checks, rows = [], []
    for wall, roughness in ROUGHNESS.items():
        shares: dict[str, list[float]] = {}
        for dip in DIPS:
            for label, (case, factor) in variants(box(f"{dip}{wall}60", cells_across=8, lifts=14)).items():
                share = floor_share(simulate(case, keep_fields=False))[1][-1]
                shares.setdefault(label, []).append(float(factor * share))
        rows += [[roughness, label, *np.round(values, 1)] for label, values in shares.items()]
        model, as_built = f"70{wall}60", [*shares.values()][-1][0]
        name = f"Ting §5.3.1: floor stress over overburden in {model}, true width, no wall dilation"
        checks.append(
            close(name, f"{SOURCE}, §5.3.1", "measured", measured[model], as_built, relative=STRESS, unit="%")
        )
    header = ["Walls", "Model", *(f"At {dip}° (%)" for dip in DIPS)]
    caption = (
        "Floor stress over overburden at H/B = 7 and 60% density, on 8 x 56 cells, as the model is varied"
    )
    return Table(caption, header, rows), checks


def _peak_check(wall: str, shares: list[float]) -> Check:
    name = f"Ting §5.3.3: dip of the greatest floor stress between {ROUGHNESS[wall]} walls"
    # Half the gap to the nearest other dip that was tested.
    peak = DIPS[int(np.argmax(shares))]
    check = close(name, f"{SOURCE}, §5.3.3", "measured", 80, peak, absolute=2.5, unit="°")
    return check.open(NO_PEAK, band=(87.5, 92.5))


def _plot(results: Mapping[str, Result], shares: Mapping[tuple[str, int], list[float]]) -> Plot:
    by_height, by_dip = [], []
    for (wall, name), colour in zip(ROUGHNESS.items(), (BLUE, RED, GREEN), strict=True):
        model = f"70{wall}60"
        points = [
            (r["aspect_ratio"], r["percent"]) for r in published("ting_floor_stress") if r["model"] == model
        ]
        aspects, percents = np.transpose(points)
        by_height.append(Line(*floor_share(results[model]), f"Simulated, {name} walls", colour))
        by_height.append(Line(aspects, percents, f"Measured, {name} walls", colour, "rings"))
        by_dip.append(Line(DIPS, shares[wall, 60], "", colour, "joined"))
    share = "Floor stress over overburden (%)"
    panels = [
        Panel("While filling, at 70°", by_height, "Fill height over width", share, downward=False),
        Panel("Full, against dip", by_dip, "Dip (°)", share, downward=False, x_ticks=DIPS),
    ]
    caption = (
        "Floor stress in Ting's box at 60% relative density (Figs. 5.7d and 5.9d). The rings are the six "
        "measurements that the text gives; no other published points are overlaid."
    )
    return chart("ting_floor_stress", caption, panels, legend=3)
