"""The properties of each cell and spring at its own age."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .compiled.kernels import kernel
from .contacts.springs import ADHESION, ADHESION_FOLLOWS, MOST_TENSION, stiffened
from .materials import Material
from .mesh import Array, Indices
from .model import Model
from .solid.plasticity import LAME, SHEAR, TENSION, set_strength

# Columns of a table by age. The first two are over the fresh material's, and the second is a logarithm.
STIFFENING, CONDUCTIVITY, COHESION, TENSILE_STRENGTH, CONSUMED, AGE = range(6)


class Properties(NamedTuple):
    """What holds during a step. Arrays of cells cover the whole mesh."""

    kinds: Indices  # each cell's row of `constants`
    constants: Array
    law: Array  # of the springs
    stiffening: Array  # (cells,): the modulus over the fresh one
    conductivity: Array  # (cells,): over the fresh one
    thirst: Array  # (cells,): the water that the step consumes, per volume

    def halved(self, cells: slice) -> "Properties":
        """With these cells at half their stiffness."""
        kinds, soft, stiffening = self.kinds.copy(), self.constants.copy(), self.stiffening.copy()
        kinds[cells] += len(soft)
        soft[:, LAME : SHEAR + 1] /= 2
        stiffening[cells] /= 2
        return self._replace(kinds=kinds, constants=np.vstack([self.constants, soft]), stiffening=stiffening)


During = Callable[[float, float], Properties]  # from the times of a step's start and end


class Ageing:
    """The cells of one zone that are born at one time form a cohort, and cure together."""

    def __init__(self, model: Model) -> None:
        self._model, cells = model, len(model.mesh.cells)
        self.cures = model.cures
        ones = np.ones(cells)
        self._fresh = Properties(
            model.zone_of, model.constants, model.springs.law, ones, ones, np.zeros(cells)
        )
        tables = [_table(material) for _, material in model.zones]
        self._tables, self._first_rows = np.vstack(tables), np.cumsum([0, *map(len, tables)])
        # Cells that are not yet placed belong to cohorts, one a zone, that are never born.
        self._cohort, self._zone = model.zone_of.copy(), np.arange(len(model.zones))
        self._born = np.full(len(model.zones), np.inf)

    def place(self, cells: slice, born: Array | float) -> None:
        if self.cures:
            zone = self._model.zone_of[cells]
            born = np.broadcast_to(born, zone.shape)
            first = np.append(True, (zone[1:] != zone[:-1]) | (born[1:] != born[:-1]))
            self._cohort[cells] = len(self._zone) - 1 + first.cumsum()
            self._zone, self._born = np.append(self._zone, zone[first]), np.append(self._born, born[first])

    def while_growing(self, cells: slice) -> During:
        """Cells that grow from nothing have half their stiffness, on average, as they take their weight."""
        steady = None if self.cures else self._fresh.halved(cells)
        return lambda start, end: steady or self.during(start, end).halved(cells)

    def _by_cohort(self, *times: float) -> Array:
        """Shaped (columns of a table, times, cohorts)."""
        values = np.empty((AGE, len(times), len(self._born)))
        look_up(self._tables, self._first_rows, self._zone, self._born, np.array(times, float), values)
        return values

    def during(self, start: float, end: float) -> Properties:
        """Stress grows with the stiffness of the middle of a step, up to the strength of its end."""
        if not self.cures:
            return self._fresh
        model, cohort = self._model, self._cohort
        before, middle, after = self._by_cohort(start, (start + end) / 2, end).transpose(1, 0, 2)
        constants = model.constants[self._zone]
        constants[:, LAME : SHEAR + 1] *= middle[STIFFENING, :, None]
        set_strength(constants, after[COHESION], after[TENSILE_STRENGTH])
        stiffening, law = middle[STIFFENING, cohort], model.springs.law.copy()
        beside = cohort[model.springs.cell]
        law[:, :2] = stiffened(law, middle[STIFFENING, beside])
        share = law[:, ADHESION_FOLLOWS]
        np.copyto(law[:, ADHESION], share * after[COHESION, beside], where=share != 0)
        np.copyto(law[:, MOST_TENSION], constants[beside, TENSION], where=law[:, MOST_TENSION] == 0)
        thirst = (after[CONSUMED] - before[CONSUMED])[cohort]
        conductivity = np.exp(after[CONDUCTIVITY])[cohort]
        return Properties(cohort, constants, law, stiffening, conductivity, thirst)

    def stiffening_between(self, start: float, end: float) -> Array:
        """The logarithm of each cell's gain in stiffness."""
        before, after = self._by_cohort(start, end)[STIFFENING]
        return np.log(after / before)[self._cohort]

    def fields(self, time: float) -> dict[str, Array]:
        if not self.cures:
            return {}
        values = self._by_cohort(time)[:, 0]
        fresh = np.array([material.youngs_modulus for _, material in self._model.zones])[self._zone]
        by_cohort = {
            "age_h": (time - self._born).clip(min=0),
            "youngs_modulus_kPa": fresh * values[STIFFENING],
            "cohesion_kPa": values[COHESION],
            "tensile_strength_kPa": values[TENSILE_STRENGTH],
        }
        return {name: each[self._cohort] for name, each in by_cohort.items()}


def _table(material: Material) -> Array:
    if not (curing := material.curing):
        return np.array([[1.0, 0.0, material.cohesion, material.tensile_strength, 0.0, 0.0]])
    ratios = np.divide(curing.youngs_modulus, material.youngs_modulus), np.log(curing.conductivity_ratio)
    return np.column_stack(
        [*ratios, curing.cohesion, curing.tensile_strength, curing.water_consumed, curing.ages]
    )


@kernel
def look_up(
    tables: Array, first_rows: Indices, zones: Indices, born: Array, times: Array, values: Array
) -> None:
    for k in range(len(born)):
        for t in range(len(times)):
            age, row, last = max(times[t] - born[k], 0.0), first_rows[zones[k]], first_rows[zones[k] + 1] - 1
            while row < last and tables[row + 1, AGE] <= age:
                row += 1
            later = min(row + 1, last)
            share = (age - tables[row, AGE]) / (tables[later, AGE] - tables[row, AGE]) if later > row else 0.0
            for column in range(AGE):
                values[column, t, k] = tables[row, column] + share * (
                    tables[later, column] - tables[row, column]
                )
