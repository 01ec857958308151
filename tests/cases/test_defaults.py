"""What a case means by the keys that it leaves out."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.cases import Case
from stopesim.cases.migration import format_1_case
from stopesim.cases.tables import MAX_LIFTS

FILL = {"unit_weight": 19, "youngs_modulus": "20 MPa", "poisson_ratio": 0.25, "friction_angle": 30}
PLAIN = Case(stope={"height": 20, "width": 6}, fill=FILL, filling={"rate": "1 m/h"})
CURING = {"ages": ["1 d", "3 d"], "ucs": [100, 300], "water_consumed": [0.001, 0.002]}


def test_no_lifts_means_a_steady_pour():
    assert (len(PLAIN.lifts), PLAIN.placement, PLAIN.filling.placement) == (40, "continuous", "continuous")
    for case in (PLAIN, Case(**PLAIN.to_dict()), Case(**PLAIN.model_dump()), Case(**dict(PLAIN))):
        staged = case.replace({"filling.lifts": 10})
        assert (staged.placement, staged.filling.placement) == ("instant", "instant")
        assert staged.replace({"filling.lifts": None}) == PLAIN
    assert PLAIN.replace({"pours": [{"height": 5, "lifts": 2}, {"height": 15}]}).placement == "instant"


@pytest.mark.parametrize("placement", ["instant", "continuous"])
def test_a_given_placement_outlives_a_change_of_lifts(placement):
    case = PLAIN.replace({"filling.placement": placement})
    assert case.placement == placement
    assert case.replace({"filling.lifts": 10}).replace({"filling.lifts": None}).placement == placement


@given(st.floats(0.5, 19.9), st.floats(1, 19), st.floats(3, 17), st.floats(0.2, 1))
def test_a_steady_lift_is_one_row_and_no_sliver(barricade, plug, bend, size):
    walls = {"hangingwall_outline": [[0, 0], [0, 20]], "footwall_outline": [[6, 0], [8, bend], [6, 20]]}
    case = PLAIN.replace(
        {
            "stope": {"height": 20, **walls},
            "barricade.height": barricade,
            "pours": [{"height": plug}, {"height": 20 - plug}],
            "mesh.size": size,
        }
    )
    levels = np.array(case.row_levels)
    assert levels[1:].tolist() == [lift.top for lift in case.lifts]
    assert 0.1 * size < np.diff(levels).min() <= np.diff(levels).max() <= 1.5 * size
    assert np.abs(levels - barricade).min() <= 0.1 * size
    assert np.abs(levels - bend).min() <= 0.5 * size
    assert plug in levels


@pytest.mark.parametrize("changes", [{"fill.cohesion": 50}, {"fill.curing": CURING}, {"barricade.height": 4}])
def test_cohesion_or_a_barricade_brings_thin_rows_at_the_floor(changes):
    case = PLAIN.replace(changes)
    assert case.cell_size == pytest.approx(math.sqrt(6 * 20 / 700))
    for size in (0.5, 0.25):
        rows = np.diff(case.replace({"mesh.size": size}).row_levels) / size
        assert (rows[0], rows[-1]) == pytest.approx((0.5, 1), rel=0.06)
        assert (rows[1:] / rows[:-1]).max() < 1.12
    assert np.diff(case.replace({"filling.lifts": 10}).row_levels) == pytest.approx(0.5)
    saved = format_1_case(case.to_dict())
    assert (saved.cell_size, len(saved.lifts)) == (0.5, 20)


def test_a_curing_table_that_gives_no_cohesion_leaves_the_rows_alone():
    assert PLAIN.replace({"fill.curing": {"ages": ["1 d"], "cohesion": [0]}}).row_levels == PLAIN.row_levels


def test_more_rows_than_the_limit_share_lifts():
    case = PLAIN.replace({"stope.height": 400, "stope.width": 1, "mesh.grading": "basic"})
    assert len(case.row_levels) - 1 == 4800
    assert MAX_LIFTS / 2 < len(case.lifts) <= MAX_LIFTS


def test_a_format_1_case_keeps_its_lifts():
    saved = PLAIN.to_dict() | {"filling": {"rate": "1 m/h", "placement": "instant"}}
    assert (len(format_1_case(saved).lifts), format_1_case(saved).placement) == (20, "instant")
    poured = format_1_case(saved | {"pours": [{"height": 5, "lifts": 2}, {"height": 15}]})
    assert [pour.lifts for pour in poured.pours] == [2, 15]


def test_the_curing_table_starts_from_the_fresh_fill():
    factors = {"rate_factor": 2, "water_factor": 3, "hydraulic_conductivity": ["1e-7 m/s", "1e-8 m/s"]}
    fill = PLAIN.replace({"fill.hydraulic_conductivity": "1e-6 m/s", "fill.curing": CURING | factors}).fill
    # At 30 degrees the unconfined strength is 2 c tan 60.
    assert fill.by_age() == {
        "ages": (0, 12, 36),
        "youngs_modulus": (2e4,) * 3,
        "cohesion": pytest.approx((0, 50 / math.sqrt(3), 150 / math.sqrt(3))),
        "tensile_strength": (0, 0, 0),
        "water_consumed": pytest.approx((0, 0.003, 0.006)),
        "conductivity_ratio": pytest.approx((1, 0.1, 0.01)),
    }
    from_zero = PLAIN.replace({"fill.curing": {"ages": [0, "1 d"], "cohesion": [0, 5]}}).fill.by_age()
    assert (from_zero["ages"], from_zero["cohesion"]) == ((0, 24), (0, 5))


def test_a_pour_takes_columns_from_the_fill_unless_it_has_its_own_ages():
    own = ({"cohesion": [5, 9]}, {"ages": ["2 d"], "cohesion": [7]})
    pours = [{"height": 10, "fill": {"curing": curing}} for curing in own]
    case = PLAIN.replace({"fill.curing": CURING | {"rate_factor": 2}, "pours": pours})
    first, second = (fill.by_age() for fill in case.fills)
    assert (first["cohesion"], first["water_consumed"]) == ((0, 5, 9), (0, 0.001, 0.002))
    assert (second["ages"], second["water_consumed"]) == ((0, 24), (0, 0))


def test_the_surface_and_the_adhesion_follow_the_fill():
    wet = PLAIN.replace({"drainage": {}, "fill.hydraulic_conductivity": "1e-6 m/s", "fill.porosity": 0.4})
    holding = wet.replace({"fill.retention": {"air_entry": 20, "n": 2}, "walls.footwall.adhesion": 0})
    assert (wet.surface, holding.surface) == ("ponded", "open")
    assert holding.replace({"drainage.surface": "ponded"}).surface == "ponded"
    assert [holding.contact(wall).adhesion_follows for wall in holding.wall_names] == [True, False]


@given(st.floats(6, 600), st.none() | st.floats(3, 6))
def test_basic_planes_along_strike(length, drive):
    barricade = {"height": 4, "width": drive} if drive else None
    solid = {"stope.shape": "rectangular", "stope.length": length, "barricade": barricade}
    case = PLAIN.replace(solid | {"mesh": {"size": 0.75, "grading": "basic"}})
    z = np.array(case.strike_nodes)
    assert (case.cells_across, case.symmetric, case.cells_along % 2) == (8, True, 0)
    assert z.tolist() == (-z[::-1]).tolist() and z[-1] == pytest.approx(length / 2)
    assert 0.07 < np.diff(z).min() <= z[1] - z[0] < 1.5 * 0.75
    assert case.cells_along < 120
    if drive:
        assert np.abs(z - drive / 2).min() <= 0.075
