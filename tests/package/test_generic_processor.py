"""The kernels' own tests, on a processor with none of this one's wide vectors or fused instructions."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = """
import pytest, stopesim.sim.engine.analysis
from stopesim.sim.engine.compiled.kernels import KERNELS
assert pytest.main(["-q", "-p", "no:cacheprovider", "tests/kernels"]) == 0
print(len(KERNELS) > 30, [name for name, kernel in KERNELS.items() if not kernel.signatures])
"""


def test_every_kernel_has_a_test_and_passes_it_on_a_generic_processor():
    environment = os.environ | {"NUMBA_CPU_NAME": "generic"}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=Path(__file__).parents[2],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.stdout.endswith("True []\n"), done.stdout + done.stderr
