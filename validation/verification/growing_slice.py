"""The formula `growing-slice` where it must reduce to a closed form."""

from typing import Any

import numpy as np

from ...analytical import gibson_pore_pressure, growing_slice, janssen, marston
from ...analytical.ranges import collect_warnings
from ..suite.findings import Findings
from .solution import ERROR_LIMIT, Solution

HEIGHT, DEPTH = 30.0, np.linspace(1.0, 29.0, 15)
FILL: dict[str, Any] = {"depth": DEPTH, "width": 6.0, "unit_weight": 20.0, "friction_angle": 35.0}


def _column(poisson_ratio: float = 0.35, **others: Any) -> Any:
    with collect_warnings():
        return growing_slice(height=HEIGHT, youngs_modulus=1e4, poisson_ratio=poisson_ratio, **FILL, **others)


def run(quick: bool) -> Findings:
    rough: dict[str, Any] = {"wall_friction_angle": 22.0}
    elastic = {"k": 0.35 / 0.65, **rough, **FILL}
    dry = {
        "elastic, in a plane": ("Marston", marston(**elastic), _column(**rough)),
        "at yield, in a plane": ("Marston", marston(k="active", **rough, **FILL), _column(0.15, **rough)),
        "in a circle": ("Janssen", janssen(length=6.0, **elastic), _column(shape="circular", **rough)),
    }
    # The lowest width of fill does not slip, which the closed forms leave out.
    checks = [
        Solution(DEPTH[:-3], np.asarray(exact.sigma_v)[:-3], found.sigma_v[:-3]).check(
            f"growing-slice, {name}", source, ERROR_LIMIT
        )
        for name, (source, exact, found) in dry.items()
    ]
    for base in ("pervious", "impervious"):
        for factor in (1, 10):
            pour: dict[str, Any] = {
                "filling_rate": 0.5,
                "consolidation_coefficient": 0.5 * HEIGHT / factor,
                "base": base,
            }
            exact = gibson_pore_pressure(depth=DEPTH, height=HEIGHT, unit_weight=FILL["unit_weight"], **pour)
            solution = Solution(
                DEPTH, np.asarray(exact), _column(wall_friction_angle=0.0, **pour).extra["pore_pressure"]
            )
            checks.append(
                solution.check(f"growing-slice, {base} floor, m²t/cv = {factor}", "Gibson", ERROR_LIMIT)
            )
    text = (
        "The formula is a small numerical model, so it is checked as the engines are: its vertical stress "
        "between walls that slide, down to a width above the floor, and its pore pressure between smooth "
        "ones."
    )
    return Findings(checks, [text], headline=checks[:1])
