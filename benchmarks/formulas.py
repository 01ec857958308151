"""Time the formulas: python benchmarks/formulas.py

Each time is the best of several calls, in processor time, beside one np.exp over a million numbers.
"""

import os
import time
from functools import partial

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from stopesim.analytical import FORMULAS, zheng

POINTS = 1_000_000
INPUTS = {
    "depth": 30.0,
    "height": 45.0,
    "width": 6.0,
    "length": 15.0,
    "dip": 70.0,
    "hangingwall_dip": 80.0,
    "footwall_dip": 70.0,
    "unit_weight": 18.0,
    "friction_angle": 30.0,
    "wall_friction_angle": 20.0,
    "cohesion": 2.0,
    "surcharge": 10.0,
    "curvature": 1.0,
    "poisson_ratio": 0.3,
}


def best(call, repeats=7):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def main():
    random = np.random.default_rng(0)
    depths = INPUTS | {"depth": np.linspace(0, 45, POINTS)}
    everything = {name: value * random.uniform(0.98, 1.02, POINTS) for name, value in INPUTS.items()}
    unit = best(partial(np.exp, depths["depth"]))
    print(f"np.exp, a million numbers: {unit * 1e3:.1f} ms\n")
    print(f"{'a million points':18}{'depth varies':>22}{'every input varies':>22}")
    for name, formula in FORMULAS.items():
        if "draining" in formula.requires or "pours" in formula.inputs:  # no closed form
            continue
        calls = (
            partial(formula.function, **{key: x for key, x in inputs.items() if key in formula.inputs})
            for inputs in (depths, everything)
        )
        print(f"{name:18}" + "".join(f"{t * 1e3:9.1f} ms {t / unit:5.0f} exp" for t in map(best, calls)))

    print("\nzheng, 200 depths")
    slurry = {"height": 12, "width": 4, "unit_weight": 20, "friction_angle": 10, "filling_rate": 0.5}
    for factor in (1e-4, 1.5, 80, 1e6):
        t = best(
            partial(zheng, depth=np.linspace(0, 12, 200), consolidation_coefficient=6 / factor, **slurry)
        )
        print(f"m2t/cv = {factor:<9g}{t * 1e3:9.1f} ms {t / unit:5.1f} exp")


if __name__ == "__main__":
    main()
