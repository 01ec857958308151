from functools import cache

import numpy as np
import pytest

from stopesim.cases import load_case
from stopesim.cases.slips import slips
from stopesim.sim import simulate


def test_a_draining_barricade_and_a_rest_each_lower_the_peak_pressure():
    case = load_case("plug-and-pour")

    @cache
    def peak(drainage, rest):
        changes = {"barricade.drainage": drainage, "pours[1].rest": rest}
        return simulate(case.replace(changes), keep_fields=False).history["barricade_pressure_kPa"].max()

    # By a margin well beyond the tolerance of the time steps, 1%.
    for rest in (None, "5 d"):
        assert peak("draining", rest) < 0.97 * peak("sealed", rest)
    for drainage in ("sealed", "draining"):
        assert peak(drainage, "5 d") < 0.97 * peak(drainage, None)


def test_closure_drives_the_fill_towards_the_passive_state():
    result = simulate(load_case("closure"), keep_fields=False)
    before, after = (
        profiles["sigma_h_mean_kPa"] / profiles["sigma_v_mean_kPa"]
        for profiles in (result.profiles, result.final_profiles)
    )
    assert np.all(after > before)
    assert np.median(before) == pytest.approx(1 / 3, rel=0.15)  # Rankine's, for 30°
    assert np.median(after) > 1 and after.max() < 3.05


def test_the_surveyed_stope_carries_its_weight():
    result = simulate(load_case("surveyed"), keep_fields=False)
    stope = result.case.stope
    x, y = np.array([*stope.footwall_outline, *stope.hangingwall_outline[::-1]]).T
    area = (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
    carried = sum(result.history[f"{part}_load_kN"][-1] for part in ("floor", "hangingwall", "footwall"))
    assert carried == pytest.approx(18 * area, rel=1e-3)
    assert not result.warnings


def test_the_paste_plug_sets_while_it_rests():
    case = load_case("paste-plug").replace({"mesh.size": 1.25})
    hurried, rested = (
        simulate(case.replace({"pours[1].rest": rest}), keep_fields=False) for rest in (None, "1 d")
    )
    peaks = [result.history["barricade_pressure_kPa"].max() for result in (hurried, rested)]
    assert peaks[1] < 0.9 * peaks[0]
    assert rested.water_balance_error < 1e-3 and not rested.warnings


def test_the_water_table_of_hydraulic_fill_falls_once_it_is_full():
    result = simulate(load_case("hydraulic-fill").replace({"mesh.size": 1.5}), keep_fields=False)
    history = result.history
    for column in ("water_table_m", "barricade_outflow_m3_per_h"):
        assert history[column][-1] < 0.6 * history[column].max()
    assert result.water_balance_error < 1e-3 and not result.warnings


def test_end_walls_relieve_the_floor_of_the_rectangular_stope():
    case = load_case("rectangular").replace({"mesh.size": 2, "mesh.grading": "basic"})
    plane = case.replace({"stope.shape": "plane", "barricade.width": None, "probes": None})
    solid = simulate(case, keep_fields=False)
    assert solid.base_vertical_stress < 0.9 * simulate(plane, keep_fields=False).base_vertical_stress
    assert solid.warnings == ("mesh.size: 2 m gives fewer than 4 rows of cells in the drive: too coarse",)
    assert not slips(load_case("rectangular"))
