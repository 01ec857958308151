import re
import sys
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from stopesim import load_case, simulate
from stopesim.cli import messages
from stopesim.cli.forecast import Forecast, spoken
from stopesim.validation.pacing import counting_rests


def clock(lifts, seconds, growing):
    """The time before each lift and after the last, if this share of its cost goes with the fill in place."""
    times = [0, *accumulate(1 - growing + growing * lift / lifts for lift in range(1, lifts + 1))]
    return [seconds * time / times[-1] for time in times]


@given(lifts=st.integers(40, 400), growing=st.floats(0, 1), share=st.floats(0.25, 0.95))
def test_the_time_left_allows_for_later_lifts_costing_more(lifts, growing, share):
    times = clock(lifts, 600, growing)
    forecast, done = Forecast(iter(times).__next__, rising=True), int(share * lifts)
    *_, left = (forecast.update(each, lifts) for each in range(done + 1))
    assert left == pytest.approx(600 - times[done], rel=0.02)


@pytest.mark.parametrize(("seconds", "least", "most"), [(50, 0, 0), (90, 2, 6), (7200, 8, 16)])
def test_only_a_run_of_over_a_minute_prints_lines_and_few_of_them(capsys, seconds, least, most):
    progress = messages.plain_progress(Forecast(iter(clock(200, seconds, 1)).__next__, rising=True))
    for done in range(201):
        progress(done, 200, f"lift {done + 1}")
    lines = capsys.readouterr().err.splitlines()
    assert least <= len(lines) <= most
    assert all(
        re.fullmatch(r"lift \d+: [\d.]+ \w+ so far, about [\d.]+ (s|min|h) left", line) for line in lines
    )


def test_a_terminal_shows_the_time_left_beside_its_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(messages, "Forecast", lambda **_: Forecast(iter(clock(100, 600, 0)).__next__))
    with messages.progress_bar(time_left=True) as progress:
        for done in range(51):
            progress(done, 100, f"lift {done + 1}")
    assert "about 5 min left, lift 51" in capsys.readouterr().err


def test_a_long_rest_counts_as_many_lifts():
    case, calls = load_case("zheng-plaxis").replace({"filling.rest": "1000 d"}), []
    progress, stages = counting_rests(case, lambda *call: calls.append(call)), len(case.lifts) + 1
    progress(stages - 1, stages, "rest after lift 20")
    progress(stages, stages, "done")
    (before, total, _), (after, *_) = calls
    assert before == stages - 1 and after == total > stages + 10


def test_a_long_rest_is_told_of_as_it_passes():
    case, calls = load_case("zheng-plaxis").replace({"filling.rest": "1000 d", "mesh.size": 2}), []
    simulate(case, progress=counting_rests(case, lambda *call: calls.append(call)), keep_fields=False)
    done, totals, labels = zip(*calls, strict=True)
    assert list(done) == sorted(done) and set(totals) == {done[-1]}
    assert sum(label.startswith("rest") for label in labels) > 5


def test_durations_are_rounded():
    assert [*map(spoken, (0.2, 12.4, 63, 200, 9000))] == ["1 s", "12 s", "65 s", "3 min", "2.5 h"]
