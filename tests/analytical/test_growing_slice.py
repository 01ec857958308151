"""The growing slice: its balances, its limits and its refusals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stopesim import analytical as a
from stopesim.analytical import growing_slice_formula
from stopesim.analytical.ranges import collect_warnings

SAND = {"height": 30, "width": 6, "unit_weight": 20, "youngs_modulus": 2e3, "poisson_ratio": 0.3}
SAND |= {"friction_angle": 33, "wall_friction_angle": 22}
WET = {"filling_rate": 0.3, "consolidation_coefficient": 2.0}
PASTE = {"ages": [12, 72, 672], "youngs_modulus": [1e4, 6e4, 2e5], "cohesion": [5, 50, 200]}
PASTE |= {"conductivity_ratio": [0.7, 0.2, 0.05], "water_consumed": [0.0005, 0.002, 0.005]}
stopes = st.fixed_dictionaries(
    {
        "hangingwall_dip": st.floats(70, 100),
        "footwall_dip": st.floats(65, 70),
        "width": st.floats(3, 30),
        "friction_angle": st.floats(22, 45),
        "poisson_ratio": st.floats(0.1, 0.45),
        "cohesion": st.sampled_from([0, 10, 300]),
        "length": st.sampled_from([np.inf, 8, 40]),
        "surcharge": st.sampled_from([0, 80]),
    }
)
wet = st.fixed_dictionaries(
    {
        "filling_rate": st.floats(0.1, 1),
        "consolidation_coefficient": st.floats(-2, 3).map(lambda power: 10**power),
        "base": st.sampled_from(["pervious", "impervious"]),
        "curing": st.sampled_from([None, PASTE]),
        "drain_height": st.sampled_from([0, 4]),
        "pours": st.sampled_from([(), [a.Pour(7, 0.5, 48), a.Pour(30)]]),
    }
)


def quietly(depth=30, **inputs):
    with collect_warnings():
        return a.growing_slice(depth=depth, **SAND | inputs)


@settings(max_examples=25)
@given(stopes, st.just({}) | wet)
def test_the_walls_and_the_floor_carry_the_weight(stope, water):
    y = np.linspace(0, 30, 1201)
    found, run = quietly(30 - y, **stope, **water), min(stope["length"], 1e9)
    hanging, foot = (1 / np.tan(np.radians(stope[f"{wall}_dip"])) for wall in ("hangingwall", "footwall"))
    walls, width = found.extra, stope["width"] + y * (foot - hanging)
    upward = walls["hangingwall_shear"] - hanging * walls["hangingwall_normal"]
    upward += walls["footwall_shear"] + foot * walls["footwall_normal"]
    upward += 2 * walls.get("front_shear", 0) * width / run / np.hypot(1, (hanging + foot) / 2)
    weight = 20 * np.trapezoid(width, y) + stope["surcharge"] * width[-1]
    assert np.trapezoid(upward, y) + found.sigma_v[0] * width[0] == approx(weight, rel=0.01)


@settings(max_examples=15)
@given(stopes, wet)
def test_the_volume_that_is_lost_is_the_water_that_drains_or_is_consumed(stope, water):
    states, fill = [], growing_slice_formula.fill

    def watched(*inputs):
        states.extend(fill(*inputs))
        return states

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(growing_slice_formula, "fill", watched)
        quietly(**stope, **water)
    last = states[-1][1]
    assert last.volume_lost == approx(last.drained + last.consumed, rel=1e-6, abs=1e-9)
    assert (last.consumed > 0) == bool(water["curing"])


def test_a_deep_cone_carries_its_weight():
    y = np.linspace(0, 30, 1201)
    found = quietly(30 - y, shape="circular", width=2, hangingwall_dip=105, footwall_dip=75)
    slope = np.tan(np.radians(15))
    radius, upward = 1 + slope * y, found.extra["footwall_shear"] + slope * found.extra["footwall_normal"]
    carried = np.trapezoid(2 * radius * upward, y) + found.sigma_v[0]
    assert carried == approx(20 * np.trapezoid(radius**2, y), rel=0.005)


def test_deep_between_leaning_walls_their_stresses_are_those_of_statics():
    found = quietly(60, height=80, width=2, hangingwall_dip=70, footwall_dip=70).extra
    limits = a.wall_stress_limits(
        width=2, dip=70, unit_weight=20, hangingwall_friction_angle=22, footwall_friction_angle=22
    )
    assert found["hangingwall_normal"] == approx(limits.hangingwall_normal, rel=0.01)
    assert found["footwall_normal"] == approx(limits.footwall_normal, rel=0.01)


def test_a_long_rest_drains_the_plug_and_a_pour_has_its_own_fill():
    pours = [a.Pour(29.25, rest=1e5, changes={"unit_weight": 25}), a.Pour(30)]
    found = quietly(15, **WET, wall_friction_angle=0, base="impervious", pours=pours)
    assert found.sigma_v == approx(20 * 0.75 + 25 * 14.25, rel=1e-3)
    assert 9.81 * 14.25 < found.extra["pore_pressure"] < 9.81 * 14.25 + 20 * 0.75 + 0.5
    assert found.extra["peak_pore_pressure"] > 1.5 * found.extra["pore_pressure"]


def test_an_outline_stands_for_the_width_and_the_dips():
    outline = [[0, 5, 11], [30, 5, 11 + 30 / np.tan(np.radians(75))]]
    assert quietly(outline=outline, width=1).sigma_v == approx(quietly(footwall_dip=75).sigma_v)


def test_many_heights_are_read_off_one_filling():
    heights = np.linspace(6, 30, 20)
    many = quietly(heights, height=heights, **WET).sigma_h
    assert many[::6] == approx([quietly(h, height=h, **WET).sigma_h for h in heights[::6]], rel=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"hangingwall_dip": 60, "footwall_dip": 60}, "the dip from 70 to 90"),
        ({"width": 2}, "H/B from 1 to 8"),
        ({"wall_friction_angle": 5}, "δ/φ"),
        (WET | {"length": 40, "drain_height": 4, "drain_width": 5}, "only part of the length"),
        (
            WET
            | {"curing": PASTE | {"water_consumed": [0.01, 0.02, 0.03]}, "consolidation_coefficient": 0.01},
            "suction",
        ),
    ],
)
def test_it_warns_outside_what_was_checked_and_not_within(changes, cause):
    for within in ({}, {"drain_height": 4, "drain_width": 5}, {"drain_height": 4, "length": 40}):
        a.growing_slice(depth=10, **SAND, **WET, **within)
    with pytest.warns(a.RangeWarning, match=cause):
        a.growing_slice(depth=10, **SAND | changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"curing": PASTE}, "needs a filling_rate"),
        (WET | {"curing": {"ages": [1], "ucs": [5]}}, "curing takes ages"),
        (WET | {"curing": {"ages": [1, 2], "cohesion": [5]}}, "a value for each age"),
        ({"pours": [a.Pour(20)]}, "must reach the height"),
        ({"pours": [a.Pour(30, changes={"width": 3})]}, "can change only"),
        ({"outline": [[0, 1], [30, 2]]}, "two walls' x"),
        ({"footwall_dip": 120}, "must not meet"),
    ],
)
def test_what_makes_no_sense_is_refused(changes, cause):
    with pytest.raises(a.RangeError, match=cause):
        quietly(**changes)
