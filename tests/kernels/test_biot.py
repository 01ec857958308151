"""The loops that couple water and skeleton, against NumPy, on random numbers in every input."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim.sim.engine.contacts.springs import GROUND
from stopesim.sim.engine.water import biot
from stopesim.sim.engine.water.retention import EFFECTIVE, EFFECTIVE_SLOPE, RELATIVE, SATURATION

CELLS, NODES = 7, 10
seeds, sizes = st.integers(0, 10_000), st.sampled_from([2, 3])
CHECKER = np.array([1, 1, -1, -1])


def drawn(seed):
    """A generator, a ledger, a copy of it for the expected values, and a table of moisture."""
    rng = np.random.default_rng(seed)
    ledger = rng.random(CELLS * len(biot.LEDGER)).view(biot.LEDGER)
    ledger["poured"] *= 4
    return rng, ledger, ledger.copy(), rng.random((5, CELLS)) ** 2


def same(ledger, expected):
    return ledger.view(float) == pytest.approx(expected.view(float), abs=1e-12)


@given(seeds)
def test_pressures_and_heads(seed):
    rng, ledger, plain, _ = drawn(seed)
    slots, unknowns, (elevation, heads) = rng.permutation(20)[:CELLS], rng.random(20), rng.random((2, CELLS))
    biot.raise_pressure(slots, unknowns, elevation, ledger, heads)
    plain["pressure"] = plain["start"] + unknowns[slots]
    assert same(ledger, plain) and heads == pytest.approx(plain["pressure"] + elevation)


@given(seeds, sizes)
def test_the_push_on_the_nodes_and_the_growth_of_the_cells(seed, size):
    rng, ledger, plain, moisture = drawn(seed)
    nodes, dilatation = rng.integers(0, NODES, (CELLS, 2**size)), rng.normal(size=(CELLS, 2**size, size))
    shares, pores, (move, forces) = (
        rng.random(nodes.shape),
        1e6 * rng.random(CELLS),
        rng.normal(size=(2, NODES, size)),
    )
    empty, expected = 1 - moisture[SATURATION], forces.copy()
    plain["pore_stress"] = moisture[EFFECTIVE] * plain["pressure"]
    plain["consumed"] = plain["thirst"] * np.minimum(1, moisture[EFFECTIVE] / biot.PARCHED)
    compressed = pores * (1 - empty) * (plain["pressure"] - plain["start"]) / 2.2e6
    plain["stored"] = plain["start_air"] - plain["room"] * empty + compressed
    plain["lighter"] = (plain["poured"] * empty - plain["start_consumed"] - plain["consumed"]).clip(min=0)
    plain["growth"] = (dilatation * move[nodes]).sum(axis=(1, 2))
    np.add.at(expected, nodes, dilatation * plain["pore_stress"][:, None, None])
    np.add.at(expected[:, 1], nodes, shares * plain["lighter"][:, None])
    biot.push_and_grow(
        size * nodes, dilatation, shares, pores, moisture, move.ravel(), ledger, forces.ravel()
    )
    assert same(ledger, plain) and forces == pytest.approx(expected)


@given(seeds, sizes)
def test_the_water_on_the_walls(seed, size):
    rng, ledger, plain, _ = drawn(seed)
    ends = np.column_stack([rng.integers(0, NODES, 12), rng.integers(GROUND, NODES, 12)])
    cells, (face, shift) = rng.integers(0, CELLS, 12), rng.normal(size=(2, 12, size))
    (sealed, outside, on_walls), (move, forces, expected) = (
        rng.random((3, 12)),
        np.zeros((3, NODES + 1, size)),
    )
    move[:-1] = rng.normal(size=(NODES, size))  # the last row is the ground
    pressure = sealed * plain["pore_stress"][cells] + (1 - sealed) * outside
    np.add.at(expected, ends, (face * pressure[:, None])[:, None] * [[-1], [1]])
    np.add.at(
        plain["growth"], cells, sealed * (face * (shift - move[ends[:, 0]] + move[ends[:, 1]])).sum(axis=1)
    )
    slots = np.where(ends == GROUND, GROUND, size * ends)
    biot.press_on_walls(
        slots, cells, face, sealed, outside, shift, move.ravel(), ledger, on_walls, forces.ravel()
    )
    assert same(ledger, plain) and on_walls == pytest.approx(pressure)
    assert forces[:-1] == pytest.approx(expected[:-1]) and not forces[-1].any()


@given(seeds)
def test_the_surplus_its_totals_and_the_storage_of_the_rings(seed):
    rng, ledger, plain, moisture = drawn(seed)
    rings, storage = np.array([rng.permutation(CELLS)[:4] for _ in range(3)]), rng.random(3)
    modes, (fed, last, first, weights, errors) = np.zeros((3, CELLS)), rng.normal(size=(5, CELLS))
    np.put_along_axis(modes, rings, CHECKER, axis=1)
    stabilising = modes.T @ np.diag(storage) @ modes
    plain["stored"] -= (1 - moisture[SATURATION]) * plain["growth"]
    net = last - fed
    plain["surplus"] = plain["growth"] + plain["stored"] + plain["consumed"] + 0.3 * net + 0.7 * first
    plain["surplus"] += stabilising @ (plain["pressure"] - plain["start"])
    totals = biot.find_surplus(rings, storage, moisture, fed, last, 0.3, first, 0.7, ledger, weights, errors)
    assert same(ledger, plain)
    assert last == pytest.approx(net)
    assert errors == pytest.approx(weights * plain["surplus"])
    for name, total in biot.Totals(*totals)._asdict().items():
        assert total == pytest.approx(plain[name].sum())

    pairs = np.column_stack(np.tril_indices(CELLS, -1)[::-1])
    starts, diagonal, blocks = (
        pairs[:, 1].searchsorted(np.arange(CELLS + 1)),
        np.zeros(CELLS),
        np.zeros((len(pairs), 2, 2)),
    )
    biot.add_ring_storage(rings, storage, starts, pairs, diagonal, blocks)
    matrix = np.diag(diagonal)
    np.add.at(matrix, (pairs[:, :, None], pairs[:, None]), blocks)
    assert matrix == pytest.approx(stabilising)


@given(seeds)
def test_the_rows_are_stale_once_a_slope_or_a_drain_has_changed(seed):
    rng, ledger, _, moisture = drawn(seed)
    held, diagonal = moisture * rng.uniform(0.8, 1.2, moisture.shape), rng.random(CELLS)
    drains, rates = np.array([[0, 1], [4, 2]]), rng.integers(0, 2, (CELLS, 4)).astype(float)
    flowing, gap = (rates != 0) ^ (rng.random(rates.shape) < 0.1), np.abs(moisture - held)
    storage = ledger["room"] * gap[EFFECTIVE_SLOPE] / diagonal
    passing = (gap[RELATIVE] - 1e-6) / np.maximum(moisture, held)[RELATIVE]
    switched, worst = (flowing != (rates != 0))[*drains.T].any(), max(storage.max(), passing.max())
    found = [
        biot.slopes_differ(moisture, held, ledger, diagonal, drains, rates, flowing, worst * k)
        for k in (0.999, 1.001)
    ]
    assert found == [True, switched]


@given(seeds, st.sampled_from([(CELLS,), (CELLS, 4)]))
def test_the_volumes_that_flow_over_a_step(seed, shape):
    last, first, volumes = np.random.default_rng(seed).normal(size=(3, *shape))
    plain, before = 0.3 * last + 0.7 * first, volumes.copy()
    assert biot.add_flow(last, 0.3, first, 0.7, volumes) == pytest.approx(plain.sum())
    assert volumes == pytest.approx(before + plain)
