"""How soon the bounds on an exposed face close, on seeded stopes.

python benchmarks/exposure.py plane|rectangular [--cases N] [--first 0] [--gap PERCENT] [--threads 2]

The aims are ±1% within 10 s in a plane, and ±5% within a minute in a rectangular stope, in nine of ten.
With a smaller --gap it shows how far they close in that time.
"""

import argparse
import os
import sys
import time
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from random_tables import mine, spread, survey, taper

from stopesim.cases import Case
from stopesim.sim.limits.closing import close
from stopesim.validation.exposure.exposing import laid_out
from stopesim.validation.exposure.strengths import uniform

AIMS = {"plane": (100, 1.0, 10.0), "rectangular": (30, 5.0, 60.0)}  # cases, per cent, seconds


class OutOfTime(Exception):
    pass


def exposed_case(shape: str, seed: int) -> Case:
    """Any face of a stope that may lean, taper or be surveyed. One in seven has a second face open."""
    rng = np.random.default_rng([13, seed, shape == "plane"])
    tables = mine(rng, cemented=True, wet=False, tallest=6)
    tables.pop("barricade", None)
    tables["fill"]["tensile_strength"] = 0.0
    tables["walls"] = {"adhesion_ratio": rng.choice([0.25, 0.5, 1.0])}
    faces = ["hangingwall", "footwall"]
    if shape == "rectangular":
        tables["stope"] |= {"shape": shape, "length": spread(rng, 8, 40)}
        faces += ["front", "front", "back"]
    if (section := rng.random()) < 0.3:
        (taper if section < 0.15 else survey)(rng, tables)
    if rng.random() < 0.15:
        tables["filling"]["surcharge"] = spread(rng, 10, 100)
    opened = rng.choice(faces, 1 + (rng.random() < 1 / 7), replace=False).tolist()
    tables["exposure"] = {"face": opened, "tensile_ratio": rng.uniform(0.05, 0.2)}
    return Case(title=f"Exposed {shape} stope {seed}", **tables)


def timed(case: Case, gap: float, seconds: float, threads: int) -> list:
    """The time and the bounds after each round, until they close or the time is up."""
    layout, started, rounds = laid_out(case), time.perf_counter(), []

    def note(bounds):
        rounds.append((time.perf_counter() - started, bounds))
        if rounds[-1][0] > seconds:
            raise OutOfTime

    try:
        last = close(layout.mesh(), partial(uniform, layout), gap / 100, threads=threads, progress=note)
        rounds[-1] = rounds[-1][0], last
    except OutOfTime:
        pass
    return rounds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("shape", choices=AIMS)
    parser.add_argument("--cases", type=int)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--gap", type=float)
    parser.add_argument("--threads", type=int, default=2)
    options = parser.parse_args()
    count, aim, seconds = AIMS[options.shape]
    count, gap = options.cases or count, options.gap or aim
    times, gaps, crossed, failed = [], [], 0, 0
    for seed in range(options.first, options.first + count):
        case = exposed_case(options.shape, seed)
        rounds = timed(case, gap, seconds, options.threads)
        (taken, last), within = rounds[-1], [bounds for spent, bounds in rounds if spent <= seconds]
        crossed, failed = crossed + (last.low > last.high), failed + len(last.failures)
        times.append(taken if last.closed else np.inf)
        gaps.append(100 * within[-1].gap if within else 100.0)
        if times[-1] > seconds or last.failures:
            faces = " and ".join(case.exposure.faces)
            print(
                f"seed {seed} ({faces}): ±{gaps[-1]:.2f}% in time; {last.rounds[-1]}",
                *last.failures,
                flush=True,
            )
    met = sum(taken <= seconds for taken in times)
    print(f"{met} of {count} reach ±{gap:g}% within {seconds:g} s; the median takes {np.median(times):.2g} s")
    print(f"the gap by then: median ±{np.median(gaps):.2g}%, worst ±{max(gaps):.2g}%")
    print(f"bounds that cross: {crossed}; solves that failed: {failed}")
    return int(crossed > 0 or (gap == aim and met < 0.9 * count))


if __name__ == "__main__":
    sys.exit(main())
