"""The error of dip-slice on seeded stopes: python benchmarks/dip_slice.py [GROUP ...] [--keep FOLDER]

Prints the tables of docs/dip-slice.md. The seeds are not those on which the formula was developed. Beside
each error is the least that any published formula has on the same stopes, with whichever K suits it best.
"""

import argparse
import hashlib
import json
import warnings
from collections import defaultdict
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy.stats import qmc

from stopesim import Case, compare, simulate
from stopesim.analytical import FORMULAS
from stopesim.sim import NoEquilibrium
from stopesim.validation.reports.writers import markdown_table

SEED = 2026
WIDTH, UNIT_WEIGHT = 6.0, 18.0
KS = (None, "active", "rest", "krynine", "elastic-active")
RIVALS = [name for name in FORMULAS if name != "growing-slice"]
QUANTITIES = {
    "sigma_v_mean_kPa": "Mean σv",
    "sigma_v_centre_kPa": "Centre σv",
    "sigma_h_centre_kPa": "Centre σh",
    "hangingwall_normal_kPa": "Hangingwall",
    "footwall_normal_kPa": "Footwall",
    "hangingwall_shear_kPa": "Shear, hangingwall",
    "footwall_shear_kPa": "Shear, footwall",
}


def unequal(case, u):
    ratios = {"hangingwall": 0.3 + 0.5 * u[0], "footwall": 0.3 + 0.5 * u[1]}
    return {"walls": {wall: {"friction_angle": r * case.fill.friction_angle} for wall, r in ratios.items()}}


def rough(case, u):
    return {"walls.friction_angle": (0.8 + 0.2 * min(2 * u[0], 1)) * case.fill.friction_angle}


def surcharge(case, u):
    return {"filling.surcharge": 3 * u[0] * UNIT_WEIGHT * WIDTH}


def adhesion(case, u):
    cohesion = 0.02 * 100 ** u[0] * UNIT_WEIGHT * WIDTH
    return {"fill.cohesion": cohesion, "walls.adhesion": min(2 * u[1], 1) * cohesion}


def smooth_floor(case, u):
    return {"floor.contact": "smooth"}


def length(case, u):
    return {"stope.shape": "rectangular", "stope.length": 8 ** u[0] * WIDTH, "mesh.size": WIDTH / 8}


def draining(base):
    def changes(case, u):
        cv = 0.5 * case.stope.height / (0.1 * 1000 ** u[0])
        return {
            "drainage.base": base,
            "filling.rate": "0.5 m/h",
            "fill.youngs_modulus": "10 MPa",
            "fill.consolidation_coefficient": f"{cv} m2/h",
            "mesh.size": WIDTH / 8,
        }

    return changes


# For each group: its title, the number of stopes, their dips, and what is added to the plain stope.
ANY_DIP = (50, 90)
GROUPS = {
    **{f"{dip}": (f"{dip}°", 100, (dip, dip), ()) for dip in (90, 80, 70, 60, 50)},
    "rough": ("Rough walls", 40, ANY_DIP, (rough,)),
    "unequal": ("Unequal walls", 40, ANY_DIP, (unequal,)),
    "surcharge": ("Surcharge", 40, ANY_DIP, (surcharge,)),
    "adhesion": ("Cohesion and adhesion", 40, ANY_DIP, (adhesion,)),
    "smooth": ("Smooth floor", 40, ANY_DIP, (smooth_floor,)),
    "pervious": ("Draining, pervious floor", 40, ANY_DIP, (draining("pervious"),)),
    "impervious": ("Draining, impervious floor", 40, ANY_DIP, (draining("impervious"),)),
    "mixed": (
        "Unequal, cohesive and draining",
        40,
        ANY_DIP,
        (unequal, adhesion, draining("pervious")),
    ),
    "length": ("Finite length", 30, ANY_DIP, (length,)),
}


def stopes(group):
    """A Latin hypercube over the range of the study formulas-dry, with sliding walls."""
    _, count, (least, most), additions = GROUPS[group]
    sample = qmc.LatinHypercube(5 + 2 * len(additions), seed=SEED + list(GROUPS).index(group)).random(count)
    for height, friction, wall, poisson, dip, *rest in sample.tolist():
        case = Case(
            stope={"height": WIDTH * (2 + 8 * height), "width": WIDTH, "dip": least + (most - least) * dip},
            fill={
                "unit_weight": UNIT_WEIGHT,
                "youngs_modulus": "300 MPa",
                "poisson_ratio": 0.15 + 0.25 * poisson,
                "friction_angle": 25 + 15 * friction,
            },
            walls={"friction_angle": (0.5 + 0.3 * wall) * (25 + 15 * friction)},
        )
        for index, addition in enumerate(additions):
            case = case.replace(addition(case, rest[2 * index :]))
        yield case


def simulated(case, folder):
    """What a comparison needs of a run, from `folder` if it is there."""
    name = hashlib.sha256(json.dumps(case.to_dict()).encode()).hexdigest()[:16]
    if folder and (folder / f"{name}.npz").exists():
        profiles = dict(np.load(folder / f"{name}.npz"))
    else:
        profiles = simulate(case, keep_fields=False).profiles
        if folder:
            np.savez(folder / f"{name}.npz", **profiles)
    return SimpleNamespace(case=case, converged=True, profiles=profiles)


def errors(group, folder):
    """By quantity, then by formula and K: the error on each stope."""
    found, count = defaultdict(lambda: defaultdict(list)), 0
    for case in stopes(group):
        try:
            run = simulated(case, folder)
        except NoEquilibrium as failure:
            print(f"{group}: left out, {failure}")
            continue
        count += 1
        for k in KS:
            for name, entry in compare(run, RIVALS, k=k, strict=False).formulas.items():
                for quantity, curve in entry.curves.items():
                    found[quantity][name, k].append(np.inf if curve.error is None else 100 * curve.error)
    return count, found


def best_published(by_formula, count):
    medians = {
        key: np.median(values)
        for key, values in by_formula.items()
        if key[0] != "dip-slice" and len(values) == count
    }
    name, _ = best = min(medians, key=lambda key: round(medians[key], 6))
    return f"{medians[best]:.1f} {name}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; default: all")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the simulations, and find them")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"no group {unknown.pop()}")
    if arguments.keep:
        arguments.keep.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    ours, theirs, ends = [], [], []
    rivalled = [quantity for quantity in QUANTITIES if "shear" not in quantity and "v_centre" not in quantity]
    for group in arguments.groups or GROUPS:
        count, found = errors(group, arguments.keep)
        spreads = (np.percentile(found[quantity]["dip-slice", None], [50, 95]) for quantity in QUANTITIES)
        ours.append(
            [GROUPS[group][0], str(count), *(f"{median:.1f} ({high:.0f})" for median, high in spreads)]
        )
        theirs.append([GROUPS[group][0], *(best_published(found[quantity], count) for quantity in rivalled)])
        if group == "length":
            ends = found["front_normal_kPa"]
    print("dip-slice: median error (95th percentile), in per cent\n")
    print(markdown_table(["Stopes", "Cases", *QUANTITIES.values()], ours))
    print("\nThe best published formula: median error, in per cent\n")
    print(markdown_table(["Stopes", *(QUANTITIES[quantity] for quantity in rivalled)], theirs))
    if ends:
        median, high = np.percentile(ends["dip-slice", None], [50, 95])
        rival = best_published(ends, len(ends["dip-slice", None]))
        print(f"\nOn an end wall: {median:.1f} ({high:.0f}), and {rival}")


if __name__ == "__main__":
    main()
