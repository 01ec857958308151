"""One step: the skeleton and the water are corrected in turn, until both are in balance."""

from dataclasses import replace

import numpy as np

from ...cases import Case
from .mesh import Array, Solve
from .skeleton import Skeleton
from .state import Change, Fill, State
from .water import Water

ROUND = 40  # iterations of mixing, at most
# Within NEAR times its limit, an error that has not halved in STALE iterations comes of faces that
# dither about their limit, and their flow is made permanent. Further off, that would lock in a poor iterate.
NEAR, STALE = 30, 6
RELAXATION, MOMENTUM = 100, 0.9  # its iterations, and the share of each move that the next one keeps
WATER_TOLERANCE = 1e-4  # of the water that has moved


class Stalled(Exception):
    """A step found no equilibrium."""


class Step:
    """The unknowns `x` are rows over the points: the step's ux and uy, and in wet fill the pressure."""

    def __init__(self, case: Case, start: State, change: Change) -> None:
        self.case, self.start, self.change, self.mesh = case, start, change, start.mesh
        mesh, lift = self.mesh, change.lift
        self.fill = Fill(case, start, change)
        self.skeleton = Skeleton(case, start, change, self.fill)
        self.water = Water(case, start, change, self.fill) if case.drainage else None
        if self.water:
            # A row that is still being poured runs into any crack. Let loose, so light a sliver would float.
            pouring = self.fill.growing & (mesh.points[1, mesh.inner] > lift.bottom)
            self.skeleton.contact.crack(case, mesh, self.fill, self.water.drains & ~pouring)
        in_lift = lift.fill.weight * mesh.volume[mesh.points[1, : mesh.cells] > lift.bottom]
        on_top = change.surcharge * mesh.area[mesh.outer[mesh.top]]
        self._load = max(np.linalg.norm(in_lift), np.linalg.norm(on_top))
        self.weight = self.fill.weight @ mesh.volume + on_top.sum()
        self.iterations, self._firm = 0, False
        self.equations: list[tuple[Array, Solve]] = []

    def solve(self, x: Array) -> State:
        """From the guess `x`. Where the error stops falling, hold every contact firm; and then relax."""
        self._try(x)
        stated, least, relax = 0, self._error, False
        while True:
            x = self._relax(x) if relax else self._mix(x)
            stuck = self._error > least / 2
            if self._error < NEAR or (stuck and self._firm):
                self.skeleton.settle()
            if self._error <= 1:
                self.x, self.end = x, self._end(x)
                return self.end
            if anew := self.iterations - stated > ROUND or relax:
                least, stated = min(least, self._error), self.iterations
                self._firm, relax = self._firm or stuck, self._firm and stuck and not relax
            self._try(x, anew)

    def _mix(self, x: Array) -> Array:
        """Anderson's method: go on from the blend of all the iterates that has the least error."""
        errors, targets = np.empty((ROUND, self._errors.size)), np.empty((ROUND, x.size))
        products, best, least = np.zeros((ROUND, ROUND)), x, [np.inf if self._error < NEAR else self._error]
        for i in range(ROUND):
            if self._error <= 1:
                return x
            if i > STALE and NEAR > least[-1] > least[-1 - STALE] / 2:
                break
            errors[i], targets[i] = self._errors, (x + self._dx).ravel()
            products[i, : i + 1] = products[: i + 1, i] = errors[: i + 1] @ errors[i]
            gram = products[: i + 1, : i + 1]
            weights = np.linalg.solve(gram + 1e-10 * np.diag(gram.diagonal()), np.ones(i + 1))
            x = (weights / weights.sum() @ targets[: i + 1]).reshape(x.shape)
            self._try(x)
            best = x if self._error < least[-1] else best
            least.append(min(least[-1], self._error))
        self._try(best)
        return best

    def _relax(self, x: Array) -> Array:
        """The fill is slipping to another equilibrium. Let it gather speed while the forces drive it."""
        velocity, runaway = np.zeros_like(x), 3 * self._error
        for _ in range(RELAXATION):
            if not 1 < self._error < runaway:
                break
            self.skeleton.settle()
            velocity[2:] = 0.0
            velocity = MOMENTUM * velocity * (np.vdot(velocity, self._dx) > 0) + self._dx / 2
            x = x + velocity
            self._try(x)
        return x

    def _try(self, x: Array, anew: bool = False) -> None:
        """Find the errors at `x`, and the correction. `anew` restates the correction's equations first."""
        mesh, skeleton, water, solver = self.mesh, self.skeleton, self.water, self.case.solver
        pressure, dry = x[2, : mesh.cells] if water else self.start.pressure, np.zeros(len(mesh.outer))
        force, misfit = skeleton.balance(x[:2], pressure, water.on_walls(pressure) if water else dry)
        if anew or not self.equations:
            self.equations = skeleton.linearise(self._firm)
        forces = [force * mesh.volume, misfit * mesh.area[mesh.outer]]
        rise, on_walls, unaccounted = np.zeros(x.shape[1]), dry, 0.0
        if water:
            surplus, misfit = water.balance(x[2], skeleton.moved)
            if anew or not self.iterations:
                self._flow = water.linearise()
            rise = water.correction(self._flow, surplus, misfit)
            on_walls = water.sealed * rise[mesh.inner]
            forces.append(rise * np.sqrt(mesh.volume[mesh.cell_of]))  # as on the side of a cell
            unaccounted = surplus @ mesh.volume / self._water_moved(water)
        du = skeleton.correction(self.equations, force, rise[: mesh.cells], on_walls)
        self._dx = np.vstack([du, rise]) if water else du

        # Each error is over what is allowed of it: the forces, the weight not carried, and the water.
        shares = np.concatenate(forces, axis=None) / self._load
        totals = force[1] @ mesh.volume / self.weight / (solver.tolerance / 2), unaccounted / WATER_TOLERANCE
        self._errors = np.append(shares / solver.tolerance, totals)
        self._error, self.residual = np.linalg.norm(self._errors), float(np.linalg.norm(shares))
        if not np.isfinite(self._error) or (self._error > 1 and self.iterations >= solver.max_iterations):
            raise Stalled(f"the residual is {self.residual:.2g} after {self.iterations:,} iterations")
        self.iterations += 1

    def _water_moved(self, water: Water) -> float:
        """Drained and consumed so far, or in sealed fill a thousandth of what the load could squeeze out."""
        mesh = self.mesh
        squeezed = self._load * np.sqrt(mesh.volume[-1]) / self.fill.constrained.max()
        consumed = self.fill.cured["water_consumed"] @ mesh.volume
        return float(max(abs(water.drained.sum()) + consumed, 1e-3 * squeezed))

    def _end(self, x: Array) -> State:
        start, change, mesh, water = self.start, self.change, self.mesh, self.water
        gap = np.zeros(mesh.faces)
        # Like the fill's own cut-off, a bond that has cracked keeps no gap.
        gap[mesh.outer] = self.skeleton.gap * ~self.skeleton.contact.cracks
        gap[mesh.level[-1]] = 0.0
        if self.fill.growing:  # fresh fill has run into it
            gap[mesh.upright[-1]] = 0.0
        end = replace(
            start,
            time=start.time + change.hours,
            surcharge=change.surcharge,
            weight=self.fill.weight,
            stress=self.skeleton.stress,
            gap=gap,
            displacement=start.displacement + mesh.at_vertices(self.skeleton.moved),
        )
        if water:
            end = replace(
                end,
                pressure=x[2, : mesh.cells],
                surplus=water.surplus,
                flux=water.flux,
                drained=water.drained,
                lost=start.lost - water.swept[mesh.outer] @ mesh.area[mesh.outer],
                stored=start.stored + water.stored @ mesh.volume,
            )
        return end
