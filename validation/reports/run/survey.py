"""The figure of a survey, with the section that was made of it."""

import numpy as np
from matplotlib import colormaps

from ....cases.geometry import wall_lines
from ....cases.rings import is_mirrored
from ....sim.results.result import Result
from ....sim.results.snapshots import Array
from ..sheet import Sheet
from ..style import BLUE, CREAM, INK, RED


def _as_given(result: Result) -> list[Array]:
    """In the coordinates of the results."""
    stope = result.case.stope
    assert stope.survey is not None
    if stope.outline:
        lines, mirrored = [np.array([*stope.outline, stope.outline[0]])], is_mirrored(stope.outline)
    else:
        lines, mirrored = (
            [np.array(line) for line in (stope.hangingwall_outline, stope.footwall_outline) if line],
            False,
        )
    side = -1 if mirrored or stope.survey.mirrored else 1
    return [line * (side, 1) - (stope.survey.axis, stope.datum) for line in lines]


def survey_figure(result: Result) -> Sheet:
    stope, sheet = result.case.stope, Sheet()
    section, *plans = sheet.subplots(1, 1 + bool(stope.scan), squeeze=False)[0]
    used = [
        np.vstack([line[line[:, 1] < stope.height], (np.interp(stope.height, *line.T[::-1]), stope.height)])
        for line in wall_lines(stope, stope.height)
    ]
    section.fill(*np.vstack([used[0], used[1][::-1]]).T, fc=CREAM, ec=BLUE, lw=2.2, label="Fill as simulated")
    for line in _as_given(result):
        section.plot(*line.T, color=INK, linewidth=0.7, label="Survey")
    section.set(title="Section", xlabel="x (m)", ylabel="Height above the floor (m)")
    for plan in plans if stope.scan else ():
        assert stope.scan is not None
        for contour, shade in zip(
            stope.scan.contours, np.linspace(0, 0.8, len(stope.scan.contours)), strict=True
        ):
            x, level, z = np.array([*contour, contour[0]]).T
            label = f"{level[0] - stope.datum:.3g} m up"
            plan.plot(x, z, color=colormaps["viridis"](shade), linewidth=0.9, label=label)
        plan.axhline(0, color=RED, linestyle="--", linewidth=1.1, label="Where it was cut")
        plan.set(title="The surface in plan", xlabel="x (m)", ylabel="Along strike (m)")
    for panel in (section, *plans):
        panel.set_aspect("equal", "datalim")
    return sheet.finish(3.2)
