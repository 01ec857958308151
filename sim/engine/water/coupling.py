"""The pore water of a model, with one pressure in each cell, and its rows of the iteration matrix."""

import numpy as np

from ..curing import Properties
from ..matrix.blocks import CELLS, LAG, PAIRS, SPRINGS, Matrix, drifted
from ..matrix.numbering import Numbering
from ..mesh import Array, Indices, Mesh
from ..model import Loads, Model, Saturation
from .biot import LIGHTER, PRESSURE, ROOM, WATER_MODULUS, add_ring_storage
from .retention import (
    EFFECTIVE,
    EFFECTIVE_SLOPE,
    RELATIVE,
    RELATIVE_SLOPE,
    RESIDUAL,
    SATURATION,
    curve_table,
    find_moisture,
    full_pores,
)
from .seepage import Seepage

THINNEST = 0.05  # the least share of its resistance that a growing cell has


class PoreWater:
    """What outlasts a step. Its arrays of cells begin at the first wet one, and all springs are wet."""

    def __init__(self, model: Model, saturation: Saturation, numbering: Numbering) -> None:
        mesh, springs, first = model.mesh, model.springs, numbering.first_wet
        self.model, self.first, self.slots = model, first, numbering.cell_slots[first:]
        zones, counts = np.unique(model.zone_of[first:], return_counts=True)
        materials = [model.zones[zone][1] for zone in zones]
        curves = [each.retention for each in materials if each.retention]
        self.curves = curve_table(curves, counts) if curves else None
        self.volumes = model.volumes[first:]
        self.pores = self.volumes * np.repeat([each.porosity or 0.0 for each in materials], counts)
        self.dilatation = np.ascontiguousarray(model.element.dilatation(model.geometry[first:]))
        self.unit_weight = saturation.water_unit_weight
        self.weight_shares = self.unit_weight * model.nodal_volumes[first:] / self.volumes[:, None]
        wet = Mesh(mesh.points, mesh.cells[first:], mesh.axisymmetric)
        self.seepage = Seepage(wet, saturation, seeps=bool(curves))
        self.spring_cells = springs.cell - first
        self.spring_faces = self.seepage.faces.of_cells[self.spring_cells, springs.side]
        self._mobility, self._compliance = saturation.mobility, self.volumes / model.moduli[first:, 0]
        self._section = np.abs(self.dilatation[:, :, 1]).sum(axis=1) / 2
        self._ring_births = self.seepage.rings.max(axis=1)
        self._properties: Properties | None = None
        self._growing = saturation.growing
        self._duration, self._conductivity, self._sealed = 0.0, np.zeros(0), np.zeros(0)  # as in the matrix
        self._loads, self.count = model.no_loads(), 0
        self._pressure_slots, self.spring_slots = numbering.pressures, numbering.spring_slots
        self.weights = np.zeros(len(self.volumes))

    def place(self, cells: int, matrix: Matrix) -> None:
        self.count = count = cells - self.first
        self.span, self.springs = slice(self.first, cells), self.model.springs.among(cells)
        self.pressure_slots = self._pressure_slots[:count]
        self.seepage.place(count)
        self._properties = None
        matrix.place(cells, self.springs, int(self.seepage.pair_starts[count]))

    def meet(self, properties: Properties, loads: Loads) -> None:
        """Take what a step's curing and loads mean for the water, unless they are those of the last step."""
        cured, before, self._loads = properties is not self._properties, self._loads, loads
        if (
            self._properties is None
            or loads.elevation_head is not before.elevation_head
            or loads.outside_pressure is not before.outside_pressure
        ):
            seepage = self.seepage
            seepage.drain(loads.elevation_head, loads.outside_pressure)
            self.elevation = loads.elevation_head[self.model.mesh.cells[self.span, :4]] @ np.full(4, 0.25)
            around = loads.outside_pressure[seepage.faces.nodes[self.spring_faces[: self.springs]]]
            self.outside = around.sum(axis=1) / around.shape[1]
        if cured or (self._growing and loads.arrived is not before.arrived):
            self._properties, seepage = properties, self.seepage
            self._ratios = properties.conductivity[self.span]
            if self._growing:
                self._ratios = self._ratios / loads.arrived[self.span].clip(min=THINNEST)
            seepage.conduct(self._mobility[: self.count] * self._ratios)
            self.sealed = 1 - seepage.freedom[self.spring_faces[: self.springs]]
            self.compliance = self._compliance[: self.count] / properties.stiffening[self.span]
            rings = seepage.rings[: self._ring_births.searchsorted(self.count)]
            self.ring_storage = self.compliance[rings.T].min(axis=0, initial=np.inf) / 16

    def moisture(self, pressure: Array) -> Array:
        moisture = full_pores(len(pressure))
        if self.curves is not None:
            find_moisture(self.curves, pressure, moisture)
        return moisture

    def significance(self, pressure: Array, scale: float) -> Array | float:
        """What an error in pressure counts for: the pore stress that it makes, and its saturation."""
        if self.curves is None:
            return 1.0
        moisture = self.moisture(pressure)
        return moisture[EFFECTIVE] + scale * moisture[EFFECTIVE_SLOPE]

    def matrix_suits(self, duration: float) -> bool:
        if len(self._conductivity) != self.count or not self._is_near(duration):
            return False
        return self._ratios is self._conductivity or not len(drifted(self._ratios, self._conductivity))

    def _is_near(self, duration: float) -> bool:
        return self._duration / LAG <= duration <= self._duration * LAG

    def fill_matrix(
        self, matrix: Matrix, duration: float, heads: Array, moisture: Array, ledger: Array
    ) -> None:
        """Write the water's rows and columns for an implicit step, at the present pressures."""
        count, seepage, new = self.count, self.seepage, slice(len(self._conductivity), self.count)
        # The duration of the last matrix, where it is close, leaves the rows below as they are.
        if self.curves is not None or not self._is_near(duration):
            self._duration = duration
        self._conductivity = self._ratios
        diagonal = self.pores[:count] * moisture[SATURATION] / WATER_MODULUS
        if self.curves is not None:
            draining = ledger[ROOM] * (1 - self.curves[:count, RESIDUAL]) * moisture[EFFECTIVE_SLOPE]
            diagonal += draining
            self._couple(matrix, slice(0, count), moisture, ledger, draining * (ledger[LIGHTER] > 0))
        elif new.start < count:
            self._couple(matrix, new, moisture, ledger, np.zeros(count))
        pairs = np.zeros((seepage.pair_starts[count], 2, 2))
        add_ring_storage(
            seepage.rings, self.ring_storage, seepage.pair_starts, seepage.pairs, diagonal, pairs
        )
        seepage.add_slopes(
            heads, moisture[RELATIVE], moisture[RELATIVE_SLOPE], self._duration, diagonal, pairs
        )
        # A unit of water out of balance counts as the force of the pressure that it would raise.
        self.diagonal = self.compliance + np.abs(diagonal)
        self.weights[:count] = self._section[:count] / self.diagonal

        held, held_pairs = matrix.blocks[CELLS][self.span, -1, -1], matrix.blocks[PAIRS][: len(pairs)]
        cells, changed = np.flatnonzero(held + diagonal), np.flatnonzero(held_pairs + pairs) // 4
        held[:], held_pairs[:] = -diagonal, -pairs
        moved = self.curves is not None or self.sealed is not self._sealed
        matrix.mark(self.first + cells, self._seal(matrix, moisture, ledger) if moved else cells[:0], changed)
        self._sealed = self.sealed

    def _couple(
        self, matrix: Matrix, cells: slice, moisture: Array, ledger: Array, lightening: Array
    ) -> None:
        blocks, growth = matrix.blocks[CELLS][self.span][cells], self.dilatation[cells]
        push = _bishop_slope(moisture, ledger)[cells, None, None] * growth
        push[:, :, 1] -= lightening[cells, None] * self.weight_shares[cells]
        blocks[:, :-1, -1] = -push.reshape(len(push), -1)
        blocks[:, -1, :-1] = -moisture[SATURATION, cells, None] * growth.reshape(len(push), -1)
        matrix.mark(self.first + np.arange(cells.start, cells.stop))

    def _seal(self, matrix: Matrix, moisture: Array, ledger: Array) -> Indices:
        """Fill the blocks of the springs, and say which have changed."""
        blocks, cells = matrix.blocks[SPRINGS][: self.springs], self.spring_cells[: self.springs]
        face = self.sealed[:, None] * self.model.springs.face[: self.springs]
        face = np.hstack([face, -face])[:, : blocks.shape[1] - 1]
        column = _bishop_slope(moisture, ledger)[cells, None] * face
        changed = np.flatnonzero((blocks[:, :-1, -1] != column).any(axis=1))
        blocks[:, :-1, -1], blocks[:, -1, :-1] = column, moisture[SATURATION, cells, None] * face
        return changed


def _bishop_slope(moisture: Array, ledger: Array) -> Array:
    return moisture[EFFECTIVE] + ledger[PRESSURE] * moisture[EFFECTIVE_SLOPE]
