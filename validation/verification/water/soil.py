"""Van Genuchten's and Mualem's curves, written apart from the engine's, and a skeleton too stiff to move."""

from dataclasses import replace

import numpy as np

from ....sim.engine.analysis import Analysis
from ....sim.engine.materials import Material, Retention
from ....sim.engine.mesh import Array, Mask, Mesh
from ....sim.engine.model import Model, Saturation
from ..bodies import rollers, started

WATER = 9.81  # kN/m³


def effective_saturation(suction: Array, curve: Retention) -> Array:
    return (1 + (np.maximum(suction, 0) / curve.air_entry) ** curve.n) ** (1 / curve.n - 1)


def saturation(suction: Array, curve: Retention) -> Array:
    return curve.residual_saturation + (1 - curve.residual_saturation) * effective_saturation(suction, curve)


def relative_conductivity(suction: Array, curve: Retention) -> Array:
    effective, m = effective_saturation(suction, curve), 1 - 1 / curve.n
    return np.sqrt(effective) * (1 - (1 - effective ** (1 / m)) ** m) ** 2


def rigid(
    mesh: Mesh,
    curve: Retention,
    drained: Mask,
    *,
    conductivity: float,
    porosity: float,
    table: Array | float = 0.0,
    outside: Array | float = 0.0,
    inflow: Array | float = 0.0,
) -> Analysis:
    """Flow alone, on a run's default tolerances, from hydrostatic pressure about the level `table`.

    `outside` is the level of the groundwater at each node, and `inflow` feeds each cell.
    """
    count, y = len(mesh.cells), mesh.points[:, 1]
    soil = Material(1e8, 0.3, porosity=porosity, retention=curve)
    water = Saturation(np.full(count, conductivity / WATER), drained)
    model = Model(
        mesh, [(count, soil)], rollers(mesh, x=(0, mesh.points[:, 0].max()), y=(0,)), saturation=water
    )
    loads = replace(
        model.no_loads(),
        elevation_head=WATER * y,
        outside_pressure=WATER * (outside - y).clip(min=0),
        inflow=inflow + np.zeros(count),
    )
    analysis = started(model, tolerance=1e-3)
    analysis.assume(loads, pressure=WATER * (table - mesh.centres[:, 1]))
    return analysis
