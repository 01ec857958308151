"""Seeded random stopes, over the range in which the default settings must reach equilibrium.

Each population maps a seed to a case. The ranges are illustrative of mining practice, and no case is
left out for what its run gives. Only `random_case` gives lifts, and none changes the solver's settings.
"""

import math

import numpy as np
from random_tables import (
    add_boundaries,
    add_end_walls,
    add_plug,
    add_pours,
    add_rock,
    cure,
    mine,
    plane,
    retain,
    share,
    spread,
    survey,
    taper,
)

from stopesim.cases import Case

# Residual and saturated water content, α (1/cm), n and conductivity (cm/d). The first two and the last are
# illustrative. The rest are the twelve textural classes that soil-water programs list.
SOILS = {
    "gravel": (0.005, 0.42, 4.93, 2.19, 30_240),
    "uniform sand": (0.02, 0.38, 0.05, 10.0, 2_000),
    "sand": (0.045, 0.43, 0.145, 2.68, 712.8),
    "loamy sand": (0.057, 0.41, 0.124, 2.28, 350.16),
    "sandy loam": (0.065, 0.41, 0.075, 1.89, 106.08),
    "loam": (0.078, 0.43, 0.036, 1.56, 24.96),
    "silt": (0.034, 0.46, 0.016, 1.37, 6.0),
    "silt loam": (0.067, 0.45, 0.020, 1.41, 10.8),
    "sandy clay loam": (0.100, 0.39, 0.059, 1.48, 31.44),
    "clay loam": (0.095, 0.41, 0.019, 1.31, 6.24),
    "silty clay loam": (0.089, 0.43, 0.010, 1.23, 1.68),
    "sandy clay": (0.100, 0.38, 0.027, 1.23, 2.88),
    "silty clay": (0.070, 0.36, 0.005, 1.09, 0.48),
    "clay": (0.068, 0.38, 0.008, 1.09, 4.8),
    "heavy clay": (0.07, 0.45, 0.01, 1.05, 2.0),
}


def random_case(seed: int) -> Case:
    """3 to 40 lifts and 6 to 12 cells across; interface stiffnesses and solver keep their defaults."""
    rng = np.random.default_rng(seed)
    width = rng.uniform(3, 12)
    height = width * math.exp(rng.uniform(0, math.log(40)))
    dips = [rng.uniform(50, 90)] * 2
    if rng.random() < 0.5:
        # Any second dip that leaves the top between a third of the floor's width and four times it.
        lean = 1 / math.tan(math.radians(dips[0])) + np.array([3.0, -2 / 3]) * width / height
        dips[1] = rng.uniform(*np.degrees(np.arctan2(1, lean)).clip(50, 90))
    friction = rng.uniform(10, 45)
    tables: dict[str, dict[str, object]] = {
        "stope": {"width": width, "height": height, "hangingwall_dip": dips[0], "footwall_dip": dips[1]},
        "fill": {
            "unit_weight": rng.uniform(16, 22),
            "youngs_modulus": 10 ** rng.uniform(4, 6),
            "poisson_ratio": rng.uniform(0.1, 0.45),
            "friction_angle": friction,
            "cohesion": rng.uniform(0, 100) * (rng.random() < 0.5),
            "dilation_angle": friction * share(rng),
        },
        "walls": {"friction_angle": friction * share(rng)},
        "filling": {"lifts": round(math.exp(rng.uniform(math.log(3), math.log(40))))},
        "mesh": {"size": width / rng.integers(6, 13)},
    }
    if rng.random() < 0.5:
        rate = 10 ** rng.uniform(-1, 0)
        tables["fill"]["consolidation_coefficient"] = f"{rate * height / 10 ** rng.uniform(-2, 2)} m2/h"
        tables["filling"] |= {"rate": f"{rate} m/h", "placement": ("instant", "continuous")[rng.integers(2)]}
        tables["drainage"] = {"base": ("pervious", "impervious")[rng.integers(2)]}
    return Case(title=f"Random stope {seed}", **tables)


def real_case(seed: int) -> Case:
    """Plain or cemented fill, dry or draining, most behind a barricade, typed with no mesh and no lifts."""
    rng = np.random.default_rng([1, seed])
    return Case(title=f"Real stope {seed}", **mine(rng, cemented=rng.random() < 0.5, wet=rng.random() < 0.5))


def curing_case(seed: int) -> Case:
    """Fresh paste that stiffens three to a thousandfold. Three in four drain, and half have a plug."""
    rng = np.random.default_rng([2, seed])
    tables = mine(rng, cemented=True, wet=rng.random() < 0.75)
    cure(rng, tables)
    if rng.random() < 0.5:
        add_plug(rng, tables)
    return Case(title=f"Curing stope {seed}", **tables)


def retention_case(seed: int) -> Case:
    """Sand to paste, which drains to air. Half of the finer fills cure; two in five are poured in turns."""
    rng = np.random.default_rng([3, seed])
    fineness = rng.random()
    cemented = fineness > 0.4 and rng.random() < 0.5
    tables = mine(rng, cemented=cemented, wet=True)
    retain(rng, tables, fineness)
    if cemented:
        cure(rng, tables)
    if rng.random() < 0.4:
        add_pours(rng, tables)
    tables["filling"]["rest"] = f"{spread(rng, 1, 100)} d"
    return Case(title=f"Unsaturated stope {seed}", **tables)


def catalogue_case(seed: int) -> Case:
    """Each of the `SOILS` in turn, poured wet and left to drain. Two in five are poured in turns."""
    rng = np.random.default_rng([10, seed])
    tables = mine(rng, cemented=False, wet=True)
    name, (residual, porosity, alpha, n, conductivity) = list(SOILS.items())[seed % len(SOILS)]
    tables["fill"] |= {
        "hydraulic_conductivity": f"{conductivity} cm/d",
        "porosity": porosity,
        "retention": {"air_entry": f"{1 / alpha} cmH2O", "n": n, "residual_saturation": residual / porosity},
    }
    if rng.random() < 0.4:
        add_pours(rng, tables)
    tables["filling"]["rest"] = f"{spread(rng, 1, 365)} d"
    return Case(title=f"Stope {seed} of {name}", **tables)


def rectangular_case(seed: int) -> Case:
    """The stopes of `real_case` between end walls. Three in ten drain; half the barricades are set back."""
    rng = np.random.default_rng([4, seed])
    tables = mine(rng, cemented=rng.random() < 0.5, wet=rng.random() < 0.3, tallest=5)
    if rng.random() < 0.2:
        taper(rng, tables)
    add_end_walls(rng, tables)
    if "barricade" in tables and rng.random() < 0.5:
        tables["barricade"]["setback"] = rng.uniform(2, 10)
    return Case(title=f"Rectangular stope {seed}", **tables)


def drive_case(seed: int) -> Case:
    """Narrow veins to wide stopes, up to 60 widths high and 50 long, with a drive in any wall.

    They are dry, draining and curing in turn. Four in five of the barricades are set back.
    """
    rng = np.random.default_rng([9, seed])
    curing, wet = seed % 3 == 2, seed % 3 > 0
    tables = mine(rng, cemented=curing or rng.random() < 0.3, wet=wet)
    if curing:
        cure(rng, tables)
        if rng.random() < 0.5:
            add_plug(rng, tables)
    stope, wall = tables["stope"], str(rng.choice(["footwall", "footwall", "hangingwall", "front", "back"]))
    stope["width"] = width = spread(rng, max(1, stope["height"] / 60), min(20, stope["height"]))
    stope |= {"shape": "rectangular", "length": spread(rng, max(10, width), min(80, 50 * width))}
    tables["barricade"] = {
        "wall": wall,
        "height": rng.uniform(3.5, 6),
        "width": min(rng.uniform(4, 6), width if wall in ("front", "back") else np.inf),
        "setback": rng.uniform(2, 10) * (rng.random() < 0.8),
        "drainage": "draining" if wet and rng.random() < 0.8 else "sealed",
    }
    return Case(title=f"Stope with a drive {seed}", **tables)


def set_back_case(seed: int) -> Case:
    """Plane stopes behind a set-back barricade, dry, draining and curing in turn."""
    rng = np.random.default_rng([11, seed])
    tables = mine(rng, cemented=seed % 3 == 2 or rng.random() < 0.3, wet=seed % 3 > 0)
    if seed % 3 == 2:
        cure(rng, tables)
    tables.setdefault("barricade", {"height": rng.uniform(3.5, 6)})["setback"] = rng.uniform(2, 10)
    return Case(title=f"Set-back stope {seed}", **tables)


def any_case(seed: int) -> Case:
    """Every shape and feature, in any pair that a case allows, with 4 to 6 cells across."""
    rng = np.random.default_rng([5, seed])
    shape = rng.choice(["plane", "circular", "rectangular"], p=[0.82, 0.12, 0.06])
    cemented, wet = rng.random() < 0.5, rng.random() < 0.5
    tables = mine(rng, cemented=cemented, wet=wet, tallest=3 if shape == "rectangular" else 6)
    stope, fill = tables["stope"], tables["fill"]
    span = min(stope["width"] / (2 if shape == "circular" else 1), stope["height"])
    tables["mesh"] = {"size": span / rng.integers(4, 7)}
    if wet and rng.random() < 0.3:
        retain(rng, tables, rng.uniform(0.4 * cemented, 1))
    if cemented and rng.random() < 0.4:
        cure(rng, tables)
    if (schedule := rng.random()) < 0.3:
        (add_plug if schedule < 0.15 else add_pours)(rng, tables)
    if rng.random() < 0.15:
        tables["filling"]["surcharge"] = spread(rng, 10, 300)
    if rng.random() < 0.15:
        tables["closure"] = {"displacement": stope["width"] * spread(rng, 1e-3, 0.03)}
        tables["closure"] |= {"duration": f"{spread(rng, 3, 100)} d"} if wet else {}
    if rng.random() < 0.1:
        tables["floor"] = {"contact": "smooth"}
    if rng.random() < 0.05:
        fill["model"] = "elastic"
    if (contact := rng.random()) < 0.2:
        own = {"footwall": {"friction_angle": fill["friction_angle"] * share(rng), "adhesion": 0.0}}
        tables["walls"] = {"contact": "bonded"} if contact < 0.1 else tables["walls"] | own
    if shape == "circular":
        tables["stope"] = {"shape": "circular", "width": stope["width"], "height": stope["height"]}
        tables.pop("barricade", None)
    elif shape == "rectangular":
        add_end_walls(rng, tables)
    if shape != "circular" and (section := rng.random()) < 0.3:
        (taper if section < 0.15 else survey)(rng, tables)
    if shape != "rectangular" and rng.random() < 0.12:
        add_rock(rng, tables)
    elif "barricade" in tables and rng.random() < 0.3:
        tables["barricade"]["setback"] = rng.uniform(2, 10)
    if wet:
        add_boundaries(rng, tables)
    return Case(title=f"Any stope {seed}", **tables)


def plane_case(seed: int) -> Case:
    """All that the FiPy model takes, on default meshes, with δ from 0.3 to 0.8 times φ."""
    rng = np.random.default_rng([6, seed])
    tables = plane(rng, wet=rng.random() < 0.5)
    fill, walls = tables["fill"], tables["walls"]
    if rng.random() < 0.1:
        fill["model"], walls["contact"] = "elastic", "bonded"
    elif rng.random() < 0.2:
        walls["footwall"] = {
            "friction_angle": fill["friction_angle"] * rng.uniform(0.3, 0.8),
            "adhesion": 0.0,
        }
    return Case(title=f"Plane stope {seed}", **tables)


def rough_case(seed: int) -> Case:
    """Those stopes between walls that are bonded, or from 0.8 times as rough as the fill to as rough."""
    rng = np.random.default_rng([7, seed])
    tables = plane(rng, wet=rng.random() < 0.3)
    rough = {"friction_angle": tables["fill"]["friction_angle"] * min(1, rng.uniform(0.8, 1.2))}
    tables["walls"] = {"contact": "bonded"} if rng.random() < 0.25 else rough
    return Case(title=f"Rough stope {seed}", **tables)


def slurry_case(seed: int) -> Case:
    """Slurry that hardly drains: Gibson's time factor m²t/cv is 100 to 10,000 by the end of filling."""
    rng = np.random.default_rng([8, seed])
    tables = plane(rng, wet=True, cemented=0.0)
    fill, rate = tables["fill"], float(tables["filling"]["rate"].split()[0])
    del fill["hydraulic_conductivity"]
    fill["youngs_modulus"] = spread(rng, 500, 5000)
    fill["consolidation_coefficient"] = f"{rate * tables['stope']['height'] / spread(rng, 100, 1e4)} m2/h"
    return Case(title=f"Slurry stope {seed}", **tables)


def pond_case(seed: int) -> Case:
    """Slurry at 62 to 78% solids that drains a little slower or faster than its surplus water comes.

    It is poured by the tonne, mostly in turns, and rests until most ponds have gone. One in ten is
    rectangular, and one in seven a paste that cures and brings no surplus.
    """
    rng = np.random.default_rng([12, seed])
    solid, paste = seed % 10 == 9, seed % 7 == 6
    tables = mine(rng, cemented=paste, wet=True, tallest=2.5 if solid else 6)
    stope, fill, filling = tables["stope"], tables["fill"], tables["filling"]
    if paste or rng.random() < 0.8:
        retain(rng, tables, rng.uniform(0.6, 1) if paste else rng.uniform(0, 0.5))
    if paste:
        cure(rng, tables)
    gravity, porosity = rng.uniform(2.7, 4.4), fill.pop("porosity", rng.uniform(0.37, 0.49))
    thickest = gravity * (1 - porosity) / (gravity * (1 - porosity) + porosity)
    del fill["unit_weight"]
    fill |= {"specific_gravity": gravity, "solids_content": thickest if paste else rng.uniform(0.62, 0.78)}
    fill |= {} if paste else {"porosity": min(porosity, gravity * 0.22 / (gravity * 0.22 + 0.78))}
    if rng.random() < 0.2:
        taper(rng, tables)
    if solid:
        add_end_walls(rng, tables)
    stope.setdefault("length", stope["width"] * spread(rng, 1, 4))
    rise = float(filling["rate"].split()[0])
    filling |= {"rest": f"{spread(rng, 3, 100)} d"}
    filling["rate"] = f"{rise * stope['width'] * stope['length'] * gravity * (1 - porosity)} t/h"
    if (schedule := rng.random()) < 0.6:
        add_pours(rng, tables)
    elif schedule < 0.7:
        filling["lifts"] = int(rng.integers(5, 20))
    if "barricade" in tables and rng.random() < 0.3:
        tables["barricade"]["setback"] = rng.uniform(2, 10)
    add_boundaries(rng, tables)
    tables["drainage"] |= {"surface": None, "decant": bool(rng.random() < 0.2)}
    return Case(title=f"Slurry with a pond {seed}", **tables)


POPULATIONS = {
    "wide": random_case,
    "real": real_case,
    "curing": curing_case,
    "retention": retention_case,
    "catalogue": catalogue_case,
    "rectangular": rectangular_case,
    "drives": drive_case,
    "set-back": set_back_case,
    "everything": any_case,
    "plane": plane_case,
    "rough": rough_case,
    "slurry": slurry_case,
    "pond": pond_case,
}


def without(case: Case, feature: str) -> Case:
    """The twin of a case, whose fills have no "curing" or no "retention"."""
    tables = case.to_dict()
    for fill in (tables["fill"], *(pour.get("fill", {}) for pour in tables["pours"])):
        fill.pop(feature, None)
    return Case(**tables)
