"""Redraw the figures of the README and of the manual's guides, and print the numbers they quote.

python docs/make_figures.py [NAME]...
"""

import math
import re
import sys
import tempfile
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from stopesim import compare, expose, load_case, plot, simulate
from stopesim.cases.geometry import wall_positions
from stopesim.sim.results.zigzag import zigzag
from stopesim.validation import load_study, run_sweep
from stopesim.validation.reports.run.facts import barricade_peaks, end_of_filling
from stopesim.validation.reports.run.fields import Section
from stopesim.validation.reports.run.profiles import depth_axis, draw_profile
from stopesim.validation.reports.style import (
    BLUE,
    GREY,
    PAGE_WIDTH,
    RED,
    figure_style,
    letter_panels,
    save_small_png,
    shared_legend,
)
from stopesim.validation.sweep.bands import study_axes
from stopesim.validation.sweep.report.barricade import Answer
from stopesim.validation.sweep.report.maps import pair_maps

DOCS = Path(__file__).parent


@cache
def _solved(case):
    return simulate(case)


def run(name, changes=None):
    return _solved(load_case(name).replace(changes or {}))


def show(label, result, *numbers):
    print(f"  {label}: {', '.join(numbers)}", *(f"\n    warning: {text}" for text in result.warnings))


def readme():
    dry, wet = run("benchmark"), run("plug-and-pour")
    figure = Figure(figsize=(10.6, 3.5))
    field, stress, water, load = figure.subplots(1, 4, width_ratios=(0.78, 1.05, 0.97, 0.95))

    Section(dry.grid, dry.snapshots[-1]).draw(field, "sigma_v", bar="right")
    field.set(title="Dry fill: vertical stress", ylabel="Height (m)")
    draw_profile(stress, dry, compare(dry, ["dip-slice", "ting-parallel", "el-kamash"]), "sigma_v_mean_kPa")
    stress.set(title="Width mean, and formulas", xlim=(0, 380))
    depth_axis(stress, dry)
    handles, labels = stress.get_legend_handles_labels()
    stress.legend(
        handles,
        [label.split(" (")[0].removesuffix(" et al.") for label in labels],
        loc="lower left",
        handlelength=1.6,
        borderaxespad=0.2,
        fontsize=7.5,
    )

    Section(wet.grid, wet.snapshots[end_of_filling(wet)]).draw(water, "pore_pressure", bar="right")
    levels = [0, wet.case.barricade.height]
    foot = wall_positions(wet.case.stope, levels)[1]
    water.plot(foot + 0.2, levels, color=RED, linewidth=4, solid_capstyle="butt")
    water.annotate(
        "Barricade", (foot.mean() + 1.2, 2.4), color=RED, fontsize=8, rotation=80, ha="center", va="center"
    )
    water.set(title="Slurry: pore pressure", ylabel="Height (m)")
    for rest, label, colour in ((None, "No rest", RED), ("5 d", "Plug, rest,\nmain pour", BLUE)):
        load.plot(
            *barricade_curve(run("plug-and-pour", {"pours[1].rest": rest})), color=colour, lw=2, label=label
        )
    load.set(
        title="Load on the barricade",
        xlabel="Time (h)",
        ylabel="Mean pressure (kPa)",
        xlim=(0, None),
        ylim=(0, None),
    )
    load.legend(loc="lower right", handlelength=1.6)
    water.set(xticks=range(0, 12, 4), yticks=range(0, 19, 3))
    for panel in (field, water):
        panel.set_anchor("C")
    return figure


def barricade_curve(result):
    return (np.append(0, result.history[name]) for name in ("time_h", "barricade_pressure_kPa"))


def study():
    """The page's own files and Python, run as a reader would."""
    text, names = (DOCS / "study.md").read_text("utf-8"), {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for block, name in re.findall(r"```toml\n(# (\S+\.toml)\n.*?)```", text, re.DOTALL):
            Path(name).write_text(block, "utf-8")
        exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], names)
        nearby = load_study("nearby.toml")
        sweep = run_sweep(nearby, "nearby", jobs=1, report=False)
    solved = sweep.table["status"] == "ok"
    return {
        "study_fields": plot(names["result"], "fields"),
        "study_stresses": plot(names["result"], "stresses"),
        "study_fit": names["figure"],
        "study_sweep": pair_maps(sweep, solved, study_axes(sweep.table, nearby.units, solved)),
    }


def circular():
    steady = {"filling.lifts": None}
    silo, slot = run("silo", steady), run("silo", steady | {"stope.shape": "plane"})
    case = silo.case
    limit = case.fill.weight * case.stope.width / (4 * math.tan(math.radians(case.walls.friction_angle)))
    figure = Figure(figsize=(PAGE_WIDTH, 3.6))
    vertical, wall = figure.subplots(1, 2, sharey=True)
    for result, label, colour in ((silo, "Circular, 6 m across", BLUE), (slot, "Plane, 6 m wide", RED)):
        profiles = result.profiles
        vertical.plot(profiles["sigma_v_mean_kPa"], profiles["depth_m"], color=colour, label=label)
        wall.plot(profiles["footwall_normal_kPa"], profiles["depth_m"], color=colour)
    wall.axvline(limit, color=GREY, linestyle="--", linewidth=0.9, label="γD / (4 tan δ)")
    vertical.set(title="Mean vertical stress", xlabel="kPa", xlim=(0, None))
    wall.set(title="Wall pressure", xlabel="kPa", xlim=(0, None))
    depth_axis(vertical, silo)
    letter_panels(figure.axes)
    shared_legend(figure)
    deep = (silo.profiles["depth_m"] > 45) & (silo.profiles["depth_m"] < 54)
    print(f"  wall pressure: {silo.profiles['footwall_normal_kPa'][deep].mean():.1f}, limit {limit:.1f}")
    return figure


def rectangular():
    no_drive = {"barricade": None, "probes": None}
    plane = run("rectangular", no_drive | {"stope.shape": "plane", "stope.length": None})
    show("plane", plane, f"floor {plane.base_vertical_stress:.1f} kPa")
    for length in (64, 32, 16, 8):
        result = run("rectangular", no_drive | {"stope.length": length})
        floor, last = result.base_vertical_stress, {name: at[-1] for name, at in result.history.items()}
        ends = (last["front_load_kN"] + last["back_load_kN"]) / last["weight_kN"]
        excess = plane.base_vertical_stress / floor - 1
        show(f"{length} m", result, f"floor {floor:.1f} kPa", f"plane {excess:+.1%}", f"end walls {ends:.1%}")
    return plot(run("rectangular"), "sections")


def outlines():
    return plot(run("surveyed"), "fields")


def rock():
    for name in ("ting-rock", "ting-stope"):
        show(name, run(name), f"floor {run(name).base_vertical_stress:.1f} kPa")
    return plot(run("ting-rock"), "rock")


def closure():
    return plot(run("closure"), "closure")


def lifts():
    cemented = {"stope.dip": 90, "fill.cohesion": 20}
    figure = Figure(figsize=(PAGE_WIDTH, 3.4))
    vertical, wall = figure.subplots(1, 2, sharey=True)
    for count, label, colour, line in (
        (15, "15 lifts of 3 m", RED, "-"),
        (None, "A steady pour", BLUE, "--"),
    ):
        result = run("benchmark", cemented | {"filling.lifts": count})
        profiles = result.profiles
        vertical.plot(profiles["sigma_v_mean_kPa"], profiles["depth_m"], line, color=colour, label=label)
        wall.plot(profiles["footwall_normal_kPa"], profiles["depth_m"], line, color=colour)
        show(label, result, f"zigzag {zigzag(result):.1%}", f"floor {result.base_vertical_stress:.1f} kPa")
    vertical.set(title="Mean vertical stress", xlabel="kPa", xlim=(0, None))
    wall.set(title="Wall pressure", xlabel="kPa", xlim=(0, None))
    depth_axis(vertical, result)
    letter_panels(figure.axes)
    shared_legend(figure)
    return figure


def schedules():
    return plot(run("plug-and-pour"), "drainage")


def probes():
    return plot(run("plug-and-pour"), "probes")


def curing():
    runs = {
        "No curing": run("paste-plug", {"fill.curing": None}),
        "No water consumed": run("paste-plug", {"fill.curing.water_consumed": None}),
        "As shipped": run("paste-plug"),
        "Twice as fast": run("paste-plug", {"fill.curing.rate_factor": 2}),
    }
    for label, result in runs.items():
        show(label, result, *peak(result), f"u {result.history['peak_pore_pressure_kPa'].max():.1f} kPa")
    return plot(runs["As shipped"], "curing")


def water_table():
    result = run("hydraulic-fill")
    history, ends = result.history, barricade_peaks(result)["flow_ends_time_h"]
    level, time, weight = history["water_table_m"], history["time_h"], history["weight_kN"]
    show(
        "hydraulic-fill",
        result,
        *peak(result),
        f"full at {time[end_of_filling(result)]:.0f} h",
        f"table up to {level.max():.1f} m at {time[level.argmax()]:.0f} h",
        f"{level[-1]:.2f} m at {time[-1]:.0f} h",
        f"flow ends at {ends} h",
        f"weight lost {1 - weight[-1] / (21 * 24 * 15):.1%}",
    )
    wet = run("hydraulic-fill", {"drainage.water_level": 10})
    show("groundwater at 10 m", wet, f"table ends at {wet.history['water_table_m'][-1]:.2f} m")
    return plot(result, "water-table")


def pond():
    result = run("hydraulic-slurry")
    plain = {"fill.solids_content": None}
    for label, changes in (
        ("no surplus", plain),
        ("decanted", {"drainage.decant": True}),
        ("as shipped", {}),
    ):
        each = run("hydraulic-slurry", changes)
        history = each.history
        depth = history["pond_depth_m"].max() if "pond_depth_m" in history else 0.0
        drained = f"through the barricade {history['barricade_drained_m3'][-1]:.0f} m3/m"
        show(
            label,
            each,
            *peak(each),
            f"pond {depth:.2f} m",
            f"u {history['peak_pore_pressure_kPa'].max():.0f} kPa",
            drained,
        )
    return plot(result, "pond")


def exposure():
    found = expose("exposed-face", variations=True)
    print(found, found.variations, found.pour_ucs, found.formulas, f"{found.seconds:.0f} s")
    return plot(found)


def peak(result):
    peaks = barricade_peaks(result)
    return (
        f"barricade {peaks['peak_pressure_kPa']:.1f} kPa at {peaks['peak_pressure_time_h']:.1f} h",
        f"water {peaks['peak_water_pressure_kPa']:.1f} kPa",
    )


def barricade():
    sealed, setback = {"barricade.drainage": "sealed"}, {"barricade.setback": 4}
    resisting = {"barricade.hydraulic_conductivity": "1e-8 m/s", "barricade.thickness": 0.4}
    box = {"stope.shape": "rectangular", "stope.length": 16, "mesh.size": 1}
    drive = box | {"barricade.width": 4}
    drawn = {"Sealed": sealed, "Resisting": resisting, "Free-draining": {}, "Free, set back 4 m": setback}
    others = {
        "Sealed, no rest": sealed | {"pours[1].rest": None},
        "Free, no rest": {"pours[1].rest": None},
        "Sealed, set back": sealed | setback,
        "Resisting, set back": resisting | setback,
        "k = 1e-6 m/s": {"fill.hydraulic_conductivity": "1e-6 m/s"},
        "k = 1e-6 m/s, no rest": {"fill.hydraulic_conductivity": "1e-6 m/s", "pours[1].rest": None},
    }
    for place, changes in (("Drive", drive), ("Drive, set back", drive | setback)):
        others |= {f"{place}, free": changes, f"{place}, sealed": changes | sealed}
        others[f"{place}, resisting"] = changes | resisting
    for place, changes in (("Plane", {"mesh.size": 0.25}), ("Drive", drive | {"mesh.size": 2 / 3})):
        others |= {f"{place}, finer": changes, f"{place}, set back, finer": changes | setback}
    for label, changes in (drawn | others).items():
        result = run("plug-and-pour", changes)
        show(label, result, *peak(result), f"u {result.history['peak_pore_pressure_kPa'].max():.1f} kPa")
    figure = Figure(figsize=(PAGE_WIDTH, 3.3))
    panel = figure.subplots()
    for (label, changes), colour in zip(drawn.items(), (RED, GREY, BLUE, "black"), strict=True):
        panel.plot(*barricade_curve(run("plug-and-pour", changes)), color=colour, label=label)
    panel.set(
        xlabel="Time (h)", ylabel="Mean pressure on the barricade (kPa)", xlim=(0, None), ylim=(0, None)
    )
    shared_legend(figure, 4)
    return figure


def pour_rate():
    shipped = load_study("pour-rate")
    with tempfile.TemporaryDirectory() as folder:
        table = run_sweep(shipped, folder, jobs=1, report=False).table
    answer = Answer(table, shipped.units, shipped.barricade_limit)
    print(f"  {answer.sentence()}")
    return answer.figure()


FIGURES = {
    draw.__name__: draw
    for page in (
        (readme, study),
        (circular, rectangular, outlines, rock, closure),
        (lifts, schedules, water_table, pond, curing, barricade),
        (probes, pour_rate, exposure),
    )
    for draw in page
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(FIGURES):
        sys.exit(f"no figure is named {', '.join(sorted(unknown))}; the names are {', '.join(FIGURES)}")
    for name in sys.argv[1:] or FIGURES:
        print(name, flush=True)
        with figure_style():
            drawn = FIGURES[name]()
            for stem, figure in (drawn if isinstance(drawn, dict) else {name: drawn}).items():
                save_small_png(figure, DOCS / "figures" / f"{stem}.png")
