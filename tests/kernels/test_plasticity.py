"""The return to the yield surface, against its properties and a plain search."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.sim.engine.materials import Material
from stopesim.sim.engine.solid.elements import ELEMENTS


def returned(material, stress):
    column = np.array(stress, float)[:, None].copy()
    material.correct(column)
    return column[:, 0]


def principal(stress):
    xx, yy, zz, xy = stress
    return np.linalg.eigvalsh([[xx, xy, 0], [xy, yy, 0], [0, 0, zz]])[::-1]


def turned(stress, angle):
    xx, yy, zz, xy = stress
    rotation = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    (xx, xy), (_, yy) = rotation @ [[xx, xy], [xy, yy]] @ rotation.T
    return np.array([xx, yy, zz, xy])


@st.composite
def materials(draw):
    friction = draw(st.just(0.0) | st.floats(0.1, 60))
    return Material(
        1000.0,
        draw(st.floats(0, 0.49)),
        friction,
        cohesion=draw(st.just(0.0) | st.floats(0, 50)),
        dilation_angle=friction * draw(st.floats(0, 1)),
        tensile_strength=draw(st.just(0.0) | st.floats(0, 200)),
    )


stresses = st.tuples(*[st.floats(-200, 100) | st.sampled_from([0.0, -50.0, 20.0])] * 4)


@pytest.mark.parametrize(
    ("strain", "expected"),
    [
        ((0.012, 0.008), (10, 8)),
        ((0.022, -0.002), (10, -1.517919)),
        ((0.008, -0.028), (3.430713, -25.759721)),
    ],
)
def test_points_of_the_kratos_test_suite(strain, expected):
    material = Material(1000, 0.0, 35, cohesion=10, dilation_angle=20, tensile_strength=10)
    assert returned(material, [*(1000 * np.array(strain)), 0, 0])[:2] == pytest.approx(expected, abs=1e-6)


@given(materials(), stresses)
def test_result_is_admissible_and_stays_put(material, stress):
    result = returned(material, stress)
    major, _, minor = principal(result)
    angle = math.radians(material.friction_angle)
    assert major - minor + (major + minor) * math.sin(angle) <= 2 * material.cohesion * math.cos(angle) + 1e-7
    assert major <= material.tensile_strength + 1e-7
    assert returned(material, result) == pytest.approx(result, abs=1e-7)


@given(materials(), stresses, stresses)
def test_return_is_continuous_along_any_path(material, start, end):
    path = np.ascontiguousarray(np.linspace(start, end, 4001).T)
    material.correct(path)
    assert np.abs(np.diff(path)).max() <= 20 * np.abs(np.subtract(end, start)).max() / 4000 + 1e-7


@given(materials(), stresses, st.floats(0, math.pi))
def test_return_is_frame_indifferent(material, stress, angle):
    expected = turned(returned(material, stress), angle)
    assert returned(material, turned(stress, angle)) == pytest.approx(expected, abs=1e-7)


@given(materials(), stresses)
def test_the_out_of_plane_axis_is_like_the_others(material, stress):
    a, b, c, _ = stress
    x, y, z, _ = returned(material, [a, b, c, 0])
    assert returned(material, [c, a, b, 0])[:3] == pytest.approx([z, x, y], abs=1e-7)


def test_shear_flow_dilates_by_the_dilation_angle():
    trial = np.array([-20.0, -200.0, -100.0, 0.0])
    change = trial - returned(Material(1000, 0.3, 30, dilation_angle=10), trial)
    major, minor, middle = (1.3 * change[:3] - 0.3 * change[:3].sum()) / 1000
    assert middle == pytest.approx(0, abs=1e-12)
    assert (major + minor) / (major - minor) == pytest.approx(math.sin(math.radians(10)))


def test_nan_is_not_turned_into_a_stress():
    assert np.isnan(returned(Material(1000, 0.3, 30), [math.nan, -1, -1, 0])).any()


@given(materials(), stresses, st.integers(0, 10_000))
def test_the_return_in_space_is_the_plane_one_under_any_rotation(material, stress, seed):
    rotation = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0] if seed else np.eye(3)

    def in_space(xx, yy, zz, xy):
        tensor = rotation @ [[xx, xy, 0], [xy, yy, 0], [0, 0, zz]] @ rotation.T
        return tensor[[0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]

    expected = in_space(*returned(material, stress))
    assert returned(material, in_space(*stress)) == pytest.approx(expected, abs=1e-7)


def plain_return(material, trial):
    """Of ordered principal stresses: try each set of surfaces, until one flows outward and breaks none."""
    friction, dilation = (
        np.tan(np.radians(45 + angle / 2)) ** 2
        for angle in (material.friction_angle, material.dilation_angle)
    )
    unit, strength = np.eye(3), 2 * material.cohesion * np.sqrt(friction)
    normals, flows = (np.vstack([k * unit[[0, 0, 1]] - unit[[2, 1, 2]], unit]) for k in (friction, dilation))
    limits = np.repeat([strength, min(material.tensile_strength, strength / (friction - 1))], 3)
    relief = flows @ (material.lame + 2 * material.shear_modulus * unit)
    for active in (list(each) for count in range(4) for each in itertools.combinations(range(6), count)):
        amounts = np.linalg.pinv(normals[active] @ relief[active].T) @ (normals @ trial - limits)[active]
        stress = trial - amounts @ relief[active]
        excess = normals @ stress - limits
        if (amounts > -1e-12).all() and (excess < 1e-8).all() and (excess[active] > -1e-8).all():
            return stress
    raise AssertionError("no return")


@given(st.integers(0, 10_000), st.sampled_from([2, 3]))
def test_the_return_and_the_points_at_yield_are_those_of_a_plain_search(seed, size):
    rng, count = np.random.default_rng(seed), 2**size
    friction, cohesion, cut_off = rng.uniform(5, 45), *rng.uniform(0, 30, 2)
    material = Material(1000, rng.uniform(0, 0.45), friction, cohesion, friction * rng.random(), cut_off)
    tensors = rng.normal(size=(count, 3, 3)) * rng.uniform(3, 40, (count, 1, 1))
    tensors += tensors.transpose(0, 2, 1) - rng.uniform(0, 60, (count, 1, 1)) * np.eye(3)
    if size == 2:
        tensors[:, :2, 2] = tensors[:, 2, :2] = 0
    values, axes = np.linalg.eigh(tensors)
    plain = np.array([plain_return(material, each[::-1])[::-1] for each in values])
    components = (slice(None), [0, 1, 2, 0, 1, 2][: 2 * size], [0, 1, 2, 1, 2, 0][: 2 * size])
    stress, shares = np.ascontiguousarray(tensors[components].T), np.empty(1)
    material.correct(stress)
    assert (
        pytest.approx(((axes * plain[:, None]) @ axes.transpose(0, 2, 1))[components], abs=1e-6) == stress.T
    )

    ratio, (minor, _, major) = np.tan(np.radians(45 + friction / 2)) ** 2, plain.T
    strength = 2 * cohesion * np.sqrt(ratio)
    near = 0.99 * (ratio * major - strength) > minor
    near |= major + 0.01 * (major - minor) > min(cut_off, strength / (ratio - 1))
    at_apex = major - minor < 1e-6  # where rounding decides
    ELEMENTS[size].yielding(np.zeros(1, np.int64), material.constants(), stress, shares)
    assert (near & ~at_apex).mean() <= shares[0] <= (near | at_apex).mean()
