"""The load that the cells hide from a draining barricade, where curing fill clings to it under suction.

At a drain the fill has no suction to hold it together. Shear that passes the normal stress and the tensile
strength then cracks it aslant, and it wedges against the barricade until the normal stress makes that up.
The cell beside the barricade has its mean suction, and does not crack.
"""

import numpy as np

from ..engine.contacts.springs import PRESSURE, SHEAR
from ..engine.model import State
from ..results.result import Result
from .contacts import dries_itself
from .faces import barricade_sides
from .readings import Readings

NOTABLE = 0.15  # of the barricade's peak; below it, thinner cells raised no peak of a seeded stope by 10%


class Wedging:
    def __init__(self, readings: Readings) -> None:
        case, self._analysis = readings.case, readings.analysis
        drains = case.drainage and case.barricade and case.barricade.drainage == "draining"
        self._at, springs = np.zeros(0, np.int64), readings.analysis.model.springs
        if drains and any(map(dries_itself, case.fills)):
            self._at = np.flatnonzero(readings.tractions.on(*barricade_sides(case, readings.layout)))
        self._cells, self._area = springs.cell[self._at], springs.area[self._at]
        self._held = 0.0  # the most shear that suction alone has let the fill bear, as a mean

    def note(self, state: State) -> None:
        if len(self._at):
            traction = state.traction[self._at]
            strength = self._analysis.cell_fields(state)["tensile_strength_kPa"][self._cells]
            lack = np.linalg.norm(traction[:, SHEAR:], axis=1) - traction[:, PRESSURE] - strength
            held = np.minimum(lack, -state.wetness.pore_stress[self._cells]).clip(min=0)
            self._held = max(self._held, float(np.average(held, weights=self._area)))

    def warnings(self, result: Result) -> tuple[str, ...]:
        if not self._held or self._held <= NOTABLE * result.history["barricade_pressure_kPa"].max():
            return ()
        return (
            f"The curing fill clings to the draining barricade with up to {self._held:.3g} kPa more shear "
            "than it could bear at a drain, where it has no suction. In far thinner cells it cracks and "
            "wedges against the barricade, so the load may be much too low; --refine shows only part of "
            "that. The cause is a wall adhesion above the fill's tensile strength, so check both.",
        )
