"""Worker processes: plain children that call the functions they are sent.

Unlike a multiprocessing pool, they never import the user's script, each starts with one BLAS thread, one that
dies takes only its own job with it, and all of them stop when their parent does, however it ends.
Functions, arguments and results travel by pickle, so a function must be one of a module's own.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import IO, Any, NamedTuple, Self, TypeVar

from .cores import ONE_THREAD, available_memory

Key = TypeVar("Key")
Replies = queue.SimpleQueue[tuple["Worker", bytes]]

_START = f"from {__name__} import serve; serve()"
_LENGTH_BYTES = 8
_GO_ON, _GIVE_UP = b"go on", b"give up"


class News(NamedTuple):
    """What a call tells on its way. It then waits for `Worker.reply`."""

    content: Any


class GivenUp(Exception):
    """The parent has no more use for a call."""


class WorkerDied(ChildProcessError):
    def __init__(self, status: int) -> None:
        self.cause = f"exit status {status}; it may have run out of memory"
        super().__init__(f"a worker process died ({self.cause})")


class Worker:
    """One child process, which starts at once and makes the calls that it is sent in their order.

    Use it in a `with` block, which ends the process. Ctrl-C is left to the parent.
    Several workers may share `replies`, which gets each one's replies, and then b"" when it ends.
    """

    def __init__(self, replies: Replies | None = None) -> None:
        self._replies: Replies = replies or queue.SimpleQueue()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            process_group=0,
        )
        threading.Thread(target=self._listen, daemon=True).start()

    def submit(self, function: Callable[..., Any], *arguments: Any, telling: bool = False) -> None:
        """Queue a call, and return without waiting for it.

        A `telling` call first gets a function by which it sends `News`. No other may be queued behind it.
        """
        self._write(pickle.dumps((function, arguments, telling), pickle.HIGHEST_PROTOCOL))

    def reply(self, *, go_on: bool) -> None:
        """To `News`. Unless the call is to go on, the function that sent it raises GivenUp."""
        self._write(_GO_ON if go_on else _GIVE_UP)

    def result(self, timeout: float | None = None) -> Any:
        """Wait for the oldest call not yet collected, or for its `News`.

        Raises what that call raised, or WorkerDied, or queue.Empty after `timeout` seconds.
        """
        _, reply = _next_reply(self._replies) if timeout is None else self._replies.get(timeout=timeout)
        if not reply:
            self._replies.put((self, b""))  # for the calls that were queued behind it
            raise WorkerDied(self.stop())
        return _outcome(reply)

    def stop(self) -> int:
        """End the process, whatever it is doing, and return its exit status."""
        assert self.process.stdin
        self.process.kill()
        with suppress(OSError):
            self.process.stdin.close()
        return self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def _write(self, message: bytes) -> None:
        assert self.process.stdin
        with suppress(OSError, ValueError):  # it has died or been stopped, which its listener will report
            _send(self.process.stdin, message)

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as stream:
            for reply in _messages(stream):
                self._replies.put((self, reply))
        with suppress(subprocess.TimeoutExpired):  # let it end by itself, so that its status is its own
            self.process.wait(1)
        self._replies.put((self, b""))


def run_in_workers(
    function: Callable[[Any], Any],
    jobs: Iterable[tuple[Key, Any]],
    count: int,
    attempts: int = 1,
    memory: Callable[[Any], float] = lambda job: 0.0,
) -> Generator[tuple[Key, Any], None, None]:
    """Yield each job's key and `function(job)` as it finishes, on up to `count` workers.

    Workers start only when there is work for them. A job whose worker dies is given to another, and after
    `attempts` deaths its result is a WorkerDied. Closing the generator ends the workers.
    `memory` gives the bytes that a job needs: it waits until it fits beside the others, or is alone.
    """
    replies: Replies = queue.SimpleQueue()
    busy: dict[Worker, tuple[Key, Any, int]] = {}
    idle: list[Worker] = []
    room = available_memory()

    def must_wait(job: Any) -> bool:
        needed = memory(job) + sum(memory(other) for _, other, _ in busy.values())
        return len(busy) >= count or (bool(busy) and needed > room)

    def start(key: Key, job: Any, attempt: int = 1) -> None:
        worker = idle.pop() if idle else Worker(replies)
        busy[worker] = key, job, attempt
        worker.submit(function, job)

    def finish_one() -> Iterator[tuple[Key, Any]]:
        worker, reply = _next_reply(replies)
        if reply:
            idle.append(worker)
            yield busy.pop(worker)[0], _outcome(reply)
            return
        status = worker.stop()
        if worker not in busy:
            idle.remove(worker)
            return
        key, job, attempt = busy.pop(worker)
        if attempt < attempts:
            start(key, job, attempt + 1)
        else:
            yield key, WorkerDied(status)

    try:
        for key, job in jobs:  # the next job is prepared while the workers are busy
            while must_wait(job):
                yield from finish_one()
            start(key, job)
        while busy:
            yield from finish_one()
    finally:
        for worker in (*busy, *idle):
            worker.stop()


def serve() -> None:
    """The worker's side."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not pass for a reply
    calls: Iterator[bytes] = _messages(sys.stdin.buffer)
    if sys.platform != "win32":  # there a pending read on a pipe can block the loading of a library
        waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=_follow_parent, args=(calls, waiting), daemon=True).start()
        calls = iter(waiting.get, None)
    for call in calls:
        with suppress(BrokenPipeError):
            _send(replies, _answer(call, partial(_tell, replies, calls)))


def _tell(replies: IO[bytes], calls: Iterator[bytes], content: Any) -> None:
    _send(replies, pickle.dumps((News(content), None)))
    if next(calls, None) != _GO_ON:
        raise GivenUp


def _follow_parent(calls: Iterable[bytes], waiting: queue.SimpleQueue[bytes]) -> None:
    for call in calls:
        waiting.put(call)
    os._exit(0)  # the parent has gone, so the job in hand is of no use


def _answer(call: bytes, tell: Callable[[Any], None]) -> bytes:
    try:
        function, arguments, telling = pickle.loads(call)
        return pickle.dumps((function(*[tell] * telling, *arguments), None), pickle.HIGHEST_PROTOCOL)
    except Exception as error:
        error.add_note(f"In the worker:\n{traceback.format_exc()}")
        try:
            pickle.loads(reply := pickle.dumps((None, error)))
        except Exception:  # not every exception survives the journey
            reply = pickle.dumps((None, RuntimeError(f"{type(error).__name__}: {error}")))
        return reply


def _outcome(reply: bytes) -> Any:
    value, error = pickle.loads(reply)
    if error is not None:
        raise error
    return value


def _next_reply(replies: Replies) -> tuple[Worker, bytes]:
    while True:
        with suppress(queue.Empty):
            return replies.get(timeout=1)  # on Windows only a timed wait lets Ctrl-C through


def _send(stream: IO[bytes], message: bytes) -> None:
    stream.write(len(message).to_bytes(_LENGTH_BYTES))
    stream.write(message)
    stream.flush()


def _messages(stream: IO[bytes]) -> Iterator[bytes]:
    """Each whole message, until the other side ends."""
    while length := int.from_bytes(stream.read(_LENGTH_BYTES)):
        message = stream.read(length)
        if len(message) < length:
            return
        yield message
