"""The water on the surface over one step: it soaks in as fast as the fill takes it, and the rest stands.

For given heads in the top cells the pond's own balance is solved exactly, so it adds no unknown. What it adds
to the matrix is of rank one, and is allowed for beside the factor (Sherman and Morrison).
"""

from collections.abc import Callable

import numpy as np

from .. import tuning
from ..mesh import TOP, Array
from ..model import Basin, Loads, State
from .darcy import CONDUCTANCE, HEAD, ONE_WAY
from .pores import PoreWater, WetCells

_LEAST_PIVOT = 1e-5  # that a factor in single precision can tell from zero


class Pond:
    """`depth` is over the cells in place. With none, the fill takes a share `soaking` of what it could."""

    def __init__(
        self,
        water: PoreWater,
        wet: WetCells,
        basin: Basin,
        start: State,
        loads: Loads,
        implicit: float,
        explicit: float,
    ) -> None:
        self._placed, self._decant, self._implicit = wet.placed, basin.decant, implicit
        self._weight, self._network = water.saturation.water_unit_weight, wet.flow.network
        self._earlier = explicit * start.wetness.surface_outflow
        self._supply = start.wetness.account.ponded + loads.surplus - start.loads.surplus + self._earlier

        wet.flow.drain(loads.elevation_head, loads.outside_pressure)
        self._drains, self._vertices, self._areas = wet.flow.surface
        drains, vertices = self._network.drains[self._drains], self._network.vertices
        self._cells, self._conductance = self._network.drain_sides[self._drains, 0], drains[:, CONDUCTANCE]
        self._dry_heads = drains[:, HEAD], vertices[self._vertices, HEAD]
        if start.wetness.pond_depth:
            vertices[self._vertices, ONE_WAY] = 0.0
        self._push, level = wet.top
        above = basin.levels > level
        self._depths = np.append(0.0, basin.levels[above] - level)
        self._volumes = np.append(0.0, basin.volumes[above] - np.interp(level, basin.levels, basin.volumes))

        self.depth = self.volume = self.decanted = self.outflow = self._owed = 0.0
        self.soaking, self._drops = 1.0, np.zeros(len(self._cells))
        self._held = self._regime, self.soaking
        self._rank_one: tuple[Array, Array] | None = None
        self._solved = False

    @property
    def _regime(self) -> tuple[bool, bool, bool]:
        return self.depth > 0, self.soaking < 1, self._owed > 0

    def settle(self, heads: Array, forces: Array) -> None:
        """Find the pond that suits the cells' `heads`, put it on their drains, and add it to `forces`."""
        implicit, conductance, network = self._implicit, self._conductance, self._network
        self._drops = drops = heads[self._cells] - self._dry_heads[0]
        at_hand = self._supply + implicit * float(conductance @ drops.clip(min=0))
        wanted = implicit * float(conductance @ -drops.clip(max=0))
        self.depth = self.volume = self.decanted = self._owed = 0.0
        if at_hand < wanted:
            # The first stage's rate can take more than a vanishing pond had, which the fill then gives back.
            self.soaking, self._owed = (at_hand / wanted, 0.0) if at_hand > 0 else (0.0, -at_hand / implicit)
        elif self._decant:
            self.soaking, self.decanted = 1.0, at_hand - wanted
        else:
            taken = self._volumes + implicit * self._weight * conductance.sum() * self._depths
            self.soaking, self.depth = 1.0, float(np.interp(at_hand - wanted, taken, self._depths))
            self.volume = float(np.interp(self.depth, self._depths, self._volumes))
            forces[: len(self._push)] += self._weight * self.depth * self._push
        network.drains[self._drains, ONE_WAY] = 1 - self.soaking
        network.drains[self._drains, HEAD] = self._dry_heads[0] + self._weight * self.depth
        network.vertices[self._vertices, HEAD] = self._dry_heads[1] + self._weight * self.depth

    def collect(self, outflow: Array, rates: Array) -> None:
        """Once the flow has been found: add what the fill gives back, and note what crosses the surface."""
        if self._owed:
            given = self._owed * self._areas / self._areas.sum()
            outflow[self._cells] += given
            rates[self._cells, TOP] += given
        self.outflow = float(rates[self._cells, TOP].sum())

    @property
    def returned(self) -> float:
        """From the fill to the pond over the step, net."""
        return self._earlier + self._implicit * self.outflow

    @property
    def load(self) -> float:
        return self._weight * self.depth * float(self._areas.sum())

    def has_moved_on(self) -> bool:
        regime, soaking = self._held
        return regime != self._regime or abs(soaking - self.soaking) > tuning.SLOPE_LAG * soaking + 1e-6

    def linearise(self, duration: float) -> None:
        """What more one cell takes, the pond or the other cells must lose."""
        self._held, self._rank_one, self._solved = (self._regime, self.soaking), None, False
        column, conductance = np.zeros(self._placed.size), self._conductance
        if self.depth:
            piece = min(int(self._depths.searchsorted(self.depth)), len(self._depths) - 1)
            area = (np.diff(self._volumes) / np.diff(self._depths))[piece - 1]
            passing = self._weight * duration * conductance.sum()
            shares, row = conductance, conductance * passing / (area + passing)
            column[:] = self._push / conductance.sum()
        elif self.soaking < 1:
            shares = conductance * -self._drops.clip(max=0) if self.soaking else self._areas
            row = conductance * np.where(self._drops > 0, 1.0, self.soaking)
        else:
            return
        if row.any():
            column[self._placed.pressures[self._cells]] = -duration * shares / shares.sum()
            self._rank_one = column, row

    def correct(self, change: Array, solve: Callable[[Array, Array], None]) -> None:
        """Turn a `change` that the matrix gave for a pond held still into that for one that answers it."""
        if self._rank_one is None:
            return
        (column, row), slots = self._rank_one, self._placed.pressures[self._cells]
        if not self._solved:
            solve(column, column)
            self._solved = True
        change += column * (row @ change[slots] / max(1 - row @ column[slots], _LEAST_PIVOT))
