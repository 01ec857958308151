"""What a field of stress or of velocity proves, worked out from the field alone and with no solver."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import bernstein
from .body import FIXED, FREE, MIRROR, STRESS, VELOCITY, WALL, Body, at_points
from .program import Unsolved
from .simplices import Array, Indices, Sides

# What a field may leave out of balance, or beyond a strength of zero, as a share of the body's load.
SLACK = 1e-5
# The work that a mechanism's breaches of the flow rule could do at that load, as a share of the loads' own.
BREACH = 1e-3
ENDLESS = 1e4  # times the load: a strength that is as good as infinite


def tractions(stress: Array, sides: Sides) -> Array:
    return np.einsum("fvij,fj->fvi", stress[sides.points(STRESS)], sides.normal)


def _parts(vectors: Array, normal: Array) -> tuple[Array, Array]:
    """Along the normal of each face, and the size of the rest."""
    along = np.einsum("fvi,fi->fv", vectors, normal)
    return along, np.linalg.norm(vectors - along[..., None] * normal[:, None], axis=2)


def imbalance(body: Body, stress: Array) -> float:
    """The largest stress out of balance in a cell, across a face or on the boundary, over the load."""
    mesh, (near, far, outer) = body.mesh, body.mesh.faces
    net = np.einsum("cpijj->cpi", mesh.gradient(stress, STRESS))
    net[:, :, 1] -= body.weight[:, None]
    normal, shear = _parts(tractions(stress, outer), outer.normal)
    errors = (
        net / np.linalg.norm(mesh.gradients, axis=2).max(axis=1)[:, None, None],
        tractions(stress, near) + tractions(stress, far),
        (normal + body.pressure[:, None])[body.kind == FREE],
        shear[np.isin(body.kind, (FREE, MIRROR))],
        normal[body.kind == WALL].clip(min=0),
    )
    return float(np.max([np.abs(each).max(initial=0) for each in errors])) / body.load


def demands(body: Body, stress: Array) -> Array:
    """For each cell, the least multiple of its strength that holds this stress. It may be infinite."""
    outer, walls, principal = body.mesh.boundary, body.kind == WALL, np.linalg.eigvalsh(stress)

    def over(needed: NDArray[np.floating], strength: Array) -> Array:
        strength = at_points(strength, STRESS)
        needed = needed - SLACK * body.load * (strength == 0)
        return np.divide(needed, strength, out=np.where(needed > 0, np.inf, 0.0), where=strength > 0).max(
            axis=1
        )

    largest, least = principal[:, :, -1], principal[:, :, 0]
    found = np.maximum(over(body.passive[:, None] * largest - least, body.ucs), over(largest, body.tensile))
    shear = _parts(tractions(stress, outer), outer.normal)[1] - body.bond[:, None]
    np.maximum.at(found, outer.cell[walls], over(shear[walls], body.adhesion[walls]))
    return found.clip(min=0)


def least_for_stress(body: Body, stress: Array, groups: Indices | None = None) -> Array:
    """The multiple of each group's strength with which the body is sure to stand. Raises Unsolved."""
    if not (error := imbalance(body, stress)) <= SLACK:
        raise Unsolved(f"its stresses are out of balance by {error:.1g} of the load")
    needed = demands(body, stress)
    factors = np.zeros(1 if groups is None else groups.max() + 1)
    np.maximum.at(factors, np.zeros(len(needed), int) if groups is None else groups, needed)
    if not np.isfinite(factors).all():
        raise Unsolved("its stresses need a strength that the body lacks")
    # With no tensile strength a trace of tension goes far. A slab t thick topples at a strength that is less
    # by about 1.3 t / H + (σt / γH) (H / t)², whose least value is 2.3 times the cube root of σt / γH.
    stray = np.linalg.eigvalsh(stress)[at_points(body.cut_off, STRESS) == 0, -1].max(initial=0) / body.load
    return factors * (1 + SLACK + 3 * np.cbrt(max(stray, error)) * (body.cut_off == 0).any())


def sheds_flakes(body: Body) -> bool:
    """Whether a bare, flat overhang has no tensile strength. Just inside it, its weight needs some."""
    outer = body.mesh.boundary
    bare = (body.kind == FREE) & (body.pressure == 0) & (body.weight[outer.cell] > 0)
    return bool((bare & (outer.normal[:, 1] < -1e-9) & ~body.cut_off[outer.cell].any(axis=1)).any())


class Work(NamedTuple):
    """Rates of work in a mechanism. The first two are by cell, and count its walls."""

    resisted: Array  # by the strength that is multiplied
    bonded: Array  # by that which is not
    done: float  # by the loads
    breach: float  # the volume by which it dilates too little, or passes through a wall
    strain: Array  # (cells, points, dimension, dimension)


def _parting(opened: Array, tensile: Array) -> tuple[Array, Array]:
    """The work of opening by more than shear dilates, and by how much that breaks the flow rule."""
    cut = np.isfinite(tensile)
    return np.where(cut, tensile, 0.0) * opened.clip(min=0), np.where(
        cut, -opened.clip(max=0), np.abs(opened)
    )


def work_of(body: Body, velocity: Array) -> Work:
    """Plastic work is convex in the strain rate, so its values at the control points bound it above."""
    mesh, outer, size = body.mesh, body.mesh.boundary, body.mesh.dimension
    gradient = mesh.gradient(velocity, VELOCITY)
    strain = (gradient + gradient.transpose(0, 1, 3, 2)) / 2
    principal, passive = np.linalg.eigvalsh(strain), body.passive[:, None]
    crushed = -principal.clip(max=0).sum(axis=2)
    opened = principal.clip(min=0).sum(axis=2) - passive * crushed  # beyond what shearing dilates
    ucs, tensile = (each @ bernstein.overlaps(size + 1, 1, VELOCITY - 1) for each in (body.ucs, body.cut_off))
    torn, lacking = _parting(opened, tensile)
    resisted, breach = mesh.volumes * (ucs * crushed + torn).sum(axis=1), mesh.volumes @ lacking.mean(axis=1)

    outward, slip = _parts(velocity[outer.points(VELOCITY)], outer.normal)
    free, held, mirror = (outer.area * np.isin(body.kind, each) for each in (FREE, (WALL, FIXED), MIRROR))
    cohesion, friction, tensile = (each[:, None] for each in body.joints)
    parted, lacking = _parting(-outward - friction * slip, tensile)
    breach += held @ lacking.mean(axis=1) + mirror @ np.abs(outward).mean(axis=1)
    slid = held * slip.mean(axis=1)
    resisted += np.bincount(outer.cell, held * (cohesion * slip + parted).mean(axis=1), len(resisted))
    sinking = -velocity[:, :, 1].mean(axis=1)
    done = (body.weight * mesh.volumes) @ sinking - (free * body.pressure) @ outward.mean(axis=1)
    bonded = np.bincount(outer.cell, slid * body.bond, len(resisted)).astype(float)
    return Work(resisted, bonded, float(done), float(breach), strain)


def least_for_mechanism(body: Body, velocity: Array) -> float:
    """The multiple of its strength below which the body is sure to fall. Raises Unsolved."""
    work = work_of(body, velocity)
    spare, doubt = work.done - work.bonded.sum(), body.load * work.breach
    if spare <= doubt:
        return 0.0
    if not doubt <= BREACH * work.done:
        raise Unsolved(f"its mechanism breaks the flow rule, by {doubt / work.done:.1g} of the work")
    resisted = work.resisted.sum()
    endless = (spare - doubt) * body.ucs.max() > ENDLESS * body.load * resisted
    return np.inf if endless else float((spare - doubt) / resisted)
