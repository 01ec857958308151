"""How far rounding can move the profiles: seeded stopes, run again with a unit weight larger by 1e-9.

python benchmarks/rounding.py [population] [--cases 200] [--first 0] [--jobs 2]

A profile is measured against its own peak, or against a hundredth of the largest stress if that is more.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from random_cases import POPULATIONS

from stopesim.sim import simulate
from stopesim.sim.results.zigzag import ZIGZAG_LIMIT, zigzag

LIMIT = 0.02


def moved(population: str, seed: int) -> tuple[float, str, float]:
    """The largest move, the profile that makes it, and the run's zigzag."""
    case = POPULATIONS[population](seed)
    own, other = (
        simulate(case.replace({"fill.unit_weight": case.fill.weight * factor}), keep_fields=False)
        for factor in (1, 1 + 1e-9)
    )
    moves = []
    for first, second in ((own.profiles, other.profiles), (own.final_profiles, other.final_profiles)):
        least = 0.01 * np.abs(first["sigma_v_mean_kPa"]).max()
        moves += [
            (np.abs(column - second[name]).max() / max(np.abs(column).max(), least), name)
            for name, column in first.items()
            if name.endswith("_kPa")
        ]
    return *max(moves), zigzag(own)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("population", nargs="?", choices=POPULATIONS, default="curing")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    seeds, moves, ripples = range(options.first, options.first + options.cases), [], []
    with ProcessPoolExecutor(options.jobs) as pool:
        rows = pool.map(partial(moved, options.population), seeds)
        for seed, (move, name, ripple) in zip(seeds, rows, strict=True):
            moves.append(move)
            ripples.append(ripple)
            if move > LIMIT or ripple > ZIGZAG_LIMIT:
                print(f"seed {seed}: {name} moves by {move:.1%}; zigzag {ripple:.1%}", flush=True)
    steady = sum(move <= LIMIT for move in moves)
    print(f"{steady} of {len(moves)} move by at most {LIMIT:.0%} of a profile's peak")
    for name, values in (("move", moves), ("zigzag", ripples)):
        median, high, worst = np.quantile(values, [0.5, 0.95, 1])
        print(f"  {name}: median {median:.2%}, 95% {high:.2%}, worst {worst:.2%}")
    return int(steady < len(moves))


if __name__ == "__main__":
    sys.exit(main())
