"""`make test-install`: the wheel and the last commit's git URL, each in a new environment.

It fetches the libraries and compiles the solver twice, so it takes minutes.
"""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

ROOT = Path(__file__).resolve().parents[2]
SCRIPT = """
from stopesim import Case, __version__, compare, load_case, plot, simulate
result = simulate(load_case("benchmark"))
print(__version__, result, compare(result), plot(result, "stresses"), sep="\\n")
"""


def check(source, folder):
    venv.create(folder / "venv", with_pip=True)
    tools = folder / "venv/bin"
    for command in (
        [tools / "pip", "install", "--quiet", "--no-compile", source],
        [tools / "stopesim", "run", "zheng-plaxis", "--out", "out"],
        [tools / "python", "-c", SCRIPT],
    ):
        subprocess.run(command, cwd=folder, check=True)
    assert json.loads((folder / "out/summary.json").read_text("utf-8"))["converged"]
    assert (folder / "out/report.html").is_file()
    check_live_page(tools / "stopesim", folder)
    print(f"{source} installs and runs\n")


def check_live_page(command, folder):
    explore, direct = [command, "explore", "--no-browser"], build_opener(ProxyHandler({}))
    with subprocess.Popen(explore, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            draft = json.dumps(json.load(direct.open(f"{address}setup"))["starts"][0]["draft"]).encode()
            lines = direct.open(Request(f"{address}jobs/run", draft, {"Content-Type": "application/json"}))
            print(json.loads(list(lines)[-1])["answer"]["headlines"])
        finally:
            server.terminate()


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        subprocess.run(
            [sys.executable, "-m", "build", "--outdir", scratch, ROOT], check=True, capture_output=True
        )
        check(next(scratch.glob("*.whl")), scratch / "wheel")
        check(f"git+{ROOT.as_uri()}", scratch / "git")


if __name__ == "__main__":
    main()
