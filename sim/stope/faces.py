"""Where the fill touches something: the floor, the walls, the drive and the barricade."""

from typing import NamedTuple

import numpy as np

from ...cases import Case
from ...cases.schema import WallName
from ..engine.mesh import BACK, BOTTOM, FRONT, LEFT, RIGHT, TOP, Indices, Mask
from .layout import StopeMesh

WALL_SIDES: dict[WallName, int] = {"hangingwall": LEFT, "footwall": RIGHT, "front": FRONT, "back": BACK}


class Face(NamedTuple):
    """One side of some cells, which together make a smooth surface."""

    part: str  # whose load it bears: "floor", "drive" or the name of a wall
    like: WallName | None  # the wall whose contact and drainage it has; None for the floor's
    cells: Indices  # from the floor up
    side: int


def _beside(table: Indices, wall: WallName) -> Indices:
    """The layer of a table of cells that is nearest to a wall."""
    layer = 0 if wall in ("hangingwall", "front") else -1
    return table[:, :, layer] if wall in ("front", "back") else table[:, layer]


def faces(case: Case, layout: StopeMesh) -> list[Face]:
    """A drive is cut in the rock of its wall, and its floor goes on from the stope's."""
    walls = [wall for wall in case.wall_names if not (layout.mirrored and wall == "back")]
    found = [Face("floor", None, layout.cells[0].ravel(), BOTTOM)]
    drive, through = layout.drive, case.barricade.wall if case.barricade else None
    for wall in walls:
        cells = _beside(layout.cells, wall)
        solid = np.ones(cells.shape, bool)
        if drive is not None and wall == through:
            solid[layout.mouth] = False
        found.append(Face(wall, wall, cells[solid], WALL_SIDES[wall]))
    if drive is not None and through:
        found += [
            Face("drive", None, drive[0].ravel(), BOTTOM),
            Face("drive", through, drive[-1].ravel(), TOP),
            Face("drive", through, *barricade_sides(case, layout)),
        ]
        for side in walls[:2] if through in walls[2:] else walls[2:]:
            like = side if layout.mouth[1].start == 0 else through
            found.append(Face("drive", like, _beside(drive, side).ravel(), WALL_SIDES[side]))
    return [face for face in found if face.cells.size]


def barricade_sides(case: Case, layout: StopeMesh) -> tuple[Indices, int]:
    """The cells beside the barricade, and their side that touches it."""
    assert case.barricade is not None
    wall = case.barricade.wall
    cells = _beside(layout.cells, wall)[layout.mouth] if layout.drive is None else _beside(layout.drive, wall)
    return cells.ravel(), WALL_SIDES[wall]


def drains(case: Case, layout: StopeMesh) -> Mask:
    """Which sides of each cell lie on a pervious floor or wall, or on a draining barricade."""
    drained = np.zeros((len(layout.mesh.cells), layout.mesh.sides), bool)
    if case.drainage:
        for _, like, cells, side in faces(case, layout):
            drained[cells, side] = getattr(case.drainage, like or "base") == "pervious"
        if case.barricade:
            drained[barricade_sides(case, layout)] = case.barricade.drainage == "draining"
    return drained


def roof_reached(case: Case, layout: StopeMesh) -> int:
    """The first cell whose placing brings the fill against the roof of the drive.

    Fill that rises does so under open air, and touches the roof only when it gets there. A lift that the
    case gives, and that is placed whole, touches it from the start.
    """
    above = layout.mouth[0].stop
    late = (case.steady_pour or case.placement == "continuous") and above < len(layout.cells)
    return int(layout.row_starts[above if late else above - 1])
