"""The FiPy model in columns between smooth walls: the oedometer, Terzaghi, Gibson and a curing layer."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytical import gibson_pore_pressure, k_active
from ...cases import Case
from ...sim import Result, simulate
from ...sim.results.snapshots import Array
from ..suite.findings import Findings, Plot
from . import gibson, terzaghi
from .curing import layer
from .solution import Convergence, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WATER, MODULUS, POISSON = 10.0, 1e4, 0.2
CONSTRAINED = MODULUS * (1 - POISSON) / (1 + POISSON) / (1 - 2 * POISSON)
TIME = 0.5  # a layer's height and its coefficient of consolidation are 1
FINE_CELLS, FINE_STEPS = 200, 128  # so many that the error is the other's


def _column(cells: int, changes: dict[str, Any], height: float = 1.0) -> Result:
    case = Case(
        stope={"height": height, "width": 2 * height / cells},
        fill={
            "unit_weight": 20,
            "youngs_modulus": MODULUS,
            "poisson_ratio": POISSON,
            "friction_angle": 0,
            "model": "elastic",
        },
        walls={"friction_angle": 0, "adhesion": 0},
        floor={"contact": "smooth"},
        mesh={"size": height / cells},
        solver={"engine": "fipy", "tolerance": 1e-6},
    )
    return simulate(case.replace(changes), keep_fields=False)


def oedometer(friction_angle: float | None = None) -> Solution:
    """σv and σh in kPa against depth, in fill that is elastic, or has this friction and 2 kPa of cohesion."""
    plastic = {"fill.model": "mohr-coulomb", "fill.friction_angle": friction_angle, "fill.cohesion": 2}
    found = _column(
        8, {"filling.surcharge": 100, "filling.lifts": 2} | (plastic if friction_angle else {})
    ).profiles
    vertical = 100 + 20 * found["depth_m"]
    horizontal = POISSON / (1 - POISSON) * vertical
    if friction_angle:
        active = k_active(friction_angle=friction_angle)
        horizontal = active * vertical - 2 * 2 * np.sqrt(active)
    computed = [found["sigma_v_mean_kPa"], found["sigma_h_mean_kPa"]]
    return Solution(found["depth_m"], np.array([vertical, horizontal]), np.array(computed))


def _layer(cells: int, steps: int, changes: dict[str, Any], exact: Callable[[Array], Array]) -> Solution:
    """Excess pore pressure at `TIME`, in fill that all but floats, so that its own weight adds none."""
    wet = {
        "fill.unit_weight": WATER * (1 + 1e-9),
        "fill.consolidation_coefficient": "1 m2/h",
        "filling": {"lifts": 1, "rate": f"{1 / TIME} m/h"},
        "drainage": {"base": "impervious", "water_unit_weight": WATER},
        "solver.time_tolerance": 1 / steps**2,
    }
    found = _column(cells, wet | changes).final_profiles
    depth = found["depth_m"]
    return Solution(depth, exact(depth), found["pore_pressure_centre_kPa"] - WATER * depth)


def loaded(cells: int = 32, steps: int = 32) -> Solution:
    """Terzaghi's layer."""
    filling = {"lifts": 1, "rate": f"{1 / TIME} m/h", "surcharge": terzaghi.LOAD, "rest": f"{TIME} h"}
    return _layer(cells, steps, {"filling": filling}, partial(terzaghi.exact, time=TIME))


def curing(cells: int = 32, steps: int = 32, rate: float = 10) -> Solution:
    """The layer that consumes its water."""
    ages, scale = np.linspace(0, TIME, 513)[1:], CONSTRAINED * layer.CONSUMED
    table = {
        "ages": [f"{age} h" for age in ages],
        "water_consumed": list(-layer.CONSUMED * np.expm1(-rate * ages)),
    }
    return _layer(cells, steps, {"fill.curing": table}, lambda depth: -scale * layer.exact(depth, TIME, rate))


def growing(rows: int = 32, *, base: str = "pervious") -> Solution:
    """Gibson's layer, as a steady pour."""
    wet = {
        "fill.consolidation_coefficient": f"{gibson.CV} m2/h",
        "filling.rate": f"{gibson.RATE} m/h",
        "drainage": {"base": base, "water_unit_weight": WATER},
    }
    found = _column(rows, wet, gibson.HEIGHT).profiles
    depth = found["depth_m"]
    exact = gibson_pore_pressure(
        depth=depth,
        height=gibson.HEIGHT,
        unit_weight=20,
        filling_rate=gibson.RATE,
        consolidation_coefficient=gibson.CV,
        base=base,
        water_unit_weight=WATER,
    )
    still = WATER * depth * (base == "impervious")
    return Solution(depth, np.asarray(exact - still), found["pore_pressure_centre_kPa"] - still)


def _draw(studies: dict[str, Convergence], xlabel: str) -> "Figure":
    from .figures import draw_convergence, draw_solution, finished, panels

    figure, (left, right) = panels()
    for label, study in list(studies.items())[: 2 if xlabel == "rows" else 1]:
        draw_solution(left, study.finest, [label], "Finest run", "depth (m)", "excess pore pressure (kPa)")
    draw_convergence(right, list(studies.values()), list(studies), 2, xlabel)
    return finished(figure)


def run_oedometer(quick: bool) -> Findings:
    checks = [
        oedometer().check("FiPy, elastic oedometer", "K₀ = ν / (1 − ν)"),
        oedometer(20).check("FiPy, yielding oedometer", "Rankine's active state"),
    ]
    text = (
        "A column takes its own weight and then 100 kPa. The yielding one (φ 20°, c 2 kPa, ν 0.2) ends on an "
        "edge of the Mohr-Coulomb surface. Stress is linear in depth, which the cells hold exactly, so there "
        "is no order to observe."
    )
    return Findings(checks, [text], headline=checks)


def _run_layer(name: str, source: str, solve: Callable[[int, int], Solution], text: str) -> Findings:
    space = Convergence.of(f"{name}, in space", "cells", lambda cells: solve(cells, FINE_STEPS), (3, 6, 12))
    time = Convergence.of(f"{name}, in time", "time steps", partial(solve, FINE_CELLS), (16, 32, 64, 128))
    checks = [solve(32, 32).check(name, source), space.check(2), time.check(2)]
    text += f" Cells are refined with {FINE_STEPS} time steps, and time steps on {FINE_CELLS} cells."
    caption = f"{name}, at a time factor of {TIME}. The line is exact and the circles computed."
    draw = partial(_draw, {"cells": space, "time steps": time}, "cells or time steps")
    plot = Plot(name.lower().replace(", ", "_").replace(" ", "_"), caption, draw)
    return Findings(checks, [text], [space.table(), time.table()], [plot], checks)


def run_terzaghi(quick: bool) -> Findings:
    return _run_layer(
        "FiPy, Terzaghi", terzaghi.SOURCE, loaded, "A layer takes 100 kPa at once, and drains at its top."
    )


def run_curing(quick: bool) -> Findings:
    text = (
        "A layer has lost the water ε₀ (1 − exp(−10 T)) by the time factor T, and draws more in at its top."
    )
    return _run_layer("FiPy, curing layer", layer.SOURCE, curing, text)


def run_gibson(quick: bool) -> Findings:
    counts = (12, 24, 48) if quick else (24, 48, 96)
    studies = {
        base: Convergence.of(f"FiPy, Gibson, {base} floor", "rows", partial(growing, base=base), counts)
        for base in gibson.BASES
    }
    checks = [
        check
        for study in studies.values()
        for check in (study.finest.check(study.name, gibson.SOURCE), study.check(2))
    ]
    text = (
        "Elastic fill (20 kN/m³, cv 4 m²/h) rises steadily to 12 m at 0.5 m/h, with the time steps of a "
        "default run, which shorten with the rows."
    )
    caption = "Gibson's growing layer in the FiPy model. Lines are exact and circles computed."
    plot = Plot("fipy_gibson", caption, partial(_draw, studies, "rows"))
    return Findings(checks, [text], [study.table() for study in studies.values()], [plot], checks)
