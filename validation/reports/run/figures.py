"""Each figure of a run by its name. Importing this loads Matplotlib."""

from collections.abc import Callable

from ....sim.results.result import Result
from ...comparison.comparing import Comparison
from ..sheet import Sheet
from ..style import figure_style
from .curing import curing_figure
from .fields import fields_figure, rock_figure, sections_figure
from .history import barricade_figure, closure_figure, filling_figure, probes_figure
from .profiles import stresses_figure, walls_figure
from .survey import survey_figure
from .water import drainage_figure, pond_figure, water_table_figure

_OF_THE_RUN_ALONE: dict[str, Callable[[Result], Sheet]] = {
    "barricade": barricade_figure,
    "fields": fields_figure,
    "sections": sections_figure,
    "rock": rock_figure,
    "walls": walls_figure,
    "filling": filling_figure,
    "drainage": drainage_figure,
    "pond": pond_figure,
    "survey": survey_figure,
    "water-table": water_table_figure,
    "curing": curing_figure,
    "closure": closure_figure,
    "probes": probes_figure,
}


@figure_style()
def run_figure(name: str, result: Result, comparison: Comparison) -> Sheet:
    return stresses_figure(result, comparison) if name == "stresses" else _OF_THE_RUN_ALONE[name](result)
