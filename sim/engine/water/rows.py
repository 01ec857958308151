"""The water's rows and columns of the iteration's matrix."""

import numpy as np

from .. import tuning
from ..matrix.blocks import CELLS, PAIRS, SPRINGS, Matrix, first_drifted
from ..mesh import Array, Indices, Mask
from .biot import WATER_MODULUS, Ledger, add_ring_storage
from .pores import PoreWater, WetCells
from .retention import EFFECTIVE, EFFECTIVE_SLOPE, RELATIVE, RELATIVE_SLOPE, RESIDUAL, SATURATION


class Rows:
    """A unit of water out of balance counts as the force of the pressure that it would raise: `weights`."""

    def __init__(self, water: PoreWater, matrix: Matrix) -> None:
        self.water, self.matrix = water, matrix
        self.weights, self.diagonal = np.zeros((2, len(water.volumes)))
        self._section = np.abs(water.dilatation[:, :, 1]).sum(axis=1) / 2
        self._duration = 0.0  # this and the next four are as in the matrix
        self._mobility = self._compliance = self._ring_storage = self._sealed = np.zeros(0)
        self.held: tuple[Array, Mask] | None = None  # its moisture and flowing drains, where they can change

    @property
    def duration(self) -> float:
        """Of the step that the matrix was made for."""
        return self._duration

    def suit(self, wet: WetCells, duration: float) -> bool:
        if len(self._mobility) != wet.count or not self._is_near(duration):
            return False
        return wet.mobility is self._mobility or first_drifted(wet.mobility, self._mobility) == wet.count

    def _is_near(self, duration: float) -> bool:
        return self._duration / tuning.LAG <= duration <= self._duration * tuning.LAG

    def write(self, wet: WetCells, duration: float, heads: Array, moisture: Array, ledger: Ledger) -> None:
        """For an implicit step, at the present pressures."""
        water, matrix, count, seepage = self.water, self.matrix, wet.count, self.water.seepage
        # The duration and the properties of the last matrix, where close, leave the rows below as they are.
        first = 0
        if water.curves is not None or not self._is_near(duration):
            self._duration = duration
        elif water.model.cures:
            first = min(
                first_drifted(wet.mobility, self._mobility), first_drifted(wet.compliance, self._compliance)
            )
        mobility = _renewed(self._mobility, wet.mobility, first)
        rings = _renewed(self._ring_storage, wet.ring_storage, int(seepage.ring_births.searchsorted(first)))
        sealed = _renewed(self._sealed, wet.sealed, water.model.springs.among(water.first + first))
        diagonal = water.pores[:count] * moisture[SATURATION] / WATER_MODULUS
        bishop = moisture[EFFECTIVE] + ledger["pressure"] * moisture[EFFECTIVE_SLOPE]  # d(pore stress)/dp
        if water.curves is not None:
            draining = ledger["room"] * (1 - water.curves[:count, RESIDUAL]) * moisture[EFFECTIVE_SLOPE]
            diagonal += draining
            self._couple(slice(0, count), moisture, bishop, draining * (ledger["lighter"] > 0))
        elif len(self._mobility) < count:
            self._couple(slice(len(self._mobility), count), moisture, bishop, np.zeros(count))
        pairs = np.zeros((seepage.pair_starts[count], 2, 2))
        add_ring_storage(seepage.rings, rings, seepage.pair_starts, seepage.pairs, diagonal, pairs)
        if first:
            wet.flow.conduct(mobility)
        wet.flow.add_slopes(
            heads, moisture[RELATIVE], moisture[RELATIVE_SLOPE], self._duration, diagonal, pairs
        )
        if first:
            wet.flow.conduct(wet.mobility)
        if matrix.symmetric:  # skewed cells leave Darcy's law only nearly so, and the iteration does the rest
            pairs[:, 0, 1] = pairs[:, 1, 0] = (pairs[:, 0, 1] + pairs[:, 1, 0]) / 2
        self.diagonal[:count] = wet.compliance + np.abs(diagonal)
        self.weights[:count] = self._section[:count] / self.diagonal[:count]

        held, held_pairs = matrix.blocks[CELLS][wet.placed.wet, -1, -1], matrix.blocks[PAIRS][: len(pairs)]
        cells, changed = np.flatnonzero(held != -diagonal), np.flatnonzero(held_pairs != -pairs) // 4
        held[:], held_pairs[:] = -diagonal, -pairs
        moved = water.curves is not None or sealed is not self._sealed
        matrix.mark(
            water.first + cells, self._seal(sealed, moisture, bishop) if moved else cells[:0], changed
        )
        self._mobility, self._ring_storage, self._sealed = mobility, rings, sealed
        self._compliance = _renewed(self._compliance, wet.compliance, first)

    def _couple(self, cells: slice, moisture: Array, bishop: Array, lightening: Array) -> None:
        water = self.water
        blocks, growth = self.matrix.blocks[CELLS][water.first :][cells], water.dilatation[cells]
        push = bishop[cells, None, None] * growth
        push[:, :, 1] -= lightening[cells, None] * water.weight_shares[cells]
        blocks[:, :-1, -1] = -push.reshape(len(push), -1)
        blocks[:, -1, :-1] = -moisture[SATURATION, cells, None] * growth.reshape(len(push), -1)
        self.matrix.mark(water.first + np.arange(cells.start, cells.stop))

    def _seal(self, sealed: Array, moisture: Array, bishop: Array) -> Indices:
        """Fill the blocks of the springs, and say which have changed."""
        blocks, cells = self.matrix.blocks[SPRINGS][: len(sealed)], self.water.spring_cells[: len(sealed)]
        face = sealed[:, None] * self.water.model.springs.face[: len(sealed)]
        face = np.hstack([face, -face])[:, : blocks.shape[1] - 1]
        column = bishop[cells, None] * face
        changed = np.flatnonzero((blocks[:, :-1, -1] != column).any(axis=1))
        blocks[:, :-1, -1], blocks[:, -1, :-1] = column, moisture[SATURATION, cells, None] * face
        return changed


def _renewed(held: Array, now: Array, first: int) -> Array:
    return np.append(held[:first], now[first:]) if first else now
