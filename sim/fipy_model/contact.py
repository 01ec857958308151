"""What the outer faces touch: rigid walls with Coulomb friction, the floor, and the air."""

from typing import NamedTuple

import numpy as np

from ...cases import Case
from .mesh import Array, Mask, Mesh, dot
from .mohr_coulomb import greatest_tension
from .state import Fill

BOND_GAP = 1e-3  # of the floor's width: adhesion fades as the fill leaves the wall by this to twice this


class Touch(NamedTuple):
    """On each outer face."""

    traction: Array  # total
    pressure: Array  # effective, along the normal
    drag: Array  # along the tangent
    gap: Array
    touching: Mask
    sticking: Mask


class Contact:
    """One law serves every outer face: least ≤ σn' ≤ most, and |τ| ≤ adhesion + σn' tan δ."""

    def __init__(self, case: Case, mesh: Mesh, fill: Fill, surcharge: float) -> None:
        count = len(mesh.outer)
        self._bond_gap = np.full(count, BOND_GAP * case.stope.floor_width)
        self.n = mesh.normal[:, mesh.outer]
        self.t = np.array([-self.n[1], self.n[0]])
        # The stiffness of the half cell at each face. It steers the iteration, and leaves no mark on its end.
        self.kn, self.kt = np.array([fill.constrained, fill.shear])[:, mesh.inner] / mesh.near[mesh.outer]

        self.least, self.most = np.zeros(count), np.full(count, np.inf)
        self.adhesion, self.friction, self.dilation = np.zeros((3, count))
        self.cracks = np.zeros(count, bool)
        self.least[mesh.top] = self.most[mesh.top] = surcharge
        self.least[mesh.floor] = -np.inf
        self.adhesion[mesh.floor] = np.inf if case.floor.contact == "bonded" else 0.0
        for wall, faces in mesh.walls.items():
            if fill.growing:  # fresh fill runs into any gap beside the top row
                self._bond_gap[faces[-1]] = np.inf
            for pour, material in enumerate(case.fills):
                given, at = case.contact(wall, material), faces[fill.pour[mesh.inner[faces]] == pour]
                if given.bonded:
                    self.least[at], self.adhesion[at] = -np.inf, np.inf
                else:
                    own = given.adhesion_ratio * fill.cohesion[mesh.inner[at]]
                    self.adhesion[at] = own if given.adhesion_follows else given.adhesion
                    self.friction[at] = np.tan(np.radians(given.friction_angle))
                    self.dilation[at] = np.tan(np.radians(given.dilation_angle))

    def crack(self, case: Case, mesh: Mesh, fill: Fill, drains: Mask) -> None:
        """Fill that hydration dries has no suction at a drain, so a bond there has only its strength."""
        for pour, material in enumerate(case.fills):
            if material.model != "elastic" and any(material.at_any_age()["water_consumed"]):
                at = drains & (self.least == -np.inf) & (fill.pour[mesh.inner] == pour)
                cohesion, tension = fill.cohesion[mesh.inner[at]], fill.tension[mesh.inner[at]]
                self.least[at] = -greatest_tension(material.friction_angle, cohesion, tension)
                self.cracks[at], self._bond_gap[at] = True, np.inf

    def touch(self, traction: Array, water: Array, move: Array, gap: Array) -> Touch:
        """What the faces can bear of the fill's `traction`, after a `move` from where they had the `gap`.

        That is all of it only when no face is inside a wall, and only those at their limit have slid.
        """
        slip = dot(move, self.t)
        gap = gap - dot(move, self.n) - self.dilation * np.abs(slip)
        pressing = dot(traction, self.n) - water - self.kn * gap
        dragging = dot(traction, self.t) + self.kt * slip
        pressure = np.clip(pressing, self.least, self.most)
        held = np.where(self.least == 0, np.clip(2 - gap / self._bond_gap, 0, 1), 1.0)
        strength = held * self.adhesion + self.friction * pressure
        drag = np.clip(dragging, -strength, strength)
        touching = (pressing >= self.least) & (self.least < self.most)
        borne = (pressure + water) * self.n + drag * self.t
        return Touch(borne, pressure, drag, gap, touching, np.abs(dragging) < 0.99 * strength)

    def yielding_to(self, misfit: Array) -> Array:
        """The move of each face that relieves its half cell of a traction."""
        return dot(misfit, self.n) / self.kn * self.n + dot(misfit, self.t) / self.kt * self.t
