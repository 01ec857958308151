"""Machines unlike ours: other solvers beside FiPy, no compiler, and nowhere to write."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from stopesim import InputError, load_case, simulate
from stopesim._lazy import lazy_names
from stopesim.cases.reading.text import user_path

CHANGES = {"stope.height": 4, "stope.width": 2, "filling.lifts": 4, "mesh.size": 1, "solver.engine": "fipy"}
DRAINING = f"""
import os, stopesim
before = dict(os.environ)
print(stopesim.simulate(stopesim.load_case("zheng-plaxis").replace({CHANGES})).base_vertical_stress)
assert dict(os.environ) == before
"""


def python(*arguments, folder, status=0, **variables):
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == status, done.stderr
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


def test_a_path_in_a_home_that_there_is_not_is_refused(monkeypatch):
    monkeypatch.delenv("HOME", raising=False)
    monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
    with pytest.raises(InputError, match="no home folder"):
        user_path("~/results")
    assert [user_path(name) for name in ("./~", "~$book.xlsx")] == [Path("~"), Path("~$book.xlsx")]


def test_with_compiling_switched_off_the_fast_engine_says_so_and_the_fipy_model_runs(tmp_path):
    off = {"folder": tmp_path, "NUMBA_DISABLE_JIT": 1}
    refused = python("-m", "stopesim", "run", "benchmark", "--out", "out", status=2, **off)
    assert refused.stderr.startswith("error: NUMBA_DISABLE_JIT is set") and not (tmp_path / "out").exists()
    assert float(python("-c", DRAINING, **off).stdout) > 0


def test_a_fault_in_a_module_that_is_imported_late_is_not_taken_for_a_missing_name(tmp_path, monkeypatch):
    (tmp_path / "faulty.py").write_text("import os\nos.gone")
    monkeypatch.syspath_prepend(tmp_path)
    find, _ = lazy_names("stopesim", {"faulty": ("name",)})
    with pytest.raises(ImportError, match="stopesim.name could not be loaded: .* no attribute 'gone'"):
        find("name")


def test_runs_in_threads_leave_the_command_line_and_the_environment_alone(tmp_path):
    script = f"""
import os, sys, stopesim
from concurrent.futures import ThreadPoolExecutor
case, before = stopesim.load_case("zheng-plaxis").replace({CHANGES}), dict(os.environ)
list(ThreadPoolExecutor(4).map(stopesim.simulate, [case, case.replace({{"solver.engine": "fast"}})] * 3))
print(sys.argv, dict(os.environ) == before)
"""
    done = python("-c", script, "--petsc", folder=tmp_path, FIPY_SOLVERS="petsc", FIPY_DISPLAY_MATRIX="print")
    assert done.stdout == "['-c', '--petsc'] True\n"
