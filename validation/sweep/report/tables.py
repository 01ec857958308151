"""The benchmark's findings as tables of text, for the terminal, the report and the manual."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...rounding import percent
from ..bands import Axis
from ..barricade import barricade_formulas
from ..results import Sweep
from ..statistics import Contender, Mask, best_of, contenders, describe, numbers, scored_in, with_walls

TextTable = tuple[list[str], list[list[str]]]

STRESSES = {
    "sigma_h": "Horizontal stress on the centre line",
    "sigma_v_eff": "Effective vertical stress on the centre line",
    "pore_pressure": "Pore pressure on the centre line",
    "hangingwall_normal": "Normal stress on the hangingwall",
    "footwall_normal": "Normal stress on the footwall",
    "front_normal": "Normal stress on the front wall",
    "back_normal": "Normal stress on the back wall",
}
IMPLIED = {
    "k_active": "K active",
    "k_rest": "K at rest",
    "k_elastic": "K elastic",
    "k_centre": "K on the centre line",
    "k_ting": "Best K for ting-parallel",
    "k_el_kamash": "Best K for el-kamash",
    "k_zheng": "Best K for zheng",
    "eta": "η",
    "eta_limit": "η, deep limit",
}
_SPREAD = ["Bias", "5% to 95%", "Too low in", "Typically by", "At worst by"]


def main_walls(sweep: Sweep) -> str:
    """Sliding walls, unless the study has none."""
    return "sliding" if with_walls(sweep.table, "sliding").any() else "rough"


def _ranked(sweep: Sweep, among: Mask) -> list[tuple[Contender, dict[str, Any]]]:
    return [
        (each, describe(sweep.table, each.lead, scored_in(sweep.table, each.lead, among)))
        for each in contenders(sweep.table, sweep.variants, among)
    ]


def _spread(entry: Mapping[str, Any]) -> list[str]:
    return [
        percent(entry["bias"], "+z"),
        f"{100 * entry['bias_p5']:+z.0f} to {100 * entry['bias_p95']:+z.0f}%",
        f"{entry['unsafe_share']:.0%}",
        percent(entry["median_shortfall"]),
        percent(entry["worst_shortfall"]),
    ]


def leaders(sweep: Sweep, count: int = 8) -> TextTable:
    """The closest formulas in short, for a terminal."""
    walls = main_walls(sweep)
    rows = [
        [c.formulas, c.lead.k_label, str(e["cases"]), percent(e["error"]), *_spread(e)[0:3:2]]
        for c, e in _ranked(sweep, with_walls(sweep.table, walls))[:count]
    ]
    return [f"Closest formulas, {walls} walls", "K", "Cases", "Error", "Bias", "Too low in"], rows


def score_table(sweep: Sweep, among: Mask) -> TextTable:
    """Each formula's headline stress, over the cases within its assumptions."""
    rows = [
        [
            c.formulas,
            c.lead.k_label,
            str(e["cases"]),
            percent(e["error"]),
            *_spread(e),
            _factor(e["covering_factor"]),
        ]
        for c, e in _ranked(sweep, among)
    ]
    return ["Formula", "K", "Cases", "Error", *_SPREAD, "Covering factor"], rows


def _factor(factor: float | None) -> str:
    return "-" if factor is None else f"{factor:.2f}"


def stress_table(sweep: Sweep, among: Mask, stress: str) -> TextTable:
    """One of `STRESSES`, the least biased formula first."""
    found = sorted(
        (pair for pair in _ranked(sweep, among) if stress in pair[1]), key=lambda p: abs(p[1][stress]["bias"])
    )
    rows = [
        [c.formulas.split(" (")[0], c.lead.k_label, str(e["cases"]), *_spread(e[stress])] for c, e in found
    ]
    return ["Formula", "K", "Cases", *_SPREAD], rows


def barricade_table(sweep: Sweep) -> TextTable:
    """The least biased formula first."""
    entries = sorted(barricade_formulas(sweep.table, sweep.variants), key=lambda entry: abs(entry["bias"]))
    rows = [[e["formula"], str(e["k"] or ""), str(e["cases"]), *_spread(e)] for e in entries]
    return ["Formula", "K", "Cases", *_SPREAD], rows


def choice_table(sweep: Sweep, axes: Sequence[Axis]) -> TextTable:
    """Which formula when: for each band, the closest and the closest that is on the safe side."""
    rows = []
    for axis in axes:
        for band, cases in axis.bands.items():
            closest, safe = best_of(sweep.table, sweep.variants, cases)
            if closest:
                count = scored_in(sweep.table, closest.lead, cases).sum()
                picks = (cell for each in (closest, safe) for cell in _pick(sweep, each, cases))
                rows.append([axis.describe(band), str(count), *picks])
    return ["Where", "Cases", "Closest", "Error", "Bias", "Closest on the safe side", "Error", "Bias"], rows


def _pick(sweep: Sweep, chosen: Contender | None, cases: Mask) -> list[str]:
    if chosen is None:
        return ["none", "-", "-"]
    entry = describe(sweep.table, chosen.lead, scored_in(sweep.table, chosen.lead, cases))
    return [chosen.label, percent(entry["error"]), percent(entry["bias"], "+z")]


def implied_table(sweep: Sweep, among: Mask, axes: Sequence[Axis]) -> TextTable:
    """Median K and η in each band. A value that fewer than half of its cases have is left out."""
    names = [name for name in IMPLIED if np.isfinite(numbers(sweep.table, name)[among]).any()]
    bands = {"All": among} | {
        axis.describe(band): cases for axis in axes for band, cases in axis.bands.items()
    }
    rows = [[band, *(_median(sweep.table[name][cases]) for name in names)] for band, cases in bands.items()]
    return ["Where", *(IMPLIED[name] for name in names)], rows if names else []


def _median(values: np.ndarray) -> str:
    known = values[np.isfinite(values)]
    return f"{np.median(known):.2f}" if 2 * len(known) >= len(values) else "-"
