"""Workers on an existing Dask cluster."""

import queue
import uuid
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from ...cases import InputError, InputWarning
from ...cases.reading.errors import shown
from .jobs import ERROR, OTHER_VERSION, Job, Record, failure, run_job, versions

CONNECT_SECONDS = 10
_POLL_SECONDS = 2
_TASK = f"""
from distributed import get_worker
try:
    from {run_job.__module__} import {run_job.__name__} as run
except Exception as error:
    answer = get_worker().address, "%s: %s" % (type(error).__name__, error)
else:
    answer = get_worker().address, run(job)
"""


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: Dask is not installed; run pip install "stopesim[cluster]"') from None
    if not address.strip():
        raise InputError("scheduler: the address is empty; give one such as tcp://127.0.0.1:8786")
    try:
        return Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: no Dask scheduler answers at {shown(address)}: {error}") from None


def portable_task(job: Job) -> Callable[[], tuple[str, Record | str]]:
    """`run_job`, giving the worker's name, and the record or why there is none.

    It travels as text, which any Python can read. A reference to one of our modules would break a worker
    without stopesim as it reads the task, and a function sent whole is bytecode for this Python alone.
    """
    return partial(eval, "exec(source, globals()) or answer", {"source": _TASK, "job": job})


def run_on_cluster(
    jobs: Iterable[tuple[str, Job]], address: str, limit: int | None
) -> Generator[tuple[str, Record], None, None]:
    """Yield each job's key and record as it finishes. At most `limit` cases are out at one time.

    By default that is two for each thread of the cluster, however the cluster grows or shrinks.
    """
    with _connect(address) as client:
        jobs, warned = iter(jobs), False
        out: dict[Any, str] = {}
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        while True:
            threads = _threads(client, address)
            for key, job in islice(jobs, max(0, (limit or 2 * threads or 1) - len(out))):
                future = client.submit(portable_task(job), key=f"stopesim-{uuid.uuid4().hex}")
                out[future] = key
                future.add_done_callback(finished.put)
            if not out:
                return
            if not threads and not warned:
                warned = True
                warnings.warn(f"the cluster at {address} has no workers; waiting", InputWarning, stacklevel=2)
            with suppress(queue.Empty):
                batch = [finished.get(timeout=_POLL_SECONDS)]
                for future in batch + [finished.get() for _ in range(finished.qsize())]:
                    yield out.pop(future), _record(future, client, address)


def _record(future: Any, client: Any, address: str) -> Record:
    from distributed import KilledWorker

    try:
        worker, record = future.result()
    except KilledWorker:
        return failure(ERROR, "its workers kept dying; they may have run out of memory")
    except CancelledError:
        raise _lost(address) from None
    except Exception as error:  # run_job itself raises nothing, so it has not even been called
        _threads(client, address)
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"scheduler: the cluster cannot run a case ({cause}); "
            "give the scheduler and every worker the same Python, Dask and stopesim as here"
        ) from None
    if isinstance(record, str):
        fault = f"cannot import stopesim ({record})"
    elif record.get("reason") == OTHER_VERSION:
        fault = "has another version of stopesim"
    else:
        return record
    raise InputError(
        f"scheduler: the worker at {worker} {fault}; install on every worker the same stopesim as here "
        f"({versions()['stopesim']}, from the same source), and restart it. The finished cases are kept"
    )


def _threads(client: Any, address: str) -> int:
    try:
        if client.status == "running":
            return sum(client.nthreads().values())
    except Exception:  # a client that is losing its scheduler raises many kinds
        pass
    raise _lost(address)


def _lost(address: str) -> ConnectionError:
    return ConnectionError(
        f"lost the Dask scheduler at {address}; the finished cases are kept, so run it again"
    )
