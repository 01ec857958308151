"""The parts of a random stope: each draws the tables of a case, or changes them in place."""

import math
from typing import Any

import numpy as np

Tables = dict[str, Any]
Random = np.random.Generator
AGES = np.array([6.0, 12.0, 24.0, 72.0, 168.0, 672.0])  # h


def mine(rng: Random, *, cemented: bool, wet: bool, tallest: float = 10) -> Tables:
    """A plane stope, 15 to 60 m and 1 to `tallest` widths high. Half have walls as rough as the fill."""
    height = rng.uniform(15, 60)
    width = spread(rng, max(4, height / tallest), min(25, height))
    friction, cohesion = rng.uniform(28, 40), spread(rng, 10, 300) * cemented
    fill = {
        "unit_weight": rng.uniform(17, 22),
        "youngs_modulus": cohesion * spread(rng, 150, 1500) if cemented else spread(rng, 5e3, 1e5),
        "poisson_ratio": rng.uniform(0.15, 0.35),
        "friction_angle": friction,
        "cohesion": cohesion,
        "tensile_strength": cohesion * rng.uniform(0.2, 0.5) * (rng.random() < 0.5),
        "dilation_angle": rng.uniform(0, 10) * (rng.random() < 0.3),
    }
    tables: Tables = {
        "stope": {"height": height, "width": width, "dip": min(90, rng.uniform(55, 105))},
        "fill": fill,
        "walls": {"friction_angle": friction * rng.uniform(0.6, 1)} if rng.random() < 0.5 else {},
        "filling": {},
    }
    if rng.random() < 0.8:
        wall = "footwall" if rng.random() < 0.75 else "hangingwall"
        tables["barricade"] = {"height": rng.uniform(3.5, 6), "wall": wall}
    if wet:
        conductivity = spread(rng, 1e-8, 1e-6) if cemented else spread(rng, 1e-7, 3e-5)
        fill["hydraulic_conductivity"] = f"{conductivity} m/s"
        tables["filling"]["rate"] = f"{spread(rng, 0.1, 0.6)} m/h"
        tables["drainage"] = {"base": "pervious" if rng.random() < 0.3 else "impervious"}
        if rng.random() < 0.5:
            tables["filling"]["rest"] = f"{spread(rng, 1, 28)} d"
        if "barricade" in tables and rng.random() < 0.75:
            tables["barricade"]["drainage"] = "draining"
    return tables


def plane(rng: Random, *, wet: bool, cemented: float = 0.5) -> Tables:
    """A stope of `mine`, up to six widths high, that may taper, cure, and be filled in pours or in lifts."""
    binder = rng.random() < cemented
    tables = mine(rng, cemented=binder, wet=wet, tallest=6)
    friction = tables["fill"]["friction_angle"] * rng.uniform(0.3, 0.8)
    tables["walls"] = {"friction_angle": friction, "dilation_angle": rng.uniform(0, 3) * (rng.random() < 0.1)}
    if binder and rng.random() < 0.4:
        cure(rng, tables)
    if (schedule := rng.random()) < 0.3:
        (add_plug if schedule < 0.15 else add_pours)(rng, tables)
    elif schedule < 0.55:
        tables["filling"]["lifts"] = round(spread(rng, 5, 40))
        if "rate" in tables["filling"] and rng.random() < 0.5:
            tables["filling"]["placement"] = "continuous"
    if rng.random() < 0.15:
        tables["filling"]["surcharge"] = spread(rng, 10, 300)
    if rng.random() < 0.15:
        tables["floor"] = {"contact": "smooth"}
    if rng.random() < 0.25:
        taper(rng, tables)
    if wet:
        add_boundaries(rng, tables)
    return tables


def cure(rng: Random, tables: Tables) -> None:
    """Make the fill fresh, and let it reach its cohesion in 28 days along a stretched exponential."""
    fill = tables["fill"]
    maturity = 1 - np.exp(-((AGES / spread(rng, 24, 240)) ** rng.uniform(0.8, 2)))
    maturity /= maturity[-1]
    fresh = {"youngs_modulus": spread(rng, 500, 3000), "cohesion": rng.uniform(0, 2) * (rng.random() < 0.5)}
    fresh["tensile_strength"] = 0.0
    cured = fill | {"youngs_modulus": fresh["youngs_modulus"] * min(1000, spread(rng, 3, 2000))}
    curing = {key: (value + maturity * (cured[key] - value)).tolist() for key, value in fresh.items()}
    fill |= fresh | {"curing": curing | {"ages": [f"{age} h" for age in AGES]}}
    tables["filling"].setdefault("rate", f"{spread(rng, 0.1, 0.6)} m/h")
    if "drainage" in tables:
        falling = float(fill["hydraulic_conductivity"].split()[0]) * spread(rng, 2, 100) ** -maturity
        fill["curing"]["hydraulic_conductivity"] = [f"{value} m/s" for value in falling]
        fill["curing"]["water_consumed"] = (maturity * spread(rng, 1e-3, 0.015)).tolist()
        if rng.random() < 0.7:
            fill.setdefault("porosity", rng.uniform(0.35, 0.55))


def retain(rng: Random, tables: Tables, fineness: float) -> None:
    """From sand at 0 to paste at 1: finer fill is tighter, and holds its water harder."""
    tables["fill"] |= {
        "hydraulic_conductivity": f"{1e-4 * 1e-4**fineness * spread(rng, 0.5, 2)} m/s",
        "porosity": rng.uniform(0.33, 0.42) + 0.1 * fineness,
        "retention": {
            "air_entry": 2 * 100**fineness * spread(rng, 0.5, 2),
            "n": 1 + 2.5 * 0.2**fineness * spread(rng, 0.6, 1.6),
            "residual_saturation": rng.uniform(0.02, 0.2),
        },
    }


def add_plug(rng: Random, tables: Tables) -> None:
    """A richer plug, a rest, and the main pour."""
    height, fill = rng.uniform(6.5, 9), tables["fill"]
    richer = {"cohesion": 2 * fill["cohesion"] + 10, "youngs_modulus": 2 * fill["youngs_modulus"]}
    plug = {"height": height, "fill": {"curing": {"rate_factor": 1.5}} if "curing" in fill else richer}
    if "rate" in tables["filling"]:
        plug["rest"] = f"{spread(rng, 0.5, 7)} d"
    tables["pours"] = [plug, {"height": tables["stope"]["height"] - height}]


def add_pours(rng: Random, tables: Tables) -> None:
    count = int(rng.integers(2, 6))
    rest = {"rest": f"{spread(rng, 8, 72)} h"} if "rate" in tables["filling"] else {}
    tables["pours"] = [{"height": tables["stope"]["height"] / count} | rest] * count


def taper(rng: Random, tables: Tables) -> None:
    """The top is from half the floor's width to twice it."""
    stope = tables["stope"]
    dip = stope.pop("dip")
    lean = 1 / math.tan(math.radians(dip)) + (spread(rng, 0.5, 2) - 1) * stope["width"] / stope["height"]
    stope |= {"hangingwall_dip": dip, "footwall_dip": max(45, math.degrees(math.atan2(1, lean)))}


def survey(rng: Random, tables: Tables) -> None:
    """Each wall strays from its plane by up to 15% of the width, or 30% of the spacing of its points."""
    stope = tables["stope"]
    width, lean = stope.pop("width"), 1 / math.tan(math.radians(stope.pop("dip")))
    for wall, start in (("hangingwall", 0.0), ("footwall", width)):
        y = np.linspace(0, stope["height"], rng.integers(3, 9))
        stray = min(0.15 * width, 0.3 * y[1]) * rng.uniform(-1, 1, len(y)) * (y > 0)
        stope[f"{wall}_outline"] = np.column_stack([start + lean * y + stray, y]).tolist()


def add_end_walls(rng: Random, tables: Tables) -> None:
    """One to four widths long. One in five has a smoother back wall, and is meshed whole."""
    stope = tables["stope"]
    stope |= {"shape": "rectangular", "length": stope["width"] * spread(rng, 1, 4)}
    if rng.random() < 0.2 and "contact" not in tables["walls"]:
        tables["walls"]["back"] = {"friction_angle": tables["fill"]["friction_angle"] * rng.uniform(0.5, 0.9)}
    if "barricade" in tables:
        tables["barricade"]["width"] = min(rng.uniform(4, 6), stope["length"])


def add_rock(rng: Random, tables: Tables) -> None:
    """Three in ten can yield, and are strong enough for the opening to stand."""
    depth, ratio = spread(rng, 100, 1000), rng.uniform(0.7, 2)
    tables["rock"] = {"unit_weight": 27.0, "youngs_modulus": spread(rng, 5e6, 6e7), "poisson_ratio": 0.25}
    tables["rock"] |= {"depth": depth, "stress_ratio": ratio}
    if rng.random() < 0.3:
        cohesion = 27.0 * depth * max(ratio, 1) * rng.uniform(0.3, 0.8)
        strength = {"cohesion": cohesion, "tensile_strength": cohesion / 3}
        tables["rock"] |= strength | {"friction_angle": rng.uniform(35, 50)}


def add_boundaries(rng: Random, tables: Tables) -> None:
    """A pervious wall, a barricade that resists flow, groundwater outside, and the other kind of surface."""
    drainage, barricade = tables["drainage"], tables.get("barricade", {})
    if rng.random() < 0.15:
        drainage["footwall"] = "pervious"
    if "drainage" in barricade and rng.random() < 0.3:
        barricade["hydraulic_conductivity"] = f"{spread(rng, 1e-8, 1e-4)} m/s"
        barricade["thickness"] = rng.uniform(0.2, 1)
    if ("pervious" in drainage.values() or "drainage" in barricade) and rng.random() < 0.2:
        drainage["water_level"] = tables["stope"]["height"] * rng.uniform(0.1, 1)
    if rng.random() < 0.1:
        drainage["surface"] = "ponded" if "retention" in tables["fill"] else "open"


def spread(rng: Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return low * (high / low) ** rng.random()


def share(rng: Random) -> float:
    """From 0 to 1, with each end itself one time in seven."""
    return float(np.clip(rng.uniform(-0.2, 1.2), 0, 1))
