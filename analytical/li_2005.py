"""Li, Aubertin and Belem (2005): vertical openings in three dimensions."""

from dataclasses import dataclass

import numpy as np

from .coefficients import earth_pressure_coefficient
from .ranges import Number, check, checked, require, warn
from .slices import Stresses, solve_slice, tan, wall_adhesion, wall_angle


@dataclass(frozen=True)
class Wall:
    """What sets one wall apart in `li2005` or `dip_slice`. What is left out is as for the other walls."""

    friction_angle: Number | None = None
    adhesion: Number | None = None
    k: str | Number | None = None


@dataclass(frozen=True)
class _Law:
    """A wall's normal and shear stress, both linear in the vertical stress (Eqs. 11 and 12)."""

    k: Number
    rankine: Number  # 2 c tan α
    grip: Number  # shear over vertical stress: K tan δ, the wall's part of λ
    bond: Number  # shear at no vertical stress: its part of κ

    def normal(self, sigma_v: Number) -> Number:
        stress = self.k * sigma_v + self.rankine
        if not np.any(self.rankine < 0):
            return stress
        if np.any(stress < 0):
            warn("horizontal stress is given as zero where cohesion makes the active pressure negative")
        return np.maximum(stress, 0.0)

    def shear(self, sigma_v: Number) -> Number:
        return np.maximum(self.grip * sigma_v + self.bond, 0.0)


def _law(
    friction_angle: Number,
    cohesion: Number,
    wall_friction_angle: Number | None,
    adhesion: Number | None,
    k: str | Number,
    state: str | None,
) -> _Law:
    require(state in (None, "rest", "active", "passive"), "state must be rest, active or passive")
    delta = wall_angle(friction_angle, wall_friction_angle)
    state = state or (k if isinstance(k, str) else "rest")
    turn = {"active": -45, "passive": 45}.get(state)  # Table 1: α is φ/2 plus this, and 0 at rest
    rankine = 0.0 if turn is None else 2 * cohesion * tan(friction_angle / 2 + turn)
    k = earth_pressure_coefficient(k, friction_angle=friction_angle, wall_friction_angle=delta)
    friction = tan(delta)
    return _Law(k, rankine, k * friction, wall_adhesion(cohesion, adhesion) + rankine * friction)


@checked
def li2005(
    *,
    depth: Number,
    width: Number,
    unit_weight: Number,
    friction_angle: Number,
    length: Number = np.inf,
    wall_friction_angle: Number | None = None,
    cohesion: Number = 0.0,
    adhesion: Number | None = None,
    k: str | Number = "rest",
    state: str | None = None,
    hangingwall: Wall | None = None,
    footwall: Wall | None = None,
    front: Wall | None = None,
    back: Wall | None = None,
) -> Stresses:
    """Eqs. 18, 19 and 23: four walls, each with its own friction, adhesion and state.

    The paper's walls 1 to 4 are `hangingwall`, `front`, `footwall` and `back`. Without a length this is the
    plane form, Eq. 30. k = "active" or "passive" brings in Rankine's cohesion term; with a number for K,
    `state` does. `sigma_h` is the mean over hangingwall and footwall. The extras are each wall's normal
    and shear stress, and the internal shear stresses "tau_transverse" (τB) and "tau_longitudinal" (τL).
    """
    common = _law(friction_angle, cohesion, wall_friction_angle, adhesion, k, state)

    def law(name: str, wall: Wall | None) -> _Law:
        if wall is None:
            return common
        delta, bond, own_k = wall.friction_angle, wall.adhesion, wall.k
        if own_k is not None and not isinstance(own_k, str):
            own_k = check(f"{name}.k", own_k, like="k")
        return _law(
            friction_angle,
            cohesion,
            wall_friction_angle
            if delta is None
            else check(f"{name}.friction_angle", delta, like="friction_angle"),
            adhesion if bond is None else check(f"{name}.adhesion", bond, like="adhesion"),
            k if own_k is None else own_k,
            state if own_k is None else None,
        )

    walls = {"hangingwall": hangingwall, "footwall": footwall, "front": front, "back": back}
    laws = {name: law(name, wall) for name, wall in walls.items()}
    left, right, near, far = laws.values()
    decay = (left.grip + right.grip) / width + (near.grip + far.grip) / length
    load = unit_weight - (left.bond + right.bond) / width - (near.bond + far.bond) / length
    sigma_v = solve_slice(depth, load, decay)

    def internal_shear(first: _Law, second: _Law) -> Number:
        return ((second.grip - first.grip) * sigma_v + (second.bond - first.bond)) / 2

    has_ends = bool(np.any(np.isfinite(length)))
    names = list(laws) if has_ends else ["hangingwall", "footwall"]
    extra = {f"{name}_normal": laws[name].normal(sigma_v) for name in names}
    extra["tau_transverse"] = internal_shear(left, right)
    if has_ends:
        extra["tau_longitudinal"] = internal_shear(near, far)
    extra |= {f"{name}_shear": laws[name].shear(sigma_v) for name in names}
    return Stresses(sigma_v, (extra["hangingwall_normal"] + extra["footwall_normal"]) / 2, extra)


@checked
def li2005_section(
    *,
    depth: Number,
    area: Number,
    perimeter: Number,
    unit_weight: Number,
    friction_angle: Number,
    wall_friction_angle: Number | None = None,
    cohesion: Number = 0.0,
    adhesion: Number | None = None,
    k: str | Number = "rest",
) -> Stresses:
    """Eq. 37: any section with one kind of wall. Without cohesion it is Janssen's formula."""
    require(perimeter**2 >= 3.96 * np.pi * area, "perimeter must be at least that of a circle of this area")
    wall = _law(friction_angle, cohesion, wall_friction_angle, adhesion, k, None)
    ratio = perimeter / area
    sigma_v = solve_slice(depth, unit_weight - wall.bond * ratio, wall.grip * ratio)
    return Stresses(sigma_v, wall.normal(sigma_v))


@checked
def janssen(
    *,
    depth: Number,
    width: Number,
    unit_weight: Number,
    friction_angle: Number,
    length: Number = np.inf,
    wall_friction_angle: Number | None = None,
    k: str | Number = "rest",
) -> Stresses:
    """Janssen (1895), as Eq. 37 with no cohesion. For a circular silo, width and length are its diameter."""
    wall = _law(friction_angle, 0.0, wall_friction_angle, None, k, None)
    sigma_v = solve_slice(depth, unit_weight, wall.grip * (2 / width + 2 / length))
    return Stresses(sigma_v, wall.k * sigma_v)


@checked
def li2005_silo(
    *,
    depth: Number,
    diameter: Number,
    unit_weight: Number,
    friction_angle: Number,
    wall_friction_angle: Number | None = None,
    cohesion: Number = 0.0,
    adhesion: Number | None = None,
    k: str | Number = "rest",
) -> Stresses:
    """Eq. 38: a circular silo."""
    return li2005_section(
        depth=depth,
        area=np.pi * diameter**2 / 4,
        perimeter=np.pi * diameter,
        unit_weight=unit_weight,
        friction_angle=friction_angle,
        wall_friction_angle=wall_friction_angle,
        cohesion=cohesion,
        adhesion=adhesion,
        k=k,
    )
