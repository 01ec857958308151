"""Warm solve time and peak memory of the standard cases, and how they grow with cells and lifts.

Each case runs on one thread in a process of its own. Memory is read on Linux and macOS only.

    python benchmarks/speed.py [standard] [rectangular] [walls] [lifts] [cells] [halving]
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from statistics import median

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from stopesim.cases import Case, load_case
from stopesim.sim import simulate

BENCHMARK = load_case("benchmark")
ROCK = {"density": 2700, "youngs_modulus": "30 GPa", "poisson_ratio": 0.3, "stress_ratio": 2}
WALLS = {"bonded": {"contact": "bonded"}, "20°": {"friction_angle": 20}, "30°": {"friction_angle": 30}}


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _measure(case: Case) -> tuple[float, int, int, float]:
    warm_up = {"mesh.size": 2, "barricade": None, "probes": None, "pours": None}
    simulate(case.replace(warm_up | {"stope.height": 1, "filling.lifts": 1}))  # load the kernels
    seconds: list[float] = []
    while len(seconds) < 7 and sum(seconds) < 5:
        result = simulate(case)
        seconds.append(result.solve_seconds)
    return median(seconds), len(result.grid.cells), result.iterations, peak_megabytes()


def measure(label: str, case: Case) -> tuple[float, int]:
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        seconds, cells, iterations, memory = process.submit(_measure, case).result()
    print(
        f"{label:<34}{cells:>8,} cells{iterations:>7,} iterations{seconds:>9.3f} s{memory:>7.0f} MB",
        flush=True,
    )
    return seconds, cells


def standard() -> None:
    measure("benchmark", BENCHMARK)
    measure("benchmark in 30 GPa rock", BENCHMARK.replace({"rock": ROCK}))
    measure("zheng-plaxis", load_case("zheng-plaxis"))


def rectangular() -> None:
    solid = {"stope.shape": "rectangular", "stope.length": 12, "stope.height": 24, "filling.lifts": 24}
    measure("6 x 12 x 24 m, 24 lifts", BENCHMARK.replace(solid))
    wet = {
        "fill.hydraulic_conductivity": "1e-7 m/s",
        "filling.rate": "0.3 m/h",
        "drainage.base": "impervious",
    }
    measure(
        "rectangular, draining", load_case("rectangular").replace(wet | {"barricade.drainage": "draining"})
    )


def walls() -> None:
    for dip, lifts in ((70, 10), (70, 45), (90, 10), (90, 45)):
        case = BENCHMARK.replace({"stope.dip": dip, "filling.lifts": lifts})
        bonded, *sliding = (
            measure(f"dip {dip}°, {lifts} lifts, walls {name}", case.replace({"walls": table}))[0]
            for name, table in WALLS.items()
        )
        print("  sliding over bonded:", ", ".join(f"{seconds / bonded:.2f}" for seconds in sliding))


def lifts() -> None:
    for size, few in ((0.5, 9), (0.25, 18)):
        case = BENCHMARK.replace({"mesh.size": size})
        first, second = (
            measure(f"{n} lifts", case.replace({"filling.lifts": n}))[0] for n in (few, 10 * few)
        )
        print(f"  ten times the lifts: {second / first:.1f} times the time")


def cells() -> None:
    case = BENCHMARK.replace({"filling.lifts": 10})
    runs = [measure(f"{size} m cells", case.replace({"mesh.size": size})) for size in (0.5, 0.25, 0.1, 0.052)]
    times, counts = np.log(runs).T
    print(f"  time grows as cells^{(times[-1] - times[0]) / (counts[-1] - counts[0]):.2f}")


def halving() -> None:
    """With one row of cells a lift."""
    for name, sizes in (("benchmark", (0.5, 0.25, 0.125)), ("paste-plug", (1.0, 0.5, 0.25))):
        case, seconds = load_case(name), []
        for size in sizes:
            seconds.append(
                measure(f"{name}, {size} m", case.replace({"mesh.size": size, "filling.lifts": None}))[0]
            )
        print("  each halving costs", ", ".join(f"{b / a:.1f}" for a, b in pairwise(seconds)), "times")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (standard, rectangular, walls, lifts, cells, halving)}
    if not set(sys.argv[1:]) <= studies.keys():
        sys.exit(__doc__)
    for name in sys.argv[1:] or studies:
        studies[name]()
