"""The seeded stopes against which `growing-slice` is measured. They dip at 70° to 90°."""

import math

import numpy as np
from random_tables import add_plug, add_pours, cure, mine, retain, spread, survey, taper

from stopesim.cases import Case


def _cohesive(rng, tables):
    fill, stope = tables["fill"], tables["stope"]
    fill["cohesion"] = fill["unit_weight"] * stope["width"] * spread(rng, 0.02, 2)
    fill["tensile_strength"] = fill["cohesion"] * rng.uniform(0.2, 0.5) * (rng.random() < 0.5)
    fill["youngs_modulus"] = fill["cohesion"] * spread(rng, 500, 3000)


def _rough(rng, tables):
    tables["walls"]["friction_angle"] = tables["fill"]["friction_angle"] * min(1, rng.uniform(0.8, 1.2))


def _paste(rng, tables):
    cure(rng, tables)
    if (schedule := rng.random()) < 0.5:
        (add_plug if schedule < 0.3 else add_pours)(rng, tables)


def _drying_paste(rng, tables):
    retain(rng, tables, rng.uniform(0.7, 1))
    _paste(rng, tables)


def _behind_a_drain(rng, tables):
    _paste(rng, tables)
    tables["barricade"] = {"height": rng.uniform(3.5, 6), "drainage": "draining"}


def _in_turns(rng, tables):
    add_pours(rng, tables)
    tables["filling"]["surcharge"] = (
        tables["fill"]["unit_weight"] * tables["stope"]["width"] * spread(rng, 0.1, 2) * (rng.random() < 0.3)
    )


def _rectangular(rng, tables):
    stope = tables["stope"]
    stope |= {"shape": "rectangular", "length": stope["width"] * spread(rng, 1, 4)}
    tables["mesh"] = {"size": stope["width"] / 6}
    if rng.random() < 0.5:
        taper(rng, tables)


def _circular(rng, tables):
    stope = tables["stope"]
    flare = (spread(rng, 0.6, 4) - 1) * stope["width"] / (2 * stope["height"])
    stope |= {"shape": "circular", "dip": None, "footwall_dip": max(70, math.degrees(math.atan2(1, flare)))}


# Each: whether the fill is cemented, whether it drains, and what makes the rest.
GROUPS = {
    "tapering": (False, False, taper),
    "surveyed": (False, False, survey),
    "curing paste": (True, True, _paste),
    "cohesive": (True, False, _cohesive),
    "parallel walls": (False, False, lambda rng, tables: None),
    "rough walls": (False, False, _rough),
    "draining, in turns": (False, True, _in_turns),
    "paste, draining barricade": (True, True, _behind_a_drain),
    "paste with air in its pores": (True, True, _drying_paste),
    "rectangular": (False, False, _rectangular),
    "circular, tapering": (False, False, _circular),
}


def stope(group: str, seed: int) -> Case:
    rng = np.random.default_rng([14, list(GROUPS).index(group), seed])
    cemented, wet, finish = GROUPS[group]
    tables = mine(rng, cemented=cemented, wet=wet, tallest=8)
    tables.pop("barricade", None)
    tables["filling"].pop("rest", None)
    tables["stope"]["dip"] = rng.uniform(70, 90)
    tables["fill"]["dilation_angle"] = 0.0
    tables["walls"] = {"friction_angle": tables["fill"]["friction_angle"] * rng.uniform(0.5, 0.8)}
    finish(rng, tables)
    return Case(title=f"Stope {seed}: {group}", **tables)
