"""Retake the picture of the live page. It needs playwright.

python docs/make_screenshot.py
"""

import sys
from pathlib import Path

DOCS = Path(__file__).parent
sys.path.insert(0, str(DOCS.parent / "tests/browser"))
from browsers import live_page, settle  # noqa: E402

with live_page() as (page, _):
    page.set_viewport_size({"width": 1366, "height": 768})
    page.locator("#pin").click()
    page.locator('#sliders [name="stope.dip"]').fill("80")
    settle(page)
    page.screenshot(path=DOCS / "figures/explore.png")
