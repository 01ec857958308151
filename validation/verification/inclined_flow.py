"""A manufactured steady flow between sealed, inclined walls."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ...sim.engine.mesh import Array, Mask, Mesh, grid_mesh
from ...sim.engine.model import Saturation
from ...sim.engine.water.seepage import Flow, Seepage
from ..suite.findings import Findings, Plot
from .solution import Convergence, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT = 2.0  # the width is 1
DIPS = (70, 50)
SOURCE = "manufactured solution"


def manufactured(x: Array, y: Array, dip: float) -> tuple[Array, Array]:
    """The head, and the source that sustains it at unit mobility.

    With c the cotangent of the dip and s = x - c y, the head g(y) + g′(y) c sin(2πs) / (2π (1 + c²)) sends no
    water through the walls s = 0 and s = 1, though it varies along them. Here g = sin(πy / height).
    """
    lean, wave = 1 / math.tan(math.radians(dip)), np.pi / HEIGHT
    phase, ripple = 2 * np.pi * (x - lean * y), lean / (1 + lean**2)
    plain, wavy = np.sin(wave * y), wave * np.cos(wave * y) * ripple * np.sin(phase) / (2 * np.pi)
    mixed = -(wave**2) * plain * ripple * np.cos(phase)
    return plain + wavy, (1 + lean**2) * (2 * np.pi) ** 2 * wavy + 2 * lean * mixed + wave**2 * (plain + wavy)


def steady_heads(mesh: Mesh, drained: Mask, at_nodes: Array, inflow: Array | float = 0.0) -> Array:
    """The flow operator alone, at unit mobility. It reads the heads `at_nodes` only on the drains."""
    count = len(mesh.cells)
    seepage, ones, zeros = Seepage(mesh, Saturation(np.ones(count), drained)), np.ones(count), np.zeros(count)
    flow = Flow(seepage, ones, at_nodes, np.zeros_like(at_nodes))
    outflow, diagonal, blocks = np.empty(count), np.zeros(count), np.zeros((len(seepage.pairs), 2, 2))
    flow.outflow(zeros, ones, outflow, np.zeros(drained.shape))
    flow.add_slopes(zeros, ones, zeros, 1.0, diagonal, blocks)
    rows, columns = seepage.pairs.repeat(2, axis=1).ravel(), np.tile(seepage.pairs, 2).ravel()
    matrix = sparse.csc_matrix((blocks.ravel(), (rows, columns)), (count, count)) + sparse.diags(diagonal)
    return spsolve(matrix, inflow - outflow)


def solve(cells: int = 32, *, dip: float = 70.0) -> Solution:
    """The head in every cell against its elevation, with `cells` across and twice as many rows."""
    y = np.linspace(0, HEIGHT, 2 * cells + 1)[:, None]
    mesh = grid_mesh(np.linspace(0, 1, cells + 1) + y / math.tan(math.radians(dip)), y)
    count = len(mesh.cells)
    drained = np.zeros((count, 4), bool)
    drained[:cells, 0] = drained[-cells:, 2] = True
    exact, source = manufactured(mesh.centres[:, 0], mesh.centres[:, 1], dip)
    at_nodes = manufactured(mesh.points[:, 0], mesh.points[:, 1], dip)[0]
    return Solution(mesh.centres[:, 1], exact, steady_heads(mesh, drained, at_nodes, source * HEIGHT / count))


def _draw(studies: list[Convergence]) -> "Figure":
    from .figures import draw_convergence, finished, panels

    figure, (left, right) = panels()
    cells, heads = studies[-1].counts[-1], studies[-1].finest
    y = heads.position.reshape(-1, cells)
    x = (np.arange(cells) + 0.5) / cells + y / math.tan(math.radians(DIPS[-1]))
    filled = left.contourf(x, y, heads.computed.reshape(-1, cells), 10, cmap="Blues")
    left.contour(x, y, heads.exact.reshape(-1, cells), filled.levels, colors="black", linewidths=0.5)
    figure.colorbar(filled, ax=left, label="head")
    left.set(aspect="equal", xlabel="x", ylabel="y")
    left.grid(False)
    left.set_title(f"Head at a dip of {DIPS[-1]}°")
    draw_convergence(right, studies, [f"{dip}°" for dip in DIPS], 2)
    return finished(figure)


def run(quick: bool) -> Findings:
    counts = (8, 16, 32) if quick else (8, 16, 32, 64)
    studies = [
        Convergence.of(f"Manufactured flow at {dip}°", "cells across", partial(solve, dip=dip), counts)
        for dip in DIPS
    ]
    checks = [
        check for study in studies for check in (study.finest.check(study.name, SOURCE), study.check(2))
    ]
    text = (
        "A smooth head that varies along two sealed, inclined walls is sustained by a known source, between "
        "a drained floor and surface. A flux from the two neighbouring cells alone keeps an error of "
        "several percent on such a mesh however fine it is, so this tests the tangential term that "
        "completes it."
    )
    caption = "Manufactured flow. Colours are computed and black contours exact."
    plot = Plot("inclined_flow", caption, partial(_draw, studies))
    return Findings(checks, [text], [study.table() for study in studies], [plot], checks[2:])
