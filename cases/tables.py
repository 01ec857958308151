"""The tables of a case file, each with the checks that need no other table."""

import os
from datetime import date, datetime
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer, model_validator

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
from .models import OF_A_FILE, KeyFault, Table, blaming, normal_key
from .opening import Stope
from .pacing import RATE_KEYS, Pace, Recorded, with_amounts_read
from .phases import GRAVITY
from .reading.errors import InputError, shown
from .reading.units import Count, Duration, Length, Number, Share

__all__ = [
    "GRAVITY",
    "MAX_LIFTS",
    "Barricade",
    "Closure",
    "Curing",
    "Drainage",
    "Exposure",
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
    adhesion_ratio: Annotated[Share, Field(ge=0, le=1)] | None = None  # of the fill's cohesion
    dilation_angle: FrictionAngle | None = None
    contact: Literal["coulomb", "bonded"] | None = None
    normal_stiffness: ContactStiffness | None = None
    shear_stiffness: ContactStiffness | None = None

    @model_validator(mode="after")
    def _one_adhesion(self) -> Self:
        self._refuse_both("adhesion", "adhesion_ratio")
        return self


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
    start: Annotated[str | datetime | date | None, OF_A_FILE] = None
    date_order: Annotated[str | None, OF_A_FILE] = None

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


class Exposure(Table):
    """The walls that later mining takes away. `stopesim run` passes over it."""

    face: WallName | Annotated[tuple[WallName, ...], Field(min_length=1)]
    age: Rest | None = None  # since filling ended
    factor_of_safety: Annotated[Number, Field(ge=1, le=100)] = 1.0  # that the required strength includes
    tensile_ratio: Annotated[Share, Field(ge=0, le=1)] = 0.1  # over the UCS, where the fill gives none

    @field_validator("face", mode="before")
    @classmethod
    def _walls_alone(cls, given: Any) -> Any:
        listed = given if isinstance(given, list | tuple) else str(given).replace(" and ", ",").split(",")
        names = [normal_key(str(name)).replace("_", "").removesuffix("face") for name in listed]
        names = [{"frontwall": "front", "backwall": "back"}.get(name, name) for name in names]
        if set(names) & {"floor", "base", "bottom", "sill", "undercut", "below"}:
            raise ValueError(
                "an undercut sill is not analysed, since between rigid walls limit analysis gives a thin one "
                "many times the load at which it cracks"
            )
        if not names or set(names) - set(get_args(WallName)):
            raise ValueError(
                f"must be hangingwall, footwall, front or back, or a list of them, not {shown(given)}"
            )
        faces = tuple(name for name in get_args(WallName) if name in names)
        return faces if faces[1:] else faces[0]

    @property
    def faces(self) -> tuple[WallName, ...]:
        return (self.face,) if isinstance(self.face, str) else self.face


class Probe(Table):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    y: Length  # above the floor
    x: Length | None = None  # default: the centre line
    z: Length | None = None  # from mid-strike toward the back wall; default: mid-strike


Grading = Literal["walls", "full", "basic"]  # each has the finer places of the next


class Mesh(Table):
    size: PositiveLength | None = None  # default: see meshing.plan_mesh
    grading: Grading | None = None  # default: see Case.grading
    aspect: Annotated[Number, Field(ge=1, le=4)] | None = None  # default: 1, unless the size is left out


class Solver(Table):
    engine: Literal["fast", "fipy"] = "fast"
    tolerance: Annotated[Share, Field(ge=1e-8, le=1e-2)] = 1e-3
    time_tolerance: Annotated[Share, Field(ge=1e-5, le=0.1)] = 1e-2
    max_iterations: Annotated[Count, Field(ge=1, le=1_000_000)] = 20_000  # for one step
