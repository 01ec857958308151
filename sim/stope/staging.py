"""The stages of a case, in order: excavation, lifts and rests, surcharge, and closure of the walls."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...cases import Case
from ...cases.geometry import wall_positions
from ...cases.schedule import Lift
from ..engine.analysis import Analysis
from ..engine.mesh import TOP, Array
from ..engine.model import Change, Loads, State
from ..results.recording import Stage
from .contacts import is_column
from .layout import StopeMesh
from .prediction import Predictor

PLASTIC_EXCAVATION_STEPS = 10


class Staging:
    """Drives an analysis through the stages of a case."""

    def __init__(self, case: Case, layout: StopeMesh, analysis: Analysis) -> None:
        self._case, self._layout, self._analysis, self._model = case, layout, analysis, analysis.model
        self._reference = 0.0  # norm of the load of the latest lift
        self._pressure_scale, self._one_row = 0.0, False
        self._predictor = None if is_column(case) else Predictor(layout, self._model)
        walls = layout.mesh.points[layout.nodes[:, [0, -1]], 0]
        self._vertical = np.ptp(walls, axis=0).max() <= 1e-3 * case.stope.height

    def stages(self) -> list[Stage[State]]:
        case, lifts = self._case, self._case.lifts
        stages = [Stage("excavation", self._excavate, True)] if case.rock else []
        for number, lift in enumerate(lifts, start=1):
            stages.append(Stage(f"lift {number}", partial(self._place, lift), True))
            if number == len(lifts) and case.filling.surcharge:
                stages.append(Stage("surcharge", self._surcharge, True))
            if lift.rest:
                rest = partial(self._rest, number)
                stages.append(Stage(f"rest after lift {number}", rest, number < len(lifts)))
        if case.closure:
            stages += [Stage(f"closure {i + 1}", self._close, False) for i in range(case.closure.steps)]
        return stages

    def _excavate(self) -> Iterator[State]:
        """Start from the in-situ stress, and release the forces that the mined rock exerted."""
        rock, layout, model, analysis = self._case.rock, self._layout, self._model, self._analysis
        assert rock is not None and layout.rock_nodes is not None
        surface = self._case.stope.height + rock.gap + rock.depth
        vertical = rock.weight * (surface - model.gauss_points()[: 4 * layout.rock_cells, 1])
        stress = -np.outer([rock.stress_ratio, 1.0, rock.stress_ratio, 0.0], vertical)
        analysis.place(layout.rock_cells, stress)
        top_row = np.arange(layout.rock_cells - layout.rock_nodes.shape[1] + 1, layout.rock_cells)
        cover = rock.weight * (surface - layout.mesh.points[:, 1].max())
        mined = model.weight_forces(rock.weight, slice(layout.rock_cells))
        mined += layout.mesh.pressure_forces(top_row, TOP, cover)
        intact = model.stress_forces(stress)
        reference = float(np.linalg.norm((mined - intact)[~model.fixed]))
        steps = 1 if rock.friction_angle is None else PLASTIC_EXCAVATION_STEPS
        for share in np.arange(1, steps + 1) / steps:
            force = intact + share * (mined - intact)
            yield analysis.load(replace(analysis.state.loads, force=force), reference / steps)
        # What the tolerance left of the rock's large forces must not count as a load on the first lift.
        analysis.assume(replace(analysis.state.loads, force=model.stress_forces(analysis.state.stress)))

    def _place(self, lift: Lift) -> Iterator[State]:
        analysis = self._analysis
        cells = slice(analysis.state.cells, self._layout.cells_below(lift.top))
        gradual = self._case.placement == "continuous"
        analysis.place(cells.stop, born=self._passing_times(lift, cells) if gradual else None)
        self._one_row = self._layout.rows_below(lift.top) == self._layout.rows_below(lift.bottom) + 1
        analysis.join(cells.start, knit=self._one_row)
        weight = self._model.weight_forces(lift.fill.weight, cells)
        self._reference = float(np.linalg.norm(weight))
        self._pressure_scale = lift.fill.weight * (lift.top - lift.bottom)
        loads = replace(analysis.state.loads, force=analysis.state.loads.force + weight)
        if self._case.drainage:
            pressure = analysis.state.pressure.copy()
            pressure[cells] = first = self._first_pressure(lift)
            loads = replace(self._with_water(loads, lift), first_pressure=first)
            present = self._before_pouring(lift, cells) if gradual else analysis.state.loads
            analysis.assume(replace(present, first_pressure=first), pressure)
        before, guess = analysis.state, self._predictor.predict(lift) if self._predictor else None
        if not gradual and (self._case.drainage or self._model.cures):
            yield analysis.load(loads, self._reference, guess, one_row=self._one_row)
            landed, guess = analysis.state, None
        else:
            landed = None
        # With all its stiffness from the start, a row that can span the walls would shed too much to them.
        steady = gradual and self._case.steady_pour
        grows = steady and (lift.fill.cohesion > 0 or lift.fill.model == "elastic")
        if self._case.has_pond:  # a lift's surplus water comes over its period, however its solids do
            surplus = lift.fill.phases.surplus * self._model.volumes[cells].sum()
            loads = replace(loads, surplus=loads.surplus + surplus)
        yield from self._advance(
            lift.period, loads, guess, cells if grows else None, rise=lift.period * steady
        )
        if self._predictor:
            self._predictor.learn(lift, (landed or analysis.state).since(before))

    def _passing_times(self, lift: Lift, cells: slice) -> Array | None:
        """When the rising surface passes the middle of each cell of a lift."""
        if not self._model.cures:
            return None
        levels, rows = self._layout.levels, self._layout.row_of(np.arange(cells.start, cells.stop))
        share = ((levels[rows] + levels[rows + 1]) / 2 - lift.bottom) / (lift.top - lift.bottom)
        return self._analysis.state.time + lift.period * share

    def _with_water(self, loads: Loads, lift: Lift) -> Loads:
        """The open stope is kept dry, which draws the groundwater beside it down to the fill's surface."""
        drainage = self._case.drainage
        assert drainage is not None
        if drainage.water_level is not None:
            depth = min(drainage.water_level, lift.top) - self._layout.mesh.points[:, 1]
            loads = replace(loads, outside_pressure=drainage.water_unit_weight * depth.clip(min=0))
        return replace(loads, elevation_head=self._elevation_head(lift, 1.0))

    def _first_pressure(self, lift: Lift) -> float:
        """Cells that grow on drained fill take its suction, or they would drain with a jolt."""
        state, drainage = self._analysis.state, self._case.drainage
        assert drainage is not None
        if state.wetness.pond_depth:
            return drainage.water_unit_weight * state.wetness.pond_depth
        if lift.fill.retention and lift.bottom and self._case.placement == "continuous":
            below = self._layout.cells[self._layout.rows_below(lift.bottom) - 1]
            return min(float(state.pressure[below].mean()), 0.0)
        return 0.0

    def _before_pouring(self, lift: Lift, cells: slice) -> Loads:
        """The present loads, with the cells of a lift that is yet to arrive."""
        loads = self._analysis.state.loads
        arrived = loads.arrived.copy()
        arrived[cells] = 0.0
        return replace(
            loads, elevation_head=self._elevation_head(lift, self._surface_inflow(lift)), arrived=arrived
        )

    def _elevation_head(self, lift: Lift, gravity: float) -> Array:
        """With the share `gravity` of its weight on the water in the new lift."""
        assert self._case.drainage is not None
        y = self._layout.mesh.points[:, 1].clip(max=lift.top)
        return self._case.drainage.water_unit_weight * (y - (1 - gravity) * (y - lift.bottom).clip(min=0))

    def _surface_inflow(self, lift: Lift) -> float:
        """The downward hydraulic gradient, from 0 to 1, at the surface that a lift is about to cover.

        A lift that grows continuously starts with just enough weight on its water to pass that flow on, or it
        would leave a suction below. Walls that are not vertical deflect the flow, which would then carry off
        the still weightless solids, so there the water starts weightless too. No flow enters an open surface,
        and the rows of a steady pour need none of this: their resistance grows with them.
        """
        drainage, layout, row = self._case.drainage, self._layout, self._layout.rows_below(lift.bottom) - 1
        assert drainage is not None
        if row < 0 or not self._vertical or self._case.surface == "open" or self._case.steady_pour:
            return 0.0
        hydrostatic = drainage.water_unit_weight * (lift.bottom - layout.levels[row]) / 2
        return float(np.clip(1 - self._analysis.state.pressure[layout.cells[row]].mean() / hydrostatic, 0, 1))

    def _rest(self, placed: int) -> Iterator[State]:
        """The rows of a steady pour go on curing one by one, as far apart in time as most of them rose."""
        case, lifts, rise = self._case, self._case.lifts[:placed], 0.0
        if self._model.cures and case.steady_pour and case.placement == "continuous":
            rise = sum(lift.period * (lift.top - lift.bottom) for lift in lifts) / lifts[-1].top
        return self._advance(lifts[-1].rest, self._analysis.state.loads, rise=rise)

    def _advance(
        self,
        duration: float,
        loads: Loads,
        guess: Change | Array | None = None,
        growing: slice | None = None,
        *,
        rise: float = 0.0,
    ) -> Iterator[State]:
        return self._analysis.advance(
            duration,
            loads,
            self._reference,
            guess,
            pressure_scale=self._pressure_scale,
            one_row=self._one_row,
            rise=rise,
            growing=growing,
        )

    def _surcharge(self) -> Iterator[State]:
        start, pressure = self._analysis.state.loads, self._case.filling.surcharge
        added = self._layout.mesh.pressure_forces(self._layout.cells[-1].ravel(), TOP, pressure)
        self._reference = max(self._reference, float(np.linalg.norm(added)))
        steps = int(np.clip(np.ceil(pressure / self._pressure_scale), 1, 10))
        self._pressure_scale = max(self._pressure_scale, pressure)
        for share in np.arange(1, steps + 1) / steps:
            loads = replace(start, force=start.force + share * added)
            yield self._analysis.load(loads, self._reference, one_row=self._one_row)

    def _close(self) -> Iterator[State]:
        """Move the walls toward the centre line by one step; the floor shortens evenly with them."""
        closure, analysis = self._case.closure, self._analysis
        assert closure is not None
        nodes, squeeze = self._layout.fill_nodes, np.zeros_like(self._layout.mesh.points)
        x, y = self._layout.mesh.points[nodes, :2].T
        left, right = wall_positions(self._case.stope, y)
        squeeze[nodes, 0] = (
            closure.displacement / closure.steps * (0.5 - ((x - left) / (right - left)).clip(0, 1))
        )
        start = analysis.state.loads
        shift = start.shift + squeeze[self._model.springs.nodes[:, 0]]
        loads = replace(start, shift=shift, displacement=start.displacement + squeeze)
        return self._advance((closure.duration or 0.0) / closure.steps, loads, squeeze)
