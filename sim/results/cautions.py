"""Warnings about a run that strays from what the model can represent."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...cases import Case
from ...cases.schema import WallName
from ...cases.spacing import least_span
from ...cases.tables import Fill
from .result import Result
from .snapshots import Array, Indices
from .zigzag import ZIGZAG_LIMIT, zigzag

LARGE_STRAIN = 0.1
# A shear band matters when it takes this share of the fill's settlement and carries this of its weight.
# The corners of fill that is only bent, and not sheared, give up to 0.2 of the first.
BAND_SHARE, CARRIED_SHARE = 0.3, 0.22
# The mean vertical stress of fill that hangs on its walls falls short by up to this share of a row's weight.
# That passes 5% in rows of this share of the width.
ROW_ERROR, THICK_ROW = 0.2, 0.15
# Of the overburden of a drive's own fill: a load that counts as none, and about that fill's push at rest.
NO_LOAD, SMALL_LOAD = 0.01, 0.25


def davis_angle(fill: Fill) -> float:
    """The friction that a shear band in the fill mobilises, in degrees (Davis 1968)."""
    friction, dilation = math.radians(fill.friction_angle), math.radians(fill.dilation_angle)
    sine = math.sin(friction)
    return math.degrees(math.atan2(sine * math.cos(dilation), 1 - sine * math.sin(dilation)))


def _rough_fill(case: Case, walls: Sequence[WallName]) -> Fill | None:
    """The lowest fill that can shear beside one of the walls before the interface slides."""
    for fill in dict.fromkeys(fill for fill in case.fills if fill.model != "elastic"):
        for contact in (case.contact(wall, fill) for wall in walls):
            rougher = contact.friction_angle > davis_angle(fill) + 1e-6
            if contact.bonded or rougher or contact.adhesion > fill.cohesion * (1 + 1e-6):
                return fill
    return None


def has_rough_walls(case: Case) -> bool:
    """Whether a wall is so rough that the fill may shear beside it, and the results depend on the mesh."""
    return _rough_fill(case, case.wall_names) is not None


def cautions(result: Result, nodes: Indices, displacement: Array) -> Iterator[str]:
    """The warnings of a run. `nodes` is the table of the stope's own, and `displacement` the last."""
    if not len(result.final_profiles["depth_m"]):
        return
    found = (
        _zigzag(result),
        _thick_rows(result) or _coarse_curing(result.case),
        _small_load(result),
        _sheared_fill(result, displacement[nodes, 1]),
        _suction(result),
        _large_strain(result.case, displacement),
    )
    yield from filter(None, found)


def _zigzag(result: Result) -> str | None:
    case = result.case
    if (size := zigzag(result)) <= ZIGZAG_LIMIT:
        return None
    swing = f"The wall stress zigzags by ±{size:.{int(size < 0.1)}%}"
    if len(case.row_levels) - 1 > len(case.lifts):
        return (
            f"{swing} within the lifts: each is placed whole, and bends like a beam between the walls. "
            "If it is really placed so, read the means over each lift. For a steady pour leave out lifts, "
            "which gives one row of cells a lift."
        )
    advice = " If the outlines have scatter, give a longer stope.smoothing." * case.stope.surveyed
    return f"{swing} from row to row. Read it as a mean over several rows.{advice}"


def _thick_rows(result: Result) -> str | None:
    """Only fill that hangs on its walls as soon as it is placed needs thin rows all the way up."""
    case, profiles = result.case, result.profiles
    if not case.steady_pour or len(rows := np.diff(case.row_levels)[::-1]) != len(profiles["y_m"]):
        return None
    by_lift = np.array([(lift.top, lift.fill.weight, lift.fill.cohesion) for lift in case.lifts])
    _, weights, cohesions = by_lift[by_lift[:, 0].searchsorted(profiles["y_m"])].T
    span, stress = least_span(case.stope), profiles["sigma_v_mean_kPa"]
    hangs = (cohesions > 0) & (profiles["depth_m"] > span) & (stress > 0) & (stress < weights * span)
    if not (hangs := hangs & (rows > THICK_ROW * span)).any():
        return None
    # Straight cells miss 1 / n² of the sag between the walls, which tells where n is small.
    wide = case.cell_size**2 / span if case.cell_size > THICK_ROW * span else 0.0
    short = (weights * (ROW_ERROR * rows + wide))[hangs]
    worst = (short / stress[hangs]).argmax()
    return (
        f"Rows of cells are up to {rows[hangs].max():.2g} m thick, in cohesive fill that hangs on walls "
        f"{span:.3g} m apart. Its mean vertical stress is then too low, by up to about "
        f"{short[worst]:.2g} kPa where it is {stress[hangs][worst]:.3g} kPa. A smaller mesh.size lessens "
        "this, and --refine measures it."
    )


def _coarse_curing(case: Case) -> str | None:
    """Where a mesh may have been coarsened to keep its run short."""
    if not (any(fill.curing for fill in case.fills) and (case.strike_nodes or case.spacing.full)):
        return None
    span, size = least_span(case.stope), np.diff(case.row_levels).max()
    if size <= THICK_ROW * span:
        return None
    return (
        f"Rows up to {size:.2g} m thick are coarse for curing fill between walls {span:.3g} m apart. "
        "The floor stress and a barricade's load can be out by 5 to 20%, and a small stress by far more. "
        "A smaller mesh.size lessens this but takes far longer, and --refine measures it."
    )


def _small_load(result: Result) -> str | None:
    case, barricade = result.case, result.case.barricade
    if not (barricade and barricade.setback) or result.history["fill_height_m"][-1] <= barricade.height:
        return None
    peak = result.history["barricade_pressure_kPa"].max()
    if not NO_LOAD < peak / (case.lifts[0].fill.weight * barricade.height) < SMALL_LOAD:
        return None
    return (
        f"The drive's walls take nearly all the load, and leave the barricade a peak of {peak:.3g} kPa. "
        "So small a remainder depends on the cell size, and can be out by 5 to 10%. --refine measures it."
    )


def _band_shares(case: Case, sinking: Array) -> dict[WallName, float]:
    """At each wall, the share of the fill's settlement that is slip within the cells beside it.

    Unsheared fill sags in a parabola, so the slip is what those cells take beyond the trend of the next two.
    """
    x, z, along = np.array(case.spacing.columns), np.array(case.strike_nodes), sinking.swapaxes(1, 2)
    inward: dict[WallName, tuple[Array, Array]] = {
        "hangingwall": (sinking, x),
        "footwall": (sinking[:, ::-1], x[::-1]),
        "front": (along, z),
        "back": (along if case.symmetric else along[:, ::-1], z[::-1]),
    }
    whole, shares = np.abs(sinking).max(axis=(1, 2)).sum(), {}
    for wall, (each, places) in inward.items():
        if each.shape[1] >= 4 and whole:
            sunk = each[:, :4].mean(axis=2).sum(axis=0)
            shares[wall] = abs(sunk[0] - np.polyfit(places[1:4] - places[0], sunk[1:], 2)[-1]) / whole
    return shares


def _sheared_fill(result: Result, sinking: Array) -> str | None:
    case, history = result.case, result.history
    if not has_rough_walls(case):
        return None
    shares = _band_shares(case, np.atleast_3d(sinking[1 : len(result.final_profiles["depth_m"]) + 1]))
    banded = [wall for wall in case.wall_names if shares.get(wall, 0.0) > BAND_SHARE]
    rough = {wall: fill for wall in banded if (fill := _rough_fill(case, [wall]))}
    carried = sum(abs(history[f"{wall}_shear_kN"][-1]) for wall in rough)
    circular = case.stope.shape == "circular"  # its one wall is booked as two halves
    if carried * (1 + circular) <= CARRIED_SHARE * history["weight_kN"][-1]:
        return None
    where = (
        "the wall"
        if circular
        else " and ".join(f"the {wall}" + " wall" * ("wall" not in wall) for wall in rough)
    )
    return (
        f"The fill has sheared in the cells beside {where}, where the contact is stronger than a shear band "
        f"(whose friction is Davis's angle, {davis_angle(next(iter(rough.values()))):.1f}°). The band is one "
        "cell wide, so the stresses can depend on the cell size. --refine measures by how much."
    )


def _suction(result: Result) -> str | None:
    case, history = result.case, result.history
    if not case.drainage or any(fill.retention for fill in case.fills):
        return None
    least = history["least_pore_pressure_kPa"]
    overburden = min(fill.weight for fill in case.fills) * history["fill_height_m"]
    suction = np.flatnonzero(least < -0.01 * overburden)
    if not suction.size:
        return None
    worst = suction[least[suction].argmin()]
    drive = "fill that settles from the roof of the drive, " if case.drive_cells else ""
    causes = (
        f"Usual causes: {drive}seepage under a hangingwall, a tight fill over a free-draining one, "
        "and dilation."
    )
    if "pond_depth_m" in history and not history["pond_depth_m"][worst]:
        causes = "No pond then feeds the fill as it drains, which is the usual cause."
    if "water_consumed_m3" in history and history["water_consumed_m3"][worst] > 0:
        causes = "The binder consumes water as it cures (self-desiccation), which is the usual cause."
    return (
        f"Pore pressure turns negative, down to {least[worst]:.4g} kPa at {history['time_h'][worst]:.4g} h. "
        f"{causes} The model keeps this fill saturated, whereas real fill may draw in air: give "
        "[fill.retention] to let it."
    )


def _large_strain(case: Case, displacement: Array) -> str | None:
    movement = np.abs(displacement).max()
    if movement <= LARGE_STRAIN * case.stope.height:
        return None
    return (
        f"The fill moves by up to {movement:.3g} m, over {LARGE_STRAIN:.0%} of its height. "
        "The model assumes small strain and does not update its geometry."
    )
