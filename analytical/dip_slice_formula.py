"""`dip-slice`: this project's own formula for inclined stopes, derived in docs/dip-slice.md."""

import numpy as np

from .blocks import in_blocks
from .coefficients import k_elastic, k_elastic_active
from .dip_slice_statics import Carried, Column, Slab
from .gibson_1958 import effective_fraction, relative_elevation, time_factor
from .li_2005 import Wall
from .ranges import Number, check, checked, require, warn, warn_if_unchecked
from .slices import Stresses, cos, exprel, sin, tan, wall_adhesion, wall_angle, within_fill
from .zheng_2019 import shed_fraction

# Where the formula was set beside simulations, by benchmarks/dip_slice.py.
CHECKED = {
    "the dip": (50, 90),
    "H/B": (2, 10),
    "φ": (25, 40),
    "δ/φ": (0.3, 1),
    "ν": (0.15, 0.4),
    "surcharge / γB": (0, 3),
    "cohesion / γB": (0, 2),
    "L/B": (1, np.inf),
    "m²t/cv": (0.1, 100),
}


@checked
@in_blocks
def dip_slice(
    *,
    depth: Number,
    height: Number,
    width: Number,
    unit_weight: Number,
    friction_angle: Number,
    poisson_ratio: Number,
    dip: Number = 90.0,
    length: Number = np.inf,
    wall_friction_angle: Number | None = None,
    cohesion: Number = 0.0,
    adhesion: Number | None = None,
    surcharge: Number = 0.0,
    hangingwall: Wall | None = None,
    footwall: Wall | None = None,
    front: Wall | None = None,
    back: Wall | None = None,
    floor: str = "bonded",
    filling_rate: Number | None = None,
    consolidation_coefficient: Number | None = None,
    base: str = "pervious",
    water_unit_weight: Number = 9.81,
) -> Stresses:
    """Stresses between parallel walls, from slices cut square to them. Unpublished: see docs/dip-slice.md.

    `sigma_v` is the mean over the width and `sigma_h` is on the centre line. The extras are "sigma_v_centre"
    and each wall's normal and shear stress, as "footwall_normal" and "footwall_shear". With `filling_rate`
    and `consolidation_coefficient` the fill is saturated, with Gibson's pore pressure: the stresses are
    total, and "sigma_v_eff", "sigma_h_eff" and "pore_pressure" join them.
    """
    require(floor in ("bonded", "smooth"), f"floor must be bonded or smooth, not {floor!r}")
    depth = within_fill(depth, height)
    given = {"hangingwall": hangingwall, "footwall": footwall, "front": front, "back": back}
    angles, bonds = {}, {}
    for name, wall in given.items():
        angle, bond = _own(name, wall or Wall(), wall_friction_angle, adhesion)
        angles[name], bonds[name] = wall_angle(friction_angle, angle), wall_adhesion(cohesion, bond)
    has_ends = bool(np.any(np.isfinite(length)))
    walls = list(given)[: 4 if has_ends else 2]
    groups = {
        "the dip": dip,
        "H/B": height / width,
        "φ": friction_angle,
        "δ/φ": np.concatenate([np.ravel(angles[w] / np.maximum(friction_angle, 1e-100)) for w in walls]),
        "ν": poisson_ratio,
        "surcharge / γB": surcharge / np.maximum(unit_weight * width, 1e-100),
        "cohesion / γB": cohesion / np.maximum(unit_weight * width, 1e-100),
        "L/B": length / width,
    }

    if filling_rate is None or consolidation_coefficient is None:
        require(
            filling_rate is None and consolidation_coefficient is None,
            "saturated fill needs both filling_rate and consolidation_coefficient",
        )
        carried, on_grains, pressure = _dry(unit_weight), surcharge, None
    else:
        groups["m²t/cv"] = factor = time_factor(height, filling_rate, consolidation_coefficient)
        carried, on_grains = _saturated(height, unit_weight, factor, base, water_unit_weight), 0.0 * surcharge
        pressure = np.maximum(unit_weight * depth - carried(depth, 0.0), 0.0) + surcharge
        if any(np.any(bonds[wall] > 0) for wall in walls):
            warn(
                "with adhesion in draining fill the formula is not dependable: its median error against "
                "simulations was a third, and its worst several times the stress"
            )
    warn_if_unchecked(groups, CHECKED)

    mean_weight = carried(height, 0.0) / np.maximum(height, 1e-100)
    friction = {name: tan(angle) for name, angle in angles.items()}
    elastic = k_elastic(poisson_ratio=poisson_ratio)
    k = k_elastic_active(poisson_ratio=poisson_ratio, friction_angle=friction_angle)
    slab = Slab(height, width, length, sin(dip), cos(dip), k, elastic, friction, bonds)
    found = Column(slab, carried, mean_weight, on_grains).stresses(depth, floor == "bonded")

    # Eq. 11: shear lowers the stress along the dip toward the walls, so the centre carries more.
    shear = (found["hangingwall_shear"] + found["footwall_shear"]) / 2
    strength = (found["hangingwall_normal"] + found["footwall_normal"]) / 2 * sin(friction_angle)
    crown = shear**2 / (3 * np.maximum(np.maximum(strength, shear), 1e-100))
    centre, horizontal = found["vertical"] + crown * slab.sin**2, found["horizontal"] + crown * slab.cos**2
    water = 0.0 if pressure is None else pressure
    extra = {"sigma_v_centre": centre + water}
    if pressure is not None:
        extra |= {"sigma_v_eff": centre, "sigma_h_eff": horizontal, "pore_pressure": pressure + 0 * centre}
    extra |= {f"{wall}_normal": found[f"{wall}_normal"] + water for wall in walls}
    extra |= {f"{wall}_shear": found[f"{wall}_shear"] for wall in walls}
    return Stresses(found["vertical"] + water, horizontal + water, extra)


def _own(
    name: str, wall: Wall, angle: Number | None, adhesion: Number | None
) -> tuple[Number | None, Number | None]:
    """A wall's friction angle and adhesion: its own, or else the common ones."""
    require(wall.k is None, f"{name}.k cannot be given: this formula finds K from ν and φ")
    if wall.friction_angle is not None:
        angle = check(f"{name}.friction_angle", wall.friction_angle, like="friction_angle")
    if wall.adhesion is not None:
        adhesion = check(f"{name}.adhesion", wall.adhesion, like="adhesion")
    return angle, adhesion


def _dry(unit_weight: Number) -> Carried:
    return lambda depth, rate: unit_weight * depth * exprel(-rate * depth)


def _saturated(height: Number, unit_weight: Number, factor: Number, base: str, water: Number) -> Carried:
    """Eq. 12: Zheng's integral of the effective weight, over either of Gibson's floors."""
    require(base in ("pervious", "impervious"), f"base must be pervious or impervious, not {base!r}")
    pervious = base == "pervious"
    drained_weight = unit_weight if pervious else unit_weight - water
    require(drained_weight >= 0, "unit_weight must be at least water_unit_weight over an impervious floor")

    def carried(depth: Number, rate: Number) -> Number:
        elevation = relative_elevation(depth, height)
        fraction = effective_fraction(elevation, factor, pervious=pervious)
        if np.any(rate):
            fraction = fraction - shed_fraction(elevation, factor, rate * height, pervious)
        return drained_weight * height * np.maximum(fraction, 0.0)

    return carried
