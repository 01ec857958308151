"""Steady flow through a block between two water levels, with a seepage face above the lower one."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....sim.engine.materials import Retention
from ....sim.engine.mesh import LEFT, RIGHT, Array
from ...suite.checks import at_least, at_most, close
from ...suite.findings import Findings, Plot, Table
from ..bodies import consolidate, rectangle, sides_drained
from ..solution import BALANCE_LIMIT, percent_at_most
from .soil import WATER, rigid

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LENGTH, HEIGHT, UPSTREAM, DOWNSTREAM = 10.0, 11.0, 10.0, 2.0  # the conductivity is 1 m/h
DISCHARGE = (UPSTREAM**2 - DOWNSTREAM**2) / (2 * LENGTH)
SOURCE, LIMIT = "k (H₁² − H₂²) / 2L", 0.02


class Flow(NamedTuple):
    pressure: Array  # (rows, columns)
    entering: Array  # through the upstream face, row by row
    leaving: Array  # through the downstream face


def solve(air_entry: float = 0.5, rows: int = 44, columns: int = 20) -> Flow:
    """The block starts full to the upstream level, and drains until its flow is steady."""
    mesh, table = rectangle(LENGTH, HEIGHT, columns, rows), np.arange(rows * columns).reshape(rows, columns)
    faces = (table[:, 0], LEFT), (table[:, -1], RIGHT)
    analysis = rigid(
        mesh,
        Retention(air_entry, n=3.0),
        sides_drained(mesh, *faces),
        conductivity=1.0,
        porosity=0.3,
        table=UPSTREAM,
        outside=np.where(mesh.points[:, 0] < LENGTH / 2, UPSTREAM, DOWNSTREAM),
    )
    state = consolidate(analysis, 1000.0, WATER * UPSTREAM * LENGTH / columns)
    rates = state.wetness.drain_outflow
    return Flow(state.pressure[table], -rates[faces[0]], rates[faces[1]])


def _draw(flows: dict[float, Flow]) -> "Figure":
    from ...reports.style import GREY, RED
    from ..figures import finished, panels

    figure, (left, right) = panels()
    flow = flows[min(flows)]
    y, x = (
        (np.arange(n) + 0.5) * span / n for n, span in zip(flow.pressure.shape, (HEIGHT, LENGTH), strict=True)
    )
    head = flow.pressure / WATER + y[:, None]
    filled = left.contourf(x, y, head, np.arange(DOWNSTREAM, UPSTREAM + 1), cmap="Blues")
    left.contourf(x, y, flow.pressure, [flow.pressure.min() - 1, 0], colors="white")
    left.contour(x, y, flow.pressure, [0], colors="black", linewidths=1.0)
    left.plot([LENGTH] * 2, [DOWNSTREAM, y[flow.leaving > 0].max()], color=RED, linewidth=3, clip_on=False)
    figure.colorbar(filled, ax=left, label="head (m)")
    left.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", xlim=(0, LENGTH), ylim=(0, HEIGHT))
    left.grid(False)
    left.set_title("Water table and seepage face")
    right.plot(list(flows), [each.leaving.sum() / DISCHARGE for each in flows.values()], "o-")
    right.axhline(1, color=GREY, linestyle=":")
    right.set(xlabel="air entry (kPa)", ylabel="flow over k (H₁² − H₂²) / 2L", xlim=(0, None))
    right.set_title("As the fringe vanishes")
    return finished(figure)


def run(quick: bool) -> Findings:
    entries, shape = ((2.0, 0.5), (22, 10)) if quick else ((8.0, 4.0, 2.0, 1.0, 0.5), (44, 20))
    flows = {entry: solve(entry, *shape) for entry in entries}
    last, name = flows[entries[-1]], "Block with a seepage face"
    discharge, size = last.leaving.sum(), HEIGHT / shape[0]
    exit_level = size * (np.flatnonzero(last.leaving > 0).max() + 1)
    checks = [
        close(f"{name}: flow", SOURCE, "exact", DISCHARGE, discharge, relative=LIMIT, unit="m²/h"),
        percent_at_most(
            f"{name}: inflow less outflow",
            "steady flow",
            BALANCE_LIMIT,
            abs(last.entering.sum() / discharge - 1),
        ),
        at_least(
            f"{name}: top of that face",
            "above the tailwater",
            "exact",
            DOWNSTREAM + size,
            exit_level,
            unit="m",
        ),
        at_most(
            f"{name}: water drawn in through it",
            "a seepage face",
            "exact",
            0,
            -last.leaving.min(),
            unit="m²/h",
        ),
    ]
    rows = [
        (entry, each.leaving.sum(), 100 * (each.leaving.sum() / DISCHARGE - 1))
        for entry, each in flows.items()
    ]
    table = Table("Flow as the fringe vanishes", ("air entry (kPa)", "flow (m²/h)", "excess (%)"), rows)
    text = (
        f"Water stands 10 m and 2 m deep against a rigid block 10 m long, on {shape[1]} × {shape[0]} cells. "
        "Without a capillary fringe the flow is exactly k (H₁² − H₂²) / 2L, although the water leaves well "
        "above the lower level. A fringe carries more, so its air entry is brought down to 0.5 kPa (n = 3)."
    )
    caption = "Flow through a block. The water table is black, and the seepage face red."
    return Findings(
        checks, [text], [table], [Plot("seepage_face", caption, partial(_draw, flows))], checks[:1]
    )
