"""Kernels on disk are never stale, and a damaged one is only compiled again. Each test has its own copy."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# A kernel that is quick to compile, with a constant and a piece from other files.
PROBE = {
    "probe_constant.py": "FACTOR = 2\n",
    "probe_piece.py": "from .compiled.kernels import piece\n@piece\ndef part(x):\n    return 1 / x\n",
    "probe.py": "from .compiled.kernels import kernel\nfrom .probe_constant import FACTOR\n"
    "from .probe_piece import part\n@kernel\ndef whole(x):\n    return FACTOR * part(x)\n",
}
SCRIPT = """
{before}
from stopesim.sim.engine.compiled.cache import is_compiled
from stopesim.sim.engine.probe import whole
ready = is_compiled()
{between}
print(whole(0.5), "loaded" if whole.stats.cache_hits else "compiled", ready)
"""


class Install:
    def __init__(self, folder):
        self.folder, self.engine = folder, folder / "stopesim/sim/engine"
        shutil.copytree(ROOT / "sim/engine", self.engine, ignore=shutil.ignore_patterns("__pycache__"))
        (folder / "stopesim/__init__.py").touch()
        for name, text in PROBE.items():
            (self.engine / name).write_text(text)

    def run(self, before="", between="", **variables):
        unset = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA")
        environment = {name: value for name, value in os.environ.items() if name not in unset} | variables
        command = [sys.executable, "-B", "-c", SCRIPT.format(before=before, between=between)]
        return subprocess.check_output(command, cwd=self.folder, env=environment, text=True).strip()

    def edit(self, name, old, new):
        text = (self.engine / name).read_text("utf-8")
        assert old in text
        (self.engine / name).write_text(text.replace(old, new), "utf-8")

    def kernels(self):
        return list(self.folder.rglob("*.kernel"))

    def make_read_only(self):
        (self.engine / "compiled/__pycache__").touch()  # which stops even root from writing there


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_a_change_to_anything_that_a_kernel_is_made_from_compiles_it_again(install):
    assert install.run() == "4.0 compiled False"
    assert install.run(NUMBA_NUM_THREADS="1") == "4.0 loaded True"
    install.edit("probe_constant.py", "2", "3")
    assert install.run() == "6.0 compiled False"
    install.edit("probe_piece.py", "1 /", "2 /")
    assert install.run() == "12.0 compiled False"
    install.edit("compiled/kernels.py", '"error_model": "numpy"', '"error_model": "python"')
    assert install.run() == "12.0 compiled False"
    assert len(install.kernels()) == 1


def test_other_settings_and_processors_have_kernels_of_their_own(install):
    install.run()
    assert install.run(NUMBA_OPT="1") == install.run(NUMBA_CPU_NAME="generic") == "4.0 compiled False"
    options = "from stopesim.sim.engine.compiled.kernels import OPTIONS; OPTIONS['fastmath'] = False"
    assert install.run(before=options) == "4.0 compiled True"
    assert install.run() == "4.0 loaded True"


def test_a_process_whose_source_was_edited_under_it_saves_nothing(install):
    install.run(between="open('stopesim/sim/engine/probe_constant.py', 'w').write('FACTOR = 3')")
    assert install.kernels() == []


def test_a_damaged_kernel_is_replaced(install):
    install.run()
    (file,) = install.kernels()
    whole = file.read_bytes()
    for damaged in (b"", whole[:1000], whole[:1000] + bytes(1000) + whole[2000:]):
        file.write_bytes(damaged)
        assert install.run() == "4.0 compiled True"
    assert install.run() == "4.0 loaded True"


def test_a_read_only_install_keeps_its_kernels_at_home(install):
    install.make_read_only()
    home = str(install.folder / "home")
    assert [install.run(HOME=home), install.run(HOME=home)] == ["4.0 compiled False", "4.0 loaded True"]


def test_with_no_home_nothing_is_left_in_the_working_folder(install):
    install.make_read_only()
    homeless = "import os, pwd; os.environ.pop('HOME', None); pwd.getpwuid = {}.__getitem__"
    assert install.run(before=homeless) == "4.0 compiled False"
    assert os.listdir(install.folder) == ["stopesim"] and install.kernels() == []  # noqa: PTH208
