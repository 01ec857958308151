"""`make test-lowest`: the tests that lean most on the libraries, with each one at its lower bound.

Run it with the oldest Python that the project supports, for which those versions have wheels.
Arguments replace the list of tests.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TESTS = ["tests/cases", "tests/sim/test_drainage.py", "tests/cli", "tests/explore", "tests/kernels"]
TESTS += ["tests/package/test_generic_processor.py", "tests/package/test_kernel_cache.py"]
LEFT_OUT = "not loads_no_heavy_library"  # what an old library imports for itself is its own affair


def main():
    bounds = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pins = [bound.replace(">=", "==") for bound in bounds]
    print(*pins, flush=True)
    with tempfile.TemporaryDirectory() as folder:
        venv.create(folder, with_pip=True)
        python = Path(folder, "bin/python")
        install = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--prefer-binary"]
        subprocess.run(
            [*install, *pins, "pytest", "hypothesis", "pint", "psutil", "--editable", ROOT], check=True
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}  # the checkout's own kernels stay compiled
        tests = [python, "-m", "pytest", "-q", "-k", LEFT_OUT, *(sys.argv[1:] or TESTS)]
        return subprocess.run(tests, cwd=ROOT, env=environment).returncode


if __name__ == "__main__":
    raise SystemExit(main())
