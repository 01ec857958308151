"""Two workers that are kept ready, so that a new job starts at once while the last is still being stopped."""

import queue
import threading
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from typing import Any, Self

from ..workers import News, Worker

_SIZE = 2
_BEAT = 0.05  # seconds between signs of life
_GRACE = 0.5  # seconds that a call has to give up, which keeps its worker. After that it is killed


class Crew:
    """Use it in a `with` block, which ends the workers. Each one first calls `warm_up`."""

    def __init__(self, warm_up: Callable[[], None]) -> None:
        self._warm_up, self._changed, self._ended = warm_up, threading.Condition(), False
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = []  # the one that worked last comes last, and is taken first
        self._hire(_SIZE)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._ended = True
            for worker in self._workers:
                worker.stop()

    def call(self, function: Callable[..., Any], *arguments: Any) -> Generator[Any, None, Any]:
        """Yield the `News` of a telling call, and return its result. Closing the generator stops the call.

        In between it yields None many times a second, and News(None) while it waits for a worker.
        """
        while not (worker := self._take()):
            yield News(None)
        try:
            worker.submit(function, *arguments, telling=True)
            while (reply := _heard(worker, go_on=True)) is None or isinstance(reply, News):
                yield reply
            return reply
        except GeneratorExit:
            _give_up(worker)
            raise
        finally:
            self._release(worker)

    def _take(self) -> Worker | None:
        with self._changed:
            return self._idle.pop() if self._changed.wait_for(lambda: self._idle, _BEAT) else None

    def _release(self, worker: Worker, *, last: bool = True) -> None:
        with self._changed:
            if worker.process.poll() is None or not last:
                self._idle.insert(len(self._idle) * last, worker)
                self._changed.notify()
            elif not self._ended:
                self._workers.remove(worker)
                self._hire(1)

    def _hire(self, count: int) -> None:
        workers = [Worker() for _ in range(count)]
        self._workers.update(workers)
        threading.Thread(target=self._warm, args=(workers,), daemon=True).start()

    def _warm(self, workers: list[Worker]) -> None:
        """In turn, so that what the first compiles serves the next."""
        for worker in workers:
            worker.submit(self._warm_up)
            with suppress(Exception):  # its first job meets the same fault, and has a page to tell
                worker.result()
            self._release(worker, last=False)


def _heard(worker: Worker, *, go_on: bool) -> Any:
    """The worker's next word, or None if it has none within a beat."""
    try:
        reply = worker.result(_BEAT)
    except queue.Empty:
        return None
    if isinstance(reply, News):
        worker.reply(go_on=go_on)
    return reply


def _give_up(worker: Worker) -> None:
    deadline = time.monotonic() + _GRACE
    with suppress(Exception):  # however the call ends, it has ended
        while (reply := _heard(worker, go_on=False)) is None or isinstance(reply, News):
            if time.monotonic() > deadline:
                worker.stop()
                return
