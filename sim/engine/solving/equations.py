"""The discrete equations of one step: what is out of balance, and how to correct it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..compiled.kernels import aligned_like, kernel
from ..contacts.friction import balance_springs, complete_target
from ..contacts.springs import ADHESION, BONDED, NORMAL_STIFFNESS, PRESSURE, is_open
from ..mesh import Array, Indices
from ..model import Loads, State
from .system import System


class Step:
    """One implicit step from a state in equilibrium to new loads, over which `hours` pass.

    Water flows for `implicit` of those hours at the rate of the step's end, and for the rest at that of its
    start. The unknowns are the system's, then an estimate of each spring's traction. The errors are the net
    force on each, then the forces that each spring's misfit and each cell's surplus of water stand for.
    """

    def __init__(
        self, system: System, start: State, loads: Loads, hours: float = 0.0, implicit: float = 0.0
    ) -> None:
        self._system, self._start, self._loads, self._time = system, start, loads, start.time + hours
        self._properties = system.ageing.during(start.time, self._time)
        self.forces = size = system.size
        self.slight = system.slight
        self._contact, self._traction = start.contact.copy(), start.traction.copy()
        self._tractions = self._traction[: system.springs]
        self._anchor, self._anchor_stress, self._stress = (
            np.zeros(size),
            start.stress,
            aligned_like(start.stress),
        )
        self._start_springs()
        self.water = system.balance(self._properties, start, loads, implicit, hours - implicit)
        self.unknowns, self._target = np.zeros((2, size + self._tractions.size))
        self.errors = np.empty(len(self.unknowns) + (system.water.count if system.water else 0))
        self._net_forces, self.water_errors = self.errors[:size], self.errors[len(self.unknowns) :]
        self._correction, self._move = self._target[:size], np.empty(size)
        self._bind_kernels()

    def _start_springs(self) -> None:
        system, start, count = self._system, self._start, self._system.springs
        self._law = law = self._properties.law[:count]
        self._anchor_contact = contact = start.contact[:count].copy()
        system.matrix.follow(self._properties)
        if system.ageing.cures:
            # A gap is held as a negative pressure, which must grow with the spring's stiffness.
            gain = law[:, NORMAL_STIFFNESS] / start.law[:count, NORMAL_STIFFNESS]
            contact[:, PRESSURE] *= np.where((contact[:, PRESSURE] < 0) & (law[:, BONDED] == 0), gain, 1.0)
        self._adheres = bool(np.count_nonzero(law[:, ADHESION]))
        if self._adheres:
            self._law = law.copy()
            self._law[is_open(law, contact), ADHESION] = 0.0
        if self._loads.shift is not start.loads.shift:
            shift = (
                system.model.springs.axes[:count] @ (self._loads.shift - start.loads.shift)[:count, :, None]
            )
            contact -= law[:, [0, 1, 1][: contact.shape[1]]] * shift[:, :, 0]

    def _bind_kernels(self) -> None:
        """Tie the kernels to the step's arrays once, since on a small mesh calling is much of the cost."""
        system, errors, unknowns, move = self._system, self.errors, self.unknowns, self._move
        model, numbering, matrix, springs = (
            system.model,
            system.numbering,
            system.matrix,
            system.model.springs,
        )
        self._applied = numbering.vector(self._loads.force, self.forces)
        self._cells = (
            model.geometry,
            numbering.cell_slots,
            self._properties.kinds,
            self._properties.constants,
            move,
        )
        self._springs = numbering.spring_slots, springs.axes, matrix.penalty
        contact = self._anchor_contact, self._contact, self._tractions
        self._passes: list[Callable[[], None]] = [
            partial(_begin, unknowns, self._anchor, self._applied, move, errors),
            partial(model.element.balance, *self._cells, self._anchor_stress, self._stress, errors),
            partial(
                balance_springs,
                *self._springs,
                springs.area,
                self._law,
                matrix.weights,
                move,
                unknowns,
                *contact,
                errors,
            ),
            *(self.water.passes(unknowns, errors, self.water_errors) if self.water else []),
        ]

    def guess(self, change: Array | None) -> None:
        """Start the `unknowns` from an expected change."""
        system, unknowns, before = self._system, self.unknowns, self._start.loads.displacement
        if change is not None:
            unknowns[:], unknowns[system.prescribed] = change, 0.0
        unknowns[self.forces :] += self._tractions.ravel()
        if self._loads.displacement is not before:
            moved = system.numbering.vector(self._loads.displacement - before, self.forces)
            unknowns[system.prescribed] = moved[system.prescribed]

    def evaluate(self) -> float:
        """Find the `errors` of the `unknowns`, and the square of their norm. What follows acts on these."""
        for each in self._passes:
            each()
        return _square_norm(self._system.prescribed, self.errors)

    def target(self) -> Array:
        """The unknowns that would remove the errors, were the matrix the true tangent."""
        if self.water:
            self._correction[:] = self._net_forces
            self.water.solve(self._system.matrix, self._correction)
        else:
            self._system.matrix.solve(self._net_forces, self._correction)
        complete_target(*self._springs, self._tractions, self.unknowns, self._target)
        return self._target

    def balance_water(self) -> None:
        """Correct the unknowns for the water's errors alone."""
        assert self.water is not None
        self._correction[:] = 0.0
        self.water.solve(self._system.matrix, self._correction)
        estimates = self.unknowns[self.forces :].reshape(self._tractions.shape)
        complete_target(*self._springs, estimates, self.unknowns, self._target)
        self.unknowns[:] = self._target

    def linearise_water(self) -> None:
        assert self.water is not None
        self.water.linearise(self._system.matrix)

    def work(self, change: Array) -> float:
        """What the out-of-balance forces do along a `change` of the unknowns."""
        return float(change[: self.forces] @ self._net_forces)

    def carries_weight(self, tolerance: float) -> bool:
        """Small errors that all point one way can pass the norm, yet add up to a share of the weight."""
        return _carries(self._system.weighed, self._applied, self.errors, tolerance / 2)

    def settle(self) -> None:
        """Make the plastic flow and the slip so far permanent, so that a reversal from here is elastic."""
        if self._anchor_stress is self._start.stress:
            self._anchor_stress = aligned_like(self._stress)
            balance = self._system.model.element.balance
            self._passes[1] = partial(balance, *self._cells, self._anchor_stress, self._stress, self.errors)
        self._anchor[:], self._anchor_stress[:] = self.unknowns[: self.forces], self._stress
        self._anchor_contact[:] = self._contact[: len(self._law)]

    def break_open_bonds(self) -> bool:
        """Take the adhesion from springs that have opened, for the rest of this step. Say if any had it."""
        if not self._adheres:
            return False
        broken = is_open(self._law, self._contact[: len(self._law)]) & (self._law[:, ADHESION] > 0)
        self._law[broken, ADHESION] = 0.0
        return bool(broken.any())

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
def _carries(slots: Indices, applied: Array, errors: Array, tolerance: float) -> bool:
    weight = left = 0.0
    for i in range(len(slots)):
        weight, left = weight + applied[slots[i]], left + errors[slots[i]]
    return weight == 0 or abs(left) <= tolerance * abs(weight)


@kernel
def _begin(unknowns: Array, anchor: Array, applied: Array, move: Array, errors: Array) -> None:
    for i in range(len(move)):
        move[i] = unknowns[i] - anchor[i]
    for i in range(len(move)):
        errors[i] = applied[i]


@kernel
def _square_norm(prescribed: Indices, errors: Array) -> float:
    """Of the errors, once the reactions are taken out."""
    for i in range(len(prescribed)):
        errors[prescribed[i]] = 0.0
    square = 0.0
    for i in range(len(errors)):
        square += errors[i] * errors[i]
    return square
