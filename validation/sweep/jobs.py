"""One case of a study as plain data: the job that goes to a worker, and the record that comes back."""

import hashlib
import json
import time
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ... import analytical, cases, sim
from ...analytical import FORMULAS
from ...cases import Case
from .measures import PEAK, Profiles, Values, implied, kept_profiles, outputs
from .outcomes import exposed, outcomes
from .scoring import Variant, score

Job = dict[str, Any]
Record = dict[str, Any]

OK, NO_EQUILIBRIUM, INVALID, ERROR = "ok", "no equilibrium", "invalid", "error"
OTHER_VERSION = "the worker has another version of stopesim; install the same one, and restart it"
_HERE = Path(__file__).parent


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _source(files: Iterable[Path]) -> str:
    return _digest(*(file.read_text("utf-8") for file in files))


def _modules(*folders: Path) -> list[Path]:
    """In an order that is the same on every system."""
    return [file for folder in folders for file in sorted(folder.rglob("*.py"), key=Path.as_posix)]


def solver_sources() -> list[Path]:
    own = (_HERE / f"{name}.py" for name in ("jobs", "measures", "outcomes"))
    folders = Path(sim.__file__).parent, Path(cases.__file__).parent, _HERE.with_name("exposure")
    others = Path(analytical.__file__).with_name("wedges.py"), _HERE.with_name("cores.py")
    return [*_modules(*folders), *others, *own]


def scoring_sources() -> list[Path]:
    return [*_modules(Path(analytical.__file__).parent, _HERE.with_name("comparison")), _HERE / "scoring.py"]


@cache
def solver_digest() -> str:
    """Changes with any code that a simulated number depends on, even within one version number."""
    return _source(solver_sources())


@cache
def scoring_digest() -> str:
    return _source(scoring_sources())


@cache
def versions() -> dict[str, str]:
    return {name: version(name) for name in ("stopesim", "numpy", "scipy", "numba", "fipy")}


def case_key(case: Case) -> str:
    """The name of a simulation in the journal. A title changes no number, so it is left out."""
    return _digest(case.to_dict() | {"title": ""}, solver_digest(), versions())


def choices(variants: Sequence[Variant]) -> list[list[Any]]:
    return [[variant.formula.name, variant.k] for variant in variants]


def make_job(case: Case, variants: Sequence[Variant]) -> Job:
    return {
        "case": case.to_dict(),
        "variants": choices(variants),
        "code": [solver_digest(), scoring_digest()],
        "bytes": memory_needed(case),
    }


def memory_needed(case: Case) -> float:
    """A generous estimate of a worker's peak, in bytes. The factor of the matrix has a band one row wide."""
    solid = case.stope.shape == "rectangular"
    row = (case.cells_across + 1) * (case.cells_along / (2 if case.symmetric else 1) + 1 if solid else 1)
    unknowns = row * ((3 if solid else 2) + bool(case.drainage))
    filling = len(case.row_levels) * (row * (30e3 if solid else 6e3) + 12 * unknowns**2)
    return 250e6 + max(filling, 1e9 * bool(case.exposure))


def failure(status: str, reason: str) -> Record:
    return {"status": status, "reason": reason}


def run_job(job: Job) -> Record:
    """Simulate and score one case. Whatever goes wrong becomes the record's status and reason."""
    if job["code"] != [solver_digest(), scoring_digest()]:
        return failure(ERROR, OTHER_VERSION)
    try:
        from ...sim.results.cautions import has_rough_walls

        case = Case(**job["case"])
        result = sim.simulate(case, keep_fields=False)
        started = time.perf_counter()
        strengths, doubts = exposed(case)
        record = {
            "status": OK,
            "seconds": result.solve_seconds + (time.perf_counter() - started) * bool(strengths),
            "rough_walls": has_rough_walls(case),
            "warnings": list(dict.fromkeys((*result.warnings, *doubts))),
            "versions": versions(),
            "outputs": outputs(result) | outcomes(result) | strengths,
            "profiles": kept_profiles(result),
        }
        return scored(record, case, [Variant(FORMULAS[name], k) for name, k in job["variants"]])
    except sim.NoEquilibrium as error:
        return failure(NO_EQUILIBRIUM, str(error))
    except Exception as error:
        return failure(ERROR, f"{type(error).__name__}: {error}")


def profiles_of(record: Record) -> Profiles:
    return {name: np.array(values) for name, values in record["profiles"].items()}


def scored(record: Record, case: Case, variants: Sequence[Variant]) -> Record:
    """The record itself if it holds these variants' scores, or else a copy that does."""
    stamp = _digest(choices(variants), scoring_digest())
    if record["status"] != OK or record.get("stamp") == stamp:
        return record
    profiles = profiles_of(record)
    scores: Values = score(case, profiles, variants, record["outputs"].get(PEAK))
    return record | {"stamp": stamp, "implied": implied(case, profiles), "scores": scores}
