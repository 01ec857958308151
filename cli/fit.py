"""`stopesim fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..cases import InputError, load_case
from ..cases.reading.errors import counted, shown
from ..cases.reading.text import user_path
from ..cases.slips import slips
from .messages import Failure, print_table, printable, progress_bar, warn


def command(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file, or the name of a shipped case.")],
    measured: Annotated[
        Path,
        typer.Argument(metavar="MEASURED", help="Text or xlsx: stresses against depth, fill height or time."),
    ],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")],
    fit: Annotated[
        list[str] | None,
        typer.Option(
            "--fit",
            metavar="NAMES",
            help="Any of k, delta, eta, cv, rate_factor and water_factor, as in k,delta. "
            "Default: what the measurements can tell.",
        ),
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            "--model",
            metavar="NAME",
            help="A formula to fit, or simulation; may be repeated. Default: the usual formula for the case.",
        ),
    ] = None,
    elevation: Annotated[
        list[str] | None,
        typer.Option(
            "--elevation",
            metavar="[NAME=]LENGTH",
            help="Of a history's instrument, above the floor; repeat it for each.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--start", metavar="DATE", help='When filling began, as in "2025-03-04 06:00".'),
    ] = None,
    date_order: Annotated[
        str | None,
        typer.Option("--date-order", metavar="dmy|mdy|ymd", help="Where the dates leave it in doubt."),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="HEADING=MEANING",
            help='Read a column, by heading or number, as in "Lvl=pore_pressure (kPa)"; repeatable.',
        ),
    ] = None,
    missing: Annotated[
        list[str] | None,
        typer.Option(
            "--missing", metavar="CODE", help="A number that stands for no reading; may be repeated."
        ),
    ] = None,
    zero: Annotated[
        bool, typer.Option("--zero", help="Take from each instrument what it read before the fill came.")
    ] = False,
    noise: Annotated[
        str,
        typer.Option(
            "--noise", metavar="constant|proportional", help="How the scatter varies with the stress."
        ),
    ] = "constant",
    confidence: Annotated[
        float, typer.Option("--confidence", metavar="LEVEL", help="Of the intervals.")
    ] = 0.95,
    sheet: Annotated[
        str | None, typer.Option("--sheet", metavar="NAME", help="The workbook's sheet.")
    ] = None,
    tension_positive: Annotated[
        bool, typer.Option("--tension-positive", help="The file's compressive stresses are negative.")
    ] = False,
    suction_positive: Annotated[
        bool, typer.Option("--suction-positive", help="The file's pore pressures are negative.")
    ] = False,
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write the tables alone: no page or figures.")
    ] = False,
) -> None:
    """Compare measured stresses with the simulation and the formulas, and fit parameters to them."""
    from ..cases.measurements import load_measurements

    checked = load_case(case)
    measurements = load_measurements(
        measured,
        sheet=sheet,
        tension_positive=tension_positive,
        suction_positive=suction_positive,
        start=start,
        date_order=date_order,
        columns=dict(map(_renaming, column or ())),
        missing=[_code(text) for text in missing or ()],
        zero=zero,
        case=checked,
    )
    options: dict[str, Any] = {"models": model or (), "fit": fit or (), "confidence": confidence}
    options |= {"noise": noise.strip().lower(), "elevation": elevation or None, "report": not no_report}
    out = user_path(out)

    from ..sim import NoEquilibrium
    from ..validation.fit.running import run_fit
    from ..validation.fit.tables import agreement_table, column_table, estimate_table

    try:
        with progress_bar() as progress:
            done = run_fit(checked, measurements, out, progress=progress, **options)
    except NoEquilibrium as error:
        raise Failure(f"while fitting the simulation: {error}") from None
    print(f"{counted(len(done.measured), 'value')} against {done.points.against.replace('_', ' ')}\n")
    header, rows = column_table(done)
    print_table([header, *rows], "<<")
    print()
    header, rows = agreement_table(done)
    print_table([header, *rows], "<>>>>>")
    for calibration in done.calibrations:
        header, rows = estimate_table(calibration)
        print()
        print_table([header, *rows], "<>>><")
        print(f"  RMS misfit {calibration.rms:.3g} kPa over {calibration.points} points", flush=True)
    said = set(slips(checked))  # when the case was read
    for note in (*done.notes, *(note for calibration in done.calibrations for note in calibration.notes)):
        if note not in said:
            warn(note)
    print(printable(f"\nResults: {out if no_report else out / 'report.html'}"))
    if done.failure:
        raise Failure(f"{done.failure}\nthe measurements are compared with the formulas alone")


def _renaming(text: str) -> tuple[str, str]:
    old, _, new = text.rpartition("=")
    if not old.strip() or not new.strip():
        raise InputError(f'--column: {shown(text)} must be HEADING=MEANING, as in "Lvl=pore_pressure (kPa)"')
    return old, new


def _code(text: str) -> float:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        raise InputError(
            f"--missing: {shown(text)} is not one number; repeat the option for each code, and write "
            "decimals with a point"
        ) from None
