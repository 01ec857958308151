"""The server as the command starts it, spoken to as its page does, and as no other may."""

import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

from stopesim import compare, load_case, simulate
from stopesim.cli import main

TITLE = "</title><script>alert(1)</script> =1+1"
SMALL = f"""title = "{TITLE}"
[stope]
height = 6
width = 3
[fill]
unit_weight = 20
youngs_modulus = "50 MPa"
poisson_ratio = 0.3
friction_angle = 35
cohesion = 2
[walls]
friction_angle = 20
[barricade]
height = 2
[filling]
lifts = 6
[mesh]
size = 0.5
"""


class Served:
    def __init__(self, *arguments):
        command = [sys.executable, "-m", "stopesim", "explore", *arguments, "--no-browser"]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.address = self.process.stdout.readline().strip()
        self.port = urlsplit(self.address).port

    def open(self, path, body=None, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=200)
        body = json.dumps(body).encode() if isinstance(body, dict) else body
        headers = {"Content_Type": "application/json"} | headers
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request("GET" if body is None else "POST", path, body, headers)
        return connection.getresponse()

    def ask(self, path, body=None, **headers):
        with self.open(path, body, **headers) as response:
            return response.status, json.load(response)

    def events(self, name, draft):
        with self.open(f"/jobs/{name}", draft) as response:
            yield from (json.loads(line) for line in response if line.strip())

    def job(self, name, draft):
        return list(self.events(name, draft))[-1]

    def draft(self, **tables):
        return self.ask("/setup")[1]["starts"][0]["draft"] | tables

    def workers(self):
        return psutil.Process(self.process.pid).children()


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    (path := tmp_path_factory.mktemp("explore") / "mine.toml").write_text(SMALL)
    return path


@pytest.fixture(scope="module")
def served(mine):
    served = Served(str(mine))
    yield served
    workers = served.workers()
    served.process.send_signal(signal.SIGTERM)
    printed = served.process.communicate(timeout=20)[0]
    assert served.process.returncode == 0 and "Traceback" not in printed
    assert not [worker for worker in workers if worker.is_running()]


def test_it_prints_its_address_first_and_listens_on_loopback_alone(served):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/", served.address)
    listening = psutil.Process(served.process.pid).net_connections()
    assert {each.laddr.ip for each in listening if each.status == "LISTEN"} == {"127.0.0.1"}


def test_the_page_needs_nothing_but_the_server(served):
    waiting, seen = [""], set()
    while waiting:
        with served.open(f"/{waiting.pop()}") as response:
            text, policy = response.read().decode(), response.headers["Content-Security-Policy"]
        assert response.status == 200 and "default-src 'none'" in policy and "unsafe" not in policy
        assert not re.search(r"https?://(?!www\.w3\.org/2000/svg)|innerHTML|insertAdjacentHTML", text)
        named = set(re.findall(r'(?:src=|href=|from )"(?:\./)?(\w+\.\w+)"', text)) - seen
        waiting, seen = [*waiting, *named], seen | named
    assert {"page.css", "slider.js", "charts.js"} <= seen


def test_it_starts_with_the_users_case_and_offers_the_shipped_stopes(served):
    names = [start["name"] for start in served.ask("/setup")[1]["starts"]]
    assert names[0] == "mine.toml" and "benchmark" in names and "xiaowanggou" not in names


def test_a_run_gives_the_numbers_of_the_command(served, mine, tmp_path, capsys):
    answer = served.job("run", served.draft())["answer"]
    assert main(["run", str(mine), "--out", str(tmp_path), "--no-report"]) == 0
    printed = [line.split() for line in capsys.readouterr().out.splitlines()]
    rows = [pair[::-1] for pair in answer["headlines"]] + answer["formulas"][1] + answer["barricade"][1][:3]
    assert len(rows) > 7 and all(" ".join(row).split() in printed for row in rows)

    result = simulate(mine)
    charts = {chart["name"]: chart["lines"] for chart in answer["charts"]}
    stress, depth = zip(*charts["sigma_v_mean_kPa"]["growing-slice"], strict=True)
    assert stress == pytest.approx(compare(result).shown["growing-slice"].predicted, rel=1e-5)
    assert depth == pytest.approx(result.profiles["depth_m"], rel=1e-5)
    assert charts["sigma_v_mean_kPa"]["overburden"][0] == [20 * 6, 6]
    load = [pressure for _, pressure in charts["barricade"]["simulation"][1:]]
    assert load == pytest.approx(result.history["barricade_pressure_kPa"], rel=1e-5)


def test_a_warning_names_its_field_before_the_run(served):
    first = list(served.events("run", served.draft(solver={"time_tolerance": "0.005"})))[0]
    (warning,) = first["checked"]["warnings"]
    assert warning["keys"] == ["solver.time_tolerance"] and "changes nothing" in warning["cause"]


def test_a_run_with_no_equilibrium_gives_no_answer(served):
    (error,) = served.job("run", served.draft(solver={"max_iterations": "1"}))["errors"]
    assert error["text"].startswith("no equilibrium in lift 1")


def test_the_saved_case_is_the_one_on_the_page(served, mine, tmp_path):
    draft = served.draft(walls={"friction_angle": "25°"})
    (path := tmp_path / "saved.toml").write_text(served.ask("/case", draft)[1]["text"], "utf-8")
    assert load_case(path) == load_case(mine).replace({"walls.friction_angle": 25})
    opened = served.ask("/open", path.read_bytes(), Content_Type="application/toml")[1]
    assert opened["draft"]["title"] == TITLE and opened["draft"]["walls"] == {"friction_angle": "25"}


def test_the_cross_check_reaches_the_report_where_the_users_text_stays_text(served):
    answer = served.job("cross-check", served.draft())["answer"]
    (floor,) = [row for row in answer["gaps"][1] if row[0].startswith("floor")]
    assert answer["engine"] == "fipy" and float(floor[2]) == pytest.approx(float(floor[1]), rel=0.03)
    page = served.job("checked-report", served.draft())["answer"]["page"]
    assert "<h2>Cross-check</h2>" in page and floor[2] in page
    assert "<script>alert" not in page and "&lt;script&gt;alert(1)" in page


def test_an_exposure_brackets_the_strength_of_an_upright_cut(served):
    draft = served.draft(
        stope={"height": "6", "width": "12"}, exposure={"face": "footwall", "tensile_ratio": "1"}
    )
    draft["fill"] |= {"friction_angle": "0", "cohesion": "50"}
    draft["walls"] = {}
    answer = served.job("expose", draft)["answer"]
    low, high = map(float, re.findall(r"[\d.]+", answer["headlines"][0][1]))
    # γH/c lies between 3.7752 and 3.7776 (Kammoun et al. 2010), and the UCS is 2c.
    assert low < 2 * 20 * 6 / 3.7752 and 2 * 20 * 6 / 3.7776 < high < 1.05 * low
    assert all(source.startswith("data:image/png") for source, _ in answer["figures"])


@pytest.mark.parametrize(
    ("name", "tables", "key"),
    [
        ("run", {"mesh": {"size": "1 mm"}}, "mesh.size"),
        ("run", {"filling": {"lifts": 10**9}}, "filling.lifts"),
        ("run", {"filling": {"record": "mine.toml"}}, "filling.record"),
        ("expose", {}, "exposure.face"),
        ("cross-check", {"closure": {"displacement": "0.01"}}, "closure"),
    ],
)
def test_what_a_job_cannot_take_is_refused_before_any_work(served, name, tables, key):
    status, answer = served.ask(f"/jobs/{name}", served.draft(**tables))
    assert status == 422 and answer["errors"][0]["keys"] == [key]


def test_a_long_run_tells_its_progress_and_hanging_up_stops_it(served):
    long = served.draft(filling={"lifts": "2000"}, mesh={"size": "0.045"})  # it would take minutes
    for _ in range(3):  # there are two workers, so a third run can start only if the others were stopped
        with closing(served.events("run", long)) as events:
            shares = (event["progress"]["share"] for event in events if "progress" in event)
            assert 0 < next(filter(None, shares)) < 0.5
    assert "answer" in served.job("run", served.draft()) and len(served.workers()) == 2


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "stopes.example"},
        {"Host": "localhost.stopes.example"},
        {"Host": "127.0.0.1.stopes.example:80"},
        {"Host": "localhost@stopes.example"},
        {"Host": ""},
        {"Origin": "https://stopes.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
    ids=str,
)
def test_other_names_and_other_pages_are_refused(served, headers):
    for path, body in (
        ("/", None),
        ("/setup", None),
        ("/case", served.draft()),
        ("/jobs/run", served.draft()),
    ):
        with served.open(path, body, **headers) as response:
            assert response.status == 403 and "Access-Control-Allow-Origin" not in response.headers


def test_its_own_page_is_served_under_either_name_and_through_a_tunnel(served):
    for host in (f"localhost:{served.port}", f"127.0.0.1:{served.port}", "localhost:9000"):
        own = {"Host": host, "Origin": f"http://{host}", "Sec_Fetch_Site": "same-origin"}
        assert served.ask("/case", served.draft(), **own)[0] == 200


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("/case", b"{}", {"Content_Type": "text/plain"}, 415),
        ("/case", b"{}", {"Content_Type": "application/x-www-form-urlencoded"}, 415),
        ("/case", b"", {"Content_Length": "2000001"}, 413),
        ("/open", b"", {"Transfer_Encoding": "chunked"}, 411),
        ("/case", b"[" * 100_000, {}, 422),
        ("/case", b"[]", {}, 422),
        ("/case", b"\xff", {}, 422),
        ("/open", b"[caving]", {}, 422),
        ("/jobs/warm_up", b"{}", {}, 404),
        ("/app.py", None, {}, 404),
        ("/../app.py", None, {}, 404),
        ("/..%2Fapp.py", None, {}, 404),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_gets_a_reason(served, path, body, headers, status):
    code, answer = served.ask(path, body, **headers)
    assert code == status and answer["errors"][0]["text"]


def test_a_port_in_use_and_a_bad_case_are_bad_input(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["explore", "--port", str(taken.getsockname()[1]), "--no-browser"]) == 2
    assert main(["explore", "benchmrak", "--no-browser"]) == 2
    printed = capsys.readouterr()
    assert not printed.out and "already in use" in printed.err and "is benchmark" in printed.err
