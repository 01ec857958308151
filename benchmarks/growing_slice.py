"""The error of growing-slice on seeded stopes: python benchmarks/growing_slice.py [--cases 60] [--jobs 2]

Prints the table of docs/growing-slice.md. The formula was developed on the seeds from 1,000 up. Beside it is
the least median error of any other formula on the same stopes, with whichever K suits it best.
"""

import argparse
import os
import time
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from slice_stopes import GROUPS, stope

from stopesim import compare, simulate
from stopesim.analytical import FORMULAS
from stopesim.validation import predict
from stopesim.validation.reports.writers import markdown_table

OURS, KS = "growing-slice", ("active", "rest", "elastic-active")
QUANTITIES = {
    "sigma_v_mean_kPa": "Mean σv",
    "sigma_h_centre_kPa": "Centre σh",
    "pore_pressure_centre_kPa": "Pore pressure",
}
FEWER = ("rectangular", "paste, draining barricade", "paste with air in its pores", "draining, in turns")


def errors(group: str, seed: int) -> tuple[dict, float]:
    """In per cent, by quantity, formula and K; and the formula's processor time."""
    result, found = simulate(stope(group, seed), keep_fields=False), {}
    for k in (None, *KS):
        names = [name for name, formula in FORMULAS.items() if k is None or formula.k]
        for name, entry in compare(result, names, k=k, strict=False).formulas.items():
            found |= {
                (quantity, name, k): 100 * (curve.error or 0) for quantity, curve in entry.curves.items()
            }
    started = time.process_time()
    predict(OURS, result.case, strict=False)
    return found, time.process_time() - started


def cell(found: dict, quantity: str, count: int) -> str:
    if not (own := found.get((quantity, OURS, None))):
        return ""
    others = {
        key: each
        for key, each in found.items()
        if key[0] == quantity and key[1] != OURS and len(each) == count
    }
    best = min(others, key=lambda key: round(np.median(others[key]), 6), default=None)
    ours, *theirs = (
        "{:.1f} ({:.0f})".format(*np.percentile(each, [50, 95])) for each in (own, others.get(best, own))
    )
    return f"**{ours}**; " + (f"{theirs[0]} {best[1]}" if best else "none")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cases", type=int, default=60, help="of each group; half as many of the costly ones"
    )
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, rows, times = parser.parse_args(), [], []
    with ProcessPoolExecutor(options.jobs) as pool:
        for group in GROUPS:
            found, count = defaultdict(list), options.cases // (1 + (group in FEWER))
            for own, seconds in pool.map(partial(errors, group), range(count)):
                times.append(seconds)
                for key, error in own.items():
                    found[key].append(error)
            rows.append([group, str(count), *(cell(found, quantity, count) for quantity in QUANTITIES)])
    print(markdown_table(["stopes", "cases", *QUANTITIES.values()], rows))
    print(f"\nThe formula takes {np.median(times):.3f} s at the median, and {max(times):.3f} s at most.")


if __name__ == "__main__":
    main()
