"""A case in the fast engine."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from ...cases import Case
from ..engine.analysis import Analysis
from ..engine.compiled.kernels import timing_compilation
from ..engine.mesh import Array
from ..engine.model import State
from ..engine.solving.equilibrium import Stalled
from ..results.recording import Progress, Recorder
from ..results.result import Result
from ..results.snapshots import Snapshot
from .building import build_model
from .history import History
from .layout import mesh_stope
from .readings import Readings
from .staging import Staging
from .walls import on_walls
from .wedging import Wedging


def run(case: Case, progress: Progress | None, keep_fields: bool) -> Result:
    with _clock() as seconds:
        layout = mesh_stope(case)
        by_rows = case.steady_pour or len(case.row_levels) - 1 < 2 * len(case.lifts)
        settings = case.solver.model_dump(exclude={"engine"})
        analysis = Analysis(build_model(case, layout), **settings, small_steps=by_rows)
        instruments = _Instruments(Readings(case, layout, analysis))
        recorder = Recorder(case, instruments, analysis.state, keep_fields)
        recorder.follow(Staging(case, layout, analysis).stages(), Stalled, progress)
    result = recorder.result(sum(seconds))
    return replace(result, warnings=result.warnings + instruments.wedging.warnings(result))


class _Instruments:
    def __init__(self, readings: Readings) -> None:
        self._readings, self._history, self.wedging = readings, History(readings), Wedging(readings)
        self.grid, self.nodes, self.volumes = (
            readings.grid,
            readings.layout.nodes,
            readings.analysis.model.volumes,
        )
        self.snapshot, self.history = readings.snapshot, self._history.columns

    def log(self, stage: int, state: State) -> None:
        self._history.append(stage, state)
        self.wedging.note(state)

    def time(self, state: State) -> float:
        return state.time

    def on_walls(self, state: State, snapshot: Snapshot) -> dict[str, Array]:
        return on_walls(self._readings, state, snapshot)


@contextmanager
def _clock() -> Iterator[list[float]]:
    """A list that comes to add up to the seconds spent, less those of loading or compiling kernels."""
    seconds, started = list[float](), time.perf_counter()
    with timing_compilation(lambda compiling: seconds.append(-compiling)):
        yield seconds
    seconds.append(time.perf_counter() - started)
