"""`stopesim sweep`."""

import textwrap
from pathlib import Path
from typing import Annotated

import typer

from ..cases.reading.errors import counted
from ..cases.study import load_study, shipped_studies
from .messages import Failure, print_table, printable, progress_bar, say


def command(
    study: Annotated[
        str,
        typer.Argument(
            metavar="STUDY", help=f"A study file, or a shipped study: {', '.join(shipped_studies())}."
        ),
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder for the results. A rerun there resumes.")
    ],
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", metavar="N", help="Cases to run at once. Default: one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write the table alone: no page or figures.")
    ] = False,
) -> None:
    """Run a parameter study, and benchmark the formulas against it."""
    checked = load_study(study)
    from ..validation.sweep import run_sweep
    from ..validation.sweep.jobs import OK
    from ..validation.sweep.report.barricade import Answer
    from ..validation.sweep.report.exposure import wedge_table
    from ..validation.sweep.report.tables import leaders

    try:
        with progress_bar(time_left=True) as progress:
            sweep = run_sweep(
                checked, out, jobs=jobs, scheduler=scheduler, report=not no_report, progress=progress
            )
    except KeyboardInterrupt:
        say("The finished cases are kept: the same command resumes.")
        raise
    cases = len(sweep.table["case"])
    total = counted(cases, "case")
    print(f"{total}: {cases - sweep.failed:,} in equilibrium, {sweep.simulated:,} simulated in this run")
    if checked.barricade_limit:
        sentence = Answer(sweep.table, checked.units, checked.barricade_limit).sentence()
        print(printable(f"\n{textwrap.fill(sentence, 100)}"))
    for (header, rows), sides in ((wedge_table(sweep.table), "<>>>>>>"), (leaders(sweep), "<<>>>>")):
        if rows:
            print()
            print_table([header, *rows], sides)
    print(printable(f"\nResults: {sweep.folder / ('results.csv' if no_report else 'report.html')}"))
    if sweep.failed:
        first = int((sweep.table["status"] != OK).argmax())
        raise Failure(
            f"{sweep.failed:,} of {total} failed, and results.csv gives each one's reason\n"
            f"case {first + 1}: {sweep.table['reason'][first]}"
        )
