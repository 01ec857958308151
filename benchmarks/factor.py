"""Time of the linear solver alone, on grids that are filled lift by lift. One thread, least of several tries.

python benchmarks/factor.py [part of a name ...]

With cvxopt installed, each dry grid is also run in its CHOLMOD, which orders and factorises each lift anew.
"""

import os
import sys
from importlib.util import find_spec
from time import process_time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from block_problems import grid_problem

from stopesim.sim.engine.factor import Factor

# name: cells, options, lifts, solves a lift
GRIDS = {
    "dry 12x90": ((12, 90), {}, 10, 30),
    "dry 24x180": ((24, 180), {}, 180, 30),
    "dry 48x360": ((48, 360), {}, 360, 30),
    "dry 115x870": ((115, 870), {}, 10, 30),
    "wet 10x30": ((10, 30), {"flow": 1e-8}, 30, 10),
    "wet 12x40": ((12, 40), {"flow": 1e-8}, 40, 10),
    "wet 48x160": ((48, 160), {"flow": 1e-8}, 160, 30),
    "rock 12x90": ((12, 90), {"rock": 14}, 45, 20),
    "dry 9x9x36": ((9, 36, 9), {}, 6, 42),
    "dry 12x12x48": ((12, 48, 12), {}, 24, 50),
    "wet 8x8x32": ((8, 32, 8), {"flow": 1e-8}, 32, 30),
}


def seconds(function, *args, repeats=1):
    start = process_time()
    for _ in range(repeats):
        function(*args)
    return (process_time() - start) / repeats


def measure(problem, height, lifts, solves):
    """Of set-up, the mean update and solve, then a whole factorisation and a solve of the final mesh."""
    start = process_time()
    factor = Factor(problem.points, problem.late, problem.groups, symmetric=not problem.late.any())
    set_up, updating, solving = process_time() - start, [], []
    right, out = np.ones(len(problem.late)), np.empty(len(problem.late))
    for lift in range(1, lifts + 1):
        counts = problem.counts(lift * height // lifts)
        updating.append(seconds(factor.update, problem.values, counts, [None] * len(counts)))
        if lift % max(lifts // 10, 1) == 0:
            solving.append(seconds(factor.solve, right, out, repeats=min(solves, 10)))
    whole = seconds(factor.update, problem.values, counts, [np.arange(count) for count in counts])
    return set_up, np.mean(updating), np.mean(solving), whole, solving[-1]


def in_cholmod(problem, height, lifts, solves):
    """The whole run, from ten of its lifts, without the time to assemble them."""
    from cvxopt import cholmod, matrix, spmatrix

    times = []
    for lift in np.linspace(1, lifts, min(lifts, 10)).round().astype(int):
        whole = problem.matrix(problem.counts(lift * height // lifts))
        used = np.flatnonzero(whole.diagonal())
        entries = whole[used][:, used].tocoo()
        stiffness = spmatrix(entries.data, entries.row.tolist(), entries.col.tolist())
        best = np.inf
        for form in (0, 2):  # the simple one or the blocked one, whichever is quicker
            cholmod.options["supernodal"] = form
            start = process_time()
            factor = cholmod.symbolic(stiffness)
            cholmod.numeric(stiffness, factor)
            factorising = process_time() - start
            solving = min(seconds(cholmod.solve, factor, matrix(np.ones(len(used)))) for _ in range(3))
            best = min(best, factorising + solves * solving)
        times.append(best)
    return lifts * np.mean(times)


def main(names):
    measure(grid_problem((2, 2)), 2, 1, 1)  # load the kernels
    columns = (
        "set-up",
        "mean update",
        "mean solve",
        "whole factor",
        "last solve",
        "whole run",
        "ratio",
        "CHOLMOD/ours",
    )
    print(f"{'milliseconds':<14}" + "".join(f"{column:>13}" for column in columns))
    for name, (shape, options, lifts, solves) in GRIDS.items():
        if names and not any(part in name for part in names):
            continue
        problem = grid_problem(shape, **options)
        tries = [
            measure(problem, shape[1], lifts, solves) for _ in range(7 if len(problem.late) < 5000 else 2)
        ]
        times = list(np.min(tries, axis=0))
        times.append(times[0] + lifts * (times[1] + solves * times[2]))
        figures = "".join(f"{1000 * time:>13.3f}" for time in times)
        figures += f"{times[3] / times[4]:>13.0f}"
        if find_spec("cvxopt") and not problem.late.any():
            figures += f"{in_cholmod(problem, shape[1], lifts, solves) / times[-1]:>13.1f}"
        print(f"{name:<14}{figures}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
