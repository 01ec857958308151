"""Which edges to cut, so that the bounds close soonest."""

from bisect import bisect
from itertools import combinations

import numpy as np

from . import bernstein
from .body import FIXED, STRESS, VELOCITY, WALL, Body
from .bounds import Kinematic, Static
from .proofs import Work, tractions, work_of
from .simplices import Array, Simplices

_FAVOUR = 4  # the power by which a cell favours the edge along which a field bends most


def refined(
    body: Body, safe: Static | Exception, mechanism: Kinematic | Exception, cells: float
) -> Simplices:
    """To about so many `cells`.

    A cell is cut where the two fields disagree, and where either yields, across the edge along which that
    field bends most. So cells grow thin in a shear band. Where the stress yields long edges are cut too,
    or the mechanism could never move there from another place. If it yields at one vertex those are the edges
    opposite, which makes the fan that a corner needs.
    """
    mesh = body.mesh
    pairs = np.array(list(combinations(range(mesh.dimension + 1), 2)))
    long = np.linalg.norm(np.diff(mesh.corners[:, pairs], axis=2)[:, :, 0], axis=2)
    worth, flow = np.zeros(long.shape), _shares(mesh.volumes)
    if isinstance(safe, Static):
        own = safe.flow.clip(min=0) @ bernstein.places(mesh.dimension + 1, STRESS)
        own = _shares(_shares(own) + 2 * _shares(own * _spread(safe.stress)[:, None]))
        around = np.bincount(mesh.cells.ravel(), own.ravel()) / np.bincount(mesh.cells.ravel())
        flow = around[mesh.cells].sum(axis=1)
        long *= (1 - _shares(around[mesh.cells], axis=1)[:, pairs].sum(axis=2)).clip(min=0)
    if isinstance(mechanism, Kinematic) and mechanism.factor:  # or else it has found none
        work = work_of(body, mechanism.velocity)
        yielding = _shares(_shares(work.resisted) + _shares(mesh.volumes * _spread(work.strain)))
        if isinstance(safe, Static):
            yielding += (gap := _shares(local_gap(body, safe, mechanism, work)))
            worth += (gap + own.sum(axis=1))[:, None] * _bends(safe.stress, STRESS, pairs)
        worth += yielding[:, None] * _bends(mechanism.velocity, VELOCITY, pairs)
    worth += flow[:, None] * _favoured(long)

    ends, edges, cut = np.unique(
        mesh.cells[:, pairs].reshape(-1, 2), return_inverse=True, return_counts=True, axis=0
    )
    order = np.argsort(-np.bincount(edges.ravel(), worth.ravel()) / cut, kind="stable")
    count = bisect(cut[order].cumsum().tolist(), cells - len(long))
    chosen = order[: max(count, 1)]
    return mesh.halved(ends[chosen], (np.bincount(edges.ravel(), long.ravel()) / cut)[chosen])


def local_gap(body: Body, safe: Static, mechanism: Kinematic, work: Work) -> Array:
    """By cell: the work that the safe strength would resist in the mechanism, less what the safe stress does.

    None is negative, and by virtual work they add up to the gap between the bounds, times the work resisted.
    """
    mesh, outer, size = body.mesh, body.mesh.boundary, body.mesh.dimension
    within = np.einsum(
        "cpij,pq,cqij->c",
        safe.stress,
        bernstein.overlaps(size + 1, STRESS, VELOCITY - 1),
        work.strain,
        optimize=True,
    )
    slips = mechanism.velocity[outer.points(VELOCITY)]
    along = np.einsum(
        "fpi,pq,fqi->f", tractions(safe.stress, outer), bernstein.overlaps(size, STRESS, VELOCITY), slips
    )
    on_walls = np.bincount(outer.cell, np.isin(body.kind, (WALL, FIXED)) * outer.area * along, len(within))
    return (safe.factors[0] * work.resisted + work.bonded + on_walls - mesh.volumes * within).clip(min=0)


def _bends(field: Array, degree: int, pairs: Array) -> Array:
    """(cells, edges): shares, by the field's second differences along each edge."""
    names = bernstein.names(pairs.max() + 1, degree)
    lines = [[names.index((a,) * (degree - i) + (b,) * i) for i in range(degree + 1)] for a, b in pairs]
    second = np.diff(field[:, lines], 2, axis=2)
    return _favoured(np.linalg.norm(second.reshape(len(field), len(pairs), -1), axis=2))


def _favoured(sizes: Array) -> Array:
    return _shares(_shares(sizes, axis=1) ** _FAVOUR, axis=1)


def _spread(field: Array) -> Array:
    return np.linalg.norm((field - field.mean(axis=1, keepdims=True)).reshape(len(field), -1), axis=1)


def _shares(values: Array, axis: int | None = None) -> Array:
    return values / np.maximum(values.sum(axis=axis, keepdims=True), 1e-300)
