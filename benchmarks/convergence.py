"""Run stopes with their default settings, and again with finer cells and lifts.

python benchmarks/convergence.py [population] [--cases 200] [--first 0] [--jobs 2] [--cache FOLDER]
python benchmarks/convergence.py --shipped

Cells are halved, or in a rectangular stope made two thirds the size. It counts the stopes whose loads move by
under 3% (5% for a barricade in a rectangular stope) and whose wall stress does not zigzag, and how many of
the rest are warned of.
"""

import argparse
import hashlib
import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from random_cases import POPULATIONS

from stopesim.cases import Case, InputError, load_case
from stopesim.cases.loading import shipped_cases
from stopesim.sim import NoEquilibrium, simulate
from stopesim.sim.results.zigzag import ZIGZAG_LIMIT, zigzag
from stopesim.validation.refinement.planning import resized, with_lifts

LOADS = ("barricade peak", "floor stress", "peak pore pressure")
MOVES, IN_A_DRIVE, STAYS = 0.03, 0.05, 0.01
CONVERGED_SHARE, RECTANGULAR_SHARE, QUIET_SHARE = 0.95, 0.9, 0.9


@dataclass(frozen=True)
class Refined:
    name: str
    case: Case
    changes: dict[str, float]  # of each load: the default run's over the finer run's, less one
    zigzag: float
    mean_change: float  # of the mean vertical stress, with the cell alone refined
    warned: bool
    seconds: float

    @property
    def excess(self) -> float:
        """The worst measure over its limit."""
        limits = {"barricade peak": IN_A_DRIVE} if self.case.strike_nodes else {}
        loads = (abs(change) / limits.get(load, MOVES) for load, change in self.changes.items())
        return max(self.zigzag / ZIGZAG_LIMIT, *loads)

    def __str__(self) -> str:
        case, stope = self.case, self.case.stope
        changes = ", ".join(f"{name} {change:+.1%}" for name, change in self.changes.items())
        return (
            f"{self.name} ({stope.floor_width:.3g} x {stope.height:.3g} m, {stope.dips[1]:.0f}°, "
            f"c {case.fill.cohesion:.0f} kPa, {'draining' if case.drainage else 'dry'}): {changes}, "
            f"zigzag {self.zigzag:.1%}, mean stress {self.mean_change:+.1%}{', warned' * self.warned}"
        )


def measure(case: Case, cache: Path | None) -> dict[str, float]:
    key = hashlib.sha256(json.dumps(case.to_dict()).encode()).hexdigest()
    if cache and (cache / key).exists():
        return json.loads((cache / key).read_text())
    result = simulate(case, keep_fields=False)
    history, profiles = result.history, result.profiles
    areas = np.diff(case.row_levels)[::-1] * profiles["width_m"]
    found = {
        "floor stress": result.base_vertical_stress,
        "mean stress": np.average(profiles["sigma_v_mean_kPa"], weights=areas),
        "zigzag": zigzag(result),
        "warned": any("--refine" in warning or "zigzags" in warning for warning in result.warnings),
        "seconds": result.solve_seconds,
    }
    if case.barricade:
        found["barricade peak"] = history["barricade_pressure_kPa"].max()
    if case.drainage:
        found["peak pore pressure"] = history["peak_pore_pressure_kPa"].max()
    if cache:
        (cache / key).write_text(json.dumps(found))
    return found


def refined(name: str, case: Case, cache: Path | None = None) -> Refined | str:
    """The comparison, or why there is none."""
    small = resized(case, 2 / 3 if case.strike_nodes else 1 / 2, together=False)
    try:
        own, smaller = measure(case, cache), measure(small, cache)
        finer = smaller if case.steady_pour else measure(with_lifts(small, 2), cache)
    except NoEquilibrium as failure:
        return f"{name}: {failure}"
    changes = {load: own[load] / finer[load] - 1 for load in LOADS if load in own}
    mean_change = own["mean stress"] / smaller["mean stress"] - 1
    return Refined(name, case, changes, own["zigzag"], mean_change, bool(own["warned"]), own["seconds"])


def shipped_stopes() -> dict[str, Case]:
    stopes = {}
    for name in shipped_cases():
        try:
            stopes[name] = load_case(name)
        except InputError:  # a caved space
            continue
    return stopes


def summarise(rows: list[Refined], count: int) -> bool:
    """Print the counts, and say whether they meet their aims. A run that failed counts as not converged."""
    converged = sum(row.excess <= 1 for row in rows)
    print(f"\n{converged} of {count} are within their limits, with no zigzag above {ZIGZAG_LIMIT:.0%}")
    sizes = {load: [abs(row.changes[load]) for row in rows if load in row.changes] for load in LOADS}
    for name, values in (sizes | {"zigzag": [row.zigzag for row in rows]}).items():
        if values:
            median, high, worst = np.quantile(values, [0.5, 0.95, 1])
            print(f"  {name}: median {median:.1%}, 95% {high:.1%}, worst {worst:.1%}, of {len(values)}")
    seconds = [row.seconds for row in rows]
    print(f"  default run: median {np.median(seconds):.2g} s, worst {max(seconds):.2g} s")
    groups = {
        "that are not within their limits": [row for row in rows if row.excess > 1],
        f"whose mean stress moves by over {MOVES:.0%}": [row for row in rows if abs(row.mean_change) > MOVES],
        f"within them, whose mean stress moves by under {STAYS:.0%}": [
            row for row in rows if row.excess <= 1 and abs(row.mean_change) < STAYS
        ],
    }
    for name, group in groups.items():
        print(f"warned of: {sum(row.warned for row in group)} of the {len(group)} {name}")
    moving = [row.warned for row in rows if abs(row.mean_change) > MOVES]
    steady = [row.warned for row in rows if abs(row.mean_change) < STAYS]
    quiet = steady.count(False) >= QUIET_SHARE * len(steady)
    share = RECTANGULAR_SHARE if all(row.case.strike_nodes for row in rows) else CONVERGED_SHARE
    return converged >= share * count and all(moving) and quiet


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("population", nargs="?", choices=POPULATIONS, default="real")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--shipped", nargs="*", metavar="NAME", help="shipped cases instead (default: all)")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--cache", type=Path, help="keeps each run's numbers; empty it when the code changes")
    options = parser.parse_args()
    if options.shipped is None:
        seeds = range(options.first, options.first + options.cases)
        cases = {f"seed {i}": POPULATIONS[options.population](i).replace({"mesh": None}) for i in seeds}
    else:
        cases = {name: load_case(name) for name in options.shipped} or shipped_stopes()
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    rows = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for row in pool.map(partial(refined, cache=options.cache), cases, cases.values()):
            if isinstance(row, Refined):
                rows.append(row)
            missed = isinstance(row, str) or row.excess > 1 or abs(row.mean_change) > MOVES
            if missed or options.shipped is not None:
                print(row, flush=True)
    return int(not summarise(rows, len(cases)))


if __name__ == "__main__":
    sys.exit(main())
