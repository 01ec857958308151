"""Machines unlike ours: other solvers beside FiPy, and nowhere to write but the output folder."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from stopesim import load_case, simulate

ROOT = Path(__file__).parents[2]
CHANGES = {"stope.height": 4, "stope.width": 2, "filling.lifts": 4, "mesh.size": 1, "solver.engine": "fipy"}
DRAINING = f"""
import os, stopesim
before = dict(os.environ)
print(stopesim.simulate(stopesim.load_case("zheng-plaxis").replace({CHANGES})).base_vertical_stress)
assert dict(os.environ) == before
"""


def python(*arguments, folder, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.mark.parametrize(
    "variables",
    [
        {},
        {
            "FIPY_SOLVERS": "petsc",
            "FIPY_INLINE": "1",
            "FIPY_DISPLAY_MATRIX": "print",
            "FIPY_LOG_CONFIG": "none",
        },
    ],
    ids=["other solvers", "and stray variables"],
)
def test_the_fipy_model_ignores_what_is_installed_beside_fipy(tmp_path, variables):
    for package, module in (("petsc4py", "PETSc"), ("mpi4py", "MPI")):
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("def init(*arguments): pass")
        (tmp_path / package / f"{module}.py").write_text("raise RuntimeError('cannot load MPI library')")
    done = python("-c", DRAINING, folder=tmp_path, PYTHONPATH=tmp_path, **variables)
    assert float(done.stdout) == pytest.approx(
        simulate(load_case("zheng-plaxis").replace(CHANGES)).base_vertical_stress
    )


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """Variables for a home inside a file, where not even root can write, and a scratch folder to watch."""
    for name in ("MPLCONFIGDIR", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "file").touch()
    (tmp_path / "scratch").mkdir()
    return {"HOME": tmp_path / "file/home", "TMPDIR": tmp_path / "scratch"}


def test_figures_are_drawn_with_no_writable_home(tmp_path, homeless):
    done = python("-m", "stopesim", "caving", "xiaowanggou", "--out", "out", folder=tmp_path, **homeless)
    assert (tmp_path / "out/figures/plan.png").is_file()
    assert "MPLCONFIGDIR" not in done.stderr and not list(homeless["TMPDIR"].iterdir())


def test_kernels_run_from_a_read_only_install_with_no_writable_home(tmp_path, homeless):
    site, skipped = tmp_path / "site/stopesim", shutil.ignore_patterns("__pycache__")
    for name in ("api", "cases", "sim"):
        shutil.copytree(ROOT / name, site / name.removeprefix("api"), ignore=skipped)
    for folder in {file.parent for file in site.rglob("*.py")}:
        (folder / "__pycache__").touch()  # which stops even root from caching there
    # The solver's own kernels are all imported, but would take too long to compile here.
    (site / "small.py").write_text(
        "from .sim import simulate\nfrom .sim.engine.compiled.kernels import is_compiled, kernel\n"
        "print(kernel(lambda x: 2 * x)(21), is_compiled())"
    )
    done = python("-m", "stopesim.small", folder=site.parent, **homeless)
    assert done.stdout == "42 False\n"
