"""The water's balance over one step."""

import numpy as np

from .. import tuning
from ..curing import Properties
from ..matrix.numbering import Placed
from ..mesh import Array
from ..model import Account, Loads, State, Wetness
from . import biot
from .darcy import CONDUCTANCE, HEAD
from .pond import Pond
from .retention import AIR_ENTRY, RELATIVE, SATURATION, find_moisture, restrain, stop_past_kink
from .rows import Rows

# The water that a step may leave unaccounted for: of what it moves, of what has moved, and of the volume.
OF_STEP, OF_RUN, OF_VOLUME = 1e-4, 3e-7, 1e-14
# The share of its pores that a cell can empty from the start of its pouring. With none, a steep retention
# curve leaves its pressure undetermined. Any water that they lack at first comes with the rest of the cell.
HEAD_START = 0.01
OVEN_DRY = 1e6  # kPa of suction


class Balance:
    """Water flows for `implicit` hours at the step's last rate, and for `explicit` at its first."""

    def __init__(
        self,
        rows: Rows,
        placed: Placed,
        properties: Properties,
        start: State,
        loads: Loads,
        implicit: float,
        explicit: float,
    ) -> None:
        self._rows, self._water, self._wet = rows, rows.water, rows.water.under(placed, properties, loads)
        self._start, self._loads, self._implicit, self._explicit = start, loads, implicit, explicit
        water, count, span = rows.water, len(placed.pressures), placed.wet
        self.is_linear = water.curves is None and not water.saturation.open_surface
        self._ledger = ledger = np.zeros(count, biot.LEDGER)
        ledger["start"] = pressure = start.pressure[span]
        ledger["thirst"] = properties.thirst[span] * water.volumes[:count]
        self._moisture, self._kinked = water.moisture(pressure), water.kinked[water.kinked < count]
        if water.curves is not None:
            pores = water.pores[:count]
            before, after = (
                HEAD_START + (1 - HEAD_START) * each.arrived[span] for each in (start.loads, loads)
            )
            ledger["poured"], ledger["room"] = pores * loads.arrived[span], pores * after
            gain = loads.arrived[span] - start.loads.arrived[span]
            first = water.moisture(np.where(gain > 0, loads.first_pressure, 0.0))
            repaid = HEAD_START * gain * (1 - first[SATURATION])
            ledger["start_air"] = pores * (before * (1 - self._moisture[SATURATION]) - repaid)
            ledger["start_consumed"] = start.wetness.consumed[span]
        basin = water.saturation.basin
        self._pond = basin and Pond(water, self._wet, basin, start, loads, implicit, explicit)
        self._heads, self._outflow = np.empty(count), np.zeros(len(start.pressure))
        self._rates, self._on_walls = np.zeros(start.drained.shape), np.zeros(len(start.traction))
        self._totals: tuple[float, ...] = ()

        # The kernels' arguments are gathered once, since on a small mesh calling is much of the cost.
        wet, moisture, outflow, before = self._wet, self._moisture, self._outflow[span], start.wetness.outflow
        self._pressure, self._surplus = ledger["pressure"], ledger["surplus"]
        self._cells = water.slots, water.dilatation, water.weight_shares, water.pores, moisture
        springs = water.spring_slots, water.spring_cells, water.model.springs.face
        self._walls = *springs, wet.sealed, wet.outside, loads.shift - start.loads.shift
        self._darcy = self._heads, moisture[RELATIVE], outflow, self._rates[span]
        flows = loads.inflow[span], outflow, implicit, before[span], explicit
        self._stores = wet.flow.rings, wet.ring_storage, moisture, *flows, ledger, rows.weights

    def evaluate(self, unknowns: Array, forces: Array, errors: Array) -> None:
        """Add the water's push to `forces`, find each cell's surplus, and weigh it into `errors`."""
        curves, wet, ledger = self._water.curves, self._wet, self._ledger
        biot.raise_pressure(wet.placed.pressures, unknowns, wet.elevation, ledger, self._heads)
        if curves is not None:
            find_moisture(curves, self._pressure, self._moisture)
        biot.push_and_grow(*self._cells, unknowns, ledger, forces)
        biot.press_on_walls(*self._walls, unknowns, ledger, self._on_walls, forces)
        if pond := self._pond:
            pond.settle(self._heads, forces)
        wet.flow.outflow(*self._darcy)
        if pond:
            pond.collect(*self._darcy[2:])
        self._totals = biot.find_surplus(*self._stores, errors)

    def needs_matrix(self) -> bool:
        if not self._rows.suit(self._wet, self._implicit):
            return True
        return not self.is_linear and (self._pond is not None or self.has_moved_on())

    def linearise(self) -> None:
        """Give the matrix the rows of the present pressures."""
        self._rows.write(self._wet, self._implicit, self._heads, self._moisture, self._ledger)
        if self._pond:
            self._pond.linearise(self._rows.duration)
        if not self.is_linear:
            self._rows.held = self._moisture.copy(), self._rates[self._wet.placed.wet] != 0

    def has_moved_on(self) -> bool:
        """Whether a seepage face has begun or ceased to flow, or a slope changed, since the last matrix."""
        if self._rows.held is None:
            return not self.is_linear
        (moisture, flowing), wet = self._rows.held, self._wet
        if self._pond and self._pond.has_moved_on():
            return True
        if (
            len(at := self._kinked)
            and ((self._moisture[RELATIVE, at] < 1) != (moisture[RELATIVE, at] < 1)).any()
        ):
            return True
        cells = self._moisture, moisture, self._ledger, self._rows.diagonal
        drains = wet.flow.network.drain_sides, self._rates[wet.placed.wet], flowing
        return biot.slopes_differ(*cells, *drains, tuning.SLOPE_LAG)

    def has_run_dry(self) -> bool:
        """Whether the iteration has strayed where the retention curve is too flat to lead it back."""
        curves = self._water.curves
        return curves is not None and self._pressure.min() < -OVEN_DRY - curves[:, AIR_ENTRY].max()

    def solve(self, correction: Array) -> None:
        """Turn `correction` from net forces into the change that removes both them and the surplus."""
        curves, slots = self._water.curves, self._wet.placed.pressures
        correction[slots] = self._surplus
        self._rows.matrix.solve(correction, correction)
        if self._pond:
            self._pond.correct(correction, self._rows.matrix.solve)
        if curves is not None:
            restrain(curves, self._moisture, self._pressure, slots, correction, tuning.WIDEST_CHANGE)
            if len(at := self._kinked):
                correction[slots[at]] = stop_past_kink(curves[at], self._pressure[at], correction[slots[at]])

    def closes(self) -> bool:
        """Small errors that all point one way can pass the norm, yet add up to a share of the water moved."""
        account, total = self._start.wetness.account, biot.Totals(*self._totals)
        surplus, consumed = total.surplus, total.consumed
        moved = abs(surplus - total.growth - total.stored - consumed) + consumed
        excess = abs(surplus) - OF_STEP * moved - OF_RUN * (abs(account.drained) + account.consumed)
        if excess <= 0:
            return True
        drains = self._wet.flow.network.drains
        rounding = self._implicit * drains[:, CONDUCTANCE].sum() * np.abs(drains[:, HEAD]).max(initial=0)
        return excess <= OF_VOLUME * (self._water.volumes.sum() + rounding)

    def finish(self) -> tuple[Array, Array, Wetness]:
        """The pressures, the water drained through each side, and the rest of what a state holds."""
        start, ledger, span = self._start, self._ledger, self._wet.placed.wet
        total, before = biot.Totals(*self._totals), start.wetness.account
        pressure, pore_stress = np.zeros(len(start.pressure)), np.zeros(len(start.pressure))
        pressure[span], pore_stress[span] = self._pressure, ledger["pore_stress"]
        consumed, implicit, explicit = start.wetness.consumed.copy(), self._implicit, self._explicit
        if total.consumed:
            consumed[span] += ledger["consumed"]
        drained, fed = start.drained.copy(), np.zeros(len(ledger))
        left = biot.add_flow(self._rates, implicit, start.wetness.drain_outflow, explicit, drained)
        left -= biot.add_flow(self._loads.inflow[span], implicit, start.loads.inflow[span], explicit, fed)
        account = Account(
            drained=before.drained + left,
            consumed=before.consumed + total.consumed,
            stored=before.stored + total.stored,
            volume_lost=before.volume_lost - total.growth,
        )
        wetness = Wetness(
            pore_stress=pore_stress,
            on_walls=self._on_walls,
            outflow=self._outflow,
            drain_outflow=self._rates,
            consumed=consumed,
            growth=ledger["growth"],
            weight_lost=self._water.saturation.water_unit_weight * total.lighter,
            account=account,
        )
        if pond := self._pond:
            returned, decanted = before.returned + pond.returned, before.decanted + pond.decanted
            wetness = wetness._replace(
                account=account._replace(returned=returned, ponded=pond.volume, decanted=decanted),
                pond_depth=pond.depth,
                pond_load=pond.load,
                surface_outflow=pond.outflow,
            )
        return pressure, drained, wetness
