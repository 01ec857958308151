from datetime import timedelta

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.cases import InputError, load_case
from stopesim.cases.reading.numbers import parse_number
from stopesim.cases.reading.unit_names import KINDS, NAMES
from stopesim.cases.reading.units import convert, unit_factor


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        *(
            (f"18 {name}", "kN/m3", 18)
            for name in ("kN/m³", "kN/m^3", "kN/m**3", "KN/M3", "kN / m3", "kN·m⁻³")
        ),
        ("300MPa", "kPa", 3e5),
        ("300\u00a0mpa", "kPa", 3e5),
        ("2 bar", "kPa", 200),
        # NIST Special Publication 811, appendix B
        ("1 psf", "kPa", 0.04788026),
        ("1 psi", "kPa", 6.894757),
        ("1 pcf", "kg/m3", 16.01846),
        ("1 pcf", "kN/m3", 16.01846 * 9.80665e-3),
        ("4 m²/hr", "m2/h", 4),
        ("1 cm2/s", "m2/h", 0.36),
        ("1.16 × 10⁻⁵ m/s", "m/h", 0.04176),
        ("1,16E-5 m s-1", "m/h", 0.04176),
        ("12 metres per day", "m/h", 0.5),
        ("2 weeks", "h", 336),
        ("30°", "degree", 30),
        ("30º", "degree", 30),
        ("0.5 rad", "degree", 28.64789),
        ("1 800 kg/m3", "kg/m3", 1800),
        ("1,8 t/m3", "kg/m3", 1800),
        ("45", "m", 45),
        *((f"1 {name}", "kPa", 9.80665) for name in ("mH2O", "m H₂O", "m of water", "mWC", "m.c.a.", "t/m2")),
        ("1 ftH2O", "kPa", 2.989067),
        ("1 in. w.g.", "kPa", 0.2490889),
        ("1 kg/cm2", "kPa", 98.0665),
        ("1 tsf", "kPa", 95.76052),
        ("1 lbs/sq. ft.", "kPa", 0.04788026),
        ("1 kN / meter squared", "kPa", 1),
        ("1 pounds per cubic foot", "kN/m3", 0.1570875),
        ("1 short ton/yd3", "kg/m3", 1186.553),
        ("1.8 Mg m-3", "kg/m3", 1800),
        ("1.8 metric tons per cubic metre", "kg/m3", 1800),
        ("1e-6 ms⁻¹", "m/h", 0.0036),
        ("1 µm/s", "m/h", 0.0036),
        ("8766 m2/a", "m2/h", 1),
    ],
)
def test_quantities_as_people_type_them(text, unit, expected):
    assert convert(text, unit) == pytest.approx(expected, rel=1e-6)


@pytest.fixture(scope="module")
def registry():
    return pint.UnitRegistry()


def test_every_name_agrees_with_pint(registry):
    capitals = "N daN kN MN GN Pa hPa kPa MPa GPa mmHg cmHg inHg Mpsi"
    theirs = {name.lower(): name for name in capitals.split()} | {"°": "deg", "'": "ft", '"': "inch"}
    theirs |= {"psf": "lbf/ft**2", "ksf": "kip/ft**2", "tsf": "ton_force/ft**2", "psig": "psi", "barg": "bar"}
    theirs |= {"kpag": "kPa", "kp": "kgf", "tonnef": "tf", "tonne_force": "tf", "lbm": "lb", "y": "year"}
    theirs |= {
        "annum": "year",
        "share": "m/m",
        "wk": "week",
        "wks": "week",
        "gm": "g",
        "rads": "rad",
        "water": "meter_H2O/m",
    }
    for name, size in NAMES.items():
        one = registry(f"1 {theirs.get(name, name.replace('gramme', 'gram'))}")
        base = (
            f"m**{size.length} * hour**{size.time} * kN**{size.force} * kg**{size.mass} * deg**{size.angle}"
        )
        assert size.factor == pytest.approx(one.m_as(base), rel=1e-12), name


def test_every_spelling_that_is_offered_is_read():
    for unit, (_, spellings) in KINDS.items():
        assert all(unit_factor(spelling, unit) > 0 for spelling in spellings.split())


def test_pint_quantities_and_timedeltas(registry):
    case = load_case("plug-and-pour").replace(
        {
            "fill.youngs_modulus": 3 * registry.MPa,
            "fill.density": registry("1.9 t/m**3"),
            "stope.dip": 75 * registry.degree,
            "filling.rest": timedelta(days=2),
            "pours[1].lifts": [300, 500] * registry.cm,
        }
    )
    assert (case.fill.youngs_modulus, case.fill.density, case.stope.dip) == (3000, 1900, 75)
    assert (case.filling.rest, case.pours[0].lifts) == (48, (3, 5))
    assert convert(registry("115 lb/ft**3"), "kN/m3") == convert("115 pcf", "kN/m3")
    for text, unit in (("1.8 ton/m**3", "kg/m3"), ("3 kPa", "m"), ("30 percent", "degree")):
        with pytest.raises(InputError):
            convert(registry(text), unit)


@pytest.mark.parametrize(
    ("value", "unit", "cause"),
    [
        ("6 kPa", "m", "not a unit of length"),
        ("30 %", "degree", "not a unit of angle"),
        ("30 percent", "degree", "not a unit of angle"),
        ("1.8 ton/m3", "kg/m3", "metric, short or long; for the tonne write t/m3"),
        ("2 tons/ft2", "kPa", "metric, short or long"),
        ("1.8 mt/m3", "kg/m3", "nearest spelling is t/m3"),
        ("1.8 mg/cm3", "kg/m3", "nearest spelling is g/cm3"),
        ("30 kPs", "kPa", "nearest spelling is kPa"),
        ("5 m", "h", "but of length"),
        ("30 psia", "kPa", "nearest spelling is psi"),
        ("1e308 GPa", "kPa", "finite"),
        ("300 mPa", "kPa", "milli"),
        ("1800 kg/m3", "kN/m3", "use the key density"),
        ("1,800 kg/m3", "kg/m3", "could mean 1.800 or 1800"),
        ("6 m 50 cm", "m", "not a unit"),
        ("1/2 m", "m", "not a unit"),
        ("1e999 m", "m", "finite"),
        ("nan m", "m", "not a number"),
        (True, "m", "must be a number"),
        (10**400, "m", "finite"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_doubtful_quantity_is_refused(value, unit, cause):
    with pytest.raises(InputError, match=cause):
        convert(value, unit)


@pytest.mark.parametrize(
    ("text", "decimal", "expected"),
    [
        ("0,125", None, 0.125),
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("1,234,567", None, 1234567),
        ("1,500", ",", 1.5),
        ("1,500", ".", 1500),
        ("1.500", ",", 1500),
        ("−2.5", None, -2.5),
    ],
)
def test_decimal_marks(text, decimal, expected):
    assert parse_number(text, decimal) == expected


@pytest.mark.parametrize(("text", "decimal"), [("1,5", "."), ("1.5", ","), ("1.2.3", None), ("1 2", None)])
def test_a_number_that_breaks_its_decimal_mark_is_refused(text, decimal):
    with pytest.raises(InputError):
        parse_number(text, decimal)


@given(st.floats(-1e200, 1e200))
def test_a_decimal_comma_is_read_right_or_refused(number):
    assert convert(f"{number!r} m", "m") == number
    try:
        assert convert(f"{number!r} m".replace(".", ","), "m") == number
    except InputError as error:
        assert "could mean" in str(error)


@given(st.text("0123456789.,e-+ ^*/mkPa²°×", max_size=14))
def test_any_text_gives_a_number_or_an_input_error(text):
    try:
        assert isinstance(convert(text, "kPa"), float)
    except InputError as error:
        assert str(error)


@given(st.sampled_from(["m", "ft", "cm"]), st.sampled_from(["s", "h", "day"]), st.data())
def test_the_ways_to_write_a_quotient_agree(length, time, data):
    forms = ["{}2/{}", "{}^2 / {}", "{}² {}⁻¹", "square {} per {}", "{}**2*{}**-1", "sq {}/{}", "{}2.{}^(-1)"]
    text = data.draw(st.sampled_from([str.upper, str.lower]))(
        data.draw(st.sampled_from(forms)).format(length, time)
    )
    assert unit_factor(text, "m2/h") == pytest.approx(unit_factor(length, "m") ** 2 / unit_factor(time, "h"))
