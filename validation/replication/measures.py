"""What the replications read from a run, and how they compare two curves."""

import numpy as np
from numpy.typing import ArrayLike

from ...analytical import wall_stress_limits
from ...analytical.ranges import Array
from ...cases import Case
from ...sim import Result
from ..suite.checks import Check, Kind, at_most
from .tolerances import SAME

WALL_COLUMNS = {"hangingwall": 0, "footwall": -1}


def rms_difference(curve: ArrayLike, reference: ArrayLike) -> float:
    """RMS of the difference over the RMS of the reference, in per cent."""
    return float(100 * np.linalg.norm(np.subtract(curve, reference)) / np.linalg.norm(np.asarray(reference)))


def curves_agree(
    name: str, source: str, kind: Kind, curve: ArrayLike, reference: ArrayLike, tolerance: float
) -> Check:
    return at_most(name, source, kind, 100 * tolerance, rms_difference(curve, reference), unit="%")


def around(value: float, spread: float = SAME) -> tuple[float, float]:
    """A band for a known disagreement."""
    return value - spread * abs(value), value + spread * abs(value)


def at_depth(result: Result, column: str, depth: ArrayLike) -> Array:
    return np.interp(np.asarray(depth), result.profiles["depth_m"], result.profiles[column])


def cell_stresses(result: Result) -> Array:
    """σh, σv and τ in each cell of dry fill, shaped (3, rows from the surface down, cells across)."""
    assert result.grid is not None
    stress = result.snapshots[-1].stress_eff[result.grid.rock_cells :]
    return stress.reshape(-1, result.grid.cells_across, 4)[::-1, :, [0, 1, 3]].transpose(2, 0, 1)


def stress_along_wall(stress: Array, dip: float) -> Array:
    """The size of the shear stress on a plane that dips like the wall, from σh, σv and τ (Ting's Eq. 5.4)."""
    (sigma_h, sigma_v, tau), angle = stress, np.radians(2 * dip)
    return np.abs((sigma_v - sigma_h) / 2 * np.sin(angle) + tau * np.cos(angle))


def mobilised_angle(stress: Array, dip: float) -> float:
    """The friction angle that σh, σv and τ mobilise on a plane that dips like the wall."""
    (sigma_h, sigma_v, tau), angle = stress, np.radians(2 * dip)
    normal = (sigma_h + sigma_v) / 2 + (sigma_v - sigma_h) / 2 * np.cos(angle) - tau * np.sin(angle)
    return float(np.degrees(np.arctan2(stress_along_wall(stress, dip), normal)))


def normal_ratio(result: Result) -> float:
    """Footwall over hangingwall normal force, for parallel walls and rows of equal height."""
    return float(
        result.profiles["footwall_normal_kPa"].sum() / result.profiles["hangingwall_normal_kPa"].sum()
    )


def shear_ratio(result: Result) -> float:
    """Footwall over hangingwall shear, each integrated over its wall."""
    ratio = result.footwall_to_hangingwall_shear
    return np.nan if ratio is None else ratio


def sliding_shear_ratio(case: Case) -> float:
    """That ratio as statics fixes it when both walls slide and the floor takes no horizontal force."""
    limits = wall_stress_limits(
        width=case.stope.floor_width,
        dip=case.stope.dips[0],
        unit_weight=case.fill.weight,
        hangingwall_friction_angle=case.contact("hangingwall").friction_angle,
        footwall_friction_angle=case.contact("footwall").friction_angle,
    )
    return float(limits.footwall_shear / limits.hangingwall_shear)
