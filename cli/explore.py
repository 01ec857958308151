"""`stopesim explore`."""

import threading
import webbrowser
from contextlib import suppress
from typing import Annotated

import typer

from .messages import say, warn


def command(
    case: Annotated[
        str, typer.Argument(metavar="[CASE]", help="A case file, or the name of a shipped case.")
    ] = "benchmark",
    port: Annotated[
        int,
        typer.Option(
            "--port", metavar="N", min=0, max=65535, show_default=False, help="Default: any that is free."
        ),
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Open a live page: drag a slider, and watch the stope and the formulas answer."""
    from ..validation.explore.serving import serving, starts_from

    starts = starts_from(case)
    with serving(starts, port) as server, suppress(KeyboardInterrupt):
        address = f"http://{server.host}:{server.port}/"
        print(address, flush=True)
        say("The page is served to this machine alone. Ctrl-C ends it.")
        for note in next(iter(starts.values())).notes:
            warn(note)
        if not no_browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.serve_forever()
