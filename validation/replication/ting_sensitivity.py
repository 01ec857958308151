"""Ting's studies of the mesh (Table 6.1), the interfaces (Fig. 6.5) and the number of lifts (§6.5.2)."""

import numpy as np

from ...sim import simulate
from ..reports.style import COLOURS
from ..suite.checks import at_most, close
from ..suite.findings import Findings, Table
from .charts import REDRAWN, SIGMA_V, Line, Panel, chart
from .measures import around, cell_stresses, curves_agree, rms_difference, stress_along_wall
from .published import published
from .ting_models import SOURCE, box, stope, with_stiffness
from .tolerances import EXACT, SAME, STRESS

MODEL, NEAREST_MODEL = "90R60", "90M60"
# The grids of Table 6.1 whose cells are about square, and the cells across their fill.
SQUARE_GRIDS = {(14, 84): 10, (26, 126): 20, (38, 210): 30}
CHOSEN_GRID = (26, 126)


def _at_600_mm(model: str, cells_across: int) -> list[float]:
    """σv on the centre line, and the shear in the cell beside the hangingwall, as the thesis reads it."""
    result = simulate(box(model, cells_across=cells_across))
    shear = stress_along_wall(cell_stresses(result), result.case.stope.dips[0])[:, 0]
    depth = result.profiles["depth_m"]
    return [float(np.interp(0.6, depth, stress)) for stress in (result.profiles["sigma_v_centre_kPa"], shear)]


def mesh(quick: bool) -> Findings:
    source, table = f"{SOURCE}, Table 6.1 (FLAC)", published("ting_table_6_1")
    flac = {(row["columns"], row["rows"]): [row["sigma_v_centre"], row["hangingwall_shear"]] for row in table}
    ours, nearest = (
        {grid: _at_600_mm(model, across) for grid, across in SQUARE_GRIDS.items()}
        for model in (MODEL, NEAREST_MODEL)
    )
    sigma_v = [stress[0] for stress in ours.values()]
    spread = 100 * (max(sigma_v) / min(sigma_v) - 1)
    name = "Ting Table 6.1: change in σv on the centre line from 10 to 30 cells across"
    checks = [at_most(name, source, "printed", 100 * SAME, spread, unit="%")]
    for i, (label, usual) in enumerate((("σv on the centre line", 2.62), ("hangingwall shear", None))):
        name = f"Ting Table 6.1: {label} at 600 mm on the grid that the thesis chose"
        check = close(
            name, source, "peer", flac[CHOSEN_GRID][i], ours[CHOSEN_GRID][i], relative=STRESS, unit="kPa"
        )
        reason = (
            f"The thesis does not name the model, and {MODEL} is an assumption. "
            f"{NEAREST_MODEL} gives {nearest[CHOSEN_GRID][i]:.2f} kPa."
        )
        checks.append(check.open(reason, band=around(usual), drift=True) if usual else check)
    rows = [
        [f"{grid[0]:g} x {grid[1]:g}"]
        + [
            round(stress[grid][i], 3) if grid in stress else None
            for i in (0, 1)
            for stress in (flac, ours, nearest)
        ]
        for grid in flac
    ]
    header = [
        "FLAC's grid",
        *(f"{stress}, {name}" for stress in ("σv", "Shear") for name in ("FLAC", MODEL, NEAREST_MODEL)),
    ]
    text = (
        f"The thesis does not say which model Table 6.1 ran. The checks assume {MODEL}: the interface study "
        "beside it uses a vertical box, and the printed hangingwall shear of 0.59 kPa is more than a "
        f"sliding wall can carry in 70R60 (0.47 kPa), the model of Appendix C1. {NEAREST_MODEL} is much "
        "closer, but it was picked from the 27 for that reason, so it is shown and not counted. Cells here "
        "are about square, so two of the five grids have no counterpart."
    )
    caption = "Stress 600 mm down the box, in kPa (Table 6.1)"
    return Findings(checks, [text], [Table(caption, header, rows)], headline=checks[:2])


def interfaces(quick: bool) -> Findings:
    powers, source = range(6, 11), f"{SOURCE}, Fig. 6.5"
    case = box(MODEL, cells_across=10)
    runs = {
        power: simulate(with_stiffness(case, 10.0 ** (power - 3)), keep_fields=False).profiles
        for power in powers
    }
    shear = {power: profiles["footwall_shear_kPa"] for power, profiles in runs.items()}
    name = "Ting Fig. 6.5: change in wall shear as the interfaces stiffen from 10⁸ to 10¹⁰ Pa/m"
    stiff = curves_agree(name, source, "printed", shear[8], shear[10], SAME)
    skew = {power: rms_difference(runs[power]["hangingwall_shear_kPa"], shear[power]) for power in powers}
    name = "Ting Fig. 6.5: difference between the two walls of a vertical box, at any stiffness"
    symmetric = at_most(name, "Symmetry", "exact", 100 * EXACT, max(skew.values()), unit="%")

    rows = [[f"1e{p}", round(rms_difference(shear[p], shear[10]), 1), round(skew[p], 2)] for p in powers]
    header = ["Stiffness (Pa/m)", "Wall shear, against the stiffest (%)", "One wall against the other (%)"]
    lines = [
        Line(shear[power], 1000 * runs[power]["depth_m"], f"$10^{{{power}}}$ Pa/m", colour)
        for power, colour in zip(powers, COLOURS, strict=False)
    ]
    panel = Panel("", lines, "Wall shear (kPa)", "Depth (mm)")
    caption = f"Wall shear in {MODEL} for five interface stiffnesses (Ting's Fig. 6.5). {REDRAWN}"
    text = (
        "The thesis finds the stresses steady from 10⁸ Pa/m up, where FLAC's two walls begin to oscillate "
        f"and to differ. The model is {MODEL}, on the coarsest grid of Table 6.1."
    )
    table = Table("RMS differences in wall shear, by interface stiffness", header, rows)
    plot = chart("ting_interface_stiffness", caption, [panel], legend=5)
    return Findings([stiff, symmetric], [text], [table], [plot], headline=[stiff])


def lifts(quick: bool) -> Findings:
    source, counts, case = f"{SOURCE}, §6.5.2", (5, 10, 18, 45), stope(70)
    cases = {f"{count} lifts": case.replace({"filling.lifts": count}) for count in counts}
    cases["10 lifts, bonded"] = case.replace({"walls": {"contact": "bonded"}})
    runs = {label: simulate(each, keep_fields=False).profiles for label, each in cases.items()}
    stress = {label: profiles["sigma_v_mean_kPa"] for label, profiles in runs.items()}
    checks = [
        curves_agree(
            f"Ting §6.5.2: mean σv with {count} lifts against 45",
            source,
            "printed",
            stress[f"{count} lifts"],
            stress["45 lifts"],
            SAME,
        )
        for count in counts[:-1]
    ]
    name = "Ting §6.5.2: mean σv with bonded walls against interfaces as rough as the fill"
    checks.append(curves_agree(name, source, "printed", stress["10 lifts, bonded"], stress["10 lifts"], SAME))
    panels = [
        Panel(
            title,
            [
                Line(
                    profiles[column],
                    profiles["depth_m"],
                    label,
                    colour,
                    "dashed" if "bond" in label else "solid",
                )
                for (label, profiles), colour in zip(runs.items(), COLOURS, strict=False)
            ],
            SIGMA_V,
        )
        for title, column in (("Width mean", "sigma_v_mean_kPa"), ("Centre line", "sigma_v_centre_kPa"))
    ]
    text = (
        "The thesis reports almost identical results for 5, 10, 18 and 45 lifts, and with or without "
        "interfaces when these are as rough as the fill. It prints no numbers. The model is the stope in "
        "rock, at 70°."
    )
    caption = (
        "Vertical stress in the 6 x 45 m stope at 70°, by the number of lifts. No published points exist."
    )
    return Findings(
        checks, [text], plots=[chart("ting_lifts", caption, panels, legend=5)], headline=checks[1:2]
    )
