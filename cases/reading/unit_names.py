"""Every unit that is read, by its names in lower case. Nothing is built from prefixes, so nothing is guessed.

Sizes are in kg, kN, m and hours. The exact values are those of NIST Special Publication 811, appendix B.
"""

import math
from typing import NamedTuple

SHARE = "share"  # in place of a unit, for a part of a whole, which may be given in per cent


class Size(NamedTuple):
    """A unit as a multiple of powers of the base units. Force is kept apart from mass."""

    factor: float
    length: int = 0
    time: int = 0
    force: int = 0
    mass: int = 0
    angle: int = 0


_FOOT, _INCH, _POUND = 0.3048, 0.0254, 0.45359237
KILOGRAM_FORCE = 9.80665e-3
_POUND_FORCE = _POUND * KILOGRAM_FORCE
_PSF, _PSI = _POUND_FORCE / _FOOT**2, _POUND_FORCE / _INCH**2


def _named(sizes: dict[str, float], **powers: int) -> dict[str, Size]:
    """A name that ends in + also has a plural."""
    return {
        spelling: Size(factor, **powers)
        for names, factor in sizes.items()
        for name in names.split()
        for spelling in {name.replace("+", ""), name.replace("+", "s")}
    }


_LENGTHS = {
    "m metre+ meter+": 1.0,
    "km kilometre+ kilometer+": 1e3,
    "dm decimetre+ decimeter+": 0.1,
    "cm centimetre+ centimeter+": 0.01,
    "mm millimetre+ millimeter+": 1e-3,
    "um μm micron+ micrometre+ micrometer+": 1e-6,
    "nm nanometre+ nanometer+": 1e-9,
    "ft foot feet '": _FOOT,
    'in inch inches "': _INCH,
    "yd+ yard+": 3 * _FOOT,
}
_TIMES = {
    "ms millisecond+": 1 / 3.6e6,
    "s sec+ second+": 1 / 3600,
    "min+ minute+": 1 / 60,
    "h hr+ hour+": 1.0,
    "d day+": 24.0,
    "wk+ week+": 168.0,
    "month+": 730.5,
    "a y yr+ year+ annum": 8766.0,
}
_FORCES = {
    "n newton+": 1e-3,
    "dan": 0.01,
    "kn kilonewton+": 1.0,
    "mn meganewton+": 1e3,
    "gn giganewton+": 1e6,
    "gf gram_force": 1e-3 * KILOGRAM_FORCE,
    "kgf kp kilogram_force force_kilogram": KILOGRAM_FORCE,
    "tf tonnef tonne_force metric_ton_force force_metric_ton": 1e3 * KILOGRAM_FORCE,
    "lbf pound_force force_pound": _POUND_FORCE,
    "kip+": 1e3 * _POUND_FORCE,
}
_MASSES = {
    "g gm gram+ gramme+": 1e-3,
    "kg kilogram+ kilogramme+": 1.0,
    "t tonne+ metric_ton+ megagram+": 1e3,
    "kilotonne+": 1e6,
    "lb+ lbm pound+": _POUND,
    "slug+": _POUND * 9.80665 / _FOOT,
    "short_ton+": 2000 * _POUND,
    "long_ton+": 2240 * _POUND,
}
_STRESSES = {
    "pa pascal+": 1e-3,
    "hpa hectopascal+ mbar millibar+": 0.1,
    "kpa kpag kilopascal+": 1.0,
    "mpa megapascal+": 1e3,
    "gpa gigapascal+": 1e6,
    "bar+ barg": 100.0,
    "kbar kilobar+": 1e5,
    "atm atmosphere+": 101.325,
    "torr": 101.325 / 760,
    "mmhg": 13.5951 * KILOGRAM_FORCE,
    "cmhg": 135.951 * KILOGRAM_FORCE,
    "inhg": 13595.1 * _INCH * KILOGRAM_FORCE,
    "psf": _PSF,
    "ksf": 1e3 * _PSF,
    "tsf": 2000 * _PSF,
    "psi psig": _PSI,
    "ksi kpsi": 1e3 * _PSI,
    "mpsi": 1e6 * _PSI,
}

NAMES = {
    **_named(_LENGTHS, length=1),
    **_named(_TIMES, time=1),
    **_named(_FORCES, force=1),
    **_named(_MASSES, mass=1),
    **_named(_STRESSES, force=1, length=-2),
    **_named({"l litre+ liter+": 1e-3, "ml cc millilitre+ milliliter+": 1e-6}, length=3),
    **_named({"% percent": 0.01, SHARE: 1.0}),
    **_named({"° deg+ degree+": 1.0, "rad+ radian+": math.degrees(1)}, angle=1),
    # A head is a length times the weight of water, conventionally 1000 kg/m3 under standard gravity.
    "water": Size(1e3 * KILOGRAM_FORCE, force=1, length=-3),
}

# Abbreviations, and spellings that have one meaning only as a whole.
WHOLE = {
    "pcf": "lb/ft3",
    "kcf": "kip/ft3",
    "pci": "lb/in3",
    "mg/m3": "t/m3",
    "gr/cm3": "g/cm3",
    "gr/cc": "g/cm3",
    "kt": "kilotonne",
    "tph": "t/h",
    "tpd": "t/d",
    "per cent": "%",
    "fps": "ft/s",
    "mps": "m/s",
    "ms-1": "m/s",
    "cms-1": "cm/s",
    "nm-2": "n/m2",
    "knm-2": "kn/m2",
    "knm-3": "kn/m3",
    "kgm-3": "kg/m3",
    "gcm-3": "g/cm3",
}

# For each default unit: what it measures, and the spellings that are offered in place of a wrong one.
KINDS = {
    "m": ("length", "m cm mm km ft in yd metres feet inches"),
    "degree": ("angle", "degree deg rad radian"),
    "kPa": (
        "stress",
        "kPa Pa MPa GPa kN/m2 MN/m2 N/mm2 bar mbar kgf/cm2 psi psf ksf ksi tsf lb/ft2 mH2O cmH2O ftH2O inH2O",
    ),
    "kN/m3": ("unit weight", "kN/m3 N/m3 MN/m3 kPa/m tf/m3 pcf lb/ft3"),
    "kPa/m": ("stiffness", "kPa/m MPa/m GPa/m MPa/mm kN/m3 MN/m3 N/mm3 psi/in psf/ft pci"),
    "kg/m3": ("density", "kg/m3 t/m3 g/cm3 Mg/m3 kg/L pcf lb/ft3"),
    "h": ("time", "h s min d seconds minutes hours days weeks months years"),
    "m/h": ("speed", "m/h m/s m/d m/min m/yr cm/s cm/h mm/s mm/h ft/s ft/h ft/d in/h"),
    "m2/h": ("area per time", "m2/h m2/s m2/d m2/yr cm2/s cm2/min mm2/s ft2/d ft2/yr in2/min"),
    "t": ("mass", "t kg tonnes"),
    "m3": ("volume", "m3 L ft3 yd3"),
    "t/h": ("mass per time", "t/h t/d kg/s"),
    "m3/h": ("volume per time", "m3/h m3/d m3/s L/s ft3/min yd3/h"),
    SHARE: ("share", "%"),
}
