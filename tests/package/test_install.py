"""Installs outside the checkout, with no network: the libraries are those of the running environment."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ("api", "analytical", "cases", "cli", "sim", "validation")
BESIDE = ("benchmarks", "docs", "examples", "tests")
OFFLINE = ("--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check")


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def files(folder):
    found = (file for file in folder.rglob("*") if file.is_file() and "__pycache__" not in file.parts)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in found}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    copy = tmp_path_factory.mktemp("repository")
    for name in PACKAGES + BESIDE:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in ("pyproject.toml", "MANIFEST.in", "Makefile", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    (copy / ".gitignore").write_text("*.egg-info/")
    return copy


@pytest.fixture(scope="module")
def built(repository, tmp_path_factory):
    """The folder of the source distribution, and of the wheel that was built from it."""
    scratch = tmp_path_factory.mktemp("built")
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", scratch, repository)
    return scratch


@pytest.fixture(scope="module")
def from_wheel(built):
    return install(next(built.glob("*.whl")), built / "site")


def install(what, site):
    call(sys.executable, "-m", "pip", "install", *OFFLINE, "--no-compile", "--target", site, what)
    return site


def test_the_wheel_holds_every_file(repository, from_wheel):
    expected = {f"{package}/{name}" for package in PACKAGES for name in files(repository / package)}
    assert files(from_wheel / "stopesim").keys() == {name.removeprefix("api/") for name in expected}
    assert (from_wheel / "stopesim/py.typed").is_file()


def test_the_source_distribution_holds_the_tests_docs_and_examples(repository, built):
    with tarfile.open(next(built.glob("*.tar.gz"))) as archive:
        held = {name.partition("/")[2] for name in archive.getnames()}
    assert {f"{folder}/{name}" for folder in BESIDE for name in files(repository / folder)} <= held
    assert "Makefile" in held


def test_the_wheel_runs_outside_the_checkout(from_wheel, tmp_path):
    # -S keeps the editable install of the checkout out of sight.
    libraries = [from_wheel, *(folder for folder in sys.path if folder.endswith("-packages"))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, libraries))}
    (tmp_path / "sim.py").write_text("raise SystemExit('a file of the user shadows the package')")
    (tmp_path / "stopesim").mkdir()  # as a checkout of that name would be
    # A simulation would compile the solver anew. `make test-install` runs those.
    for command in ([from_wheel / "bin/stopesim"], ["-m", "stopesim"]):
        call(sys.executable, "-S", *command, "formula", "marston", "benchmark", cwd=tmp_path, env=environment)
    call(
        sys.executable,
        "-S",
        "-m",
        "stopesim",
        "caving",
        "xiaowanggou",
        "--out",
        "out",
        cwd=tmp_path,
        env=environment,
    )
    assert (tmp_path / "out/report.html").is_file()
    explore = [sys.executable, "-S", "-m", "stopesim", "explore", "--no-browser"]
    with subprocess.Popen(
        explore, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address, direct = server.stdout.readline().strip(), build_opener(ProxyHandler({}))
            served = [direct.open(address + name).read() for name in ("", "main.js", "slider.js", "setup")]
        finally:
            server.terminate()
    assert served[0] == (from_wheel / "stopesim/validation/explore/page/index.html").read_bytes()


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url_installs_what_the_wheel_does(repository, from_wheel, tmp_path):
    git = ("git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "--message", "Copy")):
        call(*git, *step)
    site = install(f"git+{repository.as_uri()}", tmp_path / "site")
    assert files(site / "stopesim") == files(from_wheel / "stopesim")
    assert (site / "bin/stopesim").read_bytes() == (from_wheel / "bin/stopesim").read_bytes()
