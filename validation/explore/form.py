"""The page's form, read off the schema of a case, so that a new key appears by itself."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ...cases.keys import resolve
from ...cases.models import OF_A_FILE, annotation_parts, choices_in, nested_table
from ...cases.reading.unit_names import SHARE
from ...cases.reading.units import NEEDED

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Field:
    """A key with a value. A `list` may also take one number, or one of its `choices`."""

    name: str
    kind: Literal["text", "choice", "number", "list"]
    unit: str
    hint: str  # its limits, and how it is written
    default: str
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Section:
    """A table, which a case `always` has, or may leave out (`optional`), or has any number of (`many`)."""

    name: str
    kind: Literal["always", "optional", "many"]
    fields: tuple[Field, ...]
    sections: tuple["Section", ...]


@cache
def form_of(model: type[BaseModel], name: str = "", kind: Any = "always") -> Section:
    fields, sections = [], []
    for key, info in model.model_fields.items():
        if OF_A_FILE in info.metadata or key == "format":
            continue
        if table := nested_table(info.annotation):
            many = get_origin(info.annotation) is tuple
            sections.append(
                form_of(table, key, "many" if many else "optional" if info.default is None else "always")
            )
        else:
            fields.append(_field(key, info, resolve(model, key)[1] or ""))
    return Section(name, kind, tuple(fields), tuple(sections))


def _field(name: str, info: FieldInfo, unit: str) -> Field:
    parts = [*info.metadata, *annotation_parts(info.annotation)]
    choices = choices_in(info.annotation)
    choices += ["true", "false"] * (bool in parts)
    listed = any(get_origin(part) is tuple for part in parts)
    kind: Any = "list" if listed else "choice" if choices else "text" if str in parts else "number"
    # The numbers of a row may each have their own unit, and then no one pair of limits serves.
    rows = listed and float in parts and not unit and int not in parts
    limits = "" if rows else _limits(parts)
    hints = [" or ".join(choices) * listed, limits and f"{limits} {_spelt(unit)}".replace(" °", "°").strip()]
    if listed:
        hints.append("or a list in [ ]" if choices or int in parts else "a list in [ ]")
    if unit in NEEDED:
        hints.append("write the unit too")
    plain = info.default if isinstance(info.default, str | float | int) else ""
    default = "needed" if info.is_required() else f"{plain:g}" if isinstance(plain, float) else str(plain)
    return Field(name, kind, _spelt(unit), "; ".join(filter(None, hints)), default, tuple(choices))


def _spelt(unit: str) -> str:
    """As a reader expects it."""
    return {"degree": "°", SHARE: ""}.get(unit, unit).replace("2", "²").replace("3", "³")


def _limits(parts: list[Any]) -> str:
    """Those of the first kind of number that the key takes."""
    marks = [mark for part in parts for mark in (part.metadata if isinstance(part, FieldInfo) else [part])]
    found = {
        name: _number(getattr(mark, name))
        for mark in marks[::-1]
        for name in ("ge", "gt", "le", "lt")
        if hasattr(mark, name)
    }
    if found.keys() == {"ge", "le"}:
        return f"{found['ge']} to {found['le']}"
    words = {"ge": "from", "gt": "above", "le": "up to", "lt": "below"}
    return ", ".join(f"{word} {found[name]}" for name, word in words.items() if name in found)


def _number(value: float) -> str:
    if not value or 1e-3 <= abs(value) < 1e6:
        return f"{value:,g}".replace("-", "−")
    digits, power = f"{value:e}".split("e")
    factor = {"1": "", "-1": "−"}.get(f"{float(digits):g}", f"{float(digits):g} × ")
    return f"{factor}10{str(int(power)).translate(_RAISED)}"
