"""However a sweep is run or cut short, its table is the one that a single process writes."""

import io
import json
import os
import pickle
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import psutil
import pytest
from distributed import Client
from distributed.protocol.pickle import dumps

from stopesim import load_case
from stopesim.cases import InputError
from stopesim.validation import run_sweep, workers
from stopesim.validation.sweep import cluster, jobs

# Kills itself, with no chance to tidy up, once five cases have finished.
DOOMED = """
import sys, psutil
from stopesim.validation import run_sweep

def progress(done, total, label):
    if done == 5:
        print(*(child.pid for child in psutil.Process().children()), flush=True)
        psutil.Process().kill()

run_sweep(sys.argv[1], sys.argv[2], jobs=2, progress=progress)
"""


def table(folder):
    return (folder / "results.csv").read_bytes()


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def local_workers():
    return [child for child in psutil.Process().children() if workers._START in child.cmdline()]


def test_a_killed_sweep_keeps_its_cases_and_a_killed_worker_loses_none(small, tmp_path):
    study, whole = small
    killed = subprocess.run(
        [sys.executable, "-c", DOOMED, study, tmp_path], stdout=subprocess.PIPE, text=True
    )
    orphans = [int(pid) for pid in killed.stdout.split()]
    assert killed.returncode != 0 and len(orphans) == 2
    assert not (tmp_path / "results.csv").exists()
    wait_until(lambda: all(map(has_ended, orphans)))

    victims = []

    def kill_a_worker(done, total, label):
        if done == 10:
            victims.append(local_workers()[0])
            victims[0].kill()

    resumed = run_sweep(study, tmp_path, jobs=2, report=False, progress=kill_a_worker)
    assert len(victims) == 1
    assert resumed.simulated == 24 - 5
    assert table(tmp_path) == table(whole.folder)
    assert not local_workers()


def test_a_case_that_kills_its_workers_is_a_row_and_is_tried_again(write_study, tmp_path, monkeypatch):
    study = write_study("[grid]\nstope.dip = 90\n")
    monkeypatch.setattr(workers, "_START", "raise SystemExit(9)")
    for _ in range(2):
        sweep = run_sweep(study, tmp_path / "out", report=False)
        assert (sweep.simulated, sweep.failed) == (1, 1)
        assert "died 3 times (exit status 9" in sweep.table["reason"][0]


@contextmanager
def dask_cluster(tmp_path, count, **variables):
    """The address and the processes of a scheduler and its workers, on the loopback interface."""
    contact = tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(contact)]
    worker = ["worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path)]
    environment = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"} | variables
    started = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *role, *common], env=environment, stderr=subprocess.DEVNULL
        )
        for role in (["scheduler", "--port", "0"], *[worker] * count)
    ]
    try:
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        yield json.loads(contact.read_text())["address"], started
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.fixture
def two_workers(tmp_path):
    with dask_cluster(tmp_path, 2) as started:
        yield started


def test_a_worker_without_stopesim_or_with_another_is_named(small, tmp_path):
    shadow = tmp_path / "site/stopesim"
    (shadow / "validation/sweep").mkdir(parents=True)
    (shadow / "__init__.py").write_text("raise ModuleNotFoundError('no stopesim here')")
    (shadow / "validation/sweep/jobs.py").write_text(
        f"def run_job(job): return {jobs.failure(jobs.ERROR, jobs.OTHER_VERSION)!r}"
    )
    with dask_cluster(tmp_path, 1, PYTHONPATH=str(shadow.parent), PYTHONDONTWRITEBYTECODE="1") as (
        address,
        _,
    ):
        for fault in ("cannot import stopesim .*no stopesim here", "has another version of stopesim"):
            with pytest.raises(InputError, match=f"the worker at tcp://127.0.0.1:[0-9]+ {fault}"):
                run_sweep(small[0], tmp_path / "out", scheduler=address, jobs=1)
            (shadow / "__init__.py").write_text("")
    assert not (tmp_path / "out").exists()


def test_a_task_holds_no_bytecode_and_names_nothing_that_another_python_may_lack():
    class Reader(pickle.Unpickler):
        def find_class(self, module, name):
            assert (module, name) in {("functools", "partial"), ("builtins", "eval")}
            return super().find_class(module, name)

    job = jobs.make_job(load_case("benchmark"), [])
    assert Reader(io.BytesIO(dumps(cluster.portable_task(job)))).load().args[1]["job"] == job


def test_dask_gives_the_same_table_though_a_worker_is_killed(small, two_workers, tmp_path, monkeypatch):
    (study, whole), (address, (scheduler, worker, _)) = small, two_workers
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)

    def killing(process):
        return lambda done, total, label: process.kill() if done == 6 else None

    sweep = run_sweep(study, tmp_path / "out", scheduler=address, report=False, progress=killing(worker))
    assert worker.poll() is not None
    assert sweep.simulated == 24
    assert table(sweep.folder) == table(whole.folder)

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with pytest.raises(ConnectionError, match="lost the Dask scheduler.*finished cases are kept"):
        run_sweep(study, tmp_path / "lost", scheduler=address, progress=killing(scheduler))


def test_a_scheduler_that_does_not_answer_is_named(small, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            run_sweep(small[0], tmp_path / "out", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
