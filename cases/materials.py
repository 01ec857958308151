"""The tables of the fill and the rock."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .curing import Curing, PourCuring
from .limits import Conductivity, FrictionAngle, Modulus, PoissonRatio, PositiveLength, Strength, Weight
from .models import KeyFault, Table
from .phases import GRAVITY, Given, Phases, phases
from .reading.units import Angle, Density, Diffusivity, Number, PerSuction, Share, Speed, Stress, UnitWeight


class _Solid(Table):
    unit_weight: Weight | None = None
    density: Annotated[Density, Field(ge=1e-4, le=1e8)] | None = None
    youngs_modulus: Modulus
    poisson_ratio: PoissonRatio
    friction_angle: FrictionAngle | None = None
    cohesion: Strength = 0.0
    dilation_angle: FrictionAngle = 0.0
    tensile_strength: Strength = 0.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._refuse_both("unit_weight", "density")
        if not self.weight:
            raise ValueError("unit_weight (or density) is missing")
        if self.friction_angle is not None and self.dilation_angle > self.friction_angle:
            raise ValueError("dilation_angle exceeds friction_angle")
        return self

    @property
    def weight(self) -> float:
        """Unit weight in kN/m³, however it was given."""
        return self.unit_weight or (self.density or 0.0) * GRAVITY / 1000

    @property
    def constrained_modulus(self) -> float:
        nu = self.poisson_ratio
        return self.youngs_modulus * (1 - nu) / ((1 + nu) * (1 - 2 * nu))


class Retention(Table):
    """The curves of van Genuchten and Mualem."""

    air_entry: Annotated[Stress, Field(ge=1e-3, le=1e6)] | None = None  # the suction 1 / alpha
    n: Annotated[Number, Field(gt=1, le=20)]
    residual_saturation: Annotated[Share, Field(ge=0, le=0.95)] = 0.0
    alpha: Annotated[PerSuction, Field(ge=1e-6, le=1e3)] | None = None
    residual_water_content: Annotated[Share, Field(ge=0, le=0.9)] | None = None  # per volume of fill

    @model_validator(mode="after")
    def _each_said_once(self) -> Self:
        self._refuse_both("air_entry", "alpha")
        if self.residual_saturation:
            self._refuse_both("residual_saturation", "residual_water_content")
        if self.air_entry is None and self.alpha is None:
            raise KeyFault("air_entry", "is missing; give it, or alpha")
        return self

    @property
    def entry(self) -> float:
        """The air entry in kPa, however it was given."""
        return self.air_entry or 1 / (self.alpha or 0.0)

    def residual(self, porosity: float) -> float:
        """The residual saturation, however it was given."""
        return self.residual_saturation or (self.residual_water_content or 0.0) / porosity


class Fill(_Solid):
    """The backfill. An elastic fill never yields; its friction angle serves the walls and the formulas."""

    friction_angle: FrictionAngle
    model: Literal["mohr-coulomb", "elastic"] = "mohr-coulomb"
    hydraulic_conductivity: Conductivity | None = None
    consolidation_coefficient: Annotated[Diffusivity, Field(gt=0, le=1e15)] | None = None
    porosity: Annotated[Share, Field(ge=0.01, le=0.95)] | None = None  # as settled
    void_ratio: Annotated[Number, Field(ge=0.0102, le=19)] | None = None
    dry_density: Annotated[Density, Field(ge=50, le=2e4)] | None = None
    specific_gravity: Annotated[Number, Field(ge=1.05, le=20)] | None = None  # of the solids
    solids_content: Annotated[Share, Field(ge=0.05, le=0.99)] | None = None  # by mass, as delivered
    curing: Curing | None = None
    retention: Retention | None = None

    @property
    def saturated(self) -> bool:
        """Whether its weight counts full pores: it is a slurry, or has a permeability to drain by."""
        return bool(self.solids_content or self.hydraulic_conductivity or self.consolidation_coefficient)

    @property
    def phases(self) -> Phases:
        """What its weight, its solids and its water come to."""
        given = Given(
            super().weight / GRAVITY or None,
            "density" if self.density else "unit_weight",
            self.dry_density and self.dry_density / 1000,
            self.specific_gravity,
            self.porosity,
            self.void_ratio,
            self.solids_content,
        )
        return phases(given, saturated=self.saturated)

    @property
    def weight(self) -> float:
        return super().weight or GRAVITY * self.phases.density

    @model_validator(mode="after")
    def _one_permeability(self) -> Self:
        self._refuse_both("hydraulic_conductivity", "consolidation_coefficient")
        return self

    @model_validator(mode="after")
    def _room_for_water(self) -> Self:
        porosity, retention = self.phases.porosity, self.retention
        if retention and porosity is None:
            raise KeyFault(
                "porosity", "is missing; retention needs it, to know how much water the fill holds"
            )
        if retention and porosity and retention.residual(porosity) > 0.95:
            raise KeyFault(
                "retention.residual_water_content",
                f"it is {retention.residual_water_content:g} of the fill's volume, and must be at most 0.95 "
                f"of the porosity, {porosity:.3g}",
            )
        consumed = self.curing.most_consumed if self.curing else 0.0
        if porosity is not None and consumed >= porosity:
            raise KeyFault(
                "curing.water_consumed",
                f"it comes to {consumed:g} of the fill's volume, and the pores hold only {porosity:g}",
            )
        return self

    @property
    def ucs_per_cohesion(self) -> float:
        phi = math.radians(self.friction_angle)
        return 2 * math.cos(phi) / (1 - math.sin(phi))

    def by_age(self, water_unit_weight: float = 9.81) -> dict[str, tuple[float, ...]] | None:
        """The curing table from age 0, with every column filled in and its factors applied.

        The columns are ages, youngs_modulus, cohesion, tensile_strength, water_consumed and
        conductivity_ratio, which is over the fresh fill's conductivity.
        """
        curing = self.curing
        if curing is None:
            return None
        cohesion, modulus = curing.filled("cohesion", self.cohesion), self.youngs_modulus
        if curing.ucs:
            cohesion = curing.filled("ucs", self.cohesion, 1 / self.ucs_per_cohesion)
        moduli = curing.filled("youngs_modulus", modulus)
        if ratio := curing.modulus_ratio:
            tied = (max(modulus, ratio * self.ucs_per_cohesion * each) for each in cohesion)
            moduli = tuple(
                each if age > curing.dormant else modulus
                for age, each in zip(curing.knots, tied, strict=True)
            )
        fresh_k = self.conductivity(water_unit_weight)
        return {
            "ages": tuple(age * (1 / curing.rate_factor) for age in curing.knots),
            "youngs_modulus": moduli,
            "cohesion": cohesion,
            "tensile_strength": curing.filled("tensile_strength", self.tensile_strength),
            "water_consumed": curing.filled("water_consumed", 0.0, curing.water_factor),
            "conductivity_ratio": (
                curing.filled("hydraulic_conductivity", 1.0, 1 / fresh_k) if fresh_k else (1.0,) * len(moduli)
            ),
        }

    def at_any_age(self, water_unit_weight: float = 9.81) -> dict[str, tuple[float, ...]]:
        """As `by_age`, but fill that does not cure has the one row of the fresh fill."""
        return self.by_age(water_unit_weight) or {
            "ages": (0.0,),
            "youngs_modulus": (self.youngs_modulus,),
            "cohesion": (self.cohesion,),
            "tensile_strength": (self.tensile_strength,),
            "water_consumed": (0.0,),
            "conductivity_ratio": (1.0,),
        }

    def conductivity(self, water_unit_weight: float) -> float | None:
        """Hydraulic conductivity of the fresh fill in m/h, however the permeability was given."""
        if self.consolidation_coefficient is None:
            return self.hydraulic_conductivity
        return self.consolidation_coefficient * water_unit_weight / self.constrained_modulus

    def cv(self, water_unit_weight: float) -> float:
        """Elastic coefficient of consolidation in m²/h, however the permeability was given."""
        if self.hydraulic_conductivity is not None:
            return self.hydraulic_conductivity * self.constrained_modulus / water_unit_weight
        if self.consolidation_coefficient is None:
            raise ValueError("fill: [drainage] needs its hydraulic_conductivity or consolidation_coefficient")
        return self.consolidation_coefficient


class Rock(_Solid):
    """The rock mass: elastic, or Mohr-Coulomb when it has a friction angle."""

    depth: PositiveLength = 200.0  # of the roof below the ground surface
    stress_ratio: Annotated[Number, Field(ge=0, le=10)] = 1.0  # horizontal over vertical in-situ stress
    gap: PositiveLength = 0.5  # between the fill and the roof
    extent: PositiveLength | None = None  # of the model beyond the opening; default: the stope's larger size

    @model_validator(mode="after")
    def _strength_needs_friction(self) -> Self:
        if self.friction_angle is None and (self.cohesion or self.dilation_angle or self.tensile_strength):
            raise ValueError("rock without friction_angle is elastic: it takes no strength and no dilation")
        return self


class PourRetention(Table):
    """What a pour's fill has in place of the values in [fill.retention]."""

    air_entry: Stress | None = None
    n: Number | None = None
    residual_saturation: Share | None = None
    alpha: PerSuction | None = None
    residual_water_content: Share | None = None


class PourFill(Table):
    """What a pour's fill has in place of the values in [fill]."""

    unit_weight: UnitWeight | None = None
    density: Density | None = None
    youngs_modulus: Stress | None = None
    poisson_ratio: Number | None = None
    friction_angle: Angle | None = None
    cohesion: Stress | None = None
    dilation_angle: Angle | None = None
    tensile_strength: Stress | None = None
    model: Literal["mohr-coulomb", "elastic"] | None = None
    hydraulic_conductivity: Speed | None = None
    consolidation_coefficient: Diffusivity | None = None
    porosity: Share | None = None
    void_ratio: Number | None = None
    dry_density: Density | None = None
    specific_gravity: Number | None = None
    solids_content: Share | None = None
    curing: PourCuring | None = None
    retention: PourRetention | None = None
