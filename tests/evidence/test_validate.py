import json
import re
from dataclasses import replace

import pytest
from matplotlib.figure import Figure

from stopesim.cli import main
from stopesim.validation import topics as catalogue
from stopesim.validation.replication.tolerances import NOTE
from stopesim.validation.suite.checks import KINDS, close
from stopesim.validation.suite.findings import Findings, Plot, Table, Topic
from stopesim.validation.topics import choose_topics


def test_the_quick_validation_passes(tmp_path, capsys):
    status = main(["validate", "--quick", "--out", str(tmp_path)])
    assert status == 0, capsys.readouterr().err
    written = json.loads((tmp_path / "validation.json").read_text("utf-8"))
    checks = written["checks"]
    assert written["passed"] and written["quick"]
    assert len({check["name"] for check in checks}) == len(checks) > 100
    assert {check["kind"] for check in checks} == set(KINDS)
    assert all(check["source"] and check["tolerance"] >= 0 for check in checks)
    assert all(check["reason"] and check["band"] for check in checks if check["status"] != "pass")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(f'id="{topic.name}"' in page for topic in choose_topics(quick=True))
    assert page.count("<img") == len(list(tmp_path.glob("figures/*.png"))) > 10
    assert not re.search(r'(src|href)="(?!data:|#)', page)


def made_up(computed):
    def run(quick):
        def draw():
            figure = Figure(figsize=(1, 1))
            figure.subplots().plot([0, computed])
            return figure

        good = close("<b>good</b> | one", "here", "exact", 1, 1)
        odd = close("odd", "there", "printed", 1, computed).explained("A misprint.", band=(2, 3))
        plot = Plot("line", "A line.", draw, key=True)
        return Findings([good, odd], ["Words."], [Table("T", ["=x"], [[1.5]])], [plot], [good, odd])

    return Topic("made-up", "Made up", "Group", run)


@pytest.fixture
def validate(tmp_path, monkeypatch, capsys):
    def run(topics, *options):
        monkeypatch.setattr(catalogue, "all_topics", lambda: topics)
        status = main(["validate", "--jobs", "1", "--out", str(tmp_path / "out"), *options])
        return status, capsys.readouterr().err

    return run


def test_an_explained_check_exits_0_and_its_text_stays_text(validate, tmp_path):
    assert validate([made_up(2.5)])[0] == 0
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert "A misprint." in page and "band of 2 to 3" in page and "<b>good" not in page
    assert (tmp_path / "out/tables/made-up_1.csv").read_text() == "'=x\n1.5\n"


def test_an_open_check_is_counted_apart_in_the_terminal_the_report_and_the_docs(
    tmp_path, monkeypatch, capsys
):
    good, odd = (close(name, "there", "printed", 1, value) for name, value in (("good", 1), ("odd", 2.5)))
    found = Findings([good, odd.open("Nobody knows.", band=(2, 3), drift=True)], headline=[good])
    monkeypatch.setattr(catalogue, "all_topics", lambda: [Topic("a", "A", "Group", lambda quick: found)])
    assert main(["validate", "--jobs", "1", "--out", str(tmp_path / "out"), "--docs", str(tmp_path)]) == 0
    report, docs = ((tmp_path / name).read_text("utf-8") for name in ("out/report.html", "validation.md"))
    counts = "1 pass, 0 disagree for a cause that is shown, 1 disagree and are open, and 0 fail"
    assert counts in capsys.readouterr().out and counts in docs
    assert '<span class="open">open</span>' in report and "| odd | printed | 1 | 2.5 | open |" in docs
    assert all("drift guard of 2 to 3" in page and "Nobody knows." in page for page in (report, docs))


def test_a_failed_check_exits_1_and_is_still_reported(validate, tmp_path):
    status, errors = validate([made_up(4)])
    assert status == 1
    assert "error: odd: expected 1, computed 4, outside its band of 2 to 3" in errors
    written = json.loads((tmp_path / "out/validation.json").read_text("utf-8"))
    assert (written["passed"], written["counts"]) == (
        False,
        {"pass": 1, "explained": 0, "open": 0, "fail": 1},
    )


def test_a_topic_that_breaks_down_fails_and_stops_no_other(validate, tmp_path):
    status, errors = validate([Topic("broken", "Broken", "Group", lambda quick: 1 / 0), made_up(2.5)])
    assert status == 1 and "Broken: runs to its end: ZeroDivisionError" in errors
    checks = json.loads((tmp_path / "out/validation.json").read_text("utf-8"))["checks"]
    assert [check["status"] for check in checks] == ["fail", "pass", "explained"]
    assert checks[0]["computed"] is None


def test_the_docs_page_is_written_and_rewritten(validate, tmp_path):
    for computed in (2.25, 2.5):
        assert validate([made_up(computed)], "--docs", str(tmp_path))[0] == 0
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert "| odd | printed | 1 | 2.5 | explained |" in page and r"\| one" in page and "A misprint." in page
    assert [(tmp_path / name).is_file() for name in re.findall(r"\((figures/.*)\)", page)] == [True]


def test_a_page_of_the_users_is_never_overwritten(validate, tmp_path):
    (tmp_path / "validation.md").write_text("mine")
    status, errors = validate([made_up(2.5)], "--docs", str(tmp_path))
    assert status == 2 and "will not be overwritten" in errors
    assert (tmp_path / "validation.md").read_text() == "mine" and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--only", "mad-up"], "the nearest is made-up"),
        (["--docs", "no/such/place"], "no such folder"),
        (["--docs", ".", "--quick"], "shows the full run"),
        (["--jobs", "0"], "--jobs"),
    ],
)
def test_bad_options_exit_2(validate, options, message):
    status, errors = validate([made_up(2.5)], *options)
    assert status == 2 and message in errors


def test_topics_are_chosen_by_name_family_or_group(monkeypatch):
    one = made_up(1)
    topics = [
        replace(one, name="li-a"),
        replace(one, name="liu", group="Other"),
        replace(one, name="li-b", in_quick=False),
    ]
    monkeypatch.setattr(catalogue, "all_topics", lambda: topics)

    def chosen(*only, quick=False):
        return [topic.name for topic in choose_topics(only, quick=quick)]

    assert chosen(quick=True) == chosen("LIU", "li-a") == ["li-a", "liu"]
    assert chosen("li", quick=True) == chosen("group") == ["li-a", "li-b"]


def test_the_docs_page_says_where_the_tolerances_come_from(validate, tmp_path):
    assert validate([made_up(2.5)], "--docs", str(tmp_path))[0] == 0
    assert NOTE in (tmp_path / "validation.md").read_text("utf-8")
