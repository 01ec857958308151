"""Upright cuts, with and without sides, and the exposed stopes that another program has bracketed."""

import math
from dataclasses import replace

import numpy as np

from ....analytical import mitchell_wedge
from ....cases import Case
from ....sim.limits.body import FIXED, WALL, Body
from ....sim.limits.closing import close
from ....sim.limits.simplices import Simplices
from ...exposure.exposing import expose, laid_out
from ...exposure.results import Bracket
from ...exposure.strengths import uniform
from ...suite.checks import at_most
from ...suite.checks import close as near
from ...suite.findings import Findings, Table
from .bodies import enclosing, inverse

FILL = {"unit_weight": 20, "youngs_modulus": "100 MPa", "poisson_ratio": 0.25, "friction_angle": 33}
# φ, the tensile ratio, what γH/c is known to lie within, the source, and the gap that is sought.
CUTS = {
    "φ = 0": (0, 1.0, (3.7752, 3.7776), "Kammoun et al. (2010)", 1),
    "φ = 30°": (30, 1.0, (6.646, 6.687), "the log spiral, and another program", 1),
    "φ = 30°, no tension": (30, 0.0, (2 * math.sqrt(3),) * 2, "2 tan(45° + φ/2)", 10),
}
HORNS = {(0, 1): 5.978, (0, 2): 4.824, (0, 5): 4.203, (30, 1): 10.409, (30, 2): 8.197, (30, 5): 7.221}
_PLANE: dict[str, object] = {"height": 20, "width": 15}
_SOLID = {"shape": "rectangular", "height": 40, "width": 20, "length": 10}
# The stope, its face, the adhesion ratio, and the required UCS.
STOPES = {
    "plane, 90°": (_PLANE, "footwall", 1, (223.5, 227.0)),
    "plane, 70°, hangingwall": (_PLANE | {"dip": 70}, "hangingwall", 1, (118.0, 119.4)),
    "plane, 80°, footwall": (_PLANE | {"dip": 80}, "footwall", 1, (308.4, 316.6)),
    "rectangular, 90°": (_SOLID, "front", 1, (252.1, 282.1)),
    "rectangular, 90°, half the adhesion": (_SOLID, "front", 0.5, (333.2, 374.2)),
    "rectangular, 70°": (_SOLID | {"dip": 70}, "front", 1, (236.1, 266.4)),
}


def _stability(stope: dict[str, object], face: str, angle: float, tensile: float, gap: float) -> Bracket:
    """γH/c of a cut 10 m high, whose sides, if it has any, are bonded."""
    exposure = {"face": face, "tensile_ratio": tensile}
    layout = laid_out(
        Case(stope={"height": 10} | stope, fill=FILL | {"friction_angle": angle}, exposure=exposure)
    )

    def body(mesh: Simplices) -> Body:
        own = uniform(layout, mesh)
        return replace(own, kind=np.where((own.kind == WALL) & own.adhesion.any(axis=1), FIXED, own.kind))

    return inverse(close(layout.mesh(), body, gap / 100), 200 * layout.case.fill.ucs_per_cohesion)


def cuts(quick: bool) -> Findings:
    checks, rows = [], []
    for name, (angle, tensile, known, source, gap) in CUTS.items():
        found = _stability({"width": 20}, "hangingwall", angle, tensile, 2 * gap if quick else gap)
        checks += enclosing(f"Upright cut, {name}", source, found, *known)
        rows.append((name, *found, " to ".join(dict.fromkeys(f"{each:.5g}" for each in known))))
    for (angle, ratio), horn in list(HORNS.items())[: 1 if quick else None]:
        stope = {"shape": "rectangular", "width": 10 * ratio, "length": 15}
        found, name = (
            _stability(stope, "front", angle, 1.0, 20 if quick else 6),
            f"φ = {angle}°, L/H = {ratio}",
        )
        checks.append(
            at_most(
                f"Cut between sides, {name}: lower bound",
                "the rotating horn, computed",
                "peer",
                horn,
                found.at_least,
            )
        )
        rows.append((f"{name}, between bonded sides", *found, f"at most {horn}"))
    text = (
        "γH/c at collapse. With no tension the kinematic bound closes slowly. Michalowski and Drescher's "
        "rotating horn is a mechanism, so no static bound may pass it; its values were computed again."
    )
    return Findings(
        checks,
        [text],
        [Table("Upright cuts", ("cut", "at least", "at most", "known"), rows)],
        headline=checks[:6],
    )


def stopes(quick: bool) -> Findings:
    checks, rows = [], []
    for name, (stope, face, ratio, known) in list(STOPES.items())[: 4 if quick else None]:
        case = Case(stope=stope, fill=FILL, walls={"adhesion_ratio": ratio}, exposure={"face": face})
        found = expose(case, gap=(10 if "shape" in stope else 2) if quick else None, threads=1).required_ucs
        checks += enclosing(f"Required UCS, {name}", "another limit analysis", found, *known, "peer")
        rows.append((name, *found, *known))
    for angle, cohesion in ((0, 127.27), (30, 95.00)):
        found_by = mitchell_wedge(height=40, width=20, depth=10, unit_weight=20, friction_angle=angle)
        name = f"Mitchell's cohesion at φ = {angle}°"
        checks.append(
            near(name, "derived again", "peer", cohesion, float(found_by), absolute=0.005, unit="kPa")
        )
    text = (
        "The least UCS in kPa, for γ = 20 kN/m³, φ = 33° and a tensile strength of a tenth of the UCS. The "
        "plane stope is 20 m high and 15 m wide; the rectangular one is 40 m high, with a face 20 m wide and "
        "10 m of fill behind it. A separate program of the same method gave the other brackets, and true "
        "ones overlap."
    )
    header = "stope", "at least", "at most", "the other's least", "and its most"
    return Findings(
        checks, [text], [Table("Exposed stopes", header, rows)], headline=checks[:2] + checks[6:8]
    )
