"""How far each formula lies from the simulations of a study, over all of them or over a part."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .jobs import OK
from .results import Columns
from .scoring import OTHER_STRESSES, Variant

Mask = NDArray[np.bool_]
WALLS = ("sliding", "rough")
TOO_LOW = 0.02  # a smaller shortfall is within what the mesh and the lifts do to the simulation itself
_MARKS = {"mean": "", "centre": " (centre line)", "pore-pressure": " (pore pressure)"}


def numbers(table: Columns, name: str) -> NDArray[np.float64]:
    """A column, or blanks if no case has it."""
    return table[name] if name in table else np.full(len(table["case"]), np.nan)


def with_walls(table: Columns, walls: str) -> Mask:
    """The cases in equilibrium whose walls slide, or those whose walls are so rough that the mesh matters."""
    return (table["status"] == OK) & (numbers(table, "rough_walls") == (walls == "rough"))


def scored_in(table: Columns, variant: Variant, among: Mask, *, within: bool = True) -> Mask:
    """The cases for which a variant has a score, within its formula's assumptions or outside them."""
    applies = numbers(table, variant.applies_column) == within
    return among & applies & np.isfinite(numbers(table, variant.column("bias")))


def spread(values: NDArray[np.float64]) -> dict[str, float | None]:
    """Of signed errors. A stress that is too low is on the unsafe side."""
    low, middle, high = np.percentile(values, [5, 50, 95]).tolist()
    short = -values[values < -TOO_LOW]
    return {
        "bias": middle,
        "bias_p5": low,
        "bias_p95": high,
        "unsafe_share": len(short) / len(values),
        "median_shortfall": float(np.median(short)) if len(short) else None,
        "worst_shortfall": float(short.max()) if len(short) else None,
    }


def describe(table: Columns, variant: Variant, cases: Mask) -> dict[str, Any]:
    """The statistics of one variant over cases that all have its score."""
    errors = table[variant.column("error")][cases]
    peak = 1 + float(np.percentile(table[variant.column("peak_bias")][cases], 5, method="lower"))
    entry: dict[str, Any] = {
        "cases": int(cases.sum()),
        "error": float(np.median(errors)),
        "error_p95": float(np.percentile(errors, 95)),
        **spread(table[variant.column("bias")][cases]),
        "covering_factor": 1 / peak if peak > 0 else None,
    }
    for stress in OTHER_STRESSES:
        values = numbers(table, variant.column(f"{stress}_bias"))[cases]
        if np.isfinite(values).any():
            entry[stress] = spread(values[np.isfinite(values)])
    return entry


def benchmark(table: Columns, variants: Iterable[Variant]) -> list[dict[str, Any]]:
    """An entry for each variant and kind of wall, over the cases within the formula's assumptions."""
    return [
        {"formula": v.formula.name, "k": v.k, "walls": walls, "predicts": v.formula.predicts}
        | describe(table, v, cases)
        for v in variants
        for walls in WALLS
        if (cases := scored_in(table, v, with_walls(table, walls))).any()
    ]


@dataclass(frozen=True)
class Contender:
    """Variants that give the same stresses in the cases at hand, as several do for cohesionless fill."""

    variants: tuple[Variant, ...]

    @property
    def lead(self) -> Variant:
        return self.variants[0]

    @property
    def formulas(self) -> str:
        return (
            ", ".join(variant.formula.name for variant in self.variants) + _MARKS[self.lead.formula.predicts]
        )

    @property
    def label(self) -> str:
        formula, k = self.lead.formula, self.lead.k_label
        return formula.name + (f", K {k}" if k else "") + _MARKS[formula.predicts]


def contenders(
    table: Columns, variants: Iterable[Variant], among: Mask, *, stretched: bool = False
) -> list[Contender]:
    """The variants that have a score among some cases, with twins joined, the most accurate first.

    With `stretched`, cases outside a formula's assumptions count too.
    """
    found: list[tuple[list[Variant], Mask, NDArray[np.float64]]] = []
    for variant in variants:
        within = scored_in(table, variant, among)
        cases = within | scored_in(table, variant, among, within=False) if stretched else within
        if not cases.any():
            continue
        scores = np.stack([numbers(table, variant.column(m)) for m in ("error", "bias", "sigma_h_bias")])
        scores[:, ~cases] = np.nan
        for twins, their_cases, theirs in found:
            alike = twins[0].k == variant.k and np.array_equal(within, their_cases)
            if alike and np.allclose(scores, theirs, rtol=0, atol=1e-6, equal_nan=True):
                twins.append(variant)
                break
        else:
            found.append(([variant], within, scores))
    found.sort(key=lambda entry: round(float(np.median(entry[2][0, _preferred(entry[1], entry[2][0])])), 9))
    return [Contender(tuple(twins)) for twins, *_ in found]


def _preferred(within: Mask, errors: NDArray[np.float64]) -> Mask:
    return within if within.any() else np.isfinite(errors)


def best_of(
    table: Columns, variants: Sequence[Variant], among: Mask
) -> tuple[Contender | None, Contender | None]:
    """For vertical stress: the closest contender, and the closest that is too low in 1 case of 20 at most.

    Only the formulas whose assumptions hold in the most cases take part, and then only if that is at least
    half of them. Otherwise one for vertical walls would win a band of mixed dips on its easier cases.
    """
    counts = [
        (variant, scored_in(table, variant, among).sum())
        for variant in variants
        if variant.formula.predicts != "pore-pressure"
    ]
    most = max((count for _, count in counts), default=0)
    usable = [variant for variant, count in counts if count == most and 2 * count >= among.sum()]
    ranked = contenders(table, usable, among)
    safe = (
        c for c in ranked if describe(table, c.lead, scored_in(table, c.lead, among))["unsafe_share"] <= 0.05
    )
    return next(iter(ranked), None), next(safe, None)
