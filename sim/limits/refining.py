"""Where each bound gains most from more cells."""

from bisect import bisect
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from .body import FIXED, FREE, Body
from .bounds import Kinematic, Static
from .proofs import work_of
from .simplices import Array, Simplices

_TORN = 0.25  # the share of its work that a mechanism spends on cracks, beyond which they rule it


def fanned(body: Body) -> Simplices:
    """With fans of cells where the stress turns about a point, which halving long edges would never make.

    That is at the toe, where a free face meets a fixed one, and at the edge of a load on a flat surface.
    """
    mesh, outer = body.mesh, body.mesh.boundary
    vertices = mesh.cells[outer.cell[:, None], outer.corners]
    bare, level = (body.kind == FREE) & (body.pressure == 0), outer.normal[:, 1] > 1 - 1e-9
    centres = np.union1d(
        np.intersect1d(vertices[bare], vertices[body.kind == FIXED]),
        np.intersect1d(vertices[bare & level], vertices[body.pressure != 0]),
    )
    for _ in range(2):
        touches = np.isin(mesh.cells, centres)
        around = touches.sum(axis=1) == mesh.dimension - 1
        mesh = mesh.halved(mesh.cells[around][~touches[around]].reshape(-1, 2)) if around.any() else mesh
    return mesh


def for_stress(body: Body, found: Static | Exception, cells: float) -> Simplices:
    """Where more strength would help, and the stress varies. Slivers would hinder it, so none are made."""
    mesh = body.mesh
    if not isinstance(found, Static):
        return _refined(mesh, mesh.volumes, mesh.corners, cells, shapely=True)
    need = _shares(found.flow) + 2 * _shares(found.flow * _spread(found.stress))
    return _refined(mesh, need, found.stress, cells, shapely=True)


def for_mechanism(body: Body, found: Kinematic | Exception, cells: float) -> Simplices:
    """Where the work is done, and the strain varies. Thin cells serve a shear band, but not a crack."""
    mesh = body.mesh
    if not isinstance(found, Kinematic):
        return _refined(mesh, mesh.volumes, mesh.corners, cells, shapely=True)
    work = work_of(body, found.velocity)
    need = _shares(work.resisted) + _shares(mesh.volumes * _spread(work.strain))
    return _refined(mesh, need, work.strain, cells, shapely=work.torn > _TORN * work.resisted.sum())


def _refined(mesh: Simplices, need: Array, field: Array, cells: float, *, shapely: bool) -> Simplices:
    """To about so many `cells`. Each cell's `need` goes to its long edges, along which the `field` varies.

    A mesh stays `shapely` if every cell that is cut has its longest edge cut too.
    """
    first, second = np.array(list(combinations(range(mesh.dimension + 1), 2))).T
    lengths, changes = (
        np.linalg.norm((each[:, first] - each[:, second]).reshape(len(each), len(first), -1), axis=2)
        for each in (mesh.corners, field)
    )
    edges = mesh.controls[:, first, second]
    cut, longest = np.bincount(edges.ravel()), edges[np.arange(len(edges)), lengths.argmax(axis=1)]
    worth = np.bincount(edges.ravel(), (need[:, None] * _shares(changes * lengths, axis=1)).ravel())
    order = np.argsort(np.where(cut > 0, -worth / cut.clip(min=1), np.inf), kind="stable")

    def chosen(count: int) -> NDArray[np.bool_]:
        marked = np.zeros(len(cut), bool)
        marked[order[:count]] = True
        while shapely and not marked[more := longest[marked[edges].any(axis=1)]].all():
            marked[more] = True
        return marked

    count = bisect(range(len(order)), cells - len(edges), key=lambda count: cut[chosen(count)].sum())
    ends = np.stack([mesh.cells[:, first], mesh.cells[:, second]], axis=-1)
    return mesh.halved(ends[chosen(max(count, 1))[edges]])


def _spread(field: Array) -> Array:
    return np.linalg.norm((field - field.mean(axis=1, keepdims=True)).reshape(len(field), -1), axis=1)


def _shares(values: Array, axis: int | None = None) -> Array:
    return values / np.maximum(values.sum(axis=axis, keepdims=True), 1e-300)
