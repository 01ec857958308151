"""The multifrontal solver against SciPy's SuperLU."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve

from stopesim.sim.engine.factor import Factor, Singular, fronts
from stopesim.sim.engine.factor.ordering import dissect

_problems = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "block_problems.py"))
Problem, grid_problem = _problems["Problem"], _problems["grid_problem"]


def factor_of(problem, **options):
    symmetric = all(np.allclose(values, values.transpose(0, 2, 1), atol=0) for values in problem.values[2:])
    return Factor(problem.points, problem.late, problem.groups, symmetric, **options)


def error(factor, problem, counts):
    """Of one solve with a random load, in the unknowns scaled to equal stiffness."""
    matrix = problem.matrix(counts)
    used = np.flatnonzero(abs(matrix).sum(axis=1))
    matrix, late = matrix[used][:, used], problem.late[used]
    stiffness = np.abs(matrix.diagonal())
    stiffness[late] += matrix[late][:, ~late].power(2) @ (1 / stiffness[~late])
    scale = sparse.diags(stiffness**-0.5)
    load = np.random.default_rng(0).normal(size=len(used))
    expected = spsolve((scale @ matrix @ scale).tocsc(), load)
    vector = np.zeros(used[-1] + 1)
    vector[used] = load * np.sqrt(stiffness)
    factor.solve(vector, vector)
    return np.linalg.norm(vector[used] * np.sqrt(stiffness) - expected) / np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((1, 1), {}),
        ((12, 40), {}),
        ((12, 20), {"penalty": 1e4}),
        ((40, 12), {"shear": 1.2}),
        ((8, 20), {"rock": 6, "penalty": 1e4}),
        ((8, 24), {"drive": 14}),
        ((10, 30), {"flow": 1e-8}),
        ((10, 30), {"flow": 0}),
        ((6, 16), {"flow": 0, "rock": 4}),
        ((10, 24), {"flow": 0, "sealed": True}),
        ((8, 16), {"flow": 0, "sealed": True, "drive": 30}),
        ((5, 10, 5), {}),
        ((4, 8, 4), {"flow": 1e-9, "drive": 3}),
        ((4, 10, 4), {"flow": 0}),
    ],
    ids=str,
)
def test_every_lift_is_solved(shape, options):
    problem = grid_problem(shape, **options)
    factor = factor_of(problem)
    for rows in range(0 if "rock" in options else 1, shape[1] + 1):
        counts = problem.counts(rows)
        factor.update(problem.values, counts, [None] * len(counts))
        assert error(factor, problem, counts) < 1e-3


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 14), st.integers(2, 24), st.sampled_from([None, 0, 1e-8]), st.integers(0, 999))
def test_any_history_of_changes_gives_the_present_matrix(across, up, flow, seed):
    problem, random = grid_problem((across, up), flow=flow), np.random.default_rng(seed)
    factor = factor_of(problem, changing=seed % 2 == 0)
    for rows in np.sort(random.integers(1, up + 1, 6)):
        counts, share = problem.counts(rows), random.choice([0.01, 0.05, 1])
        changed = [np.flatnonzero(random.random(count) < share) for count in counts]
        for values, blocks in zip(problem.values, changed, strict=True):
            values[blocks] *= random.uniform(0.5, 2, (len(blocks), 1, 1))
        factor.update(problem.values, counts, changed)
        assert error(factor, problem, counts) < 1e-3


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 300), st.integers(2, 3), st.sampled_from([1, 4, 10**6]), st.integers(0, 999))
def test_points_that_say_nothing_of_the_blocks_cost_only_time(size, dimensions, places, seed):
    random = np.random.default_rng(seed)
    groups = [np.arange(size)[:, None], random.integers(-1, size, (size // 2, 3))]
    roots = random.normal(size=(size // 2, 3, 3))
    values = [np.ones((size, 1, 1)), roots @ roots.transpose(0, 2, 1)]
    problem = Problem(
        random.integers(0, places, (size, dimensions)), np.zeros(size, bool), groups, values, []
    )
    factor = factor_of(problem)
    factor.update(values, [size, size // 2], [None, None])
    assert error(factor, problem, [size, size // 2]) < 1e-5


@pytest.mark.parametrize(
    ("shape", "options"), [((9, 14), {"drive": 5}), ((3, 6, 3), {"flow": 1e-8})], ids=str
)
def test_the_fronts_are_those_of_a_plain_elimination(shape, options):
    """No pivot reaches outside its own front's ancestors, and a change redoes only its own."""
    problem = grid_problem(shape, **options)
    factor, counts = factor_of(problem), problem.counts(shape[1])
    order, ends, parents = dissect(problem.points, problem.late, factor._members, factor._bounds)
    assert sorted(order) == list(range(len(order))) and len(parents) > 3
    front_of, joined = (
        np.arange(len(parents)).repeat(np.diff(ends))[order.argsort()],
        np.eye(len(order), dtype=bool),
    )
    blocks = [block[block >= 0] for group in problem.groups for block in group]
    for block in blocks:
        joined[np.ix_(block, block)] = True
    assert factor._owners.tolist() == [front_of[block].min(initial=len(parents) - 1) for block in blocks]

    def line(front):
        return [] if front < 0 else [front, *line(parents[front])]

    for front, entry in enumerate(factor._table):
        rows = np.flatnonzero(joined[front_of == front].any(axis=0) & (front_of >= front))
        joined[np.ix_(rows, rows)] = True
        listed = factor._all_rows[entry[fronts.ROWS_AT] :][: entry[fronts.ALL_ROWS]]
        assert set(rows) <= set(listed) and set(front_of[listed]) <= set(line(front))

    factor.update(problem.values, counts, [None] * len(counts))
    state = factor._owners, factor._members, factor._bounds, factor._placed, factor._active
    fronts.mark(factor._table, np.array([7]), 0, counts[0], counts[0], *state)
    assert np.flatnonzero(factor._table[:, fronts.REDO]).tolist() == line(factor._owners[7])


def test_a_change_near_the_top_needs_nothing_of_the_lowest_slabs():
    problem = grid_problem((8, 40), flow=0)
    factor, counts = factor_of(problem, changing=True), problem.counts(40)
    factor.update(problem.values, counts, [None] * 3)
    problem.values[0][-30:] *= 2
    spoilt = [values.copy() for values in problem.values]
    spoilt[0][:160] = np.nan
    factor.update(spoilt, counts, [np.arange(counts[0] - 30, counts[0]), None, None])
    assert error(factor, problem, counts) < 1e-3


def test_a_mode_that_nothing_resists_is_pinned():
    factor = Factor(np.zeros((2, 2)), np.zeros(2, bool), [np.array([[0, 1]])])
    factor.update([np.array([[[2.0, -2.0], [-2.0, 2.0]]])], [1], [None])
    out = np.empty(2)
    factor.solve(np.array([1.0, -1.0]), out)
    assert out == pytest.approx([0.5, 0])


@pytest.mark.parametrize("flow", [None, 1e-8])
@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_pivot_that_is_zero_or_not_finite_is_refused_until_it_is_mended(value, flow):
    problem = grid_problem((8, 12), flow=flow)
    factor, counts, values = factor_of(problem), problem.counts(12), [each.copy() for each in problem.values]
    unknown = problem.groups[0][40, 0]
    holding = [np.flatnonzero((group == unknown).any(axis=1)) for group in problem.groups]
    for blocks, group in zip(values, problem.groups, strict=True):
        blocks[group == unknown] = blocks.transpose(0, 2, 1)[group == unknown] = value
    for _ in range(2):
        with pytest.raises(Singular, match="zero or not finite"):
            factor.update(values, counts, [None] * len(counts))
    factor.update(problem.values, counts, holding)
    assert error(factor, problem, counts) < 1e-3


def test_blocks_cannot_be_taken_away():
    problem = grid_problem((2, 2))
    factor = factor_of(problem)
    factor.update(problem.values, problem.counts(2), [None, None])
    with pytest.raises(ValueError, match="cannot go from 4 to 2 blocks"):
        factor.update(problem.values, problem.counts(1), [None, None])
