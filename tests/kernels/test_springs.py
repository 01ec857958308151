"""The loops over springs, against Coulomb's law and a plain version of it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from stopesim.sim.engine.contacts.friction import balance_springs, complete_target
from stopesim.sim.engine.contacts.springs import GROUND, MOST_TENSION, contact_law, is_open, is_sliding


def spring(law, start, relative, penalty=None, estimate=None):
    """One spring along the axes, in as many dimensions as `relative` has."""
    size = len(relative)
    unknowns = np.append(relative, np.zeros(size) if estimate is None else estimate)
    penalty = np.array([law[:2] if penalty is None else penalty])
    state, traction = np.zeros((2, 1, size))
    geometry = np.array([[0, -1]]), np.eye(size)[None], penalty, np.ones(1)
    arrays = unknowns[:size], unknowns, np.array([start], float), state, traction, np.zeros(2 * size)
    balance_springs(*geometry, law[None], penalty, *arrays)
    return state[0], traction[0]


@given(st.floats(0, 2 * math.pi), st.floats(0, 4))
def test_shear_is_one_vector_in_the_wall(angle, sliding):
    law, along = (
        contact_law(100, 10, friction_angle=30, adhesion=2),
        np.array([math.cos(angle), math.sin(angle)]),
    )
    pressure, shear = spring(law, (20, 0), (0.1, sliding))[1]
    assert spring(law, (20, 0, 0), (0.1, *sliding * along))[1] == pytest.approx(
        [pressure, *shear * along], abs=1e-9
    )


def test_a_spring_sticks_slides_opens_and_closes():
    law = contact_law(100, 10, friction_angle=45)
    state, traction = spring(law, (0, 0), (0.1, 0.5))
    assert traction == pytest.approx([10, 5])
    state, traction = spring(law, state, (0, -4))
    assert traction == pytest.approx([10, -10])
    state, traction = spring(law, state, (-0.3, 0))
    assert traction == pytest.approx([0, 0])
    assert spring(law, state, (0.25, 0))[1] == pytest.approx([5, 0])


def test_a_bond_that_cracks_holds_its_strength_and_keeps_no_gap():
    law = contact_law(100, 10, bonded=True)
    law[MOST_TENSION] = 5
    state, traction = spring(law, (0, 0), (-1, 2))
    assert traction == pytest.approx([-5, 20])
    assert spring(law, state, (0.1, 0))[1] == pytest.approx([5, 20])


def test_a_sliding_spring_dilates():
    state, (pressure, shear) = spring(
        contact_law(100, 10, friction_angle=30, dilation_angle=10), (5, 0), (0, 2)
    )
    assert shear == pytest.approx(pressure * math.tan(math.radians(30)))
    assert (pressure - 5) / 100 == pytest.approx((2 - shear / 10) * math.tan(math.radians(10)))


@given(st.floats(-1, 1), st.floats(-3, 3), st.floats(0.001, 1), st.floats(0.001, 1))
def test_the_plain_law_is_a_fixed_point_for_any_penalty(closing, sliding, normal_share, shear_share):
    law = contact_law(100, 10, friction_angle=30, adhesion=2, dilation_angle=10)
    state, traction = spring(law, (20, 3), (closing, sliding))
    again = spring(law, (20, 3), (closing, sliding), law[:2] * [normal_share, shear_share], traction)
    assert np.concatenate(again) == pytest.approx(np.concatenate([state, traction]), abs=1e-8)


def plain_return(trial, penalty, friction, adhesion, dilation):
    """Slip until the shear is down to the strength, which dilation raises meanwhile."""
    shear = np.linalg.norm(trial[1:])

    def excess(slip):
        return (
            shear - penalty[1] * slip - adhesion - friction * max(trial[0] + penalty[0] * dilation * slip, 0)
        )

    slip = brentq(excess, 0, 2 * shear / penalty[1], xtol=1e-14) if excess(0) > 0 else 0.0
    return np.array([trial[0] + penalty[0] * dilation * slip, *trial[1:] * (1 - penalty[1] * slip / shear)])


@given(st.integers(0, 10_000), st.sampled_from([2, 3]))
def test_many_springs_on_shared_nodes_follow_the_plain_version(seed, size):
    rng, count, nodes = np.random.default_rng(seed), 12, 5
    ends = np.column_stack([rng.integers(0, nodes, count), rng.integers(GROUND, nodes, count)])
    slots = np.where(ends == GROUND, GROUND, size * ends)
    turn = rng.uniform(0, 2 * np.pi, count)
    tangent = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])  # which has no part along z
    normal = np.cross(tangent, rng.normal(size=(count, 3)) if size == 3 else [0, 0, 1])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    axes = np.stack([normal, tangent, np.cross(normal, tangent)], axis=1)[:, :size, :size].copy()
    bonded, area = rng.random(count) < 0.2, rng.uniform(0.5, 2, count)
    laws = np.array(
        [
            contact_law(100, 10, friction_angle=30, adhesion=2, dilation_angle=10, bonded=each, bond_gap=0.2)
            for each in bonded
        ]
    )
    penalty, weights = laws[:, :2] * rng.uniform(0.1, 1, (count, 2)), rng.random((count, 2))
    move, (start, estimate) = 0.3 * rng.normal(size=(nodes, size)), 10 * rng.normal(size=(2, count, size))
    by_axis = [0, 1, 1][:size]

    def relative(nodal):
        padded = np.vstack([nodal, np.zeros(size)])
        return np.einsum("sij,sj->si", axes, padded[ends[:, 0]] - padded[ends[:, 1]])

    trial = estimate + penalty[:, by_axis] * (relative(move) + (start - estimate) / laws[:, by_axis])
    adhesions = np.interp(-trial[:, 0] / penalty[:, 0], [0.2, 0.4], [2, 0])
    returned = [
        plain_return(each, stiffness, math.tan(math.radians(30)), adhesion, math.tan(math.radians(10)))
        for each, stiffness, adhesion in zip(trial, penalty, adhesions, strict=True)
    ]
    plain = np.where(bonded[:, None], trial, returned)
    parted, plain_state = ~bonded & (plain[:, 0] < 0), plain.copy()
    plain_state[parted, 0] *= 100 / penalty[parted, 0]
    plain[parted, 0] = 0
    forces, pushes = np.zeros((nodes + 1, size)), area[:, None] * np.einsum("si,sij->sj", plain, axes)
    np.add.at(forces, ends, pushes[:, None] * [[-1], [1]])

    unknowns, (state, traction) = np.append(move, estimate), np.empty((2, count, size))
    errors = np.zeros(len(unknowns))
    balance_springs(
        slots, axes, penalty, area, laws, weights, move.ravel(), unknowns, start, state, traction, errors
    )
    assert np.stack([state, traction]) == pytest.approx(np.stack([plain_state, plain]), abs=1e-9)
    assert errors == pytest.approx(np.append(forces[:-1], weights[:, by_axis] * (plain - estimate)), abs=1e-9)

    change = rng.normal(size=move.shape)
    target = np.append(change, np.zeros(traction.size))
    complete_target(slots, axes, penalty, traction, unknowns, target)
    assert target == pytest.approx(
        np.append(move + change, traction + penalty[:, by_axis] * relative(change))
    )


@pytest.mark.parametrize(("gap", "held"), [(0.0, 2), (0.1, 2), (0.15, 1), (0.19, 0.2), (0.21, 0), (5.0, 0)])
def test_adhesion_fades_as_the_gap_doubles(gap, held):
    law = contact_law(100, 10, friction_angle=30, adhesion=2, bond_gap=0.1)
    for penalty in (None, (3, 4)):
        state, traction = spring(law, (0, 0), (-gap, 5), penalty, (0, held))
        assert traction == pytest.approx([0, held])
        assert is_open(law[None], state[None]) == (held == 0)
        assert is_sliding(law[None], state[None]) == (held > 0)
