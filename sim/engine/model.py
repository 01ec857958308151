"""A body to analyse, the loads on it and the state that it is in. Stress is tension positive here."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .compiled.kernels import aligned_like
from .contacts.springs import Springs
from .materials import Material
from .mesh import Array, Indices, Mask, Mesh
from .solid.elements import ELEMENTS, Element, weighted_means
from .solid.plasticity import FRICTION, LAME, SHEAR


class Basin(NamedTuple):
    """The opening that holds a pond: the volume below each of some levels, which reach far above the mesh."""

    levels: Array
    volumes: Array
    decant: bool = False  # whether the pond is drawn off as it forms


@dataclass(frozen=True)
class Saturation:
    """Puts water in the last `len(mobility)` cells of a mesh, which in three dimensions must be an extrusion.

    The face of the cells in place is the surface, and drains. Where the material has a retention curve, the
    other drains let water out and never in, unless groundwater stands against them.
    """

    mobility: Array  # hydraulic conductivity over the water's unit weight
    drained: Mask  # (cells, sides): boundary sides that drain
    resistance: Array | None = None  # (cells, sides): a drain's own thickness over its mobility
    open_surface: bool = False  # whether the surface only lets water out, or is ponded
    water_unit_weight: float = 9.81  # for the weight that is lost as pores empty
    covered: Indices | None = None  # (cells, sides): the wet cell that ends a boundary's time as the surface
    growing: bool = False  # whether a cell resists flow only by the share of it that has arrived
    basin: Basin | None = None  # with it, what leaves an open surface stays on it, and can soak in again


@dataclass(frozen=True)
class Model:
    """Cells are placed in the order of the mesh."""

    mesh: Mesh
    zones: Sequence[tuple[int, Material]]  # runs of consecutive cells: how many, and of what
    fixed: Mask  # (nodes, dimension): displacements that the loads prescribe
    springs: Springs = field(default_factory=lambda: Springs.join([]))
    saturation: Saturation | None = None
    weighed: Indices | None = None  # nodes of a body whose supports must carry its weight to the tolerance

    def __post_init__(self) -> None:
        if not len(self.springs.cell):
            object.__setattr__(self, "springs", Springs.join([], self.mesh.dimension))

    @cached_property
    def element(self) -> Element:
        return ELEMENTS[self.mesh.dimension]

    @cached_property
    def cures(self) -> bool:
        return any(material.curing for _, material in self.zones)

    @cached_property
    def geometry(self) -> Array:
        table = self.element.geometry(self.mesh)
        return np.positive(table, out=aligned_like(table))

    @cached_property
    def volumes(self) -> Array:
        return self.geometry[:, -1].sum(axis=1)

    @cached_property
    def nodal_volumes(self) -> Array:
        """The part of each cell whose weight each of its nodes takes.

        Up the cell this is the trapezoidal rule, so that one pressure a row holds slurry in any taper.
        """
        consistent = self.geometry[:, -1] @ self.element.shape
        return 2 * consistent - consistent[:, np.arange(consistent.shape[1]) ^ 3]  # the node above or below

    @cached_property
    def zone_of(self) -> Indices:
        return np.arange(len(self.zones)).repeat([count for count, _ in self.zones])

    @cached_property
    def constants(self) -> Array:
        """A row for the fresh material of each zone."""
        return np.vstack([material.constants() for _, material in self.zones])

    @cached_property
    def moduli(self) -> Array:
        """The constrained and the shear modulus of each cell, fresh."""
        lame, shear = self.constants[:, LAME], self.constants[:, SHEAR]
        return np.column_stack([lame + 2 * shear, shear])[self.zone_of]

    def gauss_points(self) -> Array:
        """Coordinates, in the order of the columns of the stresses."""
        return (self.element.shape @ self.mesh.points[self.mesh.cells]).reshape(-1, self.mesh.dimension)

    def weight_forces(self, unit_weight: float, cells: slice = slice(None)) -> Array:
        forces = np.zeros_like(self.mesh.points)
        volumes = np.bincount(self.mesh.cells[cells].ravel(), self.nodal_volumes[cells].ravel())
        forces[: len(volumes), 1] = -unit_weight * volumes
        return forces

    def stress_forces(self, stress: Array) -> Array:
        """Nodal forces that hold `stress` in equilibrium."""
        mesh, elastic, stress = self.mesh, self.constants.copy(), np.array(stress, order="C")
        elastic[:, FRICTION] = 0.0
        still, forces = np.zeros((2, mesh.points.size))
        slots = mesh.dimension * mesh.cells
        self.element.balance(self.geometry, slots, self.zone_of, elastic, still, stress, stress, forces)
        return -forces.reshape(mesh.points.shape)

    def cell_means(self, stress: Array) -> Array:
        """Volume averages, a row a cell, of stresses at the Gauss points of the first cells."""
        means = np.empty((stress.shape[1] // len(self.element.shape), len(stress)))
        weighted_means(self.geometry[:, -1], stress, means)
        return means

    def no_loads(self) -> "Loads":
        vectors, nodes, cells = np.zeros_like(self.mesh.points), len(self.mesh.points), len(self.mesh.cells)
        shift = np.zeros_like(self.springs.face)
        return Loads(
            vectors, vectors, shift, np.zeros(nodes), np.zeros(nodes), np.zeros(cells), np.ones(cells)
        )


@dataclass(frozen=True)
class Loads:
    """Totals, not increments. The arrays are never written to."""

    force: Array  # (nodes, dimension)
    displacement: Array  # (nodes, dimension), read where the model is fixed
    shift: Array  # (springs, dimension): movement imposed on the far side of each spring
    elevation_head: Array  # (nodes,): the water's unit weight times the elevation; zero for weightless water
    outside_pressure: Array  # (nodes,): of the groundwater that stands against any drain there
    inflow: Array  # (cells,): water that is fed in, as a rate
    arrived: Array  # (cells,): the share of each cell's material, and so of its pores, that has been poured
    surplus: float = 0.0  # water that has been poured onto the surface, where there is a basin
    first_pressure: float = 0.0  # of the cells that are being poured, when their pouring began

    def towards(self, other: "Loads", share: float) -> "Loads":
        if other is self or share == 1:
            return other
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Loads(*(end if start is end else start + share * (end - start) for start, end in pairs))


class Change(NamedTuple):
    """What a step is expected to do. A good guess saves iterations, and a poor one costs only time."""

    displacement: Array  # (nodes, dimension)
    traction: Array  # (springs, dimension)
    pressure: Array  # (cells,)

    def times(self, factor: float) -> "Change":
        return Change(factor * self.displacement, factor * self.traction, factor * self.pressure)


class Account(NamedTuple):
    """Volumes of water so far. The first three, each counted on its own, add up to the fourth."""

    drained: float = 0.0
    consumed: float = 0.0
    stored: float = 0.0  # by compressing the water; negative where air has taken its place
    volume_lost: float = 0.0  # by the skeleton
    returned: float = 0.0  # the part of `drained` that went into a pond, net
    ponded: float = 0.0
    decanted: float = 0.0


class Wetness(NamedTuple):
    """What the water does in a state. Arrays of cells cover the whole mesh."""

    pore_stress: Array  # (cells,): Bishop's share of the pore pressure
    on_walls: Array  # (springs,): the water's pressure beside each spring
    outflow: Array  # (cells,): net, as a rate
    drain_outflow: Array  # (cells, sides), as a rate
    consumed: Array  # (cells,): by hydration so far
    growth: Array  # of each wet cell in place, over the last step
    weight_lost: float = 0.0
    account: Account = Account()
    pond_depth: float = 0.0
    pond_load: float = 0.0  # on the surface
    surface_outflow: float = 0.0  # into the pond, as a rate


class State(NamedTuple):
    """A model in equilibrium with `loads`. Its arrays are never written to."""

    loads: Loads
    displacement: Array  # (nodes, dimension)
    stress: Array  # (components, Gauss points in place): effective
    contact: Array  # (springs, dimension): as `traction`, but the pressure is negative where there is a gap
    traction: Array  # (springs, dimension): effective normal and shear
    pressure: Array  # (cells,): pore pressure, compression positive
    drained: Array  # (cells, sides): water that has left through each side while it was a drain
    wetness: Wetness
    law: Array  # of the springs, as cured when `contact` was found
    time: float = 0.0
    residual: float = 0.0  # out-of-balance force norm over the reference load
    iterations: int = 0

    @property
    def cells(self) -> int:
        return self.stress.shape[1] // 2 ** self.displacement.shape[1]

    def since(self, before: "State") -> Change:
        return Change(
            self.displacement - before.displacement,
            self.traction - before.traction,
            self.pressure - before.pressure,
        )
