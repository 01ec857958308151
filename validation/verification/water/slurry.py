"""A slurry's surplus water, and the pond that it leaves on fill too stiff to settle."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....cases import Case
from ....sim import Result, simulate
from ...suite.checks import Check, close
from ...suite.findings import Findings, Plot
from ..runs import balances
from .soil import WATER

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT, RISE, CONDUCTIVITY = 20.0, 0.5, 0.036  # m, m/h, m/h
GRAVITY, SOLIDS, POROSITY = 2.9, 0.72, 0.42
SURPLUS = (1 - POROSITY) * (1 + GRAVITY * (1 - SOLIDS) / SOLIDS) - 1  # the slurry's volume, less the fill's
DEEPENING = (SURPLUS * RISE - CONDUCTIVITY) / (1 + CONDUCTIVITY / RISE)  # m/h, over a free floor
PHASES, DARCY, LIMIT = "masses and volumes", "Darcy's law under a pond", 0.01


def stope() -> Case:
    fill = {"model": "elastic", "youngs_modulus": "10 GPa", "poisson_ratio": 0.25, "friction_angle": 0}
    fill |= {"specific_gravity": GRAVITY, "solids_content": SOLIDS, "porosity": POROSITY}
    return Case(
        stope={"height": HEIGHT, "width": 10, "length": 20},
        fill=fill | {"hydraulic_conductivity": f"{CONDUCTIVITY} m/h"},
        filling={"rate": f"{RISE} m/h"},
        drainage={"base": "pervious"},
    )


def falling_head(hours: np.ndarray) -> np.ndarray:
    """The depth of the pond over a free floor, `hours` after the filling began."""
    full = HEIGHT / RISE
    later = (DEEPENING * full + HEIGHT) * np.exp(-CONDUCTIVITY * (hours - full) / HEIGHT) - HEIGHT
    return np.where(hours < full, DEEPENING * hours, later.clip(min=0))


def _within(name: str, source: str, expected: float, computed: float, unit: str = "") -> Check:
    return close(name, source, "exact", expected, computed, relative=LIMIT, unit=unit)


def _plant(case: Case) -> list[Check]:
    hours = sum(lift.period for lift in case.replace({"filling.rate": "140 t/h"}).lifts)
    paste = case.replace({"fill.porosity": None, "fill.specific_gravity": 2.8, "fill.solids_content": "78%"})
    return [
        _within("Slurry: saturated unit weight", PHASES, 20.62, case.fill.weight, "kN/m³"),
        _within("Slurry: surplus water over settled fill", PHASES, 0.2341, case.fill.phases.surplus),
        _within("Slurry: rise at 140 t/h", PHASES, 0.4162, HEIGHT / hours, "m/h"),
        _within("Paste: porosity", PHASES, 0.4413, paste.fill.phases.porosity or 0.0),
        _within("Paste: density", PHASES, 2.006, paste.fill.phases.density, "t/m³"),
    ]


def _draw(sealed: Result, free: Result) -> "Figure":
    from ..figures import draw_profiles, finished, panels

    figure, axes = panels()
    hours = np.linspace(0, free.history["time_h"][-1], 400)
    exact = SURPLUS * np.minimum(RISE * hours, HEIGHT), falling_head(hours)
    for panel, title, line, run in zip(
        axes, ("Sealed floor", "Free floor"), exact, (sealed, free), strict=True
    ):
        found = run.history["time_h"], run.history["pond_depth_m"]
        draw_profiles(panel, {"": (hours, line)}, [found], title, "time (h)", "water on the fill (m)")
    return finished(figure)


def run(quick: bool) -> Findings:
    case, run = stope().replace({"filling.rest": "100 h"}), partial(simulate, keep_fields=False)
    free, sealed = run(case), run(case.replace({"drainage.base": "impervious"}))
    slow = run(stope().replace({"filling.rate": f"{0.9 * CONDUCTIVITY / SURPLUS} m/h"}))
    decanted = run(stope().replace({"drainage.decant": True}))
    time, depth, ours = free.history["time_h"], free.history["pond_depth_m"], sealed.final_profiles
    floor = float(np.polyfit(ours["y_m"], ours["pore_pressure_mean_kPa"], 1)[1])
    falling = float(np.abs(depth - falling_head(time))[time > HEIGHT / RISE].max())
    drawn, full = decanted.history["water_decanted_m3"][-1] / 10, HEIGHT / RISE
    checks = [
        *_plant(stope()),
        _within("Sealed floor: pond", PHASES, 4.682, sealed.history["pond_depth_m"][-1], "m"),
        _within("Sealed floor: pore pressure on it", "hydrostatics", WATER * (HEIGHT + 4.682), floor, "kPa"),
        _within("Free floor: pond when full", DARCY, 3.025, float(np.interp(full, time, depth)), "m"),
        close(
            "Free floor: worst gap as the pond falls",
            DARCY,
            "exact",
            0,
            falling,
            absolute=LIMIT * 3.025,
            unit="m",
        ),
        close("Slow pour: deepest pond", DARCY, "exact", 0, slow.history["pond_depth_m"].max(), unit="m"),
        _within("Decanted: water drawn off", DARCY, (SURPLUS * RISE - CONDUCTIVITY) * full, drawn, "m³/m²"),
        *balances("Slurry", [free, sealed, slow, decanted]),
    ]
    text = (
        "Solids of specific gravity 2.9 come at 72% by mass and settle to a porosity of 0.42, in a stope of "
        "10 × 20 m that rises at m = 0.5 m/h. Each m³ of fill brings a surplus s of water. Over a sealed "
        "floor all of it stands on top. Over a free one the pond deepens at (s m − k) / (1 + k / m), or "
        "never forms, and after the pour it falls as in a falling-head test. The runs are on default "
        "settings, with k = 1e-5 m/s. The paste has 78% of solids of specific gravity 2.8."
    )
    caption = "The pond through 40 h of pouring and 100 h of rest. Lines are exact and circles computed."
    plot = Plot("pond", caption, partial(_draw, sealed, free))
    return Findings(checks, [text], plots=[plot], headline=checks[5:8])
