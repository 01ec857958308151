"""The loops over springs. Coulomb's law is in augmented Lagrangian form, so that stiff contacts cost no more.

The unknowns are the nodal movements, which `slots` locates for both ends of each spring, followed by an
estimate of each spring's traction. A spring of a plane mesh has no third component.
"""

import math

from ..compiled.kernels import inlined, kernel
from ..mesh import Array, Indices
from .springs import (
    ADHESION,
    BOND_GAP,
    BONDED,
    DILATION,
    FADED,
    FRICTION,
    GROUND,
    MOST_TENSION,
    NORMAL_STIFFNESS,
    PRESSURE,
    SHEAR,
    SHEAR_STIFFNESS,
)

Triple = tuple[float, float, float]


@inlined
def _triple(vector: Array, first: int, solid: bool) -> Triple:
    return vector[first], vector[first + 1], vector[first + 2] if solid else 0.0


@inlined
def _relative(slots: Indices, axes: Array, s: int, move: Array, solid: bool) -> Triple:
    """How far spring s closes and slides."""
    dx, dy, dz = _triple(move, slots[s, 0], solid)
    if slots[s, 1] != GROUND:
        ox, oy, oz = _triple(move, slots[s, 1], solid)
        dx, dy, dz = dx - ox, dy - oy, dz - oz
    closing, sliding = dx * axes[s, 0, 0] + dy * axes[s, 0, 1], dx * axes[s, 1, 0] + dy * axes[s, 1, 1]
    if not solid:
        return closing, sliding, 0.0
    return closing + dz * axes[s, 0, 2], sliding, dx * axes[s, 2, 0] + dy * axes[s, 2, 1] + dz * axes[s, 2, 2]


@inlined
def _coulomb_return(law: Array, s: int, rn: float, rs: float, trial: Triple) -> Triple:
    """Slip, with its dilation, until the shear is within the strength. The pressure may come out negative."""
    pressure, first, second = trial
    if law[s, BONDED] != 0:
        return trial
    shear = abs(first) if second == 0 else math.sqrt(first * first + second * second)
    adhesion, reach = law[s, ADHESION], rn * law[s, BOND_GAP]  # a gap stands as a negative pressure
    if pressure < -reach:
        adhesion *= max(FADED + pressure / reach, 0.0) / (FADED - 1) if reach else 0.0
    excess, friction, lift = shear - adhesion, law[s, FRICTION], rn * law[s, DILATION]
    if not excess > max(0.0, friction * pressure):
        return trial
    slip = min(excess / rs, (excess - friction * pressure) / (rs + friction * lift))
    kept = 1 - rs * slip / shear
    return pressure + lift * slip, first * kept, second * kept


@kernel
def balance_springs(
    slots: Indices,
    axes: Array,
    penalty: Array,
    area: Array,
    law: Array,
    weights: Array,
    move: Array,
    unknowns: Array,
    start: Array,
    state: Array,
    traction: Array,
    errors: Array,
) -> None:
    """Advance the springs from `start` to `state`, take their forces from `errors`, and add their misfits.

    The trial traction moves from its estimate toward the elastic one by the share `penalty` over the
    stiffness. Once `traction` equals the estimate, the spring obeys the plain law exactly.
    """
    dimension = axes.shape[1]
    solid = dimension == 3
    for s in range(len(traction)):
        at = len(move) + dimension * s
        kn, ks = law[s, NORMAL_STIFFNESS], law[s, SHEAR_STIFFNESS]
        rn, rs = penalty[s, PRESSURE], penalty[s, SHEAR]
        estimate, relative = _triple(unknowns, at, solid), _relative(slots, axes, s, move, solid)
        pressure = estimate[0] + rn * (relative[0] + (start[s, PRESSURE] - estimate[0]) / kn)
        first = second = 0.0
        if ks > 0:
            first = estimate[1] + rs * (relative[1] + (start[s, SHEAR] - estimate[1]) / ks)
            if solid:
                second = estimate[2] + rs * (relative[2] + (start[s, SHEAR + 1] - estimate[2]) / ks)
            pressure, first, second = _coulomb_return(law, s, rn, rs, (pressure, first, second))
        if pressure < -law[s, MOST_TENSION]:
            pressure = -law[s, MOST_TENSION]
        state[s, PRESSURE] = pressure
        if law[s, BONDED] == 0 and pressure < 0:
            state[s, PRESSURE], pressure = pressure * kn / rn, 0.0
        traction[s, PRESSURE] = pressure
        state[s, SHEAR] = traction[s, SHEAR] = first
        errors[at] = weights[s, PRESSURE] * (pressure - estimate[0])
        errors[at + 1] = weights[s, SHEAR] * (first - estimate[1])
        if solid:
            state[s, SHEAR + 1] = traction[s, SHEAR + 1] = second
            errors[at + 2] = weights[s, SHEAR] * (second - estimate[2])
        for i in range(dimension):
            force = area[s] * (pressure * axes[s, 0, i] + first * axes[s, 1, i])
            if solid:
                force += area[s] * second * axes[s, 2, i]
            errors[slots[s, 0] + i] -= force
            if slots[s, 1] != GROUND:
                errors[slots[s, 1] + i] += force


@kernel
def complete_target(
    slots: Indices, axes: Array, penalty: Array, traction: Array, unknowns: Array, target: Array
) -> None:
    """Turn `target` from a change of the movements into new unknowns, with new estimates of the tractions."""
    dimension = axes.shape[1]
    size = len(target) - traction.size
    for s in range(len(traction)):
        relative, at = _relative(slots, axes, s, target, dimension == 3), size + dimension * s
        target[at] = traction[s, PRESSURE] + penalty[s, PRESSURE] * relative[0]
        target[at + 1] = traction[s, SHEAR] + penalty[s, SHEAR] * relative[1]
        if dimension == 3:
            target[at + 2] = traction[s, SHEAR + 1] + penalty[s, SHEAR] * relative[2]
    for i in range(size):
        target[i] += unknowns[i]
