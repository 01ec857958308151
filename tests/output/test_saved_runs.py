import json
import re
import shutil
from dataclasses import astuple, fields, replace
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from stopesim.cases import InputError, load_case
from stopesim.sim import load_result, simulate
from stopesim.validation import compare, save_result

FORMAT_1 = Path(__file__).parent / "format-1"
FORMAT_2 = Path(__file__).parent / "format-2"
TITLE = "<script>alert(1)</script> $\\frac$"
PROBE = '=1+1, "<b>" $\\frac$'


@pytest.fixture(scope="module")
def result():
    """A small run that uses every feature, and so draws every figure."""
    rock = {"unit_weight": 27, "youngs_modulus": "30 GPa", "poisson_ratio": 0.25, "extent": 4}
    changes = {"title": TITLE, "probes[1].name": PROBE, "rock": rock}
    changes["closure"] = {"displacement": "2 mm", "steps": 2, "duration": "1 d"}
    return simulate(load_case(FORMAT_1 / "case.toml").replace(changes))


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return save_result(result, tmp_path_factory.mktemp("run"))


def test_a_saved_run_opens_whole(result, folder):
    opened = load_result(folder)
    for name in {field.name for field in fields(result)} - {"grid", "snapshots"}:
        np.testing.assert_equal(getattr(opened, name), getattr(result, name), err_msg=name)
    np.testing.assert_equal(astuple(opened.grid), astuple(result.grid))
    np.testing.assert_equal([astuple(s) for s in opened.snapshots], [astuple(s) for s in result.snapshots])
    assert opened.probe(y=1, time=3.3) == result.probe(y=1, time=3.3)


def test_the_summary_gives_the_barricades_peak_and_its_time(result, folder):
    barricade = json.loads((folder / "summary.json").read_text())["barricade"]
    pressure, time = result.history["barricade_pressure_kPa"], result.history["time_h"]
    assert barricade["peak_pressure_kPa"] == pressure.max()
    assert barricade["peak_pressure_time_h"] == time[pressure.argmax()]


def test_each_stage_has_a_vtu_file_with_its_fields(result, folder):
    entries = ElementTree.parse(folder / "fields/stages.pvd").findall(".//DataSet")
    assert len(entries) == result.history["stage"][-1]
    assert np.all(np.diff([float(entry.get("timestep")) for entry in entries]) > 0)
    first, last = (meshio.read(folder / "fields" / entries[i].get("file")) for i in (0, -1))
    assert not first.cell_data["is_fill"][0].any()
    np.testing.assert_array_equal(last.points[last.cells[0].data, :2], result.grid.points[result.grid.cells])
    in_fill = last.cell_data["sigma_v_kPa"][0][last.cell_data["is_fill"][0] == 1]
    means = in_fill.reshape(-1, result.grid.cells_across).mean(axis=1)[::-1]
    np.testing.assert_allclose(means, result.final_profiles["sigma_v_mean_kPa"])


def test_the_page_is_self_contained_and_keeps_text_as_text(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    names = {"stresses", "fields", "rock", "walls", "filling", "drainage", "barricade", "probes", "closure"}
    assert {file.name for file in (folder / "figures").iterdir()} == {
        f"{name}.{kind}" for name in names for kind in ("png", "pdf")
    }
    assert page.count("src=") == page.count('src="data:image/png') == len(names)
    assert re.findall("<script[^>]*>", page) == [
        '<script id="slider-data" type="application/json">',
        "<script>",
    ]
    assert "alert(1)</script>" not in page and "&lt;script&gt;" in page and "&lt;b&gt;" in page


def test_tables_alone_replace_a_full_result_and_still_open(result, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "run")
    save_result(result, copy, report=False)
    assert not any((copy / name).exists() for name in ("report.html", "figures", "fields"))
    with pytest.raises(ValueError, match="no fields"):
        load_result(copy).probe(y=1)


def test_a_run_with_no_step_in_equilibrium_is_saved_and_says_so(result, tmp_path):
    empty = {
        name: {key: [] for key in getattr(result, name)} for name in ("profiles", "final_profiles", "history")
    }
    save_result(replace(result, converged=False, failure="lost in lift 1", snapshots=[], **empty), tmp_path)
    assert "Incomplete run:</b> lost in lift 1" in (tmp_path / "report.html").read_text(encoding="utf-8")
    opened = load_result(tmp_path)
    assert not opened.converged and not opened.history["time_h"].size


def test_a_run_saved_in_format_1_still_opens():
    """The fixture was written by the first release. Never write it again."""
    opened = load_result(FORMAT_1 / "run")
    assert opened.case == load_case(FORMAT_1 / "case.toml")
    assert opened.converged
    assert opened.history["weight_kN"][-1] == pytest.approx(20 * 2 * 4)
    assert opened.probe(y=1).sigma_v == pytest.approx(opened.history["probe_cell_sigma_v_kPa"][-1])
    assert compare(opened, "marston", strict=False).formulas["marston"].error > 0


def test_a_run_saved_in_format_2_still_opens():
    """The fixture was written by the first release of that format. Never write it again."""
    opened = load_result(FORMAT_2 / "run")
    history, last = opened.history, opened.snapshots[-1]
    assert (opened.case.placement, opened.case.surface) == ("continuous", "open")
    assert opened.case.row_levels == pytest.approx(np.unique(opened.grid.points[:, 1]))
    assert opened.grid.mirrored and opened.grid.table.size + opened.grid.drive.size == len(last.yielded)
    assert last.displacement.shape == opened.snapshots[0].displacement.shape == opened.grid.points.shape
    assert {"age_h", "saturation", "bishop_chi"} <= set(last.extras)
    reading = opened.probe(x=3, y=0.5, z=0.5, time=history["time_h"])
    assert reading.sigma_strike == pytest.approx(history["probe_cell_sigma_strike_kPa"])


def edited_copy(source, folder, edit):
    copy = shutil.copytree(source, folder / "run")
    summary = json.loads((copy / "summary.json").read_text(encoding="utf-8"))
    edit(summary)
    (copy / "summary.json").write_text(json.dumps(summary), encoding="utf-8")
    return copy


def test_a_format_1_run_that_gave_no_lifts_keeps_those_it_ran_with(tmp_path):
    def edit(summary):
        summary["case"]["filling"]["placement"] = "instant"
        for pour in summary["case"]["pours"]:
            del pour["lifts"]

    case = load_result(edited_copy(FORMAT_1 / "run", tmp_path, edit)).case
    assert [lift.top for lift in case.lifts] == [1, 2, 3, 4]  # two cells of 0.5 m
    assert case.placement == "instant"


@pytest.fixture(scope="module")
def by_default(tmp_path_factory):
    changes = {
        "pours": None,
        "mesh": None,
        "filling.placement": None,
        "stope.width": 4,
        "barricade.height": 1.1,
    }
    result = simulate(load_case(FORMAT_1 / "case.toml").replace(changes))
    return result, save_result(result, tmp_path_factory.mktemp("defaults"), report=False)


def test_a_run_records_the_defaults_that_it_resolved(by_default):
    result, folder = by_default
    defaults = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["defaults"]
    assert np.cumsum(defaults.pop("filling.lifts")) == pytest.approx([lift.top for lift in result.case.lifts])
    assert defaults.pop("mesh.size") == pytest.approx(4 / 700**0.5)
    assert defaults == {
        "mesh.grading": "basic",
        "filling.placement": "continuous",
        "drainage.surface": "ponded",
    }
    assert load_result(folder).case == result.case


@pytest.mark.parametrize(
    "former",
    [
        {"mesh.size": 0.5},
        {"filling.lifts": 2},
        {"filling.placement": "instant"},
        {"drainage.surface": "open"},
    ],
)
def test_a_run_keeps_its_defaults_when_the_release_has_others(by_default, tmp_path, former):
    result, folder = by_default
    case = load_result(edited_copy(folder, tmp_path, lambda summary: summary["defaults"].update(former))).case
    assert case.cell_size == former.get("mesh.size", result.case.cell_size)
    assert len(case.lifts) == former.get("filling.lifts", len(result.case.lifts))
    assert case.placement == former.get("filling.placement", "continuous")
    assert case.surface == former.get("drainage.surface", "ponded")


SCANNED = [[2 + 0.03 * (i % 2), i / 10] for i in range(41)]


@pytest.mark.parametrize(
    ("changes", "former"),
    [
        ({"barricade.setback": 2}, {"mesh.grading": "basic"}),
        (
            {"stope": {"height": 4, "hangingwall_outline": [[0, 0], [0, 4]], "footwall_outline": SCANNED}},
            {"stope.smoothing": 0},
        ),
    ],
)
def test_a_run_that_records_no_grading_or_smoothing_keeps_its_mesh(tmp_path, changes, former):
    case = load_case(FORMAT_1 / "case.toml").replace({"pours": None, "mesh": None, "probes": None, **changes})
    result = simulate(case.replace(former), keep_fields=False)
    assert result.case.row_levels != case.row_levels

    def edit(summary):
        for key in former:
            del summary["case"][key.split(".")[0]][key.split(".")[1]]

    folder = save_result(result, tmp_path / "saved", report=False)
    assert load_result(edited_copy(folder, tmp_path, edit)).case == result.case
    now = save_result(simulate(case, keep_fields=False), tmp_path / "now", report=False)
    assert load_result(now).case == case


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("summary.json", '{"format": 3}', "in format 3.*upgrade"),
        ("summary.json", '{"format": 1}', "not the summary"),
        ("summary.json", "{", "damaged"),
        ("history.csv", "a;b\n1,5;2", "history.csv: no longer"),
        ("history.csv", "time_h\n1", "not hold the same steps"),
        ("fields/steps.npz", "PK\3\4", "steps.npz: the file is damaged"),
    ],
)
def test_a_newer_or_damaged_run_is_refused(tmp_path, name, content, message):
    copy = shutil.copytree(FORMAT_1 / "run", tmp_path / "run")
    (copy / name).write_text(content)
    with pytest.raises(InputError, match=message):
        load_result(copy)
