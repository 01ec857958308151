"""Graded cells, defaults that fit, and smoothed surveys."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case, InputError
from stopesim.cases.sizing import Cone, divided
from stopesim.cases.slips import slips
from stopesim.cases.smoothing import smoothed
from stopesim.sim.results.defaults import resolved_defaults, with_defaults
from stopesim.validation.refinement.planning import resized

FILL = {"unit_weight": 19, "youngs_modulus": "20 MPa", "poisson_ratio": 0.25, "friction_angle": 30}
WET = {"fill": FILL | {"hydraulic_conductivity": "1e-6 m/s"}, "filling": {"rate": "1 m/h"}, "drainage": {}}
CURING = {"ages": ["1 d"], "cohesion": [50], "youngs_modulus": ["100 MPa"]}
PASTE_VEIN = Case(
    stope={"shape": "rectangular", "width": 4, "height": 40, "length": 20},
    barricade={"height": 4, "width": 4, "setback": 3},
    **WET | {"fill": WET["fill"] | {"curing": CURING}},
)
LENGTHS = st.floats(-1, 3).map(lambda power: 10**power)


def test_cells_in_a_cone_grow_by_a_fixed_ratio():
    """Where the size is a + b x, so is x + a / b multiplied by exp(b) in each cell."""
    nodes = divided([0, math.expm1(5 * 0.3) / 0.3], [Cone(0, 1, 0.3)])
    assert nodes == pytest.approx(np.expm1(0.3 * np.arange(6)) / 0.3)


@given(
    st.lists(
        st.tuples(st.floats(0, 10), st.floats(0.01, 0.3), st.floats(0, 0.3), st.floats(0, 3)), min_size=1
    )
)
def test_each_cell_is_as_large_as_the_least_cone(cones):
    cones = [Cone(*each) for each in cones[:4]]
    nodes = np.array(divided([0, 4, 10], cones))
    wanted = [min(cone(middle) for cone in cones) for middle in (nodes[1:] + nodes[:-1]) / 2]
    assert {0, 4, 10} <= set(nodes) and np.diff(nodes) == pytest.approx(wanted, rel=0.3)


@settings(max_examples=60)
@given(
    sides=st.tuples(LENGTHS, LENGTHS, st.none() | LENGTHS),
    drive=st.none() | st.tuples(st.floats(0.01, 1), st.floats(0.01, 1), st.floats(0, 100)),
    wall=st.sampled_from(["footwall", "front"]),
    wet=st.booleans(),
)
def test_a_default_is_never_refused_for_its_size(sides, drive, wall, wet):
    width, height, length = sides
    stope = {"width": width, "height": height} | (
        {"shape": "rectangular", "length": length} if length else {}
    )
    barricade = drive and {"height": drive[0] * height, "setback": drive[2]}
    if drive and length:
        barricade |= {"wall": wall, "width": drive[1] * (width if wall == "front" else length)}
    case = Case(**{"stope": stope, "fill": FILL, "barricade": barricade} | (WET if wet else {}))
    assert case.row_levels[-1] == height and not any("mesh.size" in slip for slip in slips(case))


def test_too_many_lifts_are_blamed_and_not_the_size():
    stope = {"shape": "rectangular", "width": 2, "height": 60, "length": 80}
    with pytest.raises(InputError, match="^filling.lifts: "):
        Case(stope=stope, **WET | {"filling": {"rate": "1 m/h", "lifts": 2000}})


def test_halving_the_size_halves_every_graded_cell():
    stope = {"shape": "rectangular", "width": 2, "height": 50, "length": 60}
    case = Case(stope=stope, fill=FILL, barricade={"height": 4, "width": 4, "setback": 5}, mesh={"size": 0.5})
    half = case.replace({"mesh.size": 0.25})
    for own, finer in zip(
        *((each.row_levels, each.strike_nodes, each.spacing.drive) for each in (case, half)), strict=True
    ):
        assert len(finer) - 1 == pytest.approx(2 * (len(own) - 1), rel=0.15)


def test_cohesive_fill_keeps_its_cells_across_and_lengthens_them_instead():
    even = PASTE_VEIN.replace({"mesh.aspect": 1})
    assert (PASTE_VEIN.cell_size, PASTE_VEIN.spacing.aspect, even.cell_size) == (0.5, 2, 1)
    assert (PASTE_VEIN.row_levels, PASTE_VEIN.strike_nodes) == (even.row_levels, even.strike_nodes)
    assert resized(PASTE_VEIN, 2, together=False).mesh.aspect == 2
    assert PASTE_VEIN.replace({"mesh.size": 0.5}).spacing.aspect == 1


@given(st.floats(1, 4), st.floats(2, 40), st.floats(2, 40))
def test_an_aspect_lengthens_no_cell_between_the_nearest_walls(aspect, width, length):
    stope = {"shape": "rectangular", "width": width, "height": 40, "length": length}
    size = min(width, length) / 4
    even, long, coarse = (
        Case(stope=stope, fill=FILL, mesh=mesh | {"grading": "full"})
        for mesh in ({"size": size}, {"size": size, "aspect": aspect}, {"size": size * aspect})
    )
    assert long.row_levels == coarse.row_levels
    assert {each.cells_across if width < length else each.cells_along for each in (long, even)} == {4}


@pytest.mark.parametrize("mesh", [{"size": 1}, {"size": 0.5}, {"size": 0.5, "aspect": 1.5}, None])
def test_a_saved_run_keeps_its_aspect_which_is_1_if_it_records_none(mesh):
    then = PASTE_VEIN.replace({"mesh": mesh})
    recorded = resolved_defaults(then) | {f"mesh.{key}": value for key, value in (mesh or {}).items()}
    assert with_defaults(PASTE_VEIN, recorded) == then


@given(st.sampled_from(["plane", "circular", "rectangular"]), st.integers(3, 12))
def test_cells_thin_toward_the_walls_and_are_about_as_many(shape, half):
    stope = {"shape": shape, "width": 6, "height": 12} | ({"length": 9} if shape == "rectangular" else {})
    even = Case(stope=stope, fill=FILL, mesh={"size": 3 / half})
    thin = even.replace({"mesh.grading": "walls"})
    widths = np.diff(thin.spacing.columns) * (3 if shape == "circular" else 6)
    assert thin.cells_across == pytest.approx(even.cells_across, abs=1)
    assert widths[-1] == pytest.approx(widths.min()) and widths[-1] < 0.6 * even.cell_size
    assert shape == "circular" or widths == pytest.approx(widths[::-1])


@pytest.mark.parametrize(
    ("changes", "grading"),
    [
        ({}, "walls"),
        ({"mesh.size": 1}, "walls"),
        ({"barricade": None, "stope.height": 20}, "walls"),
        ({"barricade": None, "stope.height": 20, "mesh.size": 1}, "basic"),
        ({"fill.curing": None}, "full"),
        ({"stope": {"width": 4, "height": 40}, "barricade.width": None}, "full"),
    ],
)
def test_curing_fill_between_four_walls_has_thin_cells_at_them(changes, grading):
    assert PASTE_VEIN.replace(changes).grading == grading


def test_a_saved_run_of_curing_fill_keeps_its_grading():
    then = PASTE_VEIN.replace({"mesh.grading": "full"})
    assert with_defaults(PASTE_VEIN, resolved_defaults(then) | {"mesh.grading": "full"}) == then


def test_the_aspect_of_a_plane_stope_is_said_to_change_nothing():
    case = Case(stope={"width": 4, "height": 20}, fill=FILL, mesh={"aspect": 2})
    assert case.row_levels == case.replace({"mesh": None}).row_levels
    assert any(slip.startswith("mesh.aspect") for slip in slips(case))


def test_a_size_that_only_the_basic_grading_can_take_is_still_run():
    stope = {"shape": "rectangular", "width": 16, "height": 16, "length": 16}
    case = Case(stope=stope, fill=FILL, barricade={"height": 4, "width": 4}, mesh={"size": 0.45})
    assert (case.grading, case.replace({"mesh.size": 2}).grading) == ("basic", "full")
    with pytest.raises(InputError, match="mesh.size: 0.45 m gives"):
        case.replace({"mesh.grading": "full"})


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"stope.shape": "plane"}, 'barricade.wall: only a stope with shape = "rectangular"'),
        ({"barricade.width": 5}, "barricade.width: the drive is wider than the stope's floor, 4 m"),
        ({"probes": [{"name": "a", "y": 1, "z": 6}]}, "z = 6 is not between -8 and 5"),
        ({"probes": [{"name": "a", "y": 5, "z": -6}]}, "z = -6 is not between -5 and 5"),
    ],
)
def test_what_a_drive_in_an_end_wall_refuses(changes, fault):
    stope = {"shape": "rectangular", "width": 4, "height": 10, "length": 10}
    barricade = {"height": 4, "wall": "front", "setback": 3}
    case = Case(stope=stope, fill=FILL, barricade=barricade, probes=[{"name": "a", "y": 1, "z": -7}])
    with pytest.raises(InputError, match=fault):
        case.replace(changes)


@given(st.integers(0, 2**32 - 1), st.floats(0.5, 20), st.floats(-1, 1))
def test_smoothing_keeps_the_area_and_a_straight_wall(seed, length, lean):
    rng = np.random.default_rng(seed)
    y = np.append(0, np.sort(rng.uniform(0, 30, 200))).tolist() + [30]
    straight = np.column_stack([5e5 + lean * np.array(y), y])
    assert smoothed(straight, 30, length)[1] == pytest.approx(0, abs=1e-6)
    rough = straight + rng.normal(size=straight.shape) * [0.1, 0]
    areas = [np.diff(y) @ (x[1:] + x[:-1] - 1e6) for x, y in (rough.T, smoothed(rough, 30, length)[0].T)]
    assert areas[1] == pytest.approx(areas[0], abs=1e-5)


@pytest.mark.parametrize("waves", [0.5, 1, 2])
def test_smoothing_passes_a_wave_as_its_penalty_says(waves):
    y = np.linspace(0, 80, 4001)
    x, y = smoothed(np.column_stack([np.sin(2 * np.pi * waves * y / 4), y]), 80, 4)[0].T
    height = math.sqrt(2 * np.mean(x[(y >= 24) & (y < 56)] ** 2))
    assert height == pytest.approx(1 / (1 + waves**4), abs=0.04)


def test_scatter_is_smoothed_and_overbreak_is_kept():
    y = np.linspace(0, 30, 301)
    scatter, bulge = np.random.default_rng(1).uniform(-0.05, 0.05, 301), np.exp(-(((y - 15) / 4) ** 2))
    walls = {
        "hangingwall_outline": [[0, 0], [0, 30]],
        "footwall_outline": np.c_[8 + bulge + scatter, y].tolist(),
    }
    case = Case(stope={"height": 30, **walls}, fill=FILL)
    x, level = case.stope.survey.footwall.T
    assert x == pytest.approx(8 + np.interp(level, y, bulge), abs=0.04)
    assert "smoothed over" in slips(case)[0] and "walls.friction_angle" in slips(case)[0]
    as_given = case.replace({"stope.smoothing": 0})
    assert as_given.stope.survey.footwall.tolist() == walls["footwall_outline"]
