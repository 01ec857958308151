"""What a lift will do, from what the last ones did."""

import numpy as np

from ...cases.schedule import Lift
from ..engine import tuning
from ..engine.mesh import BOTTOM, Array, Indices
from ..engine.model import Change, Model
from .layout import StopeMesh


class Predictor:
    """The last lift's change, carried up with the surface and held in place at the floor and in the drive."""

    def __init__(self, layout: StopeMesh, model: Model) -> None:
        self._layout, self._model = layout, model
        self._levels, self._middles = layout.levels, (layout.levels[1:] + layout.levels[:-1]) / 2
        self._nodes, self._cells = (each.reshape(len(each), -1) for each in (layout.nodes, layout.cells))
        self._springs, self._wet = _spring_table(self._cells, model), model.saturation is not None
        self._last: tuple[Lift, Change] | None = None

    def learn(self, lift: Lift, change: Change) -> None:
        self._last = lift, change

    def predict(self, lift: Lift) -> Change | None:
        if self._last is None:
            return None
        last, change = self._last
        rise = lift.top - last.top
        if not 0.5 < rise / (last.top - last.bottom) < 2 or last.fill is not lift.fill:
            return None
        guess = change.times(tuning.PREDICTED_SHARE)
        traction = np.vstack([guess.traction, guess.traction[:1] * 0])  # a spare row for the table's gaps
        by_row = [(traction, self._springs), *([(guess.pressure, self._cells)] if self._wet else [])]
        _carry([(guess.displacement, self._nodes)], self._levels, last, lift)
        _carry(by_row, self._middles, last, lift)
        # Springs at one node move as one, and the iteration barely sees how they share its force.
        count = self._model.springs.among(self._layout.cells_below(lift.top))
        traction[:count] = self._model.springs.pooled(traction[:count])
        return guess._replace(traction=traction[:-1])


def _carry(fields: list[tuple[Array, Indices]], levels: Array, last: Lift, lift: Lift) -> None:
    """Each field comes with a table of its entries that lie at each of the `levels`."""
    old, new = levels.searchsorted([last.top * (1 + 1e-9), lift.top * (1 + 1e-9)])
    stretched = np.minimum(levels[:new] / max(last.bottom, lift.top / 2), 1)
    index = np.interp(levels[:new] - (lift.top - last.top) * stretched, levels[:old], np.arange(old))
    below = index.astype(int)
    for values, table in fields:
        rows = values.take(table[:old], axis=0)
        share = (index - below).reshape(-1, *[1] * (rows.ndim - 1))
        values[table[:new]] = (1 - share) * rows[below] + share * rows[np.minimum(below + 1, old - 1)]


def _spring_table(cells: Indices, model: Model) -> Indices:
    """The springs on the walls of each row of `cells`, each above its like; -1 at the mouth of a drive."""
    springs, mesh = model.springs, model.mesh
    place = np.full(len(mesh.cells), -1)
    place[cells.ravel()] = np.arange(cells.size)
    on_walls = np.flatnonzero((place[springs.cell] >= 0) & (springs.side != BOTTOM))
    row, column = np.divmod(place[springs.cell[on_walls]], cells.shape[1])
    each = 2 ** (mesh.dimension - 1)
    keys = (column * mesh.sides + springs.side[on_walls]) * each + on_walls % each
    kinds, kind = np.unique(keys, return_inverse=True)
    table = np.full((len(cells), len(kinds)), -1)
    table[row, kind] = on_walls
    return table
