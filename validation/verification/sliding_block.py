"""A block pushed along a floor with friction and adhesion, dry and full of water."""

import math
from dataclasses import replace

import numpy as np

from ...sim.engine.contacts.springs import Springs, contact_law
from ...sim.engine.materials import Material
from ...sim.engine.mesh import grid_mesh
from ...sim.engine.model import Model, Saturation
from ..suite.checks import close
from ..suite.findings import Findings
from .bodies import norm, rollers, started
from .solution import ERROR_LIMIT, Solution

LENGTH, HEIGHT, UNIT_WEIGHT, WATER = 4.0, 1.0, 25.0, 9.81
SOURCE = "Coulomb's law"


def solve(*, friction_angle: float = 26.6, adhesion: float = 2.5, saturated: bool = False) -> Solution:
    """The force on the block's end, in kN/m, once it slides.

    A saturated block drains at its top alone, so still water presses on the floor. That pressure is the
    lowest cell's, so the rows thin toward the floor.
    """
    columns, rows = 8, 8
    mesh = grid_mesh(np.linspace(0, LENGTH, columns + 1), HEIGHT * np.linspace(0, 1, rows + 1)[:, None] ** 3)
    count = len(mesh.cells)
    law = contact_law(1e7, 1e6, friction_angle=friction_angle, adhesion=adhesion)
    drained = np.zeros((count, 4), bool)
    drained[-columns:, 2] = True
    model = Model(
        mesh,
        [(count, Material(1e7, 0.0))],
        rollers(mesh, x=(0,)),
        Springs.along(mesh, np.arange(columns), 0, law),
        Saturation(np.ones(count), drained) if saturated else None,
    )
    analysis, weight = started(model, tolerance=1e-6), model.weight_forces(UNIT_WEIGHT)
    loads = replace(model.no_loads(), force=weight, elevation_head=WATER * saturated * mesh.points[:, 1])
    for push in np.linspace(0, 2e-4, 9):
        loads = replace(loads, displacement=np.full_like(weight, push))
        *_, state = analysis.advance(1.0, loads, norm(weight), pressure_scale=UNIT_WEIGHT * HEIGHT)

    total = state.stress - np.outer([1, 1, 1, 0], state.pressure.repeat(4))
    held = model.fixed[:, 0]
    on_floor = (model.springs.area * state.contact[:, 1])[held[model.springs.nodes[:, 0]]].sum()
    force = model.stress_forces(total)[held, 0].sum() + on_floor
    normal = (UNIT_WEIGHT - WATER * saturated) * HEIGHT * LENGTH
    exact = adhesion * LENGTH + normal * math.tan(math.radians(friction_angle))
    return Solution(np.array([push]), np.array([exact]), np.array([force]))


def run(quick: bool) -> Findings:
    checks = [
        close(name, SOURCE, "exact", each.exact[0], each.computed[0], relative=ERROR_LIMIT, unit="kN/m")
        for name, each in (
            ("Sliding block, dry: force", solve()),
            ("Sliding block, saturated: force", solve(saturated=True)),
        )
    ]
    text = (
        "A block of 4 × 1 m and 25 kN/m³ is pushed along a floor with a friction angle of 26.6° and an "
        "adhesion of 2.5 kPa. The force is the reaction at its end. Saturated up to its top, the block must "
        "slide under less, because friction acts on its buoyant weight alone. The answer is one of statics, "
        "with no order to observe."
    )
    return Findings(checks, [text], headline=checks)
