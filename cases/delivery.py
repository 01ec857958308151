"""From what the plant delivers to the level of the fill, through the volume of the stope and its drive."""

import math
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from .geometry import Array, wall_lines, wall_positions
from .pacing import Measure
from .rise import Rise, rise
from .tables import Barricade, Fill, Filling, Stope

_STEPS = 2000  # up the stope, between which a volume is taken as linear in the level
_SLACK = 0.02  # of the height, as a record has it


class Delivery:
    """`fills` are those of the pours, whose thicknesses are `heights`."""

    def __init__(
        self, stope: Stope, barricade: Barricade | None, fills: Sequence[Fill], heights: Sequence[float]
    ) -> None:
        self._stope, self._barricade, self._fills = stope, barricade, fills
        self._tops = np.array([*accumulate(heights)][:-1])

    def amounts(self, measure: Measure, levels: ArrayLike, key: str) -> Array:
        """How much has come when the fill stands at each of the `levels`. A fault is laid on `key`."""
        if measure == "height":
            return np.asarray(levels, float)
        if self._stope.shape == "plane" and not self._stope.length:
            raise ValueError(f"{key}: it needs stope.length, to know how much fill a metre of rise takes")
        return self._held(measure, levels, key)

    def _held(self, measure: Measure, levels: ArrayLike, key: str) -> Array:
        stope, barricade = self._stope, self._barricade
        bends = np.concatenate(wall_lines(stope, stope.height))[:, 1].clip(max=stope.height)
        y = np.unique([0.0, *np.ravel(levels), *bends, *self._tops, barricade.height if barricade else 0.0])
        middles = (y[1:] + y[:-1]) / 2
        shares = np.array([_in_a_cubic_metre(fill, measure, key) for fill in self._fills])
        parts = np.diff(y) * self._areas(middles, y) * shares[self._tops.searchsorted(middles)]
        return np.interp(np.asarray(levels, float), y, np.append(0.0, np.cumsum(parts)))

    def _areas(self, levels: Array, bends: Array) -> Array:
        """In plan, with the drive as it is meshed: in a plane stope it runs the whole length."""
        stope, barricade = self._stope, self._barricade
        left, right = wall_positions(stope, levels)
        if stope.shape == "circular":
            growth = np.diff(np.subtract(*wall_positions(stope, bends)))
            return math.pi / 4 * ((right - left) ** 2 + growth**2 / 12)
        length = stope.length or 1.0
        if not (barricade and barricade.setback):
            return (right - left) * length
        mouth = wall_positions(stope, bends[bends <= barricade.height])
        if barricade.in_end_wall:
            drive = (
                barricade.setback
                * (right - left)
                * (barricade.width or stope.floor_width)
                / stope.floor_width
            )
        else:
            lean = mouth[1].max() - right if barricade.wall == "footwall" else left - mouth[0].min()
            drive = (barricade.setback + lean) * (barricade.width or length)
        return (right - left) * length + drive * (levels < barricade.height)

    def logged(self, filling: Filling) -> Rise | None:
        """The rise that `filling.record` describes, whatever it holds."""
        if filling.record is None:
            return None
        stope, kind, notes = self._stope, filling.record_of or "height", tuple[str, ...]()
        record, datum = filling.record, stope.datum
        if kind != "height":
            hours, values = np.array(record).T
            if kind == "distance":
                levels, notes = _down_from_the_top(values, stope.height)
            else:
                hours, levels, notes = self._levels(filling, hours, values)
            record, datum = tuple(zip(hours.tolist(), levels.tolist(), strict=True)), 0.0
        try:
            found = rise(record, stope.height, datum)
        except ValueError as error:
            basis = {"height": "", "distance": "measured down from stope.height, "}.get(
                kind, "in this stope "
            )
            raise ValueError(f"filling.record: {basis}{error}") from None
        return Rise(found.levels, found.pouring, found.pauses, (*notes, *found.notes))

    def _levels(self, filling: Filling, hours: Array, values: Array) -> tuple[Array, Array, tuple[str, ...]]:
        """Each reading's level, and more between them, since a steady feed need not be a steady rise."""
        height, kind = self._stope.height, filling.record_of
        measure: Measure = "solids" if kind == "solids" else "slurry"
        if kind == "running" and filling.pace:
            measure, values = filling.pace[0], values * filling.pace[1]
        y = np.linspace(0, height, _STEPS + 1)
        if kind == "running" and not filling.pace:  # the one steady feed that fills the stope
            held = self._held(measure, y, "filling.record")
            values = values * held[-1] / (values.max() or 1.0)
        else:
            held = self.amounts(measure, y, "filling.record")
        notes = []
        if values[0] > held[-1]:
            notes.append(f"its first total, {values[0]:,.6g}, would overfill the stope, and is taken as zero")
            values = values - values[0]
        if len(hours) <= 1000 and (np.diff(hours) > 0).all():
            passed = held[:: _STEPS // 100]
            extra = np.interp(
                passed[(passed > values[0]) & (passed < values[-1])], np.maximum.accumulate(values), hours
            )
            more = np.unique(np.append(hours, extra).round(9))
            hours, values = more, np.interp(more, hours, values)
        beyond = (values - held[-1]).clip(min=0) * (y[1] / (held[-1] - held[-2]))
        return hours, (np.interp(values, held, y) + beyond).round(9), tuple(notes)


def _in_a_cubic_metre(fill: Fill, measure: Measure, key: str) -> float:
    phases = fill.phases
    if measure == "slurry":
        return 1 + phases.surplus
    if phases.dry_density is None:
        raise ValueError(
            f"{key}: tonnes of dry solids need the fill's dry density; "
            "give it a solids_content, a specific_gravity or a porosity"
        )
    return phases.dry_density


def _down_from_the_top(distances: Array, height: float) -> tuple[Array, tuple[str, ...]]:
    """The top is that of the finished fill, unless the floor is plainly further down than that."""
    first = float(np.median(distances[: 1 + 2 * (len(distances) > 30)]))
    if first <= height * (1 + _SLACK):
        return height - distances, ()
    note = f"its first distance, {first:.4g} m, is more than stope.height, so it is taken to reach the floor"
    return first - distances, (note,)
