"""The springs between the fill and what it touches."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...cases import Case
from ...cases.schema import WallName
from ...cases.tables import Fill
from ..engine.contacts.springs import (
    ADHESION,
    BONDED,
    DILATION,
    FRICTION,
    MOST_TENSION,
    SHEAR_STIFFNESS,
    Springs,
    contact_law,
)
from ..engine.mesh import BOTTOM, TOP, Array, Indices, Mask
from .faces import drains, faces, roof_reached
from .layout import StopeMesh

# Default interface stiffnesses, as multiples of the fill's constrained or shear modulus over the width.
NORMAL_FACTOR = 1000.0
SHEAR_FACTOR = 500.0
BONDED_FACTOR = 1e5
# The share of the width by which fill may leave a wall and keep all its adhesion. Were it zero, the hairline
# gap at each joint between lifts would break the bond, and results would hang on the lifts and stiffnesses.
BOND_GAP = 1e-3

_SIDE_WALLS: tuple[WallName, ...] = ("hangingwall", "footwall")
_END_WALLS: tuple[WallName, ...] = ("front", "back")


def interface_stiffness(
    case: Case, fill: Fill, *, bonded: bool = False, wall: WallName | None = None
) -> tuple[float, float]:
    """Default normal and shear stiffness of the fresh fill's contacts, in kPa/m."""
    stope = case.stope
    span = min(
        stope.floor_width, stope.height, stope.length if wall in _END_WALLS and stope.length else np.inf
    )
    normal, shear = (BONDED_FACTOR, BONDED_FACTOR) if bonded else (NORMAL_FACTOR, SHEAR_FACTOR)
    shear_modulus = fill.youngs_modulus / (2 * (1 + fill.poisson_ratio))
    return normal * fill.constrained_modulus / span, shear * shear_modulus / span


def _is_smooth(case: Case, wall: WallName, fill: Fill) -> bool:
    contact = case.contact(wall, fill)
    if contact.bonded or contact.friction_angle or contact.adhesion:
        return False
    by_age = fill.by_age()
    return not (contact.adhesion_follows and by_age and any(by_age["cohesion"]))


def _rollers(case: Case) -> list[WallName]:
    """Two facing walls that are vertical and perfectly smooth are planes of symmetry of the fill."""
    vertical = not case.stope.surveyed and case.stope.dips == (90, 90) and not case.drive_cells
    pairs = [_SIDE_WALLS] * vertical + [_END_WALLS] * (case.stope.shape == "rectangular")
    return [
        wall
        for pair in pairs
        if all(_is_smooth(case, wall, fill) for wall in pair for fill in case.fills)
        for wall in pair
    ]


def is_column(case: Case) -> bool:
    """Whether every wall is vertical and perfectly smooth, so that the fill is in an oedometer."""
    return set(case.wall_names) <= set(_rollers(case))


def _wall_law(case: Case, wall: WallName, fill: Fill, roller: bool) -> Array:
    contact, cures = case.contact(wall, fill), fill.curing is not None
    if roller and not contact.normal_stiffness:
        # Uniformly yielded fill is unstable, and the give of a spring would set off a ripple in it.
        normal, _ = interface_stiffness(case, fill, bonded=True, wall=wall)
        return contact_law(normal, 0.0, bonded=True, stiffness_follows=(cures, False))
    normal, shear = interface_stiffness(case, fill, bonded=contact.bonded, wall=wall)
    follows = cures and contact.adhesion_follows and not _is_smooth(case, wall, fill)
    return contact_law(
        contact.normal_stiffness or normal,
        contact.shear_stiffness or shear,
        friction_angle=contact.friction_angle,
        adhesion=contact.adhesion,
        dilation_angle=contact.dilation_angle,
        bonded=contact.bonded,
        bond_gap=BOND_GAP * case.stope.floor_width,
        adhesion_follows=contact.adhesion_ratio if follows else 0.0,
        stiffness_follows=(cures and not contact.normal_stiffness, cures and not contact.shear_stiffness),
    )


def _floor_law(case: Case, fill: Fill) -> Array:
    normal, shear = interface_stiffness(case, fill, bonded=True)
    shear, cures = shear * (case.floor.contact == "bonded"), fill.curing is not None
    return contact_law(normal, shear, bonded=True, stiffness_follows=(cures, cures))


def contact_springs(case: Case, layout: StopeMesh, runs: Sequence[tuple[int, Fill]]) -> Springs:
    """`runs` has the number of cells of each fill, from the floor up."""
    rollers, ends = _rollers(case), layout.rock_cells + np.cumsum([cells for cells, _ in runs])
    laws = {
        wall: np.array([_wall_law(case, wall, fill, wall in rollers) for _, fill in runs])
        for wall in case.wall_names
    }
    parts = []
    for _, like, cells, side in faces(case, layout):
        law = laws[like][ends.searchsorted(cells, "right")] if like else _floor_law(case, runs[0][1])
        part = Springs.along(layout.mesh, cells, side, law, layout.partners)
        parts.append(
            replace(part, born=part.cell.clip(min=roof_reached(case, layout))) if side == TOP else part
        )
    springs = Springs.join(parts)
    # Floor and wall each take their own normal force where they meet, or the stiffer would take both.
    at_edge = np.zeros(len(layout.mesh.points), bool)
    at_edge[floor_edge_nodes(layout, springs, springs.side != BOTTOM)] = True
    freed = np.flatnonzero(at_edge[springs.nodes[:, 0]])
    springs.law[freed[:, None], [SHEAR_STIFFNESS, FRICTION, ADHESION, DILATION]] = 0.0
    if any(drying := [dries_itself(fill) for _, fill in runs]):
        # At a drain there is no suction to hold the fill together, though the cell beside it has its mean.
        bare = drains(case, layout)[springs.cell, springs.side] & (springs.law[:, BONDED] != 0)
        springs.law[bare & np.take(drying, ends.searchsorted(springs.cell, "right")), MOST_TENSION] = 0.0
    return springs


def dries_itself(fill: Fill) -> bool:
    """Whether it can crack, and draws a suction so steep beside a drain that one cell cannot follow it."""
    return fill.model != "elastic" and any(fill.at_any_age()["water_consumed"])


def floor_edge_nodes(layout: StopeMesh, springs: Springs, among: Mask) -> Indices:
    """The nodes on the floor of the springs that `among` picks."""
    nodes = springs.nodes[among, 0]
    return nodes[layout.mesh.points[nodes, 1] == 0]
