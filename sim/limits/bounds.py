"""The two bounds. Stress is quadratic in each cell; they differ in how strictly it must be in balance.

The solver only proposes a field. What that proves is worked out in `proofs`.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from . import bernstein
from .body import FIXED, FREE, MIRROR, STRESS, VELOCITY, WALL, Body, at_points
from .program import NoStrength, Program, Solution, Unsolved, tangents
from .proofs import least_for_mechanism, least_for_stress
from .simplices import Array, Indices, Sides

# The stress is in balance long before the solver ends. Stopping here saves a third of its time, and adds
# about 0.2% to the bound: too much for a plane, which is closed to 1%.
_EARLY = 3e-4


@dataclass(frozen=True)
class Static:
    """The body stands with its strength times `factors`: one, or one for each group of cells."""

    factors: Array
    stress: Array  # (cells, points, dimension, dimension)
    flow: Array  # (cells, points): where more strength would help, as shares


@dataclass(frozen=True)
class Kinematic:
    """The body falls with its strength times anything below `factor`."""

    factor: float
    velocity: Array  # (cells, points, dimension), and continuous


def static(body: Body, groups: Indices | None = None) -> Static:
    """Balance the stress exactly, in each cell and across each face. Raises NoStrength or Unsolved."""
    mesh, program = body.mesh, Program(body, groups)
    stress, size, (near, far, outer) = program.stress, mesh.dimension, mesh.faces
    weight = np.outer(body.weight / body.load, np.eye(size)[1])
    beside = stress[:, bernstein.raised(size + 1, STRESS)].transpose(0, 1, 3, 2, 4)
    divergence = beside, STRESS * mesh.gradients[:, None, None]
    program.require("zero", beside.shape[:3], divergence, constant=-weight[:, None])
    count = len(bernstein.names(size, STRESS))

    def on(sides: Sides, picked: Indices | slice = slice(None)) -> Indices:
        return stress[sides.points(STRESS)][picked]

    def traction(faces: Indices, directions: Array) -> tuple[Indices, Array]:
        """Along some directions, at each control point of these outer faces."""
        pairs = directions[:, None, :, :, None] * outer.normal[faces, None, None, None, :]
        return on(outer, faces)[:, :, None], pairs

    normal = near.normal[:, None, None]
    program.require("zero", (len(normal), count, size), (on(near), normal), (on(far), -normal))
    outward, along = outer.normal[:, None], tangents(outer.normal)
    grips = (body.kind == WALL) & (body.adhesion.any(axis=1) | (body.bond > 0))
    free, walls, smooth, rough = map(
        np.flatnonzero, (body.kind == FREE, body.kind == WALL, (body.kind != FIXED) & ~grips, grips)
    )
    pressure = body.pressure[free, None, None] / body.load
    program.require("zero", (len(free), count, 1), traction(free, outward[free]), constant=pressure)
    program.require("positive", (len(walls), count, 1), traction(walls, -outward[walls]))
    program.require("zero", (len(smooth), count, size - 1), traction(smooth, along[smooth]))
    program.hold(rough, at_points(body.adhesion[rough], STRESS), traction(rough, along[rough]))

    def proved(found: Solution) -> Static:
        field = body.load * found.values[stress]
        return Static(least_for_stress(body, field, groups), field, found.flow)

    if size == 3 and body.cut_off.all():  # or else the trace of tension that an early stop leaves would count
        with suppress(Unsolved):
            return proved(program.solve(_EARLY))
    return proved(program.solve())


def kinematic(body: Body) -> Kinematic:
    """Balance it only against cubic velocities, whose multipliers are then a mechanism.

    Its factor is infinite where no strength resists it. Raises Unsolved.
    """
    mesh, program = body.mesh, Program(body)
    size, outer, controls = mesh.dimension, mesh.boundary, mesh.controls(VELOCITY)
    on_faces = controls[outer.points(VELOCITY)]
    shares = outer.area / on_faces.shape[1]
    loads = np.zeros((controls.max() + 1, size))
    np.add.at(loads[:, 1], controls, -(body.weight * mesh.volumes / controls.shape[1])[:, None])
    np.add.at(
        loads,
        on_faces,
        -((body.kind == FREE) * body.pressure * shares)[:, None, None] * outer.normal[:, None],
    )

    rows = program.require("zero", loads.shape, constant=loads / body.load)
    slopes = (-VELOCITY * mesh.volumes / program.stress.shape[1])[:, None, None] * mesh.gradients
    program.add(
        rows[controls[:, bernstein.raised(size + 1, VELOCITY)]],
        program.stress[:, :, None],
        slopes[:, None, :, None],
    )

    def reactions(faces: Indices, directions: Array) -> Indices:
        """Unknown tractions along some directions, at the control points of these outer faces."""
        unknowns = program.unknowns(len(faces), on_faces.shape[1], directions.shape[1])
        parts = shares[faces, None, None, None] * directions.transpose(0, 2, 1)[:, None]
        program.add(rows[on_faces[faces]], unknowns[:, :, None], parts)
        return unknowns

    mirrors, held = np.flatnonzero(body.kind == MIRROR), np.flatnonzero(np.isin(body.kind, (WALL, FIXED)))
    reactions(mirrors, outer.normal[mirrors, None])
    pushes, points = reactions(held, -outer.normal[held, None]), np.ones(on_faces.shape[1])
    cohesion, friction, tensile = (each[held] for each in body.joints)
    cut, rough = np.isfinite(tensile), (cohesion > 0) | (friction > 0) | (body.bond[held] > 0)
    program.require(
        "positive", pushes[cut].shape, (pushes[cut], 1.0), program.strength(held[cut], tensile[cut])
    )
    shear = reactions(held[rough], tangents(outer.normal[held[rough]]))
    rubbing = pushes[rough], friction[rough, None, None]
    program.hold(held[rough], np.outer(cohesion[rough], points), (shear, 1.0), rubbing)

    try:
        multipliers = program.solve().multipliers
    except NoStrength as proof:
        multipliers = proof.multipliers
    velocity = -multipliers[rows[controls]]
    if not (fastest := np.abs(velocity).max()) < np.inf:
        raise Unsolved("its mechanism is not finite")
    velocity /= fastest or 1.0
    return Kinematic(least_for_mechanism(body, velocity), velocity)
