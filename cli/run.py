"""`stopesim run`."""

import textwrap
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .messages import Failure, announce_compiling, print_table, printable, progress_bar, warn

if TYPE_CHECKING:
    from ..cases import Case
    from ..sim.results.result import Result
    from ..validation.comparison.comparing import Comparison
    from ..validation.comparison.engines import CrossCheck
    from ..validation.refinement.refining import Refinement


_CLOSEST = 3  # formulas for the barricade


class Engine(StrEnum):
    fast = "fast"
    fipy = "fipy"


def command(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file, or the name of a shipped case.")],
    out: Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")],
    no_report: Annotated[
        bool, typer.Option("--no-report", help="Write the tables alone: no page, figures or fields.")
    ] = False,
    refine: Annotated[
        bool,
        typer.Option(
            "--refine",
            help="Also run on two more meshes, with thinner lifts, and estimate the error. "
            "Takes from seconds to a few minutes.",
        ),
    ] = False,
    engine: Annotated[
        Engine | None,
        typer.Option("--engine", help="In place of the case's solver.engine, whose default is fast."),
    ] = None,
    cross_check: Annotated[
        bool,
        typer.Option(
            "--cross-check",
            help="Run both the fast engine and the FiPy model, and state the gaps. Takes some seconds more.",
        ),
    ] = False,
) -> None:
    """Simulate a case and compare it with every formula that applies."""
    from ..validation.reports.run.drawing import drawing_helper

    with drawing_helper(not no_report) as helper:  # before the imports, so that it makes its own meanwhile
        from ..cases import load_case

        checked = load_case(case)
        from ..cases.slips import slips
        from ..validation.comparison.comparing import compare
        from ..validation.reports.run.saving import Extras, run_folder

        checked = _as_asked(checked, case, engine, refine=refine, cross_check=cross_check)
        with run_folder(out, report=not no_report, helper=helper) as save:
            result = _simulate(checked, keep_fields=not no_report)
            comparison = compare(result)
            both, unchecked = _cross_check(result) if cross_check and result.converged else (None, None)
            refinement = _refine(result) if refine and result.converged else None
            with progress_bar() as progress:
                if progress:
                    progress(0, 1, "writing the results")
                folder = save(result, comparison, Extras(refinement, both))
    said = set(slips(checked))  # as the case was loaded
    for message in result.warnings:
        if message not in said:
            warn(message)
    if not result.converged:
        kept = "the stages that converged are" if len(result.history["stage"]) else "the run's summary is"
        raise Failure(f"{result.failure}\n{kept} in {folder}, marked as incomplete")
    _show(result, comparison)
    if both:
        _show_gaps(both)
    if refinement:
        _show_refinement(refinement)
    print(printable(f"\nResults: {folder if no_report else folder / 'report.html'}"))
    if unchecked:
        raise Failure(unchecked)


def _as_asked(case: "Case", source: str, engine: Engine | None, *, refine: bool, cross_check: bool) -> "Case":
    """The case in the engine that was asked for. What the options cannot do with it is refused here."""
    from ..cases import InputError
    from ..validation.comparison.engines import in_other_engine

    try:
        case = case.replace({"solver.engine": engine.value}) if engine else case
        if cross_check:
            in_other_engine(case)
        if refine:
            from ..validation.refinement.refining import plan_meshes

            plan_meshes(case)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return case


def _simulate(case: "Case", *, keep_fields: bool) -> "Result":
    from ..sim import NoEquilibrium, simulate
    from ..validation.pacing import counting_rests

    if case.solver.engine == "fast":
        announce_compiling()
    with progress_bar(time_left=True, rising=True) as progress:
        try:
            return simulate(
                case, progress=progress and counting_rests(case, progress), keep_fields=keep_fields
            )
        except NoEquilibrium as failure:
            return failure.result


def _cross_check(result: "Result") -> tuple["CrossCheck | None", str | None]:
    """Or else why there is none."""
    from ..validation.comparison.engines import CrossCheck, in_other_engine

    other = _simulate(in_other_engine(result.case), keep_fields=False)
    if not other.converged:
        engine = "FiPy model" if other.case.solver.engine == "fipy" else "fast engine"
        return None, f"the run is saved with no cross-check: the {engine} found {other.failure}"
    return CrossCheck.of(result, other), None


def _refine(result: "Result") -> "Refinement":
    from ..validation.refinement.refining import refine

    with progress_bar(time_left=True) as progress:
        return refine(result, progress=progress)


def _show(result: "Result", comparison: "Comparison") -> None:
    from ..validation.reports.run.facts import barricade_table, headlines

    engine = " in the FiPy model" * (result.case.solver.engine == "fipy")
    print(printable(result.case.title or "Untitled case"))
    print(
        f"In equilibrium after {result.solve_seconds:.2f} s{engine}: residual {result.residual:.1e}, "
        f"load balance error {result.load_balance_error:.1e}\n"
    )
    print_table([(value, label) for label, value in headlines(result)], "><")
    header, rows = barricade_table(comparison, _CLOSEST)
    if rows:
        print()
        print_table([header, *rows], "<>>")
    _show_formulas(comparison, result.case)


def _show_formulas(comparison: "Comparison", case: "Case") -> None:
    from ..validation.reports.run.facts import OUTSIDE, assumed, barricade_table, formula_table

    header, rows = formula_table(comparison, case)
    if not comparison.formulas:
        print("\nNo formula was derived for a case like this one." + " The closest:" * bool(rows))
    if rows:
        print()
        print_table([header, *rows], "<<>>>>")
    if any(OUTSIDE in row[0] for row in (*rows, *barricade_table(comparison, _CLOSEST)[1])):
        print(f"\n  {OUTSIDE} Outside its assumptions{':' if comparison.outside_assumptions else '.'}")
    for line in assumed(comparison):
        _paragraph(line, "    ", hanging="  ")
    for note in comparison.notes:
        print()
        _paragraph(note)
    if skipped := len(comparison.left_out):
        print(f"\n{skipped} of {skipped + len(rows)} formulas are left out; summary.json says why.")


def _paragraph(text: str, indent: str = "", *, hanging: str = "") -> None:
    print(printable(textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent + hanging)))


def _show_gaps(both: "CrossCheck") -> None:
    from ..validation.reports.run.facts import GAPS, gap_table

    header, rows = gap_table(both)
    print(f"\nCross-check. {GAPS}")
    print_table([header, *rows], "<>>>")


def _show_refinement(refinement: "Refinement") -> None:
    for series in refinement.series:
        print(f"\n{series.title}")
        if series.estimates:
            header, rows = series.table()
            print_table([header, *rows], "<>>>>>><")
        for note in series.notes:
            _paragraph(note, "  ")
    print("\n  * the case's own run")
