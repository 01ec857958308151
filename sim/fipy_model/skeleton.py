"""Equilibrium of the fill: −∇·(σ' + p I) + γ g = 0, where σ' grows with the strain, up to its strength."""

import numpy as np

from ...cases import Case
from .contact import Contact
from .mesh import Array, Solve, dot
from .mohr_coulomb import admissible
from .state import Change, Fill, State

_TENSOR = np.array([[0, 3], [3, 1]])  # where xx, xy and yy are in a stress
# In the correction alone, a face that slides is held by this share of the modulus over the stope's width.
SLIDING_HOLD = 0.15


class Skeleton:
    """In one step. `balance` tries a displacement, and keeps the stress and the contact that come of it."""

    def __init__(self, case: Case, start: State, change: Change, fill: Fill) -> None:
        self.case, self.fill, self.mesh = case, fill, start.mesh
        mesh = self.mesh
        self.contact = Contact(case, mesh, fill, change.surcharge)
        # On average, half of a growing row is there to span the walls, if it has the strength to.
        spans = fill.growing and (fill.cohesion[-1] > 0 or change.lift.fill.model == "elastic")
        present = np.where(spans & (start.weight < fill.weight), 0.5, 1.0)
        self.constrained, self.share = mesh.in_series(present * fill.constrained)
        self.shear, _ = mesh.in_series(present * fill.shear)
        self.cohesion, self.tension = fill.cohesion[mesh.pair].min(0), fill.tension[mesh.pair].min(0)
        self._pour = fill.pour[mesh.neighbour]
        self._first_carried = self._carried(start.pressure, start.weight)

        self.stress, self.strain = start.stress, np.zeros_like(start.stress)
        self.gap, self._wall = start.gap[mesh.outer], np.zeros((2, len(mesh.outer)))
        self.settle()

    def settle(self) -> None:
        """Make the plastic flow and slip so far permanent."""
        self._settled = self.stress, self.strain, self.gap, self._wall

    def _carried(self, pressure: Array, weight: Array) -> Array:
        """The pressure that each of its two cells brings to a face: its water's, and its own weight's."""
        mesh = self.mesh
        return pressure[mesh.pair] + weight[mesh.pair] * (mesh.points[1, mesh.pair] - mesh.middle[1])

    def balance(self, u: Array, pressure: Array, water: Array) -> tuple[Array, Array]:
        """The force out of balance in each cell, per volume, and the misfit of traction on each outer face.

        `u` is the step's displacement of the points. `pressure` is in the cells, and `water` on the walls.
        """
        mesh, share = self.mesh, self.share
        stress, strain, gap, wall = self._settled
        carried = self._carried(pressure, self.fill.weight)
        # A face gives way to the cell that pushes harder. Without this, cells could alternate in pressure.
        push = carried - self._first_carried
        give = share * (1 - share) * mesh.depth / self.constrained * (push[0] - push[1])
        self.moved = mesh.between(u, share) + give * mesh.normal

        g = mesh.gradient(u, self.moved)
        self.strain = -np.array([g[0, 0], g[1, 1], np.zeros(mesh.faces), (g[0, 1] + g[1, 0]) / 2])
        step = self.strain - strain
        trial = stress + 2 * self.shear * step
        trial[:3] += (self.constrained - 2 * self.shear) * (step[0] + step[1])
        self.stress, self.yielded = self._admissible(trial)
        isotropic = share * carried[0] + (1 - share) * carried[1]
        self.traction = dot(self.stress[_TENSOR], mesh.normal) + isotropic * mesh.normal

        self._wall, self._water = u[:, mesh.cells :], water
        self._traction = self.traction[:, mesh.outer]
        self.touch = self.contact.touch(self._traction, water, self._wall - wall, gap)
        self.gap, misfit = self.touch.gap, self._traction - self.touch.traction
        force = -mesh.divergence(self.traction) + mesh.beside(misfit)
        force[1] -= self.fill.weight
        return force, misfit

    def _admissible(self, stress: Array) -> tuple[Array, Array]:
        yielded = np.zeros(self.mesh.faces)
        for pour, fill in enumerate(self.case.fills):
            if fill.model != "elastic":
                at = np.flatnonzero(self._pour == pour) if self.case.pours else slice(None)
                kind = fill.poisson_ratio, fill.friction_angle, fill.dilation_angle
                stress[:, at], yielded[at] = admissible(
                    stress[:, at], *kind, self.cohesion[at], self.tension[at]
                )
        return stress, yielded

    def linearise(self, firm: bool) -> list[tuple[Array, Solve]]:
        """The correction δu along the walls, and that across them: hold δu − ∇·(modulus ∇δu) = force.

        These stand in for elasticity. They decide how soon equilibrium is found, and not where it is. When
        `firm`, they hold the faces that slide too, which is slower but cannot overshoot.
        """
        mesh, outer = self.mesh, self.mesh.outer
        up = mesh.middle[:, mesh.sides[2]] - mesh.middle[:, mesh.sides[0]]
        up /= np.hypot(*up)
        loose = SLIDING_HOLD * mesh.near[outer] / self.case.stope.floor_width
        rough = self.contact.adhesion + self.contact.friction > 0
        dragged = rough * np.where(self.touch.sticking | firm, 1.0, loose)
        equations = []
        for direction in (up, np.array([up[1], -up[0]])):
            square = dot(direction[:, mesh.owner], mesh.normal) ** 2
            modulus = self.shear + (self.constrained - self.shear) * square
            held = square[outer] + (1 - square[outer]) * dragged
            held[mesh.top] = 0.0
            hold = mesh.beside(held * modulus[outer] / mesh.near[outer])
            equations.append((direction, mesh.solver(hold, modulus)))
        return equations

    def correction(
        self, equations: list[tuple[Array, Solve]], force: Array, rise: Array, water: Array
    ) -> Array:
        """A move of the points toward balance, as the pressure in the cells and on the walls rises."""
        mesh, contact = self.mesh, self.contact
        if rise.any():
            on_faces = self.share * rise[mesh.owner] + (1 - self.share) * rise[mesh.neighbour]
            unopposed = (rise[mesh.inner] - water) * ~self.touch.touching * contact.n
            force = force - mesh.divergence(on_faces * mesh.normal) + mesh.beside(unopposed)
        du = np.sum([direction * solve(dot(force, direction)) for direction, solve in equations], axis=0)
        # An outer face goes with its cell, and then as far as its contact asks.
        _, _, gap, wall = self._settled
        along, traction = du[:, mesh.inner], self._traction + rise[mesh.inner] * contact.n
        borne = contact.touch(traction, self._water + water, self._wall - wall + along, gap).traction
        return np.hstack([du, along + contact.yielding_to(traction - borne)])
