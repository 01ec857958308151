"""A real browser, and the live page in it.

It is the one named by STOPESIM_BROWSER, or Chromium, Chrome or Edge if one is installed, and otherwise
Playwright's own, which is then installed.
"""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress

from playwright.sync_api import Error, sync_playwright

LAPTOP = {"width": 1280, "height": 680}
COMMAND = [sys.executable, "-m", "stopesim"]


def launch(playwright):
    names = (os.environ.get("STOPESIM_BROWSER", ""), "chromium", "chromium-browser", "google-chrome")
    if path := next(filter(None, map(shutil.which, names)), None):
        return playwright.chromium.launch(executable_path=path)
    for channel in ("chrome", "msedge"):
        with suppress(Error):
            return playwright.chromium.launch(channel=channel)
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
    return playwright.chromium.launch()


@contextmanager
def live_page(*arguments):
    """The page of `stopesim explore`, once it shows its first run, and the server's process."""
    command = [*COMMAND, "explore", *arguments, "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as playwright,
    ):
        try:
            page = launch(playwright).new_page(viewport=LAPTOP)
            page.goto(server.stdout.readline().strip())
            settle(page)
            yield page, server
        finally:
            server.terminate()


def settle(page, state="current"):
    page.wait_for_selector(f"#results[data-state={state}]", timeout=120_000)
