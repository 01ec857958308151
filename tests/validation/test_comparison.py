"""Cases mapped to formulas, and formulas set beside a run."""

import json
from collections import defaultdict
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from stopesim import analytical as a
from stopesim.cases import Case
from stopesim.sim import simulate
from stopesim.validation import NotApplicable, compare, predict

FILL = {"unit_weight": 18, "youngs_modulus": 3e5, "poisson_ratio": 0.2, "friction_angle": 30}
DRY = Case(stope={"height": 40, "width": 8}, fill=FILL, filling={"lifts": 10})
WET = DRY.replace({"drainage": {}, "filling.rate": "0.5 m/h", "fill.consolidation_coefficient": "4 m2/h"})
NUMBERS = {"width": 8, "unit_weight": 18, "friction_angle": 30}
DEPTH = np.arange(0.5, 40)
PLANE = {"marston", "terzaghi", "aubertin", "li2005", "janssen", "caceres", "singh", "el-kamash"}
PLANE |= {"ting-parallel", "ting-nonparallel", "ting-layers"}


def run(case, converged=True, **columns):
    """A stand-in for a result, with the overburden in every column that is not given."""
    profiles = defaultdict(lambda: 18 * DEPTH, depth_m=DEPTH, **columns)
    return SimpleNamespace(
        case=case, converged=converged, profiles=profiles, history={"barricade_pressure_kPa": DEPTH}
    )


def pours(*tables):
    return {"filling.lifts": None, "pours": [{"height": 20} | table for table in tables]}


@pytest.mark.parametrize(
    ("case", "changes", "applying"),
    [
        (DRY, {}, PLANE),
        (DRY, {"walls.contact": "bonded"}, PLANE),
        (DRY, {"stope.length": 20}, PLANE),
        (DRY, {"closure.displacement": 0.1}, PLANE),
        (DRY, {"walls.friction_angle": 20}, PLANE - {"aubertin", "caceres"}),
        (DRY, {"stope.dip": 70}, PLANE - {"marston", "terzaghi", "aubertin", "li2005", "janssen"}),
        (DRY, {"stope.hangingwall_dip": 90, "stope.footwall_dip": 70}, {"ting-nonparallel"}),
        (DRY, {"stope.shape": "circular"}, {"li2005", "janssen", "pirapakaran", "ting-layers"}),
        (DRY, {"fill.cohesion": 5}, {"terzaghi", "li2005", "ting-parallel", "ting-nonparallel"}),
        (DRY, {"walls.footwall.friction_angle": 20}, {"li2005"}),
        (
            DRY,
            {"filling.surcharge": 9},
            PLANE - {"marston", "aubertin", "li2005", "janssen", "caceres", "singh"},
        ),
        (DRY, pours({"rest": "1 d"}, {}), PLANE),
        (WET, {}, {"zheng", "gibson"}),
        (WET, {"filling.rest": "1 d"}, {"zheng", "gibson"}),
        (WET, {"drainage.base": "impervious"}, {"gibson"}),
    ],
)
def test_which_formulas_apply(case, changes, applying):
    comparison = compare(run(case.replace(changes)))
    if len(set(case.replace(changes).stope.dips)) == 1:
        applying = applying | {"dip-slice"}
    if "walls.footwall.friction_angle" not in changes:
        applying = applying | {"growing-slice"}
    assert set(comparison.formulas) == applying
    assert set(comparison.not_applicable) == set(a.FORMULAS) - applying


OUTLINE = {"height": 40, "hangingwall_outline": [[0, 0], [1, 40]], "footwall_outline": [[8, 0], [12, 40]]}


@pytest.mark.parametrize(
    ("case", "changes", "name", "reason"),
    [
        (DRY, {"stope": OUTLINE}, "ting-nonparallel", "surveyed outline"),
        (DRY, pours({}, {"fill": {"cohesion": 9}}), "terzaghi", "one fill"),
        (DRY, {"stope.length": 20}, "pirapakaran", "counts the end walls"),
        (DRY, {"walls.contact": "bonded", "fill.model": "elastic"}, "marston", "walls that slide"),
        (DRY, {"stope.dip": 70}, "marston", "vertical walls, but the walls dip at 70°"),
        (DRY, {"stope.hangingwall_dip": 100, "stope.footwall_dip": 80}, "ting-nonparallel", "at most 90°"),
        (DRY, {"fill.friction_angle": 42}, "caceres", "at most 40"),
        (DRY, {}, "belem", "stope.length"),
        (DRY, {}, "li2008", "curvature"),
        (DRY, {}, "zheng", "no [drainage]"),
        (WET, pours({"rest": "1 d"}, {}), "zheng", "rests"),
        (WET, pours({"rate": "1 m/h"}, {}), "gibson", "different rates"),
        (WET, {"drainage.footwall": "pervious"}, "gibson", "a wall drains"),
        (WET, {"barricade": {"height": 4, "drainage": "draining"}}, "zheng", "barricade drains"),
    ],
)
def test_why_a_formula_does_not_apply(case, changes, name, reason):
    assert reason in compare(run(case.replace(changes))).not_applicable[name]


def test_an_unconverged_run_is_not_compared():
    comparison = compare(run(DRY, converged=False))
    assert not comparison.formulas
    assert "equilibrium" in comparison.not_applicable["marston"]


def test_errors_are_relative_to_the_simulation():
    marston = a.marston(depth=DEPTH, **NUMBERS).sigma_v
    entry = compare(run(DRY, sigma_v_mean_kPa=1.25 * marston), "marston").formulas["marston"]
    assert (entry.quantity, entry.k, entry.k_name) == ("sigma_v_mean_kPa", approx(1 / 3), "active")
    assert (entry.error, entry.bias, entry.max_difference) == approx((0.2, -0.2, 0.25 * marston[-1]))
    assert entry.others["sigma_h_centre_kPa"].predicted == approx(marston / 3)


def test_thin_rows_count_for_no_more_than_their_share():
    depth = np.r_[np.arange(0.05, 30, 0.1), np.arange(30.005, 40, 0.01)]
    profiles = {"depth_m": depth, "sigma_v_mean_kPa": np.full(len(depth), 100.0)}
    result = SimpleNamespace(case=DRY, converged=True, profiles=profiles)
    [entry] = compare(result, lambda depth: np.where(depth > 30, 120, 100)).formulas.values()
    assert (entry.error, entry.bias) == approx((0.2 * 0.25**0.5, 0.2 * 0.25), rel=0.01)


def test_each_formula_meets_the_quantity_that_it_predicts():
    dry = compare(run(DRY), parameters={"curvature": 1}).formulas
    assert dry["li2008"].quantity == "sigma_v_centre_kPa"
    assert "sigma_v_mean_kPa" in dry["li2008"].others
    wet = compare(run(WET)).formulas
    assert wet["gibson"].quantity == "pore_pressure_centre_kPa"
    assert {"pore_pressure_centre_kPa", "sigma_v_eff_centre_kPa"} < set(wet["zheng"].curves)


def test_summary_and_rows():
    comparison = compare(run(DRY, sigma_v_mean_kPa=0 * DEPTH), ["marston", "zheng"], k=0.4)
    summary = json.loads(json.dumps(comparison.summary(), allow_nan=False))
    assert summary["formulas"]["marston"]["error"] is None
    assert list(summary["not_applicable"]) == ["zheng"]
    stress = a.marston(depth=0.5, k=0.4, **NUMBERS).sigma_v
    assert next(comparison.rows()) == ("marston", "sigma_v_mean_kPa", 0.5, approx(stress), 0, approx(stress))


def test_a_formula_outside_its_assumptions_on_request():
    entry = compare(run(DRY.replace({"stope.dip": 70})), strict=False).formulas["marston"]
    assert entry.predicted == approx(a.marston(depth=DEPTH, **NUMBERS).sigma_v)
    assert "vertical" in entry.departures[0]


def test_formulas_of_ones_own():
    def overburden(depth, unit_weight):
        return unit_weight * depth

    def scaled(depth, unit_weight, k, share=1.0):
        return a.Stresses(share * unit_weight * depth, k * depth)

    mine = a.Formula("mine", scaled, requires=("vertical",), predicts="centre", k="passive")
    found = compare(run(DRY), [overburden, mine], parameters={"share": 0.5}).formulas
    assert found["overburden"].error == 0
    assert (found["mine"].quantity, found["mine"].error, found["mine"].k) == (
        "sigma_v_centre_kPa",
        0.5,
        approx(3),
    )
    assert "vertical" in compare(run(DRY.replace({"stope.dip": 70})), mine).not_applicable["mine"]
    assert set(a.FORMULAS).isdisjoint(found)


def test_a_faulty_formula_of_ones_own_is_never_silent():
    with pytest.raises(NotApplicable, match="not a finite number at a depth of 22 m"):
        predict(lambda depth: np.where(depth > 20, np.nan, 1), DRY)
    with pytest.raises(NotApplicable, match="needs gamma"):
        predict(lambda depth, gamma: depth, DRY)
    with pytest.raises(ValueError, match="one sigma_v for each depth"):
        predict(lambda depth: depth[1:], DRY)
    with pytest.raises(ValueError, match="the conditions are"):
        a.Formula("mine", a.marston, requires=("upright",))
    assert "negative" in predict(lambda depth: -depth, DRY).notes[0]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"k": -1}, "k must be above 0"),
        ({"k": "jaky"}, "one of active"),
        ({"eta": 2}, "at most 1"),
        ({"formulas": "marsten"}, 'did you mean "marston"'),
        ({"formulas": ["marston", "marston"]}, "two formulas"),
        ({"parameters": {"colour": 1}}, "takes colour"),
    ],
)
def test_bad_choices_are_errors_and_not_skips(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        compare(run(DRY), **arguments)


def test_each_of_four_walls_reaches_li2005():
    walls = {"friction_angle": 25, "hangingwall": {"friction_angle": 10}, "back": {"adhesion": 1}}
    case = DRY.replace({"stope.length": 12, "fill.cohesion": 3, "walls": walls})
    expected = a.li2005(
        depth=30,
        length=12,
        cohesion=3,
        wall_friction_angle=25,
        k="passive",
        hangingwall=a.Wall(10),
        back=a.Wall(adhesion=1),
        **NUMBERS,
    )
    got = predict("li2005", case, 30, k="passive").stresses
    assert {name: x[0] for name, x in got.items()} == approx(
        {"sigma_v": expected.sigma_v, "sigma_h": expected.sigma_h, **expected.extra}
    )


def test_a_circular_stope_is_a_silo():
    silo = a.li2005_silo(depth=DEPTH, diameter=8, unit_weight=18, friction_angle=30)
    assert predict("li2005", DRY.replace({"stope.shape": "circular"}), DEPTH).stresses["sigma_v"] == approx(
        silo.sigma_v
    )


def test_bonded_walls_have_the_strength_of_the_fill():
    prediction = predict("marston", DRY.replace({"walls": {"contact": "bonded", "friction_angle": 5}}), DEPTH)
    assert prediction.stresses["sigma_v"] == approx(a.marston(depth=DEPTH, **NUMBERS).sigma_v)
    assert "bonded" in prediction.notes[0]


def test_eta_and_k_are_stated():
    case = DRY.replace({"stope.dip": 70, "fill.friction_angle": 40})
    assert predict("el-kamash", case).eta == approx(0.53, abs=5e-3)
    chosen = predict("el-kamash", case, k="elastic", eta=0.2)
    assert (chosen.k, chosen.eta) == (0.25, 0.2)


def test_self_supporting_fill_is_noted():
    prediction = predict("terzaghi", DRY.replace({"fill.cohesion": 100}))
    assert not prediction.stresses["sigma_v"].any()
    assert "self-supporting" in prediction.notes[0]


def test_parameters_act_as_the_same_change_to_the_case():
    changed = predict("terzaghi", DRY, parameters={"cohesion": 5, "friction_angle": 35})
    same = predict("terzaghi", DRY.replace({"fill.cohesion": 5, "fill.friction_angle": 35}))
    assert changed.stresses["sigma_v"] == approx(same.stresses["sigma_v"])
    unequal = DRY.replace({"walls.footwall.friction_angle": 10})
    assert (
        predict("li2005", unequal, 40, parameters={"wall_friction_angle": 0}).stresses["sigma_v"] == 18 * 40
    )


def test_a_real_run_between_smooth_walls_meets_every_slice_formula():
    result = simulate(DRY.replace({"walls.friction_angle": 0, "mesh.size": 2}), keep_fields=False)
    errors = {name: entry.error for name, entry in compare(result).formulas.items()}
    assert set(errors) == PLANE - {"aubertin", "caceres"} | {"dip-slice", "growing-slice"}
    assert max(errors.values()) < 1e-3


@pytest.mark.parametrize(("poisson_ratio", "k"), [(0.1, 1 / 3), (0.4, 2 / 3)])
def test_k_elastic_active_is_a_name_like_the_others(poisson_ratio, k):
    case = DRY.replace({"fill.poisson_ratio": poisson_ratio})
    assert predict("marston", case, k="elastic-active").k == approx(k)
    entry = compare(run(case), k="elastic-active").formulas["li2005"]
    assert (entry.k, entry.k_name) == (approx(k), "elastic-active")
    with pytest.raises(a.RangeError, match="k_elastic_active"):
        a.marston(depth=1, k="elastic-active", **NUMBERS)
