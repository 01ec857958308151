"""The mesh of a run and the fields of each step, which spill to disk so that memory does not grow."""

import copy
import pickle
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, overload

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]

MEMORY_BYTES = 8_000_000  # of snapshots that a log holds before it turns to its file
_OWN_ARRAYS = ("stress_eff", "pore_pressure", "yielded", "displacement")


@dataclass(frozen=True)
class Grid:
    """The mesh of a run: any rock cells first, then the fill row by row from the floor up.

    `table` and `drive` hold cell numbers. Their axes run up, toward the footwall (or from the axis to the
    wall of a circular stope), and from front to back; the last has one entry in two dimensions.
    """

    points: Array  # (nodes, 2 or 3): x, y, z
    cells: Indices  # (cells, 4 or 8): nodes, anticlockwise from the lower left; those at the lesser z first
    rock_cells: int
    cells_across: int
    axisymmetric: bool
    table: Indices = field(default_factory=lambda: np.zeros(0, np.int64))  # of the stope itself
    drive: Indices | None = None  # of the filled drive that leads to a set-back barricade
    mirrored: bool = False  # the mesh is the front half of the stope, z <= 0

    def __post_init__(self) -> None:
        if not self.table.size:
            table = np.arange(self.rock_cells, len(self.cells)).reshape(-1, self.cells_across, 1)
            object.__setattr__(self, "table", table)

    def lines(self, table: Indices, axis: int) -> Array:
        """Where the nodes of the lowest row of a table lie along its second axis, x, or its third, z."""
        line = self.cells[table[0, :, 0] if axis == 1 else table[0, 0]]
        coordinate, last = (0, 1) if axis == 1 else (2, 4)
        return self.points[np.append(line[:, 0], line[-1, last]), coordinate]

    def middle(self, table: Indices, axis: int) -> list[int]:
        """The layers of a table on either side of its middle, along its second or its third axis."""
        if axis == 2 and (self.mirrored or self.points.shape[1] == 2):
            return [table.shape[2] - 1]
        lines = self.lines(table, axis)
        shares = (lines - lines[0]) / (lines[-1] - lines[0])
        return (shares.searchsorted([0.5 - 1e-6, 0.5 + 1e-6]) - 1).tolist()

    def __repr__(self) -> str:
        return f"Grid({len(self.cells):,} cells, {len(self.points):,} nodes)"


@dataclass(frozen=True)
class Snapshot:
    """Fields after one step, for the cells in place by then: the first `len(pore_pressure)` of the grid.

    `extras` has a value a cell: age_h, youngs_modulus_kPa, cohesion_kPa and tensile_strength_kPa where the
    fill cures, and saturation and bishop_chi where it has a retention curve.
    """

    label: str  # of its stage: "excavation", "lift 3", "rest after lift 3", "surcharge", "closure 2"
    time: float
    fill_height: float
    stress_eff: Array  # (cells, 4): xx, yy, zz (or hoop), xy; in 3D also yz, zx. Compression is positive
    pore_pressure: Array  # (cells,)
    yielded: Array  # (cells,): share of the cell that is at yield
    displacement: Array  # (nodes, 2 or 3): since the node was placed, for every node of the grid
    extras: Mapping[str, Array] = field(default_factory=dict)

    @property
    def pore_stress(self) -> Array:
        """What an effective normal stress lacks of the total: Bishop's chi times the pore pressure."""
        chi = self.extras.get("bishop_chi")
        return self.pore_pressure if chi is None else chi * self.pore_pressure

    def __repr__(self) -> str:
        return f"Snapshot({self.label!r}, {self.time:.4g} h, {self.fill_height:.4g} m of fill)"


def _arrays(snapshot: Snapshot) -> dict[str, Array]:
    return {name: getattr(snapshot, name) for name in _OWN_ARRAYS} | dict(snapshot.extras)


def packed(snapshot: Snapshot, *, exact: bool = True) -> dict[str, NDArray[np.floating]]:
    """The arrays by name, without the zeros of dry fill and of nodes that are not yet in place.

    Each is in single precision, unless it must be `exact` and that would change it.
    """
    arrays = _arrays(snapshot)
    moved = arrays["displacement"].ravel()[::-1] != 0
    still = int(moved.argmax()) // arrays["displacement"].shape[1]
    arrays["displacement"] = arrays["displacement"][: len(arrays["displacement"]) - still]
    if not arrays["pore_pressure"].any():
        arrays["pore_pressure"] = arrays["pore_pressure"][:0]
    singles = {name: values.astype(np.float32) for name, values in arrays.items()}
    return {
        name: values if exact and not np.array_equal(singles[name], values) else singles[name]
        for name, values in arrays.items()
    }


def unpacked(label: str, time: float, height: float, nodes: int, arrays: Mapping[str, Any]) -> Snapshot:
    """The snapshot that `packed` made `arrays` of, on a grid of so many `nodes`."""
    extras = {name: np.array(values, float) for name, values in arrays.items()}
    stress, water, yielded, moved = (extras.pop(name) for name in _OWN_ARRAYS)
    displacement = np.zeros((nodes, moved.shape[1]))
    displacement[: len(moved)] = moved
    water = water if len(water) else np.zeros(len(stress))
    return Snapshot(label, time, height, stress, water, yielded, displacement, extras)


class SnapshotLog(Sequence[Snapshot]):
    """An append-only sequence that spills to a private temporary file, and hands out copies.

    Unless it is `exact`, the steps in the file are rounded to single precision. The last is never among them.
    """

    def __init__(self, snapshots: Iterable[Snapshot] = (), *, exact: bool = True) -> None:
        self._entries: list[Snapshot | int] = []  # a snapshot, or where it starts in the file
        self._file: IO[bytes] | None = None
        self._exact, self._bytes = exact, 0
        for snapshot in snapshots:
            self.append(snapshot)

    def append(self, snapshot: Snapshot) -> None:
        if self._bytes > MEMORY_BYTES:
            self._spill_last()
        else:
            self._bytes += sum(values.nbytes for values in _arrays(snapshot).values())
        self._entries.append(snapshot)

    def _spill_last(self) -> None:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        last, offset = self._entries[-1], self._file.seek(0, 2)
        assert isinstance(last, Snapshot)
        heading = last.label, last.time, last.fill_height, len(last.displacement)
        pickle.dump((*heading, packed(last, exact=self._exact)), self._file, pickle.HIGHEST_PROTOCOL)
        self._entries[-1] = offset

    def __len__(self) -> int:
        return len(self._entries)

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...
    @overload
    def __getitem__(self, index: slice) -> list[Snapshot]: ...
    def __getitem__(self, index: int | slice) -> Snapshot | list[Snapshot]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        entry = self._entries[index]
        if isinstance(entry, Snapshot):
            return copy.deepcopy(entry)
        assert self._file is not None
        self._file.seek(entry)
        return unpacked(*pickle.load(self._file))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (list(self),)

    def __repr__(self) -> str:
        return f"SnapshotLog({len(self)} steps)"
