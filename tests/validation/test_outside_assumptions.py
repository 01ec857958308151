"""Formulas as engineers use them: beyond their assumptions, with one K, and beside a run with no length."""

import json
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from stopesim import analytical as a
from stopesim.cases import Case
from stopesim.validation import NotApplicable, compare, predict
from stopesim.validation.comparison.comparing import TABLE_COLUMNS

FILL = {"unit_weight": 18, "youngs_modulus": 3e5, "poisson_ratio": 0.3, "friction_angle": 30}
DRY = Case(stope={"height": 40, "width": 8}, fill=FILL, filling={"lifts": 10})
PASTE = DRY.replace(
    {
        "stope.dip": 75,
        "stope.length": 20,
        "fill.cohesion": 30,
        "fill.hydraulic_conductivity": "5e-7 m/s",
        "filling.rate": "0.3 m/h",
        "drainage.base": "impervious",
        "barricade": {"height": 5, "drainage": "draining", "setback": 3},
    }
)
NUMBERS = {"depth": np.arange(0.5, 40), "width": 8, "unit_weight": 18, "friction_angle": 30}
PLANE_STRAIN = a.marston(k=3 / 7, **NUMBERS).sigma_v


def run(case):
    """A stand-in for a result, with Marston's stress for the elastic K in every column."""
    profiles = defaultdict(lambda: PLANE_STRAIN, depth_m=NUMBERS["depth"])
    return SimpleNamespace(
        case=case, converged=True, profiles=profiles, history={"barricade_pressure_kPa": PLANE_STRAIN}
    )


def test_the_closest_few_are_shown_when_none_applies():
    comparison = compare(run(PASTE))
    outside, every = comparison.outside_assumptions, compare(run(PASTE), list(a.FORMULAS)).outside_assumptions
    assert not comparison.formulas and 1 <= len(outside) <= 3
    errors = [entry.error for entry in outside.values()]
    wet = [entry.error for entry in every.values() if "dry fill" not in entry.assumes]
    assert errors == sorted(errors) and errors[0] == min(wet)
    assert every["gibson"].assumes == ("walls that let no water out", "vertical walls", "no drive")
    assert every["ting-parallel"].breaks[0] == "it assumes dry fill, but the case has [drainage]"
    assert set(comparison.left_out) | set(outside) == set(comparison.not_applicable) == set(a.FORMULAS)

    name, first = next(iter(outside.items()))
    summary = json.loads(json.dumps(comparison.summary(), allow_nan=False))["outside_assumptions"]
    assert summary[name]["error"] == first.error and "into a drive" in summary[name]["breaks"][-1]
    rows = [dict(zip(TABLE_COLUMNS, row, strict=True)) for row in comparison.table_rows()]
    assert {row["outside_assumptions"] for row in rows if row["formula"] == name} == {
        "; ".join(first.assumes)
    }


def test_one_that_is_far_off_is_not_added_to_one_that_applies():
    drying = run(WET.replace({"fill.curing": {"ages": ["1 d"], "cohesion": [50]}}))
    drying.profiles.default_factory = lambda: PLANE_STRAIN / 10
    assert list(compare(drying).shown) == ["growing-slice"]


def test_none_is_stretched_when_enough_apply_unless_it_is_asked_for():
    inclined = run(DRY.replace({"stope.dip": 70}))
    assert not compare(inclined).outside_assumptions
    assert list(compare(inclined, ["marston", "zheng"]).outside_assumptions) == ["marston"]


def test_surveyed_walls_and_several_fills_are_read_as_the_nearest_plain_stope():
    walls = {"hangingwall_outline": [[0, 0], [40, 40]], "footwall_outline": [[6, 0], [50, 40]]}
    surveyed = predict("ting-parallel", DRY.replace({"stope": {"height": 40, **walls}}), strict=False)
    plain = predict("ting-parallel", DRY.replace({"stope.dip": np.degrees(np.arctan2(40, 42))}))
    assert surveyed.stresses["sigma_v"] == approx(plain.stresses["sigma_v"])

    pours = [{"height": 5, "fill": {"unit_weight": 25}}, {"height": 35}]
    plugged = predict("marston", DRY.replace({"filling.lifts": None, "pours": pours}), strict=False)
    assert plugged.stresses["sigma_v"] == approx(predict("marston", DRY).stresses["sigma_v"])


def test_one_equation_has_one_error_at_the_common_k():
    comparison = compare(run(DRY))
    assert (comparison.common_k, comparison.common_k_name) == (approx(3 / 7), "elastic-active")
    twins = [comparison.formulas[name] for name in ("marston", "terzaghi", "janssen", "ting-parallel")]
    assert min(entry.error for entry in twins) > 0.05
    assert [entry.error_at_common_k for entry in twins] == approx([0] * 4, abs=1e-12)


def test_end_walls_are_not_ranked_against_a_plane_run():
    square = DRY.replace({"stope.length": 8})
    comparison = compare(run(square))
    assert comparison.formulas["li2005"].error_at_common_k == approx(0, abs=1e-12)
    assert "plane form" in comparison.formulas["li2005"].notes[0]
    assert {name: e.assumes for name, e in comparison.outside_assumptions.items()} == {
        "pirapakaran": ("end walls",),
        "belem": ("end walls",),
    }
    assert "left out the stope's length of 8 m" in comparison.notes[0]
    assert not compare(run(DRY)).notes
    alone = predict("li2005", square, NUMBERS["depth"]).stresses["sigma_v"]
    assert alone == approx(a.li2005(length=8, **NUMBERS).sigma_v)


def test_a_closure_is_compared_before_it_begins():
    closing = DRY.replace({"closure.displacement": 0.1})
    assert "before the walls close" in compare(run(closing)).notes[0]
    with pytest.raises(NotApplicable, match="closure"):
        predict("marston", closing)


@pytest.mark.parametrize("name", ["janssen", "Janssen", "Janssen's"])
def test_janssen_by_name_in_a_silo(name):
    deep = predict(name, DRY.replace({"stope.shape": "circular", "stope.height": 400}), 400)
    assert deep.stresses["sigma_h"] == approx(18 * 8 / 4 / np.tan(np.radians(30)))


def test_a_path_or_a_shipped_name_stands_for_a_case(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(
        "[stope]\nheight = 40\nwidth = 8\n[fill]\n" + "".join(f"{k} = {v}\n" for k, v in FILL.items())
    )
    assert predict("marston", path).stresses["sigma_v"] == approx(predict("marston", DRY).stresses["sigma_v"])
    assert predict("ting-parallel", "benchmark").depth[-1] == 45


def test_they_print_in_a_few_lines():
    comparison = compare(run(DRY))
    for shown in (comparison, comparison.formulas["li2005"], compare(run(PASTE)), predict("li2005", DRY)):
        assert len(repr(shown).splitlines()) <= 14 and len(repr(shown)) < 1500
        assert shown._repr_html_().startswith("<table")
    mine = compare(run(DRY), a.Formula("<b>", lambda depth: depth))
    assert "&lt;b&gt;" in mine._repr_html_()


WET = DRY.replace({"drainage": {}, "filling.rate": "0.5 m/h", "fill.hydraulic_conductivity": "1e-7 m/s"})


@pytest.mark.parametrize(
    ("changes", "assumption"),
    [
        ({"fill.curing": {"ages": ["1 d"], "cohesion": [50]}}, "fill that does not cure"),
        ({"fill.porosity": 0.4, "fill.retention": {"air_entry": 20, "n": 2}}, "no falling water table"),
        ({"drainage.water_level": 15}, "no groundwater"),
        ({"barricade": {"height": 4, "setback": 6}}, "no drive"),
        ({"stope.shape": "rectangular", "stope.length": 20}, "plane strain"),
    ],
)
def test_what_no_published_formula_knows_is_named(changes, assumption):
    assert compare(run(WET.replace(changes)), "zheng").outside_assumptions["zheng"].assumes == (assumption,)


def test_four_walls_meet_a_rectangular_run_wall_by_wall():
    case = DRY.replace({"stope.shape": "rectangular", "stope.length": 12, "walls.back.friction_angle": 10})
    comparison = compare(run(case))
    expected = a.li2005(length=12, back=a.Wall(10), **NUMBERS).sigma_v / 2
    curves = comparison.formulas["li2005"].curves
    for wall, angle in {"hangingwall": 30, "footwall": 30, "front": 30, "back": 10}.items():
        assert curves[f"{wall}_normal_kPa"].predicted == approx(expected)
        assert curves[f"{wall}_shear_kPa"].predicted == approx(expected * np.tan(np.radians(angle)))
    assert "sigma_strike_centre_kPa" in comparison.formulas["belem"].others
    assert not comparison.notes
