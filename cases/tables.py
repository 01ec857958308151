"""The tables of a case file, each with the checks that need no other table."""

import os
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from .curing import Curing
from .limits import (
    MAX_LIFTS,
    Conductivity,
    ContactStiffness,
    FrictionAngle,
    Lifts,
    PoissonRatio,
    PositiveLength,
    Record,
    Rest,
    Strength,
    Weight,
)
from .materials import Fill, PourFill, Retention, Rock
from .models import KeyFault, Table, blaming
from .opening import Stope
from .pacing import RATE_KEYS, Pace, Recorded, with_amounts_read
from .phases import GRAVITY
from .reading.errors import InputError
from .reading.units import Count, Duration, Length, Share

__all__ = [
    "GRAVITY",
    "MAX_LIFTS",
    "Barricade",
    "Closure",
    "Curing",
    "Drainage",
    "Fill",
    "Filling",
    "Floor",
    "Mesh",
    "PoissonRatio",
    "PositiveLength",
    "FrictionAngle",
    "Strength",
    "Weight",
    "Pour",
    "PourFill",
    "Probe",
    "Retention",
    "Rock",
    "Solver",
    "Stope",
    "Wall",
    "Walls",
]

Placement = Literal["instant", "continuous"]
Boundary = Literal["pervious", "impervious"]
WallName = Literal["hangingwall", "footwall", "front", "back"]


class Wall(Table):
    """Contact of the fill with one wall. What is left out comes from [walls], then from the fill."""

    friction_angle: FrictionAngle | None = None
    adhesion: Strength | None = None
    dilation_angle: FrictionAngle | None = None
    contact: Literal["coulomb", "bonded"] | None = None
    normal_stiffness: ContactStiffness | None = None
    shear_stiffness: ContactStiffness | None = None


class Walls(Wall):
    hangingwall: Wall | None = None
    footwall: Wall | None = None
    front: Wall | None = None
    back: Wall | None = None


class Floor(Table):
    contact: Literal["bonded", "smooth"] = "bonded"


class Filling(Pace):
    lifts: Lifts | None = None  # a count, or each lift's thickness; default: one row of cells a lift
    placement: Placement = "instant"  # in a case with no lifts the default is "continuous"
    surcharge: Strength = 0.0  # put on the finished fill
    rest: Rest | None = None  # consolidation after the last lift
    record: Record | None = None  # logged times and heights, in place of rate
    record_of: Recorded | None = None  # what the record holds, if not heights
    # How the dates of a record's file are read. They are spent once it has been.
    start: str | datetime | date | None = None
    date_order: str | None = None

    @classmethod
    def _with_files_read(cls, data: dict[str, Any]) -> dict[str, Any]:
        options = {key: data.pop(key, None) for key in ("start", "date_order")}
        if isinstance(data.get("record"), str | os.PathLike):
            from .side_files.records import read_record

            with blaming("record"):
                if not isinstance(options["start"], str | date | None):
                    raise InputError('filling.start must be a date and a time, as in "2025-03-04 06:00"')
                order = None if options["date_order"] is None else str(options["date_order"])
                data["record"], kind = read_record(
                    data["record"], options["start"], order, data.get("record_of")
                )
                data["record_of"] = None if kind == "height" else kind
        elif given := [key for key, value in options.items() if value is not None]:
            raise KeyFault(
                given[0], "it says how to read the dates in a file; give it with record = the file's name"
            )
        return super()._with_files_read(with_amounts_read(data))

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        if self.record_of and not self.record:
            raise KeyFault("record_of", "it says what filling.record holds, and there is none")
        for key in RATE_KEYS.values() if self.record_of != "running" else ():
            self._refuse_both(key, "record")
        return self

    def with_default(self, placement: Placement) -> Self:
        """This table with `placement`, unless it gives its own. A default is not written out."""
        if "placement" in self.model_fields_set or placement == self.placement:
            return self
        return self.model_construct(self.model_fields_set.copy(), **{**dict(self), "placement": placement})

    @model_serializer(mode="wrap")
    def _as_given(self, write: SerializerFunctionWrapHandler) -> Any:
        data = write(self)
        if "placement" not in self.model_fields_set:
            data.pop("placement", None)
        return data


class Pour(Pace):
    height: PositiveLength  # thickness of this pour
    lifts: Lifts | None = None
    rest: Rest | None = None
    fill: PourFill | None = None


class Drainage(Table):
    base: Boundary = "pervious"
    hangingwall: Boundary = "impervious"
    footwall: Boundary = "impervious"  # the wall of a circular stope
    water_unit_weight: Weight = 9.81
    front: Boundary = "impervious"
    back: Boundary = "impervious"
    surface: Literal["open", "ponded"] | None = None  # default: see Case.surface
    water_level: Annotated[Length, Field(ge=0, le=1e5)] | None = None  # outside, above the floor
    decant: bool | None = None  # whether a slurry's pond is drawn off as it forms; default: it stands


class Barricade(Table):
    height: PositiveLength
    wall: WallName = "footwall"
    drainage: Literal["sealed", "draining"] = "sealed"
    width: PositiveLength | None = None  # of the drive; default: the whole of its wall
    setback: Annotated[Length, Field(ge=0, le=1e3)] = 0.0  # the length of filled drive
    hydraulic_conductivity: Conductivity | None = None
    thickness: PositiveLength | None = None

    @model_validator(mode="after")
    def _resistance(self) -> Self:
        if self.hydraulic_conductivity is not None and self.thickness is None:
            raise KeyFault(
                "thickness", "is missing; with hydraulic_conductivity it sets the resistance to flow"
            )
        if self.hydraulic_conductivity is not None and self.drainage == "sealed":
            raise KeyFault(
                "hydraulic_conductivity", 'a sealed barricade passes no water; give drainage = "draining"'
            )
        return self

    @property
    def in_end_wall(self) -> bool:
        return self.wall in ("front", "back")


class Closure(Table):
    displacement: PositiveLength  # horizontal loss of width (or diameter), half from each wall
    steps: Annotated[Count, Field(ge=1, le=1000)] = 10
    duration: Annotated[Duration, Field(gt=0, le=1e12)] | None = None  # over which the walls close


class Probe(Table):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    y: Length  # above the floor
    x: Length | None = None  # default: the centre line
    z: Length | None = None  # from mid-strike toward the back wall; default: mid-strike


class Mesh(Table):
    size: PositiveLength | None = None  # default: see Case.cell_size
    grading: Literal["full", "basic"] | None = None  # default: see Case.grading


class Solver(Table):
    engine: Literal["fast", "fipy"] = "fast"
    tolerance: Annotated[Share, Field(ge=1e-8, le=1e-2)] = 1e-3
    time_tolerance: Annotated[Share, Field(ge=1e-5, le=0.1)] = 1e-2
    max_iterations: Annotated[Count, Field(ge=1, le=1_000_000)] = 20_000  # for one step
