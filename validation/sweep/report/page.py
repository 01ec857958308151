"""The page of a study."""

from pathlib import Path

import numpy as np

from ....cases.study import Study
from ...reports.pages import write_page
from ...reports.style import SavedFigure, save_figure
from ..bands import key_label, study_axes
from ..jobs import OK
from ..results import Sweep
from ..statistics import WALLS, contenders, with_walls
from .barricade import Answer
from .drawing import Drawing
from .exposure import wedge_figure, wedge_table
from .tables import (
    STRESSES,
    barricade_table,
    choice_table,
    implied_table,
    main_walls,
    score_table,
    stress_table,
)

_MOST_LISTED = 50
_CAPTIONS = {
    "spread": "Each formula's median bias, and the range that holds 90% of the cases within its assumptions.",
    "trust": "Median bias in each band, in per cent. A number in brackets comes from cases outside the "
    "formula's assumptions, such as Marston's formula in an inclined stope.",
    "pairs": "The closest formulas, each with its best K: median bias in per cent over two quantities.",
    "implied": "(a) Medians, shaded from 5% to 95% of the cases. Elsewhere a dot is a case, and the "
    "thin line is equality.",
    "wedges": "Each wedge formula's UCS over the middle of the bounds, with a dot for each case. The band is "
    "the widest bracket.",
    "responses": "A dot for each case in equilibrium.",
    "barricade": "The largest mean pressure on the barricade at any time, with a dot for each case.",
}


def write_report(folder: Path, study: Study, sweep: Sweep, *, helper: bool) -> None:
    """With `helper`, a second process shares the drawing."""
    table, walls = sweep.table, main_walls(sweep)
    masks = {name: with_walls(table, name) for name in WALLS}
    among, solved = masks[walls], table["status"] == OK
    axes = study_axes(table, study.units, among)
    drawing = Drawing(folder / "figures", sweep, among, axes, study_axes(table, study.units, solved))
    figures = {
        name: SavedFigure(png, _CAPTIONS[name]) for name, png in drawing.draw_all(helper=helper).items()
    }
    answer = Answer(table, study.units, study.barricade_limit) if study.barricade_limit else None
    if answer and (figure := answer.figure()):
        figures["barricade"] = save_figure(
            figure, folder / "figures", "sweep_barricade", _CAPTIONS["barricade"]
        )
    if figure := wedge_figure(sweep, drawing.all_axes):
        figures["wedges"] = save_figure(figure, folder / "figures", "sweep_wedges", _CAPTIONS["wedges"])
    failed = np.flatnonzero(~solved)[:_MOST_LISTED]
    twins = (
        each for each in contenders(table, sweep.variants, among, stretched=True) if len(each.variants) > 1
    )
    write_page(
        folder / "report.html",
        "sweep.html",
        title=study.title or "Parameter study",
        base=study.base.title,
        tiles=[
            ("case" if len(study) == 1 else "cases", len(study)),
            ("with sliding walls", int(masks["sliding"].sum())),
            ("with rough walls, kept apart", int(masks["rough"].sum())),
            ("failed", sweep.failed),
        ],
        walls=walls,
        sheared=sum("The fill has sheared" in text for text in table.get("warnings", ())),
        answer=answer,
        loads=barricade_table(sweep),
        wedges=wedge_table(table),
        compared=bool(sweep.variants),
        varied=[
            (key_label(key, unit), _values(table[key])) for key, unit in study.units.items() if key in table
        ],
        figures=figures,
        choices=choice_table(sweep, axes),
        scores=score_table(sweep, among),
        stresses={title: stress_table(sweep, among, stress) for stress, title in STRESSES.items()},
        rough=score_table(sweep, masks["rough"]) if walls == "sliding" and masks["rough"].any() else None,
        implied=implied_table(sweep, among, axes) if among.any() else ([], []),
        twins=list(dict.fromkeys(each.formulas for each in twins)),
        failed=sweep.failed,
        failures=[(int(row) + 1, table["status"][row], table["reason"][row]) for row in failed],
    )


def _values(column: np.ndarray) -> str:
    if column.dtype == object:
        texts = list(dict.fromkeys(filter(None, column)))
        return ", ".join(texts[:8]) + (f" and {len(texts) - 8} more" if len(texts) > 8 else "")
    values = np.unique(column[np.isfinite(column)])
    if len(values) <= 8:
        return ", ".join(f"{value:g}" for value in values)
    return f"{len(values):,} values from {values[0]:.4g} to {values[-1]:.4g}"
