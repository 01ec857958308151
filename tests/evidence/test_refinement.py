import json

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import stopesim.sim
from stopesim.analytical import gibson_pore_pressure
from stopesim.cases import InputError, load_case
from stopesim.sim import NoEquilibrium, simulate
from stopesim.validation import refine
from stopesim.validation.refinement.planning import plan_meshes, with_lifts
from stopesim.validation.refinement.richardson import estimate

SIZES = (4, 2, 1)


def small(**changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return load_case("benchmark").replace(
        {"stope.height": 12, "filling.lifts": 4, "mesh.size": 0.75} | changes
    )


@given(st.floats(0.6, 2), st.floats(1.3, 3), st.floats(1.3, 3), st.floats(-5, 5))
def test_a_power_law_gives_back_its_order_and_limit(order, upper, lower, factor):
    assume(abs(factor) > 1)
    sizes = (upper * lower, lower, 1)
    values = [100 + factor * size**order for size in sizes]
    found = estimate(sizes, values, 1)
    assert (found.verdict, found.order, found.limit) == (
        "converges",
        pytest.approx(order),
        pytest.approx(100),
    )
    assert found.error == pytest.approx(1.25 * abs(values[1] - 100))


@pytest.mark.parametrize(
    ("values", "verdict"),
    [
        ((0, 0, 0), "settled"),
        ((100, 100.1, 100.05), "settled"),
        ((100, 100.6, 100.1), "scatters"),
        ((90, 101, 100), "scatters"),
        ((100, 107, 114), "does not converge"),
        ((100, 101, 120), "does not converge"),
        ((100, 110, 99), "does not converge"),
    ],
)
def test_values_without_an_order_get_no_limit(values, verdict):
    found = estimate(SIZES, values, 1)
    assert (found.verdict, found.limit) == (verdict, None)
    assert (found.error is None) == (verdict == "does not converge")


def test_an_order_above_the_schemes_does_not_shrink_the_error():
    found = estimate(SIZES, (132, 100, 99), 2)
    assert (found.order, found.limit) == (pytest.approx(5), pytest.approx(99 - 1 / 3))


def test_no_error_is_claimed_below_the_solvers_noise():
    assert estimate(SIZES, (50, 50, 50), 1).error == estimate(SIZES, (49, 49.99, 50), 2).error == 0.1


def across(plan):
    return [mesh.cells_across for mesh in plan.meshes], plan.own


def test_meshes_straddle_the_cases_own_and_keep_the_lifts_that_it_gives():
    case = small()
    plan = plan_meshes(case)
    assert across(plan) == ([4, 8, 16], 1)
    assert all(mesh.lifts == case.lifts for mesh in plan.meshes)


@pytest.mark.parametrize("placement", [None, "instant"])
def test_default_lifts_are_halved_with_the_cells_and_keep_their_placement(placement):
    case = small(filling__lifts=None, filling__placement=placement)
    plan = plan_meshes(case)
    assert [(mesh.cells_across, len(mesh.lifts)) for mesh in plan.meshes] == [(4, 8), (8, 16), (16, 32)]
    assert {mesh.placement for mesh in plan.meshes} == {placement or "continuous"}
    assert plan.together and len(plan.runs) == 2


def test_lifts_of_one_row_leave_only_finer_meshes():
    assert across(plan_meshes(small(filling__lifts=16))) == ([8, 16, 32], 0)


def test_a_mesh_near_the_limit_is_compared_with_coarser_ones():
    assert across(plan_meshes(small(stope__height=45, mesh__size=0.05))) == ([30, 60, 120], 2)


def test_thin_lifts_near_the_limit_are_coarsened_with_the_cells():
    plan = plan_meshes(small(stope__height=45, mesh__size=0.05, filling__lifts=900))
    assert across(plan) == ([30, 60, 120], 2)
    assert [len(mesh.lifts) for mesh in plan.meshes] == [225, 450, 900]
    assert {mesh.placement for mesh in plan.meshes} == {"instant"}


def test_a_long_rectangular_stope_goes_coarser():
    plan = plan_meshes(small(stope__shape="rectangular", stope__length=24, stope__height=60, filling={}))
    assert across(plan) == ([4, 6, 8], 2)


def test_a_narrow_vein_goes_a_little_finer():
    vein = small(stope__shape="rectangular", stope__length=200, stope__height=200, filling={}, mesh__size=1.5)
    case = vein.replace({"mesh.size": vein.stope.floor_width / 4})
    assert [mesh.cell_size / case.cell_size for mesh in plan_meshes(case).meshes] == pytest.approx(
        [1, 0.8, 0.64]
    )


def test_a_case_that_can_go_neither_way_is_refused_before_any_run():
    with pytest.raises(InputError, match="mesh.size.*pass the limit.*fewer than 4 across"):
        plan_meshes(small(stope__height=25_000, mesh__size=1, stope__dip=90))


def test_a_steady_pour_has_one_series_and_prints_briefly():
    study = refine(small(filling__lifts=None))
    assert study.series == (study.mesh,) and study.lifts.estimates == study.mesh.estimates
    assert study.mesh.labels == ("4 x 8", "8 x 16", "16 x 32")
    assert "floor stress (kPa)" in repr(study) and len(repr(study).splitlines()) <= 8
    assert study._repr_html_().startswith("<table")


def test_thinner_lifts_keep_every_pour_rest_and_period():
    pours = [
        {"height": 3, "lifts": [1, 2], "rest": "5 h", "fill": {"cohesion": 9}},
        {"height": 9, "lifts": 3},
    ]
    case = small(filling={"rate": "1 m/h"}, pours=pours)
    thin = with_lifts(case, 2)
    assert [lift.top for lift in thin.lifts[1::2]] == pytest.approx([lift.top for lift in case.lifts])
    assert [(lift.rest, lift.fill) for lift in thin.lifts[1::2]] == [
        (lift.rest, lift.fill) for lift in case.lifts
    ]
    assert sum(lift.period + lift.rest for lift in thin.lifts) == pytest.approx(17)


def test_thinner_lifts_extrapolate_to_gibsons_peak():
    """The peak comes just after the last lift lands, so it is first order in the lift's thickness."""
    changes = {"fill.model": "elastic", "walls.friction_angle": 0, "stope.width": 1.5, "mesh.size": 0.75}
    result = simulate(load_case("zheng-plaxis").replace(changes | {"filling.lifts": 8}))
    found = refine(result).lifts.estimates["peak_pore_pressure_kPa"]
    inputs = {"height": 12, "unit_weight": 20, "filling_rate": 0.5, "consolidation_coefficient": 4}
    exact = gibson_pore_pressure(depth=[i / 10 for i in range(120)], **inputs).max()
    assert found.order == pytest.approx(1, abs=0.2)
    assert found.limit == pytest.approx(exact, rel=0.03)
    assert found.error > abs(found.values[0] - exact) > 0.2 * exact


def test_the_error_estimate_covers_the_distance_to_a_much_finer_mesh():
    case, seen = small(), []
    result = simulate(case)
    study = refine(result, progress=lambda done, total, label: seen.append((done / total, label)))
    floor = study.mesh.estimates["base_vertical_stress_kPa"]
    assert floor.values[study.mesh.chosen] == result.base_vertical_stress
    finer = simulate(case.replace({"mesh.size": 0.125}), keep_fields=False).base_vertical_stress
    assert abs(finer - result.base_vertical_stress) < floor.error < 0.05 * finer
    shares, labels = zip(*seen, strict=True)
    assert labels[-1].startswith("refinement 4 of 4") and list(shares) == sorted(shares) and shares[-1] <= 1
    header, rows = study.mesh.table()
    assert header[1:4] == ("4 x 8", "8 x 16*", "16 x 32") and {len(row) for row in rows} == {len(header)}
    assert json.loads(json.dumps(study.summary()))["lifts"]["runs"] == ["4 lifts", "8 lifts", "16 lifts"]


def test_rough_walls_are_named_as_the_cause():
    notes = refine(simulate(small(walls={"contact": "bonded"}, filling__lifts=2))).mesh.notes
    assert any("shear band" in note for note in notes)


def test_a_finer_run_with_no_equilibrium_gives_no_estimate(monkeypatch):
    result = simulate(small())
    with pytest.raises(NoEquilibrium) as stalled:
        simulate(small(solver={"max_iterations": 1}))

    def stall(case, **options):
        raise stalled.value

    monkeypatch.setattr(stopesim.sim, "simulate", stall, raising=False)
    study = refine(result)
    assert not study.mesh.estimates and not study.lifts.estimates
    assert "the run with 16 x 32 found no equilibrium in lift" in study.mesh.notes[-1]
    with pytest.raises(ValueError, match="cannot be refined"):
        refine(stalled.value.result)
