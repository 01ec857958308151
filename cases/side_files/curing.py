"""A laboratory's sheet of tests by age: a row for each age or specimen, or a column for each age."""

import re
from collections import defaultdict
from statistics import fmean, geometric_mean
from typing import Any

from ..reading.cells import is_blank
from ..reading.errors import InputError, shown, warn
from ..reading.headings import Column, squeezed
from ..reading.sheets import Sheet, read_sheet
from ..reading.text import PathLike, named_file
from ..reading.unit_names import SHARE
from ..reading.units import convert
from .columns import by_key, warn_of_unused

Tests = dict[float, list[float]]  # the values at each age, in hours

_HEADER = "head one column age and another ucs, each with its unit, as in: age (d), ucs (MPa)"
_QUANTITIES = {
    "ucs": ("kPa", r"ucs|qu|σc|(un(confined|iaxial))?(compressive)?strength(ucs)?"),
    "youngs_modulus": ("kPa", r"e|e50|(youngs?|elastic|secant|tangent)?modulus(ofelasticity|e)?"),
    "cohesion": ("kPa", r"c|cohesion"),
    "tensile_strength": ("kPa", r"tensile(strength)?|σt"),
    "hydraulic_conductivity": ("m/h", r"k(sat)?|hydraulicconductivity|permeability"),
    "water_consumed": (SHARE, r"waterconsumed|chemicalshrinkage"),
}
_AGE = r"(cur(e|ing)|test|specimen)?(ages?|time|period)(attest)?|(cur(e|ing))?(?P<unit>days?|hours?)(cured)?"
_OWN_AGE = r"(?:at|after|@)?(\d+(?:\.\d+)?)(days?|d|hours?|hrs?|h)"
_SPECIMEN = r"((specimen|sample|cylinder|test|rep(licate)?|no\.?|#)*(\d{1,2}|[a-f]))"
_MEAN = r"(mean|average|avg)"
_RECIPE = r"(mix|recipe|blend|binder|cement|solids)(id|no\.?|name|design|content|type|dosage|%)?"
_LABEL = r"(specimen|sample|cylinder|test|replicate)?(id|no\.?|number|#)?|notes?|comments?|remarks?"


def read_curing(name: PathLike) -> dict[str, Any]:
    """The keys of [fill.curing], with the mean of the specimens at each age, and "-" where there is none."""
    table = read_sheet(named_file(name), _column, expected=_HEADER)
    _refuse_several_mixes(table)
    age = by_key(table, [column for column in table.columns if column.key == "age"]).get("age")
    ages: list[float | None] = _ages(table, age) if age else [None] * len(table.rows)
    found: dict[str, Tests] = {}
    for key in _QUANTITIES:
        singles, means = _tests(table, key, ages, means=False), _tests(table, key, ages, means=True)
        if singles or means:
            found[key] = means | singles
    if not found:
        raise InputError(f"{table.source}: it holds no test; {_HEADER}")
    if {"ucs", "cohesion"} <= found.keys():
        del found["cohesion"]
        warn(f"{table.source}: it gives both UCS and cohesion, and the UCS is used")
    unknown = [column for column in table.columns if not column.key]
    warn_of_unused(table, [c for c in unknown if not re.fullmatch(f"{_LABEL}|{_RECIPE}", squeezed(c.name))])
    tested = sorted({hours for tests in found.values() for hours in tests})
    columns = {key: [_mean(key, tests.get(hours)) for hours in tested] for key, tests in found.items()}
    return {"ages": [f"{hours!r} h" for hours in tested], **columns}


def _text(name: str) -> str:
    return re.sub(r"['’,]", "", squeezed(name))


def _column(name: str) -> tuple[str, str] | None:
    text = _text(name)
    if re.fullmatch(_AGE, text):
        return "age", "h"
    text = re.sub(rf"^{_OWN_AGE}|(?<=\D){_OWN_AGE}$", "", text)
    for key, (unit, names) in _QUANTITIES.items():
        replicate = rf"{_MEAN}?({names})({_MEAN}|{_SPECIMEN})?|{_SPECIMEN}({names})"
        if re.fullmatch(names, text) or (len(text) > 2 and re.fullmatch(replicate, text)):
            return key, unit
    return None


def _ages(table: Sheet, column: Column) -> list[float | None]:
    """A blank is the age above it, as under a merged cell."""
    named = re.fullmatch(_AGE, _text(column.name))
    if named and named["unit"] and not column.given:
        column = Column(column.index, column.heading, "age", "h", named["unit"])
    ages = table.numbers(column)
    for row, (number, _) in enumerate(table.rows):
        if ages[row] is None and row:
            ages[row] = ages[row - 1]
        if (ages[row] or 0) < 0:
            raise InputError(f"{table.place(number, column)}: an age cannot be negative")
    return ages


def _tests(table: Sheet, key: str, ages: list[float | None], *, means: bool) -> Tests:
    """From the columns of single specimens, or else from those of their means."""
    found: Tests = defaultdict(list)
    for column in table.columns:
        if column.key != key or bool(re.search(_MEAN, _text(column.name))) != means:
            continue
        if table.lacks_unit(column) and column.unit == "kPa":
            warn(f"{table.source}: {column.title} states no unit, so it is read in kPa")
        own = re.search(rf"^{_OWN_AGE}|(?<=\D){_OWN_AGE}$", _text(column.name))
        hours = convert(" ".join(filter(None, own.groups())), "h") if own else None
        for (number, _), age, value in zip(table.rows, ages, table.numbers(column), strict=True):
            if value is None:
                continue
            if (at := age if hours is None else hours) is None:
                raise InputError(f"{table.place(number, column)}: nothing gives its age; {_HEADER}")
            if value < 0 or (value == 0 and key in ("youngs_modulus", "hydraulic_conductivity")):
                raise InputError(f"{table.place(number, column)}: it must be above 0, or blank if not tested")
            found[at].append(value)
    return dict(found)


def _mean(key: str, values: list[float] | None) -> float | str:
    if not values:
        return "-"
    if key == "hydraulic_conductivity":
        return f"{geometric_mean(values):.12g} m/h"
    return float(f"{fmean(values):.12g}")


def _refuse_several_mixes(table: Sheet) -> None:
    for column in table.columns:
        if not column.key and re.fullmatch(_RECIPE, squeezed(column.name)):
            mixes = list(dict.fromkeys(cell for _, cell in table.cells(column) if not is_blank(cell)))
            if len(mixes) > 1:
                raise InputError(
                    f"{table.source}: {column.title} has both {shown(mixes[0])} and {shown(mixes[1])}, and "
                    "two mixes cannot be averaged; keep the rows of one, or remove that column"
                )
