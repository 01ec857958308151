"""`stopesim.plot`, for runs and for exposures."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from .comparison.comparing import Comparison
from .exposure.results import Exposed
from .reports.plotting import Run, plot_runs

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    results: Run | Iterable[Run] | Mapping[str, Run] | Exposed,
    name: str = "stresses",
    *,
    labels: Sequence[object] | None = None,
    comparison: Comparison | None = None,
) -> "Figure":
    """The figure `name` of a run's report, as a Matplotlib figure. A run is a Result, or its saved folder.

    The names are stresses, barricade, fields, sections, rock, walls, filling, drainage, pond, water-table,
    curing, closure, probes and survey. Several runs, in a list or in a dict by label, are drawn over each
    other; without `labels` each is labelled by the inputs in which they differ. `comparison` chooses the
    formulas beside the stresses of one run. What `expose` returns has mechanism, the default, and bounds.
    Raises ValueError for a figure that a result does not have.
    """
    if not isinstance(results, Exposed):
        return plot_runs(results, name, labels, comparison)
    from .exposure.report.figures import FIGURES, figure_names

    name, has = "mechanism" if name == "stresses" else name, figure_names(results)
    if name not in has:
        raise ValueError(f'this exposure has no figure "{name}". It has: {", ".join(has) or "none"}')
    return FIGURES[name](results)
