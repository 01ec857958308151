"""Which figures a run has, and what each shows. This loads no Matplotlib."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....sim.results.result import Result
from ....sim.results.zigzag import ZIGZAG_LIMIT, centre_zigzag, zigzag
from .cuts import Cut, cut_across, cut_along, cut_in_plan, plan_level
from .facts import TRICKLE, barricade_peaks, end_of_filling, filling_rows, has_clock, has_drive, water_account

MOST_PROBES = 12
CROSS_CHECK = "cross-check"  # the one figure that takes two runs


@dataclass(frozen=True)
class Entry:
    heading: str
    caption: Callable[[Result], str]
    needs: str = ""  # what a case must have
    applies: Callable[[Result], object] = lambda _: True
    of_fields: bool = False


def figure_names(result: Result) -> list[str]:
    """The figures that the run has the data for, in the order of the page."""
    return [name for name in FIGURES if why_absent(result, name) is None]


def why_absent(result: Result, name: str) -> str | None:
    entry = FIGURES[name]
    if not len(result.profiles.get("depth_m", ())):
        return "no lift reached equilibrium"
    if not entry.applies(result):
        return f"it needs {entry.needs}"
    if entry.of_fields and not result.snapshots:
        return "it needs the fields, which keep_fields=False and --no-report leave out"
    return None


def cuts_of(result: Result) -> list[Cut]:
    """Across the stope, and for a rectangular one also along it and in plan."""
    grid = result.grid
    assert grid is not None
    if result.case.stope.shape != "rectangular":
        return [cut_across(grid)]
    level = plan_level(result.case, result.history["fill_height_m"][-1])
    return [cut_across(grid), cut_along(grid), cut_in_plan(grid, level)]


def zigzags(result: Result) -> bool:
    """Whether the figures draw the means over each lift on top of the profiles."""
    thick = len(result.case.lifts) < len(result.case.row_levels) - 1
    return thick and max(zigzag(result), centre_zigzag(result)) > ZIGZAG_LIMIT


def _when(result: Result) -> str:
    return "at the end of filling" if result.converged else "at the last step in equilibrium"


def _scale(result: Result, number: int = 0, subject: str = "The") -> str:
    if not result.snapshots:
        return ""
    cells = len(result.snapshots[end_of_filling(result)].pore_pressure)
    stretch = cuts_of(result)[number].filled(cells).stretch
    if stretch < 1:
        return f" {subject} vertical scale is {1 / stretch:g} times the horizontal."
    return f" {subject} horizontal scale is {stretch:g} times the vertical." if stretch > 1 else ""


def _means(result: Result) -> str:
    text = " The lifts lock in a zigzag, drawn faintly; the bold line joins the means over each lift."
    return text * zigzags(result)


def _shading(result: Result) -> str:
    rests = has_clock(result) and any(lift.rest for lift in result.case.lifts)
    return " Shading marks the times of pouring." * rests


def _stresses(result: Result) -> str:
    text = (
        f"Stress against depth {_when(result)}. Each formula is drawn beside the quantity that it predicts."
    )
    if result.case.stope.shape == "rectangular":
        text += " Means are over the horizontal section, and the horizontal stress is across the width."
    return text + _means(result)


def _fields(result: Result) -> str:
    where = ", across the stope at mid-strike," * (result.case.stope.shape == "rectangular")
    total = " The first two are total stresses." * bool(result.case.drainage)
    return f"Stresses in the fill{where} {_when(result)}, and where it is at yield.{total}{_scale(result)}"


def _sections(result: Result) -> str:
    return (
        f"Stresses {_when(result)}. Above: along the stope, midway between the hangingwall and the footwall, "
        f"with the front wall on the left. Below: in plan, {cuts_of(result)[2].level:.3g} m above the floor, "
        "with the footwall at the top. The horizontal stress is across the width."
        + _scale(result, 1, "Above, the")
        + _scale(result, 2, "Below, the")
    )


def _walls(result: Result) -> str:
    case, text = result.case, f"Tractions on the walls {_when(result)}, and where the fill slides on them."
    if case.stope.shape == "rectangular":
        text += " Each is the mean along its wall."
    if case.barricade and has_drive(case):
        text += (
            f" The brow of the drive, {case.barricade.height:g} m above the floor, is a corner: the peak "
            "of stress there depends on the cell size. Read it as a mean over a stretch of wall."
        )
    if has_drive(case) and case.stope.shape == "plane":
        text += " At the mouth of the drive, the stresses are those in the fill."
    elif case.barricade and case.stope.shape == "plane":
        text += f" The lowest {case.barricade.height:g} m of the {case.barricade.wall} are the barricade."
    return text + _means(result)


def _filling(result: Result) -> str:
    upright = (np.diff(result.history["fill_height_m"][filling_rows(result)]) == 0).any()
    return (
        "The floor as the fill rises, at the end of each stage. This is what a load cell under a laboratory "
        "model records; it is not the curve of stress against depth."
    ) + " An upright step is a rest, or the surcharge." * bool(upright)


def _drainage(result: Result) -> str:
    if result.case.has_pond:
        text = "Drainage. The slurry's surplus water soaks in as fast as the fill takes it, and the rest "
        text += "is decanted." if result.case.drainage and result.case.drainage.decant else "stands on top."
    elif result.case.surface == "open":
        text = "Drainage. The surface of the fill is open: water can leave there, and none enters."
    else:
        text = "Drainage. The surface of the fill is held at zero pore pressure, as if ponded."
    account = water_account(result)
    if "consumed" in account:
        text += " Water is consumed by hydration."
    if "stored" in account:
        text += " Stored water counts from placement, so it is negative where pores have emptied."
    return text + _shading(result)


def _pond(result: Result) -> str:
    text = "The water that stands on the fill, which it loads and feeds."
    if result.history["pond_depth_m"][result.history["fill_height_m"] == result.case.stope.height].any():
        text += " Above the finished fill the stope is taken to go on upright."
    return text + _shading(result)


def _survey(result: Result) -> str:
    text = "The survey, and the section that was simulated. Its x and levels are those of the results."
    if scan := result.case.stope.scan:
        text += (
            f" The surface strikes at {scan.strike:.1f}°, and was cut through easting {scan.origin[0]:.1f}, "
            f"northing {scan.origin[1]:.1f}, where x is 0. The stope is given that section throughout."
        )
    return text


def _water_table(result: Result) -> str:
    text = "The top of the water that stands on the floor, on the centre line."
    if result.case.fill.retention and result.snapshots:
        text += " Beside it, saturation over the stope, with the horizontal scale fitted to the panels."
    return text + _shading(result)


def _curing(result: Result) -> str:
    if not result.snapshots:
        return "Age, stiffness and strength of the fill against depth."
    return f"Age, stiffness and strength: over the stope {_when(result)}, and against depth.{_scale(result)}"


def _barricade(result: Result) -> str:
    barricade, plane = result.case.barricade, result.case.stope.shape == "plane"
    assert barricade is not None
    if barricade.setback:
        text = f"Loads on the barricade, which stands behind {barricade.setback:g} m of filled drive."
        text += " In plane strain the drive runs the whole length of the stope." * plane
        text += " The brow makes this load the least converged of a run, and --refine measures by how much."
    elif plane:
        text = "Loads on the barricade, a stretch of the wall in plane strain, with no drive before it."
    else:
        text = "Loads on the barricade, which is flush with the wall."
    peaks = barricade_peaks(result)
    if result.case.drainage and not result.history["barricade_water_pressure_kPa"].any():
        text += " It drains freely, so no water presses on it." * (barricade.drainage == "draining")
    if peaks and peaks["peak_outflow_m3_per_h"] > 0 and result.converged:
        if peaks["flow_ends_time_h"] is None:
            share = result.history["barricade_outflow_m3_per_h"][-1] / peaks["peak_outflow_m3_per_h"]
            text += f" It still flows at the end of the run, at {share:.0%} of its peak."
            text += " Under a ponded surface it never stops." * (result.case.surface == "ponded")
        else:
            text += f" Its flow counts as ended once it stays below {TRICKLE:.0%} of its peak."
    return text + _shading(result)


def _probes(result: Result) -> str:
    some = f" The first {MOST_PROBES} are drawn." * (len(result.case.probes) > MOST_PROBES)
    return f"What each probe reads: zero until the fill covers it.{some}"


def _rock(result: Result) -> str:
    return f"Principal stresses in the rock {_when(result)}. The colours span the middle 98% of the cells."


FIGURES = {
    "stresses": Entry("Stress against depth", _stresses),
    "barricade": Entry("Barricade", _barricade, "a [barricade]", lambda run: run.case.barricade),
    "fields": Entry("Fields", _fields, of_fields=True),
    "sections": Entry(
        "Along the stope, and in plan",
        _sections,
        "a rectangular stope",
        lambda run: run.case.stope.shape == "rectangular",
        of_fields=True,
    ),
    "rock": Entry("Rock", _rock, "[rock]", lambda run: run.case.rock, of_fields=True),
    "walls": Entry("Walls", _walls),
    "filling": Entry("Filling", _filling),
    "drainage": Entry("Drainage", _drainage, "[drainage]", lambda run: run.case.drainage),
    "pond": Entry(
        "Pond",
        _pond,
        "a slurry that leaves a pond",
        lambda run: run.case.has_pond and run.history["pond_depth_m"].any(),
    ),
    "water-table": Entry(
        "Water table",
        _water_table,
        "[fill.retention], an open surface or a water level",
        lambda run: "water_table_m" in run.history,
    ),
    "curing": Entry("Curing", _curing, "[fill.curing]", lambda run: "age_mean_h" in run.profiles),
    "closure": Entry(
        "Closure",
        lambda _: "The fill as the walls close on it.",
        "a step of [closure]",
        lambda run: run.history["closure_m"][-1] > 0,
        of_fields=True,
    ),
    "probes": Entry("Probes", _probes, "[[probes]]", lambda run: run.case.probes),
    "survey": Entry("Survey", _survey, "outlines", lambda run: run.case.stope.surveyed),
}
