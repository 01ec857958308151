"""One computed number beside the number that it should be, and the verdict."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

Kind = Literal["exact", "printed", "measured", "peer"]
Status = Literal["pass", "explained", "open", "fail"]
Relation = Literal["equal", "at most", "at least"]

KINDS: dict[Kind, str] = {
    "exact": "a closed form, or a property that the exact solution must have",
    "printed": "a value that a paper printed, or a limit set here on an agreement that it states in words",
    "measured": "a laboratory or field measurement",
    "peer": "the answer of another program to the same problem",
}
STATUSES: dict[Status, str] = {
    "pass": "is within its tolerance",
    "explained": "misses it, for a cause that a closed form, the source itself or another run shows",
    "open": "misses it, and no cause has been shown; its note gives what is known or guessed",
    "fail": "misses it unexpectedly, or has left its band",
}
BANDS = (
    "A known disagreement must stay within a band. A plain band lies round an independent value: a closed "
    "form, or a number from the source. A drift guard lies round stopesim's own result, so it shows that the "
    "result has not changed, and nothing about whether it is right."
)


@dataclass(frozen=True)
class Check:
    """Build one with `close`, `at_most` or `at_least`. The tolerance is absolute, in `unit`."""

    name: str
    source: str
    kind: Kind
    expected: float
    computed: float
    tolerance: float
    unit: str = ""
    relation: Relation = "equal"
    reason: str = ""
    band: tuple[float, float] | None = None
    cause_shown: bool = False
    guards_drift: bool = False  # whether the band is drawn round our own output, and so proves nothing

    @property
    def status(self) -> Status:
        """A value that is not finite fails, whatever the relation."""
        if not math.isfinite(self.computed):
            return "fail"
        excess = self.computed - self.expected
        miss = {"equal": abs(excess), "at most": excess, "at least": -excess}[self.relation]
        if miss <= self.tolerance:
            return "pass"
        if not (self.band and self.band[0] <= self.computed <= self.band[1]):
            return "fail"
        return "explained" if self.cause_shown else "open"

    def explained(self, reason: str, *, band: tuple[float, float], drift: bool = False) -> "Check":
        """A disagreement whose cause a closed form, the source or another run shows. Otherwise as `open`."""
        return replace(self.open(reason, band=band, drift=drift), cause_shown=True)

    def open(self, reason: str, *, band: tuple[float, float], drift: bool = False) -> "Check":
        """A disagreement with no demonstrated cause. It still fails if it leaves the band (low, high).

        `drift` marks a band that is drawn round our own output, and not round an independent value.
        """
        low, high = map(float, band)
        if not reason or not (math.isfinite(low) and math.isfinite(high) and low < high):
            raise ValueError(f"{self.name}: a known disagreement needs a reason and a finite band")
        return replace(self, reason=reason, band=(low, high), cause_shown=False, guards_drift=drift)

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "status": self.status}


def close(
    name: str,
    source: str,
    kind: Kind,
    expected: float,
    computed: float,
    *,
    relative: float = 0.0,
    absolute: float = 0.0,
    unit: str = "",
) -> Check:
    """Passes within `relative` (a fraction of the expected value) or `absolute`, whichever is wider."""
    tolerance = float(max(relative * abs(expected), absolute))
    return Check(name, source, kind, float(expected), float(computed), tolerance, unit)


def at_most(name: str, source: str, kind: Kind, limit: float, computed: float, *, unit: str = "") -> Check:
    return Check(name, source, kind, float(limit), float(computed), 0.0, unit, "at most")


def at_least(name: str, source: str, kind: Kind, limit: float, computed: float, *, unit: str = "") -> Check:
    return Check(name, source, kind, float(limit), float(computed), 0.0, unit, "at least")
