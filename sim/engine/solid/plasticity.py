"""The return to the Mohr-Coulomb surface, with non-associated flow and a tension cut-off.

Stress is tension positive. With principal stresses s1 >= s2 >= s3, yield is `friction * s1 - s3 <= strength`
and `s1 <= tension`, and shear flow is along (dilation, 0, -1).
"""

import math

import numpy as np

from ..compiled.kernels import inlined
from ..compiled.lanes import Lanes, anywhere, root, where
from ..mesh import Array

# Columns of a table of constants, which has a row for each kind of cell. An elastic kind has no friction.
LAME, SHEAR, STRENGTH, TENSION, FRICTION, DILATION, SWELL, PLANE, UPPER, LOWER, LATERAL, POISSON = range(12)
NEAR_LIMIT = 0.99  # the share of its strength at which a point is reported as yielding or sliding


def return_constants(
    poisson_ratio: float, friction_angle: float | None, dilation_angle: float
) -> tuple[float, ...]:
    """The columns from FRICTION on, which do not change as a material cures."""
    if friction_angle is None:
        return (0.0,) * (POISSON + 1 - FRICTION)
    sines = (math.sin(math.radians(angle)) for angle in (friction_angle, dilation_angle))
    friction, dilation = ((1 + sine) / (1 - sine) for sine in sines)
    swell = poisson_ratio / (1 - 2 * poisson_ratio) * (dilation - 1)
    plane = 1 / (friction * (swell + dilation) - swell + 1)
    upper = 1 / (friction * (swell + dilation / 2) - swell + 1)
    lower = 1 / (friction * (swell + dilation) - swell + 0.5)
    return friction, dilation, swell, plane, upper, lower, poisson_ratio / (1 - poisson_ratio), poisson_ratio


def set_strength(constants: Array, cohesion: Array | float, tensile_strength: Array | float) -> None:
    """The tensile strength is cut back to the apex of the cone where it lies beyond."""
    friction = constants[:, FRICTION]
    constants[:, STRENGTH] = strength = 2 * cohesion * np.sqrt(friction)
    apex = np.divide(strength, friction - 1, out=np.full(len(constants), np.inf), where=friction > 1)
    constants[:, TENSION] = np.minimum(tensile_strength, apex)


@inlined
def _greater(a: Lanes, b: Lanes) -> Lanes:
    return where(a > b, a, b)


@inlined
def _lesser(a: Lanes, b: Lanes) -> Lanes:
    return where(a < b, a, b)


@inlined
def exceeds(centre: Lanes, radius: Lanes, z: Lanes, constants: Array, k: int, share: float) -> Lanes:
    """Whether the principal stresses centre ± radius and z use more than `share` of the strength."""
    s1, s3 = _greater(centre + radius, z), _lesser(centre - radius, z)
    in_shear = share * (constants[k, FRICTION] * s1 - constants[k, STRENGTH]) > s3
    return in_shear | (s1 + (1 - share) * (s1 - s3) > constants[k, TENSION])


@inlined
def principal_return(centre: Lanes, radius: Lanes, z: Lanes, constants: Array, k: int) -> tuple[Lanes, ...]:
    """Return the principal stresses centre ± radius and z: their new centre, the radius's factor, and z.

    The shear return (plane or edge) stands if it meets the cut-off, then the tensile return if it meets the
    shear limit, and otherwise the stress goes to where the two limits meet. Every case is computed and one
    is selected, with no tolerance and no branch.
    """
    friction, dilation, swell = constants[k, FRICTION], constants[k, DILATION], constants[k, SWELL]
    strength, tension, poisson = constants[k, STRENGTH], constants[k, TENSION], constants[k, POISSON]
    a, b = centre + radius, centre - radius
    s1, s2, s3 = _greater(a, z), where(z > a, a, _greater(z, b)), _lesser(b, z)

    flow = (friction * s1 - s3 - strength) * constants[k, PLANE]
    flow = where(flow > 0.0, flow, 0.0)
    r1, r2, r3 = s1 - flow * (swell + dilation), s2 - flow * swell, s3 - flow * (swell - 1)
    upper = s1 - s2 < dilation * (s2 - s3)
    e1, e3 = where(upper, (s1 + s2) * 0.5, s1), where(upper, s3, (s2 + s3) * 0.5)
    flow = (friction * e1 - e3 - strength) * where(upper, constants[k, UPPER], constants[k, LOWER])
    e1 -= flow * where(upper, swell + dilation / 2, swell + dilation)
    e3 -= flow * where(upper, swell - 1, swell - 0.5)
    edge = (r1 < r2) | (r2 < r3)
    r1, r2, r3 = where(edge, e1, r1), where(edge, where(upper, e1, e3), r2), where(edge, e3, r3)

    cut = r1 > tension
    if anywhere(cut):
        corner, relief = min(friction * tension - strength, tension), constants[k, LATERAL] * (s1 - tension)
        t2 = s2 - relief
        t3 = s3 - relief - poisson * where(t2 > tension, t2 - tension, 0.0)
        both, middle = t3 < corner, s2 + poisson * (tension + corner - s1 - s3)
        t2, t3 = where(both, where(middle > corner, middle, corner), t2), where(both, corner, t3)
        r1 = where(cut, tension, r1)
        r2 = where(cut, where(t2 < tension, t2, tension), r2)
        r3 = where(cut, where(t3 < tension, t3, tension), r3)

    new_a, new_b = where(z > a, r2, r1), where(z < b, r2, r3)
    shrink = (new_a - new_b) / _greater(2.0 * radius, 1e-200)
    return (new_a + new_b) * 0.5, shrink, where(z > a, r1, where(z < b, r3, r2))


@inlined
def plane_principals(stress: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """Of xx, yy, zz, xy: the centre and radius of Mohr's circle in the plane, and zz."""
    half = (stress[0] - stress[1]) * 0.5
    return (stress[0] + stress[1]) * 0.5, root(half * half + stress[3] * stress[3]), stress[2]


@inlined
def plane_return(stress: Lanes, constants: Array, k: int) -> Lanes:
    centre, radius, z = plane_principals(stress)
    if constants[k, FRICTION] == 0 or not anywhere(exceeds(centre, radius, z, constants, k, 1.0)):
        return stress
    half = stress[0] - centre
    centre, shrink, z = principal_return(centre, radius, z, constants, k)
    return centre + shrink * half, centre - shrink * half, z, shrink * stress[3]


@inlined
def spatial_principals(stress: Lanes) -> tuple[Lanes, ...]:
    """Split six components into a Mohr's circle and the principal stress z that is farthest from the others.

    That one is well conditioned even where the other two are equal, and so is P, the projection on its
    axis. It returns centre, radius, z, P and D, with stress = z P + centre (I - P) + D.
    """
    mean = (stress[0] + stress[1] + stress[2]) * (1 / 3)
    sx, sy, sz = stress[0] - mean, stress[1] - mean, stress[2] - mean
    xy, yz, zx = stress[3], stress[4], stress[5]
    size = root((sx * sx + sy * sy + sz * sz) * (1 / 6) + (xy * xy + yz * yz + zx * zx) * (1 / 3) + 1e-200)
    per = 1.0 / size
    sx, sy, sz, xy, yz, zx = sx * per, sy * per, sz * per, xy * per, yz * per, zx * per
    # The scaled deviator's principal values solve t³ - 3t = det. The outer one lies between √3 and 2 in size.
    det = sx * (sy * sz - yz * yz) - xy * (xy * sz - 2.0 * yz * zx) - sy * zx * zx
    sign = where(det < 0.0, -1.0, 1.0)
    det = det * sign
    t = 1.73218 + det * (0.16523 + det * (-0.02032 + det * 0.00234))  # a fit, then Newton's method
    for _ in range(2):
        t -= (t * t * t - 3.0 * t - det) / (3.0 * t * t - 3.0)
    t = t * sign
    per, shift = 1.0 / (3.0 * t * t - 3.0), t * t - 3.0
    pxx = (sx * (sx + t) + xy * xy + zx * zx + shift) * per
    pyy = (sy * (sy + t) + xy * xy + yz * yz + shift) * per
    pzz = (sz * (sz + t) + yz * yz + zx * zx + shift) * per
    pxy = (xy * (t - sz) + zx * yz) * per
    pyz = (yz * (t - sx) + xy * zx) * per
    pzx = (zx * (t - sy) + xy * yz) * per
    centre, z = mean - 0.5 * t * size, mean + t * size
    gap = z - centre
    dxx, dyy, dzz = (
        stress[0] - centre - gap * pxx,
        stress[1] - centre - gap * pyy,
        stress[2] - centre - gap * pzz,
    )
    dxy, dyz, dzx = stress[3] - gap * pxy, stress[4] - gap * pyz, stress[5] - gap * pzx
    radius = root((dxx * dxx + dyy * dyy + dzz * dzz) * 0.5 + dxy * dxy + dyz * dyz + dzx * dzx)
    return centre, radius, z, (pxx, pyy, pzz, pxy, pyz, pzx), (dxx, dyy, dzz, dxy, dyz, dzx)


@inlined
def spatial_return(stress: Lanes, constants: Array, k: int) -> Lanes:
    if constants[k, FRICTION] == 0:
        return stress
    centre, radius, z, p, d = spatial_principals(stress)
    if not anywhere(exceeds(centre, radius, z, constants, k, 1.0)):
        return stress
    centre, shrink, z = principal_return(centre, radius, z, constants, k)
    gap = z - centre
    return (
        centre + gap * p[0] + shrink * d[0],
        centre + gap * p[1] + shrink * d[1],
        centre + gap * p[2] + shrink * d[2],
        gap * p[3] + shrink * d[3],
        gap * p[4] + shrink * d[4],
        gap * p[5] + shrink * d[5],
    )
