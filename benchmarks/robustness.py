"""Run a population of seeded stopes with the default settings, and count those that reach equilibrium.

python benchmarks/robustness.py [population] [--cases 1000] [--first 0] [--jobs 2] [--twins 100]

The first of the curing, retention and catalogue stopes are also timed against twins without that feature.
"""

import argparse
import math
import os
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from random_cases import POPULATIONS, without

from stopesim.cases import Case
from stopesim.sim import NoEquilibrium, Result, simulate

BALANCE = 1e-3
RETIMED = 7  # a cost over the twin, past which each is taken as the least of three runs
FEATURES = {"curing": "curing", "retention": "retention", "catalogue": "retention"}  # by population


def attempt(case: Case) -> tuple[Result, float]:
    """The result, finished or not, and its processor time."""
    started = time.process_time()
    try:
        result = simulate(case, keep_fields=False)
    except NoEquilibrium as error:
        result = error.result
    return result, time.process_time() - started


def run(population: str, twins: Sequence[int], seed: int) -> tuple[str | None, dict[str, float]]:
    case = POPULATIONS[population](seed)
    try:
        result, seconds = attempt(case)
    except Exception as error:  # one fault must not hide the other seeds
        return f"{type(error).__name__}: {error}", {}
    measures = {
        "seconds": seconds,
        "iterations of the hardest step": result.history["iterations"].max(initial=0),
    }
    if case.has_pond and len(depths := result.history["pond_depth_m"]):
        measures["ponds that vanish"] = float(((depths[:-1] > 0) & (depths[1:] == 0)).sum())
        measures["deepest pond (m)"] = depths.max()
    balances = {"load": result.load_balance_error, "water": result.water_balance_error}
    balances = {f"{name} balance error": error for name, error in balances.items() if error is not None}
    if result.converged and population in FEATURES and seed in twins:
        twin, twin_seconds = attempt(without(case, FEATURES[population]))
        if twin.converged:
            for _ in range(2 * (seconds > RETIMED * twin_seconds)):
                seconds = min(seconds, attempt(case)[1])
                twin_seconds = min(twin_seconds, attempt(twin.case)[1])
            measures[f"cost over the twin without {FEATURES[population]}"] = seconds / twin_seconds
    unbalanced = (f"{name} {error:.3g}" for name, error in balances.items() if not error <= BALANCE)
    return result.failure or next(unbalanced, None), measures | balances


def warm_up(population: str) -> None:
    """Load the compiled kernels, so that no case is charged for them."""
    for seed in range(4):
        case = POPULATIONS[population](seed)
        attempt(case.replace({"mesh.size": case.stope.floor_width / 2, "solver.max_iterations": 100}))


def summarise(rows: dict[int, dict[str, float]]) -> None:
    for name in dict.fromkeys(name for row in rows.values() for name in row):
        values = {seed: row[name] for seed, row in rows.items() if name in row}
        median, high, worst = np.quantile(list(values.values()), [0.5, 0.99, 1])
        seed = max(values, key=values.__getitem__)
        print(
            f"{name}: median {median:.3g}, 99% {high:.3g}, worst {worst:.3g} (seed {seed}, of {len(values)})"
        )
    if vanished := [row["ponds that vanish"] > 0 for row in rows.values() if "ponds that vanish" in row]:
        formed = sum(row.get("deepest pond (m)", 0) > 0 for row in rows.values())
        print(f"a pond forms in {formed}, and vanishes at least once in {sum(vanished)}")
    print(f"processor time: {math.fsum(row.get('seconds', 0) for row in rows.values()):.0f} s")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("population", nargs="?", choices=POPULATIONS, default="wide")
    parser.add_argument("--cases", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, nargs="+", help="these seeds alone")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--twins", type=int, default=100, help="how many cases are timed against a twin")
    options = parser.parse_args()
    seeds = options.seeds or range(options.first, options.first + options.cases)
    work = partial(run, options.population, seeds[: options.twins])
    rows, failures = {}, 0
    with ProcessPoolExecutor(options.jobs, initializer=warm_up, initargs=[options.population]) as pool:
        for seed, (failure, rows[seed]) in zip(seeds, pool.map(work, seeds), strict=True):
            if failure:
                failures += 1
                print(f"seed {seed}: {failure}", flush=True)
    print(f"{len(seeds) - failures} of {len(seeds)} reached equilibrium, balanced to {BALANCE:.1%}")
    summarise(rows)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
