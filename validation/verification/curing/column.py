"""A column of paste that cures while it is poured, against an independent finite-volume solution."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....cases import Case
from ....sim import Result, simulate
from ...suite.findings import Findings, Plot, Table
from ..runs import at_depths, balances
from ..solution import Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEPTHS = np.array([5.0, 10.0, 15.0, 19.0])
HARDENING = {
    "ages": ["12 h", "1 d", "3 d"],
    "youngs_modulus": ["2 MPa", "10 MPa", "40 MPa"],
    "hydraulic_conductivity": ["1e-7 m/s", "5e-8 m/s", "1e-8 m/s"],
}
TABLES = {
    "no curing": None,
    "E and k cure": HARDENING,
    "water is consumed too": HARDENING | {"water_consumed": [0, 0.0005, 0.004]},
}
# Pore pressure in kPa at the depths, at the end of filling and a day later; converged to 0.05 kPa.
RECOMPUTED = {
    "no curing": [(100.0, 199.9, 296.9, 359.0)],
    "E and k cure": [(96.8, 190.1, 279.4, 338.4), (89.4, 182.9, 273.8, 331.0)],
    "water is consumed too": [(94.2, 163.8, 213.1, 255.9), (55.7, 102.3, 181.4, 244.1)],
}
MOMENTS = ("End of filling", "24 h later")
SOURCE = "a separate finite-volume code; fipy-curing-column regenerates its values"
LIMIT, PRESSURE = 0.015, "pore_pressure_centre_kPa"
REGENERATED = 0.002  # the values are given to 0.1 kPa, which is this share of the least


def poured(fill: str, rows: int = 80, engine: str = "fast") -> Result:
    case = Case(
        stope={"height": 20, "width": 40 / rows},
        fill={
            "model": "elastic",
            "unit_weight": 20,
            "youngs_modulus": "2 MPa",
            "poisson_ratio": 0.25,
            "friction_angle": 0,
            "hydraulic_conductivity": "1e-7 m/s",
            "curing": TABLES[fill],
        },
        filling={"lifts": rows, "rate": "0.25 m/h", "placement": "continuous", "rest": "24 h"},
        drainage={"base": "impervious"},
        mesh={"size": 20 / rows},
    )
    if engine == "fipy":  # a steady pour, whose error is of second order in the rows
        case = case.replace({"filling.lifts": None, "solver": {"engine": engine, "tolerance": 1e-5}})
    return simulate(case, keep_fields=False)


def _beside(fill: str, result: Result) -> Solution:
    found = [at_depths(each, [PRESSURE], DEPTHS)[0] for each in (result.profiles, result.final_profiles)]
    return Solution(DEPTHS, np.array(RECOMPUTED[fill]), np.array(found[: len(RECOMPUTED[fill])]))


def solve(rows: int = 80, *, fill: str = "water is consumed too") -> Solution:
    """Pore pressure against depth, a row for each moment. `exact` holds the other code's values."""
    return _beside(fill, poured(fill, rows))


def _draw(results: dict[str, Result]) -> "Figure":
    from ...reports.style import shared_legend
    from ..figures import draw_profiles, finished, panels

    figure, axes = panels()
    for i, (panel, moment) in enumerate(zip(axes, MOMENTS, strict=True)):
        found = {fill: (each.profiles, each.final_profiles)[i] for fill, each in results.items()}
        lines = {fill: (each[PRESSURE], each["depth_m"]) for fill, each in found.items()}
        known = [np.ravel(RECOMPUTED[fill][i : i + 1]) for fill in results]
        draw_profiles(panel, lines, [(k, DEPTHS[: len(k)]) for k in known], moment, "pore pressure (kPa)")
        panel.set(xlim=(0, 400), ylim=(20, 0))
    shared_legend(figure)
    return finished(figure)


def _table(pairs: dict[str, Solution], solver: str) -> Table:
    rows = [
        (fill, moment.lower(), depth, theirs, round(ours, 1))
        for fill, pair in pairs.items()
        for moment, *both in zip(MOMENTS, pair.exact, pair.computed, strict=False)
        for depth, theirs, ours in zip(DEPTHS, *both, strict=True)
    ]
    return Table("Pore pressure", ("fill", "when", "depth (m)", "recomputed (kPa)", f"{solver} (kPa)"), rows)


def regenerate(quick: bool) -> Findings:
    pairs = {fill: _beside(fill, poured(fill, 160, "fipy")) for fill in TABLES}
    checks = [
        pair.check_each(
            f"FiPy, growing column, {fill}", "the reference of curing-column", REGENERATED, "peer"
        )
        for fill, pair in pairs.items()
    ]
    text = "The FiPy model, on 160 rows, gives again the values that curing-column holds the fast engine to."
    return Findings(checks, [text], [_table(pairs, "FiPy model")], headline=checks)


def run(quick: bool) -> Findings:
    count = 80 if quick else 160
    results = {fill: poured(fill, count) for fill in TABLES}
    pairs = {fill: _beside(fill, result) for fill, result in results.items()}
    checks = [
        pair.check_each(f"Growing column, {fill}", SOURCE, LIMIT, "peer") for fill, pair in pairs.items()
    ]
    checks += balances("Growing column", results.values())
    text = (
        f"Elastic paste (20 kN/m³) rises to 20 m at 0.25 m/h, in {count} lifts between smooth walls, over a "
        "sealed floor and under a pond. In three days its modulus grows from 2 to 40 MPa, its conductivity "
        "falls from 10⁻⁷ to 10⁻⁸ m/s, and it consumes 0.4% of its volume in water; these values are "
        "illustrative. This runs as a case on the default tolerances, so it tests the ages that the staging "
        "gives. The other code solves the same equations: neither is a measurement."
    )
    caption = "A column of paste that cures as it is poured. Lines are stopesim's and circles another code's."
    plot = Plot("curing_column", caption, partial(_draw, results), key=True)
    return Findings(checks, [text], [_table(pairs, "stopesim")], [plot], [*checks[:3], checks[-1]])
