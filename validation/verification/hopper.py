"""Circular stopes that taper: a deep cone must carry its own weight, and an upright outline is a silo."""

import math

import numpy as np

from ...cases import Case
from ...sim import simulate
from ..suite.checks import close
from ..suite.findings import Findings
from .runs import largest_gap
from .solution import BALANCE_LIMIT, percent_at_most

HEIGHT, FLOOR, DIP, UNIT_WEIGHT = 24.0, 3.0, 75.0, 18.0
SILO = Case(
    stope={"shape": "circular", "height": HEIGHT, "width": FLOOR},
    fill={"unit_weight": UNIT_WEIGHT, "youngs_modulus": 5e4, "poisson_ratio": 0.3, "friction_angle": 33},
    walls={"friction_angle": 20},
    mesh={"size": 0.375},
)


def run(quick: bool) -> Findings:
    cone, slope = (
        simulate(SILO.replace({"stope.footwall_dip": DIP}), keep_fields=False),
        math.tan(math.radians(90 - DIP)),
    )
    top = FLOOR + 2 * HEIGHT * slope
    weight = UNIT_WEIGHT * math.pi / 12 * HEIGHT * (FLOOR**2 + FLOOR * top + top**2)
    rows, profiles = np.diff(cone.case.row_levels)[::-1], cone.profiles
    upward = profiles["footwall_shear_kPa"] + slope * profiles["footwall_normal_kPa"]
    on_wall = float((rows * profiles["width_m"]) @ upward)
    carried = math.pi * (on_wall + FLOOR**2 / 4 * cone.base_vertical_stress)
    outlined = {
        "shape": "circular",
        "height": HEIGHT,
        "footwall_outline": [(FLOOR / 2, 0), (FLOOR / 2, HEIGHT)],
    }
    first, second = (
        simulate(case, keep_fields=False).profiles for case in (SILO, SILO.replace({"stope": outlined}))
    )
    checks = [
        close(
            "Cone: load on its wall and floor",
            "the weight of a frustum",
            "exact",
            weight,
            carried,
            relative=BALANCE_LIMIT,
            unit="kN",
        ),
        percent_at_most(
            "Upright outline: gap to the silo",
            "the same stope",
            1e-6,
            largest_gap(first, second, ("sigma_v_mean_kPa", "footwall_normal_kPa")),
        ),
    ]
    text = (
        f"A hopper {HEIGHT:g} m deep and {FLOOR:g} m across at its floor, with its wall at {DIP:g}°. The "
        "load is summed from the profiles of normal stress and shear that a run reports."
    )
    return Findings(checks, [text], headline=checks[:1])
