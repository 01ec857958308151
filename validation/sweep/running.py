"""Running a study: simulate what the journal lacks, then write the table and the report from the journal."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from operator import itemgetter

from ...cases import Case, InputError, InputWarning
from ...cases.factors import Point
from ...cases.reading.text import PathLike, user_path
from ...cases.slips import slips
from ...cases.study import Study, load_study
from ..comparison.prediction import FormulaLike
from ..cores import available_cores
from ..pacing import Progress
from ..reports.folder import output_folder
from ..reports.writers import write_json, write_rows
from ..workers import WorkerDied, run_in_workers
from .barricade import barricade_formulas, barricade_summary
from .cluster import run_on_cluster
from .jobs import (
    ERROR,
    INVALID,
    OK,
    Job,
    Record,
    case_key,
    failure,
    make_job,
    profiles_of,
    run_job,
    scored,
    versions,
)
from .journal import Journal, open_journal
from .measures import GROUPS, PEAK, groups
from .results import Sweep, TableBuilder
from .scoring import Variant, plan_variants, score
from .statistics import benchmark

MAX_JOBS = 1024
ATTEMPTS = 3
_TABLES = ("results.csv", "summary.json")
_REPORT = ("report.html", "figures/sweep_*.png", "figures/sweep_*.pdf")


def run_sweep(
    study: Study | PathLike,
    out: PathLike,
    *,
    formulas: FormulaLike | Iterable[FormulaLike] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Progress | None = None,
) -> Sweep:
    """Simulate every case of a study, compare each with the formulas, and write the results to `out`.

    Cases that an earlier run in `out` finished are reused. `formulas` replaces the study's list, and may
    hold functions of your own. `jobs` cases run at once (default: one for each core), in local processes or
    on the Dask cluster at `scheduler`. A case that fails is a row with its reason; nothing is raised for it.
    """
    study = study if isinstance(study, Study) else load_study(study)
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs: must be from 1 to {MAX_JOBS}, not {jobs}")
    try:
        variants = plan_variants(study.formulas if formulas is None else formulas, study.k)
    except InputError as error:
        raise InputError(study._fault(str(error))) from None

    out = user_path(out)
    expected = _TABLES + _REPORT if report else _TABLES
    with output_folder(out, "sweep", expected) as staging, open_journal(out) as journal:
        run = _Run(study, variants, journal, progress or (lambda *_: None))
        run.simulate(jobs, scheduler)
        rows = run.table()
        table = rows.columns()
        failed = int((table["status"] != OK).sum())
        sweep = Sweep(table, benchmark(table, variants), out, run.simulated, failed, variants, study.title)
        write_rows(staging / "results.csv", table, rows.rows())
        write_json(staging / "summary.json", _summary(run, sweep))
        if report:
            from .report.page import write_report

            write_report(staging, study, sweep, helper=jobs != 1 and available_cores() > 1)
    return sweep


@dataclass
class _Run:
    study: Study
    variants: Sequence[Variant]
    journal: Journal
    progress: Progress
    done: int = 0
    simulated: int = 0
    seconds: float = 0.0
    libraries: dict[str, set[str]] = field(default_factory=dict)  # the versions that the workers had
    _doubted: set[str] = field(default_factory=set)

    @property
    def _registered(self) -> list[Variant]:
        """Workers score these. A user's own function may not travel, and may change unseen."""
        return [variant for variant in self.variants if variant.registered]

    def _cases(self) -> Iterator[tuple[Point, Case | InputError]]:
        for point in self.study.points():
            try:
                yield point, self.study.case(point)
            except InputError as error:
                yield point, error

    def _advance(self) -> None:
        self.done += 1
        self.progress(self.done, len(self.study), "cases")

    def _missing(self) -> Iterator[tuple[str, Job]]:
        first_fault, valid = None, False
        self._doubted = {slip.partition(":")[0] for slip in slips(self.study.base)}
        for number, (_, case) in enumerate(self._cases(), start=1):
            if isinstance(case, InputError):
                first_fault = first_fault or case
                self._advance()
                continue
            valid = True
            self._warn_of_slips(number, case)
            key = case_key(case)
            record = self.journal.get(key)
            if record is None or record["status"] == ERROR:
                yield key, make_job(case, self._registered)
            else:
                self._advance()
        if not valid:
            raise InputError(
                self.study._fault(f"no case is valid; the first has these faults:\n{first_fault}")
            )

    def _warn_of_slips(self, number: int, case: Case) -> None:
        for slip in slips(case):
            if (key := slip.partition(":")[0]) not in self._doubted:
                self._doubted.add(key)
                warnings.warn(self.study._fault(f"case {number}: {slip}"), InputWarning, stacklevel=2)

    def simulate(self, jobs: int | None, scheduler: str | None) -> None:
        self.progress(0, len(self.study), "cases")
        if scheduler is None:
            count = jobs or available_cores()
            records = run_in_workers(run_job, self._missing(), count, ATTEMPTS, itemgetter("bytes"))
        else:
            records = run_on_cluster(self._missing(), scheduler, jobs)
        with closing(records):
            for key, record in records:
                if isinstance(record, WorkerDied):
                    record = failure(ERROR, f"its worker died {ATTEMPTS} times ({record.cause})")
                self.journal.put(key, record)
                self.simulated += 1
                self._advance()

    def _record(self, case: Case) -> Record:
        key = case_key(case)
        kept = self.journal.get(key) or failure(ERROR, "its record could not be read back")
        record = scored(kept, case, self._registered)
        if record is not kept:
            self.journal.put(key, record)
        return record

    def table(self) -> TableBuilder:
        rows = TableBuilder()
        own = [variant for variant in self.variants if not variant.registered]
        for number, (point, case) in enumerate(self._cases(), start=1):
            values = {key: point.get(key) for key in self.study.units}
            if isinstance(case, InputError):
                rows.add({"case": number}, values, failure(INVALID, "; ".join(str(case).split("\n"))))
                continue
            values |= {
                k: case.value(k) for k, v in values.items() if v is None and k not in ("name", *GROUPS)
            }
            record, ratios = self._record(case), groups(case)
            values |= {key: ratios.pop(key) for key in values if key in ratios}
            outcome = failure(record["status"], record.get("reason", ""))
            if record["status"] != OK:
                rows.add({"case": number}, values, outcome, ratios)
                continue
            self.seconds += record["seconds"]
            for name, version in record["versions"].items():
                self.libraries.setdefault(name, set()).add(version)
            rows.add(
                {"case": number},
                values,
                outcome,
                ratios | {"rough_walls": record["rough_walls"]},
                record["outputs"],
                record["implied"],
                record["scores"],
                score(case, profiles_of(record), own, record["outputs"].get(PEAK)) if own else {},
                {"warnings": " ".join(record["warnings"])},
            )
        return rows


def _summary(run: _Run, sweep: Sweep) -> dict[str, object]:
    study = run.study
    limit, loads = study.barricade_limit, barricade_formulas(sweep.table, sweep.variants)
    return {
        "format": 1,
        "title": study.title,
        "base": study.base.to_dict(),
        "units": study.units,
        "versions": {name: ", ".join(sorted(found)) for name, found in run.libraries.items()} or versions(),
        "cases": len(study),
        "failed": sweep.failed,
        "solve_seconds": run.seconds,
        "benchmark": sweep.benchmark,
        **({"barricade": barricade_summary(sweep.table, limit)} if limit else {}),
        **({"barricade_formulas": loads} if loads else {}),
    }
