"""Serving the page on this machine alone."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from ...cases import InputError, shipped_cases
from ...cases.loading import find_case
from .app import make_app
from .crew import Crew
from .drafts import Start, start_from
from .guards import LOOPBACK
from .jobs import warm_up


class _Handler(WSGIRequestHandler):
    disable_nagle_algorithm = True  # or a short line of a stream waits for the next

    def log(self, *_: Any) -> None:
        """The page tells of its own faults."""


def starts_from(source: str) -> dict[str, Start]:
    """The case that the user named, and then the shipped stopes, each under its name."""
    path, shipped = find_case(source), shipped_cases()
    name = path.stem if path in shipped.values() else Path(source).with_suffix(".toml").name
    starts = {name: start_from(source)}
    for other, file in shipped.items():
        with suppress(InputError):  # a caved space
            starts[other] = starts.get(other) or start_from(file)
    return starts


@contextmanager
def serving(starts: dict[str, Start], port: int) -> Iterator[BaseWSGIServer]:
    """A server that is listening, on a free port if `port` is 0. Call its `serve_forever`."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0].lower()
        raise InputError(f"--port {port}: {cause}; give another, or leave it out") from None
    with listener, Crew(warm_up) as crew:
        app = make_app(starts, crew)
        with make_server(LOOPBACK, port, app, True, request_handler=_Handler, fd=listener.fileno()) as server:
            yield server
