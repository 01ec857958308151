"""What each constant of sim/engine/tuning.py is worth: stopes run again without it, or with it moved.

python benchmarks/tuning.py [NAME ...] [--jobs 2]

A trial counts only the stopes whose iterations it changes. The factor's constants change only the time, which
benchmarks/factor.py measures.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from unittest.mock import patch

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from convergence import shipped_stopes
from random_cases import POPULATIONS
from robustness import attempt, warm_up

from stopesim.cases import Case, load_case
from stopesim.sim.engine import tuning

STOPES = [
    (name, seed) for name, count in (("real", 16), ("rough", 8), ("retention", 6)) for seed in range(count)
]
# Of 600 stopes, those in which a step needs relaxation, but for the two slowest.
STOPES += [("wide", 30), ("wide", 192), ("wide", 197), ("retention", 16)]
STOPES += [("everything", seed) for seed in (117, 291, 293)]
NEVER = 10**9
ANY = {
    "DEPTH": [2],
    "ROUND": [NEVER],
    "WARM_UP": [0],
    "STALE": [()],
    "PREDICTED_SHARE": [0.0, 1.0],
    "PATIENCE": [NEVER],
    "GROWTH": [1],
    "DAMPING": [100],
    "NORMAL_PENALTY": [1e4],
    "FLATTEST": [0.0],
    "SHEAR_PENALTY": [tuning.LARGE_STEP_SHEAR_PENALTY, 1e4],
    "LARGE_STEP_SHEAR_PENALTY": [tuning.SHEAR_PENALTY],
    "BONDED_PENALTY": [1.0],
    "MISFIT_WEIGHT": [1.0],
}
WET = {"LAG": [1.0]}
NONLINEAR = {"SLOPE_LAG": [0.01], "WIDEST_CHANGE": [1.0]}

Trial = tuple[str, object]
Cost = tuple[float, float, bool]  # iterations, seconds, and whether the run finished


def cost(case: Case) -> Cost:
    result, seconds = attempt(case)
    return result.history["iterations"].sum() + 1, seconds, result.converged


def run(names: list[str], case: Case) -> dict[Trial, tuple[Cost, Cost]]:
    nonlinear = case.drainage and (case.fill.retention or case.surface == "open")
    trials, usual, found = ANY | (WET if case.drainage else {}) | (NONLINEAR if nonlinear else {}), None, {}
    for name in filter(trials.__contains__, names or trials):
        usual = usual or min(cost(case), cost(case))
        for value in trials[name]:
            with patch.object(tuning, name, value):
                found[name, value] = usual, cost(case)
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    stopes = [POPULATIONS[name](seed) for name, seed in STOPES] + list(shipped_stopes().values())
    stopes.append(load_case("benchmark").replace({"mesh.size": 0.25, "filling.lifts": 180}))
    with ProcessPoolExecutor(options.jobs, initializer=warm_up, initargs=["everything"]) as pool:
        runs = list(pool.map(partial(run, options.names), stopes))
    print(f"{'trial':<34}{'stopes':>7}{'stall':>7}{'iterations':>12}{'worst':>7}{'time':>7}{'worst':>7}")
    for name, value in dict.fromkeys(trial for found in runs for trial in found):
        pairs = np.array([found[name, value] for found in runs if (name, value) in found])
        changed = pairs[:, 0, 0] != pairs[:, 1, 0]
        usual, tried = pairs[changed].transpose(1, 0, 2)
        ratios = (tried / usual)[tried[:, 2] > 0, :2]
        means, worst = np.exp(np.log(ratios).mean(axis=0)), ratios.max(axis=0)
        figures = f"{means[0]:>12.2f}{worst[0]:>7.1f}{means[1]:>7.2f}{worst[1]:>7.1f}"
        print(f"{f'{name} = {value}':<34}{len(usual):>7}{(tried[:, 2] == 0).sum():>7}{figures}")


if __name__ == "__main__":
    main()
