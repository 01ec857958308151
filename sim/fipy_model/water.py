"""The water's balance: ∂(∇·u)/∂t + (n/Kw) ∂p/∂t + ∇·q + consumed = 0, with q = −(k/γw) ∇(p + γw y)."""

import numpy as np

from ...cases import Case
from .mesh import Array, Solve, dot
from .state import Change, Fill, State

WATER_MODULUS = 2.2e6  # kPa


class Water:
    """In one step. `balance` tries a pressure, and keeps the flux that comes of it."""

    def __init__(self, case: Case, start: State, change: Change, fill: Fill) -> None:
        assert case.drainage is not None
        self.start, self.fill, self.hours, self.mesh = start, fill, change.hours, start.mesh
        mesh, lift, water = self.mesh, change.lift, case.drainage.water_unit_weight
        y = mesh.points[1]
        self.elevation = water * (y - (1 - change.arrived) * (y - lift.bottom).clip(min=0))
        # A row of a steady pour is as thin as the share of it that has arrived.
        mobility, thin = fill.conductivity / water, fill.arrived if fill.growing else 1.0
        self.mobility, self.share = mesh.in_series(mobility / thin)
        self.mobility[mesh.upright] = (mobility * thin)[mesh.owner[mesh.upright]]
        self.memory = np.where(start.flux == 0, 0.0, change.memory)  # a new face has none

        # An outer face passes the share `freedom` of what a free drain would, to the pressure `outside`.
        self.conductance = self.mobility[mesh.outer] / mesh.near[mesh.outer]
        self._freedom = 1 / (1 + self.conductance * self._resistance(case))
        self._one_way = mesh.top if case.surface == "open" else mesh.top[:0]
        level = min(water * (case.drainage.water_level or 0.0), self.elevation.max())  # of the groundwater
        self.outside = (level - self.elevation[mesh.cells :]).clip(min=0)
        self.sealed = 1 - self._freedom  # the share of its cell's pressure that a wall bears
        self.sealed[mesh.floor] = 0.0
        self.drains = self._freedom > 0

    def _resistance(self, case: Case) -> Array:
        """Of what lies beyond each outer face: pressure over flux."""
        mesh, drainage, barricade = self.mesh, case.drainage, case.barricade
        assert drainage is not None
        resistance = np.zeros(len(mesh.outer))
        for name, faces in (("base", mesh.floor), *mesh.walls.items()):
            resistance[faces] = 0.0 if getattr(drainage, name) == "pervious" else np.inf
        if barricade:
            k = barricade.hydraulic_conductivity or np.inf
            draining = (barricade.thickness or 0.0) * drainage.water_unit_weight / k
            resistance[mesh.behind(barricade)] = np.inf if barricade.drainage == "sealed" else draining
        return resistance

    def on_walls(self, pressure: Array) -> Array:
        return self.outside + self.sealed * (pressure[self.mesh.inner] - self.outside)

    def balance(self, pressure: Array, moved: Array) -> tuple[Array, Array]:
        """The surplus of water in each cell, per volume, and the misfit of pressure on each outer face.

        `pressure` is at the points, and `moved` is the step's displacement of the faces.
        """
        mesh, start, outer, cells = self.mesh, self.start, self.mesh.outer, self.mesh.cells
        head = pressure + self.elevation
        flux = -self.mobility * dot(mesh.gradient(head, mesh.between(head, self.share)), mesh.normal)
        drive = flux[outer] / self.conductance + pressure[cells:] - self.outside
        self.freedom = self._freedom.copy()
        self.freedom[self._one_way] = drive[self._one_way] >= 0
        self.outflow = flux[outer] = self.freedom * self.conductance * drive
        self.flux = (1 - self.memory) * flux + self.memory * start.flux

        self.drained = start.drained.copy()
        self.drained[outer] += self.hours * (self.flux * mesh.area)[outer]

        self.swept = dot(moved, mesh.normal)
        self.swept[outer] *= 1 - self.sealed  # the gap at a sealed wall fills with the cell's own water
        self.stored = self.fill.porosity * (pressure[:cells] - start.pressure) / WATER_MODULUS
        passed = mesh.divergence(self.swept + self.hours * self.flux)
        self.surplus = start.surplus - passed - self.stored - self.fill.consumed
        return self.surplus, self.outside + (1 - self.freedom) * drive - pressure[cells:]

    def linearise(self) -> Solve:
        """The rise δp for a surplus, at fixed stress: (1/M + n/Kw) δp − Δt ∇·(k/γw ∇δp) = surplus."""
        mesh, hours = self.mesh, self.hours * (1 - self.memory)
        storage = 1 / self.fill.constrained + self.fill.porosity / WATER_MODULUS
        drains = mesh.beside(hours[mesh.outer] * self.freedom * self.conductance)
        self._shut = 1 - self.freedom
        return mesh.solver(storage + drains, hours * self.mobility)

    def correction(self, equation: Solve, surplus: Array, misfit: Array) -> Array:
        rise = equation(surplus)
        return np.append(rise, misfit + self._shut * rise[self.mesh.inner])
