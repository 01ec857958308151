"""The loops of retention and of Darcy's law, against their formulas and plain versions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from stopesim.sim.engine.mesh import extrude, grid_mesh
from stopesim.sim.engine.model import Saturation
from stopesim.sim.engine.water import darcy, retention
from stopesim.sim.engine.water.seepage import Flow, Seepage


def moisture_at(pressure, air_entry, n):
    pressure = np.atleast_1d(np.array(pressure, float))
    moisture = retention.full_pores(len(pressure))
    retention.find_moisture(np.tile([air_entry, n, 0.1], (len(pressure), 1)), pressure, moisture)
    return moisture


curves = {"air_entry": st.floats(0.5, 500), "n": st.floats(1.1, 6)}


@given(share=st.floats(retention.ROUNDED, 10), **curves)
def test_moisture_follows_van_genuchten_and_mualem(share, air_entry, n):
    m = 1 - 1 / n
    effective = (1 + share**n) ** -m
    saturation, chi, _, relative, _ = moisture_at(-share * air_entry, air_entry, n)[:, 0]
    assert (saturation, chi) == pytest.approx((0.1 + 0.9 * effective, effective))
    assert relative == pytest.approx(effective**0.5 * (1 - (1 - effective ** (1 / m)) ** m) ** 2, rel=1e-5)


@given(share=st.floats(1e-3, 5), **curves)
def test_the_slopes_of_moisture_are_its_derivatives(share, air_entry, n):
    step = 1e-5 * share * air_entry
    drier, here, wetter = moisture_at(-share * air_entry + np.array([-step, 0, step]), air_entry, n).T
    for value in (retention.EFFECTIVE, retention.RELATIVE):
        slope = (wetter[value] - drier[value]) / (2 * step)
        assert here[value + 1] == pytest.approx(slope, rel=1e-3, abs=1e-7 / air_entry)


@settings(max_examples=8, deadline=None)
@given(seed=st.integers(0, 10_000), solid=st.booleans())
def test_the_flow_conserves_water_and_its_slopes_are_its_derivatives(seed, solid):
    """Two of three rows of a leaning mesh, with an open surface and a resisting seepage face."""
    rng, y = np.random.default_rng(seed), np.arange(4.0)[:, None]
    mesh = grid_mesh(np.arange(4.0) + 0.5 * y, y)
    mesh = extrude(mesh, np.array([0.0, 1.0, 2.5])) if solid else mesh
    cells, count = len(mesh.cells), len(mesh.cells) * 2 // 3
    drained = np.tile(np.arange(mesh.sides) % 3 == 1, (cells, 1))
    seepage = Seepage(mesh, Saturation(np.ones(cells), drained, rng.random(drained.shape), True), seeps=True)
    water = Flow(seepage, rng.uniform(0.1, 1, count), 10 * mesh.points[:, 1], np.zeros(len(mesh.points)))

    def flow(pressure):
        moisture, out, rates = moisture_at(pressure, 5.0, 2.5), np.empty(count), np.zeros(drained.shape)
        heads = pressure + 10 * mesh.centres[:count, 1]
        water.outflow(heads, moisture[retention.RELATIVE], out, rates)
        return out, rates, heads, moisture

    pressure, change = rng.uniform(-10, 10, count), 1e-6 * rng.normal(size=count)
    out, rates, heads, moisture = flow(pressure)
    assert rates.min() == 0 and out.sum() == pytest.approx(rates.sum(), abs=1e-10)
    diagonal, blocks = np.zeros(cells), np.zeros((len(seepage.pairs), 2, 2))
    water.add_slopes(heads, *moisture[retention.RELATIVE :], 1.0, diagonal, blocks)
    matrix = np.diag(diagonal)
    np.add.at(matrix, (seepage.pairs[:, :, None], seepage.pairs[:, None]), blocks)
    assert matrix[:count, :count] @ change == pytest.approx(flow(pressure + change)[0] - out, abs=1e-10)


def leaning(rng):
    """Three of four rows of cells, each of its own mobility, with drains of every kind."""
    y = np.arange(5.0)[:, None]
    mesh = grid_mesh(np.arange(4.0) + 0.5 * y + rng.uniform(-0.2, 0.2, (5, 4)), y)
    drained, mobility = rng.random((12, 4)) < 0.5, rng.uniform(0.1, 1, 9)
    seepage = Seepage(mesh, Saturation(np.ones(12), drained, rng.random(drained.shape), True), seeps=True)
    outside = (10 - 10 * mesh.points[:, 1]).clip(min=0)
    return mesh, seepage, mobility, Flow(seepage, mobility, 10 * mesh.points[:, 1], outside)


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_the_head_at_a_vertex_is_that_of_a_least_squares_plane(seed):
    mesh, seepage, mobility, flow = leaning(np.random.default_rng(seed))
    for vertex, (around, weights) in enumerate(zip(flow.network.around, flow.network.weights, strict=True)):
        present = (around >= 0) & (around < 9)
        cells = around[present]
        offsets, share = mesh.centres[cells] - seepage.points[vertex], mobility[cells] / mobility[cells].max()
        bend = np.column_stack([np.ones(len(cells)), mobility[cells].min() / mobility[cells]])
        rows = [
            np.column_stack([np.ones(len(cells)), bend * offsets / np.linalg.norm(offsets, axis=1).max()])
        ]
        rows[0] *= np.sqrt(share)[:, None]
        for k, side in np.argwhere(seepage.beyond[cells] >= 9):  # no flow across a boundary
            if vertex in (ends := seepage.corners[cells[k], [side, (side + 1) % 4]]):
                x, y = np.diff(seepage.points[ends], axis=0)[0]
                rows.append([0, *np.sqrt(share[k]) * bend[k] * [y, -x] / np.hypot(x, y)])
        expected = np.linalg.pinv(np.vstack(rows))[0, : len(cells)] * np.sqrt(share)
        assert weights[present] == pytest.approx(expected, abs=1e-9) and not weights[~present].any()


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_the_outflow_is_the_sum_of_plain_fluxes(seed):
    rng = np.random.default_rng(seed)
    flow, heads, relative = leaning(rng)[3], rng.uniform(0, 40, 9), rng.random(9)
    net, (owner, other), (cell, side) = flow.network, flow.network.cells.T, flow.network.drain_sides.T
    free, held = (net.weights * heads.take(net.around, mode="clip")).sum(axis=1), net.vertices[:, darcy.HEAD]
    hold = net.vertices[:, darcy.FREEDOM] * ((net.vertices[:, darcy.ONE_WAY] == 0) | (free >= held))
    drop = heads[owner] - heads[other] + net.skew * np.diff((free + hold * (held - free))[net.ends])[:, 0]
    flux = net.conductance * drop * relative[np.where(drop > 0, owner, other)]
    drop = heads[cell] - net.drains[:, darcy.HEAD]
    lost = (
        net.drains[:, darcy.CONDUCTANCE]
        * drop
        * np.where(drop > 0, relative[cell], 1 - net.drains[:, darcy.ONE_WAY])
    )
    out, rates = np.empty(9), np.zeros((12, 4))
    flow.outflow(heads, relative, out, rates)
    assert out == pytest.approx(np.bincount([*owner, *other, *cell], [*flux, *-flux, *lost]))
    assert rates[cell, side] == pytest.approx(lost)


@given(share=st.floats(0.05, 5), step=st.floats(-10, 10), **curves)
def test_a_correction_is_cut_back_to_a_change_of_saturation(share, step, air_entry, n):
    def effective(pressure):
        return (1 + (max(-pressure, 0) / air_entry) ** n) ** (1 / n - 1)

    pressure, step = -share * air_entry, step * air_entry
    moisture, now = moisture_at(pressure, air_entry, n), effective(pressure)
    slope, change = moisture[retention.EFFECTIVE_SLOPE, 0], np.array([step])
    limit = max(now - 0.2, now / 2) if step < 0 else min(now + 0.2, now + 2 * slope * step)
    expected, free = step, abs(step) < 0.1 * air_entry / n or (step > 0 and now + 0.2 >= 1)
    if not free and abs(effective(pressure + step) - now) > abs(limit - now):
        expected = brentq(lambda change: effective(pressure + change) - limit, 0, step)
    retention.restrain(
        np.array([[air_entry, n, 0.1]]), moisture, np.array([pressure]), np.zeros(1, int), change, 0.2
    )
    assert change[0] == pytest.approx(expected, rel=1e-6)
