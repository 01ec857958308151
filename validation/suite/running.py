"""Running the verification problems and the replications, on one process or several."""

import math
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ..pacing import Progress
from ..reports.style import SavedFigure, figure_style, save_figure, save_small_png
from ..workers import WorkerDied, run_in_workers
from .checks import Check
from .findings import Findings, Topic


@dataclass(frozen=True)
class Section:
    """What one topic found. Its plots have become `figures`, and `key_figures` for the docs."""

    topic: Topic
    findings: Findings
    figures: tuple[SavedFigure, ...]
    key_figures: tuple[SavedFigure, ...]
    seconds: float


def run_topics(
    topics: Sequence[Topic],
    figures: Path,
    *,
    quick: bool,
    jobs: int = 1,
    key_figures: Path | None = None,
    progress: Progress | None = None,
) -> list[Section]:
    """Run the topics, the longest first, and return them in their own order. Figures go into the folders."""
    run = partial(run_topic, quick=quick, figures=figures, key_figures=key_figures)
    waiting = sorted(topics, key=lambda topic: -topic.seconds)
    done: dict[str, Section] = {}
    if progress:
        progress(0, len(topics), "")
    for section in map(run, waiting) if jobs < 2 else _in_workers(run, waiting, jobs):
        done[section.topic.name] = section
        if progress:
            progress(len(done), len(topics), section.topic.title)
    return [done[topic.name] for topic in topics]


def run_topic(topic: Topic, *, quick: bool, figures: Path, key_figures: Path | None = None) -> Section:
    """A topic that breaks down, in its sums or its plots, gains a failed check and stops no other."""
    started, findings = time.perf_counter(), Findings()
    saved: list[SavedFigure] = []
    small: list[SavedFigure] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the papers' own inputs stray outside the formulas' ranges
        try:
            findings = topic.run(quick)
            for plot in findings.plots:
                with figure_style():
                    figure = plot.draw()
                saved.append(save_figure(figure, figures, plot.name, plot.caption, pdf=not quick))
                if plot.key and key_figures:
                    small.append(SavedFigure(key_figures / f"validation_{plot.name}.png", plot.caption))
                    save_small_png(figure, small[-1].png)
        except OSError:
            raise
        except Exception as error:
            if os.environ.get("STOPESIM_TRACEBACK"):
                raise
            name, reason = f"{topic.title}: runs to its end", f"{type(error).__name__}: {error}"
            broken = Check(name, "stopesim", "exact", 1.0, math.nan, 0.0, reason=reason)
            findings = replace(findings, checks=[*findings.checks, broken])
    return Section(
        topic, replace(findings, plots=()), tuple(saved), tuple(small), time.perf_counter() - started
    )


def _in_workers(run: Callable[[Topic], Section], topics: Sequence[Topic], jobs: int) -> Iterator[Section]:
    with closing(run_in_workers(run, enumerate(topics), jobs)) as finished:
        for _, section in finished:
            if isinstance(section, WorkerDied):
                raise section
            yield section
