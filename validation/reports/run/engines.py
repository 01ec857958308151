"""The figure of a cross-check: both engines beside the formulas."""

from typing import Any

from ...comparison.comparing import Comparison
from ...comparison.engines import ENGINES, CrossCheck
from ..sheet import Sheet
from ..style import GREY, INK, figure_style
from .profiles import PANELS, depth_axis, draw_column, draw_profile, from_zero

_MOST_RINGS = 30
_ON_WALLS = {
    ("Hangingwall, normal", "σₙ (kPa)"): ["hangingwall_normal_kPa"],
    ("Footwall, normal", "σₙ (kPa)"): ["footwall_normal_kPa"],
    ("Shear on both walls", "τ (kPa), upward on the fill"): ["hangingwall_shear_kPa", "footwall_shear_kPa"],
}


@figure_style()
def engines_figure(both: CrossCheck, comparison: Comparison) -> Sheet:
    rows, sheet = 3 if both.fast.case.drainage else 2, Sheet()
    panels = sheet.subplots(rows, 3, sharey=True)
    every = -(-len(both.fipy.profiles["depth_m"]) // _MOST_RINGS)
    rings: dict[str, Any] = {
        "marker": "o",
        "ms": 3.6,
        "mfc": "white",
        "mew": 0.8,
        "markevery": every,
        "mec": INK,
    }
    rings |= {"color": GREY, "linewidth": 0.6, "label": ENGINES["fipy"], "zorder": 3}
    drawn = [[column] for column in PANELS][: 3 * (rows - 1)]
    for panel, (column,) in zip(panels.flat, drawn, strict=False):
        draw_profile(panel, both.fast, comparison, column, label=ENGINES["fast"])
    for panel, ((title, axis), columns) in zip(panels[-1], _ON_WALLS.items(), strict=True):
        panel.set(title=title, xlabel=axis)
        for column in columns:
            draw_column(panel, both.fast, column, color=INK, linewidth=2.2)
    for panel, columns in zip(panels.flat, [*drawn, *_ON_WALLS.values()], strict=True):
        for column in columns:
            panel.plot(both.fipy.profiles[column], both.fipy.profiles["depth_m"], **rings)
        from_zero(panel)
    for panel in panels[:, 0]:
        depth_axis(panel, both.fast)
    return sheet.finish(0.7 + 2.1 * rows)
