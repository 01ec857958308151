"""What the steps of one model share: the order of the unknowns, the matrix, the cells' ages and the water."""

from typing import TYPE_CHECKING

import numpy as np

from ..curing import Ageing, Properties
from ..matrix.blocks import Matrix
from ..matrix.numbering import Numbering
from ..mesh import Array
from ..model import Change, Loads, Model, State

if TYPE_CHECKING:
    from ..water.balance import Balance
    from ..water.coupling import PoreWater


class System:
    """The equations of the first `cells` cells of a model: `size` unknowns and `springs` springs."""

    def __init__(self, model: Model) -> None:
        self.model, self.numbering, self.ageing = model, Numbering(model), Ageing(model)
        self._water: PoreWater | None = None
        if model.saturation:
            from ..water import balance, coupling  # dry fill does not wait for their import

            self._balance = balance.Balance
            self._water = coupling.PoreWater(model, model.saturation, self.numbering)
        self.matrix = Matrix(model, self.numbering, self._water.seepage.pairs if self._water else None)
        self.cells = self.size = self.springs = 0
        self.slight = False  # whether the latest cells are a single row, whose load is a small step

    @property
    def water(self) -> "PoreWater | None":
        """None until a wet cell is in place."""
        return self._water if self._water and self._water.count else None

    def place(self, cells: int, born: Array | float) -> None:
        self.ageing.place(slice(self.cells, cells), born)
        numbering, self.slight = self.numbering, False
        self.cells, self.size, self.springs = (
            cells,
            int(numbering.sizes[cells]),
            self.model.springs.among(cells),
        )
        self.prescribed = numbering.prescribed[: numbering.prescribed.searchsorted(self.size)]
        self.weighed = numbering.weighed[: numbering.weighed.searchsorted(self.size)]
        self.matrix.place(cells, self.springs)
        if self._water and cells > self._water.first:
            self._water.place(cells, self.matrix)

    def unknowns_of(self, change: Change) -> Array:
        """A change of state as one of a step's unknowns: those in place, then the springs' tractions."""
        unknowns = self.numbering.vector(change.displacement, self.size)
        if self.water:
            unknowns[self.water.pressure_slots] = change.pressure[self.water.span]
        return np.append(unknowns, change.traction[: self.springs])

    def balance(self, properties: Properties, start: State, loads: Loads, *hours: float) -> "Balance | None":
        """The water's part of a step."""
        return self._balance(self.water, properties, start, loads, *hours) if self.water else None
