"""Where on the mesh a run is read, and its fields, with compression positive."""

import numpy as np

from ...cases import Case
from ..engine.analysis import Analysis
from ..engine.mesh import Mask
from ..engine.model import State
from ..results.snapshots import Grid, Snapshot
from .layout import StopeMesh
from .tractions import Tractions


class Readings:
    def __init__(self, case: Case, layout: StopeMesh, analysis: Analysis) -> None:
        self.case, self.layout, self.analysis = case, layout, analysis
        mesh, table = layout.mesh, np.atleast_3d(layout.cells)
        drive = None if layout.drive is None else np.atleast_3d(layout.drive)
        self.grid = Grid(
            mesh.points,
            mesh.cells,
            layout.rock_cells,
            table.shape[1],
            mesh.axisymmetric,
            table,
            drive,
            layout.mirrored,
        )
        self.tractions = Tractions(case, layout, analysis.model.springs)
        self.parts = self.tractions.parts()
        # A wall that is not meshed has the springs of its twin, and one that is all mouth has none.
        self.twins = {"hangingwall": "footwall"} if mesh.axisymmetric else {}
        self.twins |= {"back": "front"} if layout.mirrored else {}
        self.walls: dict[str, Mask] = {
            wall: self.parts.get(self.twins.get(wall, wall), np.zeros_like(self.parts["floor"]))
            for wall in ("hangingwall", "footwall", *case.wall_names[2:])
        }

    def fill_height(self, state: State) -> float:
        return float(self.layout.levels[self.layout.rows_among(state.cells)])

    def snapshot(self, label: str, state: State) -> Snapshot:
        analysis, count = self.analysis, state.cells
        stress = analysis.model.cell_means(state.stress)
        return Snapshot(
            label=label,
            time=state.time,
            fill_height=self.fill_height(state),
            stress_eff=np.negative(stress, out=stress),
            pore_pressure=state.pressure[:count],
            yielded=analysis.at_yield(state),
            displacement=state.displacement,
            extras={name: values[:count] for name, values in analysis.cell_fields(state).items()},
        )
