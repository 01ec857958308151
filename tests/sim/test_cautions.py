"""Each warning comes with its cause, and only with it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case, load_case
from stopesim.sim import simulate
from stopesim.sim.results.zigzag import ZIGZAG_LIMIT, lift_means, zigzag

SAND = Case(
    stope={"height": 24, "width": 6},
    fill={"unit_weight": 18, "youngs_modulus": "50 MPa", "poisson_ratio": 0.2, "friction_angle": 30},
    mesh={"size": 1},
)
COLUMN = SAND.replace(
    {
        "stope": {"height": 4, "width": 4},
        "walls": {"friction_angle": 0, "adhesion": 0},
        "fill.hydraulic_conductivity": "1e-9 m/s",
        "fill.porosity": 0.4,
        "fill.curing": {"ages": ["1 d"], "water_consumed": [0.01]},
        "filling": {"rate": "1 m/h", "rest": "1 d"},
        "drainage.base": "impervious",
    }
)


def warned(case, words):
    return [warning for warning in simulate(case, keep_fields=False).warnings if words in warning]


@pytest.fixture(scope="module")
def sand():
    return simulate(SAND, keep_fields=False)


def with_stress(result, lifts, stress):
    """The 24 rows of `result` in `lifts`, with `stress` on both walls from the floor up."""
    walls = {f"{wall}_normal_eff_kPa": stress[::-1] for wall in ("hangingwall", "footwall")}
    return replace(result, case=SAND.replace({"filling.lifts": lifts}), profiles={**result.profiles, **walls})


@settings(max_examples=30, deadline=None, derandomize=True)
@given(lifts=st.sampled_from([4, 6, 8, 12, 24]), size=st.floats(0, 0.5), slope=st.floats(0, 3))
def test_a_zigzag_is_measured_on_any_slope(sand, lifts, size, slope):
    rows = max(2, 24 // lifts)
    trend = 100 - slope * np.arange(24)
    stress = trend + 100 * size * np.resize(np.linspace(-1, 1, rows), 24)
    peak = stress[: 24 // lifts].mean() if lifts < 24 else stress.max()
    assert zigzag(with_stress(sand, lifts, stress)) == pytest.approx(100 * size / peak, abs=1e-9)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(lifts=st.sampled_from([3, 4, 6, 8, 12, 24]), row=st.integers(0, 23), spike=st.booleans())
def test_a_curve_with_a_step_or_a_spike_is_no_zigzag(sand, lifts, row, spike):
    rows = np.arange(24)
    stress = 100 * (1 - np.exp((rows - 23.5) / 10)) + 30 * (rows == row if spike else rows >= row)
    assert zigzag(with_stress(sand, lifts, stress)) < ZIGZAG_LIMIT


def test_lift_means_run_from_the_surface_down(sand):
    depths, means = lift_means(with_stress(sand, [4, 20], np.arange(24.0)), "footwall_normal_eff_kPa")
    assert (depths, means) == (pytest.approx([10, 22]), pytest.approx([13.5, 1.5]))


def test_thick_lifts_of_cohesive_fill_are_warned_of():
    cohesive = SAND.replace({"fill.cohesion": 30, "mesh.size": 0.5})
    thick = simulate(cohesive.replace({"filling.lifts": 6}), keep_fields=False)
    stress = thick.profiles["footwall_normal_eff_kPa"][24:32]  # one lift
    assert zigzag(thick) == pytest.approx(np.ptp(stress) / 2 / stress.mean(), rel=0.25)
    (warning,) = thick.warnings
    assert f"zigzags by ±{zigzag(thick):.0%}" in warning and "leave out lifts" in warning
    assert not warned(cohesive, "zigzag")


@pytest.mark.parametrize("name", ["ting-stope", "zheng-plaxis"])
def test_rough_walls_that_slide_draw_no_warning(name):
    assert not warned(load_case(name), "")


@pytest.mark.parametrize(
    ("changes", "where"),
    [
        ({"walls.footwall.contact": "bonded"}, "beside the footwall,"),
        ({"walls.contact": "bonded", "stope.shape": "circular", "mesh.size": 0.5}, "beside the wall,"),
        (
            {
                "walls.back.contact": "bonded",
                "stope": {"shape": "rectangular", "height": 16, "width": 8, "length": 4},
            },
            "beside the back wall,",
        ),
    ],
)
def test_the_wall_beside_which_the_fill_shears_is_named(changes, where):
    assert warned(SAND.replace({"walls.friction_angle": 20, **changes}), where)


@pytest.mark.parametrize("changes", [{"fill.model": "elastic"}, {"fill.cohesion": 300}])
def test_fill_that_is_too_strong_to_shear_draws_no_warning(changes):
    assert not warned(SAND.replace({"walls.contact": "bonded", **changes}), "sheared")


def test_suction_from_curing_names_its_cause_and_remedy():
    (warning,) = warned(COLUMN, "negative")
    assert "self-desiccation" in warning and "[fill.retention]" in warning
    assert not warned(COLUMN.replace({"fill.curing.water_factor": 0}), "negative")
    assert not warned(COLUMN.replace({"fill.retention": {"air_entry": 100, "n": 2}}), "negative")


@pytest.mark.parametrize(("setback", "small"), [(0, False), (1, False), (10, True)])
def test_a_load_that_the_drive_has_nearly_all_taken_is_warned_of(setback, small):
    assert bool(warned(SAND.replace({"barricade": {"height": 4, "setback": setback}}), "remainder")) == small


def test_water_behind_a_far_barricade_is_no_small_load():
    wet = {"fill.hydraulic_conductivity": "1e-7 m/s", "filling.rate": "1 m/h", "drainage.base": "impervious"}
    case = SAND.replace(wet | {"barricade": {"height": 4, "setback": 10, "drainage": "sealed"}})
    assert not warned(case, "remainder")
