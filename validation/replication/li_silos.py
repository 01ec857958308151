"""The three silos of Table 4 in Li et al. (2005), by Eq. 38 and simulated (Figs. 14 to 16)."""

import numpy as np

from ...analytical import li2005_silo
from ...cases import Case, load_case
from ...sim import simulate
from ...sim.results.cautions import davis_angle
from ..suite.checks import at_most
from ..suite.findings import Findings, Table
from .charts import REDRAWN, Line, Panel, chart
from .li_figures import SOURCE, STATES
from .li_flac import FORMULA_COLOURS
from .measures import rms_difference
from .published import Row, published
from .tolerances import AGREEMENT

DIAMETERS_DEEP = 4


def silo(row: Row) -> Case:
    diameter = row["diameter_m"]
    return load_case("silo").replace(
        {
            "stope.width": diameter,
            "stope.height": DIAMETERS_DEEP * diameter,
            "fill.unit_weight": row["unit_weight_kN_per_m3"],
            "fill.friction_angle": row["friction_angle"],
            "walls.friction_angle": row["wall_friction_angle"],
            "filling.lifts": 40,
            "mesh.size": diameter / 20,
        }
    )


def run(quick: bool) -> Findings:
    checks, rows, panels = [], [], []
    for row in published("li_table_4"):
        case, figure = silo(row), f"Fig. {row['figure']:g}"
        profiles = simulate(case, keep_fields=False).profiles
        depth, ours = profiles["depth_m"], profiles["footwall_normal_kPa"]
        curves = {
            k: li2005_silo(
                depth=depth,
                diameter=row["diameter_m"],
                unit_weight=case.fill.weight,
                friction_angle=row["friction_angle"],
                wall_friction_angle=row["wall_friction_angle"],
                k=k,
            ).sigma_h
            for k in FORMULA_COLOURS
        }
        errors = [rms_difference(curve, ours) for curve in curves.values()]
        name = (
            f"Li {figure}: the nearer form of Eq. 38 against the simulated wall pressure, {row['material']}"
        )
        checks.append(at_most(name, f"{SOURCE}, Table 4", "printed", 100 * AGREEMENT, min(errors), unit="%"))
        mobilised = np.degrees(np.arctan(profiles["footwall_shear_kPa"].sum() / ours.sum()))
        angles = [row["wall_friction_angle"], davis_angle(case.fill), mobilised]
        rows.append([row["material"], row["diameter_m"], *np.round([*errors, *angles], 1)])
        lines = [Line(ours, depth, "Simulated")]
        lines += [
            Line(curves[k], depth, f"Eq. 38, K {STATES[k]}", FORMULA_COLOURS[k], "dashed") for k in curves
        ]
        panels.append(Panel(row["material"].capitalize(), lines, "Wall pressure (kPa)"))
    text = (
        f"Table 4 gives no heights or elastic constants. Each silo is filled here to {DIAMETERS_DEEP} "
        "diameters in 40 lifts, with ν = 0.2, no dilation and 10 cells along the radius; the wall is "
        "rigid, so the modulus has no effect. The measured pressures appear in the paper's figures only."
    )
    header = [
        "Silo",
        "Diameter (m)",
        "K at rest (%)",
        "K active (%)",
        "δ (°)",
        "Davis's angle (°)",
        "Mobilised (°)",
    ]
    table = Table(
        "RMS difference of Eq. 38 from the simulated wall pressure, and the friction on the wall",
        header,
        rows,
    )
    caption = f"Wall pressure in three silos (Li's Figs. 14 to 16). {REDRAWN}"
    return Findings(checks, [text], [table], [chart("li_silos", caption, panels)], headline=checks[:1])
