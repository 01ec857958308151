"""The four-node element with mean dilatation (B-bar).

The in-plane dilatation and the hoop strain are averaged over the cell, and the two shear strains are
sampled at 2 x 2 Gauss points. A shape-function gradient is its cell mean plus an hourglass part
(Flanagan and Belytschko 1981), which keeps the loops short. Stresses are tension positive and stored as
rows xx, yy, zz, xy with four consecutive columns a cell.
"""

import numpy as np

from ..compiled.kernels import inlined
from ..compiled.lanes import Lanes, gather, load, store, take_from, total
from ..mesh import Array, Indices, Mesh
from .plasticity import plane_principals, plane_return

principals, admissible = plane_principals, plane_return

# Rows of a cell's geometry table. The first four go by node, and the last three by Gauss point.
MEAN_X, MEAN_Y, HOOP, HOURGLASS, LOCAL_X, LOCAL_Y, VOLUME = range(7)

_CORNERS = np.array([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
_FACTORS = 1 + _CORNERS[:, None] * _CORNERS[None] / np.sqrt(3)  # (point, node, axis)
SHAPE = _FACTORS.prod(axis=2) / 4
_SLOPES = _CORNERS[None] * _FACTORS[:, :, ::-1] / 4
_PATTERN = _CORNERS.prod(axis=1)


def cell_geometry(mesh: Mesh) -> Array:
    """The table that the element loops read, shaped (cells, 7, 4)."""
    corners = mesh.points[mesh.cells]
    x, y = corners[:, :, 0], corners[:, :, 1]
    along, across = _SLOPES[:, :, 0], _SLOPES[:, :, 1]
    x1, x2, y1, y2 = x @ along.T, x @ across.T, y @ along.T, y @ across.T
    jacobian = x1 * y2 - x2 * y1
    if not (jacobian > 0).all():
        raise ValueError(f"cell {np.argmin(jacobian.min(axis=1))} is inverted or has no area")
    radius = x @ SHAPE.T
    volume = jacobian * mesh.thickness(radius)
    share = volume / volume.sum(axis=1, keepdims=True)
    weight = share / jacobian
    mean_x = (weight * y2) @ along - (weight * y1) @ across
    mean_y = (weight * x1) @ across - (weight * x2) @ along
    hoop = (share / radius) @ SHAPE if mesh.axisymmetric else np.zeros_like(x)
    hourglass = (_PATTERN - (x @ _PATTERN)[:, None] * mean_x - (y @ _PATTERN)[:, None] * mean_y) / 4
    local_x = (y2 * (along @ _PATTERN) - y1 * (across @ _PATTERN)) / jacobian
    local_y = (x1 * (across @ _PATTERN) - x2 * (along @ _PATTERN)) / jacobian
    mean_local_x, mean_local_y = ((share * each).sum(axis=1, keepdims=True) for each in (local_x, local_y))
    # The gradient of the hourglass mode, less its mean, times the mode's amplitude completes the strain.
    scale = 1 / (1 - (x @ _PATTERN)[:, None] * mean_local_x / 4 - (y @ _PATTERN)[:, None] * mean_local_y / 4)
    rows = [mean_x, mean_y, hoop, hourglass * scale, local_x - mean_local_x, local_y - mean_local_y, volume]
    return np.stack(rows, axis=1)


def dilatation(geometry: Array) -> Array:
    """Growth of each cell's volume for a unit movement of its nodes, shaped (cells, 4, 2)."""
    gradient = np.stack([geometry[:, MEAN_X] + geometry[:, HOOP], geometry[:, MEAN_Y]], axis=-1)
    return gradient * geometry[:, VOLUME].sum(axis=1)[:, None, None]


@inlined
def read_stress(stress: Array, c: int) -> tuple[Lanes, ...]:
    i = 4 * c
    return load(stress, (0, i), 4), load(stress, (1, i), 4), load(stress, (2, i), 4), load(stress, (3, i), 4)


@inlined
def write_stress(stress: Array, c: int, values: tuple[Lanes, ...]) -> None:
    for row in range(4):
        store(stress, (row, 4 * c), values[row])


@inlined
def elastic_trial(
    geometry: Array, c: int, slots: Indices, move: Array, lame: float, shear: float, start: Lanes
) -> tuple[Lanes, ...]:
    """`start` plus cell c's elastic answer to the movements of its nodes."""
    u, v = gather(move, slots, c, 0, 4), gather(move, slots, c, 1, 4)
    gx, gy = load(geometry, (c, MEAN_X, 0), 4), load(geometry, (c, MEAN_Y, 0), 4)
    hx, hy = load(geometry, (c, LOCAL_X, 0), 4), load(geometry, (c, LOCAL_Y, 0), 4)
    mode = load(geometry, (c, HOURGLASS, 0), 4)
    xx, yy, xy = total(gx * u), total(gy * v), total(gy * u + gx * v)
    hoop = total(load(geometry, (c, HOOP, 0), 4) * u)
    mode_x, mode_y = total(mode * u), total(mode * v)
    bulk, bending = lame * (xx + yy + hoop), hx * mode_x - hy * mode_y
    return (
        start[0] + bulk + shear * (2 * xx + bending),
        start[1] + bulk + shear * (2 * yy - bending),
        start[2] + (bulk + shear * 2 * hoop),
        start[3] + shear * (xy + hy * mode_x + hx * mode_y),
    )


@inlined
def subtract_forces(geometry: Array, c: int, slots: Indices, stress: Lanes, forces: Array) -> None:
    """Take the nodal forces that balance cell c's `stress` from `forces`."""
    volume = load(geometry, (c, VOLUME, 0), 4)
    hx, hy = load(geometry, (c, LOCAL_X, 0), 4), load(geometry, (c, LOCAL_Y, 0), 4)
    xx, yy, zz, xy = volume * stress[0], volume * stress[1], volume * stress[2], volume * stress[3]
    deviator = (xx - yy) * 0.5
    mode_x, mode_y, shear = total(hx * deviator + hy * xy), total(hx * xy - hy * deviator), total(xy)
    gx, gy = load(geometry, (c, MEAN_X, 0), 4), load(geometry, (c, MEAN_Y, 0), 4)
    hoop, mode = load(geometry, (c, HOOP, 0), 4), load(geometry, (c, HOURGLASS, 0), 4)
    take_from(forces, slots, c, 0, gx * total(xx) + gy * shear + hoop * total(zz) + mode * mode_x)
    take_from(forces, slots, c, 1, gy * total(yy) + gx * shear + mode * mode_y)
