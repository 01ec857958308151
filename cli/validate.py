"""`stopesim validate`."""

import tempfile
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..cases import InputError
from ..cases.reading.text import user_path
from .messages import Failure, announce_compiling, print_table, printable, progress_bar

if TYPE_CHECKING:
    from ..validation.suite.report import Outcome

MOST_JOBS = 8  # by default: the longest topic sets the pace beyond this


def command(
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the report.")],
    quick: Annotated[bool, typer.Option("--quick", help="Coarser meshes and fewer cases.")] = False,
    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="NAME", help="Run this topic alone, such as mandel. Repeat for more."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", min=1, help="Topics at once. Default: one a core.")
    ] = None,
    docs: Annotated[
        Path | None, typer.Option("--docs", metavar="DIR", help="Also write validation.md into this folder.")
    ] = None,
) -> None:
    """Verify the solver against exact solutions, and replicate the papers."""
    if docs and (quick or only):
        raise InputError("--docs: the page shows the full run, so it takes neither --quick nor --only")
    out, docs = user_path(out), docs and user_path(docs)
    started = time.perf_counter()
    from ..validation.cores import available_cores
    from ..validation.replication.tolerances import NOTE
    from ..validation.reports.folder import output_folder
    from ..validation.suite.docs import check_docs_folder, write_docs
    from ..validation.suite.report import FILES, Outcome, write_outcome
    from ..validation.suite.running import run_topics
    from ..validation.topics import choose_topics

    topics = choose_topics(only or (), quick=quick)
    jobs = min(jobs or min(available_cores(), MOST_JOBS), len(topics))
    if docs:
        check_docs_folder(docs)
    with tempfile.TemporaryDirectory() as scratch:
        with output_folder(out, "validate", FILES) as staging, progress_bar() as progress:
            announce_compiling()
            key_figures = Path(scratch) if docs else None
            sections = run_topics(
                topics,
                staging / "figures",
                quick=quick,
                jobs=jobs,
                key_figures=key_figures,
                progress=progress,
            )
            outcome = Outcome(sections, quick, time.perf_counter() - started)
            write_outcome(staging, outcome)
        if docs:
            write_docs(docs, outcome, jobs, NOTE)
    _show(outcome)
    print(printable(f"Report: {out / 'report.html'}"))
    _raise_failures(outcome)


def _show(outcome: "Outcome") -> None:
    from ..validation.suite.report import tally, tally_text

    rows = [
        (
            each.topic.name,
            *(str(count or "") for count in tally(each.findings.checks).values()),
            each.topic.title,
        )
        for each in outcome.sections
    ]
    print_table([("topic", "pass", "explained", "open", "fail", ""), *rows], "<>>>><")
    print(f"\nChecks: {tally_text(outcome.checks)}, in {outcome.seconds:.0f} s.")


def _raise_failures(outcome: "Outcome") -> None:
    from ..validation.suite.report import failure_text

    if failed := outcome.having("fail"):
        raise Failure("\n".join(map(failure_text, failed)))
