"""Going through the stages of a run, and gathering the steps that reached equilibrium into a result."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from ...cases import Case
from ...cases.geometry import within_smoothed_walls
from ...cases.slips import slips
from .cautions import cautions
from .probes import READINGS, Gauge
from .profiles import profile_columns
from .result import Columns, Result
from .snapshots import Array, Grid, Indices, Snapshot, SnapshotLog

Progress = Callable[[int, int, str], None]
Step = TypeVar("Step")  # whatever an engine has after a step
Seen = TypeVar("Seen", contravariant=True)
Made = TypeVar("Made", covariant=True)
BARRICADE_COLUMNS = ("pressure_kPa", "water_pressure_kPa", "force_kN", "outflow_m3_per_h", "drained_m3")


class StepwiseProgress(ABC):
    """A `Progress` that also hears of the steps within each stage, as a plain function does not."""

    @abstractmethod
    def __call__(self, done: int, total: int, label: str) -> None: ...

    @abstractmethod
    def stepped(self, hours: float) -> None:
        """A step has ended so long after its stage began."""


@dataclass(frozen=True)
class Stage(Generic[Made]):
    label: str
    steps: Callable[[], Iterator[Made]]
    fills: bool  # whether it belongs to the filling, whose end the profiles show


class Instruments(Protocol[Seen]):
    """What an engine tells of its steps."""

    grid: Grid
    nodes: Indices  # the table of the stope's own, with the axes of `grid.table`
    volumes: Array  # of the grid's cells

    def snapshot(self, label: str, step: Seen, /) -> Snapshot: ...

    def time(self, step: Seen, /) -> float: ...

    def on_walls(self, step: Seen, snapshot: Snapshot, /) -> Mapping[str, Array]:
        """As `profile_columns` takes them."""

    def log(self, stage: int, step: Seen, /) -> None:
        """Add a row to the history."""

    def history(self) -> dict[str, Array]: ...


def history_columns(case: Case) -> list[str]:
    """Those that the case has, in order, but for the probes'."""
    drainage, fills, walls = case.drainage, case.fills, ("hangingwall", "footwall", *case.wall_names[2:])
    names = ["stage", "time_h", "fill_height_m", "closure_m", "weight_kN"]
    names += [f"{part}_load_kN" for part in ("floor", *walls, *["drive"] * bool(case.drive_cells))]
    names += ["base_vertical_stress_kPa", *(f"{wall}_shear_kN" for wall in walls)]
    names += ["peak_pore_pressure_kPa", "least_pore_pressure_kPa", "water_drained_m3"]
    if drainage and any(fill.curing and fill.curing.water_consumed for fill in fills):
        names.append("water_consumed_m3")
    if drainage and any(fill.phases.porosity for fill in fills):
        names.append("water_stored_m3")
    retains = any(fill.retention for fill in fills)
    if drainage and (case.surface == "open" or drainage.water_level is not None or retains):
        names.append("water_table_m")
    if case.has_pond:
        names += ["pond_depth_m", *(f"water_{way}_m3" for way in ("delivered", "held", "ponded", "decanted"))]
    if case.barricade:
        names += [f"barricade_{name}" for name in BARRICADE_COLUMNS]
    return [*names, "volume_lost_m3", "residual", "iterations"]


class Recorder(Generic[Step]):
    """`empty` stands for the stope before its first step."""

    def __init__(self, case: Case, instruments: Instruments[Step], empty: Step, keep_fields: bool) -> None:
        self._case, self._instruments, self._keep_fields = case, instruments, keep_fields
        solid = case.stope.shape == "rectangular"
        self._gauges = [
            Gauge(
                instruments.grid, within_smoothed_walls(case.stope, at.x, at.y), at.y, at.z if solid else None
            )
            for at in case.probes
        ]
        probed = ["sigma_v", "sigma_h", *["sigma_strike"] * solid, "pore_pressure"]
        self._probed = [READINGS.index(name) for name in probed]
        self._probe_names = [f"probe_{probe.name}_{name}_kPa" for probe in case.probes for name in probed]
        self._probe_values: list[float] = []
        self._snapshots = SnapshotLog(exact=False)
        self._last = self._filled = empty
        self._steps = self._filling_steps = 0
        self._failure: str | None = None

    def follow(
        self, stages: Sequence[Stage[Step]], stall: type[Exception], progress: Progress | None
    ) -> None:
        """Go through the stages, until a step finds no equilibrium and raises `stall`."""
        time = self._instruments.time
        stepped = progress.stepped if isinstance(progress, StepwiseProgress) else None
        for done, stage in enumerate(stages):
            began = time(self._last)
            if progress:
                progress(done, len(stages), stage.label)
            try:
                for step in stage.steps():
                    self._record(done + 1, stage, step)
                    if stepped:
                        stepped(time(step) - began)
            except stall as error:
                self._failure = f"no equilibrium in {stage.label}: {error}"
                return
        if progress:
            progress(len(stages), len(stages), "done")

    def _record(self, number: int, stage: Stage[Step], step: Step) -> None:
        self._instruments.log(number, step)
        if self._keep_fields or self._gauges:
            snapshot = self._instruments.snapshot(stage.label, step)
            for gauge in self._gauges:
                self._probe_values += gauge.values(snapshot)[self._probed].tolist()
            if self._keep_fields:
                self._snapshots.append(snapshot)
        self._last, self._steps = step, self._steps + 1
        if stage.fills:
            self._filled, self._filling_steps = step, self._steps

    def _profiles(self, step: Step) -> tuple[dict[str, Array], Snapshot]:
        read = self._instruments
        snapshot = read.snapshot("", step)
        walls = read.on_walls(step, snapshot)
        return profile_columns(read.grid, read.nodes, read.volumes, snapshot, walls), snapshot

    def result(self, seconds: float) -> Result:
        case, read = self._case, self._instruments
        probed = np.reshape(self._probe_values, (self._steps, len(self._probe_names)))
        history = read.history() | dict(zip(self._probe_names, probed.T.copy() + 0.0, strict=True))
        steps = self._filling_steps
        filled = {name: float(column[steps - 1]) if steps else 0.0 for name, column in history.items()}
        shear, (at_end, last) = filled["hangingwall_shear_kN"], self._profiles(self._last)
        result = Result(
            case=case,
            converged=self._failure is None,
            failure=self._failure,
            residual=float(history["residual"].max(initial=0)),
            load_balance_error=_load_error(history),
            water_balance_error=(
                _water_error(history, filled["weight_kN"] / case.fill.weight) if case.drainage else None
            ),
            base_vertical_stress=filled["base_vertical_stress_kPa"],
            footwall_to_hangingwall_shear=(
                filled["footwall_shear_kN"] / shear if abs(shear) > 1e-6 * filled["weight_kN"] else None
            ),
            solve_seconds=seconds,
            iterations=int(history["iterations"].sum()),
            warnings=(),
            profiles=(
                {name: column.copy() for name, column in at_end.items()}
                if self._filled is self._last
                else self._profiles(self._filled)[0]
            ),
            final_profiles=at_end,
            history=history,
            grid=read.grid if self._keep_fields else None,
            snapshots=self._snapshots,
        )
        return replace(result, warnings=(*slips(case), *cautions(result, read.nodes, last.displacement)))


def _load_error(history: Columns) -> float:
    weight = history["weight_kN"]
    carried = np.sum([column for name, column in history.items() if name.endswith("_load_kN")], axis=0)
    return float(np.abs(carried[weight > 0] / weight[weight > 0] - 1).max(initial=0))


def _water_error(history: Columns, volume: float) -> float:
    """The worst gap in the account, over the water that has moved, or a billionth of the fill if none has."""
    drained, consumed = history["water_drained_m3"], history.get("water_consumed_m3", 0.0)
    gap = drained + consumed + history.get("water_stored_m3", 0.0) - history["volume_lost_m3"]
    above = history.get("water_ponded_m3", 0.0) + history.get("water_decanted_m3", 0.0)
    if "water_delivered_m3" in history:
        gap = drained + consumed + above + history["water_held_m3"] - history["water_delivered_m3"]
    scale = max(*(np.abs(each).max(initial=0) for each in (drained, consumed, above)), 1e-9 * volume)
    return float(np.abs(gap).max() / scale) if scale else 0.0
