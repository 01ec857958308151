"""Paste that dries itself has no suction at a drain, however much the cell beside it has."""

import math

import numpy as np
import pytest

from stopesim.cases import Case
from stopesim.cases.spacing import Spacing
from stopesim.sim import simulate

PASTE = Case(
    stope={"height": 8, "width": 4},
    fill={
        "unit_weight": 19,
        "youngs_modulus": 2000,
        "poisson_ratio": 0.3,
        "friction_angle": 33,
        "hydraulic_conductivity": "1e-9 m/s",
        "porosity": 0.4,
        "curing": {
            "ages": ["1 d"],
            "youngs_modulus": ["500 MPa"],
            "cohesion": [60],
            "tensile_strength": [5],
            "water_consumed": [0.01],
        },
    },
    filling={"rate": "0.3 m/h"},
    drainage={"base": "pervious"},
    mesh={"size": 1},
)
BEHIND_A_BARRICADE = PASTE.replace(
    {
        "stope.width": 10,
        "fill.curing.water_consumed": [0.003],
        "fill.curing.tensile_strength": [0],
        "drainage.base": "impervious",
        "barricade": {"height": 3, "drainage": "draining"},
    }
)


def run(case):
    return simulate(case, keep_fields=False)


@pytest.mark.parametrize(
    ("changes", "strength"),
    [
        ({}, 5),
        ({"floor.contact": "smooth"}, 5),
        ({"stope.shape": "rectangular", "stope.length": 4}, 5),
        ({"solver.engine": "fipy"}, 5),
        ({"fill.curing.tensile_strength": [0]}, 0),
    ],
    ids=str,
)
def test_a_pervious_floor_is_pulled_by_the_tensile_strength_and_no_more(changes, strength):
    assert run(PASTE.replace(changes)).base_vertical_stress == pytest.approx(-strength, abs=0.05)


def test_the_pull_is_within_the_apex_of_weak_fill():
    weak = PASTE.replace({"fill.curing.cohesion": [2], "walls.adhesion": 60})
    assert -2 / math.tan(math.radians(33)) <= run(weak).base_vertical_stress < 0


@pytest.mark.parametrize("changes", [{"fill.model": "elastic"}, {"drainage.base": "impervious"}], ids=str)
def test_fill_that_cannot_crack_there_pulls_far_harder(changes):
    assert run(PASTE.replace(changes)).base_vertical_stress < -100


def test_a_bonded_wall_that_drains_is_pulled_no_harder():
    result = run(PASTE.replace({"walls.contact": "bonded", "drainage.footwall": "pervious"}))
    assert -5 <= result.profiles["footwall_normal_kPa"][:-1].min() < 0


@pytest.mark.parametrize(
    ("changes", "wedges"),
    [({}, True), ({"fill.curing.tensile_strength": [60]}, False), ({"walls.adhesion": 0}, False)],
    ids=str,
)
def test_a_load_that_only_far_thinner_cells_show_is_warned_of(monkeypatch, changes, wedges):
    case = BEHIND_A_BARRICADE.replace(changes)
    own, columns = run(case), np.union1d(case.spacing.columns, 1 - 0.1 / 2 ** np.arange(1, 8))
    monkeypatch.setattr(Spacing, "columns", property(lambda _: tuple(columns)))
    loads = [each.history["barricade_pressure_kPa"].max() for each in (own, run(case))]
    assert (loads[1] > 2 * loads[0]) == wedges
    assert any("wedges" in warning for warning in own.warnings) == wedges


def test_groundwater_does_not_float_the_first_row_in_the_fipy_model():
    case = PASTE.replace(
        {
            "stope": {"height": 3, "width": 10, "dip": 60},
            "fill.youngs_modulus": 800,
            "fill.cohesion": 0.5,
            "fill.hydraulic_conductivity": "2e-8 m/s",
            "fill.curing.youngs_modulus": ["60 MPa"],
            "fill.curing.cohesion": [10],
            "fill.curing.water_consumed": [0.001],
            "walls.friction_angle": 12,
            "floor.contact": "smooth",
            "drainage.water_level": 3,
            "mesh.size": 0.8,
        }
    )
    fipy = run(case.replace({"solver.engine": "fipy", "solver.max_iterations": 1000}))
    assert fipy.base_vertical_stress == pytest.approx(run(case).base_vertical_stress, rel=0.02)
