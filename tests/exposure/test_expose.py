"""The strength that an exposed face needs, from a case to its folder."""

import json
import math

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim import Case, InputError, expose, load_case, plot, simulate
from stopesim.analytical import li_aubertin_wedge
from stopesim.cli import main
from stopesim.validation import Study, run_sweep
from stopesim.validation.verification.limit_analysis.faces import FILL

PLANE = Case(
    stope={"height": 20, "width": 15}, fill=FILL | {"cohesion": 80}, exposure={"face": "hangingwall"}
)
SOLID = PLANE.replace({"stope.shape": "rectangular", "stope.length": 8, "exposure.face": "front"})
CURING = PLANE.replace(
    {
        "fill.cohesion": 0,
        "fill.curing": {"ages": ["1 d", "7 d", "28 d"], "ucs": [40, 200, 500], "modulus_ratio": 500},
        "filling.rate": "0.25 m/h",
        "exposure.age": "28 d",
    }
)
seeded = settings(derandomize=True, deadline=None, max_examples=5)


def needs(case, changes=None, gap=4):
    return expose(case.replace(changes or {}), gap=gap, threads=1).required_ucs


def overlap(first, second):
    return first[0] <= second[1] and second[0] <= first[1]


@seeded
@given(
    st.floats(0.3, 3), st.floats(0.01, 10), st.floats(60, 90), st.sampled_from(["hangingwall", "footwall"])
)
def test_the_strength_scales_with_weight_and_size(heavier, larger, dip, face):
    case = PLANE.replace({"stope.dip": dip, "exposure.face": face})
    scaled = {"fill.unit_weight": 20 * heavier, "stope.height": 20 * larger, "stope.width": 15 * larger}
    assert overlap(np.multiply(needs(case), heavier * larger), needs(case, scaled))


@settings(seeded, max_examples=3)
@given(st.floats(0, 0.5), st.floats(0.5, 1))
def test_less_adhesion_never_needs_less(low, high):
    loose, tight = (needs(SOLID, {"walls.adhesion_ratio": ratio}, gap=50) for ratio in (low, high))
    assert loose.at_least >= tight.at_least * (1 - 1e-3) and loose.at_most >= tight.at_most * (1 - 1e-3)


def test_a_widening_face_tends_to_the_plane():
    plane = needs(PLANE, {"stope.width": 8}, gap=1)
    narrow, middling, wide = (
        needs(SOLID, {"stope.width": width}, gap) for width, gap in ((10, 10), (40, 15), (400, 30))
    )
    assert narrow.at_most < middling.at_least < wide.at_least and middling.at_most < plane.at_least
    assert overlap(wide, plane)


def test_a_surcharge_on_a_leaning_face_does_not_lock_the_stress_at_its_corner():
    assert expose(PLANE.replace({"stope.dip": 60, "filling.surcharge": 40}), threads=1).bounds.closed


def test_half_of_a_stope_needs_what_the_whole_does():
    assert overlap(needs(SOLID, gap=12), needs(SOLID, {"stope.dip": 89.99}, gap=12))
    both = {"exposure.face": ["footwall", "hangingwall"]}
    assert overlap(needs(PLANE, both, gap=1), needs(PLANE, both | {"stope.dip": 89.99}, gap=1))


def test_the_factor_of_safety_is_the_strength_over_that_which_is_needed():
    found = expose(PLANE.replace({"exposure.factor_of_safety": 1.5}), gap=2)
    assert overlap(found.required_ucs, (1.5 * 223.5, 1.5 * 227))
    safety = (80 * PLANE.fill.ucs_per_cohesion / ucs for ucs in (227, 223.5))
    assert overlap(found.factor_of_safety, known := tuple(safety))
    layered = PLANE.replace({"pours": [{"height": 19}, {"height": 1, "fill": {"cohesion": 80.01}}]})
    assert overlap(expose(layered, gap=2).factor_of_safety, known)


def test_a_surcharge_on_weightless_fill_needs_its_own_pressure():
    changes = {"fill.unit_weight": 1e-6, "filling.surcharge": 100, "floor.contact": "smooth"}
    assert needs(PLANE, changes | {"exposure.tensile_ratio": 1}) == pytest.approx((100, 100), rel=1e-3)


def test_the_strengths_of_the_pours_stand_and_save():
    case = PLANE.replace({"pours": [{"height": 5}] * 4})
    found = expose(case, gap=2)
    assert 0.05 < found.saving < 0.5 and found.pour_ucs[-1] < 0.6 * found.pour_ucs[0]
    ratio = case.fill.ucs_per_cohesion
    built = case.replace(
        {"pours": [{"height": 5, "fill": {"cohesion": ucs / ratio}} for ucs in found.pour_ucs]}
    )
    assert overlap(expose(built, gap=2).factor_of_safety, (1, 1.05))


def test_the_face_stands_at_its_earliest_age_and_falls_well_before():
    age = expose(CURING, gap=2).earliest_age
    then, sooner = (expose(CURING.replace({"exposure.age": f"{a} h"}), gap=2) for a in (age, 0.75 * age))
    assert overlap(then.factor_of_safety, (1, 1.03)) and sooner.factor_of_safety.at_most < 1
    assert expose(CURING.replace({"exposure.factor_of_safety": 3}), gap=10).earliest_age == math.inf


def test_no_tension_and_no_friction_have_their_known_answers():
    assert overlap(needs(PLANE, {"exposure.tensile_ratio": 0}, gap=8), (400, 400))
    clay = {"fill.friction_angle": 0, "stope.width": 40, "exposure.tensile_ratio": 1}
    assert overlap(needs(PLANE, clay), (800 / 3.7776, 800 / 3.7752))


def test_a_slope_flatter_than_its_friction_needs_no_cement():
    pile = {
        "stope.width": 50,
        "stope.hangingwall_dip": 30,
        "stope.footwall_dip": 90,
        "fill.friction_angle": 38,
    }
    found = expose(PLANE.replace(pile | {"fill.cohesion": 0}))
    assert found.required_ucs == (0, 0) and "no cement" in str(found)
    assert found.summary()["factor_of_safety"] == {"at_least": None, "at_most": None}


def test_nothing_holds_an_overhang_with_no_tension_or_a_block_that_slides():
    overhang = {"stope.dip": 70, "exposure.face": "footwall", "exposure.tensile_ratio": 0}
    toppling = {"stope.dip": 45, "stope.width": 5, "exposure.face": "footwall", "floor.contact": "smooth"}
    for changes in (overhang, toppling):
        found = expose(PLANE.replace(changes))
        assert "no strength holds it" in str(found) and found.summary()["can_stand"] is False
        assert found.factor_of_safety.at_most == 0


def test_fill_that_still_holds_water_is_warned_of():
    wet = {"fill.youngs_modulus": "2 MPa", "fill.hydraulic_conductivity": "1e-7 m/s", "drainage": {}}
    case = PLANE.replace(wet | {"filling.rate": "0.5 m/h", "exposure.age": "1 h"})
    assert "would still hold" in expose(case, gap=30).warnings[-1]
    assert not expose(case.replace({"exposure.age": "5 yr"}), gap=30).warnings


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"exposure.face": "floor"}, "exposure.face: an undercut sill"),
        ({"exposure.face": "front"}, 'shape = "rectangular"'),
        ({"exposure.face": ["footwall", "roof"]}, "exposure.face: must be"),
        ({"stope.shape": "circular"}, "circular stope has no face"),
        ({"closure.displacement": 0.1}, "closure: .exposure. does not take it"),
        ({"fill.model": "elastic"}, "elastic fill never yields"),
        ({"walls": {"adhesion": 5, "adhesion_ratio": 0.5}}, "not both"),
        ({"exposure": None}, "exposure: is missing"),
    ],
)
def test_what_cannot_be_exposed_is_refused_by_name(changes, cause):
    with pytest.raises(InputError, match=cause):
        expose(PLANE.replace(changes))


@pytest.mark.parametrize("engine", ["fast", "fipy"])
def test_an_adhesion_ratio_is_that_share_of_the_cohesion_as_it_cures(engine):
    curing = {"ages": ["1 d"], "cohesion": [20]}
    case = PLANE.replace(
        {
            "stope": {"height": 8, "width": 2},
            "fill.cohesion": 20,
            "fill.curing": curing,
            "filling.rate": "1 m/h",
            "exposure": None,
        }
    )
    case = case.replace({"mesh.size": 0.5, "solver.engine": engine, "walls.friction_angle": 5})
    share, given_, whole = (
        simulate(case.replace(wall), keep_fields=False).base_vertical_stress
        for wall in ({"walls.adhesion_ratio": "25%"}, {"walls.adhesion": 5}, {})
    )
    assert share == pytest.approx(given_, rel=1e-6) and share > 1.2 * whole


@pytest.mark.parametrize(
    ("height", "cohesion"),
    [(40, 20 * 31.33975 / (2 * (3**0.5 + 0.5 * 31.33975 / 20))), (10, 100 / (2 * 3**0.5 + 0.25))],
)
def test_li_and_aubertins_wedge_is_tall_or_comes_out_on_top(height, cohesion):
    found = li_aubertin_wedge(
        height=height, width=20, depth=10, unit_weight=20, friction_angle=30, adhesion_ratio=0.5
    )
    assert found == pytest.approx(cohesion, rel=1e-6)


@pytest.mark.parametrize("name", ["plane", "shipped"])
def test_the_command_writes_its_summary_page_and_fields(tmp_path, capsys, name):
    case = CURING.replace({"title": "<b>$5</b>"}) if name == "plane" else load_case("exposed-face")
    case.replace({"pours": None} if name == "shipped" else {}).to_toml(tmp_path / "case.toml")
    assert main(["expose", str(tmp_path / "case.toml"), "--out", str(tmp_path / "out"), "--gap", "20"]) == 0
    summary, page = ((tmp_path / "out" / file).read_text("utf-8") for file in ("summary.json", "report.html"))
    summary = json.loads(summary)
    for key in ("required_ucs_kPa", "factor_of_safety"):
        assert 0 < summary[key]["at_least"] < summary[key]["at_most"]
    assert "mitchell" in summary["formulas"] and "earliest opening" in capsys.readouterr().out
    assert "Davis" in page and "this is no design" in page and "<b>$5" not in page
    assert ("half the adhesion" in page) == (name == "shipped")
    mesh = meshio.read(tmp_path / "out/fields/stress.vtu")
    assert np.ptp(mesh.points[:, 0]) == pytest.approx(case.stope.width)
    assert mesh.cell_data["strength_used"][0].max() == pytest.approx(1, abs=1e-3)


def test_plot_and_sweeps_take_an_exposure(tmp_path):
    found = expose(PLANE, gap=10)
    assert plot(found).axes and plot(found, "bounds").axes
    grid = {"exposure.face": ["hangingwall", "footwall"], "stope.dip": [80]}
    table = run_sweep(Study(base=PLANE, grid=grid, formulas=[]), tmp_path, jobs=1).table
    assert overlap(
        (table["required_ucs_at_least_kPa"][1], table["required_ucs_at_most_kPa"][1]), (308.4, 316.6)
    )
    assert "The wedge formulas against the bounds" in (tmp_path / "report.html").read_text("utf-8")
