"""The [stope] table: the opening that is filled."""

import math
import os
from dataclasses import replace
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .limits import Coordinate, Outline, PositiveLength, WallDip
from .models import OF_A_FILE, KeyFault, Table, blaming
from .outlines import Survey, about_axis, survey, turned
from .reading.errors import InputError
from .reading.units import Angle, Length, convert
from .rings import walls

_WALL_KEYS = ("hangingwall_outline", "footwall_outline")


class Scan(Table):
    """Where a surface was cut, and enough of it to draw. It is written as the surface is read."""

    strike: Angle
    origin: tuple[Coordinate, Coordinate]  # the easting and northing of x = 0 in the section
    # Slices in plan, of points (x, level, z), with z from the section.
    contours: Annotated[
        tuple[tuple[tuple[Coordinate, Coordinate, Coordinate], ...], ...], Field(min_length=1)
    ]

    @property
    def length(self) -> float:
        """Along strike, of the middle one of the slices by length."""
        lengths = sorted(max(z for *_, z in ring) - min(z for *_, z in ring) for ring in self.contours)
        return float(f"{lengths[len(lengths) // 2]:.3g}")


def _needs_reading(given: Any) -> bool:
    """Whether it is a file's name, or a list of points in mine coordinates."""
    if isinstance(given, str | os.PathLike):
        return True
    try:
        return {len(point) for point in given if not isinstance(point, str)} == {3}
    except TypeError:
        return False


def _with_survey_read(data: dict[str, Any], strike: Any, through: Any) -> dict[str, Any]:
    from .side_files.outlines import in_one_section, names_both_walls, read_outline, read_wall

    key, (first, second) = "outline", (data.get(key) for key in _WALL_KEYS)
    with blaming("height"):
        height = convert(data.get("height") or 0, "m")
    if isinstance(first, str | os.PathLike) and first == second and data.get(key) is None:
        with blaming(key := _WALL_KEYS[0]):
            if not names_both_walls(first):
                data |= {"outline": first} | dict.fromkeys(_WALL_KEYS)
    if _needs_reading(data.get("outline")):
        with blaming(key):
            ring, scan = read_outline(data["outline"], height, *_place(strike, through))
        if scan and data.get("shape") == "rectangular" and data.get("length") is None:
            data["length"] = Scan(**scan).length
        return data | {"outline": ring.tolist(), "scan": scan}
    if first is None and second is not None and data.get("shape") == "circular":
        with blaming(key := _WALL_KEYS[1]):
            if (line := read_wall(second, "footwall", height)).shape[1] != 2:
                raise InputError("a circular stope's wall is a radius and a level, and not mine coordinates")
        return data | {key: line.tolist()}
    if first is None or second is None:
        return data | {key: [(0, 0), (0, 1)] for key in _WALL_KEYS if data.get(key)}  # to be refused as alone
    lines = []
    for key in _WALL_KEYS:
        with blaming(key):
            lines.append(read_wall(data[key], key.removesuffix("_outline"), height))
    with blaming(key):
        return data | {
            key: line.tolist()
            for key, line in zip(_WALL_KEYS, in_one_section(lines, (first, second)), strict=True)
        }


def _place(strike: Any, through: Any) -> tuple[float | None, list[float] | None]:
    if through is not None and not (isinstance(through, list | tuple) and len(through) == 2):
        raise InputError("stope.through must be a point, as in [easting, northing]")
    return strike if strike is None else convert(strike, "degree"), through and [
        convert(x, "m") for x in through
    ]


class Stope(Table):
    """The opening. x runs from the hangingwall to the footwall, and y up from the floor."""

    height: PositiveLength
    width: PositiveLength | None = None
    dip: Annotated[Angle, Field(ge=30, le=90)] | None = None
    hangingwall_dip: WallDip | None = None
    footwall_dip: WallDip | None = None
    hangingwall_outline: Outline | None = None
    footwall_outline: Outline | None = None
    outline: Outline | None = None  # a ring round both walls
    # Where a surface is cut. They are spent once it has been, and `scan` then says where it was.
    strike: Annotated[Angle | None, OF_A_FILE] = None
    through: Annotated[tuple[Coordinate, Coordinate] | None, OF_A_FILE] = None
    scan: Annotated[Scan | None, OF_A_FILE] = None
    shape: Literal["plane", "circular", "rectangular"] = "plane"
    length: PositiveLength | None = None
    floor_level: Coordinate | None = (
        None  # in the levels of the outlines or the record; default: the outlines' foot
    )
    smoothing: Annotated[Length, Field(ge=0, le=1e3)] | None = None  # default: see `survey`

    @classmethod
    def _with_files_read(cls, data: dict[str, Any]) -> dict[str, Any]:
        options = {key: data.pop(key, None) for key in ("strike", "through")}
        if any(_needs_reading(data.get(key)) for key in ("outline", *_WALL_KEYS)):
            data = _with_survey_read(data, **options)
            options = {} if data.get("scan") else options
        if given := [key for key, value in options.items() if value is not None]:
            raise KeyFault(given[0], "it says where to cut a surface; give it with outline = the file's name")
        return data

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        alone = self.shape == "circular" and self.hangingwall_outline is None and self.hangingwall_dip is None
        if (self.hangingwall_outline is None) != (self.footwall_outline is None) and not alone:
            raise ValueError("give both hangingwall_outline and footwall_outline, or neither")
        for key in ("width", "dip", "hangingwall_dip", "footwall_dip"):
            self._refuse_both(key, "footwall_outline")
            self._refuse_both(key, "outline")
        self._refuse_both("outline", "footwall_outline")
        self._refuse_both("dip", "hangingwall_dip")
        self._refuse_both("dip", "footwall_dip")
        if (self.hangingwall_dip is None) != (self.footwall_dip is None) and not alone:
            raise ValueError("give both hangingwall_dip and footwall_dip, or dip alone")
        if self.width is None and not self.surveyed:
            raise ValueError("width is missing")
        if self.shape == "circular" and not math.isclose(sum(self.dips), 180):
            raise ValueError(
                "a circular stope has an upright axis, so it takes no dip; for a cone give footwall_dip "
                "alone, which is below 90 in a hopper"
            )
        if self.shape == "rectangular" and self.length is None:
            raise KeyFault("length", "is missing; a rectangular stope needs its length along strike")
        return self

    @property
    def surveyed(self) -> bool:
        """Whether the walls are given as outlines."""
        return self.footwall_outline is not None or self.outline is not None

    @property
    def survey(self) -> Survey | None:
        """The outlines as they are meshed. Those of a circular stope are mirror images about x = 0."""
        found = self._survey
        return about_axis(found) if found and self.shape == "circular" else found

    @property
    def _survey(self) -> Survey | None:
        if self.outline:
            left, right, notes = walls(self.outline, self.height, self.floor_level)
            found = survey(left, right, self.height, left[0][1], self.smoothing, ("outline", "outline"))
            return replace(found, notes=(*notes, *found.notes))
        if self.footwall_outline is None:
            return None
        if self.hangingwall_outline is None:
            return turned(self.footwall_outline, self.height, self.floor_level, self.smoothing)
        outlines = self.hangingwall_outline, self.footwall_outline
        return survey(*outlines, self.height, self.floor_level, self.smoothing)

    @property
    def datum(self) -> float:
        """The level of the floor in the mine's own levels."""
        return found.floor_level if (found := self.survey) else self.floor_level or 0.0

    @property
    def dips(self) -> tuple[float, float]:
        """Dips of the hangingwall and the footwall; meaningless for surveyed walls."""
        if self.shape == "circular" and self.footwall_dip and not self.hangingwall_dip:
            return 180 - self.footwall_dip, self.footwall_dip
        return self.hangingwall_dip or self.dip or 90.0, self.footwall_dip or self.dip or 90.0

    @property
    def floor_width(self) -> float:
        """Horizontal width at the floor, or the diameter."""
        if found := self.survey:
            return float(found.footwall[0, 0] - found.hangingwall[0, 0])
        assert self.width is not None
        return self.width
