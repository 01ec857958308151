"""What an exposure comes to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...cases import Case
from ...cases.reading.display import Rows, brief_html, brief_text
from ...sim.limits.closing import Bounds


class Bracket(NamedTuple):
    """The exact value of the model lies between these. Either may be infinite."""

    at_least: float
    at_most: float

    def summary(self) -> dict[str, float | None]:
        return {name: value if math.isfinite(value) else None for name, value in self._asdict().items()}

    def text(self, unit: str = "", digits: int = 4) -> str:
        """Rounded outward, so that it still holds."""
        low, high = outward(self.at_least, digits, math.floor), outward(self.at_most, digits, math.ceil)
        if math.isinf(self.at_least):
            return "no limit"
        words = f"at least {low}" if math.isinf(self.at_most) else low if low == high else f"{low} to {high}"
        return f"{words} {unit}".strip()


def outward(value: float, digits: int, way: Any) -> str:
    if not 0 < value < math.inf:
        return f"{value:g}"
    places = min(digits - 1 - math.floor(math.log10(value)), 3)
    return f"{way(value * 10**places) / 10**places:,.{max(places, 0)}f}"


class Wedge(NamedTuple):
    """A formula's UCS in kPa, and each of its assumptions that the case breaks."""

    ucs: float
    outside: tuple[str, ...]

    def verdict(self, required: Bracket) -> str:
        if self.ucs < required.at_least:
            return "unsafe"
        return "safe" if self.ucs >= required.at_most else "within the bounds"


@dataclass(frozen=True, repr=False)
class Exposed:
    """`required_ucs`, in kPa, includes the factor of safety that the case asks for. Its `at_most` is safe.

    `factor_of_safety` is that of the case's own fill, and its `at_least` is safe.
    """

    case: Case
    required_ucs: Bracket
    factor_of_safety: Bracket
    formulas: Mapping[str, Wedge]
    bounds: Bounds = field(compare=False)  # of the required UCS, with their fields
    needs_cement: bool = True
    pour_ucs: tuple[float, ...] = ()  # a UCS for each pour with which the fill is sure to stand
    saving: float | None = None  # of those, on the mean UCS
    earliest_age: float | None = None  # hours after filling, by which it is sure to stand; inf for never
    variations: Mapping[str, Bracket] = field(default_factory=dict)  # of the required UCS
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0

    @property
    def answered(self) -> bool:
        """Whether a strength is proved to hold the face, or it is proved that none does."""
        return self.required_ucs.at_most < math.inf or self.required_ucs.at_least == math.inf

    def headlines(self) -> Rows:
        assert self.case.exposure is not None
        wanted = self.case.exposure.factor_of_safety
        required = self.required_ucs.text("kPa") if self.needs_cement else "none: it stands with no cement"
        if self.required_ucs.at_least == math.inf:
            required = "no strength holds it"
        rows = [
            ("least uniform UCS" + f", with a factor of {wanted:g}" * (wanted != 1), required),
            ("factor of safety of the case's fill", self.factor_of_safety.text(digits=3)),
        ]
        if self.saving is not None:
            rows.append(("saved by a strength for each pour", f"{self.saving:.0%}"))
        if (age := self.earliest_age) is not None:
            days = f"{outward(age / 24, 3, math.ceil)} d after filling" if age else "as soon as it is full"
            rows.append(("earliest opening", days if age < math.inf else "not within its curing table"))
        return rows

    def summary(self) -> dict[str, Any]:
        """Plain data for JSON, with None for what is infinite."""
        age, required = self.earliest_age, self.required_ucs
        return {
            "converged": self.answered,
            "required_ucs_kPa": required.summary(),
            "factor_of_safety": self.factor_of_safety.summary(),
            "can_stand": required.at_most < math.inf if self.answered else None,
            "gap_reached": self.bounds.closed,
            "formulas": {
                name: {
                    "required_ucs_kPa": each.ucs,
                    "verdict": each.verdict(required),
                    "outside": each.outside,
                }
                for name, each in self.formulas.items()
            },
            **({"pour_ucs_kPa": self.pour_ucs, "saving": self.saving} if self.pour_ucs else {}),
            **({} if age is None else {"earliest_age_h": age if age < math.inf else None}),
            "variations": {name: each.summary() for name, each in self.variations.items()},
            "rounds": [{"cells": cells, **Bracket(*ends).summary()} for cells, *ends in self.bounds.rounds],
            "warnings": self.warnings,
            "solve_seconds": self.seconds,
        }

    def _brief(self) -> tuple[str, Rows]:
        return f"Exposed: {self.case.title[:80]}" if self.case.title else "Exposed", self.headlines()

    def __repr__(self) -> str:
        return brief_text(*self._brief())

    def _repr_html_(self) -> str:
        return brief_html(*self._brief())
