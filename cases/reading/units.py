"""Quantities: a bare number in the default unit, or text that carries its own."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from difflib import SequenceMatcher
from functools import lru_cache
from numbers import Real
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from .errors import InputError, shown
from .numbers import parse_number, split_number
from .unit_names import KILOGRAM_FORCE, KINDS, NAMES, SHARE, WHOLE, Size

_LONGEST = 60
_TON = re.compile(r"(?<![a-z])(?<!metric_)(?<!short_)(?<!long_)ton[sf]?(?![a-z])")
_TONNES = {"kg/m3": "t/m3", "kPa": "tf/m2, or tsf for short tons per square foot", "t": "t", "t/h": "t/h"}
_TONNES |= {"kN/m3": "tf/m3", "kPa/m": "tf/m3"}
# What is offered for a bare number. No one unit is, since nothing says which was meant.
NEEDED = {"h": "days, hours or minutes", "m/h": "m/s or m/h", "m2/h": "m2/s or m2/h", "t/h": "t/h or t/d"}
NEEDED |= {"m3/h": "m3/h or L/s", "1/kPa": "1/cm, 1/m or 1/kPa"}
_HEAD = r"[ _]?(?:of )?\(?(?:h2[o0]|water(?: column| head)?|head(?: of water)?|w\.?[cgs]\.?|c\.?[ae]\.?)\)?$"
_REWRITES = (
    (r" ?(\^|\*\*) ?", ""),
    (r"(?<=[a-z]) ?[({] ?(-?\d) ?[)}]", r"\1"),
    (r"(?<=[a-z]) (?=-?\d)", ""),
    (rf"^(mm|cm|m|ft|feet|foot|in|inch|inches|met(?:re|er)s?)\.?{_HEAD}", r"\1 water"),
    (r"\b(mm|cm|in)[ _]hg\b", r"\1hg"),
    (r"\b(metric|short|long)[ -]ton(?:ne)?", r"\1_ton"),
    (r"\b(gram|kilogram|tonne|pound)s?[ -]force", r"\1_force"),
    (r" squared\b", "2"),
    (r" cubed\b", "3"),
    (r"\b(?:square[ _]|sq[. _]{0,2})([a-z]+)", r"\g<1>2"),
    (r"\b(?:cubic[ _]|cu[. _]{0,2})([a-z]+)", r"\g<1>3"),
    (r" per | ?/ ?", "/"),
    (r"\.(?=/|$)", ""),
)


@lru_cache(maxsize=1024)
def unit_factor(given: str, unit: str) -> float:
    """How many of `unit` make one `given`: unit_factor("MPa", "kPa") is 1000."""
    if given == unit:
        return 1.0
    if unit == "1/kPa":
        return 1 / _suction(given)
    if re.search(r"\bm(Pa|N)", given):
        raise InputError(f"{shown(given)} has the prefix milli; mega is a capital M")
    spelling = _spelling(given)
    size, wanted = _size(spelling), _size(_spelling(unit))
    if size and wanted:
        # A pound is a force where one is wanted, and so are the kilograms of "kg/cm2". In a unit weight
        # they are more likely a density under the wrong key.
        if size.mass == wanted.force == 1 and (unit != "kN/m3" or re.match("lb|pound", spelling)):
            size = size._replace(factor=size.factor * KILOGRAM_FORCE, mass=0, force=size.force + 1)
        if size[1:] == wanted[1:]:
            return size.factor / wanted.factor
    raise InputError(_refusal(given, spelling, unit))


def _suction(inverse: str) -> float:
    """In kPa, the unit whose inverse is given: a stress, or a length that is a head of water."""
    match = re.fullmatch(r"(?:1?/|per )(.+)|(.+?)-1", _spelling(inverse))
    own = (match[1] or match[2]).strip("()") if match else ""
    for name in (own, f"{own} water"):
        if (size := _size(_spelling(name))) and size[1:] == NAMES["kpa"][1:]:
            return size.factor
    raise InputError(f"{shown(inverse)} is not the inverse of a head or a stress, such as 1/cm or 1/kPa")


def _spelling(unit: str) -> str:
    """One form for kN/m³, KN/m^3, kN / m**3 and "kN per cubic metre"."""
    text = unit[: 10 * _LONGEST].translate(str.maketrans("º˚′’″”−–", "°°''\"\"--"))
    text = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").lower().split())
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    return WHOLE.get(re.sub(r"[ ·⋅.*]m-3$", "/m3", text), text)


def _size(spelling: str) -> Size | None:
    """The size of a product of known units, or None. Only the next unit after a slash divides."""
    if len(spelling) > _LONGEST:
        return None
    factor, powers = 1.0, [0] * (len(Size._fields) - 1)
    for place, group in enumerate(spelling.split("/")):
        parts = re.split(r" ?[·⋅.*] ?| ", group)
        if place and len(parts) > 1:
            return None  # a/b c has two readings
        for part in parts:
            match = re.fullmatch(r"(\D+?)(-?[1-4])?", part)
            if not match or match[1] not in NAMES:
                return None
            size, power = NAMES[match[1]], int(match[2] or 1) * (-1 if place else 1)
            factor *= size.factor**power
            powers = [total + power * own for total, own in zip(powers, size[1:], strict=True)]
    return Size(factor, *powers) if 0 < factor < math.inf else None


def _refusal(given: str, spelling: str, unit: str) -> str:
    kind, usual = KINDS.get(unit, (f"the kind of {unit}", unit))
    if _TON.search(spelling) and (example := _TONNES.get(unit)):
        return f"{shown(given)}: a ton may be metric, short or long; for the tonne write {example}"
    size = _size(spelling)
    actual = next((name for name in KINDS if size and size[1:] == (_size(name.lower()) or ())[1:]), None)
    if (unit, actual) == ("kN/m3", "kg/m3"):
        return f"{shown(given)} is a unit of density, not of unit weight; use the key density"
    refusal = f"{shown(given)} is not a unit of {kind}, such as {usual.split()[0]}"
    if size:  # it is spelt rightly
        return f"{refusal}, but of {KINDS[actual][0]}" if actual else refusal
    others = " ".join(names for _, names in KINDS.values())
    likeness = {
        name: SequenceMatcher(None, spelling[:_LONGEST], name.lower()).ratio()
        for name in f"{usual} {others}".split()
    }
    guess = max(likeness, key=likeness.__getitem__)  # of equals, the first and more usual
    near = likeness[guess] >= 0.5 and guess in usual.split()
    return f"{refusal}; the nearest spelling is {guess}" if near else refusal


def is_quantity(value: Any) -> bool:
    """Whether `value` is a Pint quantity. Pint is not imported to tell."""
    return hasattr(value, "m_as") and hasattr(value, "units")


def magnitude(quantity: Any, unit: str) -> Any:
    """The number or array that a Pint quantity comes to in `unit`."""
    given = format(quantity.units, "D")
    # Pint reads "ton" as the short ton, and takes any plain number for an angle in radians.
    if _TON.search(given) or unit == "degree":
        return quantity.magnitude * unit_factor(given, unit)
    try:
        return quantity.m_as(re.sub(r"(\d)", r"**\1", unit))
    except TypeError:  # its DimensionalityError; a pound may yet be meant as a force
        return quantity.magnitude * unit_factor(given, unit)


def convert(value: Any, unit: str, *, needs_unit: bool = False) -> float:
    """`value`, a number, a Pint quantity or text such as "300 MPa", as a number of `unit`."""
    if is_quantity(value) and unit in ("1/kPa", "t", "t/h", SHARE):  # which Pint does not read as we do
        value = f"{plain_number(value.magnitude)!r} {value.units:~}"
    if is_quantity(value):
        return float(f"{plain_number(magnitude(value, unit)):.15g}")
    if isinstance(value, timedelta):
        value = f"{value.total_seconds()!r} s"
    number, given = split_number(value) if isinstance(value, str) else (plain_number(value), "")
    if given:
        # Fifteen digits drop the rounding of the conversion, so that "70 cm" is the same case as 0.7.
        factor = unit_factor(given, unit)
        if factor != 1 and not math.isfinite(number * factor * (1 + 1e-14)):
            raise InputError(f"{shown(value)} is not a finite number of {unit}")
        return number if factor == 1 else float(f"{number * factor:.15g}")
    if needs_unit and number:
        raise InputError(f"the number needs its unit with it in quotes, such as {NEEDED.get(unit, unit)}")
    return number


def unit_among(value: Any, units: Iterable[str]) -> str | None:
    """The first of `units` that is of the kind of the one that `value` carries."""
    for unit in units if is_quantity(value) or isinstance(value, str) else ():
        with suppress(InputError):
            convert(value, unit, needs_unit=True)
            return unit if is_quantity(value) or split_number(value)[1] else None
    return None


def _share(value: Any) -> float:
    share = convert(value, SHARE)
    if 1 < share <= 100 and "%" not in str(value):
        raise InputError(f'it is a share of the whole, so write {share / 100:g} or "{share:g}%"')
    return share


def plain_number(value: Any) -> float:
    """A finite number with no unit. True and false are not numbers."""
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"must be a number, not {shown(value)}")
    if (isinstance(value, int) and value.bit_length() > 1000) or not math.isfinite(value):
        raise InputError(f"must be a finite number, not {shown(value)}")
    return float(value)


def _whole_number(value: Any) -> int:
    number = plain_number(value)
    if not number.is_integer():
        raise InputError(f"must be a whole number, not {shown(value)}")
    return value if isinstance(value, int) else int(number)


@dataclass(frozen=True)
class Unit:
    """Marks a field with its default unit."""

    symbol: str


def _reads(unit: str, *, needs_unit: bool = False) -> BeforeValidator:
    return BeforeValidator(lambda value: convert(value, unit, needs_unit=needs_unit))


def _writes(unit: str) -> PlainSerializer:
    return PlainSerializer(lambda value: f"{value!r} {unit}", return_type=str)


Number = Annotated[float, BeforeValidator(plain_number)]
Share = Annotated[float, Unit(SHARE), BeforeValidator(_share)]
Count = Annotated[int, BeforeValidator(_whole_number)]
Length = Annotated[float, Unit("m"), _reads("m")]
Angle = Annotated[float, Unit("degree"), _reads("degree")]
Stress = Annotated[float, Unit("kPa"), _reads("kPa")]
UnitWeight = Annotated[float, Unit("kN/m3"), _reads("kN/m3")]
Density = Annotated[float, Unit("kg/m3"), _reads("kg/m3")]
Stiffness = Annotated[float, Unit("kPa/m"), _reads("kPa/m")]
Duration = Annotated[float, Unit("h"), _reads("h", needs_unit=True), _writes("h")]
Speed = Annotated[float, Unit("m/h"), _reads("m/h", needs_unit=True), _writes("m/h")]
MassRate = Annotated[float, Unit("t/h"), _reads("t/h", needs_unit=True), _writes("t/h")]
VolumeRate = Annotated[float, Unit("m3/h"), _reads("m3/h", needs_unit=True), _writes("m3/h")]
PerSuction = Annotated[float, Unit("1/kPa"), _reads("1/kPa", needs_unit=True), _writes("1/kPa")]
Diffusivity = Annotated[float, Unit("m2/h"), _reads("m2/h", needs_unit=True), _writes("m2/h")]
