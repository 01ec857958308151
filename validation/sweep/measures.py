"""What a study records of each simulation: its dimensionless groups, its stresses, and its K and η."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ...analytical import FORMULAS, k_active, k_elastic, k_rest, wall_stress_ratio
from ...analytical.ranges import Array, collect_warnings
from ...cases import Case
from ..comparison.assumptions import departures
from ..comparison.curves import row_weights
from ..comparison.formula_inputs import case_inputs

if TYPE_CHECKING:
    from ...sim import Result

Profiles = Mapping[str, Array]
Values = dict[str, float | None]

GROUPS = {
    "dip": "Dip (°)",
    "time_factor": "m²t/cv",
    "length_to_width": "L/B",
    "cohesion_ratio": "c/γB",
    "height_to_width": "H/B",
    "wall_friction_ratio": "δ/φ",
    "poisson_ratio": "ν",
}
_PEAKS = ("sigma_v_mean_kPa", "sigma_h_centre_kPa", "hangingwall_normal_kPa", "footwall_normal_kPa")
KEPT_PROFILES = (
    "depth_m",
    *_PEAKS,
    "sigma_v_centre_kPa",
    "sigma_v_eff_centre_kPa",
    "sigma_h_eff_centre_kPa",
    "pore_pressure_centre_kPa",
)
END_WALL_PROFILES = ("front_normal_kPa", "back_normal_kPa")
PEAK = "peak_barricade_pressure_kPa"
_K_RANGE = (0.01, 10.0)


def groups(case: Case) -> Values:
    """The numbers over which the formulas' errors are mapped."""
    inputs = case_inputs(case, FORMULAS["marston"], {})
    friction = inputs["friction_angle"]
    found = {
        "dip": None if case.stope.surveyed else sum(case.stope.dips) / 2,
        "height_to_width": inputs["height"] / inputs["width"],
        "wall_friction_ratio": inputs["wall_friction_angle"] / friction if friction else None,
        "poisson_ratio": inputs["poisson_ratio"],
    }
    if case.stope.shape == "rectangular" and case.stope.length:
        found["length_to_width"] = case.stope.length / inputs["width"]
    if inputs["cohesion"]:
        found["cohesion_ratio"] = inputs["cohesion"] / (inputs["unit_weight"] * inputs["width"])
    if case.drainage:
        found["time_factor"] = inputs["filling_rate"] * inputs["height"] / inputs["consolidation_coefficient"]
    return {name: value and float(f"{value:.12g}") for name, value in found.items()}


def kept_profiles(result: "Result") -> dict[str, list[float]]:
    """The columns that the formulas are scored against."""
    names = (*KEPT_PROFILES, *END_WALL_PROFILES)
    return {name: result.profiles[name].tolist() for name in names if name in result.profiles}


def outputs(result: "Result") -> Values:
    history = result.history
    overburden = sum(lift.fill.weight * (lift.top - lift.bottom) for lift in result.case.lifts)
    found: Values = {
        "base_vertical_stress_kPa": result.base_vertical_stress,
        "base_stress_ratio": result.base_vertical_stress / (overburden + result.case.filling.surcharge),
        **{f"peak_{name}": float(result.profiles[name].max()) for name in _PEAKS},
        **{
            f"peak_{name}": float(result.profiles[name].max())
            for name in END_WALL_PROFILES
            if name in result.profiles
        },
        "footwall_to_hangingwall_shear": result.footwall_to_hangingwall_shear,
    }
    if result.case.drainage:
        found["peak_pore_pressure_kPa"] = float(history["peak_pore_pressure_kPa"].max())
    if result.case.has_pond:
        found["peak_pond_depth_m"] = float(history["pond_depth_m"].max())
        found["water_decanted_m3"] = float(history["water_decanted_m3"][-1])
    if result.case.closure or result.case.lifts[-1].rest:
        found |= {f"final_peak_{name}": float(result.final_profiles[name].max()) for name in _PEAKS}
    for name, values in history.items():
        if name.startswith("probe_") or name == "barricade_pressure_kPa":
            found[f"peak_{name}"] = float(values.max())
    return found | {"residual": result.residual, "load_balance_error": result.load_balance_error}


def implied(case: Case, profiles: Profiles) -> Values:
    """K and η as the simulation has them, and the K with which each of three formulas best matches it.

    The active, at-rest and elastic K, and the exact deep limit of η, stand beside them for comparison.
    """
    eta = _ratio(profiles, "hangingwall_normal_kPa", "footwall_normal_kPa")
    found = {
        "k_active": float(k_active(friction_angle=case.fill.friction_angle)),
        "k_rest": float(k_rest(friction_angle=case.fill.friction_angle)),
        "k_elastic": float(k_elastic(poisson_ratio=case.fill.poisson_ratio)),
        "k_centre": _ratio(profiles, "sigma_h_eff_centre_kPa", "sigma_v_eff_centre_kPa"),
    }
    if case.drainage:
        return found | {"k_zheng": _best_k("zheng", case, profiles)}
    found |= {"k_ting": _best_k("ting-parallel", case, profiles), "eta": eta}
    formula = FORMULAS["el-kamash"]
    if eta is not None and not departures(case, formula, beside_run=True):
        inputs = case_inputs(case, formula, {})
        delta = min(inputs["wall_friction_angle"], inputs["friction_angle"])
        with collect_warnings():
            limit = wall_stress_ratio(
                dip=inputs["dip"], hangingwall_friction_angle=delta, footwall_friction_angle=delta
            )
        found["eta_limit"] = float(limit)
        found["k_el_kamash"] = _best_k("el-kamash", case, profiles, eta=min(max(eta, 0.0), 1.0))
    return found


def _ratio(profiles: Profiles, first: str, second: str) -> float | None:
    above, below = (profiles[name] @ row_weights(profiles["depth_m"]) for name in (first, second))
    return float(above / below) if below > 1e-9 else None


def _best_k(name: str, case: Case, profiles: Profiles, **chosen: float) -> float | None:
    """The least-squares K for the vertical effective stress; None when no K in the range is best."""
    from scipy.optimize import minimize_scalar

    formula = FORMULAS[name]
    if departures(case, formula, beside_run=True):
        return None
    inputs = {key: value for key, value in case_inputs(case, formula, {}).items() if key in formula.inputs}
    target = profiles["sigma_v_mean_kPa"] - (profiles["pore_pressure_centre_kPa"] if case.drainage else 0.0)
    if 2 * target.sum() < profiles["sigma_v_mean_kPa"].sum():
        return None  # the water carries most of the load, and K would only make up for errors in its pressure

    weights = row_weights(profiles["depth_m"])

    def misfit(log_k: float) -> float:
        given = formula.function(depth=profiles["depth_m"], k=math.exp(log_k), **inputs, **chosen)
        stress = given.extra.get("sigma_v_eff", given.sigma_v)  # type: ignore[union-attr]
        return float(np.square(stress - target) @ weights)

    bounds = np.log(_K_RANGE)
    with collect_warnings():
        best = minimize_scalar(misfit, bounds=bounds, method="bounded", options={"xatol": 1e-4})
        inside = best.fun < (1 - 1e-6) * min(map(misfit, bounds))
    return float(f"{math.exp(best.x):.4g}") if inside else None
