"""What any state of an analysis shows beyond its own arrays."""

import numpy as np

from .contacts.springs import is_open, is_sliding
from .mesh import Array, Mask
from .model import Account, Model, State
from .solving.system import System


class Readers:
    def __init__(self, model: Model) -> None:
        self.model, self.system = model, System(model)

    def at_yield(self, state: State) -> Array:
        """The share of each cell in place that is at yield."""
        properties, shares = self.system.ageing.during(state.time, state.time), np.empty(state.cells)
        self.model.element.yielding(properties.kinds, properties.constants, state.stress, shares)
        return shares

    def contact_status(self, state: State) -> tuple[Mask, Mask]:
        """Which springs slide, and which are open."""
        return is_sliding(state.law, state.contact), is_open(state.law, state.contact)

    def cell_fields(self, state: State) -> dict[str, Array]:
        """What curing and retention add, for each cell of the mesh."""
        fields, water = self.system.ageing.fields(state.time), self.system.water
        if water and water.curves is not None:
            moisture = np.pad(water.moisture(state.pressure[water.first :])[:2], ((0, 0), (water.first, 0)))
            fields["saturation"], fields["bishop_chi"] = moisture
        return fields

    def pore_stress(self, state: State) -> Array:
        return state.wetness.pore_stress

    def wall_water(self, state: State) -> Array:
        return state.wetness.on_walls

    def drain_outflow(self, state: State) -> Array:
        return state.wetness.drain_outflow

    def water_account(self, state: State) -> Account:
        return state.wetness.account

    def weight_lost(self, state: State) -> float:
        return state.wetness.weight_lost
