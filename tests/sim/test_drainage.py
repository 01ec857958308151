from dataclasses import replace

import numpy as np
import pytest

from stopesim.analytical import gibson_pore_pressure
from stopesim.sim.engine.analysis import Analysis
from stopesim.sim.engine.materials import Material
from stopesim.sim.engine.mesh import grid_mesh
from stopesim.sim.engine.model import Model, Saturation
from stopesim.validation.verification.inclined_flow import steady_heads

WATER = "pore_pressure_centre_kPa"
SMOOTH = {"walls.friction_angle": 0, "filling.placement": "continuous"}
SMALL = {"stope.height": 6, "filling.lifts": 6, "mesh.size": 0.5}
SEALED = {"drainage.base": "impervious"}


@pytest.mark.parametrize("base", ["pervious", "impervious"])
def test_elastic_fill_between_smooth_walls_follows_gibson(run, base):
    result = run("zheng-plaxis", SMOOTH | {"fill.model": "elastic", "drainage.base": base})
    exact = gibson_pore_pressure(
        depth=result.profiles["depth_m"],
        height=12,
        unit_weight=20,
        filling_rate=0.5,
        consolidation_coefficient=4,
        base=base,
        water_unit_weight=10,
    )
    assert result.profiles[WATER] == pytest.approx(exact, abs=0.015 * exact.max())
    assert result.water_balance_error < 1e-3
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("changes", "water", "effective"),
    [(SMOOTH, [32.7, 47.2, 38.4], [27.1, 73.0, 141.5]), ({}, [26.8, 37.2, 27.4], [32.5, 74.6, 129.3])],
)
def test_zhengs_stope_matches_an_independent_code(run, at, changes, water, effective):
    result = run("zheng-plaxis", changes)
    assert at(result, WATER, [3, 6, 9]) == pytest.approx(water, rel=0.04)
    assert at(result, "sigma_v_eff_centre_kPa", [3, 6, 9]) == pytest.approx(effective, rel=0.04)
    assert max(result.water_balance_error, result.load_balance_error) < 1e-3


def test_wall_friction_acts_on_effective_stress(run):
    profiles = run("zheng-plaxis").profiles
    sliding = profiles["footwall_sliding"] == 1
    assert sliding.mean() > 0.5
    limit = np.tan(np.radians(10)) * profiles["footwall_normal_eff_kPa"]
    assert profiles["footwall_shear_kPa"][sliding] == pytest.approx(limit[sliding], rel=0.01)
    assert (profiles["footwall_normal_kPa"] - profiles["footwall_normal_eff_kPa"]).max() > 30


def flow_error(cells):
    """A harmonic head whose gradient is along both walls, so that it needs no source and no wall flux."""
    along = np.array([np.cos(np.pi / 3), np.sin(np.pi / 3)])
    across, width = np.array([along[1], -along[0]]), along[1]
    y = np.linspace(0, 1, cells + 1)[:, None]
    mesh = grid_mesh(np.linspace(0, 1, cells + 1) + y * along[0] / along[1], y)

    def head(points):
        return np.cos(np.pi * (points @ across) / width) * np.exp(-np.pi * (points @ along) / width)

    drained = np.zeros((cells, cells, 4), bool)
    drained[0, :, 0] = drained[-1, :, 2] = True
    heads = steady_heads(mesh, drained.reshape(-1, 4), head(mesh.points))
    return np.sqrt(np.mean((heads - head(mesh.centres)) ** 2))


def test_flow_between_walls_at_60_degrees_converges_at_second_order():
    coarse, fine = flow_error(16), flow_error(32)
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.2)
    assert fine < 1e-3


@pytest.mark.parametrize(
    ("base", "dip", "gradient"), [("pervious", 90, 0), ("impervious", 90, 10), ("impervious", 65, 10)]
)
def test_pressure_decays_to_the_steady_state(run, base, dip, gradient):
    changes = {"stope.dip": dip, "drainage.base": base, "filling.rest": "100 d"}
    result = run("zheng-plaxis", SMALL | changes)
    assert result.profiles[WATER].max() > gradient * 6 + 2
    final = result.final_profiles
    assert final[WATER] == pytest.approx(gradient * final["depth_m"], abs=0.01)


def test_steady_seepage_down_an_inclined_stope_is_hydrostatic_across_it(run):
    changes = {"stope.dip": 65, "stope.height": 24, "filling.rest": "100 d"}
    result = run("zheng-plaxis", SMALL | changes)
    sine, cosine = np.sin(np.radians(65)), np.cos(np.radians(65))
    offsets = np.array([-1.5, 0, 1.5])  # from the middle of the stope, square to the walls
    across = [result.probe(y=12 - n * cosine, x=12 * cosine / sine + 2 + n * sine) for n in offsets]
    assert [each.pore_pressure for each in across] == pytest.approx(10 * cosine * offsets, abs=0.03)
    assert any("negative" in warning for warning in result.warnings)


@pytest.mark.parametrize("dip", [90, 65])
def test_a_fast_sealed_pour_loads_the_barricade_like_a_liquid(run, dip):
    fast = {"filling.rate": "1e5 m/h", "stope.dip": dip, "barricade.height": 1.3}
    history = run("zheng-plaxis", SMALL | SEALED | fast).history
    assert history["barricade_pressure_kPa"][-1] == pytest.approx(20 * (6 - 1.3 / 2), rel=0.01)
    assert history["barricade_force_kN"][-1] == pytest.approx(
        20 * 5.35 * 1.3 / np.sin(np.radians(dip)), rel=0.01
    )
    assert history["barricade_drained_m3"][-1] == 0


def test_water_through_a_barricade_on_a_65_degree_wall_is_the_volume_lost(run):
    barricade = {
        "stope.dip": 65,
        "barricade.height": 2,
        "barricade.drainage": "draining",
        "filling.rest": "1 d",
    }
    result = run("zheng-plaxis", SMALL | SEALED | barricade)
    history, grid = result.history, result.grid
    assert history["water_drained_m3"] == pytest.approx(history["volume_lost_m3"], rel=1e-3, abs=1e-9)
    assert history["barricade_drained_m3"][-1] > 0

    # The same volume once more, from the settlement of the surface during the rest.
    start, surface = np.flatnonzero(history["stage"] == 6)[-1], grid.points[:, 1] == 6
    sunk = (result.snapshots[start].displacement - result.snapshots[-1].displacement)[surface, 1]
    drained = history["water_drained_m3"][-1] - history["water_drained_m3"][start]
    assert np.trapezoid(sunk, grid.points[surface, 0]) == pytest.approx(drained, rel=1e-3)


@pytest.mark.parametrize("conductivity", [1e-10, 1e-8, 1e-6, 1e-4, 1e-3])
@pytest.mark.parametrize("modulus", [864, 1e5])
def test_any_conductivity_converges_without_undershoot(run, conductivity, modulus):
    fill = {"fill.hydraulic_conductivity": f"{conductivity} m/s", "fill.youngs_modulus": modulus}
    result = run("zheng-plaxis", SMALL | fill)
    assert max(result.water_balance_error, result.load_balance_error) < 1e-3
    assert result.history["least_pore_pressure_kPa"].min() > -0.01 * 120
    assert result.history["peak_pore_pressure_kPa"].max() < 1.01 * 120


@pytest.mark.parametrize("duration", [1e-12, 1e-7, 1e-5])
def test_a_strip_load_neither_checkerboards_nor_undershoots(duration):
    n = 16
    mesh = grid_mesh(np.linspace(0, 1, n + 1), np.linspace(0, 1, n + 1)[:, None])
    drained = np.zeros((n * n, 4), bool)
    drained[-n:, 2] = True
    x, y = mesh.points.T
    fixed = np.repeat(((x == 0) | (x == 1) | (y == 0))[:, None], 2, axis=1)
    model = Model(
        mesh, [(n * n, Material(1000, 0.2))], fixed, saturation=Saturation(np.full(n * n, 1e-3), drained)
    )
    analysis = Analysis(model)
    analysis.place()
    loads = replace(model.no_loads(), force=mesh.pressure_forces(n * n - np.arange(6, 11), 2, 1.0))
    analysis.load(loads, 1.0)
    *_, state = analysis.advance(duration, loads, 1.0)
    pressure = state.pressure.reshape(n, n)
    below = pressure[: n // 2]
    assert np.abs(np.diff(np.diff(below, axis=0), axis=1)).max() / 4 < 0.002
    assert pressure[-1, 7:10].min() > 0.5
    assert pressure[:, 6:11].min() > 0


def test_suction_is_reported(run):
    pours = [
        {"height": 3, "lifts": 3},
        {"height": 3, "lifts": 3, "fill": {"hydraulic_conductivity": "1e-7 m/s"}},
    ]
    result = run("zheng-plaxis", SMALL | {"filling.lifts": None, "pours": pours, "filling.rest": "1000 d"})
    # Steady seepage through two layers in series, between surfaces at zero pressure.
    lower, upper = result.case.fill.cv(10), result.case.lifts[-1].fill.cv(10)
    gradient = 2 * upper / (lower + upper)
    assert result.probe(y=2).pore_pressure == pytest.approx(10 * 2 * (gradient - 1), rel=1e-3)
    assert any("negative" in warning for warning in result.warnings)


def test_draining_walls_act_alike_and_lower_the_pressure(run):
    left, right = (
        run("zheng-plaxis", SMALL | {f"drainage.{wall}": "pervious"}) for wall in ("hangingwall", "footwall")
    )
    assert left.profiles[WATER] == pytest.approx(right.profiles[WATER], abs=0.02)
    assert left.profiles[WATER].max() < 0.8 * run("zheng-plaxis", SMALL).profiles[WATER].max()
