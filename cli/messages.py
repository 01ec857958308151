"""What every command prints, and how it ends in failure."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from .forecast import Forecast, spoken

Progress = Callable[[int, int, str], None]

LONG = 60.0  # seconds: work that will take longer says so, even where there is no terminal


class Failure(Exception):
    """The input was good, but there was no equilibrium or a check failed: exit status 1."""


def printable(text: str) -> str:
    """Text that cannot drive the terminal."""
    return "".join(char if char.isprintable() or char == "\n" else " " for char in text)


def say(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def warn(message: str) -> None:
    say(f"warning: {message}")


def announce_compiling() -> None:
    from ..sim.engine.compiled.cache import is_compiled

    if not is_compiled():
        say("Compiling the solver, which only the first run has to do...")


def print_table(rows: Sequence[Sequence[str]], alignments: str) -> None:
    """Print columns on standard output, each flush left (<) or right (>)."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, alignments, widths, strict=True)
        print(printable("  " + "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()))


@contextmanager
def progress_bar(*, time_left: bool = False, rising: bool = False) -> Iterator[Progress | None]:
    """A callback (done, total, label) that draws a bar on a terminal; None anywhere else.

    With `time_left` the bar shows that too, and away from a terminal long work prints it now and then.
    The steps of `rising` work cost more as it goes on.
    """
    forecast = Forecast(rising=rising)
    if not sys.stderr.isatty():
        yield plain_progress(forecast) if time_left else None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.BarColumn(20),
        progress.TaskProgressColumn() if time_left else progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)

        def update(done: int, total: int, label: str) -> None:
            if time_left and (left := forecast.update(done, total)) is not None:
                label = f"about {spoken(left)} left, {label}"
            bar.update(task, completed=done, total=total, description=printable(label))

        yield update


def plain_progress(forecast: Forecast) -> Progress:
    """Lines for a log: none for short work, and about ten for the longest."""
    next_line = 5.0

    def update(done: int, total: int, label: str) -> None:
        nonlocal next_line
        left, elapsed = forecast.update(done, total), forecast.elapsed
        if left is not None and elapsed >= next_line and elapsed + left > LONG:
            say(f"{label}: {spoken(elapsed)} so far, about {spoken(left)} left")
            next_line = elapsed + min(max(20.0, (elapsed + left) / 10), 4 * elapsed)

    return update
