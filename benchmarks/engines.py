"""Run seeded stopes, or shipped cases, in both engines on default settings, and give the gaps between them.

python benchmarks/engines.py [plane | rough | slurry] [--cases 200] [--first 1000] [--seeds N...] [--halved]
python benchmarks/engines.py --shipped

For the five stopes that are furthest apart, each engine is also set against the fast one on cells half
the size and with a quarter of the time tolerance, to show which is further from the converged answer.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from random_cases import POPULATIONS

from stopesim import load_case, simulate
from stopesim.cases import Case
from stopesim.sim import NoEquilibrium, Result
from stopesim.validation import CrossCheck, cross_check

LIMITS = {"mean σv": 0.02, "centre σh": 0.03, "wall stress": 0.03, "pore pressure": 0.03}


def gaps(both: CrossCheck) -> np.ndarray:
    found = both.gaps
    return np.array(
        [
            found["sigma_v_mean_kPa"],
            found["sigma_h_centre_kPa"],
            both.wall_gap,
            found["pore_pressure_mean_kPa"],
        ]
    )


def kind(case: Case) -> str:
    fill = case.fill
    strength = (
        "elastic"
        if fill.model == "elastic"
        else "cemented"
        if fill.cohesion or fill.curing
        else "cohesionless"
    )
    return f"{strength}, {'steady pour' if case.steady_pour else 'lifts'}"


def run(population: str, halved: bool, seed: int) -> CrossCheck | str:
    case = POPULATIONS[population](seed)
    case = case.replace({"mesh.size": case.cell_size / 2}) if halved else case
    try:
        return cross_check(simulate(case, keep_fields=False))
    except NoEquilibrium as error:
        return f"{error.result.case.solver.engine}: {error}"


def refined(run: Result) -> Result:
    """A finer run, with its profiles averaged over the rows of this one."""
    case = run.case
    finer = {"mesh.size": case.cell_size / 2, "solver.time_tolerance": case.solver.time_tolerance / 4}
    fine = simulate(case.replace(finer), keep_fields=False)
    rows, thin = np.array(case.row_levels), np.array(fine.case.row_levels)
    sums = {name: np.append(0, np.cumsum(each[::-1] * np.diff(thin))) for name, each in fine.profiles.items()}
    means = {
        name: (np.diff(np.interp(rows, thin, each)) / np.diff(rows))[::-1] for name, each in sums.items()
    }
    return replace(fine, profiles=means)


def cells(values: np.ndarray) -> str:
    return " | ".join(f"{100 * value:.1f}" for value in values)


def summarise(runs: dict[int, CrossCheck], pool: ProcessPoolExecutor) -> None:
    table = {seed: gaps(both) for seed, both in runs.items()}
    limits = np.array(list(LIMITS.values()))
    print(f"\n| % | {' | '.join(LIMITS)} |")
    everything = np.array(list(table.values()))
    wet = np.array([both.fast.case.drainage is not None for both in runs.values()])
    columns = [*everything.T[:3], everything[wet, 3] if wet.any() else np.zeros(1)]
    for name, share in (("median", 0.5), ("95th percentile", 0.95), ("worst", 1)):
        print(f"| {name} | {cells([np.quantile(each, share) for each in columns])} |")
    print(f"| within the limit | {cells([np.mean(a <= b) for a, b in zip(columns, limits, strict=True)])} |")
    within = (everything <= limits).all(axis=1)
    print(f"\n{within.sum()} of {len(runs)} are within every limit; {wet.sum()} drain.")

    print(f"\n| kind | stopes | within every limit | 95th percentile, %: {' | '.join(LIMITS)} |")
    kinds = np.array([kind(both.fast.case) for both in runs.values()])
    for name in sorted(set(kinds)):
        some = kinds == name
        high = np.quantile(everything[some], 0.95, axis=0)
        print(f"| {name} | {some.sum()} | {within[some].sum()} | {cells(high)} |")

    print("\nThe furthest apart: their gaps, then each engine's from the finer run, in %")
    furthest = sorted(table, key=lambda seed: -(table[seed] / limits).max())[:5]
    for seed, fine in zip(furthest, pool.map(refined, [runs[seed].fast for seed in furthest]), strict=True):
        both = runs[seed]
        fast, fipy = (cells(gaps(CrossCheck(fine, each))) for each in (both.fast, both.fipy))
        print(f"seed {seed} ({kind(fine.case)}): {cells(table[seed])}; fast {fast}; FiPy {fipy}")
    worst = max(max(b.fipy.load_balance_error, b.fipy.water_balance_error or 0) for b in runs.values())
    print(f"\nWeight and water balance to {worst:.1e} in the FiPy model.")
    seconds = np.array([(both.fipy.solve_seconds, both.fast.solve_seconds) for both in runs.values()])
    print(
        f"\nFiPy model: median {np.median(seconds[:, 0]):.1f} s, worst {seconds[:, 0].max():.0f} s, ", end=""
    )
    print(f"median {np.median(seconds[:, 0] / seconds[:, 1]):.0f} times the fast engine")


def shipped() -> None:
    print(f"| case | fast engine | FiPy model | ratio | gap, %: {' | '.join(LIMITS)} |")
    for name in ("benchmark", "zheng-plaxis", "ting-stope", "plug-and-pour"):
        simulate(load_case(name), keep_fields=False)  # loads the kernels
        both = cross_check(simulate(load_case(name), keep_fields=False))
        fast, fipy = both.fast.solve_seconds, both.fipy.solve_seconds
        print(f"| `{name}` | {fast:.2f} s | {fipy:.1f} s | {fipy / fast:.0f} | {cells(gaps(both))} |")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("population", nargs="?", choices=("plane", "rough", "slurry"), default="plane")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first", type=int, default=1000, help="the first seed")
    parser.add_argument("--seeds", type=int, nargs="+", help="these seeds alone")
    parser.add_argument("--halved", action="store_true", help="on cells half the size, with no summary")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--shipped", action="store_true", help="time shipped cases instead")
    options = parser.parse_args()
    if options.shipped:
        shipped()
        return 0
    seeds, runs = options.seeds or range(options.first, options.first + options.cases), {}
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, found in zip(
            seeds, pool.map(partial(run, options.population, options.halved), seeds), strict=True
        ):
            print(f"seed {seed}: {found if isinstance(found, str) else cells(gaps(found))}", flush=True)
            if not isinstance(found, str):
                runs[seed] = found
        print(f"\n{len(runs)} of {len(seeds)} reached equilibrium in both engines.")
        if runs and not options.halved:
            summarise(runs, pool)
    return int(len(runs) < len(seeds))


if __name__ == "__main__":
    sys.exit(main())
