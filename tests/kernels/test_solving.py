"""The loops of the iteration, and the table of curing, against NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.sim.engine.curing import AGE, look_up
from stopesim.sim.engine.solving.anderson import Anderson
from stopesim.sim.engine.solving.equations import begin_balance, carries, square_norm

seeds = st.integers(0, 10_000)


@given(seeds)
def test_mixing_solves_a_linear_problem_that_plain_iteration_cannot(seed):
    rng = np.random.default_rng(seed)
    matrix, right = np.diag([0.5, 1, 2, 3, 4]) + 0.1 * rng.normal(size=(5, 5)), rng.normal(size=5)
    mixer, x = Anderson(5, 5, 8), np.zeros(5)
    for _ in range(12):
        errors = right - matrix @ x
        mixer.mix(x, x + errors, errors, 0)
    assert matrix @ x == pytest.approx(right, abs=1e-6)


@given(seeds, st.sampled_from([0, 20]))
def test_a_mix_is_the_least_squares_one_unless_it_runs_against_the_forces(seed, forces):
    rng, mixer, past = np.random.default_rng(seed), Anderson(30, 37, 4), []
    for _ in range(8):
        unknowns, target, errors = rng.normal(size=30), rng.normal(size=30), rng.normal(size=37)
        past = [*past[-4:], (target.copy(), errors)]
        targets, residuals = (np.diff(each, axis=0).T for each in zip(*past, strict=True))
        expected = target - targets @ np.linalg.lstsq(residuals, errors)[0]
        if (expected - unknowns)[:forces] @ errors[:forces] < 0:
            expected, past = target.copy(), []
        mixer.mix(unknowns, target, errors, forces)
        assert unknowns == pytest.approx(expected, abs=1e-5)


@given(seeds)
def test_the_sums_of_a_step(seed):
    rng = np.random.default_rng(seed)
    (unknowns, errors), (anchor, applied, move) = rng.normal(size=(2, 50)), rng.normal(size=(3, 41))
    expected, slots = np.append(applied, errors[41:]), rng.choice(41, 9, replace=False)
    begin_balance(unknowns, anchor, applied, move, errors)
    assert np.array_equal(move, unknowns[:41] - anchor) and np.array_equal(errors, expected)
    left = rng.normal(size=50)
    share = abs(left[slots].sum() / applied[slots].sum())
    assert [carries(slots, applied, left, share * factor) for factor in (0.999, 1.001)] == [False, True]
    expected[slots] = 0
    assert square_norm(slots, errors) == pytest.approx(expected @ expected) and np.array_equal(
        errors, expected
    )


@given(seeds)
def test_curing_is_interpolated_at_each_cohorts_age(seed):
    rng = np.random.default_rng(seed)
    tables = [rng.normal(size=(rows, AGE + 1)) for rows in (1, 4, 2)]
    for table in tables:
        table[:, AGE] = np.append(0, rng.uniform(1, 5, len(table) - 1).cumsum())
    zones, born, times = rng.integers(0, 3, 7), np.append(rng.uniform(0, 9, 6), np.inf), rng.uniform(0, 20, 3)
    values = np.empty((AGE, 3, 7))
    look_up(np.vstack(tables), np.array([0, 1, 5, 7]), zones, born, times, values)
    for cohort, (zone, birth) in enumerate(zip(zones, born, strict=True)):
        expected = [np.interp(times - birth, tables[zone][:, AGE], column) for column in tables[zone].T[:AGE]]
        assert values[:, :, cohort] == pytest.approx(np.array(expected))
