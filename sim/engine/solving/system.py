"""What the steps of one model share: the order of the unknowns, the matrix and the water."""

import numpy as np

from ..matrix.blocks import Matrix
from ..matrix.numbering import Numbering
from ..mesh import Array
from ..model import Change, Model
from ..water.pores import PoreWater
from ..water.rows import Rows


class System:
    """The equations of the cells that are `placed`."""

    def __init__(self, model: Model, *, small_steps: bool) -> None:
        self.model, self.numbering = model, Numbering(model)
        water = PoreWater(model, model.saturation, self.numbering) if model.saturation else None
        pairs = water.seepage.pairs if water else None
        self.matrix = Matrix(model, self.numbering, pairs, small_steps=small_steps)
        self._rows, self.placed = Rows(water, self.matrix) if water else None, self.numbering.placed(0)

    @property
    def water_rows(self) -> Rows | None:
        """None until a wet cell is in place."""
        return self._rows if len(self.placed.pressures) else None

    def place(self, cells: int) -> None:
        self.placed = placed = self.numbering.placed(cells)
        pairs = [self._rows.water.seepage.pair_starts[len(placed.pressures)]] if self._rows else []
        self.matrix.place(cells, placed.springs, *pairs)

    def unknowns_of(self, change: Change) -> Array:
        """A change of state as one of a step's unknowns: those in place, then the springs' tractions."""
        unknowns = self.numbering.vector(change.displacement, self.placed.size)
        unknowns[self.placed.pressures] = change.pressure[self.placed.wet]
        return np.append(unknowns, change.traction[: self.placed.springs])
