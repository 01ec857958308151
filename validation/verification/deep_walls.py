"""Wall stresses deep in a stope, which statics alone fixes once both walls slide."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...analytical import wall_stress_limits
from ...cases import Case
from ...sim import simulate
from ..suite.checks import Check, close
from ..suite.findings import Findings, Plot
from .solution import ERROR_LIMIT, Solution

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEIGHT, UNIT_WEIGHT, WATER = 36.0, 20.0, 9.81  # the width is 1 m
WINDOW = (24.0, 30.0)  # depths far from both the surface and the floor
WALLS = ("hangingwall", "footwall")
SOURCE = "statics of a slice"
STOPES: dict[str, dict[str, Any]] = {
    "70°": {"dip": 70},
    "70°, saturated": {"dip": 70, "saturated": True},
    "90°": {"dip": 90},
    "80°": {"dip": 80},
    "60°": {"dip": 60},
    "70°, unequal walls": {"dip": 70, "friction_angles": (18.0, 27.0)},
}


def profiles(
    cells: int = 6,
    *,
    dip: float,
    friction_angles: tuple[float, float] = (25.0, 25.0),
    saturated: bool = False,
    engine: str = "fast",
) -> Solution:
    """Effective normal stress in kPa on the hangingwall and footwall against depth, beside their limits.

    Saturated fill rises slowly enough over a sealed floor for its water to stand still.
    """
    case = Case(
        stope={"height": HEIGHT, "width": 1.0, "dip": dip},
        fill={"unit_weight": UNIT_WEIGHT, "youngs_modulus": 3e5, "poisson_ratio": 0.3, "friction_angle": 35},
        walls={wall: {"friction_angle": angle} for wall, angle in zip(WALLS, friction_angles, strict=True)},
        filling={"lifts": 36},
        mesh={"size": 1 / cells},
        solver={"engine": engine},
    )
    if saturated:
        slow = {"filling.rate": "0.01 m/h", "filling.placement": "continuous"}
        water = {"drainage.base": "impervious", "fill.consolidation_coefficient": "1e4 m2/h"}
        case = case.replace(slow | water)
    found = simulate(case, keep_fields=False).profiles
    limits = wall_stress_limits(
        width=1.0,
        dip=dip,
        unit_weight=UNIT_WEIGHT - WATER * saturated,
        hangingwall_friction_angle=friction_angles[0],
        footwall_friction_angle=friction_angles[1],
    )
    exact = np.outer([limits.hangingwall_normal, limits.footwall_normal], np.ones_like(found["depth_m"]))
    return Solution(found["depth_m"], exact, np.array([found[f"{wall}_normal_eff_kPa"] for wall in WALLS]))


def _at_depth(whole: Solution) -> Solution:
    deep = (WINDOW[0] < whole.position) & (whole.position < WINDOW[1])
    return Solution(np.arange(2.0), whole.exact[:, 0], whole.computed[:, deep].mean(axis=1))


def solve(cells: int = 6, **stope: Any) -> Solution:
    """The two stresses of `profiles`, averaged over the window of depth."""
    return _at_depth(profiles(cells, **stope))


def _draw(stopes: dict[str, Solution]) -> "Figure":
    from ..reports.style import COLOURS, shared_legend
    from .figures import finished, panels

    figure, axes = panels()
    for panel, (name, stope) in zip(axes, stopes.items(), strict=False):
        panel.axhspan(*WINDOW, color="#eeeeee", zorder=0)
        for wall, exact, computed, colour in zip(WALLS, stope.exact, stope.computed, COLOURS, strict=False):
            panel.plot(computed, stope.position, color=colour, label=wall)
            panel.axvline(exact[0], color="black", linestyle="--", linewidth=0.8, label="exact limit")
        panel.set(xlabel="effective normal stress (kPa)", ylabel="depth over width", ylim=(HEIGHT, 0))
        panel.set_xlim(0, 1.25 * stope.exact.max())
        panel.set_title(f"Dip {name}")
    shared_legend(figure)
    return finished(figure)


def _checks(stopes: dict[str, Solution], subject: str) -> list[Check]:
    return [
        close(f"{subject} at {name}: {wall} stress", SOURCE, "exact", *pair, relative=ERROR_LIMIT, unit="kPa")
        for name, deep in zip(stopes, map(_at_depth, stopes.values()), strict=True)
        for wall, *pair in zip(WALLS, deep.exact, deep.computed, strict=True)
    ]


def run_in_fipy(quick: bool) -> Findings:
    stopes = {
        name: profiles(4, engine="fipy", **STOPES[name]) for name in list(STOPES)[: 1 if quick else None]
    }
    checks = _checks(stopes, "FiPy, deep stope")
    text = (
        "The stopes of the topic deep-walls, on four cells across. Any mesh in equilibrium meets these "
        "limits, so there is no order to observe."
    )
    return Findings(checks, [text], headline=checks[:4])


def run(quick: bool) -> Findings:
    names = list(STOPES)[: 2 if quick else None]
    stopes = {name: profiles(4 if quick else 8, **STOPES[name]) for name in names}
    checks = _checks(stopes, "Deep stope")
    text = (
        "Far below the surface of cohesionless fill the stress stops changing with depth, and each slice "
        "hangs on its two sliding walls. Two force balances then give both normal stresses, with no K to "
        "choose. The stope is 36 widths deep (φ 35°, δ 25°; 18° and 27° where the walls differ), and "
        "stresses are averaged between 24 and 30 widths. Under still water the same must hold for effective "
        "stress and buoyant weight. Any mesh in equilibrium meets these limits, so there is no order to "
        "observe."
    )
    plot = Plot(
        "deep_walls", "Wall stresses approach their limits. The window is shaded.", partial(_draw, stopes)
    )
    return Findings(checks, [text], plots=[plot], headline=checks[:4])
