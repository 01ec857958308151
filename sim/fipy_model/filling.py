"""The order of events: lifts, the surcharge and rests, and the time steps within them."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...cases import Case
from ...cases.geometry import wall_positions
from ...cases.schedule import Lift
from ..results.recording import Stage
from .guess import guess
from .mesh import Mesh
from .state import Change, State
from .step import Step

SURCHARGE_STEPS = 5


class Filling:
    def __init__(self, case: Case) -> None:
        self.case, levels = case, np.array(case.row_levels)
        left, right = wall_positions(case.stope, levels)
        self._x = left[:, None] + np.outer(right - left, case.spacing.columns)
        self._y = np.broadcast_to(levels[:, None], self._x.shape)
        self.whole = Mesh(self._x, self._y)
        self.state: State | None = None
        self._last: Step | None = None
        self._since = 0.0  # hours since the load, or its rate, last jumped
        self._earlier: list[Step] = []  # the steps of the last lift
        self._steps: list[Step] = []  # and of this one

    def stages(self) -> list[Stage[Step]]:
        lifts, stages = self.case.lifts, []
        for number, lift in enumerate(lifts, start=1):
            stages.append(Stage(f"lift {number}", partial(self._place, lift), True))
            if number == len(lifts) and self.case.filling.surcharge:
                stages.append(Stage("surcharge", partial(self._surcharge, lift), True))
            if lift.rest:
                rest = partial(self._rest, lift)
                stages.append(Stage(f"rest after lift {number}", rest, number < len(lifts)))
        return stages

    def _place(self, lift: Lift) -> Iterator[Step]:
        case, levels = self.case, int(np.abs(self._y[:, 0] - lift.top).argmin()) + 1
        mesh, gradual = Mesh(self._x[:levels], self._y[:levels]), case.placement == "continuous"
        self.state = state = self.state.covered(mesh) if self.state else State.empty(mesh)
        share = (mesh.points[1, : mesh.cells] - lift.bottom) / (lift.top - lift.bottom)
        state.born[share > 0] = state.time + gradual * lift.period * share[share > 0]
        self._earlier, self._steps = self._steps, []
        if not (gradual and case.steady_pour):
            self._since = 0.0
        if not gradual and (case.drainage or any(fill.curing for fill in case.fills)):
            yield self._take(Change(lift, 1.0))
        yield from self._wait(lift, lift.period, gradual)

    def _surcharge(self, lift: Lift) -> Iterator[Step]:
        for step in range(1, SURCHARGE_STEPS + 1):
            yield self._take(Change(lift, 1.0, 0.0, step / SURCHARGE_STEPS * self.case.filling.surcharge))

    def _rest(self, lift: Lift) -> Iterator[Step]:
        self._since = 0.0
        yield from self._wait(lift, lift.rest, False)
        self._since = 0.0

    def _wait(self, lift: Lift, hours: float, arriving: bool) -> Iterator[Step]:
        """Dry fill takes one step. Wet fill takes backward differences of second order (BDF2).

        Diffusion slows in proportion to the time since it began. So a step is the share √tolerance of that
        time, or of the lift's period if that is longer, and no more than twice the last.
        """
        assert self.state is not None
        surcharge, fineness = self.state.surcharge, math.sqrt(self.case.solver.time_tolerance)
        if not self.case.drainage:
            yield self._take(Change(lift, 1.0, hours, surcharge))
            return
        left = hours
        while left:
            last = self._last.change.hours if self._last and self._since else math.inf
            longest = min(fineness * max(min(hours, lift.period), self._since), 2 * last)
            longest = min(longest, 10 * fineness * hours)  # by default, one step for a row of a steady pour
            length = left / math.ceil(left / longest - 1e-6)
            left -= length
            memory = length / (last + 2 * length)
            yield self._take(Change(lift, 1 - arriving * left / hours, length, surcharge, memory))
            self._since += length

    def _take(self, change: Change) -> Step:
        assert self.state is not None
        step, last = Step(self.case, self.state, change), self._last
        if last and last.mesh is step.mesh and np.allclose(last.fill.shear, step.fill.shear, rtol=0.1):
            step.equations = last.equations
        twin = self._earlier[len(self._steps)] if len(self._steps) < len(self._earlier) else None
        # The first step after a jump is quicker than any that follows, and no guide to them.
        x = guess(step, twin, last if last and self._since > last.change.hours else None)
        self.state, self._last = step.solve(x), step
        self._steps.append(step)
        return step
