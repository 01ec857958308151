"""The table of a fill's properties by age."""

import os
from itertools import pairwise
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, WrapSerializer, model_validator

from .limits import Conductivity, Modulus, Rest, Strength
from .models import OF_A_FILE, KeyFault, Table, blaming
from .reading.cells import is_blank
from .reading.errors import counted
from .reading.units import Number, Share

COLUMNS = (
    "youngs_modulus",
    "cohesion",
    "ucs",
    "tensile_strength",
    "hydraulic_conductivity",
    "water_consumed",
)

Value = TypeVar("Value")
# TOML has no null, so "-" stands for an age at which a column was not tested.
Tested = Annotated[
    Value | None,
    BeforeValidator(lambda value: None if isinstance(value, str) and is_blank(value.strip()) else value),
    WrapSerializer(lambda value, write: "-" if value is None else write(value)),
]
Ages = Annotated[tuple[Rest, ...], Field(min_length=1, max_length=1000)]
RateFactor = Annotated[Number, Field(ge=1e-6, le=1e6)]
WaterFactor = Annotated[Number, Field(ge=0, le=1e6)]


class _Columns(Table):
    ages: Ages | None = None
    youngs_modulus: tuple[Tested[Modulus], ...] | None = None
    cohesion: tuple[Tested[Strength], ...] | None = None
    ucs: tuple[Tested[Strength], ...] | None = None
    tensile_strength: tuple[Tested[Strength], ...] | None = None
    hydraulic_conductivity: tuple[Tested[Conductivity], ...] | None = None
    # So far, per volume of fill.
    water_consumed: tuple[Tested[Annotated[Share, Field(ge=0, lt=1)]], ...] | None = None
    table: Annotated[str | None, OF_A_FILE] = None  # of those columns. It is spent once it has been read
    setting_time: Rest | None = None  # nothing changes before it
    modulus_ratio: Annotated[Number, Field(ge=1, le=1e5)] | None = None  # Young's modulus over UCS

    @classmethod
    def _with_files_read(cls, data: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(name := data.get("table"), str | os.PathLike):
            return data
        from .side_files.curing import read_curing

        if given := [key for key in ("ages", *COLUMNS) if data.get(key) is not None]:
            raise KeyFault(given[0], "give the columns or a table, not both")
        with blaming("table"):
            return data | read_curing(name) | {"table": None}


class PourCuring(_Columns):
    """What a pour's fill has in place of [fill.curing]. With its own ages it takes no column from there."""

    rate_factor: RateFactor | None = None
    water_factor: WaterFactor | None = None


class Curing(_Columns):
    """The fill at each age after it was placed. A column that is left out keeps the fresh fill's value."""

    ages: Ages
    rate_factor: RateFactor = 1.0  # divides the ages
    water_factor: WaterFactor = 1.0  # multiplies water_consumed

    def tests(self, name: str) -> list[tuple[float, float]]:
        """The age and the value of each entry of a column that is not blank."""
        column = getattr(self, name) or (None,) * len(self.ages)
        return [(age, value) for age, value in zip(self.ages, column, strict=True) if value is not None]

    @property
    def most_consumed(self) -> float:
        return max((value for _, value in self.tests("water_consumed")), default=0.0) * self.water_factor

    @property
    def dormant(self) -> float:
        """The age up to which the fill is as fresh."""
        return self.setting_time or 0.0

    @property
    def knots(self) -> list[float]:
        """The ages between which every column is straight, from 0."""
        return sorted({0.0, self.dormant, *self.ages})

    def filled(self, name: str, fresh: float, factor: float = 1.0) -> tuple[float, ...]:
        """A column at each of the `knots`, times `factor`, after a start at `fresh`."""
        known = {0.0: fresh, self.dormant: fresh}
        known |= {age: value * factor for age, value in self.tests(name) if age > 0}
        ages, values = list(known), list(known.values())
        if name == "hydraulic_conductivity":
            between = np.exp(np.interp(self.knots, ages, np.log(values)))
        else:
            between = np.interp(self.knots, ages, values)
        return tuple(known.get(age, other) for age, other in zip(self.knots, between.tolist(), strict=True))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self._refuse_both("cohesion", "ucs")
        self._refuse_both("youngs_modulus", "modulus_ratio")
        if self.modulus_ratio and not (self.ucs or self.cohesion):
            raise KeyFault("modulus_ratio", "it multiplies the UCS, and the table has no ucs or cohesion")
        for earlier, later in pairwise(self.ages):
            if later <= earlier:
                raise KeyFault("ages", f"they must rise, but {later:g} h follows {earlier:g} h")
        if self.ages[-1] == 0:
            raise KeyFault("ages", "give an age above 0; the fill at age 0 is [fill] itself")
        if self.dormant >= (first := min(age for age in self.ages if age)):
            raise KeyFault("setting_time", f"it is {self.dormant:g} h, and the first test is at {first:g} h")
        for name in COLUMNS:
            column = getattr(self, name)
            if column is not None and len(column) != len(self.ages):
                raise KeyFault(
                    name,
                    f"it has {counted(len(column), 'value')} for {counted(len(self.ages), 'age')}; "
                    'every column needs the same length, with "-" for a blank',
                )
        for earlier, later in pairwise(value for _, value in self.tests("water_consumed")):
            if later < earlier:
                raise KeyFault(
                    "water_consumed", f"it is the total so far, but falls from {earlier:g} to {later:g}"
                )
        if self.most_consumed >= 1:
            raise KeyFault("water_factor", "with it the water consumed exceeds the fill's whole volume")
        return self
