"""The iteration's matrix: elastic cells, penalties for the springs, and the water's rows."""

import numpy as np

from .. import tuning
from ..contacts.springs import BONDED, GROUND, MOST_TENSION, NORMAL_STIFFNESS, SHEAR_STIFFNESS, stiffened
from ..curing import Properties
from ..factor import Factor
from ..mesh import Array, Indices
from ..model import Model
from ..solid.elements import elastic_matrices
from .numbering import Numbering

CELLS, SPRINGS, PAIRS = range(3)  # the groups of blocks


def first_drifted(now: Array, held: Array) -> int:
    """The first cell whose value is far from that `held` in the matrix, or has none there.

    The factor is redone from that cell up, so those above it may as well be brought up to date.
    """
    now = now[: len(held)]
    return int(np.append((now > tuning.LAG * held) | (held > tuning.LAG * now), True).argmax())


class Matrix:
    """Blocks for the whole mesh, of which only those that are new or changed are factorised again.

    `pairs` lists the wet cells that the water joins. Their pressure is the last unknown of the blocks of
    cells and springs, whose last rows and columns the water fills.
    """

    def __init__(
        self, model: Model, numbering: Numbering, pairs: Indices | None, *, small_steps: bool
    ) -> None:
        mesh, springs = model.mesh, model.springs
        self._model, self._stiffening = model, np.ones(len(mesh.cells))
        self._ends = 2 if (springs.nodes[:, 1] != GROUND).any() else 1
        groups = [numbering.equations(mesh.cells), numbering.equations(springs.nodes[:, : self._ends])]
        late = np.zeros(numbering.total, bool)
        if pairs is not None:
            late[numbering.pressures] = True
            pressure = np.append(np.full(numbering.first_wet, -1), numbering.pressures)
            groups = [
                np.column_stack(each) for each in zip(groups, (pressure, pressure[springs.cell]), strict=True)
            ]
            groups.append(numbering.pressures[pairs])
        self.symmetric = pairs is None or not any(material.retention for _, material in model.zones)
        self.factor = Factor(numbering.points, late, groups, self.symmetric, changing=model.cures)
        self.blocks = [np.zeros((*group.shape, group.shape[1])) for group in groups]
        self._counts = (0,) * len(groups)
        self._changed: list[list[Indices]] = [[] for _ in groups]
        self._followed: Properties | None = None
        self._stale = True
        elastic_matrices(mesh.dimension, model.geometry, model.zone_of, model.constants, self.blocks[CELLS])

        beside, each = springs.cell, 2 ** (mesh.dimension - 1)
        thickness = model.volumes[beside] / (each * springs.area)
        self._beside = model.moduli[beside] / thickness[:, None]
        across = 2 * each * (len(mesh.cells) - beside[:1].sum()) / max(len(beside), 1)
        shear = tuning.SHEAR_PENALTY if small_steps else tuning.LARGE_STEP_SHEAR_PENALTY
        coulomb = [tuning.NORMAL_PENALTY, shear / np.sqrt(across)]
        bonded = springs.law[:, BONDED] != 0
        self._ceiling = self._beside * np.where(bonded[:, None], tuning.BONDED_PENALTY, coulomb)
        # A flat cell is far stiffer than the fill behind it, which is what moves when a contact parts.
        depth = np.maximum(thickness, tuning.FLATTEST * mesh.least_edges(beside, springs.side))
        parts = ~bonded | np.isfinite(springs.law[:, MOST_TENSION])
        self._ceiling[parts, 0] = (tuning.NORMAL_PENALTY * self._beside[:, 0] * (thickness / depth))[parts]
        self.penalty = np.empty((len(beside), 2))
        self._set_springs(np.arange(len(beside)))
        self.weights = self._misfit_weights(springs.law)

    def _set_springs(self, which: Indices) -> None:
        springs = self._model.springs
        stiffening, axes = self._stiffening[springs.cell[which]], springs.axes[which]
        ceiling = self._ceiling[which] * stiffening[:, None]
        self.penalty[which] = penalty = np.minimum(stiffened(springs.law[which], stiffening), ceiling)
        by_axis = springs.area[which, None] * penalty[:, [0, 1, 1][: axes.shape[1]]]
        axes = np.concatenate([axes, -axes][: self._ends], axis=2)
        size = axes.shape[2]
        self.blocks[SPRINGS][which, :size, :size] = axes.transpose(0, 2, 1) @ (axes * by_axis[:, :, None])

    def _misfit_weights(self, law: Array) -> Array:
        """The force that a unit error in a spring's traction counts as.

        A traction that differs from its estimate means a misfit in movement, which the fill would resist.
        """
        springs = self._model.springs
        stiffness = law[:, NORMAL_STIFFNESS : SHEAR_STIFFNESS + 1]
        misfit = np.abs(1 / np.maximum(self.penalty, 1e-300) - 1 / np.maximum(stiffness, 1e-300))
        return (
            misfit
            * (tuning.MISFIT_WEIGHT * springs.area * self._beside[:, 1] * self._stiffening[springs.cell])[
                :, None
            ]
        )

    def place(self, *counts: int) -> None:
        """Say how many blocks of each group are in place."""
        self._counts, self._stale = counts, True

    def follow(self, properties: Properties) -> None:
        """Keep up with cells that cure."""
        if properties is self._followed:
            return
        self._followed = properties
        cells = slice(first_drifted(properties.stiffening, self._stiffening), self._counts[CELLS])
        if cells.start < cells.stop:
            size = self._model.mesh.points.shape[1] * self._model.mesh.cells.shape[1]
            gain = properties.stiffening[cells] / self._stiffening[cells]
            self.blocks[CELLS][cells, :size, :size] *= gain[:, None, None]
            self._stiffening[cells] *= gain
            springs = np.arange(self._model.springs.among(cells.start), self._counts[SPRINGS])
            self._set_springs(springs)
            self.mark(np.arange(cells.start, cells.stop), springs)
        self.weights = self._misfit_weights(properties.law)

    def mark(self, *changed: Indices) -> None:
        """Say which blocks of each group have been written to."""
        for listed, blocks in zip(self._changed, changed, strict=False):
            listed.append(blocks)
        self._stale = True

    def solve(self, right: Array, out: Array) -> None:
        if self._stale:
            changed = [np.concatenate(listed) if listed else None for listed in self._changed]
            self.factor.update(self.blocks, self._counts, changed)
            self._changed, self._stale = [[] for _ in self.blocks], False
        self.factor.solve(right, out)
