"""The iteration that brings a step to equilibrium.

Newton's method stalls on cohesionless, non-associated fill, whose tangent is singular or unstable. Here
every correction comes from the elastic matrix, and Anderson mixing supplies the rest. Plastic flow is made
permanent after each round of mixing, at the round's best iterate so that no overshoot is locked in. Where a
shear band forms, the nearby equilibrium vanishes and mixing circles the place where it was; damped
relaxation then lets the fill fall to the next one.
"""

import math
from typing import NamedTuple

import numpy as np

from .. import tuning
from ..factor import Singular
from ..mesh import Array
from ..model import State
from .anderson import Anderson
from .equations import Step


class Goal(NamedTuple):
    """A step is in equilibrium when the norm of its errors is at most `tolerance` times `force`."""

    force: float
    tolerance: float
    max_iterations: int
    pressure: float = 0.0  # the least scale of the pore pressures, for the error of a time step
    one_row: bool = False  # whether the latest lift is a single row, whose load is a small step
    rise: float = 0.0  # the time that a row of a steady pour takes, which sets the shortest time step


class Stalled(ArithmeticError):
    """The iteration gave up."""


class WaterStalled(Stalled):
    """The water found no balance, which a shorter time step may mend."""


def equilibrate(step: Step, guess: Array | None, goal: Goal) -> State:
    step.guess(guess)
    record, since, spell = math.inf, 0, tuning.FIRST_RELAXATION
    try:
        search = _Search(step, goal)
        while not search.done:
            search.mix()
            if search.residual < record / 2:
                record, since = search.residual, search.iterations
            elif search.iterations - since >= tuning.PATIENCE:
                search.relax(spell)
                record, spell = math.inf, int(spell * tuning.GROWTH)
    except Singular as error:
        raise (WaterStalled if step.water and not step.water.is_linear else Stalled)(str(error)) from None
    return step.finish(search.residual, search.iterations)


class _Search:
    def __init__(self, step: Step, goal: Goal) -> None:
        self._step, self._goal = step, goal
        self._mixer = Anderson(len(step.unknowns), len(step.errors), tuning.DEPTH)
        self._least = self.residual = math.inf
        self.iterations, self._slopes, self.done = 0, 0, False
        if step.water:
            self._evaluate()
            if step.water.needs_matrix():
                step.water.linearise()
            step.unknowns[:] = step.target()  # a small surplus, spread widely, can stand for much pressure
        self._judge()

    def _evaluate(self) -> None:
        self.residual = math.sqrt(self._step.evaluate()) / self._goal.force
        if not math.isfinite(self.residual):
            raise Stalled("the stresses are no longer finite")

    def _judge(self) -> None:
        """Evaluate the present unknowns, and see whether they will do."""
        step = self._step
        self._evaluate()
        if step.water and step.water.has_moved_on():
            self._slopes += 1
            if self._slopes > tuning.MOST_SLOPES + self.iterations // 2 or step.water.has_run_dry():
                raise WaterStalled("the water found no balance")
            step.water.linearise()
        for touch in range(tuning.LAST_TOUCHES):
            if self.residual > self._goal.tolerance or not step.carries_weight(self._goal.tolerance):
                break
            if step.water and not step.water.closes():
                if touch and not step.water.is_linear:
                    step.water.linearise()
                step.balance_water()
            else:
                self.done = True
                return
            self._evaluate()
        if self.iterations >= self._goal.max_iterations:
            raise Stalled(f"the residual was still {self.residual:.2g} at iteration {self.iterations}")

    def _advance(self) -> None:
        self.iterations += 1
        self._judge()

    def _is_stale(self, earlier: float) -> bool:
        unit = min(self._goal.tolerance, 1e-3)
        for near, share in tuning.STALE if self._goal.one_row else ():
            if share * earlier < self._least < near * unit:
                return True
        return False

    def mix(self) -> None:
        step, unknowns, best, trail = self._step, self._step.unknowns, np.empty_like(self._step.unknowns), []
        if self.iterations >= tuning.ROUND and step.water and not step.water.is_linear:
            step.water.linearise()  # slopes that have hardly moved can still be what held the last round up
        self._mixer.forget()
        self._least = math.inf
        for count in range(tuning.ROUND):
            self._mixer.mix(unknowns, step.target(), step.errors, step.forces)
            self._advance()
            if self.done:
                return
            if count >= tuning.WARM_UP and self.residual < self._least:
                best[:], self._least = unknowns, self.residual
            trail.append(self._least)
            if count > tuning.SPAN and self._is_stale(trail[-1 - tuning.SPAN]):
                break
        if self._least < self.residual:
            unknowns[:] = best
            self._advance()
        step.settle()

    def relax(self, iterations: int) -> None:
        """Follow the forces, with a momentum that is dropped whenever it runs against them."""
        step, unknowns = self._step, self._step.unknowns
        previous, momentum = unknowns.copy(), 1 - tuning.DAMPING / iterations
        for _ in range(iterations):
            if self.done:
                return
            velocity, previous = unknowns - previous, unknowns.copy()
            unknowns[:] = step.target() + (step.work(velocity) > 0) * momentum * velocity
            self._advance()
            step.settle()
