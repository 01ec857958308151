"""The benchmark stope with bonded walls, solved by Kratos GeoMechanics. benchmarks/peer.py runs this.

It needs only NumPy and Kratos, works in the current folder, and writes kratos.json there.

    python kratos_stope.py CELL_SIZE TOLERANCE [DIP]
"""

import json
import math
import sys
import time
from pathlib import Path

import KratosMultiphysics as kratos
import numpy as np
from KratosMultiphysics.GeoMechanicsApplication.geomechanics_analysis import GeoMechanicsAnalysis

WIDTH, HEIGHT, LIFTS, GRAVITY = 6.0, 45.0, 10, 9.81
DIP = float(sys.argv[3]) if len(sys.argv) > 3 else 70.0
FILL = {
    "GEO_DRAINAGE_TYPE": "CONSTANT_PW_FIELD",
    "DENSITY_SOLID": 17.658 / GRAVITY,
    "YOUNG_MODULUS": 3e5,
    "POISSON_RATIO": 0.2,
    "GEO_FRICTION_ANGLE": 30.0,
    "GEO_COHESION": 0.0,
    "GEO_DILATANCY_ANGLE": 0.0,
    "GEO_ENABLE_TENSION_CUT_OFF": True,
    "GEO_TENSILE_STRENGTH": 0.0,
    # The element asks for these even when it is dry.
    "DENSITY_WATER": 1.0,
    "POROSITY": 0.0,
    "BULK_MODULUS_SOLID": 1e12,
    "BULK_MODULUS_FLUID": 2e6,
    "PERMEABILITY_XX": 1e-12,
    "PERMEABILITY_YY": 1e-12,
    "PERMEABILITY_XY": 0.0,
    "DYNAMIC_VISCOSITY": 1e-6,
}


def write_mesh(columns: int, rows: int) -> None:
    nodes = 1 + np.arange((rows + 1) * (columns + 1)).reshape(rows + 1, -1)
    x, y = np.meshgrid(np.linspace(0, WIDTH, columns + 1), np.linspace(0, HEIGHT, rows + 1))
    x = x + y / math.tan(math.radians(DIP))
    cells = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], axis=-1).reshape(-1, 4)
    numbers = 1 + np.arange(len(cells))

    def block(name: str, lines: object) -> list[str]:
        return [f"Begin {name}", *map(str, lines), f"End {name.split()[0]}"]

    def part(name: str, its_nodes: np.ndarray, its_cells: object = ()) -> list[str]:
        inner = block("SubModelPartNodes", np.unique(its_nodes)) + block("SubModelPartElements", its_cells)
        return block(f"SubModelPart {name}", inner)

    lines = block("Properties 1", [])
    lines += block("Nodes", (f"{n} {a} {b} 0" for n, a, b in zip(nodes.flat, x.flat, y.flat, strict=True)))
    elements = (f"{n} 1 {' '.join(map(str, cell))}" for n, cell in zip(numbers, cells, strict=True))
    lines += block("Elements UPwSmallStrainElement2D4N", elements)
    lines += part("Fill", nodes, numbers) + part("Rock", np.append(nodes[0], nodes[:, [0, -1]]))
    for lift, members in enumerate(np.split(numbers, LIFTS)):
        lines += part(f"Lift{lift}", cells[members - 1], members)
    Path("mesh.mdpa").write_text("\n".join(lines) + "\n")
    material = {"constitutive_law": {"name": "GeoMohrCoulombLawPlaneStrain"}, "Variables": FILL}
    properties = [
        {"model_part_name": f"Stope.Lift{lift}", "properties_id": lift + 1, "Material": material}
        for lift in range(LIFTS)
    ]
    Path("materials.json").write_text(json.dumps({"properties": properties}))


def process(module: str, part: str, **parameters: object) -> dict:
    return {
        "python_module": f"apply_{module}_process",
        "kratos_module": "KratosMultiphysics.GeoMechanicsApplication",
        "Parameters": {"model_part_name": f"Stope.{part}", **parameters},
    }


def stage(lift: int, tolerance: float) -> dict:
    """L-BFGS, since Kratos's Newton iteration does not converge on this fill."""
    solver = {
        "solver_type": "U_Pw",
        "model_part_name": "Stope",
        "domain_size": 2,
        "echo_level": 1,
        "model_import_settings": {"input_type": "mdpa", "input_filename": "mesh"},
        "material_import_settings": {"materials_filename": "materials.json"},
        "time_stepping": {"time_step": 1.0, "max_delta_time_factor": 1.0},
        "solution_type": "static",
        "scheme_type": "backward_euler",
        "strategy_type": "quasi_newton",
        "quasi_newton_type": "lbfgs",
        "convergence_criterion": "residual_criterion",
        "residual_relative_tolerance": tolerance,
        "residual_absolute_tolerance": 1e-12,
        "max_iterations": 1000,
        "min_iterations": 1,
        "number_cycles": 1,
        "increase_factor": 1.0,
        "reduction_factor": 1.0,
        "reset_totals": False,
        "rebuild_level": 0,
        "block_builder": True,
        "linear_solver_settings": {"solver_type": "LinearSolversApplication.sparse_lu"},
        "problem_domain_sub_model_part_list": ["Fill"],
        "body_domain_sub_model_part_list": ["Fill"],
        "processes_sub_model_part_list": ["Fill", "Rock"],
    }
    vector = {"active": [True] * 3, "table": [0] * 3}
    fixed = {"variable_name": "DISPLACEMENT", "is_fixed": [True] * 3, "value": [0.0] * 3, **vector}
    dry = {"variable_name": "WATER_PRESSURE", "is_fixed": True, "value": 0.0, "table": 0}
    weight = {"variable_name": "VOLUME_ACCELERATION", "value": [0.0, -GRAVITY, 0.0], **vector}
    constraints = [
        *(process("excavation", f"Lift{i}", deactivate_soil_part=i > lift) for i in reversed(range(LIFTS))),
        process("vector_constraint_table", "Rock", **fixed),
        process("scalar_constraint_table", "Fill", **dry),
    ]
    problem = {"problem_name": "stope", "start_time": float(lift), "end_time": lift + 1.0, "echo_level": 1}
    return {
        "problem_data": problem | {"parallel_type": "OpenMP", "number_of_threads": 1},
        "solver_settings": solver,
        "processes": {
            "constraints_process_list": constraints,
            "loads_process_list": [process("vector_constraint_table", "Fill", **weight)],
        },
    }


def main(size: float, tolerance: float) -> None:
    columns, rows = round(WIDTH / size), LIFTS * round(HEIGHT / LIFTS / size)
    write_mesh(columns, rows)
    model, started = kratos.Model(), time.perf_counter()
    for lift in range(LIFTS):  # a stage that does not converge raises
        GeoMechanicsAnalysis(model, kratos.Parameters(json.dumps(stage(lift, tolerance)))).Run()
    seconds, stope = time.perf_counter() - started, model["Stope"]
    points = [
        [
            list(stress)
            for stress in cell.CalculateOnIntegrationPoints(kratos.CAUCHY_STRESS_VECTOR, stope.ProcessInfo)
        ]
        for cell in stope.Elements
    ]
    stress = -np.mean(points, axis=1).reshape(rows, columns, 4)[::-1]
    centre = stress[:, [(columns - 1) // 2, columns // 2]].mean(axis=1)
    profiles = {
        "sigma_v_mean_kPa": stress[:, :, 1].mean(axis=1).tolist(),
        "sigma_v_centre_kPa": centre[:, 1].tolist(),
        "sigma_h_centre_kPa": centre[:, 0].tolist(),
    }
    Path("kratos.json").write_text(json.dumps({"seconds": seconds, "profiles": profiles}))


if __name__ == "__main__":
    main(float(sys.argv[1]), float(sys.argv[2]))
