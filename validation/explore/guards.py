"""Who may speak to the server: the page that it served, in a browser on this machine, and no other."""

import re

from flask import Flask, Response, abort, request

from ...cases.reading.text import MAX_BYTES

LOOPBACK = "127.0.0.1"
# Any port, since a tunnel from another machine may end on its own.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
# A browser sends neither of these to another site without asking first, and nothing here says yes.
_BODIES = "application/json", "application/toml"
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def guard(app: Flask) -> None:
    app.config["MAX_CONTENT_LENGTH"] = MAX_BYTES
    app.before_request(_refuse_strangers)
    app.after_request(_with_headers)


def _refuse_strangers() -> None:
    host = request.headers.get("Host", "").lower()
    if not _OWN_HOST.fullmatch(host):  # a site can point its own name at this machine
        abort(403, f"this server answers only as {LOOPBACK} or localhost")
    origin, site = request.headers.get("Origin"), request.headers.get("Sec-Fetch-Site")
    if origin not in (None, f"http://{host}") or site not in (None, "none", "same-origin"):
        abort(403, "this server answers only its own page; put its address in the browser's address bar")
    if request.method == "POST" and request.mimetype not in _BODIES:
        abort(415, f"a request holds {' or '.join(_BODIES)}")
    if request.method == "POST" and request.content_length is None:  # or it would be cut short at the limit
        abort(411, "a request says how long it is")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
