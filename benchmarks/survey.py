"""The time to read a surveyed surface of a million triangles and cut its section, in each format.

python benchmarks/survey.py
"""

import os
import tempfile
import time
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import meshio
import numpy as np

from stopesim.cases import Case

FILL = {"unit_weight": 18, "youngs_modulus": "50 MPa", "poisson_ratio": 0.3, "friction_angle": 35}
AROUND, UP = 1000, 500


def cavity() -> meshio.Mesh:
    """A rounded box 8 x 24 x 31 m at a dip of 75° and a strike of 35°, with 2 cm of scatter."""
    turn, level = np.meshgrid(np.linspace(0, 2 * np.pi, AROUND, endpoint=False), np.linspace(0, 31, UP + 1))
    across, along = (
        size * np.sign(f(turn)) * np.abs(f(turn)) ** 0.2 for size, f in ((4, np.cos), (12, np.sin))
    )
    across = across + 0.27 * level + np.random.default_rng(0).normal(0, 0.02, turn.shape)
    plan = (across + 1j * along) * np.exp(-1j * np.radians(35)) + 5000 + 12000j
    number = np.arange(turn.size).reshape(turn.shape)
    corners = number[:-1], np.roll(number[:-1], -1, axis=1), np.roll(number[1:], -1, axis=1), number[1:]
    triangles = np.stack(corners, axis=-1).reshape(-1, 4)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    points = np.column_stack([plan.real.ravel(), plan.imag.ravel(), 1200 + level.ravel()])
    return meshio.Mesh(points, [("triangle", triangles.astype(np.int32))])


def main() -> None:
    mesh = cavity()
    with tempfile.TemporaryDirectory() as folder:
        for kind, options in ((".stl", {"binary": True}), (".ply", {"binary": True}), (".obj", {})):
            mesh.write(path := Path(folder, f"cavity{kind}"), **options)
            started = time.process_time()
            stope = Case(stope={"height": 30, "outline": path}, fill=FILL).stope
            seconds, size = time.process_time() - started, path.stat().st_size / 1e6
            print(
                f"{kind}, {size:.0f} MB: {seconds:.1f} s; {stope.floor_width:.2f} m wide, strike "
                f"{stope.scan.strike}°"
            )


if __name__ == "__main__":
    main()
