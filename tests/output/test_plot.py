import subprocess
import sys
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from stopesim import compare, plot, simulate
from stopesim.validation import save_result
from stopesim.validation.reports.run.catalogue import figure_names
from stopesim.validation.reports.run.overlay import OVERLAYS


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def line(panel, label):
    return next(each for each in panel.lines if each.get_label() == label)


def test_the_stresses_are_the_results_own_beside_the_chosen_formulas(dry):
    settings = dict(matplotlib.rcParams)
    figure = plot(dry, "stresses", comparison=compare(dry, "marston", k=0.4))
    assert isinstance(figure, Figure) and figure._repr_png_().startswith(b"\x89PNG")
    drawn = line(figure.axes[0], "Simulation").get_xydata().T
    np.testing.assert_array_equal(drawn, [dry.profiles["sigma_v_mean_kPa"], dry.profiles["depth_m"]])
    assert legend(figure) == ["Simulation", "Overburden", "Marston (1930), K = 0.40"]
    assert dict(matplotlib.rcParams) == settings


def test_a_formula_outside_its_assumptions_is_marked_with_them(small):
    result = simulate(small.replace({"stope.dip": 70}))
    assert legend(plot(result, comparison=compare(result, "marston")))[-1].endswith(
        "† assumes vertical walls"
    )


def test_a_zigzag_gets_the_means_over_each_lift_on_top(small, dry):
    thick = simulate(small.replace({"stope.height": 16, "filling.lifts": 4, "fill.cohesion": 40}))
    normal = plot(thick, "walls").axes[0]
    rows = thick.profiles["footwall_normal_kPa"]
    np.testing.assert_allclose(line(normal, "Footwall").get_xdata(), rows.reshape(4, 4).mean(axis=1))
    assert any(np.array_equal(each.get_xdata(), rows) for each in normal.lines)
    assert len(plot(dry, "walls").axes[0].lines) == 2


def test_results_overlay_under_the_inputs_in_which_they_differ(small, dry, tmp_path):
    rough = simulate(small.replace({"walls.friction_angle": 25}))
    figure = plot([dry, save_result(rough, tmp_path, report=False)])
    assert legend(figure) == ["walls.friction_angle = 20°", "walls.friction_angle = 25°"]
    for drawn, result in zip(figure.axes[2].lines, (dry, rough), strict=True):
        np.testing.assert_array_equal(drawn.get_xdata(), result.profiles["sigma_h_centre_kPa"])
    assert legend(plot({20: dry, "$x$": rough}, "filling")) == ["20", r"\$x\$"]
    assert legend(plot((dry, dry), "filling")) == ["Run 1", "Run 2"]


def test_each_figure_that_overlays_draws_both_results(box):
    for name in set(OVERLAYS) & set(figure_names(box)) - {"stresses", "walls"}:
        for panel in plot([box, box], name).axes:
            assert panel.get_legend_handles_labels()[1] == ["Run 1", "Run 2"], name


@pytest.mark.parametrize("name", ["sections", "walls", "water_table", "curing"])
def test_no_label_leaves_the_page_or_runs_into_another_panel(box, name):
    figure = plot(box, name)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    boxes = [each.get_tightbbox(canvas.get_renderer()).padded(-1) for each in (*figure.axes, *figure.legends)]
    for number, one in enumerate(boxes):
        assert figure.bbox.contains(*one.min) and figure.bbox.contains(*one.max)
        assert not any(one.overlaps(other) for other in boxes[:number])


def test_a_figure_that_cannot_be_drawn_is_refused_with_the_cause(dry, box):
    for arguments, options, cause in (
        ((dry, "stress"), {}, "the nearest is stresses"),
        ((dry, "barricade"), {}, r"it needs a \[barricade\]. It has: stresses, fields, walls, filling$"),
        ((replace(dry, grid=None, snapshots=[]), "fields"), {}, "keep_fields=False"),
        (({"wet": box, "dry": dry}, "drainage"), {}, 'the result "dry" has no figure "drainage"'),
        (([dry, box], "fields"), {}, "one result at a time"),
        (([dry, box],), {"labels": ["a"]}, "a different label for each of the 2"),
        (([dry, box],), {"labels": ["a", "b", "b"]}, "a different label for each of the 2"),
        (([],), {}, "no result"),
    ):
        with pytest.raises(ValueError, match=cause):
            plot(*arguments, **options)
    with pytest.raises(TypeError, match="not a Case"):
        plot(dry.case)
    with pytest.raises(TypeError, match="to overlay results, list them"):
        plot(dry, box)


def test_naming_plot_loads_no_matplotlib():
    script = "import sys; from stopesim import plot; assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_zigzag_on_the_centre_line_alone_gets_the_means_too():
    assert "Simulation, mean over each lift" in legend(plot(simulate("ting-lab", keep_fields=False)))
