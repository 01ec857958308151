"""The eight-node element with mean dilatation (B-bar).

The strain is its cell mean plus the strains of four hourglass modes, sampled at 2 x 2 x 2 Gauss points. Each
mode's change of volume is taken out within the plane in which the mode varies, so that a brick in plane
strain is exactly the quadrilateral. Stresses are tension positive and stored as rows xx, yy, zz, xy, yz, zx
with eight consecutive columns a cell.
"""

import numpy as np

from ..compiled.kernels import inlined
from ..compiled.lanes import Lanes, gather, load, store, take_from, total
from ..mesh import Array, Indices, Mesh
from .plasticity import spatial_principals, spatial_return

principals, admissible = spatial_principals, spatial_return

# Rows of a cell's geometry table. By node: the mean gradient (3), then the modes xy, yz, zx and xyz (4).
# By Gauss point: each mode's gradient less its mean (4 x 3), then the volume.
MEAN, HOURGLASS, LOCAL, VOLUME = 0, 3, 7, 19

_CORNERS = np.array([[x, y, z] for z in (-1.0, 1.0) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))])
_FACTORS = 1 + _CORNERS[:, None] * _CORNERS[None] / np.sqrt(3)  # (point, node, axis)
SHAPE = _FACTORS.prod(axis=2) / 8
_SLOPES = (_CORNERS[None] * SHAPE[:, :, None] / _FACTORS).transpose(2, 0, 1)  # (axis, point, node)
_PATTERNS = np.column_stack([_CORNERS * np.roll(_CORNERS, -1, axis=1), _CORNERS.prod(axis=1)])


def cell_geometry(mesh: Mesh) -> Array:
    """The table that the element loops read, shaped (cells, 20, 8)."""
    corners = mesh.points[mesh.cells] - mesh.centres[:, None]
    by_axis = corners.transpose(2, 0, 1)  # (coordinate, cell, node)
    a, b, c = (by_axis @ slopes.T for slopes in _SLOPES)  # the tangents of the cell's own axes
    normals = [np.cross(first, second, axis=0) for first, second in ((b, c), (c, a), (a, b))]
    volume = (a * normals[0]).sum(axis=0)
    if not (volume > 0).all():
        raise ValueError(f"cell {np.argmin(volume.min(axis=1))} is inverted or has no volume")
    slopes = (_SLOPES @ _PATTERNS).transpose(0, 2, 1)[:, :, None, None]  # (axis, mode, 1, 1, point)
    weighted = slopes[0] * normals[0] + slopes[1] * normals[1] + slopes[2] * normals[2]
    means = weighted.sum(axis=3) / volume.sum(axis=1)  # (mode, coordinate, cell)
    local = (weighted / volume - means[..., None]).reshape(12, -1, 8).transpose(1, 0, 2)
    # Nodal values are a linear field plus the four modes: solve for the amplitude of each.
    basis = np.concatenate(
        [np.ones_like(corners[:, :, :1]), corners, np.broadcast_to(_PATTERNS, (len(corners), 8, 4))], axis=2
    )
    amplitudes = np.linalg.inv(basis)
    mean = amplitudes[:, 1:4] + means.transpose(2, 1, 0) @ amplitudes[:, 4:]
    return np.concatenate([mean, amplitudes[:, 4:], local, volume[:, None]], axis=1)


def dilatation(geometry: Array) -> Array:
    """Growth of each cell's volume for a unit movement of its nodes, shaped (cells, 8, 3)."""
    return geometry[:, MEAN:HOURGLASS].transpose(0, 2, 1) * geometry[:, VOLUME].sum(axis=1)[:, None, None]


@inlined
def read_stress(stress: Array, c: int) -> tuple[Lanes, ...]:
    i = 8 * c
    normal = load(stress, (0, i), 8), load(stress, (1, i), 8), load(stress, (2, i), 8)
    return (*normal, load(stress, (3, i), 8), load(stress, (4, i), 8), load(stress, (5, i), 8))


@inlined
def write_stress(stress: Array, c: int, values: tuple[Lanes, ...]) -> None:
    for row in range(6):
        store(stress, (row, 8 * c), values[row])


@inlined
def _gradient(geometry: Array, c: int, row: int) -> tuple[Lanes, Lanes, Lanes]:
    return (
        load(geometry, (c, row, 0), 8),
        load(geometry, (c, row + 1, 0), 8),
        load(geometry, (c, row + 2, 0), 8),
    )


@inlined
def _relief(mode: int) -> tuple[float, float, float]:
    """How a mode's change of volume is shared out among xx, yy and zz, to be taken from them."""
    if mode == 3:
        return 1 / 3, 1 / 3, 1 / 3
    return 0.5 * (mode != 1), 0.5 * (mode != 2), 0.5 * (mode != 0)


@inlined
def elastic_trial(
    geometry: Array, c: int, slots: Indices, move: Array, lame: float, shear: float, start: Lanes
) -> tuple[Lanes, ...]:
    """`start` plus cell c's elastic answer to the movements of its nodes."""
    u, v, w = gather(move, slots, c, 0, 8), gather(move, slots, c, 1, 8), gather(move, slots, c, 2, 8)
    gx, gy, gz = _gradient(geometry, c, MEAN)
    ex, ey, ez = total(gx * u), total(gy * v), total(gz * w)
    bulk = lame * (ex + ey + ez)
    xx = start[0] + (bulk + 2 * shear * ex)
    yy = start[1] + (bulk + 2 * shear * ey)
    zz = start[2] + (bulk + 2 * shear * ez)
    xy = start[3] + shear * total(gy * u + gx * v)
    yz = start[4] + shear * total(gz * v + gy * w)
    zx = start[5] + shear * total(gx * w + gz * u)
    for mode in range(4):
        pattern = shear * load(geometry, (c, HOURGLASS + mode, 0), 8)
        mu, mv, mw = total(pattern * u), total(pattern * v), total(pattern * w)
        hx, hy, hz = _gradient(geometry, c, LOCAL + 3 * mode)
        swell, (rx, ry, rz) = hx * mu + hy * mv + hz * mw, _relief(mode)
        xx += 2 * (hx * mu - rx * swell)
        yy += 2 * (hy * mv - ry * swell)
        zz += 2 * (hz * mw - rz * swell)
        xy += hy * mu + hx * mv
        yz += hz * mv + hy * mw
        zx += hx * mw + hz * mu
    return xx, yy, zz, xy, yz, zx


@inlined
def subtract_forces(geometry: Array, c: int, slots: Indices, stress: Lanes, forces: Array) -> None:
    """Take the nodal forces that balance cell c's `stress` from `forces`."""
    volume = load(geometry, (c, VOLUME, 0), 8)
    xx, yy, zz = volume * stress[0], volume * stress[1], volume * stress[2]
    xy, yz, zx = volume * stress[3], volume * stress[4], volume * stress[5]
    gx, gy, gz = _gradient(geometry, c, MEAN)
    sum_xy, sum_yz, sum_zx = total(xy), total(yz), total(zx)
    fx = gx * total(xx) + gy * sum_xy + gz * sum_zx
    fy = gx * sum_xy + gy * total(yy) + gz * sum_yz
    fz = gx * sum_zx + gy * sum_yz + gz * total(zz)
    for mode in range(4):
        pattern = load(geometry, (c, HOURGLASS + mode, 0), 8)
        hx, hy, hz = _gradient(geometry, c, LOCAL + 3 * mode)
        rx, ry, rz = _relief(mode)
        mean = rx * xx + ry * yy + rz * zz
        fx += pattern * total(hx * (xx - mean) + hy * xy + hz * zx)
        fy += pattern * total(hx * xy + hy * (yy - mean) + hz * yz)
        fz += pattern * total(hx * zx + hy * yz + hz * (zz - mean))
    take_from(forces, slots, c, 0, fx)
    take_from(forces, slots, c, 1, fy)
    take_from(forces, slots, c, 2, fz)
