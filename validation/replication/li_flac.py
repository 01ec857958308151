"""The stope that Li et al. (2005) modelled in FLAC, with equal and unequal walls (Figs. 9 and 10)."""

from ...analytical import Stresses, Wall, li2005
from ...analytical.ranges import Array
from ...cases import Case
from ...sim import Result, simulate
from ..reports.style import BLUE, GREEN, RED
from ..suite.checks import at_most
from ..suite.findings import Findings, Table
from .charts import REDRAWN, SIGMA_H, SIGMA_V, Line, Panel, chart
from .li_figures import SOURCE, STATES
from .measures import around, cell_stresses, rms_difference
from .ting_models import stope
from .tolerances import AGREEMENT

LEFT_WALL = {9: 35, 10: 25}  # friction angle, by figure; the fill and the right wall have 35°
COMPONENTS = {"sigma_h": 0, "sigma_v": 1, "tau_transverse": 2}
FORMULA_COLOURS = {"rest": BLUE, "active": RED}
SKEW = (
    "Eq. 23 balances the unequal wall shears by τB alone, since it takes σv as uniform. In the upper fill σv "
    "grows faster beside the smoother wall, which may take up part of that moment. Deeper, the two agree."
)


def flac_case(left_wall: float, lifts: int) -> Case:
    walls = {"hangingwall": {"friction_angle": left_wall}, "footwall": {"friction_angle": 35}}
    return stope(90).replace({"fill.friction_angle": 35, "walls": walls, "filling.lifts": lifts})


def formula(result: Result, k: str) -> Stresses:
    """Eqs. 19, 23 and 33."""
    case = result.case
    return li2005(
        depth=result.profiles["depth_m"],
        width=case.stope.floor_width,
        unit_weight=case.fill.weight,
        friction_angle=case.fill.friction_angle,
        hangingwall=Wall(case.contact("hangingwall").friction_angle),
        k=k,
    )


def run(quick: bool) -> Findings:
    checks, rows, panels = [], [], []
    for figure, left_wall in LEFT_WALL.items():
        result, in_lifts = (simulate(flac_case(left_wall, lifts)) for lifts in (1, 10))
        depth, formulas = result.profiles["depth_m"], {k: formula(result, k) for k in FORMULA_COLOURS}
        for quantity, label, axis in _quantities(left_wall):
            curves = {
                k: {"sigma_v": f.sigma_v, "sigma_h": f.sigma_h, **f.extra}[quantity]
                for k, f in formulas.items()
            }
            ours, layered = (_simulated(each, quantity) for each in (result, in_lifts))
            errors = [
                rms_difference(curve, simulated) for simulated in (ours, layered) for curve in curves.values()
            ]
            name = f"Li Fig. {figure}: the nearer of K at rest and active against the simulated {label}"
            source = f"{SOURCE}, Fig. {figure}"
            check = at_most(name, source, "printed", 100 * AGREEMENT, min(errors[:2]), unit="%")
            if quantity == "tau_transverse":
                check = check.open(SKEW, band=around(18, 0.2), drift=True)
            checks.append(check)
            rows.append([figure, label, *(round(error, 1) for error in errors)])
            lines = [Line(ours, depth, "Simulated mean")]
            if quantity != "tau_transverse":
                left = cell_stresses(result)[COMPONENTS[quantity], :, 0]
                lines.append(
                    Line(result.profiles[f"{quantity}_centre_kPa"], depth, "Centre line", style="dotted")
                )
                lines.append(Line(left, depth, "Left wall", GREEN, "dotted"))
            lines += [
                Line(curves[k], depth, f"Formula, K {STATES[k]}", FORMULA_COLOURS[k], "dashed")
                for k in curves
            ]
            panels.append(Panel(f"Fig. {figure}", lines, axis))
    text = [
        "The paper gives the friction angles, no cohesion, elastic rock, and filling in one step. The "
        "stope's size, the unit weights and the moduli are in its Fig. 8, which was not available. Assumed "
        "here are those that Ting (2011, §6.5.1 and Table 6.2) adopts in order to match the same group's "
        "models: 6 x 45 m, fill of 1,800 kg/m³ with E = 300 MPa and ν = 0.2, and rock of 30 GPa with ν = "
        "0.3. FLAC's values are in figures only; the check is of the paper's conclusion, that the formula "
        "at rest or active describes them.",
    ]
    header = ["Figure", "Quantity"] + [
        f"K {STATES[k]}, {filling} (%)" for filling in ("one step", "10 lifts") for k in FORMULA_COLOURS
    ]
    table = Table("RMS difference of the formula from the simulation", header, rows)
    caption = (
        "Li's stope, filled in one step, with both walls at 35° (Fig. 9) and the left wall at 25° (Fig. 10). "
        f"{REDRAWN}"
    )
    panels.insert(2, Panel("", [], ""))  # equal walls have no τB
    return Findings(
        checks, text, [table], [chart("li_flac", caption, panels, columns=3, legend=5)], checks[2:]
    )


def _quantities(left_wall: float) -> list[tuple[str, str, str]]:
    shear = [("tau_transverse", "mean τB", r"$\tau_B$ (kPa)")] if left_wall != 35 else []
    return [("sigma_v", "mean σv", SIGMA_V), ("sigma_h", "mean σh", SIGMA_H), *shear]


def _simulated(result: Result, quantity: str) -> Array:
    mean = cell_stresses(result)[COMPONENTS[quantity]].mean(axis=1)
    # The paper's τB is positive when the right wall is the rougher; τ here has compression's sign.
    return -mean if quantity == "tau_transverse" else mean
