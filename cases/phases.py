"""A fill as solids, water and pores: from whichever values a laboratory or a plant gives, to the rest.

Densities here are over that of water, so they are also in t/m³.
"""

from typing import NamedTuple

from .models import KeyFault

GRAVITY = 9.81
_ROUNDING = 0.02  # by which values that were each rounded to two or three figures may disagree
_LOOSER = 0.01  # by which the settled porosity may pass the slurry's


class Phases(NamedTuple):
    density: float  # as placed
    dry_density: float | None  # None where the values do not tell
    porosity: float | None
    surplus: float = 0.0  # the slurry's water beyond what the settled fill holds, per volume of that fill


class Given(NamedTuple):
    density: float | None
    density_key: str
    dry_density: float | None
    specific_gravity: float | None
    porosity: float | None
    void_ratio: float | None
    solids_content: float | None


def phases(given: Given, *, saturated: bool) -> Phases:
    """Raises ValueError for values that say too little, or that contradict each other."""
    gravity, dry, density = given.specific_gravity, given.dry_density, given.density
    porosity, content = _porosity(given), given.solids_content
    if porosity is None and saturated:
        porosity = _from_water(given)
    if dry is None and porosity is not None:
        if gravity:
            dry = gravity * (1 - porosity)
        elif density and saturated and density > porosity:
            dry = density - porosity
    if density is None:
        if dry is None or (saturated and porosity is None):
            raise ValueError(
                "unit_weight (or density) is missing; or give specific_gravity, with solids_content, "
                "porosity, void_ratio or dry_density"
            )
        density = dry + (porosity or 0.0) * saturated
    elif dry is not None:
        _check_density(given, dry, porosity, saturated)
    if not content:
        return Phases(density, dry or (None if saturated else density), porosity)
    assert porosity is not None
    if dry is None:
        raise KeyFault(given.density_key, f"it is less than the water in a porosity of {porosity:g} weighs")
    return Phases(density, dry, porosity, _surplus(dry, porosity, content))


def _porosity(given: Given) -> float | None:
    """From the solids alone."""
    gravity, dry, ratio = given.specific_gravity, given.dry_density, given.void_ratio
    porosity = given.porosity or (ratio and ratio / (1 + ratio))
    if given.porosity and ratio and abs(given.porosity - ratio / (1 + ratio)) > _ROUNDING / 2:
        raise KeyFault(
            "void_ratio",
            f"it gives a porosity of {ratio:g} / (1 + {ratio:g}) = {ratio / (1 + ratio):.3g}, "
            f"but porosity is {given.porosity:g}",
        )
    if not (gravity and dry):
        return porosity
    if porosity and abs(gravity * (1 - porosity) / dry - 1) > _ROUNDING:
        raise KeyFault(
            "dry_density",
            f"it is {dry:.4g} t/m3, but the specific gravity and the porosity give "
            f"{gravity:g} × (1 − {porosity:.3g}) = {gravity * (1 - porosity):.4g} t/m3",
        )
    return porosity or _possible("dry_density", f"1 − {dry:.4g} / {gravity:g}", 1 - dry / gravity)


def _from_water(given: Given) -> float | None:
    """The porosity of saturated fill. With nothing said of its settling, it keeps all the slurry's water."""
    density, key = given.density, given.density_key
    gravity, content = given.specific_gravity, given.solids_content
    if density and given.dry_density:
        return _possible(key, f"{density:.4g} − {given.dry_density:.4g}", density - given.dry_density)
    if density and gravity:
        working = f"({gravity:g} − {density:.4g}) / ({gravity:g} − 1)"
        return _possible(key, working, (gravity - density) / (gravity - 1))
    if content and gravity:
        return gravity * (1 - content) / (gravity * (1 - content) + content)
    if content and density:
        return _possible(key, f"{density:.4g} × (1 − {content:g})", density * (1 - content))
    return None


def _possible(key: str, working: str, porosity: float) -> float:
    if not 0.01 <= porosity <= 0.95:
        raise KeyFault(
            key, f"in t/m3, it leaves a porosity of {working} = {porosity:.3g}, which must be 0.01 to 0.95"
        )
    return porosity


def _check_density(given: Given, dry: float, porosity: float | None, saturated: bool) -> None:
    """Fill that is not saturated may be moist, and so weigh anything between the two."""
    assert given.density is not None
    stated = f"it comes to {given.density:.4g} t/m3 ({GRAVITY * given.density:.4g} kN/m3)"
    full = dry + (porosity or 0.0)
    excess = given.density / full - 1 if porosity else 0.0
    if (abs(excess) if saturated else excess) > _ROUNDING:
        raise KeyFault(
            given.density_key,
            f"{stated}, but saturated fill with a dry density of {dry:.4g} t/m3 and a porosity of "
            f"{porosity:.3g} has {dry:.4g} + {porosity:.3g} = {full:.4g} t/m3",
        )
    if given.density < dry * (1 - _ROUNDING):
        raise KeyFault(given.density_key, f"{stated}, which is less than the dry density, {dry:.4g} t/m3")


def _surplus(dry: float, porosity: float, content: float) -> float:
    water = dry * (1 - content) / content  # that comes with the solids of a unit of settled fill
    if water < porosity - _LOOSER / (1 - porosity):
        raise KeyFault(
            "solids_content",
            f"the {dry:.4g} t of solids in a cubic metre of fill come with {dry:.4g} × (1 − {content:g}) / "
            f"{content:g} = {water:.3g} m3 of water, which cannot fill its porosity of {porosity:.3g}",
        )
    return max(round(water - porosity, 12), 0.0)
