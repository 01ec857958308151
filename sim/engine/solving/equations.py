"""The discrete equations of one step: what is out of balance, and how to correct it."""

from typing import NamedTuple

import numpy as np

from ..compiled.kernels import aligned_like, kernel
from ..contacts.friction import balance_springs, complete_target
from ..contacts.springs import BONDED, NORMAL_STIFFNESS, PRESSURE
from ..curing import During
from ..mesh import Array, Indices
from ..model import Loads, State
from ..water.balance import Balance
from .system import System


class Anchor(NamedTuple):
    """Where plastic flow and slip last became permanent. Stresses and tractions are found from here."""

    movement: Array
    stress: Array
    contact: Array


class Step:
    """One implicit step from a state in equilibrium to new loads, over which `hours` pass.

    Water flows for `implicit` of those hours at the rate of the step's end, and for the rest at that of its
    start. The unknowns are the system's, then an estimate of each spring's traction. The errors are the net
    force on each, then the forces that each spring's misfit and each cell's surplus of water stand for.
    """

    def __init__(
        self,
        system: System,
        during: During,
        start: State,
        loads: Loads,
        hours: float = 0,
        implicit: float = 0,
    ) -> None:
        self._system, self._start, self._loads, self._time = system, start, loads, start.time + hours
        self._properties = properties = during(start.time, self._time)
        system.matrix.follow(properties)
        placed, rows = system.placed, system.water_rows
        self.forces = size = placed.size
        self._applied = system.numbering.vector(loads.force, size)
        self._stress, self._contact = aligned_like(start.stress), start.contact.copy()
        self._traction = start.traction.copy()
        self._tractions = self._traction[: placed.springs]
        model, numbering = system.model, system.numbering
        self._cells = model.geometry, numbering.cell_slots, properties.kinds, properties.constants
        self._springs = numbering.spring_slots, model.springs.axes, system.matrix.penalty
        self._law, contact = self._start_springs()
        self._contacts = *self._springs, model.springs.area, self._law, system.matrix.weights
        self._anchor, explicit = Anchor(np.zeros(size), start.stress, contact), hours - implicit
        self.water = Balance(rows, placed, properties, start, loads, implicit, explicit) if rows else None
        self.unknowns, self._target = np.zeros((2, size + self._tractions.size))
        self.errors = np.empty(len(self.unknowns) + len(placed.pressures))
        self._net_forces, self._water_errors = self.errors[:size], self.errors[len(self.unknowns) :]
        self._correction, self._move = self._target[:size], np.empty(size)

    def _start_springs(self) -> tuple[Array, Array]:
        """Their law, and their state once the walls have moved."""
        system, start, count = self._system, self._start, len(self._tractions)
        law, contact = self._properties.law[:count], start.contact[:count].copy()
        if self._properties.law is not start.law:
            # A gap is held as a negative pressure, which must grow with the spring's stiffness.
            gain = law[:, NORMAL_STIFFNESS] / start.law[:count, NORMAL_STIFFNESS]
            contact[:, PRESSURE] *= np.where((contact[:, PRESSURE] < 0) & (law[:, BONDED] == 0), gain, 1.0)
        if self._loads.shift is not start.loads.shift:
            axes = system.model.springs.axes[:count]
            shift = axes @ (self._loads.shift - start.loads.shift)[:count, :, None]
            contact -= law[:, [0, 1, 1][: contact.shape[1]]] * shift[:, :, 0]
        return law, contact

    def guess(self, change: Array | None) -> None:
        """Start the `unknowns` from an expected change."""
        prescribed, unknowns = self._system.placed.prescribed, self.unknowns
        if change is not None:
            unknowns[:], unknowns[prescribed] = change, 0.0
        unknowns[self.forces :] += self._tractions.ravel()
        if self._loads.displacement is not (before := self._start.loads.displacement):
            moved = self._system.numbering.vector(self._loads.displacement - before, self.forces)
            unknowns[prescribed] = moved[prescribed]

    def evaluate(self) -> float:
        """Find the `errors` of the `unknowns`, and the square of their norm. What follows acts on these."""
        unknowns, anchor, move, errors = self.unknowns, self._anchor, self._move, self.errors
        begin_balance(unknowns, anchor.movement, self._applied, move, errors)
        self._system.model.element.balance(*self._cells, move, anchor.stress, self._stress, errors)
        contact = anchor.contact, self._contact, self._tractions
        balance_springs(*self._contacts, move, unknowns, *contact, errors)
        if self.water:
            self.water.evaluate(unknowns, errors, self._water_errors)
        return square_norm(self._system.placed.prescribed, errors)

    def target(self) -> Array:
        """The unknowns that would remove the errors, were the matrix the true tangent."""
        if self.water:
            self._correction[:] = self._net_forces
            self.water.solve(self._correction)
        else:
            self._system.matrix.solve(self._net_forces, self._correction)
        complete_target(*self._springs, self._tractions, self.unknowns, self._target)
        return self._target

    def balance_water(self) -> None:
        """Correct the unknowns for the water's errors alone."""
        assert self.water is not None
        self._correction[:] = 0.0
        self.water.solve(self._correction)
        estimates = self.unknowns[self.forces :].reshape(self._tractions.shape)
        complete_target(*self._springs, estimates, self.unknowns, self._target)
        self.unknowns[:] = self._target

    def work(self, change: Array) -> float:
        """What the out-of-balance forces do along a `change` of the unknowns."""
        return float(change[: self.forces] @ self._net_forces)

    def carries_weight(self, tolerance: float) -> bool:
        """Small errors that all point one way can pass the norm, yet add up to a share of the weight."""
        return carries(self._system.placed.weighed, self._applied, self.errors, tolerance / 2)

    def settle(self) -> None:
        """Make the plastic flow and the slip so far permanent, so that a reversal from here is elastic."""
        movement, contact = self.unknowns[: self.forces], self._contact[: len(self._law)]
        self._anchor = Anchor(movement.copy(), self._stress.copy(), contact.copy())

    def change(self) -> Array:
        """Of the unknowns over the step, from which the next may be predicted."""
        change = self.unknowns.copy()
        change[self.forces :] -= self._start.traction[: len(self._law)].ravel()
        return change

    def finish(self, residual: float, iterations: int) -> State:
        start = self._start
        wet = self.water.finish() if self.water else (start.pressure, start.drained, start.wetness)
        displacement = start.displacement + self._system.numbering.nodal(self.unknowns[: self.forces])
        solid = displacement, self._stress, self._contact, self._traction
        return State(self._loads, *solid, *wet, self._properties.law, self._time, residual, iterations)


@kernel
def carries(slots: Indices, applied: Array, errors: Array, tolerance: float) -> bool:
    weight = left = 0.0
    for i in range(len(slots)):
        weight, left = weight + applied[slots[i]], left + errors[slots[i]]
    return weight == 0 or abs(left) <= tolerance * abs(weight)


@kernel
def begin_balance(unknowns: Array, anchor: Array, applied: Array, move: Array, errors: Array) -> None:
    for i in range(len(move)):
        move[i] = unknowns[i] - anchor[i]
    for i in range(len(move)):
        errors[i] = applied[i]


@kernel
def square_norm(prescribed: Indices, errors: Array) -> float:
    """Of the errors, once the reactions are taken out."""
    for i in range(len(prescribed)):
        errors[prescribed[i]] = 0.0
    square = 0.0
    for i in range(len(errors)):
        square += errors[i] * errors[i]
    return square
