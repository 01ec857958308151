"""A soft column that drains, loses weight and settles, against OpenGeoSys's RichardsMechanics process."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....sim.engine.analysis import Analysis
from ....sim.engine.materials import Material, Retention
from ....sim.engine.mesh import BOTTOM, Array
from ....sim.engine.model import Model, Saturation
from ...suite.findings import Findings, Plot
from ..bodies import consolidate, norm, rectangle, rollers, sides_drained
from ..runs import stored
from ..solution import Solution
from .soil import WATER

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT, UNIT_WEIGHT, CONDUCTIVITY = 5.0, 20.0, 0.036  # the last in m/h
RETENTION = Retention(air_entry=20.0, n=2.0, residual_saturation=0.1)
SOIL = Material(youngs_modulus=2e3, poisson_ratio=0.3, porosity=0.4, retention=RETENTION)
TIMES = (0.2, 1.0, 5.0, 25.0, 125.0)
FIELDS = {"pore pressure": "kPa", "settlement": "mm", "air in the pores": "%"}
SOURCE, LIMIT = "OpenGeoSys 6.5.9", 0.03


def _standing(cells: int) -> Analysis:
    """Full of still water and in equilibrium, at the moment when its floor begins to drain."""
    mesh = rectangle(HEIGHT / cells, HEIGHT, 1, cells)
    water = Saturation(np.full(cells, CONDUCTIVITY / WATER), sides_drained(mesh, (0, BOTTOM)))
    model = Model(mesh, [(cells, SOIL)], rollers(mesh, x=(0, HEIGHT / cells), y=(0,)), saturation=water)
    analysis, depth = Analysis(model), HEIGHT - mesh.centres[:, 1]
    analysis.place(stress=-np.outer([0, UNIT_WEIGHT - WATER, 0, 0], depth.repeat(4)))
    weight, elevation = model.weight_forces(UNIT_WEIGHT), WATER * mesh.points[:, 1]
    loads = replace(model.no_loads(), force=weight, elevation_head=elevation)
    analysis.assume(loads, pressure=WATER * depth)
    return analysis


def solve(cells: int = 100, *, peer: Array | None = None) -> dict[str, Solution]:
    """Each of `FIELDS` against height, a row for each time. `exact` holds OpenGeoSys's values.

    `peer` stands in for the rows of the stored file. The floor and the top, where no cell is, are left out.
    """
    rows = np.array(stored("ogs_column").tolist()) if peer is None else peer
    _, y, pressure, settlement, saturation = rows.T.reshape(5, len(TIMES), -1)[:, :, 1:-1]
    analysis, levels, found = _standing(cells), y[0], []
    centres, nodes = analysis.model.mesh.centres[:, 1], analysis.model.mesh.points[::2, 1]
    for time in TIMES:
        state = consolidate(analysis, time, norm(analysis.state.loads.force))
        found.append(
            [
                np.interp(levels, centres, state.pressure),
                np.interp(levels, nodes, -1000 * state.displacement[::2, 1]),
                np.interp(levels, centres, 100 * (1 - analysis.cell_fields(state)["saturation"])),
            ]
        )
    pairs = zip(FIELDS, (pressure, settlement, 100 * (1 - saturation)), np.swapaxes(found, 0, 1), strict=True)
    return {name: Solution(levels, theirs, ours) for name, theirs, ours in pairs}


def _draw(fields: dict[str, Solution]) -> "Figure":
    from ...reports.style import shared_legend
    from ..figures import draw_profiles, finished, panels

    figure, axes = panels(len(fields))
    for panel, (name, field) in zip(axes, fields.items(), strict=True):
        lines = {f"{t:g} h": (row, field.position) for t, row in zip(TIMES, field.computed, strict=True)}
        rings = [(row[::2], field.position[::2]) for row in field.exact]
        height = "height (m)" if panel is axes[0] else ""
        draw_profiles(panel, lines, rings, name.capitalize(), FIELDS[name], height)
    shared_legend(figure, len(TIMES))
    return finished(figure)


def run(quick: bool) -> Findings:
    fields = solve()
    checks = [
        field.check(f"Settling column beside OpenGeoSys, {name}", SOURCE, LIMIT, "peer")
        for name, field in fields.items()
    ]
    text = (
        "A 5 m column of soft elastic fill (E 2 MPa, k 10⁻⁵ m/s, porosity 0.4, air entry 20 kPa, n 2, "
        "residual saturation 0.1) stands full of water until its floor is opened. It consolidates, lets in "
        "air and grows lighter. Both programs use Bishop's stress with χ the effective saturation, a "
        "constant porosity and water of 2.2 GPa. Here there are 100 cells, on the default tolerances."
    )
    caption = "A column that drains and settles. Lines are stopesim's and circles OpenGeoSys's."
    return Findings(
        checks, [text], [], [Plot("settling_column", caption, partial(_draw, fields), True)], checks
    )
