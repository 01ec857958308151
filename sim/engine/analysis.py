"""Loading a model step by step, at once or while it consolidates and cures."""

from collections.abc import Iterator

import numpy as np

from .curing import Ageing
from .mesh import Array
from .model import Change, Loads, Model, State, Wetness
from .solving.equations import Step
from .solving.equilibrium import Goal, equilibrate
from .solving.stepping import Stepper
from .solving.system import System


class Analysis:
    """A model and its present state. A step that stalls raises `Stalled` and leaves the state as it was.

    A step's `reference` is the load norm that `tolerance` is a share of. `Goal` tells of its other options.
    With `small_steps` the iteration is made to suit fill that rises by about a row at a time.
    """

    def __init__(
        self,
        model: Model,
        *,
        tolerance: float = 1e-3,
        time_tolerance: float = 1e-2,
        max_iterations: int = 20_000,
        small_steps: bool = False,
    ) -> None:
        self.model, self._system, self._ageing = model, System(model, small_steps=small_steps), Ageing(model)
        self._stepper = Stepper(self._system, self._ageing, time_tolerance)
        self._tolerance, self._max_iterations = tolerance, max_iterations
        cells, sides = np.zeros(len(model.mesh.cells)), np.zeros((len(model.mesh.cells), model.mesh.sides))
        springs = np.zeros_like(model.springs.face)
        self._state = State(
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

    @property
    def state(self) -> State:
        return self._state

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
        self._state = state._replace(stress=whole)
        self._ageing.place(slice(state.cells, cells), state.time if born is None else born)
        self._system.place(cells)

    def join(self, cells: int, *, knit: bool) -> None:
        """Let the cells from `cells` on fill the gap between the wall and the older ones at their nodes.

        Otherwise the newer spring at such a node would take all its force, for good, and the older none. To
        `knit` them is to share out the force that the older has too, as in a steady pour, which has no joint.
        """
        springs, state, count = self.model.springs, self.state, self._system.placed.springs
        joined = np.flatnonzero(springs.share_a_node(springs.among(cells), count))
        traction, contact = state.traction.copy(), state.contact.copy()
        traction[joined] = contact[joined] = (springs.pooled(traction[:count]) if knit else traction)[joined]
        self._state = state._replace(traction=traction, contact=contact)

    def assume(self, loads: Loads, pressure: Array | None = None) -> None:
        """Take the present stresses to be in equilibrium with `loads`, and with these pore pressures."""
        pressure = self.state.pressure if pressure is None else pressure
        self._state = self.state._replace(loads=loads, pressure=pressure)

    def load(
        self, loads: Loads, reference: float, guess: Change | Array | None = None, *, one_row: bool = False
    ) -> State:
        """Go to `loads` at once, so without drainage. `guess` may be the nodes' movements alone."""
        goal = Goal(reference, self._tolerance, self._max_iterations, one_row=one_row)
        step = Step(self._system, self._ageing.during, self.state, loads)
        self._state = equilibrate(step, self._expected(guess), goal)
        return self.state

    def advance(
        self,
        duration: float,
        loads: Loads,
        reference: float,
        guess: Change | Array | None = None,
        *,
        pressure_scale: float = 0.0,
        one_row: bool = False,
        rise: float = 0.0,
        growing: slice | None = None,
    ) -> Iterator[State]:
        """Let time pass while the loads change linearly to `loads`, and yield the state after each step.

        Dry fill takes one step. The `growing` cells grow from nothing meanwhile.
        """
        goal = Goal(reference, self._tolerance, self._max_iterations, pressure_scale, one_row, rise)
        during = self._ageing.while_growing(growing) if growing else self._ageing.during
        start, expected = self.state, self._expected(guess)
        if self._system.water_rows:
            states = self._stepper.steps(start, duration, loads, during, goal, expected)
        else:
            states = iter([equilibrate(Step(self._system, during, start, loads, duration), expected, goal)])
        for state in states:
            self._state = state
            yield state

    def _expected(self, guess: Change | Array | None) -> Array | None:
        if isinstance(guess, np.ndarray):
            guess = self.state.since(self.state)._replace(displacement=guess)
        return None if guess is None else self._system.unknowns_of(guess)

    def at_yield(self, state: State) -> Array:
        """The share of each cell in place that is at yield."""
        properties, shares = self._ageing.during(state.time, state.time), np.empty(state.cells)
        self.model.element.yielding(properties.kinds, properties.constants, state.stress, shares)
        return shares

    def cell_fields(self, state: State) -> dict[str, Array]:
        """What curing and retention add, for each cell of the mesh."""
        fields, rows = self._ageing.fields(state.time), self._system.water_rows
        if rows and (water := rows.water).curves is not None:
            moisture = np.pad(water.moisture(state.pressure[water.first :])[:2], ((0, 0), (water.first, 0)))
            fields["saturation"], fields["bishop_chi"] = moisture
        return fields
