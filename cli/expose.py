"""`stopesim expose`."""

from pathlib import Path
from typing import Annotated

import typer

from ..cases import InputError, load_case
from ..cases.reading.text import user_path
from ..cases.slips import slips
from .messages import Failure, print_table, printable, progress_bar, warn


def command(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case with an [exposure], or exposed-face.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")],
    gap: Annotated[
        float | None,
        typer.Option(
            "--gap",
            metavar="PERCENT",
            help="The half-width that is sought. Default: 1 in a plane, and 5 in a rectangular stope.",
        ),
    ] = None,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write the summary alone: no page, fields or variations.")
    ] = False,
) -> None:
    """Bound the strength that the fill needs to stand when a wall is mined away."""
    checked = load_case(case)
    from ..validation.exposure.exposing import expose, laid_out
    from ..validation.exposure.report import words
    from ..validation.exposure.report.saving import exposure_folder

    try:
        laid_out(checked, gap)
    except InputError as error:
        raise InputError(f"{case}: {error}") from None
    with exposure_folder(out, report=not no_report) as save:
        with progress_bar() as progress:
            found = expose(checked, gap=gap, variations=not no_report, progress=progress)
        save(found)
    for message in found.warnings[len(slips(checked)) :]:
        warn(message)
    print(printable(f"{checked.title or 'Untitled case'}\n{words.description(found)}\n"))
    print_table([(value, label) for label, value in found.headlines()], "><")
    for header, rows in (words.pour_table(found), words.variation_table(found), words.formula_table(found)):
        if rows:
            print()
            print_table([header, *rows], "<><<"[: len(header)] if len(header) != 3 else "<>>")
    print(printable(f"\nResults: {user_path(out) / ('summary.json' if no_report else 'report.html')}"))
    if not found.answered:
        raise Failure("no strength was proved to hold the face")
