"""The time that `--refine` takes on each shipped stope, beside that of the case's own run.

The last column is the time left, as it is forecast at each quarter of the time, over the true time left.
Run it as: python benchmarks/refine.py [NAME ...]
"""

import os
import sys
import time
import warnings
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

from stopesim import InputError, InputWarning, load_case, simulate
from stopesim.cases import shipped_cases
from stopesim.cli.forecast import Forecast
from stopesim.validation import refine


def timed(function, *arguments, **options):
    started = time.process_time()
    return function(*arguments, **options), time.process_time() - started


def note(forecast, told, done, total, label):
    told.append((time.process_time(), forecast.update(done, total)))


def ratios(told):
    start, end = told[0][0], told[-1][0]
    marks = (start + share * (end - start) for share in (0.25, 0.5, 0.75))
    picked = (next((each for each in told if each[0] >= mark), told[-1]) for mark in marks)
    found = [left / (end - now) for now, left in picked if left is not None and now < end]
    return ", ".join(f"{ratio:.1f}" for ratio in found) or "none"


def main(names):
    warnings.simplefilter("ignore", InputWarning)
    print("| case | meshes (* its own) | own run | refining | error of the floor stress | forecast |")
    print("|---|---|---|---|---|---|")
    failed = False
    for name in names or shipped_cases():
        try:
            case = load_case(name)
        except InputError:
            if names:
                raise
            continue  # a caved space
        simulate(case, keep_fields=False)  # loads the kernels that this case needs
        result, own = timed(simulate, case, keep_fields=False)
        forecast, told = Forecast(time.process_time), []
        study, seconds = timed(refine, result, progress=partial(note, forecast, told))
        meshes = ", ".join(
            label + "*" * (i == study.mesh.chosen) for i, label in enumerate(study.mesh.labels)
        )
        failed |= any(series.labels and not series.estimates for series in study.series)
        floor = study.mesh.estimates.get("base_vertical_stress_kPa")
        error = floor.verdict if floor else study.mesh.notes[0]
        if floor and floor.error is not None:
            error = f"{floor.error / result.base_vertical_stress:.1%}"
        print(
            f"| `{name}` | {meshes} | {own:.2g} s | {seconds:.3g} s | {error} | {ratios(told)} |", flush=True
        )
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main(sys.argv[1:]))
