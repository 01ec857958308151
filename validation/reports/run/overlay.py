"""Several runs in one figure, a colour to a run."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ....sim.results.result import Result
from ....sim.results.snapshots import Array
from ..sheet import Sheet
from ..style import COLOURS, plain
from .catalogue import MOST_PROBES, zigzags
from .curing import COLUMNS
from .facts import fill_top, filling_rows, flow_unit, force_unit, has_clock, volume_unit
from .history import closure_ratios, probe_titles, time_axis
from .profiles import PANELS, draw_column, from_zero, walls_of
from .water import levels_in_time

Runs = list[Result]
_DASHES = ("-", "--", ":", "-.")


@dataclass(frozen=True)
class _Panel:
    title: str
    across: str
    upward: str
    draw: Callable[[Axes, Result, dict[str, Any]], object]


def overlay_figure(name: str, runs: Mapping[str, Result]) -> Sheet:
    """The figure `name`, one of OVERLAYS, for runs by their labels."""
    results = list(runs.values())
    panels = list(OVERLAYS[name](results))
    columns = 2 if len(panels) == 4 or name == "walls" else min(len(panels), 3)
    sheet, rows = Sheet(), -(-len(panels) // columns)
    grid = sheet.subplots(rows, columns, squeeze=False)
    for number, (axes, panel) in enumerate(zip(grid.flat, panels, strict=False)):
        for index, (label, result) in enumerate(runs.items()):
            colour, dashes = COLOURS[index % len(COLOURS)], _DASHES[index // len(COLOURS) % len(_DASHES)]
            panel.draw(axes, result, {"color": colour, "linestyle": dashes, "label": plain(label, 100)})
        if panel.across == "Time (h)":
            time_axis(axes, max(results, key=lambda run: run.history["time_h"][-1]), shade=False)
        else:
            from_zero(axes)
            axes.set_xlabel(panel.across)
        if panel.upward == "Depth (m)":
            axes.set_ylim(max(map(fill_top, results)), 0)
        repeats = number % columns and panel.upward == panels[number - 1].upward
        axes.set(title=panel.title, ylabel="" if repeats else panel.upward)
    for spare in grid.flat[len(panels) :]:
        spare.remove()
    return sheet.finish(0.8 + 1.8 * rows)


def _profile(title: str, unit: str, column: str) -> _Panel:
    def draw(axes: Axes, run: Result, style: dict[str, Any]) -> None:
        if column in run.profiles:
            draw_column(axes, run, column, means=zigzags(run), **style)

    return _Panel(title, unit, "Depth (m)", draw)


def _curve(title: str, across: str, upward: str, points: Callable[[Result], tuple[Array, Array]]) -> _Panel:
    return _Panel(title, across, upward, lambda axes, run, style: axes.plot(*points(run), **style))


def _history(runs: Runs, title: str, unit: str, column: str) -> _Panel:
    """Against time if every run has a clock, and otherwise against the height of the fill."""
    along, axis = (
        ("time_h", "Time (h)") if all(map(has_clock, runs)) else ("fill_height_m", "Fill height (m)")
    )

    def draw(axes: Axes, run: Result, style: dict[str, Any]) -> None:
        if column in run.history:
            axes.plot(np.append(0, run.history[along]), np.append(0, run.history[column]), **style)

    return _Panel(title, axis, unit, draw)


def _alike(runs: Runs) -> bool:
    """Whether their forces and volumes are all per metre, or all for the whole stope."""
    return len({force_unit(run.case) for run in runs}) == 1


def _stresses(runs: Runs) -> Iterator[_Panel]:
    count = 6 if any(run.case.drainage for run in runs) else 3
    for column, (title, unit) in list(PANELS.items())[:count]:
        yield _profile(title, unit, column)


def _walls(runs: Runs) -> Iterator[_Panel]:
    for wall, (name, *_) in max(map(walls_of, runs), key=len).items():
        yield _profile(f"{name}, normal", "σₙ (kPa)", f"{wall}_normal_kPa")
        yield _profile(f"{name}, shear", "τ (kPa), upward on the fill", f"{wall}_shear_kPa")


def _filling(runs: Runs) -> Iterator[_Panel]:
    def stress(run: Result) -> tuple[Array, Array]:
        rows = filling_rows(run)
        return run.history["fill_height_m"][rows], run.history["base_vertical_stress_kPa"][rows]

    def share(run: Result) -> tuple[Array, Array]:
        history, rows = run.history, filling_rows(run)
        return history["fill_height_m"][rows], 100 * history["floor_load_kN"][rows] / history["weight_kN"][
            rows
        ]

    yield _curve("Floor stress", "Fill height (m)", "Mean vertical stress (kPa)", stress)
    yield _curve("Weight that the floor carries", "Fill height (m)", "Share (%)", share)


def _drainage(runs: Runs) -> Iterator[_Panel]:
    yield _history(runs, "Highest pore pressure", "kPa", "peak_pore_pressure_kPa")
    if _alike(runs):
        yield _history(runs, "Water drained, net", volume_unit(runs[0].case), "water_drained_m3")


def _barricade(runs: Runs) -> Iterator[_Panel]:
    case = runs[0].case
    yield _history(runs, "Mean pressure", "kPa", "barricade_pressure_kPa")
    if any(run.history["barricade_water_pressure_kPa"].any() for run in runs):
        yield _history(runs, "Water pressure", "kPa", "barricade_water_pressure_kPa")
    if _alike(runs):
        yield _history(runs, "Force", force_unit(case), "barricade_force_kN")
        if any(run.history["barricade_outflow_m3_per_h"].any() for run in runs):
            yield _history(runs, "Outflow", flow_unit(case), "barricade_outflow_m3_per_h")


def _water_table(runs: Runs) -> Iterator[_Panel]:
    yield _curve(
        "Water table",
        "Time (h)",
        "Height above the floor (m)",
        partial(levels_in_time, column="water_table_m"),
    )


def _curing(runs: Runs) -> Iterator[_Panel]:
    for column, (title, unit, _) in COLUMNS.items():
        yield _profile(title, unit.replace("MPa", "kPa"), column)


def _closure(runs: Runs) -> Iterator[_Panel]:
    def pressure(run: Result) -> tuple[Array, Array]:
        return run.final_profiles["footwall_normal_kPa"], run.final_profiles["depth_m"]

    yield _curve("Stress ratio in the fill", "Closure (mm)", "Mean σ′ₕ / mean σ′ᵥ", closure_ratios)
    yield _curve("Footwall pressure, closed", "σₙ (kPa)", "Depth (m)", pressure)


def _probes(runs: Runs) -> Iterator[_Panel]:
    names = dict.fromkeys(probe.name for run in runs for probe in run.case.probes)
    for name in list(names)[:MOST_PROBES]:
        for quantity, title in max(map(probe_titles, runs), key=len).items():
            heading = f"{plain(name, 14)}, {title.lower().removesuffix(' stress')}"
            yield _history(runs, heading, "kPa", f"probe_{name}_{quantity}_kPa")


OVERLAYS: dict[str, Callable[[Runs], Iterator[_Panel]]] = {
    "stresses": _stresses,
    "barricade": _barricade,
    "walls": _walls,
    "filling": _filling,
    "drainage": _drainage,
    "water-table": _water_table,
    "curing": _curing,
    "closure": _closure,
    "probes": _probes,
}
