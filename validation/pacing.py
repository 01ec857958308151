"""A run's progress in steps of like cost, from which the time left can be told."""

import math

from ..cases import Case
from ..cases.schedule import Lift
from ..sim.results.recording import Progress, StepwiseProgress


def counting_rests(case: Case, progress: Progress) -> Progress:
    """A callback for `simulate` that tells `progress` of each rest of draining fill as of several lifts.

    It calls `progress` before each stage, and as each of those passes.
    """
    return _Pacer([lift for lift in case.lifts if lift.rest and case.drainage], progress)


def _time_steps(lift: Lift, hours: float) -> int:
    """In the first `hours` of its rest. They lengthen by a factor, so they go with the logarithm."""
    return round(2.5 * math.log2(1 + hours / lift.period))


class _Pacer(StepwiseProgress):
    def __init__(self, rests: list[Lift], progress: Progress) -> None:
        self._rests, self._progress = iter(rests), progress
        self._extra = sum(_time_steps(lift, lift.rest) for lift in rests)
        self._resting: Lift | None = None
        self._rested = self._passed = 0  # the steps of the earlier rests, and of this one
        self._stage = 0, 0, ""

    def __call__(self, done: int, total: int, label: str) -> None:
        if self._resting:
            self._rested += _time_steps(self._resting, self._resting.rest)
        self._resting, self._passed = next(self._rests, None) if label.startswith("rest") else None, 0
        self._stage = done + self._rested, total + self._extra, label
        self._progress(*self._stage)

    def stepped(self, hours: float) -> None:
        if self._resting and (passed := _time_steps(self._resting, hours)) > self._passed:
            (done, total, label), self._passed = self._stage, passed
            self._progress(done + passed, total, label)
