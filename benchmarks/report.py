"""What the report adds to `stopesim run`: python benchmarks/report.py [CASE]

It times whole commands, taken in turn, and gives ratios of their best times. Wall times need a quiet machine;
processor times count both processes.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOST_OF_TABLES = 3.0


def timed(case, out, flags, cores, environment):
    """Wall seconds and processor seconds."""
    command = [sys.executable, "-m", "stopesim.cli", "run", case, "--out", out, *flags]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    subprocess.run(
        command,
        check=True,
        capture_output=True,
        cwd=out.parent,
        env=environment,
        preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if cores else None,
    )
    wall, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    return wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="benchmark")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    case = str(Path(options.case).resolve()) if Path(options.case).is_file() else options.case

    commands = {"report": ([], None), "no report": (["--no-report"], None)}
    if hasattr(os, "sched_getaffinity"):
        commands["report, one core"] = [], {min(os.sched_getaffinity(0))}
    with tempfile.TemporaryDirectory() as scratch:
        # The bytecode is cached, as an installed package's is, by a first run that is not timed.
        environment = os.environ | {
            "PYTHONPYCACHEPREFIX": f"{scratch}/bytecode",
            "PYTHONDONTWRITEBYTECODE": "",
        }
        times = {name: [] for name in commands}
        for repeat in range(options.repeats + 1):
            for name, (flags, cores) in commands.items():
                out = Path(scratch, f"{name} {repeat}")
                times[name].append(timed(case, out, flags, cores, environment))

    best = {name: [min(column) for column in zip(*rows[1:], strict=True)] for name, rows in times.items()}
    print(f"{options.case:20}{'wall (s)':>10}{'processor (s)':>15}")
    for name, (wall, processor) in best.items():
        print(f"{name:20}{wall:10.2f}{processor:15.2f}")
    ratios = {name: best[name][0] / best["no report"][0] for name in best if name.startswith("report")}
    found = "; ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items())
    print(f"wall time over no report (at most {MOST_OF_TABLES:g}): {found}")
    return int(ratios["report"] > MOST_OF_TABLES)


if __name__ == "__main__":
    sys.exit(main())
