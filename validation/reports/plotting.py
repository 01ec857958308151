"""Any figure of a run's report, for a notebook or a script."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ...cases.reading.errors import nearest
from ...cases.reading.text import PathLike
from ...sim.results.result import Result
from ...sim.results.storage import load_result
from ..comparison.comparing import Comparison, compare
from .run.catalogue import FIGURES, figure_names, why_absent
from .run.inputs import case_inputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Run = Result | PathLike
_MOST_KEYS = 3  # in a label made of the inputs that differ


def plot_runs(
    results: Run | Iterable[Run] | Mapping[str, Run],
    name: str,
    labels: Sequence[object] | None,
    comparison: Comparison | None,
) -> "Figure":
    if isinstance(results, Mapping):
        labels, results = list(results) if labels is None else labels, results.values()
    if isinstance(results, str | os.PathLike) or not isinstance(results, Iterable) or _is_model(results):
        results = [results]  # type: ignore[list-item]
    given = list(results)
    runs = [_as_result(run) for run in given]
    name = _known(name)
    if not runs:
        raise ValueError("there is no result to plot")
    if labels is not None and (
        isinstance(labels, str) or {len(labels), len(set(map(str, labels)))} != {len(runs)}
    ):
        raise ValueError(f"labels: give a list with a different label for each of the {len(runs)} results")
    if comparison is not None and (len(runs) > 1 or name != "stresses"):
        raise ValueError('comparison: formulas are drawn only in the figure "stresses" of one result')
    labelled = dict(zip(_labels(runs, given) if labels is None else map(str, labels), runs, strict=True))
    for label, run in labelled.items():
        if why := why_absent(run, name):
            subject = f'the result "{label}"' if len(runs) > 1 else "this result"
            has = ", ".join(figure_names(run)) or "none"
            raise ValueError(f'{subject} has no figure "{name}": {why}. It has: {has}')
    return _draw(name, labelled, comparison)


def _draw(name: str, runs: Mapping[str, Result], comparison: Comparison | None) -> "Figure":
    from .fonts import choose_fonts
    from .run.figures import run_figure
    from .run.overlay import OVERLAYS, overlay_figure
    from .style import figure_style

    if len(runs) > 1 and name not in OVERLAYS:
        raise ValueError(f'"{name}" shows one result at a time. These overlay: {", ".join(OVERLAYS)}')
    first = next(iter(runs.values()))
    with figure_style():
        if len(runs) > 1:
            figure = overlay_figure(name, runs)
        else:
            figure = run_figure(name, first, comparison or compare(first, None if name == "stresses" else ()))
        choose_fonts(figure)
    return figure


def _is_model(value: object) -> bool:
    """A Case can be iterated over, but is no list of results."""
    return hasattr(value, "model_dump")


def _as_result(run: object) -> Result:
    if isinstance(run, Result):
        return run
    if isinstance(run, str | os.PathLike):
        return load_result(run)
    raise TypeError(f"plot takes what simulate returns, or a saved run's folder, not a {type(run).__name__}")


def _known(name: object) -> str:
    if not isinstance(name, str):
        raise TypeError(
            'name must be that of a figure; to overlay results, list them: plot([a, b], "stresses")'
        )
    wanted = name.strip().lower().replace("_", "-").replace(" ", "-")
    if wanted not in FIGURES:
        hint = f"; the nearest is {guess}" if (guess := nearest(wanted, FIGURES)) else ""
        raise ValueError(f'no figure is named "{name}"{hint}. The names are: {", ".join(FIGURES)}')
    return wanted


def _labels(runs: Sequence[Result], given: Sequence[object]) -> list[str]:
    """The inputs that differ if they are few, or else the titles, the folders' names, or numbers."""
    inputs = [dict(case_inputs(run.case)) for run in runs]
    keys = dict.fromkeys(key for each in inputs for key in each if key != "title")
    differing = [key for key in keys if len({each.get(key) for each in inputs}) > 1]
    by_input = [
        ", ".join(f"{key} = {each[key]}" if key in each else f"no {key}" for key in differing)
        for each in inputs
    ]
    folders = [Path(each).name if isinstance(each, str | os.PathLike) else "" for each in given]
    for labels in (by_input * (len(differing) <= _MOST_KEYS), [run.case.title for run in runs], folders):
        if all(labels) and len(set(labels)) == len(runs) and max(map(len, labels)) <= 100:
            return labels
    return [f"Run {number}" for number in range(1, len(runs) + 1)]
