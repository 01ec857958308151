"""Steps through time for a model that holds water, each as long as its error allows."""

import math
from collections.abc import Iterator

import numpy as np

from ..curing import Ageing, During
from ..mesh import Array
from ..model import Loads, State
from .equations import Step
from .equilibrium import Goal, Stalled, WaterStalled, equilibrate
from .system import System

GAMMA = 1 - math.sqrt(0.5)  # the two-stage, second-order, L-stable scheme of Alexander (1977)
MOST_REJECTIONS = 40  # in a row
# A steady pour rises a row at a time, and a row ages as one. Steps far shorter than its rise would only
# follow the jolts that this makes. The shortest are this share of it, times the root of the tolerance: by
# default a third. Halves take more iterations each, which magnify rounding in the stress on a curing wall.
SHORTEST = 10 / 3


class Stepper:
    """The root-mean-square error of each step's pore pressures is held to `tolerance` times their peak, or
    times the goal's `pressure` where that is larger.
    """

    def __init__(self, system: System, ageing: Ageing, tolerance: float) -> None:
        self._system, self._ageing, self._tolerance, self._first_step = system, ageing, tolerance, math.inf
        self._slowing = 1.0  # how the last time step's second stage compared with its first, in rate

    def steps(
        self, start: State, duration: float, loads: Loads, during: During, goal: Goal, guess: Array | None
    ) -> Iterator[State]:
        shortest = goal.rise * min(SHORTEST * math.sqrt(self._tolerance), 1.0)
        state, elapsed, length, spent, rejected = start, 0.0, min(self._first_step, duration), 0, 0
        rate = guess / duration if guess is not None and duration else None
        while elapsed < duration:
            left, length = duration - elapsed, max(length, shortest)
            length = left / math.ceil(left / length - 1e-9) if left < 3 * length else length
            end = duration if length >= left else elapsed + length
            stages = [start.loads.towards(loads, time / duration) for time in (elapsed + GAMMA * length, end)]
            try:
                middle, last, next_rate = self._stages(state, length, stages, during, goal, rate)
                excess = self._excess(GAMMA * length, state, middle, last, goal.pressure)
                spent += middle.iterations + last.iterations
            except WaterStalled:
                excess, shortest = math.inf, 0.0
            proposed = length * min(max(0.9 / math.sqrt(excess + 1e-12), 0.1), 5.0)
            if excess <= 1 or length <= shortest * (1 + 1e-9):
                if elapsed == 0:
                    self._first_step = proposed
                proposed = min(proposed, max(_time_to_empty(middle, last), self._first_step))
                residual = max(middle.residual, last.residual)
                state = last._replace(time=start.time + end, residual=residual, iterations=spent)
                elapsed, rate, spent, rejected = end, next_rate, 0, 0
                yield state
            elif (rejected := rejected + 1) > MOST_REJECTIONS or elapsed + proposed == elapsed:
                raise Stalled("the time step shrank to nothing")
            # After a sudden load the error can hardly fall with the step, and the proposals would creep.
            length = min(proposed, length / 2) if rejected > 2 else proposed

    def _stages(
        self, start: State, length: float, loads: list[Loads], during: During, goal: Goal, rate: Array | None
    ) -> tuple[State, State, Array]:
        """The states at the end of the two stages, and how fast the unknowns were then changing."""
        implicit = GAMMA * length
        first = Step(self._system, during, start, loads[0], implicit, implicit)
        middle = equilibrate(first, None if rate is None else implicit * rate, goal)
        early = first.change()
        second = Step(self._system, during, middle, loads[1], length - implicit, implicit)
        end = equilibrate(second, self._slowing * (1 - GAMMA) / GAMMA * early, goal)
        late = second.change()
        if square := early @ early:
            self._slowing = min(max(GAMMA / (1 - GAMMA) * float(early @ late / square), 0.0), 1.0)
        return middle, end, self._slowing / (length - implicit) * late

    def _excess(self, implicit: float, start: State, middle: State, end: State, pressure: float) -> float:
        """A time step's error over the error that is allowed.

        The error is the gap to a first-order rule, in the flow and in the stiffness of fill that cures. It is
        passed through the step's matrix, so that stiff modes do not count.
        """
        rows, placed = self._system.water_rows, self._system.placed
        assert rows is not None
        volumes = implicit * (end.wetness.outflow - middle.wetness.outflow)[placed.wet]
        if self._ageing.cures:
            gain = self._ageing.stiffening_between(start.time, end.time)[placed.wet]
            volumes += GAMMA * gain * (middle.wetness.growth + end.wetness.growth)
        gap = np.zeros(placed.size)
        gap[placed.pressures] = volumes
        rows.matrix.solve(gap, gap)
        scale = max(pressure, *(np.abs(each.wetness.pore_stress).max() for each in (start, end)))
        counts = rows.water.significance(end.pressure[placed.wet], end.loads.arrived[placed.wet], scale)
        errors = gap[placed.pressures] * counts
        weights = rows.water.volumes[: len(errors)]
        error = math.sqrt(errors**2 @ weights / weights.sum())
        if rows.water.saturation.basin:
            error += rows.water.saturation.water_unit_weight * _pond_error(start, middle, end)
        # No time step, however short, removes what the iteration has left in the pressures.
        noise = max(middle.residual, end.residual) * pressure
        return error / max(self._tolerance * scale, noise) if error else 0.0


def _time_to_empty(middle: State, end: State) -> float:
    """How long a falling pond will last. A step that runs far past its end is dear, and is then refused."""
    before, left = middle.wetness.account.ponded, end.wetness.account.ponded
    return (end.time - middle.time) * left / (before - left) if before > left > 0 else math.inf


def _pond_error(start: State, middle: State, end: State) -> float:
    """As a depth: the gap to the pond that the first stage's rate would have left."""
    first, second, last = (each.wetness.account.ponded for each in (start, middle, end))
    deepest = max((start.wetness, middle.wetness, end.wetness), key=lambda each: each.account.ponded)
    gap = abs(last - first - (second - first) / GAMMA)
    return gap and gap * deepest.pond_depth / deepest.account.ponded
