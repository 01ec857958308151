"""The barricade in a study: the quickest case within its limit, and how often each formula is too low."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..comparison.barricade import DECAYED, FLUID_HEAD
from .measures import PEAK
from .results import Columns
from .scoring import Variant, barricade_column
from .statistics import Mask, numbers, spread

TIME = "filling_time_h"


def quickest(table: Columns, limit: float, among: Mask | bool = True) -> int | None:
    """The row of the soonest filled case within the limit; of those that tie, the one with the least load."""
    peaks = numbers(table, PEAK)
    rows = np.flatnonzero(among & (peaks <= limit))
    if not len(rows):
        return None
    return int(rows[np.lexsort((peaks[rows], numbers(table, TIME)[rows]))[0]])


def barricade_summary(table: Columns, limit: float) -> dict[str, Any]:
    row = quickest(table, limit)
    return {
        "limit_kPa": limit,
        "cases_within": int((numbers(table, PEAK) <= limit).sum()),
        "quickest_case": None if row is None else row + 1,
    }


def barricade_formulas(
    table: Columns, variants: Iterable[Variant], among: Mask | bool = True
) -> list[dict[str, Any]]:
    """An entry for each formula, choice of K and way along the drive, with its bias against the peak."""
    found = []
    for variant, way in [(None, ""), *((variant, way) for variant in variants for way in ("", DECAYED))]:
        biases = numbers(table, barricade_column(variant, way))
        if len(biases := biases[among & np.isfinite(biases)]):
            name = f"{variant.formula.name}-{way}".rstrip("-") if variant else FLUID_HEAD
            found.append(
                {"formula": name, "k": variant and variant.k, "cases": len(biases), **spread(biases)}
            )
    return found
