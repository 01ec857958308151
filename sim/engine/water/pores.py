"""The pore water of a model, with one pressure in each cell. Arrays of cells begin at the first wet one."""

from functools import cached_property

import numpy as np

from ..curing import Properties
from ..matrix.numbering import Numbering, Placed
from ..mesh import TOP, Array, Mesh
from ..model import Loads, Model, Saturation
from .retention import EFFECTIVE, EFFECTIVE_SLOPE, curve_table, find_moisture, full_pores, is_kinked
from .seepage import Flow, Seepage

THINNEST = 0.05  # the least share of its resistance that a growing cell has


class PoreWater:
    """What holds for the whole mesh, all of whose springs are wet."""

    def __init__(self, model: Model, saturation: Saturation, numbering: Numbering) -> None:
        mesh, springs, first = model.mesh, model.springs, numbering.first_wet
        self.model, self.saturation, self.numbering, self.first = model, saturation, numbering, first
        self.slots, self.spring_slots = numbering.cell_slots[first:], numbering.spring_slots
        zones, counts = np.unique(model.zone_of[first:], return_counts=True)
        materials = [model.zones[zone][1] for zone in zones]
        curves = [each.retention for each in materials if each.retention]
        self.curves = curve_table(curves, counts) if curves else None
        self.volumes = model.volumes[first:]
        drops = saturation.water_unit_weight * np.ptp(mesh.points[mesh.cells[first:], 1], axis=1)
        self.kinked = np.flatnonzero(self.curves is not None and is_kinked(self.curves, drops))
        self.pores = self.volumes * np.repeat([each.porosity or 0.0 for each in materials], counts)
        self.compliance = self.volumes / model.moduli[first:, 0]  # when fresh
        self.dilatation = np.ascontiguousarray(model.element.dilatation(model.geometry[first:]))
        self.weight_shares = (
            saturation.water_unit_weight * model.nodal_volumes[first:] / self.volumes[:, None]
        )
        self.seepage = Seepage(
            Mesh(mesh.points, mesh.cells[first:], mesh.axisymmetric), saturation, bool(curves)
        )
        self.spring_cells = springs.cell - first
        self.spring_faces = self.seepage.faces.of_cells[self.spring_cells, springs.side]
        self._latest: WetCells | None = None

    def under(self, placed: Placed, properties: Properties, loads: Loads) -> "WetCells":
        """Those of the last step are brought up to date, unless cells have been placed since."""
        if self._latest and self._latest.placed is placed:
            self._latest.meet(properties, loads)
        else:
            self._latest = WetCells(self, placed, properties, loads)
        return self._latest

    def moisture(self, pressure: Array) -> Array:
        moisture = full_pores(len(pressure))
        if self.curves is not None:
            find_moisture(self.curves, pressure, moisture)
        return moisture

    def significance(self, pressure: Array, arrived: Array, scale: float) -> Array | float:
        """What an error in pressure counts for: the pore stress that it makes, and its saturation.

        Of a cell that is being poured only what has `arrived` counts, or the steps would follow the emptying
        of its first few pores.
        """
        if self.curves is None:
            return 1.0
        moisture = self.moisture(pressure)
        return arrived * (moisture[EFFECTIVE] + scale * moisture[EFFECTIVE_SLOPE])


class WetCells:
    """The wet cells in place, under the curing and the loads of one step."""

    def __init__(self, water: PoreWater, placed: Placed, properties: Properties, loads: Loads) -> None:
        self._water, self.placed, self._properties, self._loads = water, placed, properties, loads
        self.count, self._faces = len(placed.pressures), water.spring_faces[: placed.springs]
        self.mobility = self._mobility()
        self.flow = Flow(water.seepage, self.mobility, loads.elevation_head, loads.outside_pressure)
        self.elevation, self.outside = self._heads()
        self.sealed, self.compliance, self.ring_storage = self._storage()

    def meet(self, properties: Properties, loads: Loads) -> None:
        cured, before = properties is not self._properties, self._loads
        self._properties, self._loads = properties, loads
        if (
            loads.elevation_head is not before.elevation_head
            or loads.outside_pressure is not before.outside_pressure
        ):
            self.flow.drain(loads.elevation_head, loads.outside_pressure)
            self.elevation, self.outside = self._heads()
        if cured or (self._water.saturation.growing and loads.arrived is not before.arrived):
            self.mobility = self._mobility()
            self.flow.conduct(self.mobility)
            self.sealed, self.compliance, self.ring_storage = self._storage()

    @cached_property
    def top(self) -> tuple[Array, float]:
        """The forces of a unit pressure on the surface, as unknowns, and the surface's level."""
        water, mesh = self._water, self._water.model.mesh
        cells = water.first + self.flow.network.drain_sides[self.flow.surface[0], 0]
        push = water.numbering.vector(mesh.pressure_forces(cells, TOP, 1.0), self.placed.size)
        push[self.placed.prescribed] = 0.0
        return push, float(mesh.points[mesh.cells[cells[0]], 1].max())

    def _mobility(self) -> Array:
        saturation, ratios = self._water.saturation, self._properties.conductivity[self.placed.wet]
        if saturation.growing:
            ratios = ratios / self._loads.arrived[self.placed.wet].clip(min=THINNEST)
        return saturation.mobility[: self.count] * ratios

    def _heads(self) -> tuple[Array, Array]:
        """The elevation head of each cell, and the pressure outside each spring."""
        corners, loads = self._water.model.mesh.cells[self.placed.wet, :4], self._loads
        around = loads.outside_pressure[self._water.seepage.faces.nodes[self._faces]]
        return loads.elevation_head[corners] @ np.full(4, 0.25), around.sum(axis=1) / around.shape[1]

    def _storage(self) -> tuple[Array, Array, Array]:
        """How far the wall at each spring is sealed, and what a unit pressure stores in cells and rings."""
        compliance = self._water.compliance[: self.count] / self._properties.stiffening[self.placed.wet]
        ring_storage = compliance[self.flow.rings.T].min(axis=0, initial=np.inf) / 16
        return 1 - self.flow.freedom[self._faces], compliance, ring_storage
