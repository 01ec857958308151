"""The model of a case: its materials, supports, interfaces and drains on the stope's mesh."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ...cases import Case
from ...cases.tables import Fill, Rock
from ..engine.contacts.springs import Springs
from ..engine.materials import Curing, Material, Retention
from ..engine.mesh import BACK, BOTTOM, FRONT, LEFT, RIGHT, TOP, Mask
from ..engine.model import Basin, Model, Saturation
from .contacts import contact_springs, floor_edge_nodes
from .faces import barricade_sides, drains, roof_reached
from .layout import StopeMesh


def build_model(case: Case, layout: StopeMesh) -> Model:
    runs = _fill_runs(case, layout)
    zones = [(cells, _fill_material(case, fill)) for cells, fill in runs]
    if case.rock:
        zones.insert(0, (layout.rock_cells, _material(case.rock)))
    springs, saturation = contact_springs(case, layout, runs), _saturation(case, layout, runs)
    fixed = _fixed(case, layout, springs)
    return Model(layout.mesh, zones, fixed, springs, saturation, weighed=layout.fill_nodes)


def _fill_runs(case: Case, layout: StopeMesh) -> list[tuple[int, Fill]]:
    """From the floor up, how many cells there are of each fill."""
    runs = ((fill, list(lifts)) for fill, lifts in groupby(case.lifts, lambda lift: lift.fill))
    return [
        (layout.cells_below(lifts[-1].top) - layout.cells_below(lifts[0].bottom), fill)
        for fill, lifts in runs
    ]


def _material(solid: Fill | Rock) -> Material:
    elastic = isinstance(solid, Fill) and solid.model == "elastic"
    return Material(
        solid.youngs_modulus,
        solid.poisson_ratio,
        None if elastic else solid.friction_angle,
        solid.cohesion,
        solid.dilation_angle,
        solid.tensile_strength,
    )


def _fill_material(case: Case, fill: Fill) -> Material:
    by_age = fill.by_age(case.drainage.water_unit_weight) if case.drainage else fill.by_age()
    porosity, curve = fill.phases.porosity, fill.retention
    return replace(
        _material(fill),
        curing=Curing(**by_age) if by_age else None,
        porosity=porosity,
        retention=Retention(curve.entry, curve.n, curve.residual(porosity)) if curve and porosity else None,
    )


def _fixed(case: Case, layout: StopeMesh, springs: Springs) -> Mask:
    points = layout.mesh.points
    fixed = np.zeros(points.shape, bool)
    if layout.rock_nodes is not None:
        fixed[layout.rock_nodes[0]] = fixed[layout.rock_nodes[:, -1]] = True
        if not layout.mesh.axisymmetric:
            fixed[layout.rock_nodes[:, 0]] = True
    if layout.mesh.axisymmetric:
        fixed[points[:, 0] == 0, 0] = True
    if layout.mirrored:
        fixed[points[:, 2] == 0, 2] = True
    if case.stope.shape == "rectangular" and case.floor.contact == "bonded":
        # The springs on an edge of the floor carry no shear, so the bond along that edge is kept here.
        facing_x, facing_z = (
            floor_edge_nodes(layout, springs, np.isin(springs.side, sides))
            for sides in ((LEFT, RIGHT), (FRONT, BACK))
        )
        fixed[np.setdiff1d(facing_x, facing_z), 2] = fixed[np.setdiff1d(facing_z, facing_x), 0] = True
    return fixed


def _saturation(case: Case, layout: StopeMesh, runs: list[tuple[int, Fill]]) -> Saturation | None:
    drainage, barricade, first = case.drainage, case.barricade, layout.rock_cells
    if drainage is None:
        return None
    water = drainage.water_unit_weight
    mobility = [fill.cv(water) / fill.constrained_modulus for _, fill in runs]
    covered = np.zeros((len(layout.mesh.cells), layout.mesh.sides), np.int64)
    covered[layout.cells[-1], TOP] = len(covered) - first
    if layout.drive is not None:
        covered[layout.drive[-1], TOP] = roof_reached(case, layout) - first
    resistance = None
    if barricade and barricade.hydraulic_conductivity and barricade.thickness:
        resistance = np.zeros(covered.shape)
        resistance[barricade_sides(case, layout)] = (
            barricade.thickness * water / barricade.hydraulic_conductivity
        )
    return Saturation(
        np.repeat(mobility, [cells for cells, _ in runs]),
        drains(case, layout)[first:],
        resistance=None if resistance is None else resistance[first:],
        open_surface=case.surface == "open",
        water_unit_weight=water,
        covered=covered[first:],
        growing=case.steady_pour and (case.has_pond or case.surface != "open"),
        basin=_basin(layout, bool(drainage.decant)) if case.has_pond else None,
    )


def _basin(layout: StopeMesh, decant: bool) -> Basin:
    """The stope as it is meshed, going on upright above the fill."""
    mesh, levels = layout.mesh, layout.levels
    cells = np.arange(layout.rock_cells, len(mesh.cells))
    ends = sum(np.abs(mesh.side_areas(cells, side)[:, :, 1]).sum(axis=1) for side in (BOTTOM, TOP))
    rows = np.bincount(layout.row_of(cells), ends / 2) * np.diff(levels)
    top, far = mesh.side_areas(layout.cells[-1].ravel(), TOP)[:, :, 1].sum(), 1e3 * levels[-1]
    return Basin(np.append(levels, levels[-1] + far), np.cumsum([0.0, *rows, top * far]), decant)
