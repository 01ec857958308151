"""Use the live page in a real browser: make test-browser"""

import json
import re
import subprocess
import tempfile
from pathlib import Path

from browsers import COMMAND, live_page, settle
from playwright.sync_api import expect

from stopesim import load_case

MARKUP = "<img src=x onerror=\"document.title='run'\"> & </p>"
# Notes every moment at which the page claims to be current, with the dip in its field and in its answer.
WATCH = """() => {
  window.claims = [];
  const text = (id) => document.getElementById(id);
  const note = () => text("answer").classList.contains("stale")
    || claims.push([text("main-stope.dip").value, text("about").textContent]);
  new MutationObserver(note).observe(text("results"), { attributes: true, childList: true, subtree: true });
  addEventListener("input", note);
}"""


def box(page, key):
    return page.locator(f'#sliders [name="{key}"]')


def beside(page, key, kind, place="#sliders"):
    return page.locator(f'{place} [data-key="{key}"] > .notices .{kind}')


def press(page, name):
    page.get_by_role("button", name=name, exact=True).press("Enter")


def unfold(page, key):
    page.locator(f'details[data-key="{key}"] > summary').press("Enter")


def download(page, button, folder):
    with page.expect_download(timeout=120_000) as coming:
        press(page, button)
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def expect_the_numbers_of_the_command(page, path):
    command = [*COMMAND, "run", path, "--out", path.with_suffix(""), "--no-report"]
    printed = subprocess.check_output(command, encoding="utf-8").replace("vertical stress", "σᵥ")
    lines = ["".join(line.split()) for line in printed.splitlines()]
    shown = page.locator("#headlines .tile, #formulas > .scroll tbody tr").all_text_contents()
    assert len(shown) > 4 and all("".join(row.split()) in lines for row in shown), (shown, printed)


def check_a_dragged_slider_gives_the_numbers_of_the_command(page, folder):
    picture = page.locator("canvas").screenshot()
    page.evaluate(WATCH)
    track = page.get_by_role("slider", name="Dip", exact=True).bounding_box()
    level = track["y"] + track["height"] / 2
    page.mouse.move(track["x"] + track["width"] * 2 / 3, level)
    page.mouse.down()
    for step in range(40):
        page.mouse.move(track["x"] + track["width"] * (2 / 3 + step / 160), level)
        page.wait_for_timeout(25)
    page.mouse.up()
    settle(page)
    dip = float(box(page, "stope.dip").input_value())
    assert 83 <= dip <= 88 and page.locator("canvas").screenshot() != picture
    claims = page.evaluate("claims")
    assert claims and all(f"walls at {typed}°" in answered for typed, answered in claims), claims
    load_case("benchmark").replace({"stope.dip": dip}).to_toml(folder / "dragged.toml")
    expect_the_numbers_of_the_command(page, folder / "dragged.toml")


def check_a_bad_value_is_refused_beside_its_field(page, folder):
    box(page, "fill.poisson_ratio").fill("0.7")
    expect(beside(page, "fill.poisson_ratio", "error")).to_contain_text("must be at most 0.49")
    expect(box(page, "fill.poisson_ratio")).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#status")).to_have_text("No answer. The figures are of earlier inputs.")
    expect(page.locator("#answer")).to_have_class("stale")
    expect(page.get_by_role("button", name="Save the report")).to_be_disabled()
    press(page, "Go to it")
    expect(box(page, "fill.poisson_ratio")).to_be_focused()
    box(page, "fill.poisson_ratio").fill("0.3")
    box(page, "fill.unit_weight").fill("1800")
    settle(page)
    expect(page.locator(".error")).to_have_count(0)
    expect(beside(page, "fill.unit_weight", "warning")).to_contain_text("if it is a density")


def check_a_long_run_is_cancelled_by_its_button_or_a_newer_input(page, folder):
    before = page.locator("#headlines").text_content()
    unfold(page, "mesh")
    page.locator('[name="mesh.size"]').fill("0.05")
    expect(page.locator("#stage")).to_have_text(re.compile(r"lift \d+"), timeout=60_000)
    assert 0 < page.locator("progress").evaluate("bar => bar.value") < 1
    press(page, "Cancel")
    expect(page.locator("#status")).to_have_text("Cancelled. The figures are of earlier inputs.")
    expect(page.get_by_role("button", name="Run", exact=True)).to_be_focused()
    page.keyboard.press("Enter")
    expect(page.locator("#stage")).to_have_text(re.compile(r"lift \d+"), timeout=60_000)
    page.locator('[name="mesh.size"]').fill("0.5")
    settle(page)
    assert page.locator("#headlines").text_content() == before


def check_a_case_built_in_the_form_is_saved_and_run_accepts_it(page, folder):
    page.locator('[name="title"]').fill(MARKUP)
    unfold(page, "barricade")
    page.get_by_label("Include barricade").press("Space")
    expect(beside(page, "barricade.height", "error", "#form")).to_have_text("is missing")
    page.keyboard.press("Tab")
    page.keyboard.type("12 ft")
    unfold(page, "probes")
    press(page, "Add a probe")
    page.locator('[name="probes[1].name"]').fill(MARKUP)
    page.locator('[name="probes[1].y"]').fill("50")
    expect(page.locator("#errors")).to_contain_text(f'"{MARKUP}" is outside the fill')
    page.locator('[name="probes[1].y"]').fill("5")
    settle(page)
    expect(page.locator("#about")).to_contain_text(MARKUP)
    expect(page.locator("[data-chart=barricade] [data-line=simulation]")).to_be_visible()
    expect(page.get_by_role("slider", name="Set-back")).to_be_attached()
    assert not page.locator("img").count() and page.title() == "benchmark · stopesim"

    path = download(page, "Save the case", folder)
    changes = {"title": MARKUP, "barricade.height": "12 ft", "probes": [{"name": MARKUP, "y": 5}]}
    assert load_case(path) == load_case("benchmark").replace(changes)
    expect_the_numbers_of_the_command(page, path)
    floor = json.loads((path.with_suffix("") / "summary.json").read_text("utf-8"))["base_vertical_stress_kPa"]
    assert f"{floor:.1f} kPa" in download(page, "Save the report", folder).read_text("utf-8")

    shown = page.locator("#headlines").text_content()
    press(page, "Reset")
    page.locator("#file").set_input_files(path)
    expect(page.locator("#start")).to_have_value("benchmark.toml")
    settle(page)
    assert page.locator("#headlines").text_content() == shown


def check_the_keyboard_pins_a_run_and_asks_for_the_cross_check_and_the_exposure(page, folder):
    page.locator("#start").focus()
    floor, reached = page.locator(".tile b").first.text_content(), []
    while len(reached) < 20 and "Height" not in reached:
        page.keyboard.press("Tab")
        reached.append(
            page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent")
        )
        if reached[-1] == "Pin this run":
            page.keyboard.press("Enter")
    page.keyboard.press("Home")
    settle(page)
    expect(page.locator("#changes")).to_have_text("Since the pinned run: stope.height 45 → 12.")
    expect(page.locator(".tile .was").first).to_have_text(f"pinned: {floor}")
    expect(page.locator("[data-line=pinned]")).to_have_count(3)

    press(page, "Cross-check")
    expect(page.locator("#gaps")).to_contain_text("FiPy model (kPa)", timeout=120_000)
    expect(page.locator("[data-line=other]")).to_have_count(3)
    press(page, "Expose a face")
    press(page, "Go to it")
    page.keyboard.press("Space")
    expect(page.locator("#answer")).to_have_class("stale")
    page.keyboard.press("Tab")
    page.keyboard.type("footwall")
    settle(page)
    expect(page.locator("#gaps")).to_be_hidden()
    press(page, "Expose a face")
    expect(page.locator("#exposure")).to_contain_text("least uniform UCS", timeout=120_000)


def check_it_fits_a_laptop_and_every_control_has_a_name(page, folder):
    for name in ("canvas", "[data-chart]", "#formulas tbody tr", "#save-report", "#sliders .field"):
        expect(page.locator(name).first).to_be_in_viewport(ratio=1)
    assert page.evaluate(
        "[...document.querySelectorAll('main, aside')].every(e => e.scrollWidth <= e.clientWidth)"
    )
    controls = page.locator("input:not([hidden]), select, textarea")
    assert controls.evaluate_all("all => all.filter(e => !e.labels.length && !e.ariaLabel).length") == 0


def main():
    with tempfile.TemporaryDirectory() as scratch, live_page() as (page, server):
        faults, own = [], (page.url, f"blob:{page.url}", "data:")
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("console", lambda message: "status of 422" in message.text or faults.append(message.text))
        for name, check in globals().items():
            if name.startswith("check_"):
                page.reload()
                settle(page)
                check(page, Path(scratch))
                assert not faults, faults
                print(name.removeprefix("check_").replace("_", " "))
        server.terminate()
        server.wait()
        box(page, "stope.dip").fill("80")
        expect(page.locator("#errors")).to_contain_text("The server does not answer")
        print("a page whose server has gone says so")


if __name__ == "__main__":
    main()
