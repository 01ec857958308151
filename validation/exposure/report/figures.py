"""The figures of an exposure: how it falls, and how its bounds close."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from ....sim.limits.simplices import Array, Simplices
from ...reports.sheet import Sheet
from ...reports.style import BLUE, CREAM, GREEN, ORANGE, PURPLE, RED, figure_style
from ..formulas import NAMES
from ..layout import WALLS
from ..results import Exposed
from .fields import Field, layout_of, mechanism

_MOVED = 0.05  # of the stope's size, by which the fastest point is drawn displaced
_SPEED: dict[str, Any] = {"cmap": "YlOrRd", "clim": (0, 1), "edgecolors": (0, 0, 0, 0.25), "linewidths": 0.15}


@figure_style()
def mechanism_figure(found: Exposed) -> Sheet:
    field, sheet = mechanism(found), Sheet()
    assert field is not None
    first, second = sheet.subplots(1, 2)
    size = np.ptp(field.corners.reshape(-1, field.corners.shape[2]), axis=0)
    moved = field.corners + _MOVED * min(size[1], 2 * size.min()) * field.values
    speed, face = np.linalg.norm(field.values, axis=2), layout_of(found).exposure.faces[0]
    if len(size) == 2:
        _draw(sheet, first, moved, speed.mean(axis=1), "Speed, over the greatest", **_SPEED)
        first.set(title="How it falls", xlabel="x (m)", ylabel="Height above the floor (m)")
        top = float(np.quantile(field.shares, 0.9)) or 1.0
        _draw(
            sheet,
            second,
            field.corners,
            field.shares / top,
            "Plastic work, relative",
            cmap="Blues",
            clim=(0, 1),
            edgecolors="face",
            linewidths=0.1,
        )
        second.set(title="Where it yields", xlabel="x (m)")
    else:
        polygons, speeds = _seen_from_outside(field.corners, moved, speed, face)
        _draw(sheet, first, polygons, speeds, "Speed, over the greatest", **_SPEED)
        first.set(title="How it falls, seen from the open side", xticks=[], yticks=[], frame_on=False)
        axis = 0 if face in WALLS[2:] else 2
        _draw(sheet, second, *_section(field, speed, axis), "Speed, over the greatest", **_SPEED)
        second.set(
            title="Section through the middle of the face",
            xlabel=f"{'zx'[axis // 2]} (m)",
            ylabel="Height above the floor (m)",
        )
    return sheet.finish(3.4)


def _draw(
    sheet: Sheet, panel: Axes, polygons: Array | list[Array], values: Array, label: str, **style: Any
) -> None:
    drawn = PolyCollection(list(polygons), array=values, rasterized=True, **style)
    panel.add_collection(drawn)
    panel.autoscale_view()
    panel.set_aspect("equal", "datalim")
    panel.grid(False)
    sheet.colorbar(drawn, sheet.bar_under(panel), orientation="horizontal", label=label)


def _seen_from_outside(corners: Array, moved: Array, speed: Array, face: str) -> tuple[Array, Array]:
    """The outer faces in an oblique view, the farthest first."""
    points, cells = np.unique(corners.reshape(-1, 3).round(6), axis=0, return_inverse=True)
    order = np.argsort(cells := cells.reshape(-1, 4), axis=1)
    outer = Simplices(points, np.take_along_axis(cells, order, axis=1)).boundary
    at = outer.cell[:, None], np.take_along_axis(order[outer.cell], outer.points()[1], axis=1)
    turn = math.radians({"hangingwall": 270, "footwall": 90, "front": 180, "back": 0}[face] + 35)
    toward = np.array([math.sin(turn), 0.35, math.cos(turn)])
    right = np.array([math.cos(turn), 0, -math.sin(turn)])
    up = np.cross(toward, right) / np.linalg.norm(toward)
    seen = np.flatnonzero(outer.normal @ toward > -0.3)
    seen = seen[
        np.argsort((corners[at][seen] @ toward).mean(axis=1) + 1e6 * (outer.normal[seen] @ toward > 0))
    ]
    return moved[at][seen] @ np.column_stack([right, up]), speed[at][seen].mean(axis=1)


def _section(field: Field, speed: Array, axis: int) -> tuple[list[Array], Array]:
    """Midway between the two walls that face along `axis`, which may lean or bend."""
    y, across = field.corners[:, :, 1], field.corners[:, :, axis]
    levels = np.unique(y.round(9))
    lowest, highest = np.full(len(levels), np.inf), np.full(len(levels), -np.inf)
    np.minimum.at(lowest, levels.searchsorted(y.round(9)), across)
    np.maximum.at(highest, levels.searchsorted(y.round(9)), across)
    ends = [0, -1]
    away = across - np.interp(y, levels[ends], (lowest + highest)[ends] / 2) - 1e-4 * np.ptp(across)
    data = np.concatenate([field.corners[:, :, [2 - axis, 1]], speed[:, :, None]], axis=2)
    polygons, speeds = [], []
    for cell in np.flatnonzero((away.min(axis=1) < 0) & (away.max(axis=1) > 0)):
        own, d = data[cell], away[cell]
        cut = np.array(
            [
                own[i] + (own[j] - own[i]) * d[i] / (d[i] - d[j])
                for i, j in combinations(range(4), 2)
                if (d[i] < 0) != (d[j] < 0)
            ]
        )
        offsets = cut[:, :2] - cut[:, :2].mean(axis=0)
        polygons.append(cut[np.argsort(np.arctan2(*offsets.T)), :2])
        speeds.append(cut[:, 2].mean())
    return polygons, np.array(speeds)


@figure_style()
def bounds_figure(found: Exposed) -> Sheet:
    sheet, (cells, low, high) = Sheet(), np.array(found.bounds.rounds).T
    panel = sheet.subplots()
    panel.fill_between(cells, low, high, color=CREAM, linewidth=0)
    panel.plot(cells, high, "o-", color=BLUE, label="Sure to stand: the static bound")
    panel.plot(cells, low, "o-", color=RED, label="Sure to fall: the kinematic bound")
    for (name, wedge), colour, style in zip(
        found.formulas.items(), (GREEN, PURPLE, ORANGE), ("--", "-.", ":"), strict=False
    ):
        panel.axhline(wedge.ucs, color=colour, linestyle=style, linewidth=1.2, label=NAMES[name])
    panel.set(
        title="The least uniform UCS",
        xlabel="Cells",
        ylabel="kPa",
        xscale="log",
        ylim=(0, None),
    )
    panel.set_xticks(cells[:: -(-len(cells) // 8)])
    panel.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    panel.xaxis.set_minor_formatter(NullFormatter())
    return sheet.finish(2.4)


FIGURES = {"mechanism": mechanism_figure, "bounds": bounds_figure}


def figure_names(found: Exposed) -> list[str]:
    """A fill that needs no cement has no mechanism, and one that nothing holds has no bounds to close."""
    has = {
        "mechanism": found.needs_cement and found.bounds.low > 0 and found.bounds.mechanism,
        "bounds": found.needs_cement and found.bounds.low < math.inf,
    }
    return [name for name in FIGURES if has[name]]
