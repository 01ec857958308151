"""The iteration that brings a step to equilibrium.

Newton's method stalls on cohesionless, non-associated fill, whose tangent is singular or unstable. Here
every correction comes from the elastic matrix, and Anderson mixing supplies the rest. Plastic flow is made
permanent after each round of mixing, at the round's best iterate so that no overshoot is locked in. Where a
shear band forms, the nearby equilibrium vanishes and mixing circles the place where it was; damped
relaxation then lets the fill fall to the next one.
"""

import math

import numpy as np

from ..factor import Singular
from ..mesh import Array
from ..model import State
from .anderson import Anderson
from .equations import Step

DEPTH = 20  # iterates that are mixed
ROUND = 30  # iterations of mixing, at the most
# In a `slight` step a round ends early when it goes stale on points that dither about yield: within so many
# times the tolerance (or the default one, if less), SPAN iterations leave over such a share of the residual.
# In a larger step, what that would lock in can decide whether a rough wall slides or the fill shears.
SPAN, STALE = 3, ((30, 0.6), (100, 0.8))
PATIENCE = 150  # iterations that may pass without halving the residual
FIRST_RELAXATION = 100  # iterations; each later spell is half as long again
DAMPING = 20  # the share of its momentum that an iteration loses, times the length of the spell
# New matrices for a nonlinear water balance, beyond one for every other iteration, before the step is given
# up for a shorter one.
MOST_SLOPES = 30
LAST_TOUCHES = 10  # corrections in a row of the water's account or of the bonds


class Stalled(ArithmeticError):
    """The iteration gave up."""


class WaterStalled(Stalled):
    """The water found no balance, which a shorter time step may mend."""


def equilibrate(step: Step, guess: Array | None, reference: float, tolerance: float, limit: int) -> State:
    """Iterate until the norm of the step's errors is at most `tolerance` times `reference`."""
    step.guess(guess)
    record, since, spell = math.inf, 0, FIRST_RELAXATION
    try:
        search = _Search(step, reference, tolerance, limit)
        while not search.done:
            search.mix()
            if search.residual < record / 2:
                record, since = search.residual, search.iterations
            elif search.iterations - since >= PATIENCE:
                search.relax(spell)
                record, spell = math.inf, spell + spell // 2
    except Singular as error:
        raise (WaterStalled if step.water and not step.water.is_linear else Stalled)(str(error)) from None
    return step.finish(search.residual, search.iterations)


class _Search:
    def __init__(self, step: Step, reference: float, tolerance: float, limit: int) -> None:
        self._step, self._reference, self._tolerance, self._limit = step, reference, tolerance, limit
        self._mixer = Anderson(len(step.unknowns), len(step.errors), DEPTH)
        self._least = math.inf
        self.iterations, self._slopes, self.done = 0, 0, False
        if step.water:
            self._evaluate()
            if step.water.needs_matrix():
                step.linearise_water()
            step.unknowns[:] = step.target()  # a small surplus, spread widely, can stand for much pressure
        self._judge()

    def _evaluate(self) -> None:
        self.residual = math.sqrt(self._step.evaluate()) / self._reference
        if not math.isfinite(self.residual):
            raise Stalled("the stresses are no longer finite")

    def _judge(self) -> None:
        """Evaluate the present unknowns, and see whether they will do."""
        step = self._step
        self._evaluate()
        if step.water and not step.water.is_linear:
            self._follow_water()
        for _ in range(LAST_TOUCHES):
            if self.residual > self._tolerance or not step.carries_weight(self._tolerance):
                break
            if step.water and not step.water.closes():
                if not step.water.is_linear:
                    step.linearise_water()
                step.balance_water()
            elif step.break_open_bonds():
                self._slopes = 0  # the water did find its balance, and the walls have now changed
                self._restart()
            else:
                self.done = True
                return
            self._evaluate()
        if self.iterations >= self._limit:
            raise Stalled(f"the residual was still {self.residual:.2g} at iteration {self._limit}")

    def _follow_water(self) -> None:
        """Take Newton's steps on the water for as long as its errors are the larger part."""
        step = self._step
        assert step.water is not None
        while step.water.has_moved_on():
            self._slopes += 1
            if self._slopes > MOST_SLOPES + self.iterations // 2:
                raise WaterStalled("the water found no balance")
            step.linearise_water()
            if math.sqrt(step.water_errors @ step.water_errors) <= 0.7 * self.residual * self._reference:
                return
            step.balance_water()
            self._evaluate()

    def _advance(self) -> None:
        self.iterations += 1
        self._judge()

    def _restart(self) -> None:
        self._mixer.forget()
        self._least = math.inf

    def _is_stale(self, earlier: float) -> bool:
        unit = min(self._tolerance, 1e-3)
        return self._step.slight and any(
            share * earlier < self._least < times * unit for times, share in STALE
        )

    def mix(self) -> None:
        step, unknowns, best, trail = self._step, self._step.unknowns, np.empty_like(self._step.unknowns), []
        self._restart()
        for count in range(ROUND):
            self._mixer.mix(unknowns, step.target(), step.errors, step.forces)
            self._advance()
            if self.done:
                return
            if count > 2 and self.residual < self._least:  # always move on from the last round's best
                best[:], self._least = unknowns, self.residual
            trail.append(self._least)
            if count > SPAN and self._is_stale(trail[-1 - SPAN]):
                break
        if self._least < self.residual:
            unknowns[:] = best
            self._advance()
        step.settle()

    def relax(self, iterations: int) -> None:
        """Follow the forces, with a momentum that is dropped whenever it runs against them."""
        step, unknowns = self._step, self._step.unknowns
        previous, momentum = unknowns.copy(), 1 - DAMPING / iterations
        for _ in range(iterations):
            if self.done:
                return
            velocity, previous = unknowns - previous, unknowns.copy()
            unknowns[:] = step.target() + (step.work(velocity) > 0) * momentum * velocity
            self._advance()
            step.settle()
