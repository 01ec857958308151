"""What cells are made of: an elastic or Mohr-Coulomb solid, which may cure and may hold water in suction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .mesh import Array
from .solid.elements import return_stresses
from .solid.plasticity import return_constants, set_strength


@dataclass(frozen=True)
class Curing:
    """Properties at each of the `ages`, from zero up: linear between them, and held after the last."""

    ages: Sequence[float]
    youngs_modulus: Sequence[float]
    cohesion: Sequence[float]
    tensile_strength: Sequence[float]
    conductivity_ratio: Sequence[float]  # over the fresh material's; linear in its logarithm
    water_consumed: Sequence[float]  # so far, per volume of material


@dataclass(frozen=True)
class Retention:
    """Van Genuchten's curve, with m = 1 - 1/n. `air_entry` is the suction 1 / alpha."""

    air_entry: float
    n: float
    residual_saturation: float = 0.0


@dataclass(frozen=True)
class Material:
    """Angles are in degrees. Without a friction angle the material is elastic."""

    youngs_modulus: float
    poisson_ratio: float
    friction_angle: float | None = None
    cohesion: float = 0.0
    dilation_angle: float = 0.0
    tensile_strength: float = 0.0
    curing: Curing | None = None
    porosity: float | None = None  # with it, the pore water is compressible
    retention: Retention | None = None  # without it, the pores stay full

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def lame(self) -> float:
        return 2 * self.shear_modulus * self.poisson_ratio / (1 - 2 * self.poisson_ratio)

    @property
    def constrained_modulus(self) -> float:
        return self.lame + 2 * self.shear_modulus

    def constants(self) -> Array:
        """The fresh material as a table of one row, in the form that the kernels read."""
        fixed = return_constants(self.poisson_ratio, self.friction_angle, self.dilation_angle)
        table = np.array([[self.lame, self.shear_modulus, 0.0, 0.0, *fixed]])
        set_strength(table, self.cohesion, self.tensile_strength)
        return table

    def correct(self, stress: Array) -> None:
        """Turn elastic trial stresses (four or six rows, tension positive) into admissible ones."""
        return_stresses(stress, self.constants())
