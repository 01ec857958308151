"""The range of each kind of value in a case, and the largest case that is run."""

from collections.abc import Sized
from typing import Annotated, Any

from pydantic import Discriminator, Field, Tag

from .reading.units import (
    Angle,
    Count,
    Duration,
    Length,
    MassRate,
    Number,
    Speed,
    Stiffness,
    Stress,
    UnitWeight,
    VolumeRate,
)

MAX_LIFTS = 2000
MAX_POINTS = 10_000  # of an outline or a record
MAX_CELLS = 150_000
MAX_LINES_IN_ROCK = 5000
MAX_DRY_BRICKS = 40_000  # meshed cells of a rectangular stope
MAX_DRAINING_BRICKS = 25_000


def _count_or_list(value: Any) -> str:
    return "<list>" if isinstance(value, Sized) and not isinstance(value, str) else "<count>"


PositiveLength = Annotated[Length, Field(ge=1e-6, le=1e5)]
Coordinate = Annotated[Length, Field(ge=-1e7, le=1e7)]
FrictionAngle = Annotated[Angle, Field(ge=0, le=70)]
Strength = Annotated[Stress, Field(ge=0, le=1e12)]
Modulus = Annotated[Stress, Field(ge=1e-3, le=1e12)]
PoissonRatio = Annotated[Number, Field(ge=0, le=0.49)]
WallDip = Annotated[Angle, Field(ge=30, le=150)]
Weight = Annotated[UnitWeight, Field(ge=1e-6, le=1e6)]
Rate = Annotated[Speed, Field(ge=1e-9, le=1e9)]
SolidsRate = Annotated[MassRate, Field(ge=1e-9, le=1e9)]
SlurryRate = Annotated[VolumeRate, Field(ge=1e-9, le=1e9)]
Conductivity = Annotated[Speed, Field(gt=0, le=1e9)]
Rest = Annotated[Duration, Field(ge=0, le=1e12)]
ContactStiffness = Annotated[Stiffness, Field(gt=0, le=1e15)]
Outline = Annotated[tuple[tuple[Coordinate, Coordinate], ...], Field(min_length=2, max_length=MAX_POINTS)]
Record = Annotated[
    tuple[tuple[Annotated[Duration, Field(ge=-1e12, le=1e12)], Coordinate], ...],
    Field(min_length=2, max_length=MAX_POINTS),
]
Lifts = Annotated[
    Annotated[Count, Field(ge=1, le=MAX_LIFTS), Tag("<count>")]
    | Annotated[tuple[PositiveLength, ...], Field(min_length=1, max_length=MAX_LIFTS), Tag("<list>")],
    Discriminator(_count_or_list),
]
