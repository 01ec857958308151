"""The water's balance over one step."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..curing import Properties
from ..matrix.blocks import Matrix
from ..mesh import Array
from ..model import Account, Loads, State, Wetness
from . import biot
from .biot import CONSUMED, GROWTH, LIGHTER, PORE_STRESS, POURED, PRESSURE, START, STORED, SURPLUS
from .coupling import PoreWater
from .darcy import CONDUCTANCE, HEAD
from .retention import RELATIVE, SATURATION, find_moisture, restrain

# The water that a step may leave unaccounted for: of what it moves, of what has moved, and of the volume.
OF_STEP, OF_RUN, OF_VOLUME = 1e-4, 3e-7, 1e-14
# The share of its pores that a cell can empty from the start of its pouring. With none, a steep retention
# curve leaves its pressure undetermined.
HEAD_START = 0.05


class Balance:
    """Water flows for `implicit` hours at the step's last rate, and for `explicit` at its first."""

    def __init__(
        self,
        water: PoreWater,
        properties: Properties,
        start: State,
        loads: Loads,
        implicit: float,
        explicit: float,
    ) -> None:
        self._water, self._start, self._loads = water, start, loads
        self._implicit, self._explicit = implicit, explicit
        self.is_linear = water.curves is None and not water.seepage.open_surface
        count, span = water.count, water.span
        water.meet(properties, loads)
        self._ledger = ledger = np.zeros((SURPLUS + 1, count))
        ledger[START], self.surplus = start.pressure[span], ledger[SURPLUS]
        np.multiply(properties.thirst[span], water.volumes[:count], out=ledger[biot.THIRST])
        self._moisture = water.moisture(ledger[START])
        if water.curves is not None:
            ledger[POURED] = water.pores[:count] * loads.arrived[span]
            before, ledger[biot.ROOM] = (
                water.pores[:count] * (HEAD_START + (1 - HEAD_START) * each.arrived[span])
                for each in (start.loads, loads)
            )
            ledger[biot.START_AIR] = before * (1 - self._moisture[SATURATION])
            ledger[biot.START_CONSUMED] = start.wetness.consumed[span]
        self._heads, self._outflow, self._sums = (
            np.empty(count),
            np.zeros(len(start.pressure)),
            np.empty(len(ledger)),
        )
        self._rates, self._on_walls = np.zeros(start.drained.shape), np.zeros(len(start.traction))

    def passes(self, unknowns: Array, forces: Array, errors: Array) -> list[Callable[[], None]]:
        """The calls that add the push to `forces`, find the `surplus` and weigh it into `errors`."""
        water, ledger, moisture, heads, span = (
            self._water,
            self._ledger,
            self._moisture,
            self._heads,
            self._water.span,
        )
        outflow, shift = self._outflow[span], self._loads.shift - self._start.loads.shift
        cells = water.slots, water.dilatation, water.weight_shares, water.pores, moisture
        walls = water.spring_slots, water.spring_cells, water.model.springs.face, water.sealed, water.outside
        flows = (
            self._loads.inflow[span],
            outflow,
            self._implicit,
            self._start.wetness.outflow[span],
            self._explicit,
        )
        return [
            partial(biot.raise_pressure, water.pressure_slots, unknowns, water.elevation, ledger, heads),
            *(
                []
                if water.curves is None
                else [partial(find_moisture, water.curves, ledger[PRESSURE], moisture)]
            ),
            partial(biot.push_and_grow, *cells, unknowns, ledger, forces),
            partial(biot.press_on_walls, *walls, shift, unknowns, ledger, self._on_walls, forces),
            water.seepage.outflow(heads, moisture[RELATIVE], outflow, self._rates[span]),
            partial(biot.find_surplus, water.seepage.rings, water.ring_storage, moisture, *flows, ledger),
            partial(biot.weigh_surplus, ledger, water.weights, errors, self._sums),
        ]

    def needs_matrix(self) -> bool:
        return not (self.is_linear and self._water.matrix_suits(self._implicit))

    def linearise(self, matrix: Matrix) -> None:
        """Give the matrix the rows of the present pressures."""
        self._water.fill_matrix(matrix, self._implicit, self._heads, self._moisture, self._ledger)
        if not self.is_linear:
            self._held = self._moisture.copy(), self._rates[self._water.span] != 0

    def has_moved_on(self) -> bool:
        """Whether a seepage face has begun or ceased to flow, or a slope changed, since the last matrix."""
        water, (moisture, flowing) = self._water, self._held
        drains = water.seepage.network.drain_sides, self._rates[water.span], flowing
        return biot.slopes_differ(self._moisture, moisture, self._ledger, water.diagonal, *drains)

    def solve(self, matrix: Matrix, correction: Array) -> None:
        """Turn `correction` from net forces into the change that removes both them and the surplus."""
        water = self._water
        correction[water.pressure_slots] = self.surplus
        matrix.solve(correction, correction)
        if water.curves is not None:
            restrain(water.curves, self._moisture, self._ledger[PRESSURE], water.pressure_slots, correction)

    def closes(self) -> bool:
        """Small errors that all point one way can pass the norm, yet add up to a share of the water moved."""
        account, sums = self._start.wetness.account, self._sums.tolist()
        moved = abs(sums[SURPLUS] - sums[GROWTH] - sums[STORED] - sums[CONSUMED]) + sums[CONSUMED]
        excess = abs(sums[SURPLUS]) - OF_STEP * moved - OF_RUN * (abs(account.drained) + account.consumed)
        if excess <= 0:
            return True
        drains = self._water.seepage.network.drains
        rounding = self._implicit * drains[:, CONDUCTANCE].sum() * np.abs(drains[:, HEAD]).max(initial=0)
        return excess <= OF_VOLUME * (self._water.volumes.sum() + rounding)

    def finish(self) -> tuple[Array, Array, Wetness]:
        """The pressures, the water drained through each side, and the rest of what a state holds."""
        start, ledger, span, sums = self._start, self._ledger, self._water.span, self._sums.tolist()
        pressure, pore_stress, consumed = np.zeros((3, len(start.pressure)))
        pressure[span], pore_stress[span] = ledger[PRESSURE], ledger[PORE_STRESS]
        consumed[span] = start.wetness.consumed[span] + ledger[CONSUMED]
        drained = self._implicit * self._rates + self._explicit * start.wetness.drain_outflow
        fed = self._implicit * self._loads.inflow + self._explicit * start.loads.inflow
        gains = float(drained.sum() - fed[span].sum()), sums[CONSUMED], sums[STORED], -sums[GROWTH]
        account = Account(*(before + gain for before, gain in zip(start.wetness.account, gains, strict=True)))
        flows, lost = (self._outflow, self._rates), self._water.unit_weight * sums[LIGHTER]
        wetness = Wetness(pore_stress, self._on_walls, *flows, consumed, ledger[GROWTH], lost, account)
        return pressure, start.drained + drained, wetness
