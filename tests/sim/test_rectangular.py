"""Stopes with four walls, and the drive that leads to a set-back barricade."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stopesim.cases import Case
from stopesim.sim import simulate
from stopesim.sim.stope.building import build_model
from stopesim.sim.stope.faces import barricade_sides
from stopesim.sim.stope.layout import mesh_stope

WEIGHT = 17.658
BOX = Case(
    stope={"shape": "rectangular", "width": 4, "length": 4, "height": 6},
    fill={"unit_weight": WEIGHT, "youngs_modulus": "300 MPa", "poisson_ratio": 0.2, "friction_angle": 30},
    walls={"friction_angle": 20},
    mesh={"size": 1},
    solver={"tolerance": 1e-5},
)
WET = {
    "fill.youngs_modulus": "10 MPa",
    "fill.hydraulic_conductivity": "1e-7 m/s",
    "filling.rate": "0.5 m/h",
    "drainage.base": "impervious",
    "barricade": {"height": 2, "drainage": "draining"},
}
# For runs that must agree, since the slight wall shear of slurry feels the path of the iteration.
TIGHT = {"tolerance": 1e-7, "time_tolerance": 1e-3}
ROLLERS = {"walls.front.friction_angle": 0, "walls.back.friction_angle": 0}
STRESSES = ("sigma_v_mean_kPa", "sigma_v_centre_kPa", "sigma_h_centre_kPa", "pore_pressure_mean_kPa")
ON_SIDE_WALLS = tuple(
    f"{wall}_{name}_kPa" for wall in ("hangingwall", "footwall") for name in ("normal", "shear")
)


def assert_alike(first, second, share, name=""):
    np.testing.assert_allclose(first, second, rtol=0, atol=share * np.abs(second).max(), err_msg=name)


@pytest.mark.parametrize(
    "changes",
    [{}, WET, {**WET, "barricade.setback": 2}, {"closure": {"displacement": "2 mm", "steps": 2}}],
    ids=["dry", "draining", "set back", "closing"],
)
def test_end_walls_on_rollers_give_the_plane_run(changes):
    box = {"stope.dip": 70, "stope.length": 3, "solver": TIGHT, "mesh.grading": "basic"}
    solid = simulate(BOX.replace({**box, **ROLLERS, **changes}))
    plane = simulate(solid.case.replace({"stope.shape": "plane"}))
    for name in STRESSES + ON_SIDE_WALLS:
        assert_alike(solid.final_profiles[name], plane.final_profiles[name], 0.002, name)
    for name, column in plane.history.items():
        if name.endswith(("_kN", "_m3", "_m3_per_h")):
            assert solid.history[name][-1] == pytest.approx(3 * column[-1], rel=0.002, abs=1e-9), name
    assert solid.history["front_load_kN"][-1] == 0


@pytest.mark.parametrize(
    ("rough", "wet"),
    [({"friction_angle": 24}, False), ({"contact": "bonded"}, True)],
    ids=["sliding", "bonded"],
)
def test_a_square_stope_is_the_same_when_turned(rough, wet):
    """Turned by 90°, its footwall is the back wall. The first is meshed in half, and the second whole."""

    def run(near, far):
        water = {**WET, "barricade": None, "fill.model": "elastic", f"drainage.{far}": "pervious"}
        walls = {f"walls.{near}.friction_angle": 10, f"walls.{far}": rough}
        return simulate(BOX.replace(walls | (water if wet else {})))

    first, second = run("hangingwall", "footwall"), run("front", "back")
    assert first.grid.mirrored and not second.grid.mirrored
    turned = {"footwall": "back", "hangingwall": "front", "front": "footwall", "back": "hangingwall"}
    for wall, becomes in turned.items():
        for name in ("normal_kPa", "shear_kPa"):
            assert_alike(first.profiles[f"{wall}_{name}"], second.profiles[f"{becomes}_{name}"], 0.002, wall)
        assert first.history[f"{wall}_load_kN"][-1] == pytest.approx(
            second.history[f"{becomes}_load_kN"][-1], rel=0.002
        )
    assert_alike(first.profiles["sigma_h_centre_kPa"], second.profiles["sigma_strike_centre_kPa"], 0.002)
    here, there = first.probe(x=3.2, y=2.2, z=0.7), second.probe(x=1.3, y=2.2, z=1.2)
    assert (here.sigma_v, here.sigma_h, here.pore_pressure) == pytest.approx(
        (there.sigma_v, there.sigma_strike, there.pore_pressure), rel=0.002
    )


@pytest.fixture(scope="module")
def with_drive():
    drive = {"barricade.width": 2, "barricade.setback": 2, "stope.dip": 75, "stope.length": 6}
    probes = [{"name": "brow", "x": 5.5, "y": 1, "z": 0.5}, {"name": "middle", "y": 3}]
    return simulate(BOX.replace({**WET, **drive, "probes": probes, "solver": TIGHT}))


def test_a_half_model_equals_the_whole(with_drive):
    whole = simulate(with_drive.case.replace({"walls.back.friction_angle": 20 + 1e-9}))
    assert len(whole.grid.cells) == 2 * len(with_drive.grid.cells)
    for name, column in whole.profiles.items():
        if name.endswith("_kPa"):
            assert_alike(with_drive.profiles[name], column, 0.002, name)
    for name in whole.history.keys() - {"residual", "iterations"}:
        assert with_drive.history[name][-1] == pytest.approx(whole.history[name][-1], rel=0.002), name


def test_weight_and_water_balance_with_a_drive(with_drive):
    history, lean = with_drive.history, 2 / math.tan(math.radians(75))
    volume = 4 * 6 * 6 + 2 * 2 * (2 + lean / 2)
    assert history["weight_kN"][-1] == pytest.approx(WEIGHT * volume)
    parts = ("floor", "hangingwall", "footwall", "front", "back", "drive")
    assert sum(history[f"{part}_load_kN"][-1] for part in parts) == pytest.approx(WEIGHT * volume, rel=1e-3)
    assert with_drive.load_balance_error < 1e-3 and with_drive.water_balance_error < 1e-3
    assert history["barricade_force_kN"] == pytest.approx(2 * 2 * history["barricade_pressure_kPa"])


def test_a_drive_is_probed_on_either_side_of_mid_strike(with_drive):
    reading = with_drive.probe(x=5.5, y=1, z=[0.5, -0.5])
    assert reading.sigma_strike == pytest.approx(with_drive.history["probe_brow_sigma_strike_kPa"][-1])
    with pytest.raises(ValueError, match="x = 5.5 is outside"):
        with_drive.probe(x=5.5, y=1, z=2)
    with pytest.raises(ValueError, match="z = 3.5 is outside"):
        with_drive.probe(y=1, z=3.5)


@pytest.mark.parametrize("drive", [{}, {"setback": 2}, {"setback": 2, "width": 2}], ids=str)
@pytest.mark.parametrize(("side", "end", "way"), [("footwall", "back", 1), ("hangingwall", "front", -1)])
def test_a_drive_in_an_end_wall_is_that_of_a_side_wall_turned(drive, side, end, way):
    def run(wall):
        barricade = {"height": 2, "drainage": "draining", "wall": wall, "width": 4} | drive
        return simulate(BOX.replace({**WET, "barricade": barricade, "fill.model": "elastic"}))

    first, second = run(side), run(end)
    for name in first.history:
        if name.startswith(("barricade", "drive", "base", "weight")):
            assert second.history[name][-1] == pytest.approx(first.history[name][-1], rel=0.005), name
    for name in ("normal_kPa", "shear_kPa"):
        assert_alike(second.profiles[f"{end}_{name}"], first.profiles[f"{side}_{name}"], 0.005, name)
    out = way * (1.7 + drive.get("setback", 0) / 2)
    here, there = first.probe(x=2 + out, y=1, z=0.4), second.probe(x=2.4, y=1, z=out)
    assert (there.sigma_strike, there.pore_pressure) == pytest.approx(
        (here.sigma_h, here.pore_pressure), 0.005
    )


def test_deep_down_four_walls_carry_the_weight():
    """Statics alone gives the mean wall stress, gamma A / (P tan delta)."""
    deep = {"stope.width": 2, "stope.height": 36, "mesh.size": 0.5, "filling.lifts": 36, "solver": None}
    profiles = simulate(BOX.replace(deep)).profiles
    rows = (profiles["depth_m"] > 29) & (profiles["depth_m"] < 33)
    walls = {"hangingwall": 4, "footwall": 4, "front": 2, "back": 2}
    mean = sum(length * profiles[f"{wall}_normal_kPa"][rows].mean() for wall, length in walls.items()) / 12
    assert mean == pytest.approx(WEIGHT * 8 / (12 * math.tan(math.radians(20))), rel=0.015)


def test_sliding_walls_meet_an_independent_computation():
    """The values were computed by another finite-element code, on the same mesh and lifts."""
    box = {"stope.width": 6, "stope.length": 12, "stope.height": 24, "mesh.size": 0.75, "filling.lifts": 16}
    profiles = simulate(BOX.replace({**box, "solver": None})).profiles
    expected = {
        "sigma_v_mean_kPa": (89.37, 150.86, 192.28),
        "sigma_v_centre_kPa": (96.32, 164.29, 206.03),
        "sigma_h_centre_kPa": (32.50, 54.84, 70.67),
        "sigma_strike_centre_kPa": (34.67, 57.82, 68.75),
    }
    for name, values in expected.items():
        assert np.interp([6, 12, 18], profiles["depth_m"], profiles[name]) == pytest.approx(values, rel=0.02)


@pytest.mark.parametrize("shape", ["plane", "rectangular"])
def test_steady_flow_along_a_drive_obeys_darcy(shape):
    changes = {
        **WET,
        "stope.shape": shape,
        "stope.height": 4,
        "barricade.setback": 12,
        "filling.rest": "100 d",
    }
    changes |= {"fill.model": "elastic", "solver": None, "barricade.width": 2 if shape != "plane" else None}
    result = simulate(BOX.replace(changes))
    near, far = result.probe(x=[7, 13], y=1).pore_pressure
    area = 2 * (result.case.barricade.width or 1)
    darcy = 3600e-7 * area * (near - far) / 9.81 / 6
    assert result.history["barricade_outflow_m3_per_h"][-1] == pytest.approx(darcy, rel=0.02)


@pytest.mark.parametrize("wall", ["hangingwall", "footwall"])
def test_a_set_back_sheds_effective_stress_but_no_water_pressure(wall):
    sealed = {
        **WET,
        "stope.shape": "plane",
        "filling.rest": "100 d",
        "barricade": {"height": 2, "wall": wall},
    }
    flush, set_back = (
        simulate(BOX.replace({**sealed, "barricade.setback": length, "solver": None})).history
        for length in (0, 6)
    )
    for history in (flush, set_back):
        assert history["barricade_water_pressure_kPa"][-1] == pytest.approx(9.81 * 5, rel=0.005)
    assert set_back["barricade_pressure_kPa"][-1] < flush["barricade_pressure_kPa"][-1] - 3


def test_slurry_finds_its_level_in_a_tapering_drive():
    """With no effective stress, the pressures alone must hold up cells of every shape."""
    slurry = {
        **WET,
        "fill.hydraulic_conductivity": "1e-9 m/s",
        "barricade.drainage": "sealed",
        "solver": None,
    }
    leaning = {"stope.shape": "plane", "stope.dip": 45, "barricade.setback": 0.1, "mesh.size": 0.33}
    result = simulate(BOX.replace(slurry | leaning))
    assert result.history["barricade_pressure_kPa"][-1] == pytest.approx(WEIGHT * 5, rel=0.01)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    dips=st.tuples(st.floats(70, 100), st.floats(70, 100)),
    length=st.floats(2, 40),
    share=st.floats(0.1, 1),
    height=st.floats(0.6, 6),
    setback=st.sampled_from([0, 0.3, 5]),
    wall=st.sampled_from(["hangingwall", "footwall", "front", "back"]),
    half=st.booleans(),
)
def test_the_fill_is_enclosed_and_the_barricade_has_its_size(
    dips, length, share, height, setback, wall, half
):
    stope = {"shape": "rectangular", "width": 5, "height": 6, "length": length}
    stope |= {"hangingwall_dip": dips[0], "footwall_dip": dips[1]}
    in_end = wall in ("front", "back")
    span, half = 5 if in_end else length, half and not in_end
    barricade = {"height": height, "width": share * span, "setback": setback, "wall": wall}
    case = BOX.replace(
        {"stope": stope, "barricade": barricade, "walls.back.friction_angle": 20 if half else 10}
    )
    layout = mesh_stope(case)
    mesh, springs = layout.mesh, build_model(case, layout).springs
    # By the divergence theorem, the contacts and the surface must close around the fill.
    surface = mesh.side_areas(layout.cells[-1].ravel(), 2).sum(axis=(0, 1))
    assert (springs.face.sum(axis=0) + surface)[: 2 if half else 3] == pytest.approx(0, abs=1e-9)
    corners = mesh.points[mesh.side_nodes(*barricade_sides(case, layout))].reshape(-1, 3)
    assert corners[:, 1].max() == pytest.approx(height, abs=0.1)
    along, square = (0, 2) if in_end else (2, 0)
    assert corners[corners[:, 1] == 0, along].min() == pytest.approx(2.5 * in_end - share * span / 2, abs=0.1)
    assert np.ptp(corners[:, square]) < 1e-12 or not setback
    for level in layout.levels[1:]:
        below = mesh.centres[:, 1] < level
        assert below[: layout.cells_below(level)].all() and below.sum() == layout.cells_below(level)
