"""The `stopesim` command: finds the sub-command, and turns every fault into a message and an exit status.

A sub-command is the function `command` in the module of its name. Only the one asked for is imported.
"""

import errno
import io
import os
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from typing import Annotated

import typer

from .messages import Failure, say, warn

COMMANDS = ("run", "explore", "expose", "cases", "formula", "caving", "validate", "sweep", "fit")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"stopesim {version('stopesim')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate backfilled mine stopes and compare them with the published arching formulas.

    Start with: stopesim run benchmark --out results/benchmark

    Exit status: 0 done; 1 no equilibrium, or a check failed; 2 bad input.
    """


def _app(names: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in names:
        app.command(name)(import_module(f".{name}", __package__).command)
    return app


@contextmanager
def _terminate_as_interrupt() -> Iterator[None]:
    """Let a job scheduler's SIGTERM clean up as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, earlier)


@contextmanager
def _flushing_output() -> Iterator[None]:
    """Meet a full disk under `> file` here, and not as Python exits. Every other write names its own path."""
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except OSError as error:
        if error.filename is None and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EPIPE):
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # what is still buffered has nowhere to go
            error.filename = "standard output"
        if error.errno == errno.EPIPE:  # the reader has had enough, as `head` does
            raise SystemExit(1) from None
        raise


@contextmanager
def _font_cache() -> Iterator[None]:
    """With no writable home, all processes share a folder for Matplotlib. Each would leave its own."""
    home = os.path.expanduser("~")  # noqa: PTH111, which raises for a user with no home
    if os.access(home, os.W_OK) or os.environ.keys() & {"MPLCONFIGDIR", "XDG_CACHE_HOME"}:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="stopesim-", ignore_cleanup_errors=True) as folder:
        os.environ["MPLCONFIGDIR"] = folder
        try:
            yield
        finally:
            del os.environ["MPLCONFIGDIR"]


def dispatch(arguments: list[str]) -> int:
    """Run the sub-command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.encoding.lower() != "utf-8":
        sys.stdout.reconfigure(encoding="utf-8")  # `stopesim cases NAME > file` must write valid TOML
    try:
        with warnings.catch_warnings(), _terminate_as_interrupt(), _flushing_output(), _font_cache():
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            _app([name for name in COMMANDS if [name] == arguments[:1]] or COMMANDS)(
                args=arguments, prog_name="stopesim"
            )
    except SystemExit as ending:
        if ending.code == 130:  # typer's word for Ctrl-C
            raise KeyboardInterrupt from None
        return ending.code if isinstance(ending.code, int) else int(ending.code is not None)
    except Exception as error:
        if os.environ.get("STOPESIM_TRACEBACK"):
            raise
        return _report(error)
    return 0


def _report(error: Exception) -> int:
    from ..cases import InputError  # not at the top: `run` starts its second process before this import

    if isinstance(error, InputError | ImportError | Failure):
        message = str(error)
    elif isinstance(error, OSError):
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    elif isinstance(error, MemoryError):
        message = "out of memory; try a larger mesh.size"
    else:
        message = (
            f"a fault in stopesim itself ({type(error).__name__}: {error}); "
            "set STOPESIM_TRACEBACK=1 to see where"
        )
    for line in message.split("\n"):
        say(f"error: {line}")
    return 2 if isinstance(error, InputError | ImportError) else 1
