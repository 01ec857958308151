"""Weightless bodies whose collapse loads are known: Prandtl's footing, and a thick cylinder and sphere."""

import math
from collections.abc import Callable

import numpy as np

from ....sim.limits.body import FIXED, FREE, MIRROR, Body
from ....sim.limits.closing import Bounds, close
from ....sim.limits.simplices import Array, Indices, Simplices, from_blocks
from ...exposure.results import Bracket
from ...suite.checks import Check, Kind, at_least, at_most
from ...suite.findings import Findings, Table

RADII = 1.0, 2.0
_SLICE = math.radians(0.5)  # so thin that its flat ends change the load by a hundred-thousandth


def enclosing(
    name: str, source: str, found: Bracket, low: float, high: float, kind: Kind = "exact"
) -> list[Check]:
    """That the bracket reaches a value that is known to lie from `low` to `high`."""
    return [
        at_most(f"{name}: lower bound", source, kind, high, found.at_least),
        at_least(f"{name}: upper bound", source, kind, low, found.at_most),
    ]


def _collapse(
    mesh: Simplices, friction_angle: float, loads: Callable[[Array, Array], tuple[Indices, Array]], gap: float
) -> Bracket:
    """The pressure over the cohesion. `loads` gives a face's kind and pressure, by middle and normal."""
    root = math.tan(math.radians(45 + friction_angle / 2))

    def body(mesh: Simplices) -> Body:
        outer, ones = mesh.boundary, np.ones(mesh.cells.shape)
        middles = mesh.corners[outer.points()].mean(axis=1)
        strength = 0 * ones[:, 0], np.maximum(root**2 * ones[:, 0], 1), 2 * root * ones, np.inf * ones
        return Body(
            mesh, *strength, *loads(middles, outer.normal), np.zeros(middles.shape), np.zeros(len(middles))
        )

    return inverse(close(mesh, body, gap), 1.0)


def inverse(bounds: Bounds, load: float) -> Bracket:
    return Bracket(load / bounds.high, load / bounds.low if bounds.low else math.inf)


def prandtl(gap: float) -> Bracket:
    """Half of a smooth strip, two units wide, on clay."""
    nodes = np.stack(np.meshgrid(np.linspace(0, 4, 9), np.linspace(-2, 0, 5)), axis=-1)

    def loads(middle: Array, normal: Array) -> tuple[Indices, Array]:
        top = normal[:, 1] > 0.5
        return np.select([top, normal[:, 0] < -0.5], [FREE, MIRROR], FIXED), (
            top & (middle[:, 0] < 1)
        ).astype(float)

    return _collapse(from_blocks(nodes), 0.0, loads, gap)


def shell(curvatures: int, friction_angle: float, gap: float) -> Bracket:
    """A slice of a cylinder, or with two curvatures of a sphere, between planes of symmetry."""
    radius, *across = np.meshgrid(
        np.geomspace(*RADII, 5), *[(-_SLICE / 2, _SLICE / 2)] * curvatures, indexing="ij"
    )
    nodes = np.stack([radius, *(radius * each for each in across)], axis=-1)

    def loads(middle: Array, normal: Array) -> tuple[Indices, Array]:
        return np.where(np.abs(normal[:, 0]) > 0.5, FREE, MIRROR), (normal[:, 0] < -0.5).astype(float)

    return _collapse(from_blocks(nodes), friction_angle, loads, gap)


def shell_pressure(curvatures: int, friction_angle: float) -> float:
    ratio, phi = RADII[1] / RADII[0], math.radians(friction_angle)
    if not phi:
        return 2 * curvatures * math.log(ratio)
    return (ratio ** (curvatures * (1 - math.tan(math.pi / 4 - phi / 2) ** 2)) - 1) / math.tan(phi)


def run(quick: bool) -> Findings:
    found = {"Prandtl's footing": (2 + math.pi, prandtl(0.04 if quick else 0.02))}
    for curvatures, name in ((1, "cylinder"), (2, "sphere")):
        for angle in (0, 30):
            bracket = shell(curvatures, angle, 0.02 if quick else 0.005)
            found[f"Thick {name}, φ = {angle}°"] = shell_pressure(curvatures, angle), bracket
    checks = [
        check
        for name, (exact, bracket) in found.items()
        for check in enclosing(name, "closed form", bracket, exact, exact)
    ]
    text = (
        "The pressure at collapse, over the cohesion, of weightless fill with no tension cut-off. The "
        "cylinder and the sphere are twice as wide outside as inside, and each is a thin slice between "
        "planes of symmetry."
    )
    rows = [(name, bracket.at_least, exact, bracket.at_most) for name, (exact, bracket) in found.items()]
    return Findings(
        checks,
        [text],
        [Table("Collapse loads", ("body", "at least", "exact", "at most"), rows)],
        headline=checks[:2],
    )
