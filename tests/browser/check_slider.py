"""Drive the report's slider in a real browser, with no network: make test-browser"""

import re
import shutil
import tempfile
from pathlib import Path

from browsers import launch
from playwright.sync_api import expect, sync_playwright

from stopesim import Case, simulate
from stopesim.validation import save_result

WEIGHT, HEIGHT = 20.0, 12.0
# Between smooth walls the vertical stress is the weight of the fill above.
COLUMN = Case(
    title="</script><script>document.title = 'run'</script>",
    stope={"height": HEIGHT, "width": 6},
    fill={"unit_weight": WEIGHT, "youngs_modulus": 5e4, "poisson_ratio": 0.3, "friction_angle": 35},
    walls={"friction_angle": 0},
    filling={"lifts": 12},
    mesh={"size": 1},
)
BOX = COLUMN.replace(
    {
        "stope.shape": "rectangular",
        "stope.length": 10,
        "walls.friction_angle": 20,
        "barricade": {"height": 3, "width": 4, "setback": 4},
    }
)
MARGINS = {"left": 64, "right": 112, "top": 12, "bottom": 44}  # as in slider.js
COLOUR_AT = """([x, y]) => Array.from(document.querySelector("canvas").getContext("2d")
    .getImageData(x * devicePixelRatio, y * devicePixelRatio, 1, 1).data)"""


def spot(page, across, up):
    """The place on the canvas that is these shares of the way across and up the picture."""
    box = page.locator("canvas").bounding_box()
    width = box["width"] - MARGINS["left"] - MARGINS["right"]
    height = box["height"] - MARGINS["top"] - MARGINS["bottom"]
    return [MARGINS["left"] + across * width, MARGINS["top"] + (1 - up) * height]


def reading(page, across, up):
    x, y = spot(page, across, up)
    page.locator("canvas").hover(position={"x": x, "y": y})
    found = re.search(r": (-?[\d.]+)", page.locator("#slider-reading").text_content())
    return found and float(found[1])


def check_column(page):
    label, step = page.locator("#slider-label"), page.locator("#slider-step")
    expect(label).to_have_text("Lift 12: 12 m of fill")
    assert page.title() == COLUMN.title
    low, high = (0.4, 2.5 / HEIGHT), (0.4, 9.5 / HEIGHT)
    assert abs(reading(page, *low) - WEIGHT * 9.5) <= 1 and abs(reading(page, *high) - WEIGHT * 2.5) <= 1
    full = page.evaluate(COLOUR_AT, spot(page, *low))

    for _ in range(6):
        step.press("ArrowLeft")
    expect(label).to_have_text("Lift 6: 6 m of fill")
    assert abs(reading(page, *low) - WEIGHT * 3.5) <= 1 and reading(page, *high) is None
    half = page.evaluate(COLOUR_AT, spot(page, *low))
    assert half != full and half[3] == full[3] == 255 and page.evaluate(COLOUR_AT, spot(page, *high))[3] == 0

    page.locator("#slider-field").select_option(label="Horizontal stress")
    assert abs(reading(page, *low) - 0.3 / 0.7 * WEIGHT * 3.5) <= 1

    step.scroll_into_view_if_needed()
    track = step.bounding_box()
    page.mouse.move(track["x"] + track["width"] * 5 / 11, track["y"] + track["height"] / 2)
    page.mouse.down()
    page.mouse.move(track["x"], track["y"] + track["height"] / 2, steps=3)
    page.mouse.up()
    expect(label).to_have_text("Lift 1: 1 m of fill")

    page.get_by_role("button", name="Play").click()
    expect(label).to_have_text("Lift 12: 12 m of fill", timeout=30_000)
    expect(page.get_by_role("button")).to_have_text("Play")

    page.set_viewport_size({"width": 380, "height": 700})
    expect(page.locator("canvas")).to_have_css("width", "340px")


def check_box(page):
    expect(page.locator("#slider-label")).to_have_text("Lift 12: 12 m of fill")
    assert reading(page, 0.9, 0.1) is not None and reading(page, 0.9, 0.6) is None  # the drive, and rock
    page.locator("#slider-view").select_option(label="Along the stope")
    assert reading(page, 0.06, 0.2) == reading(page, 0.94, 0.2) > reading(page, 0.94, 0.8) > 0
    page.locator("#slider-view").select_option(index=2)
    assert reading(page, 0.52, 0.95) < reading(page, 0.52, 0.25) and reading(page, 0.05, 0.95) is None


def main():
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = launch(playwright)
        for case, check, scale in ((COLUMN, check_column, 1), (BOX, check_box, 2)):
            saved = save_result(simulate(case), Path(scratch, "run"))
            alone = Path(shutil.copy(saved / "report.html", scratch))
            page, faults = browser.new_page(offline=True, device_scale_factor=scale), []
            page.on("pageerror", lambda error, faults=faults: faults.append(error))
            page.on(
                "console",
                lambda message, faults=faults: faults.extend([message.text] * (message.type == "error")),
            )
            page.goto(alone.as_uri())
            page.on("request", lambda request, faults=faults: faults.append(request.url))
            check(page)
            assert not faults, faults
            print(
                f"{case.stope.shape} stope: the slider works in {browser.browser_type.name} {browser.version}"
            )


if __name__ == "__main__":
    main()
