"""The three ways in which a study lists its points: a grid, a Latin hypercube and a table."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from .factors import Factor, Point, find_factor
from .models import Table, build, normal_key
from .pacing import rate_key
from .reading.errors import InputError, prefixed
from .reading.sheet_files import Source
from .reading.sheets import read_sheet
from .reading.unit_names import SHARE
from .reading.units import Count

MAX_CASES = 100_000
_LABELS = {"name", "label", "case", "id"}
_TEXTS = (
    "title",
    "name",
    "outline",
    "record",
    ".table",
)  # the ends of the keys that take a text, or a file's name
_TOTALS = {"total", "totals", "sum", "subtotal", "grand_total"}
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "source", "description"}


@dataclass(frozen=True)
class Design:
    """`size` points over `factors`. Nothing is laid out until `points` is called."""

    factors: tuple[Factor, ...]
    size: int
    points: Callable[[], list[Point]]


class _Span(Table):
    low: Any
    high: Any
    scale: Literal["linear", "log"] = "linear"


class _Steps(_Span):
    count: Annotated[Count, Field(ge=2)]


class _Choices(Table):
    choices: Annotated[tuple[Any, ...], Field(min_length=1)]


class _Sampling(Table):
    cases: Annotated[Count, Field(ge=1)]
    seed: Annotated[Count, Field(ge=0)] = 0


_SPEC_KEYS = {*_Steps.model_fields, *_Choices.model_fields, "from", "to", "min", "max"}


def _entries(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML reads the bare key stope.dip as a table within a table."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and not _SPEC_KEYS & {normal_key(str(k)) for k in value}:
            yield from _entries(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value.tolist() if isinstance(value, np.ndarray) else value


def _each(section: str, table: Mapping[str, Any], read: Callable[[Factor, Any], Any]) -> list[Any]:
    found = []
    for key, value in _entries(table):
        try:
            factor = find_factor(_as_delivered(key, value))
        except InputError as error:
            raise InputError(f"{section}: {error}") from None
        try:
            found.append(read(factor, value))
        except InputError as error:
            raise InputError(prefixed(f"{section}: {key}", error)) from None
    return found


def _as_delivered(key: str, given: Any) -> str:
    """A rate in tonnes or cubic metres an hour varies the key that holds such a rate."""
    while isinstance(given, Mapping | list | tuple) and given:
        given = next(iter(given.values() if isinstance(given, Mapping) else given))
    return re.sub(r"(?i)(?<=\.)rate$", rate_key(given), key)


def _scale(factor: Factor, span: _Span) -> Callable[[float], float]:
    """From a fraction of the span to a value."""
    if factor.kind == "other":
        raise InputError("it is not a number, so it has no range; list its choices")
    low, high = factor.read(span.low), factor.read(span.high)
    if low >= high:
        raise InputError(f"the low end, {low:g}, must be below the high end, {high:g}")
    if span.scale == "linear":
        return lambda share: low + share * (high - low)
    if low <= 0:
        raise InputError(f"a log scale must start above 0, not at {low:g}")
    return lambda share: low * (high / low) ** share


def grid_designs(grid: Mapping[str, Any]) -> list[Design]:
    """A design for each key of a grid."""
    return _each("grid", grid, _grid_axis)


def _grid_axis(factor: Factor, given: Any) -> Design:
    if isinstance(given, Mapping):
        steps = build(_Steps, given)
        scale, last = _scale(factor, steps), steps.count - 1
        tidy = round if factor.kind == "count" else lambda value: float(f"{value:.12g}")
        return Design(
            (factor,), last + 1, lambda: [{factor.key: tidy(scale(i / last))} for i in range(last + 1)]
        )
    values = given if isinstance(given, list | tuple | range) else [given]
    if not len(values):
        raise InputError("the list is empty")
    if len(values) > MAX_CASES:
        raise InputError(f"it has {len(values):,} values; the limit is {MAX_CASES:,} cases")
    points = [{factor.key: factor.read(value)} for value in values]
    return Design((factor,), len(points), lambda: points)


def hypercube_design(table: Mapping[str, Any]) -> Design:
    """A Latin hypercube: each key's range is cut into as many strata as there are cases, with one in each."""
    settings = {key: value for key, value in table.items() if normal_key(key) in _Sampling.model_fields}
    sampling = build(_Sampling, settings, "hypercube")
    axes = _each("hypercube", {key: value for key, value in table.items() if key not in settings}, _sampled)
    if not axes:
        raise InputError("hypercube: it varies nothing; add a range, as in stope.dip = [60, 90]")

    def points() -> list[Point]:
        from scipy.stats import qmc

        shares = qmc.LatinHypercube(len(axes), seed=sampling.seed).random(sampling.cases).tolist()
        ordered = sorted(axes, key=lambda axis: axis[0].key)  # the order of the lines changes no case
        return [{f.key: draw(share) for (f, draw), share in zip(ordered, row, strict=True)} for row in shares]

    return Design(tuple(factor for factor, _ in axes), sampling.cases, points)


def _sampled(factor: Factor, given: Any) -> tuple[Factor, Callable[[float], Any]]:
    if isinstance(given, Mapping) and "choices" in map(normal_key, given):
        choices = [factor.read(choice) for choice in build(_Choices, given).choices]
        return factor, lambda share: choices[min(int(share * len(choices)), len(choices) - 1)]
    if isinstance(given, list | tuple) and len(given) == 2:
        given = {"low": given[0], "high": given[1]}
    if not isinstance(given, Mapping):
        raise InputError("give a range as [low, high], or a list as { choices = [...] }")
    span = build(_Span, given)
    scale = _scale(factor, span)
    if factor.kind != "count":
        digits = 6 + max(0, math.ceil(math.log10(max(abs(scale(0)), abs(scale(1))) / (scale(1) - scale(0)))))
        return factor, lambda share: float(f"{scale(share):.{digits}g}")
    high = factor.read(span.high)
    whole = _scale(factor, span.model_copy(update={"high": high + 1}))
    return factor, lambda share: min(int(whole(share)), high)


def _table_column(name: str) -> tuple[str, str | None] | None:
    if normal_key(name) in _LABELS:
        return "name", None
    try:
        factor = find_factor(name)
    except InputError:
        return None
    whole_table = factor.kind == "other" and not factor.choices and not factor.key.endswith(_TEXTS)
    return None if whole_table else (factor.key, SHARE if factor.share else factor.unit)


def table_design(source: Source, sheet: str | None) -> Design:
    """A point for each row of a file, a dict of columns or a DataFrame. A blank keeps the base value."""
    table = read_sheet(
        source, _table_column, expected="head each column with a key, such as stope.dip", sheet=sheet
    )
    factors, points = [], [Point() for _ in table.rows]
    for column in table.columns:
        place = f"{table.source}: {column.title}"
        if column.key is None:
            if normal_key(column.heading) in _REMARKS or not (column.heading or any(table.texts(column))):
                continue
            raise InputError(f"{place}: {_why_unknown(column.heading)}")
        factor = Factor("name", kind="other") if column.key == "name" else find_factor(column.key)
        if factor in factors:
            raise InputError(f"{place}: another column also gives {factor.key}")
        factors.append(factor)
        values = table.texts(column) if factor.kind == "other" else table.numbers(column)
        for (number, _), point, value in zip(table.rows, points, values, strict=True):
            try:
                if value is not None:
                    point[factor.key] = value if factor.kind == "number" else factor.read(value)
            except InputError as error:
                raise InputError(f"{table.place(number, column)}: {error}") from None
    for (number, cells), point in zip(table.rows, points, strict=True):
        if point.keys() <= {"name", "title"} and len(cells) < len(table.columns):
            raise InputError(f"{table.place(number)}: this line gives no value; start a remark with #")
        if normal_key(point.get("name", "")).rstrip(":") in _TOTALS:
            raise InputError(
                f"{table.place(number)}: this looks like a total, not a case; remove or rename it"
            )
    points = [point for point in points if point]
    return Design(tuple(factors), len(points), lambda: points)


def _why_unknown(heading: str) -> str:
    if not heading:
        return "it has values but no heading"
    try:
        find_factor(heading.split("(")[0].strip())
    except InputError as error:
        return str(error).partition(": ")[2]
    return "a cell holds one value, and this key needs more"
