"""A snapshot against depth: a row a mesh row, from the surface down."""

from collections.abc import Mapping

import numpy as np

from .snapshots import Array, Grid, Indices, Snapshot

# The fields of a snapshot's extras that get a profile, and its name.
_EXTRAS = {
    "age_h": "age_mean_h",
    "youngs_modulus_kPa": "youngs_modulus_mean_kPa",
    "cohesion_kPa": "cohesion_mean_kPa",
    "saturation": "saturation_mean",
}
WALL_COLUMNS = ("normal_kPa", "shear_kPa", "normal_eff_kPa", "sliding", "open")


def centre_line(grid: Grid) -> Indices:
    """The cells around it, a row a mesh row."""
    table = grid.table
    columns = [0] if grid.axisymmetric else grid.middle(table, 1)
    return table[:, columns][:, :, grid.middle(table, 2)].reshape(len(table), -1)


def profile_columns(
    grid: Grid, nodes: Indices, volumes: Array, snapshot: Snapshot, walls: Mapping[str, Array]
) -> dict[str, Array]:
    """`nodes` is the table of the stope's own. Each wall has its `WALL_COLUMNS`, from the floor up."""
    rows = walls["footwall"].shape[1]
    stress, added = snapshot.stress_eff, snapshot.pore_stress
    fields = {
        "sigma_v": stress[:, 1] + added,
        "sigma_h": stress[:, 0] + added,
        "sigma_v_eff": stress[:, 1],
        "sigma_h_eff": stress[:, 0],
        "pore_pressure": snapshot.pore_pressure,
    }
    if grid.points.shape[1] == 3:
        fields["sigma_strike"] = stress[:, 2] + added
    line, cells = centre_line(grid)[:rows], grid.table.reshape(len(grid.table), -1)[:rows]
    weights = volumes[cells] / volumes[cells].sum(axis=1, keepdims=True)
    averaged = {f"{name}_mean_kPa": values for name, values in fields.items()}
    averaged |= {_EXTRAS[name]: each for name, each in snapshot.extras.items() if name in _EXTRAS}
    means = {name: (weights * values[cells]).sum(axis=1) for name, values in averaged.items()}
    on_walls = [
        {f"{wall}_{WALL_COLUMNS[i]}": values[i] for wall, values in walls.items() for i in some}
        for some in ((0, 1), (2, 3, 4))
    ]

    ends = grid.points[nodes.reshape(len(nodes), -1)[: rows + 1, [0, -1]]]
    levels, spans = ends[:, 0, 1], (ends[:, 1, 0] - ends[:, 0, 0]) * (2 if grid.axisymmetric else 1)
    y = (levels[:-1] + levels[1:]) / 2
    columns = {
        "depth_m": levels[-1] - y,
        "sigma_v_mean_kPa": means["sigma_v_mean_kPa"],
        **{f"{name}_centre_kPa": values[line].mean(axis=1) for name, values in fields.items()},
        **on_walls[0],
        "y_m": y,
        "width_m": (spans[:-1] + spans[1:]) / 2,
        **means,
        **on_walls[1],
    }
    return {name: np.asarray(values[::-1] + 0.0) for name, values in columns.items()}
