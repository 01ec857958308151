"""What the server answers. It keeps nothing of a page: each request brings its whole draft.

A job's answer is a stream of lines of JSON: the `checked` case, its `progress`, and then its `answer` or
`errors`. A page cancels a job by hanging up, which the blank lines in between bring to light.
"""

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException

from ...cases import Case, InputError
from ...cases.reading.text import MAX_BYTES
from ...cases.slips import slips
from ...sim.results.result import NoEquilibrium
from ..reports.pages import TEMPLATES
from ..workers import WorkerDied
from .crew import Crew
from .drafts import Start, case_of, start_from_upload
from .form import form_of
from .guards import guard
from .jobs import JOBS
from .notices import notices
from .sliders import sliders

_KINDS = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_WAITING = {"share": None, "label": "waiting for the solver; its very first use compiles it"}


def make_app(starts: Mapping[str, Start], crew: Crew) -> Flask:
    """The page opens with the first of `starts`."""
    app = Flask(__name__, static_folder=None)
    guard(app)
    app.register_error_handler(Exception, _refusal)
    own = (path for path in (Path(__file__).parent / "page").iterdir() if path.suffix in _KINDS)
    files = {path.name: (path.read_bytes(), _KINDS[path.suffix]) for path in (*own, TEMPLATES / "slider.js")}

    @app.get("/")
    @app.get("/<name>")
    def page(name: str = "index.html") -> Response:
        content, kind = files.get(name) or abort(404)
        return Response(content, mimetype=kind)

    @app.get("/setup")
    def setup() -> dict[str, Any]:
        listed = [{"name": name, **asdict(start)} for name, start in starts.items()]
        return {"form": asdict(form_of(Case)), "starts": listed}

    @app.post("/open")
    def opened() -> dict[str, Any]:
        return asdict(start_from_upload(request.get_data()))

    @app.post("/case")
    def saved() -> dict[str, Any]:
        return {"text": case_of(_draft()).to_toml()}

    @app.post("/jobs/<name>")
    def job(name: str) -> Response:
        work, check = JOBS.get(name) or abort(404)
        check(case := case_of(draft := _draft()))
        checked = {"sliders": list(sliders(case, draft)), "warnings": notices(slips(case))}
        return Response(_stream(crew, work, case, checked), mimetype="application/x-ndjson")

    return app


def _draft() -> Any:
    try:
        return json.loads(request.get_data())
    except (ValueError, RecursionError):
        raise InputError("the request is not a case in JSON") from None


def _stream(crew: Crew, work: Any, case: Case, checked: dict[str, Any]) -> Iterator[str]:
    yield _line(checked=checked)
    try:
        with (
            tempfile.TemporaryDirectory(prefix="stopesim-", ignore_cleanup_errors=True) as scratch,
            closing(crew.call(work, case, Path(scratch))) as call,
        ):
            while True:
                news = next(call)
                yield _line(progress=news.content or _WAITING) if news else "\n"
    except StopIteration as end:
        yield _line(answer=end.value | {"warnings": notices(end.value.get("warnings", ()))})
    except Exception as error:
        yield _line(**_errors(error))


def _line(**event: Any) -> str:
    return json.dumps(event, allow_nan=False, separators=(",", ":")) + "\n"


def _refusal(error: Exception) -> tuple[dict[str, Any], int]:
    status = error.code if isinstance(error, HTTPException) else 422 if isinstance(error, InputError) else 500
    return _errors(error), status or 500


def _errors(error: Exception) -> dict[str, Any]:
    if isinstance(error, HTTPException):
        too_large = f"the case is larger than the limit of {MAX_BYTES / 1e6:g} MB"
        message = too_large if error.code == 413 else str(error.description)
    elif isinstance(error, InputError | NoEquilibrium | WorkerDied | ImportError | OSError):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = "mesh.size: out of memory; try a larger one"
    else:
        message = f"a fault in stopesim itself ({type(error).__name__}: {error})"
    return {"errors": notices(message.split("\n"))}
