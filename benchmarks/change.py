"""What a change does to the time and the profiles of the shipped stopes: this checkout beside a commit.

python benchmarks/change.py [NAME ...] [--commit HEAD] [--old PYTHON]

The commit is installed in a scratch environment, unless --old is the Python of one that holds it. The two
take turns, warm and on one thread, so that a busy machine slows both alike.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
import venv
import warnings
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from stopesim.cases import load_case
from stopesim.sim import simulate

Run = tuple[float, dict[str, list[float]]]  # processor seconds, and the profiles


def serve() -> None:
    """Run each case that is named on standard input."""
    warnings.simplefilter("ignore")
    for line in sys.stdin:
        case, started = load_case(line.strip()), time.process_time()
        result = simulate(case)
        seconds = time.process_time() - started
        print(
            json.dumps([seconds, {name: each.tolist() for name, each in result.profiles.items()}]), flush=True
        )


def ask(server: subprocess.Popen, name: str) -> Run:
    print(name, file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def compare(old: subprocess.Popen, new: subprocess.Popen, name: str) -> None:
    (_, theirs), (_, ours) = ask(old, name), ask(new, name)
    ours = {column: np.interp(theirs["depth_m"], ours["depth_m"], values) for column, values in ours.items()}
    gaps = {
        column: np.abs(ours[column] - values).max() / (np.abs(values).max() or 1)
        for column, values in theirs.items()
    }
    times: list[tuple[float, float]] = []
    while len(times) < 7 or np.sum(times) < 15:
        times.append((ask(old, name)[0], ask(new, name)[0]))
    before, now = np.transpose(times)
    worst = max(gaps, key=gaps.__getitem__)
    gap = f"{gaps[worst]:.1e} of the peak of {worst}" if gaps[worst] else "none"
    print(
        f"{name:<16}{np.median(before):7.3f} s, now {np.median(now / before):.2f} times; gap {gap}",
        flush=True,
    )


def install(commit: str, folder: Path) -> Path:
    venv.create(folder, with_pip=True)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    root = Path(__file__).resolve().parents[1]
    commit = subprocess.check_output(["git", "rev-parse", commit], cwd=root, text=True).strip()
    subprocess.run([python, "-m", "pip", "install", "--quiet", f"git+{root.as_uri()}@{commit}"], check=True)
    return python


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--commit", default="HEAD")
    parser.add_argument("--old", type=Path)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve()
    from convergence import shipped_stopes  # not at the top, where the other commit's Python would read it

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with tempfile.TemporaryDirectory() as scratch:
        python = options.old or install(options.commit, Path(scratch))
        with (
            subprocess.Popen([python, "-P", __file__, "--serve"], **pipes) as old,
            subprocess.Popen([sys.executable, "-P", __file__, "--serve"], **pipes) as new,
        ):
            for name in options.names or shipped_stopes():
                compare(old, new, name)
    return None


if __name__ == "__main__":
    main()
