"""Time stopesim beside Kratos GeoMechanics: one thread each, and the same mesh, lifts and tolerance.

Kratos is installed in a scratch environment, and takes several minutes on the finer mesh.

    python benchmarks/peer.py [--coarse-only | --reference] [--environment DIR]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from statistics import median

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = "1"

import numpy as np

from stopesim.cases import load_case, shipped_cases
from stopesim.sim import simulate

KRATOS = "KratosGeoMechanicsApplication==10.4.4"
SCRIPT = Path(__file__).resolve().with_name("kratos_stope.py")
DEPTHS = [11.25, 22.5, 33.75, 40]
TOLERANCES = {0.5: 1e-3, 0.25: 1e-2}  # by cell size; Kratos needs the looser one on the finer mesh


def timed(command: list[str | Path], folder: Path, **environment: str) -> float:
    started = time.perf_counter()
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command[1]} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
    return time.perf_counter() - started


def install_kratos(environment: Path) -> Path:
    python = environment / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not environment.exists():
        venv.create(environment, with_pip=True)
    timed([python, "-m", "pip", "install", "numpy", KRATOS], environment)
    return python


def compare(python: Path, folder: Path, size: float) -> float:
    """Print the solve times and the gap in stress, and return the time of Kratos's whole run."""
    whole = timed([python, SCRIPT, str(size), str(TOLERANCES[size])], folder)
    peer = json.loads((folder / "kratos.json").read_text())
    changes = {"walls.contact": "bonded", "filling.lifts": 10, "mesh.size": size}
    case = load_case("benchmark").replace(changes | {"solver.tolerance": TOLERANCES[size]})
    results = [simulate(case) for _ in range(6)][1:]
    seconds, ours = median(result.solve_seconds for result in results), results[0].profiles
    gap = max(
        np.abs(np.interp(DEPTHS, ours["depth_m"], ours[name] / theirs) - 1).max()
        for name, theirs in peer["profiles"].items()
    )
    print(
        f"{size} m cells, tolerance {TOLERANCES[size]}: Kratos {peer['seconds']:.1f} s, "
        f"stopesim {seconds:.3f} s warm, ratio {peer['seconds'] / seconds:.0f}; stresses within {gap:.2%}",
        flush=True,
    )
    return whole


def reference(python: Path, folder: Path) -> None:
    """Print again the rows of validation/verification/data/kratos_stope.csv."""
    names = ("sigma_v_centre_kPa", "sigma_v_mean_kPa", "sigma_h_centre_kPa")
    print("dip", "depth_m", *names, sep=",")
    for dip in (90, 70):
        timed([python, SCRIPT, "0.5", str(TOLERANCES[0.5]), str(dip)], folder)
        profiles = json.loads((folder / "kratos.json").read_text())["profiles"]
        rows = len(profiles[names[0]])
        for depth in DEPTHS:
            values = (np.interp(depth, 45 * (np.arange(rows) + 0.5) / rows, profiles[name]) for name in names)
            print(dip, depth, *(f"{value:.1f}" for value in values), sep=",", flush=True)


def compare_command(folder: Path, kratos_seconds: float) -> None:
    text = shipped_cases()["benchmark"].read_text(encoding="utf-8")
    text = text.replace("friction_angle = 20.0", 'contact = "bonded"').replace("lifts = 45", "lifts = 10")
    (folder / "case.toml").write_text(text, encoding="utf-8")
    command = [sys.executable, "-m", "stopesim.cli", "run", "case.toml", "--out", "run", "--no-report"]
    first, *later = (timed([*command], folder, NUMBA_CACHE_DIR=str(folder / "cache")) for _ in range(6))
    warm = median(later)
    print(
        f"whole command: Kratos {kratos_seconds:.1f} s, stopesim {warm:.2f} s, "
        f"ratio {kratos_seconds / warm:.0f}"
    )
    print(f"compiling on the first run: {first - warm:.1f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coarse-only", action="store_true")
    parser.add_argument("--reference", action="store_true", help="print the values that validate stores")
    parser.add_argument("--environment", type=Path, help="keep Kratos here, to use again")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        python = install_kratos((options.environment or folder / "kratos").resolve())
        if options.reference:
            reference(python, folder)
            return
        compare_command(folder, compare(python, folder, 0.5))
        if not options.coarse_only:
            compare(python, folder, 0.25)


if __name__ == "__main__":
    main()
