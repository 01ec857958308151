"""The mechanism and the safe stress over the whole stope, whichever part of it was meshed."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....sim.limits.body import STRESS, VELOCITY
from ....sim.limits.proofs import demands, work_of
from ....sim.limits.simplices import Array, Simplices
from ..layout import Layout
from ..results import Exposed


class Field(NamedTuple):
    """Cell by cell, since stress need not be continuous. The bounds' cells are cut, to show the curves."""

    corners: Array  # (cells, vertices, dimension)
    values: Array  # at those: a velocity, or a stress with compression positive
    shares: Array  # (cells,): the plastic work per volume over its mean, or how much of the strength is used


def layout_of(found: Exposed) -> Layout:
    assert found.case.exposure is not None
    return Layout(found.case, found.case.exposure)


def _images(layout: Layout) -> Iterator[tuple[Array, Array]]:
    """The signs and the shift of each part that makes up the whole."""
    for flips in product((False, True), repeat=len(layout.mirrors)):
        signs, shift = np.ones(layout.dimension), np.zeros(layout.dimension)
        for flip, (axis, place) in zip(flips, layout.mirrors.items(), strict=True):
            signs[axis], shift[axis] = (-1, 2 * place) if flip else (1, 0)
        yield signs, shift


def _whole(layout: Layout, mesh: Simplices, values: Array, shares: Array) -> Field:
    """`shares` are those of the cells that the mesh was cut from."""
    parts = [
        (
            mesh.corners * signs + shift,
            values * (signs if values.ndim == 3 else np.outer(signs, signs)),
            shares[mesh.parents],
        )
        for signs, shift in _images(layout)
    ]
    return Field(*map(np.concatenate, zip(*parts, strict=True)))


def mechanism(found: Exposed) -> Field | None:
    if not (found.bounds.mechanism and found.bounds.low > 0):
        return None
    body, proof = found.bounds.mechanism
    work, volumes = work_of(body, proof.velocity).resisted, body.mesh.volumes
    mesh, velocity = body.mesh.sampled(proof.velocity, VELOCITY)
    velocity /= np.linalg.norm(velocity, axis=2).max()
    return _whole(layout_of(found), mesh, velocity, work / volumes * volumes.sum() / (work.sum() or 1))


def safe_stress(found: Exposed) -> Field | None:
    if not found.bounds.safe:
        return None
    body, proof = found.bounds.safe
    used = demands(body, proof.stress) / (found.bounds.high or 1)
    return _whole(layout_of(found), *body.mesh.sampled(-proof.stress, STRESS), used)


def write_fields(found: Exposed, folder: Path) -> None:
    import meshio

    for name, field in (("mechanism", mechanism(found)), ("stress", safe_stress(found))):
        if field is None:
            continue
        count, size = field.corners.shape[1:]
        points, values = np.pad(field.corners.reshape(-1, size), ((0, 0), (0, 3 - size))), field.values
        cells = np.arange(len(points)).reshape(-1, count)
        turned = np.linalg.det(field.corners[:, 1:] - field.corners[:, :1]) < 0
        cells[turned, :2] = cells[turned, 1::-1]
        if name == "mechanism":
            at_points, share = (
                {"velocity": np.pad(values.reshape(-1, size), ((0, 0), (0, 3 - size)))},
                "plastic_work",
            )
        else:
            parts = {"sigma_h": (0, 0), "sigma_v": (1, 1), "shear": (0, 1)}
            parts |= {"sigma_strike": (2, 2), "shear_yz": (1, 2), "shear_zx": (2, 0)} if size == 3 else {}
            at_points = {f"{key}_kPa": values[:, :, i, j].ravel() for key, (i, j) in parts.items()}
            share = "strength_used"
        folder.mkdir(exist_ok=True)
        blocks = [("triangle" if size == 2 else "tetra", cells)]
        meshio.Mesh(points, blocks, point_data=at_points, cell_data={share: [field.shares]}).write(
            folder / f"{name}.vtu"
        )
