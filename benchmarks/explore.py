"""The time from a slider's move to the redrawn live page, in a real browser, beside the solver's own.

python benchmarks/explore.py [CASE]

Each slider is moved five stops by the keyboard, one at a time. Then the width's is dragged, and the time
runs from its last move. It needs playwright, and fails if a move of `benchmark` takes half a second.
"""

import re
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/browser"))
from browsers import live_page, settle

AIM = 0.5
# The clock stops after the frame in which the page is first current again has been painted.
CLOCK = """() => {
  const results = document.getElementById("results");
  let moved;
  addEventListener("input", (event) => ([moved, window.taken] = [event.timeStamp, null]), true);
  const stop = () => results.dataset.state === "current" && (window.taken ??= performance.now() - moved);
  const painted = () => requestAnimationFrame(() => setTimeout(stop));
  new MutationObserver(painted).observe(results, { attributes: true });
}"""


def measured(page):
    taken = page.wait_for_function("() => window.taken", timeout=120_000).json_value() / 1000
    return taken, float(re.search(r"[\d.]+", page.locator("#status").text_content())[0])


def steps(page):
    for number in range(page.locator("#sliders [type=range]").count()):
        for _ in range(5):
            slider = page.locator("#sliders [type=range]").nth(number)
            slider.press("ArrowLeft" if slider.evaluate("e => e.value === e.max") else "ArrowRight")
            yield measured(page)
        page.locator("#reset").click()
        settle(page)


def drags(page):
    track = page.get_by_role("slider", name="Width", exact=True).bounding_box()
    for moves in range(20, 40, 2):
        page.mouse.move(track["x"] + 0.3 * track["width"], level := track["y"] + track["height"] / 2)
        page.mouse.down()
        for move in range(moves):
            page.wait_for_timeout(15)
            page.mouse.move(track["x"] + (0.3 + 0.3 * (move + 1) / moves) * track["width"], level)
        page.mouse.up()
        yield measured(page)


def main(case="benchmark"):
    with live_page(case) as (page, _):
        page.evaluate(CLOCK)
        page.wait_for_timeout(3000)  # for the second worker to load
        found = {"one stop": list(steps(page)), "the end of a drag": list(drags(page))}
    print("| move | times | median | worst | the solver's median | ratio of the medians |")
    print("|---" * 6 + "|")
    for name, pairs in found.items():
        (whole, solver), worst = np.median(pairs, axis=0), max(pairs)[0]
        times = " | ".join(f"{seconds:.2f} s" for seconds in (whole, worst, solver))
        print(f"| {name} | {len(pairs)} | {times} | {whole / solver:.1f} |")
    return int(case == "benchmark" and max(max(pairs)[0] for pairs in found.values()) >= AIM)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
