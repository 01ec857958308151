"""How long a logger's file takes to read and to fit: python benchmarks/long_log.py [ROWS]

The file is made up: a TOA5 table of a pressure cell on the floor, from Marston's formula with K = 0.45 and
2 kPa of noise. Times are processor times, beside that of Python's csv module merely cutting the same file.
"""

import csv
import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from stopesim.analytical import marston
from stopesim.cases import load_case
from stopesim.validation import calibrate, load_measurements

HEADER = """"TOA5","Stope","CR6","1","CR6.Std","CPU:pour.CR6","1","Fast"
"TIMESTAMP","RECORD","BattV","PTemp_C","sigma_v"
"TS","RN","Volts","Deg C","kPa"
"","","Smp","Smp","Avg"
"""
START = "2025-03-04 06:00"


def write_log(path, case, rows):
    seconds = np.arange(1, rows + 1)
    depth = case.stope.height * seconds / rows
    stress = marston(
        depth=depth, width=6, unit_weight=17.658, friction_angle=30, wall_friction_angle=20, k=0.45
    )
    noisy = stress.sigma_v + np.random.default_rng(1).normal(0, 2, rows)
    stamps = np.char.replace((np.datetime64(START) + seconds.astype("m8[s]")).astype(str), "T", " ")
    lines = (
        f'"{at}",{n},12.8,21.4,{value:.2f}\r\n'
        for n, (at, value) in enumerate(zip(stamps, noisy, strict=True))
    )
    path.write_text(HEADER + "".join(lines), newline="")


def timed(work):
    begun = time.process_time()
    return work(), time.process_time() - begun


def main():
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    case = load_case("benchmark")
    case = case.replace({"stope.dip": 90, "filling.rate": f"{case.stope.height / rows!r} m/s"})
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.dat"
        write_log(path, case, rows)
        with path.open(newline="") as file:
            _, cutting = timed(lambda: sum(1 for _ in csv.reader(file)))
        measured, reading = timed(lambda: load_measurements(path, start=START))
        found, fitting = timed(lambda: calibrate(case, measured, "marston", elevation=0))
        print(f"{rows:,} rows, {path.stat().st_size / 1e6:.0f} MB")
    print(f"read in {reading:.1f} s, {reading / cutting:.1f} times the csv module's {cutting:.2f} s")
    print(f"fitted in {fitting:.1f} s\n{found}")


if __name__ == "__main__":
    main()
