"""What the page and the terminal say of an exposure."""

import math

from ..formulas import NAMES
from ..layout import OPPOSITE, Hold
from ..results import Exposed, outward
from ..strengths import tensile_ratios
from .fields import layout_of

Table = tuple[tuple[str, ...], list[tuple[str, ...]]]
VARIATIONS = {"half_adhesion": "half the adhesion", "no_dilation": "Davis's c and φ for no dilation"}
BOUNDS = (
    "Each pair of numbers encloses the exact answer of the model. The higher strength and the lower factor "
    "are the safe ends. No test and no mine has been matched, and this is no design."
)


def _named(wall: str) -> str:
    return f"the {wall}" + " wall" * ("wall" not in wall)


def description(found: Exposed) -> str:
    layout, stope = layout_of(found), found.case.stope
    faces, age = layout.exposure.faces, layout.exposure.age
    size = (
        f"{stope.height:g} m high" + f", {stope.length:g} m long" * (layout.dimension == 3)
        if stope.length
        else f"{stope.height:g} m high"
    )
    walls = (
        "surveyed walls"
        if stope.surveyed
        else "walls at " + " and ".join(f"{dip:g}°" for dip in dict.fromkeys(stope.dips))
    )
    when = f", {age / 24:.3g} d after filling" if age else ""
    return (
        f"Fill {size} and {layout.width:.3g} m wide, between {walls}, with "
        f"{' and '.join(map(_named, faces))} "
        f"mined away{when}." + " It is taken as endless along strike." * (layout.dimension == 2)
    )


def choices(found: Exposed) -> list[str]:
    layout, lines = layout_of(found), []
    for wall in found.case.wall_names:
        if (hold := layout.hold(wall)) is None:
            continue
        grip = (
            f"an adhesion of {hold.bond:g} kPa"
            if hold.bond
            else f"an adhesion of {hold.ratio:g} times the cohesion"
        )
        if hold == Hold():
            grip = "nothing" + ", since it is opposite a face, and the fill parts from it" * (
                OPPOSITE[wall] in layout.exposure.faces
            )
        lines.append(f"{_named(wall).capitalize()} holds by {grip}.")
    ratios = " or ".join(dict.fromkeys(f"{ratio:.3g}" for ratio in tensile_ratios(layout)))
    return [
        "Walls are rigid. They take compression, but no tension and no friction: between rigid walls, "
        "friction would let the analysis invent a clamping force.",
        *lines,
        f"The floor is {found.case.floor.contact}. The tensile strength is {ratios} of the UCS.",
        "The factor of safety divides the cohesion, the tensile strength and the adhesion, and leaves φ.",
        "The fill is perfectly plastic and drained, and dilates at φ. Suction is ignored.",
    ]


def formula_table(found: Exposed) -> Table:
    rows = [
        (NAMES[name], f"{wedge.ucs:,.0f}", wedge.verdict(found.required_ucs), "; ".join(wedge.outside))
        for name, wedge in found.formulas.items()
    ]
    return ("formula", "UCS (kPa)", "beside the bounds", "assumes, unlike this case"), list(rows)


def variation_table(found: Exposed) -> Table:
    rows = [(VARIATIONS[name], bracket.text()) for name, bracket in found.variations.items()]
    return ("with", "least uniform UCS (kPa)"), [
        ("the case as given", found.required_ucs.text()),
        *rows,
    ] if rows else []


def pour_table(found: Exposed) -> Table:
    tops = layout_of(found).tops
    rows = [
        (f"{number}", f"{bottom:.4g} to {top:.4g}", outward(ucs, 3, math.ceil))
        for number, (bottom, top, ucs) in enumerate(
            zip([0, *tops], tops, found.pour_ucs, strict=False), start=1
        )
    ]
    return ("pour", "height (m)", "UCS that stands (kPa)"), list(rows)
