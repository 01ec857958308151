"""The wedge formulas, for the face of a case."""

import math
from contextlib import suppress

import numpy as np

from ...analytical import RangeError, li_aubertin_wedge, mitchell_wedge
from .layout import OPPOSITE, WALLS, Hold, Layout
from .results import Wedge

NAMES = {
    "mitchell": "Mitchell, Olsen and Smith (1982)",
    "mitchell-tall": "Mitchell's tall face, γH / (1 + H/L)",
    "li-aubertin": "Li and Aubertin (2012)",
}


def wedges(layout: Layout) -> dict[str, Wedge]:
    """Each is taken at a factor of 1 and multiplied by the case's, which leaves φ as the bounds do."""
    case, (face, *others) = layout.case, layout.exposure.faces
    if others:
        return {}
    stope, shares = case.stope, np.diff(layout.tops, prepend=0.0) / case.stope.height
    fill, weight = case.fills[int(shares.argmax())], float(shares @ [each.weight for each in case.fills])
    width, depth = layout.face_size(face)
    sides = [
        layout.hold(wall) or Hold() for wall in case.wall_names if (wall in WALLS[2:]) != (face in WALLS[2:])
    ]
    ratio = float(np.mean([side.ratio for side in sides])) if sides else 1.0
    always = {
        "upright, plane walls": stope.surveyed or stope.dips != (90, 90),
        "no hold on the wall opposite": layout.hold(OPPOSITE[face]) != Hold(),
        "an adhesion in proportion to the cohesion": any(side.bond for side in sides),
        "a floor that holds": case.floor.contact == "smooth",
    }
    plain = always | {
        "an adhesion equal to the cohesion": ratio != 1,
        "no surcharge": bool(case.filling.surcharge),
        "a face that is tall for its depth": stope.height
        < depth * math.tan(math.radians(45 + fill.friction_angle / 2)),
    }
    size = {"height": stope.height, "width": width, "depth": depth, "unit_weight": weight}
    size["friction_angle"], found = fill.friction_angle, {}
    with suppress(RangeError):
        found["mitchell"] = fill.ucs_per_cohesion * mitchell_wedge(**size), plain
    found["mitchell-tall"] = np.asarray(weight * stope.height / (1 + stope.height / width)), plain
    cohesion = li_aubertin_wedge(**size, adhesion_ratio=ratio, surcharge=case.filling.surcharge)
    found["li-aubertin"] = fill.ucs_per_cohesion * cohesion, always
    return {
        name: Wedge(
            layout.exposure.factor_of_safety * float(ucs), tuple(what for what in broken if broken[what])
        )
        for name, (ucs, broken) in found.items()
    }
