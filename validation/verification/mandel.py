"""Mandel's slab between rigid plates, in which the pore pressure rises before it falls."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq

from ...sim.engine.contacts.springs import Springs, contact_law
from ...sim.engine.materials import Material
from ...sim.engine.mesh import Array
from ...sim.engine.model import Model, Saturation
from ..suite.checks import close
from ..suite.findings import Findings, Plot
from .bodies import consolidate, rectangle, rollers, started
from .solution import ERROR_LIMIT, Convergence, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SOIL = Material(youngs_modulus=1e4, poisson_ratio=0.2)
LOAD = 200.0  # mean stress on the plates; the water takes half of it at first
TIMES = (0.02, 0.07, 0.3, 1.0)  # the half-width and the coefficient of consolidation are 1
SOURCE = "Mandel's series"


@cache
def _roots() -> Array:
    """Of tan α = α (1 - ν) / (1/2 - ν), as water and grains are incompressible."""
    slope = (1 - SOIL.poisson_ratio) / (0.5 - SOIL.poisson_ratio)
    starts = np.pi * np.arange(100)
    return np.array(
        [brentq(lambda a: np.sin(a) - slope * a * np.cos(a), s + 0.1, s + np.pi / 2) for s in starts]
    )


def exact(x: Array, time: float) -> Array:
    """Pore pressure in kPa at the distance `x` from the centre."""
    roots = _roots()
    weights = np.sin(roots) / (roots - np.sin(roots) * np.cos(roots)) * np.exp(-(roots**2) * time)
    return LOAD * (np.cos(np.outer(x, roots)) - np.cos(roots)) @ weights


def solve(cells: int = 32, times: Sequence[float] = TIMES) -> Solution:
    """Pore pressure against distance from the centre, a row for each time, on a quarter of the slab."""
    rows = 3
    mesh = rectangle(1, 0.5, cells, rows)
    count, plate = rows * cells, len(mesh.points) - cells - 1
    drained = np.zeros((count, 4), bool)
    drained[cells - 1 :: cells, 1] = True
    # Rollers tie every node under the plate to the first of them.
    roller = contact_law(1e6 * SOIL.youngs_modulus, 0.0, bonded=True)
    ties = Springs.along(mesh, np.arange(count - cells, count), 2, roller, np.full(len(mesh.points), plate))
    water = Saturation(np.full(count, 1 / SOIL.constrained_modulus), drained)
    model = Model(mesh, [(count, SOIL)], rollers(mesh, x=(0,), y=(0,)), ties, water)
    analysis, loads = started(model, tolerance=1e-7, time_tolerance=1e-4), model.no_loads()
    force = loads.force.copy()
    force[plate, 1] = -LOAD
    analysis.load(replace(loads, force=force), LOAD)
    computed = [consolidate(analysis, time, LOAD).pressure[:cells] for time in times]
    x = mesh.centres[:cells, 0]
    return Solution(x, np.array([exact(x, time) for time in times]), np.array(computed))


def _draw(study: Convergence) -> "Figure":
    from .figures import solution_and_convergence

    labels, xlabel = [f"T = {factor:g}" for factor in TIMES], "distance from the centre over the half-width"
    return solution_and_convergence(study, labels, "Isochrones", xlabel, "pore pressure (kPa)")


def run(quick: bool) -> Findings:
    study = Convergence.of("Mandel", "cells across the half-width", solve, (8, 16, 32))
    rises = (field[1, 0] - LOAD / 2 for field in (study.finest.exact, study.finest.computed))
    name = "Mandel: rise of the central pore pressure by T = 0.07"
    checks = [
        study.finest.check("Mandel, pore pressure", SOURCE),
        study.check(2),
        close(name, SOURCE, "exact", next(rises), next(rises), relative=ERROR_LIMIT, unit="kPa"),
    ]
    text = (
        "A slab (ν 0.2) is squeezed between smooth, rigid plates and drains at its sides. The drained rim "
        "sheds load onto the core, whose pore pressure climbs above its first 100 kPa. No model that solves "
        "flow and stress apart shows that rise."
    )
    caption = "Mandel's slab at four time factors T. Lines are exact and circles computed."
    return Findings(
        checks, [text], [study.table()], [Plot("mandel", caption, partial(_draw, study))], checks[:2]
    )
