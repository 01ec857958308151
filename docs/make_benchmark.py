"""Run the studies of the formulas, and write formula-benchmark.md, its figures and that of fitting.md.

python docs/make_benchmark.py [FOLDER [JOBS]] takes about four minutes, and reuses the cases kept in FOLDER.
The numbers of the page come from the studies. Its words do not: read it again when they change.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from benchmark_barricade import FILLS, barricade_table
from benchmark_questions import WALLS, plane_excess, questions_figure, within_from
from benchmark_studies import OURS, Benchmark

from stopesim.cases import load_case
from stopesim.validation.fit.report import curve_figure
from stopesim.validation.fit.running import run_fit
from stopesim.validation.reports.style import save_small_png
from stopesim.validation.reports.writers import markdown_table
from stopesim.validation.sweep.report.figures import implied_figure
from stopesim.validation.sweep.report.maps import trust_map
from stopesim.validation.sweep.statistics import TOO_LOW

DOCS = Path(__file__).parent
STUDIES = ("dry", "cohesive", "rectangular", "four-walls", "draining", "inclined-draining", "curing")
STUDIES += ("tapering", "surveyed", *(f"barricade-{fill}" for fill in FILLS))
GROWING = "growing-slice"
BEST_K = "elastic-active"


def span(low, high):
    return f"{100 * low:+z.0f} to {high:+z.0%}"


def spread(entry):
    return span(entry["bias_p5"], entry["bias_p95"])


def choice(where, study, cases, among=None):
    """A row of the table: our formulas, the closest published one, and the closest on the safe side."""
    ranked = study.ranked((study.sliding if among is None else among) & cases)
    ours = {
        pick[0].lead.formula.name: pick for pick in ranked if pick[0].lead.formula.name in (OURS, GROWING)
    }
    published = sorted(
        (pick for pick in ranked if pick[0].lead.formula.name not in ours), key=lambda p: not p[2]
    )
    safe = next((pick for pick in ranked if pick[1]["unsafe_share"] <= 0.05), None)

    def score(entry):
        return f"{entry['error']:.1%} ({entry['bias']:+z.0%})"

    def named(each, entry, within):
        return f"{each.label}{'' if within else ' †'}: {score(entry)}"

    own = (
        score(ours[name][1]) + " †" * (not ours[name][2]) if name in ours else "" for name in (OURS, GROWING)
    )
    return [where, *own, named(*published[0]), named(*safe) if safe else "none"]


def choices(dry, cohesive, boxes, walls, wet, leaning, curing, tapering, surveyed, *_):
    bond, rate = cohesive["cohesion_ratio"], curing["fill.curing.rate_factor"]
    pervious = leaning.table["drainage.base"] == "pervious"
    rows = [
        *(choice(f"Dry, dip {dip}°", dry, dry["dip"] == dip) for dip in (90, 80, 70, 60, 50)),
        choice("Dry, 70° to 90°, δ = φ", dry, dry["dip"] >= 70, dry.rough),
        choice("Dry, tapering", tapering, True),
        choice("Dry, surveyed", surveyed, True),
        choice("Cohesive, c/γB up to 0.1", cohesive, bond <= 0.1),
        choice("Cohesive, c/γB 0.2 and 0.3", cohesive, (bond > 0.1) & (bond <= 0.3)),
        choice("Cohesive, c/γB from 0.4", cohesive, bond > 0.3),
        *(choice(f"Rectangular, dip {dip}°", boxes, boxes["dip"] == dip) for dip in (90, 70)),
        choice("Rectangular, four unequal walls", walls, True),
        choice("Draining, dip 90°", wet, wet.table["drainage.base"] == "pervious"),
        choice("Draining, dip 70° and 80°", leaning, pervious & (leaning["dip"] >= 70)),
        choice("Draining, dip 50° and 60°", leaning, pervious & (leaning["dip"] < 70)),
        choice("Draining and curing as paste does", curing, rate == 1),
    ]
    return markdown_table(
        [
            "Where",
            f"[`{OURS}`](dip-slice.md)",
            f"[`{GROWING}`](growing-slice.md)",
            "Closest published",
            "On the safe side",
        ],
        rows,
    )


def dry_findings(dry):
    best, active, rest = (dry.entry("marston", k) for k in (BEST_K, "active", "rest"))
    dip, ratio = dry["dip"], dry["height_to_width"]
    dry.table["eta_gap"] = dry["eta_limit"] - dry["eta"]
    ting = {angle: dry.median(f"ting-parallel.{BEST_K}.bias", dip == angle) for angle in (50, 60, 70, 80)}
    marston = {angle: dry.median(f"marston.{BEST_K}.bias", dip == angle) for angle in (50, 70, 80)}
    return f"""\
- **K matters more than the formula.** In vertical stopes Marston's formula has a bias of {spread(best)} \
with K elastic-active, {spread(active)} with K active, and {spread(rest)} with K at rest, over 90% of the \
cases. Simulated K follows Poisson's ratio, which enters neither of the usual choices.
- **K active is safe for one stress, unsafe for the other.** With it, Marston's vertical stress is more than \
2% too low in {active["unsafe_share"]:.0%} of the cases. Its horizontal stress, which loads a barricade, is \
too low in {active["sigma_h"]["unsafe_share"]:.0%}: typically by \
{active["sigma_h"]["median_shortfall"]:.0%}, and at worst by {active["sigma_h"]["worst_shortfall"]:.0%}. \
With K at rest the vertical stress is too low in {rest["unsafe_share"]:.0%} of the cases.
- **Ting's vertical stress is close from 60° up.** With K elastic-active its median bias is {ting[80]:+.0%} \
at 80°, {ting[70]:+.0%} at 70° and {ting[60]:+.0%} at 60°, but {ting[50]:+.0%} at 50°. Ignoring the dip is \
safe for the vertical stress: Marston's bias is {marston[80]:+.0%} at 80°, {marston[70]:+.0%} at 70° and \
{marston[50]:+.0%} at 50°.
- **For horizontal stress in an inclined stope, use `{OURS}`.** Over all five dips its bias spans \
{spread(dry.entry(OURS, None)["sigma_h"])}. That of `el-kamash` with K at rest spans \
{spread(dry.entry("el-kamash", "rest")["sigma_h"])}, and Ting's with K elastic-active \
{spread(dry.entry("ting-parallel", BEST_K)["sigma_h"])}.
- **η is no constant.** El Kamash et al. conclude on 0.6 for every inclined stope, with K at rest. Its \
simulated median falls from {dry.median("eta", dip == 80):.2f} at 80° to {dry.median("eta", dip == 50):.2f} \
at 50°. It lies below the exact deep limit, (1 − tan δ cot β) / (1 + tan δ cot β), by \
{dry.median("eta_gap", (dip < 90) & (ratio < 4)):.2f} where H/B is under 4 and by \
{dry.median("eta_gap", (dip < 90) & (ratio > 8)):.2f} where it is over 8."""


def draining_findings(wet, leaning):
    zheng, paper = (wet.entry("zheng", k) for k in (BEST_K, "active"))
    drained = (wet.table["drainage.base"] == "pervious") & (wet["time_factor"] < 1)
    short = wet.sliding & (wet["gibson.bias"] < -TOO_LOW)
    yielding = np.mean(wet["k_elastic"][short] < wet["k_active"][short])
    pervious = leaning.table["drainage.base"] == "pervious"
    tilted = {
        dip: leaning.median(f"zheng.{BEST_K}.bias", pervious & (leaning["dip"] == dip))
        for dip in (50, 70, 80)
    }
    ours = leaning.entry(OURS, None)
    return f"""\
- **Zheng's total stresses are good in vertical stopes.** With K elastic-active the bias is {spread(zheng)} \
in vertical stress and {spread(zheng["sigma_h"])} in horizontal stress. With K active, the horizontal stress \
is at worst {paper["sigma_h"]["worst_shortfall"]:.0%} too low.
- **A dip makes the vertical stress too high.** Zheng's median bias in vertical stress is {tilted[80]:+.0%} \
at 80°, {tilted[70]:+.0%} at 70° and {tilted[50]:+.0%} at 50°. Over all four dips and both floors that of \
`{OURS}` spans {spread(ours)}, and {spread(ours["sigma_h"])} in horizontal stress.
- **Gibson's pore pressure is too high in well-drained fill,** since it leaves arching out: by \
{wet.median("gibson.bias", drained):.0%} over a pervious floor with m²t/cv under 1, where the pressure is \
small. With m²t/cv over 10 its bias is {wet.median("gibson.bias", wet["time_factor"] > 10):+z.0%}. It is too \
low in {wet.entry("gibson", None)["unsafe_share"]:.0%} of the cases, {yielding:.0%} of them in fill that \
yields: that is softer, and drains more slowly, than its elastic cv says."""


def answers(cohesive, boxes, walls, curing):
    floor, centre = "base_vertical_stress_kPa", "peak_sigma_h_centre_kPa"
    for_floor, for_centre = within_from(boxes, floor), within_from(boxes, centre)
    excess = {n: np.median(plane_excess(boxes, floor)[boxes["length_to_width"] == n]) for n in (1, 4)}
    li = walls.entry("li2005", BEST_K)
    on_walls = {
        k: span(*np.percentile([walls[f"li2005.{k}.{wall}_normal_bias"] for wall in WALLS], [5, 95]))
        for k in (BEST_K, "rest")
    }

    def bonded(column, ratio):
        return cohesive.median(column, (cohesive["dip"] == 90) & (cohesive["cohesion_ratio"] == ratio))

    def cured(measure, rate, water=1):
        where = (curing["fill.curing.rate_factor"] == rate) & (curing["fill.curing.water_factor"] == water)
        return f"{curing.median(f'zheng.{BEST_K}.{measure}', where):+z.0%}"

    vertical, horizontal = f"terzaghi.{BEST_K}.bias", f"terzaghi.{BEST_K}.sigma_h_bias"
    return f"""\
**(a) From what length is plane strain within 5%?** For the mean floor stress, from L/B = \
{np.median(for_floor):.0f} ({for_floor.min():.0f} to {for_floor.max():.0f} among five stopes at two dips). \
For the peak horizontal stress at mid-strike, from L/B = {np.median(for_centre):.1f} ({for_centre.min():.1f} \
to {for_centre.max():.1f}). It errs on the safe side: its floor stress is {excess[1]:.0%} too high in a \
square stope, and {excess[4]:.0%} at L/B = 4.

**(b) Does Li's solution hold with unequal walls?** Yes, given the right K. With K elastic-active its bias \
is {spread(li)} in mean vertical stress and {on_walls[BEST_K]} in each wall's mean normal stress, with δ \
anywhere from 0.3φ to 0.8φ. With its default, K at rest, the walls' bias is {on_walls["rest"]}. On the \
centre line horizontal stress is higher than on the walls, and Li's has a bias there of \
{spread(li["sigma_h"])}.

**(c) How wrong is cohesion's full mobilisation?** Harmless up to c/γB = 0.05, and then unsafe, first in \
horizontal stress. With K elastic-active, Terzaghi's bias in vertical stress is \
{bonded(vertical, 0.1):+z.0%} at c/γB = 0.1, {bonded(vertical, 0.3):+z.0%} at 0.3 and \
{bonded(vertical, 0.4):+z.0%} at 0.4; in horizontal stress it is {bonded(horizontal, 0.1):+z.0%}, \
{bonded(horizontal, 0.3):+z.0%} and {bonded(horizontal, 0.4):+z.0%}. From 0.5 it gives no stress at all. The \
simulated fill stops slipping instead, so that more cohesion changes nothing, and its floor still carries \
{bonded("base_stress_ratio", 2):.0%} of the overburden. `{OURS}` stops there too, with a bias of \
{bonded(f"{OURS}.bias", 2):+z.0%} in vertical and {bonded(f"{OURS}.sigma_h_bias", 2):+z.0%} in horizontal \
stress, and warns of it. `{GROWING}` follows the cracks that make the fill arch, and has \
{bonded(f"{GROWING}.bias", 2):+z.0%} and {bonded(f"{GROWING}.sigma_h_bias", 2):+z.0%}.

**(d) How far does curing take a stope from Zheng's solution?** Far, and to lower stresses. With the study's \
illustrative paste, poured at 0.25 m/h, Zheng's solution for the fresh fill has a bias of {cured("bias", 1)} \
in total vertical stress and {cured("sigma_h_bias", 1)} in horizontal stress. With no water consumed it is \
still {cured("bias", 1, 0)} and {cured("sigma_h_bias", 1, 0)}, so the gain of stiffness and strength does \
most of it. At a tenth of that rate of curing the biases are {cured("bias", 0.1)} and \
{cured("sigma_h_bias", 0.1)}. `{GROWING}` follows the curing, and its error is at most \
{np.nanmax(curing[f"{GROWING}.error"]):.0%} in these stopes."""


def method(dry, cohesive, boxes, walls, wet, leaning, curing, tapering, surveyed, *barricades):
    ours = f"{OURS}.bias"
    rows = [
        (dry, "50° to 90°; H/B 2 to 10; δ = φ in a fifth", dry.refined(ours, 3, {"stope.dip": [50, 90]})),
        (cohesive, "70° and 90°; H/B 2 to 8", cohesive.refined(ours, 1, {"fill.cohesion": [5, 20, 100]})),
        (boxes, "70° and 90°; H/B 2 to 8; L/B 1 to 32", "not measured"),
        (walls, "90°; H/B 2 to 6; L/B 1 to 3; φ 35°; δ/φ 0.3 to 0.8", "not measured"),
        (wet, "90°; H/B 2 to 6; φ 10° to 35°; δ = φ in a fifth", wet.refined(ours, 4)),
        (leaning, "50° to 80°; H/B 2 to 6", leaning.refined(ours, 4, {"stope.dip": 60})),
        (curing, "90°; H/B 3 to 5; φ 33°", curing.refined(ours, 2)),
        (tapering, "walls at 68° to 90°; H/B 2 to 4.5", "not measured"),
        (surveyed, "nine outlines; H/B 4.5", "not measured"),
        *((each, "70° to 90°; H/B 2 to 5; set back 0, 3 and 8 m", "not measured") for each in barricades),
    ]
    return markdown_table(
        ["Study", "Cases", "Failed", "Stopes", "Cells across", "Largest move (stopes)"],
        [
            map(
                str,
                (
                    f"`{each.name}`",
                    len(each.study),
                    each.sweep.failed,
                    text,
                    each.study.base.cells_across,
                    moved,
                ),
            )
            for each, text, moved in rows
        ],
    )


def page(*studies):
    dry, cohesive, boxes, walls, wet, leaning, curing = studies[:7]
    return f"""\
<!-- Written by `python docs/make_benchmark.py`. -->
# Which formula to trust

Every [formula](formulas.md) against {sum(len(each.study) for each in studies):,} simulations of \
Mohr-Coulomb fill between rigid walls. These are errors against that model, not against mines. For \
other stopes, [run a study of your own](sweeps.md).

## Which formula when

The median error in vertical stress, with the median bias in brackets. A negative bias is too low, and so \
unsafe. The last column has the closest formula that is more than 2% too low in at most one case in twenty. \
† marks a formula outside its assumptions. The draining stopes here have a pervious floor. The first two \
rectangular rows rest on five stopes at six lengths, too few to rank close formulas.

{choices(*studies)}

K *elastic-active* is the larger of ν / (1 − ν) and Rankine's active K: the K of cohesionless fill with no \
lateral strain. It has no fitted constant, but it was added after a first look at these studies. Choose it \
with `--k elastic-active`, or `k="elastic-active"` in `compare` and `predict`. Where several formulas are \
one equation, the first is named. With δ = φ the fill shears beside the wall and the simulation depends on \
the cell size, so such cases are in that one row and in nothing else on this page.

## The barricade

[Each formula](barricade.md#the-formulas), with its own K, against the simulated peak: its median bias; \
then how often it is over 2% too low, and by how much typically (and at worst). Each fill has 20 stopes, \
flush and set back by 3 and 8 m. \
The wet ones have a sealed floor, which is outside Zheng's assumptions, and half have a \
barricade that drains.

Flush in sand, most formulas are often too low. Behind a set-back all are far too high, even decayed. In wet \
fill only Zheng's is ever much too low.

{barricade_table(studies[-len(FILLS) :])}

## Four questions that the papers leave open

![Plane strain against length, Li's walls, cohesion and curing](figures/benchmark_questions.png)

Lines are medians, and bands the range of the stopes. The grey strip is ±5%.

{answers(cohesive, boxes, walls, curing)}

## Dry, cohesionless fill

{dry_findings(dry)}

![Median bias of each formula over dip, H/B, δ/φ, ν and φ](figures/benchmark_dry.png)

A number in brackets is from outside the formula's assumptions. Below, a best K is the one with which that \
formula's vertical stress is closest to the simulation's; `el-kamash` is given the simulated η.

![K against dip, the best K against K elastic-active, and η against its limit](figures/benchmark_implied.png)

## Draining fill

{draining_findings(wet, leaning)}

![Median bias of each formula in inclined, draining stopes](figures/benchmark_draining.png)

## Method

Unless the table or the study's file says otherwise \
φ is 25° to 40°, δ/φ 0.5 to 0.8, ν 0.15 to 0.4 and, in draining fill, m²t/cv \
0.1 to 100. The pour is steady, the floor is bonded and the fill does not dilate. The last column is how far \
the bias of `{OURS}` moves, in percentage points, with cells and lifts halved in a few other stopes.

{method(*studies)}

`stopesim sweep formulas-dry --out DIR` gives a study's full report, with every formula and K, their \
shortfalls and covering factors, and the K and η that the simulations imply. [Parameter studies](sweeps.md) \
defines each measure, and `python docs/make_benchmark.py` rewrites this page.
"""


def main(folder="results/benchmark-studies", jobs=None):
    studies = [Benchmark(f"formulas-{name}", Path(folder), jobs and int(jobs)) for name in STUDIES]
    dry, cohesive, boxes, walls, _, leaning, curing = studies[:7]
    figures = {
        "questions": questions_figure(boxes, walls, cohesive, curing),
        "dry": trust_map(dry.sweep, dry.sliding, dry.axes),
        "implied": implied_figure(dry.sweep, dry.sliding, dry.axes),
        "draining": trust_map(leaning.sweep, leaning.sliding, leaning.axes),
    }
    for name, figure in figures.items():
        save_small_png(figure, DOCS / "figures" / f"benchmark_{name}.png")
    (DOCS / "formula-benchmark.md").write_text(page(*studies), "utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        cells = DOCS.parent / "examples" / "cells.csv"
        fit = run_fit(load_case("benchmark"), cells, scratch, fit="k,eta", report=False)
    save_small_png(curve_figure(fit), DOCS / "figures" / "fit.png")


if __name__ == "__main__":
    main(*sys.argv[1:3])
