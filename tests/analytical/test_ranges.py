"""Every registered formula at the edges of its range, and beyond them."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stopesim import analytical as a
from stopesim.analytical.blocks import BLOCK
from stopesim.analytical.ranges import RANGES, collect_warnings

ORDINARY = {
    "depth": 20.0,
    "height": 40.0,
    "width": 8.0,
    "length": 15.0,
    "dip": 70.0,
    "hangingwall_dip": 80.0,
    "footwall_dip": 70.0,
    "unit_weight": 18.0,
    "friction_angle": 30.0,
    "wall_friction_angle": 20.0,
    "cohesion": 0.0,
    "surcharge": 10.0,
    "curvature": 1.0,
    "poisson_ratio": 0.3,
    "youngs_modulus": 1e4,
    "filling_rate": 0.5,
    "consolidation_coefficient": 4.0,
}
every_formula = pytest.mark.parametrize("name", a.FORMULAS)


def call(name, **changes):
    formula = a.FORMULAS[name]
    return formula.function(**{key: x for key, x in (ORDINARY | changes).items() if key in formula.inputs})


@every_formula
@pytest.mark.filterwarnings("ignore:this is outside the range")
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("edge", "beside"),
    [
        ({"wall_friction_angle": 0}, {"wall_friction_angle": 1e-7}),
        (
            {"friction_angle": 0, "wall_friction_angle": 0},
            {"friction_angle": 1e-7, "wall_friction_angle": 1e-7},
        ),
        ({"dip": 90, "hangingwall_dip": 90}, {"dip": 90 - 1e-7, "hangingwall_dip": 90 - 1e-7}),
        ({"hangingwall_dip": 70}, {"hangingwall_dip": 70 + 1e-7}),
        ({"depth": 0}, {"depth": 1e-8}),
    ],
    ids=["smooth", "frictionless", "vertical", "equal dips", "surface"],
)
def test_continuous_at_the_edges(name, edge, beside):
    at, near = call(name, **edge), call(name, **beside)
    assert (at.sigma_v, at.sigma_h, *at.extra.values()) == approx(
        (near.sigma_v, near.sigma_h, *near.extra.values()), abs=1e-4
    )


@pytest.mark.parametrize("name", ["marston", "terzaghi", "li2005", "ting-parallel", "ting-layers", "zheng"])
def test_smooth_walls_give_the_overburden(name):
    assert call(name, wall_friction_angle=0, surcharge=0).sigma_v == approx(18 * 20)


@pytest.mark.parametrize("name", ["zheng", "gibson"])
def test_before_any_fill(name):
    assert call(name, height=0, depth=0).sigma_h == 0


@every_formula
def test_broadcasting(name):
    for key in (a.FORMULAS[name].inputs.keys() & ORDINARY.keys()) - {"depth"}:
        values = [0.95 * ORDINARY[key], ORDINARY[key]]
        grid = call(name, depth=[[5], [10], [30]], **{key: values}).sigma_h
        one_by_one = [[call(name, depth=z, **{key: x}).sigma_h for x in values] for z in (5, 10, 30)]
        assert grid == approx(np.array(one_by_one), rel=1e-12)
    assert call(name, depth=[]).sigma_v.shape == (0,)


@every_formula
def test_bad_numbers_are_refused_by_name(name):
    for key in a.FORMULAS[name].inputs.keys() & RANGES.keys():
        for bad in (np.nan, -np.inf, -1e3, [1, np.nan], "wide"):
            with pytest.raises(a.RangeError, match=key):
                call(name, **{key: bad})


@settings(max_examples=80)
@given(
    st.fixed_dictionaries(
        {
            "depth": st.floats(0, 40),
            "width": st.floats(0.01, 1000),
            "dip": st.floats(5, 90),
            "hangingwall_dip": st.floats(30, 150),
            "footwall_dip": st.floats(30, 150),
            "friction_angle": st.floats(0, 70),
            "wall_friction_angle": st.floats(0, 70),
            "cohesion": st.floats(0, 500),
            "surcharge": st.floats(0, 1e4),
            "consolidation_coefficient": st.floats(1e-8, 1e8),
            "k": st.sampled_from(["active", "rest", "passive", "handy", "inclined-active", 0.01, 10]),
        }
    )
)
def test_never_nan_or_negative(inputs):
    for name in a.FORMULAS.keys() - {"growing-slice"}:  # which has suction, and its own test
        try:
            with collect_warnings():
                stresses = call(name, **inputs)
        except a.RangeError:
            continue
        normal = [x for key, x in stresses.extra.items() if not key.startswith("tau")]
        assert all(0 <= x < np.inf for x in (stresses.sigma_v, stresses.sigma_h, *normal)), name


@pytest.mark.parametrize(
    ("name", "changes", "limit"),
    [
        ("caceres", {"friction_angle": 41}, "at most 40"),
        ("el-kamash", {"k": "inclined-active", "dip": 59}, "90 degrees less the friction angle"),
        ("el-kamash", {"eta": 1.1}, "at most 1"),
        ("ting-parallel", {"dip": 91}, "at most 90"),
        ("ting-nonparallel", {"hangingwall_dip": 50, "footwall_dip": 90}, "must not meet"),
        ("ting-layers", {"layers": 2.5}, "whole number"),
        ("li2008", {"curvature": 9}, r"at most 2\^exponent"),
        ("li2008", {"offset": 4.1}, "half the width"),
        ("li2005", {"front": a.Wall(friction_angle=95)}, "front.friction_angle"),
        ("zheng", {"depth": 41}, "at most the height"),
        ("gibson", {"base": "sealed"}, "pervious or impervious"),
        ("gibson", {"base": "impervious", "unit_weight": 9}, "at least water_unit_weight"),
        ("marston", {"k": "jaky"}, "one of active, rest"),
    ],
)
def test_errors_name_the_limit(name, changes, limit):
    with pytest.raises(a.RangeError, match=limit):
        call(name, **changes)


@pytest.mark.parametrize("name", ["terzaghi", "li2005", "pirapakaran", "ting-parallel", "ting-nonparallel"])
def test_self_supporting_fill(name):
    with pytest.warns(a.RangeWarning, match="self-supporting") as caught:
        assert call(name, cohesion=300).sigma_v == 0
    assert caught[0].filename == __file__


def test_walls_are_capped_at_the_strength_of_the_fill():
    with pytest.warns(a.RangeWarning, match="capped"):
        stronger = call("li2005", wall_friction_angle=40, cohesion=5, adhesion=50)
    assert stronger.sigma_v == call("li2005", wall_friction_angle=30, cohesion=5).sigma_v


@pytest.mark.parametrize(
    ("name", "changes", "limit"),
    [
        ("belem", {"height": 200}, "exceeds the overburden"),
        ("el-kamash", {"dip": 15}, "eta is taken as 0"),
        ("li2005", {"k": "active", "cohesion": 10, "depth": 0.1}, "active pressure negative"),
        ("ting-nonparallel", {"hangingwall_dip": 100}, "at most 90 degrees"),
    ],
)
def test_warnings_name_the_limit(name, changes, limit):
    with pytest.warns(a.RangeWarning, match=limit):
        call(name, **changes)


@pytest.mark.parametrize(("dip", "delta", "limit"), [(70, 0, "smooth walls"), (30, 35, "does not slide")])
def test_no_wall_limit(dip, delta, limit):
    with pytest.raises(a.RangeError, match=limit):
        a.wall_stress_limits(
            width=6, dip=dip, unit_weight=18, hangingwall_friction_angle=delta, footwall_friction_angle=delta
        )


@pytest.mark.parametrize(
    "name",
    [name for name, f in a.FORMULAS.items() if "draining" not in f.requires and "pours" not in f.inputs],
)
def test_a_long_array_gives_what_its_rows_give(name):
    random, shape = np.random.default_rng(2), (5, BLOCK // 2 + 1)
    varied = {key: ORDINARY[key] * random.uniform(0.9, 1.1, shape) for key in ("depth", "width", "dip")}
    whole = call(name, **varied)
    for row in range(shape[0]):
        part = call(name, **{key: x[row] for key, x in varied.items()})
        expected = {"sigma_v": part.sigma_v, "sigma_h": part.sigma_h, **part.extra}
        found = {"sigma_v": whole.sigma_v, "sigma_h": whole.sigma_h, **whole.extra}
        assert found.keys() == expected.keys()
        for key, values in expected.items():
            np.testing.assert_allclose(found[key][row], values, rtol=1e-14)


def test_a_wall_may_hold_a_long_array():
    depth, friction = np.linspace(0, 40, BLOCK + 1), np.linspace(18, 24, BLOCK + 1)
    whole = call("dip-slice", depth=depth, footwall=a.Wall(friction_angle=friction))
    assert whole.sigma_v[-1] == approx(
        call("dip-slice", depth=40, footwall=a.Wall(friction_angle=24)).sigma_v
    )


@pytest.mark.parametrize("wedge", [a.mitchell_wedge, a.li_aubertin_wedge])
@pytest.mark.parametrize(
    ("name", "value"),
    [("friction_angle", 120), ("friction_angle", np.nan), ("unit_weight", -18), ("depth", -5), ("width", 0)],
)
def test_a_wedge_refuses_what_has_no_answer(wedge, name, value):
    face = {"height": 30, "width": np.inf, "depth": 5, "unit_weight": 18, "friction_angle": 30}
    assert wedge(**face) > 0
    with pytest.raises(a.RangeError, match=name):
        wedge(**face | {name: value})


def test_a_long_array_warns_once_and_is_checked_to_its_end():
    depth = np.linspace(0, 40, 3 * BLOCK)
    with pytest.warns(a.RangeWarning, match="capped") as caught:
        call("ting-nonparallel", depth=depth, wall_friction_angle=35)
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(a.RangeError, match="at most the height"):
        call("ting-nonparallel", depth=depth + 0.01)


def test_import_is_light():
    script = "import sys, stopesim.analytical; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert "stopesim.analytical" in loaded
    assert not loaded & {"fipy", "numba", "matplotlib", "scipy", "stopesim.cases", "stopesim.sim"}
