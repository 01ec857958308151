"""A fill and its filling as a plant and a laboratory give them."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case, InputError, InputWarning, load_case
from stopesim.cases.slips import slips
from stopesim.cases.study import Study

SKELETON = {"youngs_modulus": "20 MPa", "poisson_ratio": 0.3, "friction_angle": 35}
SLURRY = SKELETON | {"specific_gravity": 2.9, "solids_content": "72%", "porosity": 0.42}
SLURRY |= {"hydraulic_conductivity": "1e-5 m/s"}
BASE = Case(
    stope={"height": 20, "width": 10, "length": 20}, fill=SLURRY, filling={"rate": "0.5 m/h"}, drainage={}
)
DRY_DENSITY, SURPLUS = 2.9 * 0.58, 0.2341


def hours(case):
    return sum(lift.period + lift.rest for lift in case.lifts)


def reached(case, level):
    """When the fill first stands at a level."""
    ends = np.cumsum([(lift.period, lift.rest) for lift in case.lifts])
    levels = np.repeat([lift.top for lift in case.lifts], 2)
    return np.interp(level - 1e-9, [0, *levels], [0, *ends])


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.floats(2.5, 4.4), st.floats(0.3, 0.6), st.data())
def test_any_two_values_give_the_same_fill(gravity, porosity, data):
    dry = gravity * (1 - porosity)
    values = {
        "specific_gravity": gravity,
        "dry_density": f"{dry} t/m3",
        **data.draw(
            st.sampled_from([{"porosity": f"{100 * porosity}%"}, {"void_ratio": porosity / (1 - porosity)}])
        ),
        **data.draw(
            st.sampled_from([{"density": 1000 * (dry + porosity)}, {"unit_weight": 9.81 * (dry + porosity)}])
        ),
    }
    keys = data.draw(st.sets(st.sampled_from(list(values)), min_size=2))
    fill = SKELETON | {"hydraulic_conductivity": "1e-5 m/s"} | {key: values[key] for key in keys}
    case = BASE.replace({"fill": fill})
    assert case.fill.phases == pytest.approx((dry + porosity, dry, porosity, 0))
    assert case.fill.weight == pytest.approx(9.81 * (dry + porosity))
    assert Case(**case.to_dict()) == case and not slips(case)


def test_a_paste_keeps_its_water_and_dry_fill_has_none():
    paste = BASE.replace({"fill.porosity": None, "fill.specific_gravity": 2.8, "fill.solids_content": 0.78})
    assert paste.fill.phases == pytest.approx((2.006, 0.78 * 2.006, 0.4413, 0), rel=3e-4)
    sand = Case(
        stope={"height": 9, "width": 3}, fill=SKELETON | {"specific_gravity": 2.65, "void_ratio": 0.7}
    )
    assert sand.fill.weight == pytest.approx(9.81 * 2.65 / 1.7) and not slips(sand)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fill.unit_weight": 18}, r"fill.unit_weight: .*1.682 \+ 0.42 = 2.102 t/m3"),
        ({"fill": SLURRY | {"dry_density": 1500}}, r"fill.dry_density: .*2.9 × \(1 − 0.42\) = 1.682"),
        ({"fill": SLURRY | {"void_ratio": 0.42}}, r"fill.void_ratio: .*0.42 / \(1 \+ 0.42\) = 0.296"),
        ({"fill.solids_content": "85%"}, r"fill.solids_content: .*= 0.297 m3 of water"),
        ({"fill.solids_content": 72}, 'write 0.72 or "72%"'),
        ({"fill.specific_gravity": None}, "give specific_gravity"),
        ({"fill.retention": {"alpha": 0.036, "n": 2}}, "alpha: .*needs its unit"),
        ({"fill.retention": {"alpha": "3 cm", "n": 2}}, "not the inverse of a head"),
        ({"fill.retention": {"air_entry": 5, "n": 2, "residual_water_content": 0.45}}, "of the porosity"),
        ({"filling.rate": "140 t/h", "stope.length": None}, "filling.rate: it needs stope.length"),
        ({"filling.rate": "140 tons/h"}, "metric, short or long"),
        ({"drainage.surface": "ponded"}, "drainage.surface: .*solids_content"),
        ({"solver.engine": "fipy"}, "fill.solids_content: the FiPy model"),
        ({"filling.record": [["0 h", "0 t"], ["9 h", "9 m"]]}, "mixes heights, tonnes"),
    ],
)
def test_values_that_cannot_stand_together_are_refused_with_their_sum(changes, cause):
    with pytest.raises(InputError, match=cause):
        BASE.replace(changes)


@pytest.mark.parametrize(
    "alpha", ["0.036 1/cm", "3.6 /m", "3.6 m-1", "0.036 cm⁻¹", "3.6 per m", "0.367098 1/kPa"]
)
def test_a_retention_curve_is_read_as_it_is_published(alpha):
    case = BASE.replace({"fill.retention": {"alpha": alpha, "n": 1.56, "residual_water_content": "7.8%"}})
    assert case.fill.retention.entry == pytest.approx(0.0980665 / 0.036, rel=1e-5)
    assert case.fill.retention.residual(0.42) == pytest.approx(0.078 / 0.42)
    assert Case(**case.to_dict()) == case
    assert case.replace({"fill.retention.air_entry": 5}).fill.retention.entry == 5


@pytest.mark.parametrize(
    ("changes", "volume"),
    [
        ({}, 4000),
        ({"stope.hangingwall_dip": 90, "stope.footwall_dip": 45}, 8000),
        ({"stope.shape": "circular", "stope.length": None}, math.pi * 25 * 20),
        ({"barricade": {"height": 4, "setback": 5}}, 4000 + 4 * 5 * 20),
        ({"stope.shape": "rectangular", "barricade": {"height": 4, "width": 5, "setback": 6}}, 4120),
        ({"stope.shape": "rectangular", "barricade": {"height": 4, "setback": 6, "wall": "back"}}, 4240),
        ({"stope.dip": 45, "barricade": {"height": 4, "setback": 5}}, 4000 + (20 + 8) * 20),
    ],
)
def test_tonnes_and_cubic_metres_fill_the_stope_and_its_drive(changes, volume):
    by_mass, by_volume = (BASE.replace(changes | {"filling.rate": rate}) for rate in ("140 t/h", "60 m3/h"))
    assert hours(by_mass) == pytest.approx(volume * DRY_DENSITY / 140)
    assert hours(by_volume) == pytest.approx(volume * (1 + SURPLUS) / 60, rel=1e-4)
    assert Case(**by_mass.to_dict()) == by_mass


def test_a_study_varies_tonnes_and_per_cent():
    grid = {"filling.rate": ["100 t/h", "4800 t/d"], "fill.solids_content": ["70%"]}
    study = Study(base=BASE, grid=grid)
    cases = [study.case(point) for point in study.points()]
    assert [hours(case) for case in cases] == pytest.approx(
        [4000 * DRY_DENSITY / rate for rate in (100, 200)]
    )
    assert cases[0].fill.solids_content == 0.7


# 6 m in 12 h, a pause of 48 h, and 14 m in 56 h. A metre takes 336.4 t, or 246.8 m3 of slurry.
RECORDS = {
    "tonnes": "time (h),cumulative tonnes\n0,0\n12,2018.4\n60,2018.4\n116,6728",
    "volume": "time (h),Volume placed (m³)\n0,0\n12,1480.93\n60,1480.93\n116,4936.44",
    "meter": "time (h),total solids (kt)\n0,90\n12,92.0184\n60,92.0184\n116,96.728",
    "distance": "time (h),distance from top (m)\n0,20\n12,14\n60,14\n116,0",
    "ullage": "time (h),ullage (m)\n0,23\n12,17\n60,17\n116,3",
    "spells": "start,stop,tonnes\n2025-03-16 18:00,2025-03-19 02:00,4709.6\n"
    "2025-03-14 06:00,2025-03-14 18:00,2018.4",
    "levels": "start (h),stop (h),fill height (m)\n0,12,6\n60,116,20",
    "rates": "start (d),end (d),rate (t/h)\n0,0.5,168.2\n2.5,4.833333333,84.1",
}


@pytest.mark.filterwarnings("ignore::stopesim.cases.InputWarning")
@pytest.mark.parametrize("form", RECORDS)
def test_a_record_in_any_terms_gives_the_same_rise(form, tmp_path):
    (tmp_path / "log.csv").write_text(RECORDS[form], "utf-8")
    case = BASE.replace({"filling.record": str(tmp_path / "log.csv")})
    assert [reached(case, level) for level in (3, 5.5, 13, 20)] == pytest.approx([6, 11, 88, 116], rel=1e-4)
    assert Case(**case.to_dict()) == case
    assert hours(case.replace({"filling.rate": "1 m/h"})) == pytest.approx(20)


def test_start_and_stop_times_take_the_rate_or_else_fill_the_stope(tmp_path):
    (tmp_path / "log.csv").write_text("Date,Start,Stop\n14/03/2025,20:00,06:00\n16/03/2025,06:00,16:00\n")
    filling = {"record": str(tmp_path / "log.csv")}
    for changes in ({"filling": filling, "stope.length": None}, {"filling": filling | {"rate": "336.4 t/h"}}):
        case = BASE.replace(changes)
        assert [reached(case, level) for level in (10, 15, 20)] == pytest.approx([10, 39, 44])
    with pytest.raises(InputError, match="it ends at 10 m"):
        BASE.replace({"filling": filling | {"rate": "0.5 m/h"}})


def test_a_steady_feed_rises_ever_more_slowly_in_a_stope_that_widens():
    wide = BASE.replace({"stope.hangingwall_dip": 90, "stope.footwall_dip": 45})
    case = wide.replace({"filling.record": [["0 h", "0 t"], ["100 h", f"{8000 * DRY_DENSITY} t"]]})
    assert reached(case, 10) == pytest.approx(100 * 3000 / 8000, rel=2e-3)


def test_tonnes_for_each_shift_are_not_taken_for_a_total(tmp_path):
    (tmp_path / "log.csv").write_text("time (h),tonnes\n0,0\n12,3000\n24,1000\n36,2728\n")
    with pytest.raises(InputError, match="line 4.*must be the total so far"):
        BASE.replace({"filling.record": str(tmp_path / "log.csv")})


@pytest.mark.parametrize(
    ("key", "value", "never"),
    [
        ("fill.hydraulic_conductivity", "140 t/h", "nearest"),
        ("fill.hydraulic_conductivity", "60 m3/h", "nearest"),
        ("fill.hydraulic_conductivity", 1e-6, "1e-06 m/h"),
        ("fill.curing", {"ages": [7, 14, 28], "ucs": [1, 2, 3]}, "7 h"),
        *((f"fill.{key}", 1, "nearest") for key in ("shear_modulus", "undrained_cohesion", "water_content")),
        *(
            (f"fill.{key}", 1, "nearest")
            for key in ("compressive_strength", "relative_density", "fines_content")
        ),
        ("rock.dry_density", 1, "nearest"),
    ],
)
def test_a_hint_offers_no_other_quantity(key, value, never):
    with pytest.raises(InputError) as refusal:
        BASE.replace({key: value})
    assert never not in str(refusal.value)


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ("solid_content", "solids_content"),
        ("specificgravity", "specific_gravity"),
        ("modulus", "youngs_modulus"),
    ],
)
def test_a_hint_still_mends_a_spelling(slip, meant):
    with pytest.raises(InputError, match=f"nearest known key is {meant}"):
        BASE.replace({f"fill.{slip}": 1})


@pytest.mark.parametrize(
    ("name", "twin"), [("hydraulic-slurry", "hydraulic-fill"), ("paste-plant", "paste-plug")]
)
def test_a_shipped_case_in_these_terms_is_its_twin(name, twin):
    with warnings.catch_warnings(action="error", category=InputWarning):
        case, other = load_case(name), load_case(twin)
    assert case.fill.weight == pytest.approx(other.fill.weight, rel=0.002)
    assert case.fill.phases.porosity == pytest.approx(other.fill.porosity, rel=0.002)
    assert case.lifts[-1].period == pytest.approx(other.lifts[-1].period, rel=0.01)
