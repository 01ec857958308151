"""Li's four-wall openings and Take and Valsangkar's centrifuge models, simulated in three dimensions."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...analytical.ranges import Array
from ...cases import Case
from ...sim import simulate
from ..suite.checks import Check, at_most
from ..suite.findings import Findings, Table
from .charts import REDRAWN, SIGMA_H, SIGMA_V, Line, Panel, chart
from .li_figures import DEPTHS, MODEL_HEIGHT, OPENING, ROUGH, SOURCE, STATES, WALLS, four_walls, model_inputs
from .li_flac import FORMULA_COLOURS
from .measures import rms_difference
from .published import published
from .tolerances import AGREEMENT

NUMBERED = ("hangingwall", "front", "footwall", "back")  # the paper's walls 1 to 4
QUANTITIES = {"sigma_v": "mean σv", "sigma_h": "σh on the side walls"}


class Curves(NamedTuple):
    depth: Array
    simulated: dict[str, Array]  # by quantity
    formula: dict[str, dict[str, Array]]  # by quantity, then by K
    k: float  # the walls' mean normal stress over the mean σv, in the simulation

    def errors(self, quantity: str) -> list[float]:
        return [rms_difference(curve, self.simulated[quantity]) for curve in self.formula[quantity].values()]


def opening(
    angles: Sequence[float], inputs: Mapping[str, Any], height: float, cells: int, lifts: int
) -> Case:
    """The formula's inputs as a case. The paper gives no elastic constants, so these are Ting's."""
    fill = {name: inputs.get(name, 0) for name in ("unit_weight", "friction_angle", "cohesion")}
    capped = np.minimum(angles, inputs["friction_angle"]).tolist()
    return Case(
        stope={
            "shape": "rectangular",
            "height": height,
            "width": inputs["width"],
            "length": inputs["length"],
        },
        fill=fill | {"youngs_modulus": "300 MPa", "poisson_ratio": 0.2},
        walls={wall: {"friction_angle": angle} for wall, angle in zip(NUMBERED, capped, strict=True)},
        filling={"lifts": lifts},
        mesh={"size": inputs["width"] / cells},
    )


def curves(
    angles: Sequence[float], inputs: Mapping[str, Any], height: float, cells: int, lifts: int
) -> Curves:
    case = opening(angles, inputs, height, cells, lifts)
    found = simulate(case, keep_fields=False).profiles
    depth, normal = found["depth_m"], [found[f"{wall}_normal_kPa"] for wall in NUMBERED]
    simulated = {"sigma_v": found["sigma_v_mean_kPa"], "sigma_h": (normal[0] + normal[2]) / 2}
    stresses = {k: four_walls(depth, angles, **{**inputs, "k": k}) for k in FORMULA_COLOURS}
    formula = {name: {k: getattr(each, name) for k, each in stresses.items()} for name in QUANTITIES}
    around = np.average(normal, axis=0, weights=[inputs["length"], inputs["width"]] * 2)
    return Curves(depth, simulated, formula, around.sum() / simulated["sigma_v"].sum())


def _checks(runs: Mapping[str, Curves], quantities: Sequence[str]) -> list[Check]:
    checks = []
    for title, found in runs.items():
        for quantity in quantities:
            name = f"Li {title} in 3D: the nearer form of Eq. 18 against the simulated {QUANTITIES[quantity]}"
            error = min(found.errors(quantity))
            checks.append(at_most(name, SOURCE, "printed", 100 * AGREEMENT, error, unit="%"))
    return checks


def _table(runs: Mapping[str, Curves]) -> Table:
    header = ["Opening", *(f"{name}, K {STATES[k]} (%)" for name in ("σv", "σh") for k in FORMULA_COLOURS)]
    rows = [
        [title, *np.round([*found.errors("sigma_v"), *found.errors("sigma_h")], 1), round(found.k, 3)]
        for title, found in runs.items()
    ]
    return Table("RMS difference of Eq. 18 from the simulation", [*header, "Simulated K"], rows)


def _panel(title: str, found: Curves, quantity: str, label: str, scale: float = 1.0) -> Panel:
    lines = [Line(found.simulated[quantity], scale * found.depth, "Simulated")]
    lines += [
        Line(curve, scale * found.depth, f"Eq. 18, K {STATES[k]}", FORMULA_COLOURS[k], "dashed")
        for k, curve in found.formula[quantity].items()
    ]
    return Panel(title, lines, label, "Depth (m)" if scale == 1 else "Depth (cm)")


def examples(quick: bool) -> Findings:
    cells, height = 4 if quick else 6, DEPTHS[-1]
    openings = {f"Fig. 2, {label}": (angles, OPENING) for label, angles in WALLS.items()}
    openings["Fig. 6"] = (ROUGH["friction_angle"],) * 4, ROUGH | {"length": 10}
    runs = {
        title: curves(angles, inputs, height, cells, round(height / inputs["width"] * cells))
        for title, (angles, inputs) in list(openings.items())[: 2 if quick else None]
    }
    checks = _checks(runs, list(QUANTITIES))
    text = (
        "The paper evaluates its four-wall formula for these openings, but simulates none of them. Each is "
        f"filled here to 45 m, a row of cells at a time, with {cells} cells across. The walls are rigid and "
        "their adhesion is the fill's cohesion, 1 kPa. The paper has no elastic constants: ν = 0.2 is "
        "assumed, with no dilation. Where a wall is as rough as the fill, the fill shears beside it and the "
        "result depends on the cell size."
    )
    panels = [
        _panel(title.replace("Fig. 2, ", "").replace("10°, 20°, 30°,", "10° to"), found, quantity, label)
        for quantity, label in zip(QUANTITIES, (SIGMA_V, SIGMA_H), strict=True)
        for title, found in runs.items()
    ]
    caption = f"Li's openings (Figs. 2 and 6): mean σv, and σh on the side walls. {REDRAWN}"
    plot = chart("li_four_walls", caption, panels, columns=len(runs))
    return Findings(checks, [text], [_table(runs)], [plot], checks[:2])


def centrifuge(quick: bool) -> Findings:
    runs = {}
    for row in published("li_table_3"):
        angles, inputs = model_inputs(row)
        cells = max(4, round(inputs["width"] / MODEL_HEIGHT * 12))
        lifts = round(MODEL_HEIGHT / inputs["width"] * cells)
        runs[f"Fig. {row['figure']}"] = curves(angles, inputs, MODEL_HEIGHT, cells, lifts)
    checks = _checks(runs, ["sigma_h"])
    text = (
        "Take and Valsangkar's ten boxes (Table 3) are filled a row of cells at a time, at their full unit "
        "weight, with ν = 0.2 and no dilation. There are at least 4 cells across and 12 rows. Their "
        "measurements are in the paper's figures only, so the simulation is compared with the formula, which "
        "the paper found to describe them. The sandpaper is on an end wall, as Table 3 and Eq. 18 have it."
    )
    panels = [_panel(title, found, "sigma_h", SIGMA_H, 100) for title, found in runs.items()]
    caption = f"σh on the side walls of the centrifuge models (Li's Figs. 11 to 13). {REDRAWN}"
    plot = chart("li_centrifuge_3d", caption, panels, columns=5)
    worst = max(checks, key=lambda check: check.computed)
    return Findings(checks, [text], [_table(runs)], [plot], [worst])
