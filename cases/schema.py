"""A whole case, and what follows from its tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

from numpy.typing import ArrayLike
from pydantic import Field, ValidationError, model_validator

from .brief import brief_rows
from .checks import check_case
from .keys import changed, resolve, rivals, value_at
from .limits import MAX_CELLS
from .meshing import MeshPlan, Setting, plan_mesh
from .models import Table, faults
from .pacing import RATE_KEYS
from .reading.display import brief_html, brief_text
from .reading.errors import InputError, shown
from .reading.text import PathLike, write_text
from .reading.toml_writing import toml_text
from .reading.unit_names import SHARE
from .records import as_record
from .rise import completed
from .schedule import Lift, pour_fills
from .spacing import Spacing
from .tables import (
    Barricade,
    Closure,
    Drainage,
    Exposure,
    Fill,
    Filling,
    Floor,
    Grading,
    Mesh,
    Placement,
    Pour,
    Probe,
    Rock,
    Solver,
    Stope,
    WallName,
    Walls,
)

__all__ = ["MAX_CELLS", "Case", "Contact", "WallName"]


@dataclass(frozen=True)
class Contact:
    """One wall's contact with one fill, defaults filled in. A stiffness of None is the simulator's choice."""

    friction_angle: float
    adhesion: float
    dilation_angle: float
    bonded: bool
    normal_stiffness: float | None
    shear_stiffness: float | None
    adhesion_follows: bool = False  # the adhesion is a share of the fill's cohesion, and cures with it
    adhesion_ratio: float = 1.0  # that share


class Case(Table):
    """Everything that a simulation needs, in m, kN, kPa, degrees and hours.

    Build one from the tables of a case file: Case(stope={"height": 45, "width": 6}, fill={...}).
    """

    format: Literal[1] = 1
    title: str = Field(default="", max_length=500)
    stope: Stope
    fill: Fill
    walls: Walls = Field(default_factory=Walls)
    floor: Floor = Field(default_factory=Floor)
    filling: Filling = Field(default_factory=Filling)
    pours: tuple[Pour, ...] = ()
    drainage: Drainage | None = None
    barricade: Barricade | None = None
    rock: Rock | None = None
    closure: Closure | None = None
    exposure: Exposure | None = None
    probes: tuple[Probe, ...] = Field(default=(), max_length=200)
    mesh: Mesh = Field(default_factory=Mesh)
    solver: Solver = Field(default_factory=Solver)

    def __init__(self, /, **tables: Any) -> None:
        try:
            super().__init__(**tables)
        except ValidationError as error:
            raise InputError("\n".join(faults(error, Case))) from None

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with dotted keys changed: {"stope.dip": 70, "pours[1].rest": "2 d"}.

        None removes a key or a table. A key displaces its alternative, as density does unit_weight.
        """
        return type(self)(**changed(self, changes))

    def with_record(self, hours: ArrayLike, heights: ArrayLike) -> Self:
        """A copy that is filled as logged, in place of every rate and pause, and keeps the log's clock.

        `hours` rise from 0 or more. A log that stops short of the top goes on at its mean rate.
        """
        record = as_record(*completed(hours, heights, self.stope.height))
        keys = (*RATE_KEYS.values(), "rest")
        paces = {f"pours[{i + 1}].{key}": None for i in range(len(self.pours)) for key in keys}
        return self.replace({"filling.record": record, **paces})

    def value(self, key: str) -> Any:
        """The value of a dotted key in its default unit, or None when the case leaves it out."""
        return value_at(self, key)

    @classmethod
    def unit(cls, key: str) -> str | None:
        """The default unit of a dotted key, or None when it has none."""
        unit = resolve(cls, key)[1]
        return None if unit == SHARE else unit

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, from which Case(**data) builds an equal case."""
        return self.model_dump(mode="json", exclude_none=True)

    def to_toml(self, path: PathLike | None = None) -> str:
        """The text of a case file that gives an equal case, without the defaults; also written to `path`."""
        text = toml_text({"format": 1} | without_defaults(self))
        if path is not None:
            write_text(path, text)
        return text

    def __repr__(self) -> str:
        return brief_text(self._heading(), list(brief_rows(self)))

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return brief_html(self._heading(), list(brief_rows(self)))

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _heading(self) -> str:
        return f"Case: {shown(self.title)[1:-1]}" if self.title else "Case"

    @property
    def spacing(self) -> Spacing:
        """Where the nodes lie, with the defaults of [mesh] filled in."""
        return self._mesh.spacing

    @property
    def _mesh(self) -> MeshPlan:
        tables = self.stope, self.barricade, self.fill, self.filling, self.pours, self.mesh
        mirrored = self.stope.shape == "rectangular" and self.symmetric
        return plan_mesh(Setting(*tables, self.steady_pour, bool(self.drainage), bool(self.rock), mirrored))

    @property
    def cell_size(self) -> float:
        return self.spacing.size

    @property
    def grading(self) -> Grading:
        """As given, or else the first of `meshing.Setting.gradings` that keeps within the limit on cells."""
        return self.spacing.grading

    @property
    def cells_across(self) -> int:
        """Cells across the width, or along the radius of a circular stope."""
        return len(self.spacing.columns) - 1

    @property
    def strike_nodes(self) -> tuple[float, ...]:
        """z of the planes of nodes of a rectangular stope, over its whole length; otherwise empty."""
        return self.spacing.planes

    @property
    def cells_along(self) -> int:
        """Cells over the whole length of a rectangular stope, and 1 in any other."""
        return max(1, len(self.strike_nodes) - 1)

    @property
    def drive_cells(self) -> int:
        """Cells along the filled drive, from the stope to the barricade."""
        return len(self.spacing.drive[1:])

    @property
    def row_levels(self) -> tuple[float, ...]:
        """The level of each row of nodes, from the floor up. Every lift has whole rows."""
        return self._mesh.levels

    @property
    def lifts(self) -> tuple[Lift, ...]:
        return self._mesh.lifts

    @property
    def fills(self) -> tuple[Fill, ...]:
        """The fill of each pour, with what it takes from [fill]; with no pours, [fill] alone."""
        return pour_fills(self.fill, self.pours)

    @property
    def steady_pour(self) -> bool:
        """Whether the case gives no lifts, so that the fill rises a row of cells at a time."""
        return self.filling.lifts is None and all(pour.lifts is None for pour in self.pours)

    @property
    def placement(self) -> Placement:
        """As given; otherwise "continuous" for a steady pour, and "instant" for the case's own lifts."""
        return self.filling.placement

    @property
    def surface(self) -> Literal["open", "ponded"]:
        """As given; otherwise "open" with a retention curve or a solids content, and "ponded" without."""
        given = self.drainage.surface if self.drainage else None
        return given or ("open" if self.has_pond or any(fill.retention for fill in self.fills) else "ponded")

    @property
    def has_pond(self) -> bool:
        """Whether the run follows the water that a slurry leaves on its surface."""
        return bool(self.drainage) and any(fill.solids_content for fill in self.fills)

    @property
    def wall_names(self) -> tuple[WallName, ...]:
        """The walls that are simulated."""
        if self.stope.shape == "rectangular":
            return "hangingwall", "footwall", "front", "back"
        return ("footwall",) if self.stope.shape == "circular" else ("hangingwall", "footwall")

    @property
    def symmetric(self) -> bool:
        """Whether the end walls are alike, in contact and in drainage, and hold no barricade."""
        if self.barricade and self.barricade.in_end_wall:
            return False
        drains_alike = self.drainage is None or self.drainage.front == self.drainage.back
        return drains_alike and all(
            self.contact("front", fill) == self.contact("back", fill) for fill in self.fills
        )

    def contact(self, wall: WallName, fill: Fill | None = None) -> Contact:
        """The contact of `fill` (default: [fill]) with a wall. A circular stope's wall is the footwall."""
        fill = fill or self.fill
        given = self.walls.model_dump(exclude_none=True)
        own = given.get(wall, {})
        given = {key: value for key, value in given.items() if not rivals(key, {}) & own.keys()} | own
        ratio = given.get("adhesion_ratio", 1.0)
        return Contact(
            friction_angle=given.get("friction_angle", fill.friction_angle),
            adhesion=given.get("adhesion", ratio * fill.cohesion),
            dilation_angle=given.get("dilation_angle", 0.0),
            bonded=given.get("contact") == "bonded",
            normal_stiffness=given.get("normal_stiffness"),
            shear_stiffness=given.get("shear_stiffness"),
            adhesion_follows="adhesion" not in given and ratio > 0,
            adhesion_ratio=ratio,
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        vars(self)["filling"] = self.filling.with_default("continuous" if self.steady_pour else "instant")
        check_case(self)
        return self


def without_defaults(case: Case) -> dict[str, Any]:
    """The least plain data from which an equal case is built."""
    data = case.model_dump(mode="json", exclude_defaults=True)
    if "placement" in case.filling.model_fields_set:
        data["filling"] = data.get("filling", {}) | {"placement": case.placement}
    blank = [name for name in ("walls", "floor", "filling", "mesh", "solver") if not data.get(name)]
    return {name: data[name] for name in Case.model_fields if name in data and name not in blank}
