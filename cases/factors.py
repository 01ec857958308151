"""What a study can vary: any key of a case, and three ratios that set one key from others."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_origin

from pydantic import BaseModel

from .keys import dotted, resolve
from .models import annotation_parts, choices_in, nested_table, normal_key
from .reading.errors import InputError, misspelt, shown
from .reading.unit_names import SHARE
from .reading.units import NEEDED, convert, plain_number
from .schema import Case

# Each ratio, and the keys that it sets or displaces.
RATIOS = {
    "height_to_width": ("stope.height",),
    "wall_friction_ratio": ("walls.friction_angle",),
    "time_factor": ("fill.consolidation_coefficient", "fill.hydraulic_conductivity"),
}
Point = dict[str, Any]  # a value for each key that a study varies, in its default unit


@dataclass(frozen=True)
class Factor:
    key: str
    unit: str | None = None
    kind: Literal["number", "count", "other"] = "number"
    choices: tuple[str, ...] = ()
    share: bool = False  # whether it may be given in per cent

    @property
    def has_time(self) -> bool:
        """Whether a bare number is refused, as it is for any quantity with time in it."""
        return self.unit in NEEDED

    def read(self, value: Any) -> Any:
        """A value as the study gives it, in the default unit. Its range is left to the case to check."""
        if self.choices:
            chosen = [choice for choice in self.choices if normal_key(choice) == normal_key(str(value))]
            if not chosen:
                raise InputError(f"must be {' or '.join(map(shown, self.choices))}, not {shown(value)}")
            return chosen[0]
        if self.kind == "other" or (self.kind == "count" and isinstance(value, list | tuple)):
            return value
        unit = SHARE if self.share else self.unit
        number = convert(value, unit, needs_unit=self.has_time) if unit else plain_number(value)
        if self.kind == "count" and not number.is_integer():
            raise InputError(f"must be a whole number, not {shown(value)}")
        return int(number) if self.kind == "count" else number


def find_factor(key: str) -> Factor:
    """The factor for a dotted key or a ratio, however it is spelt. Raises InputError if there is none."""
    name = normal_key(key)
    if name in RATIOS:
        return Factor(name)
    table, _, rest = name.partition("_")
    if "." not in name and rest and table in Case.model_fields:
        key = f"{table}.{rest}"
    try:
        path, unit = resolve(Case, key)
    except InputError:
        if guess := "." not in key and (_home(name) or misspelt(name, RATIOS)):
            raise InputError(f"{shown(key)[1:-1]}: unknown key; did you mean {guess}?") from None
        raise
    whole, annotation = dotted(path), _annotation(path)
    parts = list(annotation_parts(annotation))
    if nested_table(annotation) or name == "format":
        return Factor(whole, kind="other")
    if int in parts:
        return Factor(whole, kind="count")
    if float in parts and not any(get_origin(part) is tuple for part in parts):
        return Factor(whole, share=True) if unit == SHARE else Factor(whole, unit)
    choices = choices_in(annotation)
    return Factor(whole, kind="other", choices=tuple(choices))


def _home(name: str) -> str | None:
    tables = {table: nested_table(field.annotation) for table, field in Case.model_fields.items()}
    homes = [f"{table}.{name}" for table, model in tables.items() if model and name in model.model_fields]
    return " or ".join(homes[:2]) or None


def _annotation(path: tuple[str | int, ...]) -> Any:
    table: type[BaseModel] | None = Case
    annotation = None
    for step in path:
        if table and isinstance(step, str):
            annotation = table.model_fields[step].annotation
            table = nested_table(annotation)
    return annotation


def check_ratios(base: Case, keys: list[str]) -> None:
    """Refuse a ratio that could not take effect."""
    for ratio, targets in RATIOS.items():
        if ratio in keys and (clash := [key for key in targets if key in keys]):
            raise InputError(f"{ratio}: it sets {clash[0]}; vary one of the two")
    own = [wall for wall in base.wall_names if base.value(f"walls.{wall}.friction_angle") is not None]
    if "wall_friction_ratio" in keys and own:
        raise InputError(
            f"wall_friction_ratio: the base case overrides it with walls.{own[0]}.friction_angle"
        )
    if "time_factor" in keys and not base.drainage:
        raise InputError("time_factor: the base case has no [drainage]")
    if "time_factor" in keys and any(pour.fill for pour in base.pours):
        raise InputError("time_factor: it needs one fill, but the pours of the base case have their own")


def case_at(base: Case, point: Point, factors: Mapping[str, Factor]) -> Case:
    """The base case with a point's values. Raises InputError if together they make no valid case."""
    changes = {
        key: f"{value!r} {factors[key].unit}" if factors[key].has_time else value
        for key, value in point.items()
        if key not in RATIOS
    }
    if "height_to_width" in point:
        width = point.get("stope.width", base.stope.floor_width)
        changes["stope.height"] = _rounded(point["height_to_width"] * width)
    if "wall_friction_ratio" in point:
        angle = point.get("fill.friction_angle", base.fill.friction_angle)
        changes["walls.friction_angle"] = _rounded(point["wall_friction_ratio"] * angle)
    case = base.replace(changes)
    if "time_factor" not in point:
        return case
    if point["time_factor"] <= 0:
        raise InputError(f"time_factor: must be above 0, not {point['time_factor']:g}")
    cv = case.stope.height**2 / sum(lift.period for lift in case.lifts) / point["time_factor"]
    return case.replace({"fill.consolidation_coefficient": f"{_rounded(cv)!r} m2/h"})


def _rounded(value: float) -> float:
    return float(f"{value:.14g}")
