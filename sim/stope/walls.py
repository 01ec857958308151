"""What each wall bears, row by row."""

import numpy as np

from ..engine.contacts.springs import is_open, is_sliding
from ..engine.mesh import Array
from ..engine.model import State
from ..results.snapshots import Snapshot
from .faces import WALL_SIDES
from .readings import Readings


def on_walls(readings: Readings, state: State, snapshot: Snapshot) -> dict[str, Array]:
    """Of each wall, its means along each row, in the order of the profiles' `WALL_COLUMNS`."""
    analysis, layout = readings.analysis, readings.layout
    springs, rows = analysis.model.springs, layout.rows_among(state.cells)
    traction, placed = state.traction.copy(), springs.among(state.cells)
    if readings.case.steady_pour:  # it has no joints, so only the sum of the springs at a node means anything
        traction[:placed] = springs.pooled(traction[:placed])
    (normal,), (shear,) = readings.tractions.read(traction[None], locally=True)
    sliding, parted = is_sliding(state.law, state.contact), is_open(state.law, state.contact)
    values = [
        normal + state.wetness.on_walls,
        shear,
        normal,
        readings.tractions.as_above(sliding),
        parted,
    ]
    on_springs, row_of = np.array(values), layout.row_of(springs.cell)
    walls = {}
    for wall, picked in readings.walls.items():
        at = np.flatnonzero(picked & (row_of < rows))
        row, area = row_of[at], springs.area[at]
        areas = np.bincount(row, area, rows)
        means = np.array([np.bincount(row, area * each, rows) for each in on_springs[:, at]], float)
        means /= np.where(areas > 0, areas, 1.0)
        if gap := int((areas == 0).sum()):
            means[:3, :gap] = _across_mouth(readings, gap, snapshot.stress_eff, snapshot.pore_stress)
        walls[wall] = means
    return walls


def _across_mouth(readings: Readings, rows: int, stress: Array, added: Array) -> Array:
    """Total normal stress, shear and effective normal stress where a drive has taken a wall's whole span.

    They are those in the fill on the plane of the wall, between the cells on either side of it.
    """
    grid, barricade, mesh = readings.grid, readings.case.barricade, readings.layout.mesh
    assert grid.drive is not None and barricade is not None
    axis = 2 if barricade.in_end_wall else 1
    near, far = (-1, 0) if barricade.wall in ("footwall", "back") else (0, -1)
    inside, outside = grid.table[:rows].take(near, axis), grid.drive[:rows].take(far, axis)
    faces = mesh.side_areas(inside.ravel(), WALL_SIDES[barricade.wall]).sum(axis=1)
    area = np.linalg.norm(faces, axis=1).reshape(inside.shape)
    nx, ny, *nz = faces.T.reshape(-1, *inside.shape) / area
    xx, yy, zz, xy, *others = np.moveaxis(stress[outside] + stress[inside], -1, 0) / 2
    if barricade.in_end_wall:
        normal, shear = zz, -nz[0] * others[0]
    else:
        normal = xx * nx**2 + 2 * xy * nx * ny + yy * ny**2
        shear = np.sign(nx) * ((xx - yy) * nx * ny - xy * (nx**2 - ny**2))
    values = np.array([normal + (added[inside] + added[outside]) / 2, shear, normal])
    return (values * area).sum(axis=2) / area.sum(axis=1)
