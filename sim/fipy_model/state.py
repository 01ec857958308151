"""What the stope is like at one time, and what its cells are made of during a step."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...cases import Case
from ...cases.schedule import Lift
from .mesh import Array, Indices, Mesh


@dataclass(frozen=True)
class State:
    mesh: Mesh
    time: float
    surcharge: float
    # In each cell:
    born: Array  # the time at which it was placed
    weight: Array  # per volume, of what has arrived
    pressure: Array
    surplus: Array  # the water that the tolerance left out of its balance, per volume
    # On each face:
    stress: Array  # effective: xx, yy, zz, xy. It stands for the two half cells that meet there
    gap: Array  # to the wall
    flux: Array  # of water along the normal: the mean over the last step
    drained: Array  # the volume that has left the fill there
    # At each vertex:
    displacement: Array
    # Volumes in all: that the fill has lost, and that its water has been compressed by.
    lost: float = 0.0
    stored: float = 0.0

    @classmethod
    def empty(cls, mesh: Mesh) -> "State":
        born, weight, pressure, surplus = np.zeros((4, mesh.cells))
        stress, (gap, flux, drained) = np.zeros((4, mesh.faces)), np.zeros((3, mesh.faces))
        moved = np.zeros_like(mesh.vertices)
        return cls(mesh, 0.0, 0.0, born, weight, pressure, surplus, stress, gap, flux, drained, moved)

    def covered(self, mesh: Mesh) -> "State":
        """With the further cells of `mesh`, weightless and free of stress."""
        blank = vars(State.empty(mesh))
        arrays: dict[str, Any] = {name: new for name, new in blank.items() if isinstance(new, np.ndarray)}
        for name, new in arrays.items():
            old = getattr(self, name)
            new[..., : old.shape[-1]] = old
        joint = self.mesh.level[-1]  # whose stress stood for the half cell below alone
        arrays["stress"][:, joint] *= (mesh.near / mesh.depth)[joint]
        return replace(self, mesh=mesh, **arrays)


def cured(case: Case, ends: Indices, age: Array) -> dict[str, Array]:
    """Each column of the curing table at each cell's age. Pour i ends before the cell `ends[i]`."""
    water = case.drainage.water_unit_weight if case.drainage else 9.81
    pours = []
    for fill, ages in zip(case.fills, np.split(age, ends[:-1]), strict=True):
        table = fill.at_any_age(water)
        ratio = np.exp(np.interp(ages, table["ages"], np.log(table["conductivity_ratio"])))
        columns = {name: np.interp(ages, table["ages"], column) for name, column in table.items()}
        pours.append(columns | {"conductivity": ratio * (fill.conductivity(water) or 0.0)})
    return {name: np.concatenate([pour[name] for pour in pours]) for name in pours[0]}


@dataclass(frozen=True)
class Change:
    """What one step brings."""

    lift: Lift  # the latest
    arrived: float  # the share of that lift by the end of the step
    hours: float = 0.0
    surcharge: float = 0.0
    memory: float = 0.0  # the share that the last step's flux has in this one's


class Fill:
    """The cells in a step. Stress grows with the stiffness of its middle, up to the strength of its end."""

    def __init__(self, case: Case, start: State, change: Change) -> None:
        mesh, lift = start.mesh, change.lift
        y = mesh.points[1, : mesh.cells]
        self.pour = np.cumsum([pour.height for pour in case.pours[:-1]]).searchsorted(y)
        ends = self.pour.searchsorted(np.arange(len(case.fills)), "right")
        ages = (start.time + share * change.hours - start.born for share in (0, 0.5, 1))
        before, middle, after = (cured(case, ends, age) for age in ages)
        self.cured = after
        poisson, weight, self.porosity = np.array(
            [(fill.poisson_ratio, fill.weight, fill.phases.porosity or 0.0) for fill in case.fills]
        )[self.pour].T
        self.shear = middle["youngs_modulus"] / (2 * (1 + poisson))
        self.constrained = self.shear * 2 * (1 - poisson) / (1 - 2 * poisson)
        self.cohesion, self.tension = after["cohesion"], after["tensile_strength"]
        self.conductivity = after["conductivity"]
        self.consumed = after["water_consumed"] - before["water_consumed"]
        self.arrived = np.where(y > lift.bottom, change.arrived, 1.0)
        self.weight = weight * self.arrived
        # Whether the top row belongs to a steady pour, and is growing from nothing.
        self.growing = (
            case.steady_pour and case.placement == "continuous" and start.weight[-1] < self.weight[-1]
        )
