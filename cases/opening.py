"""The [stope] table: the opening that is filled."""

import os
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from .limits import Coordinate, Outline, PositiveLength, WallDip
from .models import KeyFault, Table, blaming
from .outlines import Survey, survey
from .reading.units import Angle, Length


class Stope(Table):
    """The opening. x runs from the hangingwall to the footwall, and y up from the floor."""

    height: PositiveLength
    width: PositiveLength | None = None
    dip: Annotated[Angle, Field(ge=30, le=90)] | None = None
    hangingwall_dip: WallDip | None = None
    footwall_dip: WallDip | None = None
    hangingwall_outline: Outline | None = None
    footwall_outline: Outline | None = None
    shape: Literal["plane", "circular", "rectangular"] = "plane"
    length: PositiveLength | None = None
    floor_level: Coordinate | None = (
        None  # in the levels of the outlines or the record; default: the outlines' foot
    )
    smoothing: Annotated[Length, Field(ge=0, le=1e3)] | None = None  # default: see `survey`

    @classmethod
    def _with_files_read(cls, data: dict[str, Any]) -> dict[str, Any]:
        for wall in ("hangingwall", "footwall"):
            if isinstance(name := data.get(key := f"{wall}_outline"), str | os.PathLike):
                from .side_files import read_outline

                with blaming(key):
                    data[key] = read_outline(name, wall)
        return data

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        if (self.hangingwall_outline is None) != (self.footwall_outline is None):
            raise ValueError("give both hangingwall_outline and footwall_outline, or neither")
        for key in ("width", "dip", "hangingwall_dip", "footwall_dip"):
            self._refuse_both(key, "footwall_outline")
        self._refuse_both("dip", "hangingwall_dip")
        self._refuse_both("dip", "footwall_dip")
        if (self.hangingwall_dip is None) != (self.footwall_dip is None):
            raise ValueError("give both hangingwall_dip and footwall_dip, or dip alone")
        if self.width is None and not self.surveyed:
            raise ValueError("width is missing")
        if self.shape == "circular" and (self.surveyed or self.dips != (90, 90)):
            raise ValueError("a circular stope has a vertical wall: it takes no dip and no outline")
        if self.shape == "rectangular" and self.length is None:
            raise KeyFault("length", "is missing; a rectangular stope needs its length along strike")
        return self

    @property
    def surveyed(self) -> bool:
        """Whether the walls are given as outlines."""
        return self.footwall_outline is not None

    @property
    def survey(self) -> Survey | None:
        """The outlines as they are meshed."""
        if self.hangingwall_outline is None or self.footwall_outline is None:
            return None
        outlines = self.hangingwall_outline, self.footwall_outline
        return survey(*outlines, self.height, self.floor_level, self.smoothing)

    @property
    def datum(self) -> float:
        """The level of the floor in the mine's own levels."""
        return walls.floor_level if (walls := self.survey) else self.floor_level or 0.0

    @property
    def dips(self) -> tuple[float, float]:
        """Dips of the hangingwall and the footwall; meaningless for surveyed walls."""
        return self.hangingwall_dip or self.dip or 90.0, self.footwall_dip or self.dip or 90.0

    @property
    def floor_width(self) -> float:
        """Horizontal width at the floor, or the diameter."""
        if walls := self.survey:
            return float(walls.footwall[0, 0] - walls.hangingwall[0, 0])
        assert self.width is not None
        return self.width
