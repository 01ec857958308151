"""Dotted keys, such as fill.friction_angle and pours[2].rest. Entries of a list count from 1."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, get_origin

from pydantic import BaseModel

from .curing import COLUMNS
from .models import UnknownKey, annotation_parts, nested_table, normal_key
from .reading.errors import InputError
from .reading.units import Unit

Path = tuple[str | int, ...]

# Keys that say the same thing in different ways.
_ALTERNATIVES = (
    ("unit_weight", "density"),
    ("porosity", "void_ratio"),
    ("hydraulic_conductivity", "consolidation_coefficient"),
    ("cohesion", "ucs"),
    ("adhesion", "adhesion_ratio"),
    ("youngs_modulus", "modulus_ratio"),
    ("air_entry", "alpha"),
    ("residual_saturation", "residual_water_content"),
    ("rate", "solids_rate", "slurry_rate", "record"),
)
_DIPS = ("hangingwall_dip", "footwall_dip")
# What else goes when a key is set.
_DISPLACES = {
    "dip": _DIPS,
    "footwall_outline": ("width", "dip", *_DIPS, "outline", "scan"),
    "outline": ("width", "dip", *_DIPS, "hangingwall_outline", "footwall_outline", "scan"),
    "table": ("ages", *COLUMNS),
}


def rivals(name: str, table: Mapping[str, Any]) -> set[str]:
    """The keys of a table that setting `name` displaces."""
    groups: list[tuple[str, ...]] = [*_ALTERNATIVES, (name, *_DISPLACES.get(name, ()))]
    if table.get("specific_gravity"):
        groups.append(("porosity", "void_ratio", "dry_density"))
    found = {key for group in groups if name in group for key in group} - {name}
    if name != "record" and table.get("record_of") == "running":  # such a record takes a rate
        return found - {"record"}
    return found | {"record_of"} if "record" in {name, *found} else found


@lru_cache(maxsize=1024)
def resolve(model: type[BaseModel], key: str) -> tuple[Path, str | None]:
    """The steps that lead to a key, and its default unit if it has one."""
    parts = [normal_key(part) for part in re.sub(r"\[\s*(\d+)\s*\]", r".\1", key).split(".")]
    path: list[str | int] = []
    table: type[BaseModel] | None = model
    unit = None
    while parts:
        name = parts.pop(0)
        if table is None:
            raise InputError(f"{key}: {path[-1]} is a value, with no keys under it")
        if name not in table.model_fields:
            raise InputError(f"{key}: {UnknownKey(name, table)}")
        field = table.model_fields[name]
        table = nested_table(field.annotation)
        path.append(name)
        if table and parts and get_origin(field.annotation) is tuple:
            if not parts[0].isdecimal() or int(parts[0]) < 1:
                raise InputError(f"{key}: say which of the {name}, counting from 1, as in {name}[1]")
            path.append(int(parts.pop(0)) - 1)
        marks = [*field.metadata, *annotation_parts(field.annotation)]
        units = {mark.symbol for mark in marks if isinstance(mark, Unit)}
        unit = units.pop() if len(units) == 1 and int not in marks else None
    return tuple(path), unit


def dotted(path: Path) -> str:
    return "".join(f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path)[1:]


def value_at(root: BaseModel, key: str) -> Any:
    """The value of a key in default units, or None when it is not given."""
    value: Any = root
    for step in resolve(type(root), key)[0]:
        if value is None or (isinstance(step, int) and step >= len(value)):
            return None
        value = value[step] if isinstance(step, int) else getattr(value, step)
    return value


def changed(root: BaseModel, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The data of `root` with the changes made, not yet checked. A value of None removes its key."""
    data = root.model_dump(mode="json", exclude_none=True)
    paths = {key: resolve(type(root), key)[0] for key in changes}
    for key, (*steps, name) in paths.items():
        value = changes[key]
        table: Any = data
        for step in steps:
            _check_entry(key, table, step)
            table = _enter(key, table, step, create=value is not None)
        if isinstance(name, int):
            _check_entry(key, table, name)
            table[name : name + 1] = [] if value is None else [value]
        elif value is None:
            table.pop(name, None)
            table.pop({"record": "record_of", "outline": "scan"}.get(name, name), None)
        else:
            _drop_rivals(table, name, kept={path[-1] for path in paths.values() if list(path[:-1]) == steps})
            table[name] = value
    if (stope := data.get("stope")) and isinstance(stope, dict) and stope.get("shape") == "circular":
        names = {path[-1] for path in paths.values()}
        if "footwall_dip" in names and "hangingwall_dip" not in names:  # that is its only wall
            stope.pop("hangingwall_dip", None)
    return data


def _check_entry(key: str, entries: Any, step: str | int) -> None:
    if isinstance(step, int) and step >= len(entries):
        raise InputError(f"{key}: there is no entry {step + 1}; the case has {len(entries)}")


def _enter(key: str, table: Any, step: str | int, *, create: bool) -> Any:
    """The table under `step`, copied, since an earlier change may have put the caller's own there."""
    if isinstance(step, str) and step not in table:
        return table.setdefault(step, {}) if create else {}
    inner = table[step]
    if isinstance(inner, BaseModel):
        inner = inner.model_dump(mode="json", exclude_none=True)
    if not isinstance(inner, Mapping | list | tuple):
        raise InputError(f"{key}: {step} was just given as a value, with no keys under it")
    table[step] = dict(inner) if isinstance(inner, Mapping) else list(inner)
    return table[step]


def _drop_rivals(table: dict[str, Any], name: str, kept: set[str | int]) -> None:
    for rival in rivals(name, table) - kept:
        table.pop(rival, None)
    if name in _DIPS and "dip" not in kept:
        dip = table.pop("dip", 90.0)
        for wall in _DIPS:
            table.setdefault(wall, dip)
