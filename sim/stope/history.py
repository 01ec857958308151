"""The loads and the water of each step, for the whole stope, whichever part of it is meshed."""

import numpy as np

from ..engine.mesh import Array
from ..engine.model import State
from ..results.profiles import centre_line
from ..results.recording import history_columns
from ..results.water_table import water_table
from .faces import barricade_sides
from .readings import Readings

BATCH = 50_000  # springs times steps, whose loads are summed at once


class History:
    def __init__(self, readings: Readings) -> None:
        self._readings, case, layout = readings, readings.case, readings.layout
        self._whole = 2.0 if layout.mirrored else 1.0
        self._barricade = barricade_sides(case, layout) if case.barricade else None
        sums = self._spring_sums()
        self._summed, self._weights = list(sums), np.array(list(sums.values())).transpose(1, 2, 0)
        self._waiting: list[tuple[Array, Array]] = []
        self._sums = [np.zeros((0, len(sums)))]
        self._rows: list[list[float]] = []

        self._order, self._line = history_columns(case), centre_line(readings.grid)
        self._air_entry = min((fill.retention.entry for fill in case.fills if fill.retention), default=np.inf)
        model = readings.analysis.model
        porosities = np.array([material.porosity or 0.0 for _, material in model.zones])
        self._pores = (model.volumes * porosities[model.zone_of])[layout.rock_cells :]
        self._names = list(self._row(0, readings.analysis.state))

    def append(self, stage: int, state: State) -> None:
        self._rows.append(list(self._row(stage, state).values()))
        self._waiting.append((state.traction, state.wetness.on_walls))
        if len(self._waiting) * len(state.traction) > BATCH:
            self._sum_waiting()

    def columns(self) -> dict[str, Array]:
        if self._waiting:
            self._sum_waiting()
        rows = np.array(self._rows, float).reshape(-1, len(self._names))
        table = np.hstack([rows, np.vstack(self._sums)]).T.copy() + 0.0
        columns = dict(zip(self._names + self._summed, table, strict=True))
        return {name: columns[name] for name in self._order}

    def _sum_waiting(self) -> None:
        traction, water = (np.array(each) for each in zip(*self._waiting, strict=True))
        on_springs = *self._readings.tractions.read(traction), water
        self._sums.append(np.sum([a @ b for a, b in zip(on_springs, self._weights, strict=True)], axis=0))
        self._waiting.clear()

    def _spring_sums(self) -> dict[str, Array]:
        """Some columns, each as its weights on the springs' normal stress, shear and water pressure."""
        readings = self._readings
        springs, twinned = readings.analysis.model.springs, (*readings.twins, *readings.twins.values())
        parts = {"floor": readings.parts["floor"], **readings.walls}
        parts |= {"drive": readings.parts["drive"]} if "drive" in readings.parts else {}
        counts = {part: at * self._whole / (2 if part in twinned else 1) for part, at in parts.items()}
        area = springs.area
        support = -np.array(
            [area * springs.normal[:, 1], area * readings.tractions.dip[:, 1], springs.face[:, 1]]
        )
        sums = {f"{part}_load_kN": count * support for part, count in counts.items()}
        sums["base_vertical_stress_kPa"] = sums["floor_load_kN"] / (counts["floor"] @ area)
        sums |= {f"{wall}_shear_kN": np.outer([0, 1, 0], counts[wall] * area) for wall in readings.walls}
        if self._barricade:
            area = area * readings.tractions.on(*self._barricade)
            sums["barricade_pressure_kPa"] = np.outer([1, 0, 1], area / area.sum())
            sums["barricade_water_pressure_kPa"] = np.outer([0, 0, 1], area / area.sum())
            sums["barricade_force_kN"] = np.outer([1, 0, 1], self._whole * area)
        return sums

    def _row(self, stage: int, state: State) -> dict[str, float]:
        """The columns that are not sums over the springs."""
        readings, whole = self._readings, self._whole
        case, layout = readings.case, readings.layout
        drainage, first = case.drainage, layout.rock_cells
        force = state.loads.force[layout.fill_nodes if first else slice(None), 1].sum()
        pressure = state.pressure[first : state.cells if drainage else first]
        account = state.wetness.account
        row = {
            "stage": stage,
            "time_h": state.time,
            "fill_height_m": readings.fill_height(state),
            "closure_m": 2 * np.abs(state.loads.shift).max() if case.closure else 0.0,
            "weight_kN": whole * (state.wetness.pond_load - force - state.wetness.weight_lost),
            "peak_pore_pressure_kPa": pressure.max() if pressure.size else 0.0,
            "least_pore_pressure_kPa": pressure.min() if pressure.size else 0.0,
            "water_drained_m3": whole * (account.drained - account.returned),
            "water_consumed_m3": whole * account.consumed,
            "water_stored_m3": whole * account.stored,
        }
        if drainage and "water_table_m" in self._order:
            rows = layout.rows_among(state.cells)
            on_line = state.pressure[self._line[:rows]].mean(axis=1)
            row["water_table_m"] = water_table(layout.levels[: rows + 1], on_line, drainage, self._air_entry)
        if case.has_pond:
            brought = self._pores[: state.cells - first] @ state.loads.arrived[first : state.cells]
            row["pond_depth_m"] = state.wetness.pond_depth
            row["water_delivered_m3"] = whole * (brought + state.loads.surplus)
            row["water_held_m3"] = whole * (brought + account.stored - account.volume_lost)
            row["water_ponded_m3"], row["water_decanted_m3"] = (
                whole * account.ponded,
                whole * account.decanted,
            )
        if self._barricade:
            row["barricade_outflow_m3_per_h"] = whole * state.wetness.drain_outflow[self._barricade].sum()
            row["barricade_drained_m3"] = whole * state.drained[self._barricade].sum()
        lost = whole * account.volume_lost
        return row | {"volume_lost_m3": lost, "residual": state.residual, "iterations": state.iterations}
