"""Loading a model step by step, at once or while it consolidates and cures."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .mesh import Array
from .model import Change, Loads, Model, State, Wetness
from .readers import Readers
from .solving.equations import Step
from .solving.equilibrium import Stalled, WaterStalled, equilibrate

GAMMA = 1 - math.sqrt(0.5)  # the two-stage, second-order, L-stable scheme of Alexander (1977)
MOST_REJECTIONS = 40  # in a row
RETRY = 0.25  # the share of its length at which a step is tried again, when its water found no balance


class Analysis(Readers):
    """A model and its present state. A step that stalls raises `Stalled` and leaves the state as it was.

    A step's `reference` is the load norm that `tolerance` is a share of.
    """

    def __init__(
        self,
        model: Model,
        *,
        tolerance: float = 1e-3,
        time_tolerance: float = 1e-2,
        max_iterations: int = 20_000,
    ) -> None:
        super().__init__(model)
        self._tolerance, self._time_tolerance = tolerance, time_tolerance
        self._max_iterations, self._first_step = max_iterations, math.inf
        self._slowing = 1.0  # how the last time step's second stage compared with its first, in rate
        cells, sides = np.zeros(len(model.mesh.cells)), np.zeros((len(model.mesh.cells), model.mesh.sides))
        springs = np.zeros_like(model.springs.face)
        self.state = State(
            loads=model.no_loads(),
            displacement=np.zeros_like(model.mesh.points),
            stress=np.zeros((model.element.components, 0)),
            contact=springs,
            traction=springs,
            pressure=cells,
            drained=sides,
            wetness=Wetness(cells, np.zeros(len(springs)), cells, sides, cells, cells[:0]),
            law=model.springs.law,
        )

    def place(self, cells: int | None = None, stress: Array | None = None, born: Array | None = None) -> None:
        """Add cells up to the number `cells` (default: all), free of stress unless `stress` is given.

        They age from the times `born`, or from now.
        """
        state, element = self.state, self.model.element
        cells = len(self.model.mesh.cells) if cells is None else cells
        whole = np.zeros((element.components, len(element.shape) * cells))
        whole[:, : state.stress.shape[1]] = state.stress
        if stress is not None:
            whole[:, state.stress.shape[1] :] = stress
        self.state = replace(state, stress=whole)
        self.system.place(cells, state.time if born is None else born)

    def knit(self, cells: int) -> None:
        """Let the springs of the cells from `cells` on share the force of older ones at their nodes.

        Otherwise the two differ for good, by their stiffness times any hairline gap that the older had. That
        stands for the joint between two lifts, which a steady pour does not have.
        """
        springs, state, self.system.slight = self.model.springs, self.state, True
        joined = np.flatnonzero(springs.share_a_node(springs.among(cells), self.system.springs))
        traction, contact = state.traction.copy(), state.contact.copy()
        traction[joined] = contact[joined] = springs.pooled(traction[: self.system.springs])[joined]
        self.state = replace(state, traction=traction, contact=contact)

    def close_joint(self, cells: int) -> None:
        """Let the cells from `cells` on fill the gap between the wall and the older ones at their nodes.

        Otherwise the newer spring at such a node would take all its force, for good, and the older none.
        """
        springs, state = self.model.springs, self.state
        joined = np.flatnonzero(springs.share_a_node(springs.among(cells), self.system.springs))
        contact = state.contact.copy()
        contact[joined] = state.traction[joined]
        self.state = replace(state, contact=contact)

    def load(self, loads: Loads, reference: float, guess: Change | Array | None = None) -> State:
        """Go to `loads` at once, so without drainage. `guess` may be the nodes' movements alone."""
        return self._in_one_step(Step(self.system, self.state, loads), reference, guess)

    def advance(
        self,
        duration: float,
        loads: Loads,
        reference: float,
        *,
        pressure_scale: float = 0.0,
        guess: Change | Array | None = None,
    ) -> Iterator[State]:
        """Let time pass while the loads change linearly to `loads`, and yield the state after each step.

        Dry fill takes one step. Otherwise the root-mean-square error of each step's pore pressures is held
        to `time_tolerance` times their peak, or times `pressure_scale` where that is larger.
        """
        if self.system.water is None:
            yield self._in_one_step(Step(self.system, self.state, loads, duration), reference, guess)
            return
        begin, start_loads, expected = self.state.time, self.state.loads, self._expected(guess)
        elapsed, length, spent, rejected = 0.0, min(self._first_step, duration), 0, 0
        rate = expected / duration if expected is not None and duration else None
        while elapsed < duration:
            left = duration - elapsed
            length = left / math.ceil(left / length - 1e-9) if left < 3 * length else length
            end = duration if length >= left else elapsed + length
            stages = [start_loads.towards(loads, time / duration) for time in (elapsed + GAMMA * length, end)]
            try:
                middle, state, next_rate = self._time_step(length, stages, reference, rate)
                excess = self._excess(GAMMA * length, middle, state, pressure_scale)
                spent += middle.iterations + state.iterations
            except WaterStalled:
                excess = (0.9 / RETRY) ** 2
            proposed = length * min(max(0.9 / math.sqrt(excess + 1e-12), 0.1), 5.0)
            if excess <= 1:
                if elapsed == 0:
                    self._first_step = min(proposed, 2 * length)
                residual = max(middle.residual, state.residual)
                self.state = replace(state, time=begin + end, residual=residual, iterations=spent)
                elapsed, rate, spent, rejected = end, next_rate, 0, 0
                yield self.state
            elif (rejected := rejected + 1) > MOST_REJECTIONS or elapsed + proposed == elapsed:
                raise Stalled("the time step shrank to nothing")
            length = proposed

    def _expected(self, guess: Change | Array | None) -> Array | None:
        if isinstance(guess, np.ndarray):
            guess = self.state.since(self.state)._replace(displacement=guess)
        return None if guess is None else self.system.unknowns_of(guess)

    def _in_one_step(self, step: Step, reference: float, guess: Change | Array | None) -> State:
        self.state = self._solve(step, self._expected(guess), reference)
        return self.state

    def _time_step(
        self, length: float, loads: list[Loads], reference: float, rate: Array | None
    ) -> tuple[State, State, Array]:
        """The states at the end of the two stages, and how fast the unknowns were then changing."""
        implicit = GAMMA * length
        first = Step(self.system, self.state, loads[0], implicit, implicit)
        middle = self._solve(first, None if rate is None else implicit * rate, reference)
        early, second = first.change(), Step(self.system, middle, loads[1], length - implicit, implicit)
        end = self._solve(second, self._slowing * (1 - GAMMA) / GAMMA * early, reference)
        late = second.change()
        if square := early @ early:
            self._slowing = min(max(GAMMA / (1 - GAMMA) * float(early @ late / square), 0.3), 1.0)
        return middle, end, self._slowing / (length - implicit) * late

    def _excess(self, implicit: float, middle: State, end: State, pressure_scale: float) -> float:
        """A time step's error over the error that is allowed.

        The error is the gap to a first-order rule, in the flow and in the stiffness of fill that cures. It is
        passed through the step's matrix, so that stiff modes do not count.
        """
        system, start, water = self.system, self.state, self.system.water
        assert water is not None
        volumes = implicit * (end.wetness.outflow - middle.wetness.outflow)[water.span]
        if system.ageing.cures:
            gain = system.ageing.stiffening_between(start.time, end.time)[water.span]
            volumes += GAMMA * gain * (middle.wetness.growth + end.wetness.growth)
        gap, slots = np.zeros(system.size), water.pressure_slots
        gap[slots] = volumes
        system.matrix.solve(gap, gap)
        scale = max(pressure_scale, *(np.abs(each.wetness.pore_stress).max() for each in (start, end)))
        errors = gap[slots] * water.significance(end.pressure[water.span], scale)
        weights = water.volumes[: water.count]
        error = math.sqrt(errors**2 @ weights / weights.sum())
        # No time step, however short, removes what the iteration has left in the pressures.
        noise = max(middle.residual, end.residual) * pressure_scale
        return error / max(self._time_tolerance * scale, noise) if error else 0.0

    def _solve(self, step: Step, guess: Array | None, reference: float) -> State:
        return equilibrate(step, guess, reference, self._tolerance, self._max_iterations)
