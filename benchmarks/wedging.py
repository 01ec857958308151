"""Run curing stopes again with far thinner cells at a draining barricade, and count the warnings of wedging.

python benchmarks/wedging.py [--cases 260] [--first 200] [--jobs 2]

Of the seeds, those with such a barricade are run. The column beside it is halved four times.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from unittest.mock import patch

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from random_cases import POPULATIONS

from stopesim.cases import Case
from stopesim.cases.spacing import Spacing
from stopesim.sim import simulate

RISES = 0.1


def peaks(case: Case) -> tuple[float, float, bool]:
    """In the default cells and in the thin ones, and whether the default run warns."""
    own, columns = simulate(case, keep_fields=False), np.array(case.spacing.columns)
    inward = columns[1] / 2 ** np.arange(1, 5)
    thin = tuple(np.union1d(columns, 1 - inward if case.barricade.wall == "footwall" else inward))
    with patch.object(Spacing, "columns", property(lambda _: thin)):
        finer = simulate(case, keep_fields=False)
    before, after = (each.history["barricade_pressure_kPa"].max() for each in (own, finer))
    return before, after, any("wedges" in warning for warning in own.warnings)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cases", type=int, default=260)
    parser.add_argument("--first", type=int, default=200, help="the first seed")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.cases)
    cases = {seed: POPULATIONS["curing"](seed).replace({"mesh": None}) for seed in seeds}
    cases = {seed: c for seed, c in cases.items() if c.barricade and c.barricade.drainage == "draining"}
    with ProcessPoolExecutor(options.jobs) as pool:
        found = dict(zip(cases, pool.map(peaks, cases.values()), strict=True))
    warnings: dict[bool, list[bool]] = {True: [], False: []}
    for seed, (before, after, warned) in found.items():
        rises = bool(after > (1 + RISES) * before)
        warnings[rises].append(warned)
        if rises or warned:
            print(f"seed {seed}: {before:.1f} to {after:.1f} kPa{', warned' * warned}")
    print(f"warned of: {sum(warnings[True])} of the {len(warnings[True])} that rise by over {RISES:.0%}")
    print(f"and {sum(warnings[False])} of the other {len(warnings[False])}")


if __name__ == "__main__":
    main()
