"""`stopesim formula`."""

import re
import sys
import textwrap
from typing import Annotated, Any

import typer

from ..analytical import FORMULAS, Formula
from ..analytical.coefficients import K_NAMES
from ..analytical.ranges import RANGES
from ..cases import Case, InputError, load_case
from ..cases.models import normal_key
from ..cases.reading.units import convert, plain_number
from .messages import warn

_DIGITS = r"[-+]?[\d.]+(?:[eE][-+]?\d+)?"


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The formula.")],
    case: Annotated[
        str | None, typer.Argument(metavar="CASE", help="A case file, or a shipped case's name.")
    ] = None,
    depth: Annotated[
        list[str] | None,
        typer.Option(
            metavar="D", help="Depths below the fill surface, as in 10,20,32.5. Default: 21 levels."
        ),
    ] = None,
    k: Annotated[
        str | None, typer.Option("--k", metavar="K", help=f"A number, or {', '.join(K_NAMES)}.")
    ] = None,
    eta: Annotated[
        str | None,
        typer.Option(metavar="X", help="Hangingwall over footwall stress. Default: the exact deep limit."),
    ] = None,
    time: Annotated[
        str | None,
        typer.Option(metavar="T", help='Time since filling began, as in "12 h". Default: its end.'),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="INPUT=VALUE", help="Another input of the formula, as in layers=100."),
    ] = None,
) -> None:
    from ..validation.comparison.prediction import NotApplicable, as_formula, predict
    from ..validation.reports.writers import write_csv

    try:
        formula = as_formula(name)
    except ValueError as error:
        raise InputError(str(error)) from None
    if case is None:
        if depth or settings or (k, eta, time) != (None, None, None):
            raise InputError(f"{formula.name}: give a CASE to evaluate it for")
        print(_description(formula))
        return

    loaded = load_case(case)
    parameters = _settings(settings or [])
    if time is not None:
        if "filling_rate" not in formula.inputs:
            raise InputError(f"--time: {formula.name} has no time in it")
        rates = [lift.period / (lift.top - lift.bottom) for lift in loaded.lifts]
        if "pours" in formula.inputs and (
            any(lift.rest for lift in loaded.lifts[:-1]) or max(rates) > 1.001 * min(rates)
        ):
            raise InputError(
                f"--time: {formula.name} follows this case's pours and rests; give --set height=..."
            )
        parameters["height"] = _height_at(_quantity("--time", time, "h"), loaded, parameters)
    depths = [value for text in depth for value in _depths(text)] if depth else None
    ratio = None if eta is None else _quantity("--eta", eta, "")
    try:
        prediction = predict(formula, loaded, depths, k=_k(k), eta=ratio, parameters=parameters, strict=False)
    except NotApplicable as reason:
        raise InputError(f"{case}: {formula.name} does not apply: {reason}") from None
    except ValueError as error:
        raise InputError(str(error)) from None

    for option, value in (("k", k), ("eta", eta)):
        if value is not None and option not in formula.inputs:
            warn(f"--{option} is ignored: {formula.name} takes none")
    for message in (*prediction.departures, *prediction.notes):
        warn(f"{formula.name}: {message}")
    columns = {"depth_m": prediction.depth} | {f"{key}_kPa": v for key, v in prediction.stresses.items()}
    write_csv(
        sys.stdout, {key: [float(f"{x:.10g}") for x in values.round(10)] for key, values in columns.items()}
    )


command.__doc__ = (
    "Evaluate one formula for a case, as CSV on standard output.\n\n"
    "Without CASE, describe the formula. NAME is one of:\n\n\b\n"
    + "\n".join(f"{name:18}{formula.title}" for name, formula in FORMULAS.items())
)


def _depths(text: str) -> list[float]:
    """One depth or several. A unit after the last serves those that have none."""
    if re.search(r"\d,(0\d|\d{3}\b)", text) and text.count(",") == 1 and "." not in text:
        first, _, second = text.partition(",")
        if second.startswith("0") or len(first.strip()) == 1:
            raise InputError(
                f"--depth: {text} could be one number or two; write one with no comma, "
                f'or two as "{first}, {second}"'
            )
    parts = [part.strip() for part in re.split("[,;]", text) if part.strip()] or [text]
    unit = re.sub(_DIGITS, "", parts[-1], count=1)
    depths = [_quantity("--depth", f"{p} {unit}" if re.fullmatch(_DIGITS, p) else p, "m") for p in parts]
    if re.fullmatch(r"\s*\d+,\d{1,2}\D*", text):
        warn(f"--depth {text} is read as two depths; for one, write {text.replace(',', '.')}")
    return depths


def _one_value(option: str, text: str) -> str:
    """Refuse a list. Only after a lone zero, as in 0,35, is a comma surely a decimal mark."""
    if "," in text and not re.fullmatch(r"\s*0,\d+[^,]*", text):
        raise InputError(f"{option}: it takes one value, with a point for decimals, not {text}")
    return text


def _quantity(option: str, text: str, unit: str) -> float:
    _one_value(option, text)
    try:
        if not unit:
            return plain_number(text)
        return convert(text, "degree" if unit == "degrees" else unit, needs_unit=unit.endswith("h"))
    except InputError as error:
        raise InputError(f"{option}: {error}") from None


def _k(text: str | None) -> str | float | None:
    if text is None:
        return None
    _one_value("--k", text)
    try:
        return plain_number(text)
    except InputError:
        return normal_key(text).replace("_", "-")


def _settings(texts: list[str]) -> dict[str, Any]:
    settings = {}
    for key, value in map(_setting, texts):
        if key in settings:
            raise InputError(f"--set: {key} is given twice")
        settings[key] = value
    return settings


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    key = normal_key(key)
    if not equals:
        raise InputError(f"--set: write INPUT=VALUE, not {text}")
    if key == "k":
        return key, _k(value)
    if key in ("hangingwall", "footwall", "front", "back"):
        raise InputError(f"--set: give this wall's values in the case, under [walls.{key}]")
    return key, _quantity(f"--set {key}", value, RANGES[key].unit) if key in RANGES else normal_key(value)


def _height_at(time: float, case: Case, parameters: dict[str, Any]) -> float:
    """How high the fill stands at `time`, rising at the one steady rate that the formulas assume."""
    if "height" in parameters:
        raise InputError("--time: give the time or the height, not both")
    height, duration = case.stope.height, sum(lift.period for lift in case.lifts)
    if not duration:
        raise InputError("--time: the case gives no filling.rate")
    rate = parameters.get("filling_rate") or height / duration
    if not 0 < rate * time <= height * (1 + 1e-9):
        raise InputError(
            f"--time: it must be above 0 and within the filling, which ends at {height / rate:g} h"
        )
    return min(rate * time, height)


def _description(formula: Formula) -> str:
    lines = [f"{formula.name}: {formula.title}", ""]
    for label, text in formula.facts().items():
        lines += textwrap.wrap(text, 100, initial_indent=f"{label:13}", subsequent_indent=" " * 13)
    return "\n".join(lines)
