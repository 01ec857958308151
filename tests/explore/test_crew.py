"""Stopping a call: by its own consent if it gives any news, and otherwise by force."""

import os
import sys
from contextlib import closing
from importlib import import_module

import pytest

from stopesim.validation.explore.crew import Crew
from stopesim.validation.workers import News, WorkerDied

CALLS = """
import os, time
def talking(tell):
    while True:
        tell(os.getpid())
def silent(tell):
    tell(os.getpid())
    time.sleep(600)
def dying(tell):
    os._exit(3)
def adding(tell, first, second):
    tell("half way")
    return first + second
"""


@pytest.fixture
def calls(tmp_path, monkeypatch):
    (tmp_path / "crew_calls.py").write_text(CALLS)
    monkeypatch.syspath_prepend(tmp_path)
    yield import_module("crew_calls")
    del sys.modules["crew_calls"]


def first_news(crew, function):
    with closing(crew.call(function)) as call:
        return next(news.content for news in call if news and news.content)


def outcome(call):
    heard = []
    try:
        while True:
            heard.append(next(call))
    except StopIteration as end:
        return [news for news in heard if news and news.content], end.value


def test_a_call_that_gives_up_keeps_its_worker_and_one_that_does_not_loses_it(calls):
    with Crew(os.getpid) as crew:
        kept = first_news(crew, calls.talking)
        assert first_news(crew, calls.silent) == kept
        with pytest.raises(ProcessLookupError):
            os.getpgid(kept)
        assert outcome(crew.call(calls.adding, 2, 3)) == ([News("half way")], 5)


def test_a_worker_that_dies_is_replaced_and_a_fault_leaves_it_at_work(calls):
    with Crew(os.getpid) as crew:
        for _ in range(3):
            with pytest.raises(WorkerDied, match="status 3"):
                outcome(crew.call(calls.dying))
        with pytest.raises(TypeError):
            outcome(crew.call(calls.adding, 2, "3"))
        assert outcome(crew.call(calls.adding, 2, 3))[1] == 5
