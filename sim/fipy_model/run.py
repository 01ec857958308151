"""A case in the FiPy model, and what is read of each step."""

import time

import numpy as np

from ...cases import Case
from ..results.profiles import WALL_COLUMNS, centre_line
from ..results.recording import BARRICADE_COLUMNS, Progress, Recorder, history_columns
from ..results.result import Result
from ..results.snapshots import Grid, Snapshot
from ..results.water_table import water_table
from .filling import Filling
from .mesh import Array, Mesh, dot
from .step import Stalled, Step

_WALLS = ("hangingwall", "footwall")


def run(case: Case, progress: Progress | None, keep_fields: bool) -> Result:
    started, filling = time.perf_counter(), Filling(case)
    recorder = Recorder[Step | None](case, _Instruments(case, filling.whole), None, keep_fields)
    with np.errstate(over="ignore", invalid="ignore"):  # a step that diverges says so itself
        recorder.follow(filling.stages(), Stalled, progress)
    return recorder.result(time.perf_counter() - started)


class _Instruments:
    """A step of None is the empty stope."""

    def __init__(self, case: Case, whole: Mesh) -> None:
        self._case, self.volumes, self.nodes = case, whole.volume, whole.vertex
        corners = whole.vertex[:-1, :-1], whole.vertex[:-1, 1:], whole.vertex[1:, 1:], whole.vertex[1:, :-1]
        self.grid = Grid(whole.vertices.T.copy(), np.reshape(corners, (4, -1)).T, 0, case.cells_across, False)
        self._cures = any(fill.curing for fill in case.fills)
        self._rows: list[dict[str, float]] = []

    def snapshot(self, label: str, step: Step | None) -> Snapshot:
        displacement = np.zeros_like(self.grid.points)
        if step is None:
            return Snapshot(label, 0.0, 0.0, np.zeros((0, 4)), np.zeros(0), np.zeros(0), displacement)
        mesh, end, skeleton, cured = step.mesh, step.end, step.skeleton, step.fill.cured
        displacement[: mesh.vertex.size] = end.displacement.T
        extras = {"age_h": (end.time - end.born).clip(min=0)}
        extras |= {f"{name}_kPa": cured[name] for name in ("youngs_modulus", "cohesion", "tensile_strength")}
        yielded, top = skeleton.yielded[mesh.sides].mean(axis=0), float(mesh.vertices[1, -1])
        fields = _cell_stress(step), end.pressure, yielded, displacement, extras if self._cures else {}
        return Snapshot(label, end.time, top, *fields)

    def time(self, step: Step | None) -> float:
        return step.end.time if step else 0.0

    def on_walls(self, step: Step | None, snapshot: Snapshot) -> dict[str, Array]:
        if step is None:
            return dict.fromkeys(_WALLS, np.zeros((len(WALL_COLUMNS), 0)))
        touch, contact = step.skeleton.touch, step.skeleton.contact
        parted = ~touch.touching & (contact.adhesion == 0)
        total, holding = dot(touch.traction, contact.n), -np.sign(contact.t[1]) * touch.drag
        columns = np.array([total, holding, touch.pressure, ~touch.sticking & ~parted, parted])
        return {wall: columns[:, faces] for wall, faces in step.mesh.walls.items()}

    def log(self, stage: int, step: Step | None) -> None:
        assert step is not None
        case, mesh, end, touch = self._case, step.mesh, step.end, step.skeleton.touch
        area, drained = mesh.area[mesh.outer], end.drained[mesh.outer]
        support, shear = -touch.traction[1] * area, -np.sign(step.skeleton.contact.t[1]) * touch.drag * area
        row = {
            "stage": stage,
            "time_h": end.time,
            "fill_height_m": mesh.vertices[1, -1],
            "weight_kN": step.weight,
            "floor_load_kN": support[mesh.floor].sum(),
            **{f"{wall}_load_kN": support[faces].sum() for wall, faces in mesh.walls.items()},
            "base_vertical_stress_kPa": support[mesh.floor].sum() / area[mesh.floor].sum(),
            **{f"{wall}_shear_kN": shear[faces].sum() for wall, faces in mesh.walls.items()},
            "peak_pore_pressure_kPa": end.pressure.max(),
            "least_pore_pressure_kPa": end.pressure.min(),
            "water_drained_m3": end.drained.sum(),
            "water_consumed_m3": step.fill.cured["water_consumed"] @ mesh.volume,
            "water_stored_m3": end.stored,
            "volume_lost_m3": end.lost,
            "residual": step.residual,
            "iterations": step.iterations,
        }
        if case.drainage:
            levels = mesh.vertices[1, mesh.vertex[:, 0]]
            on_line = end.pressure[centre_line(self.grid)[: len(levels) - 1]].mean(axis=1)
            row["water_table_m"] = water_table(levels, on_line, case.drainage)
        if case.barricade:
            at, total = mesh.behind(case.barricade), dot(touch.traction, step.skeleton.contact.n)
            force, water = total[at] @ area[at], (total - touch.pressure)[at] @ area[at]
            outflow = step.water.outflow[at] @ area[at] if step.water else 0.0
            values = force / area[at].sum(), water / area[at].sum(), force, outflow, drained[at].sum()
            row |= {f"barricade_{name}": value for name, value in zip(BARRICADE_COLUMNS, values, strict=True)}
        self._rows.append(row)

    def history(self) -> dict[str, Array]:
        names = history_columns(self._case)
        return {name: np.array([row.get(name, 0.0) for row in self._rows], float) + 0.0 for name in names}


def _cell_stress(step: Step) -> Array:
    """Effective. The mean stress in a cell is the moment of the forces on its faces, over its volume."""
    mesh, skeleton = step.mesh, step.skeleton
    traction = skeleton.traction.copy()
    traction[:, mesh.outer] = skeleton.touch.traction
    outward = np.where(mesh.owner[mesh.sides] == np.arange(mesh.cells), 1, -1) * mesh.area[mesh.sides]
    arms = mesh.middle[:, mesh.sides] - mesh.points[:, None, : mesh.cells]
    (xx, xy), (yx, yy) = np.einsum("isc,jsc->ijc", traction[:, mesh.sides] * outward, arms) / mesh.volume
    zz = skeleton.stress[2, mesh.sides].mean(axis=0)
    return np.column_stack([xx - step.end.pressure, yy - step.end.pressure, zz, (xy + yx) / 2])
