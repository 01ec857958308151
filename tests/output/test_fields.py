"""The cuts through the fill, the slider's data and the VTU files."""

import base64
import zlib
from dataclasses import replace

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim import simulate
from stopesim.validation.reports.run import slider
from stopesim.validation.reports.run.catalogue import cuts_of
from stopesim.validation.reports.run.quantities import QUANTITIES, round_steps
from stopesim.validation.reports.run.vtu import write_stages


def unpacked(data, name):
    """The values that the page shows: (frames, cells), with NaN where there is no fill yet."""
    field = next(each for each in data["fields"] if each["name"] == name)
    packed = np.frombuffer(zlib.decompress(base64.b64decode(field["bytes"])), np.uint8)
    shades = packed.cumsum(dtype=np.uint8).reshape(len(data["frames"]), data["cells"]).astype(float)
    return np.where(shades, field["low"] + (shades - 1) / 254 * (field["high"] - field["low"]), np.nan)


def test_each_cell_of_a_cut_is_drawn_where_it_lies(box):
    centres = box.grid.points[box.grid.cells].mean(axis=1)
    for cut, axes, area in zip(cuts_of(box), ([0, 1], [2, 1], [2, 0]), (18 + 4, 24, 12 + 4), strict=True):
        sizes = [np.prod(block.nodes[-1, -1] - block.nodes[0, 0]) for block in cut.blocks]
        assert sum(sizes) == pytest.approx(area)
        for block in cut.blocks:
            middles = (block.nodes[1:, 1:] + block.nodes[:-1, :-1]) / 2
            for drawn, axis in zip(middles.transpose(2, 0, 1), axes, strict=True):
                np.testing.assert_allclose(np.abs(drawn), block.values(np.abs(centres[:, axis])))


def test_the_outline_is_open_at_the_drives_mouth_and_the_barricade_is_at_its_end(box):
    across, _, plan = cuts_of(box)
    lengths = [np.hypot(*np.diff(cut.walls(), axis=1)[:, 0].T).sum() for cut in (across, plan)]
    assert lengths == pytest.approx([6 + 3 + 6 + 2 * 2, 2 * (3 + 4) + 2 * 2])
    np.testing.assert_allclose(across.barricade(box.case)[[0, -1]], [[5, 0], [5, 2]])
    np.testing.assert_allclose(plan.barricade(box.case)[[0, -1]], [[-1, 5], [1, 5]])


@pytest.mark.parametrize(("wall", "z"), [("front", -2), ("back", 2)])
@pytest.mark.parametrize("setback", [0, 2])
def test_a_drive_in_an_end_wall_is_drawn_along_the_stope_and_in_plan(box, wall, z, setback):
    result = simulate(
        box.case.replace({"barricade.wall": wall, "barricade.setback": setback, "probes": None})
    )
    across, along, plan = cuts_of(result)
    z += np.sign(z) * setback
    assert [len(cut.blocks) for cut in (across, along, plan)] == [1, 1 + bool(setback), 1 + bool(setback)]
    assert across.barricade(result.case) is None
    np.testing.assert_allclose(along.barricade(result.case)[[0, -1]], [[z, 0], [z, 2]])
    np.testing.assert_allclose(plan.barricade(result.case)[[0, -1]], [[z, 0.5], [z, 2.5]])


@pytest.mark.parametrize("most_cells", [3000, 6])
def test_the_slider_holds_the_weight_of_the_fill_above_each_cell(small, monkeypatch, most_cells):
    monkeypatch.setattr(slider, "MOST_CELLS", most_cells)
    data = slider.slider_data(simulate(small.replace({"walls.friction_angle": 0})))
    assert data["frames"][data["start"]] == "Lift 6: 6 m of fill" and data["coarsened"] == (most_cells == 6)
    size = 1 + data["coarsened"]
    shown = unpacked(data, "sigma_v").reshape(6, 6 // size, -1)
    depth = np.arange(1, 7)[:, None] - np.arange(size / 2, 6, size)
    expected = np.where(depth >= size / 2, 20 * depth, np.nan)
    np.testing.assert_allclose(shown, np.broadcast_to(expected[:, :, None], shown.shape), atol=0.4)


def test_the_slider_has_every_field_and_goes_on_through_the_rest(box):
    data = slider.slider_data(box)
    assert {"sigma_strike", "saturation", "age", "stiffness"} <= {field["name"] for field in data["fields"]}
    assert data["frames"][-1] == "Rest after lift 6: 6 m of fill, 1446 h" and len(data["frames"]) > 8
    assert unpacked(data, "stiffness")[-1] == pytest.approx(20)


@given(lifts=st.integers(1, 400), resting=st.integers(0, 300), most=st.integers(12, 60))
def test_thinned_steps_are_few_and_keep_the_end_of_filling_and_of_the_run(dry, lifts, resting, most):
    stage = np.append(np.arange(1.0, lifts + 1), [lifts + 1] * resting)
    lift, rest = (replace(dry.snapshots[0], label=label) for label in ("lift", "rest"))
    history = {"stage": stage, "fill_height_m": stage.clip(max=lifts)}
    run = replace(dry, history=history, snapshots=[lift] * lifts + [rest] * resting)
    rows = slider.chosen_steps(run, most)
    assert len(rows) <= most and {lifts - 1, lifts + resting - 1} <= set(rows)


@given(low=st.floats(-1e4, 1e4), span=st.floats(1e-3, 1e6), count=st.integers(3, 16))
def test_round_steps_cover_the_values(low, span, count):
    steps = round_steps(low, low + span, count)
    assert steps[0] <= low + 1e-6 * span and steps[-1] >= low + span * (1 - 1e-6) and len(steps) <= count + 2


def test_zero_pore_pressure_is_white_when_there_is_suction():
    assert (0.25, "#f7f7f7") in QUANTITIES["pore_pressure"].stops(-10, 30)


def test_a_half_model_is_written_as_the_whole_stope_in_bricks(box, tmp_path):
    assert box.grid.mirrored
    write_stages(box, tmp_path)
    mesh = meshio.read(tmp_path / "stage_0007.vtu")
    corners = mesh.points[mesh.cells_dict["hexahedron"]]
    volumes = np.linalg.det(corners[:, [1, 3, 4]] - corners[:, :1])
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(6 * 3 * 4 + 2 * 2 * 2)
    assert len(np.unique(mesh.points, axis=0)) == len(mesh.points)
    fields = {name: values[0] for name, values in mesh.cell_data.items()}
    (front, back), z = np.split(fields["shear_yz_kPa"], 2), corners[:, :, 2].mean(axis=1)
    assert front.any() and np.array_equal(front, -back) and np.allclose(*np.split(z * np.sign(z), 2))
    assert mesh.point_data["displacement_m"][:, 2].sum() == pytest.approx(0, abs=1e-7)
    water = fields["bishop_chi"] * fields["pore_pressure_kPa"]
    assert fields["saturation"].min() < 0.5 and fields["age_h"].min() > 1440
    np.testing.assert_allclose(fields["sigma_v_kPa"], fields["sigma_v_eff_kPa"] + water, atol=1e-4)
