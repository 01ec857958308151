"""What the page of a run says, its fonts, and the sharing of its drawing."""

import re
from dataclasses import replace

import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

from stopesim import compare, simulate
from stopesim.validation import save_result
from stopesim.validation.reports import fonts
from stopesim.validation.reports.run import drawing
from stopesim.validation.reports.run.facts import barricade_peaks
from stopesim.validation.reports.run.report import page_content, write_report
from stopesim.validation.reports.style import plain, save_figure

UNWRITTEN = "\U000187f7"  # Tangut


def page_text(result, folder):
    """The page, with empty files for its figures."""
    content = page_content(folder, result, compare(result), None, None)
    for figure in content["figures"].values():
        figure.png.touch()
    write_report(folder / "report.html", content, result.warnings)
    return re.sub(r"\s+", " ", re.sub(r"<[^>]*>", " ", (folder / "report.html").read_text(encoding="utf-8")))


def test_the_page_of_a_rectangular_curing_draining_stope_says_what_is_true_of_it(box, tmp_path):
    text = page_text(box, tmp_path)
    for said in (
        "force (kN)",
        "behind 2 m of filled drive",
        "is open",
        "consumed by hydration",
        "stops flowing",
    ):
        assert said in text
    for unsaid in ("kN/m ", "per m)", "ponded", "endless along strike"):
        assert unsaid not in text.split("Every input")[0]


def test_the_page_marks_formulas_outside_their_assumptions_and_the_length_left_out(small, tmp_path):
    result = simulate(small.replace({"stope.length": 5}))
    comparison, text = compare(result), page_text(result, tmp_path)
    assert comparison.outside_assumptions and "left out the stope&#39;s length" in text
    assert f"error, K = {comparison.common_k:.3f}" in text
    for name, entry in comparison.shown.items():
        mark = " †" * (name in comparison.outside_assumptions)
        assert re.search(rf"{name}{mark} vertical [^%]*% \S+% {100 * entry.error_at_common_k:.1f}%", text)


@pytest.mark.parametrize(
    ("flow", "ends"),
    [([5, 10, 0.2, 0, 0], 3.5), ([10, 0, 5, 0.1, 0], 4), ([1, 10, 5, 1, 0.2], None), ([0, 0, 0, 0, 0], None)],
)
def test_the_barricade_stops_flowing_when_it_stays_below_a_hundredth_of_its_peak(box, flow, ends):
    history = {name: column[:5] for name, column in box.history.items()}
    history |= {"time_h": np.arange(1.0, 6), "barricade_outflow_m3_per_h": np.array(flow, float)}
    assert barricade_peaks(replace(box, history=history))["flow_ends_time_h"] == pytest.approx(ends)


@pytest.fixture
def installed(monkeypatch):
    """The files of the fonts that the machine is to have."""
    files = []
    manager = font_manager.fontManager
    monkeypatch.setattr(manager, "ttflist", [font for font in manager.ttflist if font.name == fonts.BASE])
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: files)
    for clear in (fonts._family_for.cache_clear, fonts._installed.cache_clear):
        clear()
    yield files
    for clear in (fonts._family_for.cache_clear, fonts._installed.cache_clear):
        clear()


def write_font(path):
    pen, builder = TTGlyphPen(None), FontBuilder(1000, isTTF=True)
    pen.moveTo((0, 0))
    pen.lineTo((400, 800))
    pen.lineTo((800, 0))
    pen.closePath()
    builder.setupGlyphOrder([".notdef", "sign"])
    builder.setupCharacterMap({ord(UNWRITTEN): "sign"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "sign": pen.glyph()})
    builder.setupHorizontalMetrics({".notdef": (800, 0), "sign": (800, 0)})
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Made Up", "styleName": "Regular", "psName": "MadeUp"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "font"), [("Plug σ", b"DejaVu"), ("Датчик", b"DejaVu"), (UNWRITTEN, b"MadeUp")]
)
def test_a_name_is_set_in_a_font_that_has_it_even_one_just_installed(installed, tmp_path, name, font):
    installed.append(write_font(tmp_path / "new.ttf"))
    figure = Figure(figsize=(1, 1))
    figure.text(0, 0.5, plain(name))
    save_figure(figure, tmp_path, "name")
    document = (tmp_path / "name.pdf").read_bytes()
    assert font in document and b"LastResort" not in document and b"/Type3" not in document


def test_a_missing_font_is_named_once_in_a_warning_and_on_the_page(installed, small, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "stopesim.validation.reports.run.catalogue.why_absent", lambda _, name: (name != "probes") or None
    )
    result = simulate(small.replace({"probes": [{"name": UNWRITTEN, "y": 1}]}))
    with pytest.warns(UserWarning, match=f'A font is missing.*"{UNWRITTEN}"') as said:
        save_result(result, tmp_path)
    assert len(said) == (tmp_path / "report.html").read_text(encoding="utf-8").count("A font is missing") == 1


def test_a_second_process_draws_the_same_files_and_its_death_loses_none(dry, tmp_path, monkeypatch):
    monkeypatch.setattr(drawing, "available_cores", lambda: 2)
    drawn = []
    for dies in (False, True):
        folder = tmp_path / str(dies)
        with (
            drawing.drawing_helper() as helper,
            drawing.figures_drawn(folder, ["filling"], dry, compare(dry, ()), helper),
        ):
            if dies:
                helper.process.kill()
                (folder / "filling.png").touch()
        assert helper.process.poll() is not None
        drawn.append({file.name: file.read_bytes() for file in folder.iterdir()})
    assert drawn[0] == drawn[1] and set(drawn[0]) == {"filling.png", "filling.pdf"}


def test_one_core_gets_no_second_process(monkeypatch):
    monkeypatch.setattr(drawing, "available_cores", lambda: 1)
    with drawing.drawing_helper() as helper:
        assert helper is None
