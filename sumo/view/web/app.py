"""The web application: the page, the API, and the checks that keep other sites out."""

import json
import re
from typing import Any

from flask import Flask, Response, request
from werkzeug.exceptions import HTTPException

from sumo import __version__
from sumo.corpus.search.saved_corpus import Corpus
from sumo.errors import SumoError
from sumo.view.draw.drawing import NARROWEST, WIDTH
from sumo.view.draw.scene import Choice
from sumo.view.draw.tagged import STYLE
from sumo.view.web import retraining, searches
from sumo.view.web.protocol import (
    CORRECTED,
    CUT,
    LIMITS,
    POSITION,
    Download,
    Refusal,
    RequestField,
    checked,
    flag,
    one_of,
    string,
    strings,
    whole,
)
from sumo.view.web.workers import Worker

LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self';"
        " connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
MOST = LIMITS["text_characters"]
MOST_UPLOAD = LIMITS["upload_bytes"] * 4 // 3 + LIMITS["body_bytes"]
"""The body of an upload, whose file is in base64."""
FIELDS = {
    "analyse": CORRECTED,
    "conllu": CORRECTED,
    "rivals": {**CORRECTED, "start": POSITION, "end": POSITION},
    "sentence": {**CORRECTED, "at": POSITION},
    "explain": {
        **CUT,
        "level": string(None),
        "start": whole(0, MOST, None),
        "end": whole(0, MOST, None),
    },
    "draw": {
        **CUT,
        "levels": strings(),
        "first": whole(1, MOST, 1),
        "last": whole(1, MOST, MOST),
        "readings": RequestField(
            lambda value: value in ("best", "all") or whole(1, 100, None).fits(value),
            "best, all or a number of paths up to 100",
            None,
        ),
        "removed": flag(),
        "attributes": strings(),
        "stack": whole(1, 100, Choice().stack),
        "width": whole(NARROWEST, 100_000, WIDTH),
        "format": one_of("svg", "dot", "png", "pdf"),
    },
}


def application(
    workers: dict[str, Worker],
    corpora: dict[str, Corpus],
    teacher: retraining.Retraining | None = None,
) -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MOST_UPLOAD
    searcher = searches.Searches(corpora, workers)
    app.before_request(_refuse_other_sites)
    app.after_request(_protected)
    for kind in Refusal, SumoError, HTTPException:
        app.register_error_handler(kind, _refused)

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    @app.get("/tagged.css")
    def style() -> Response:
        return Response(STYLE, mimetype="text/css")

    @app.get("/api/status")
    def status() -> Any:
        return {
            "version": __version__,
            "analyzers": [
                {"name": name, "revision": w.revision, "ready": w.ready, "retrained": bool(w.gold)}
                for name, w in workers.items()
            ],
            "corpora": searcher.described(),
            "gold": teacher and teacher.status(),
            "limits": LIMITS,
        }

    @app.post("/api/<name>")
    def api(name: str) -> Any:
        body = _body(MOST_UPLOAD if name == "upload" else LIMITS["body_bytes"])
        fields = FIELDS | searches.FIELDS | retraining.FIELDS
        given = checked(body, searches.named(fields, name, "request"))
        if name in FIELDS:
            worker = searches.named(workers, given.pop("analyzer"), "analyzer")
            answer = worker.ask(name, given)
            if name == "analyse" and teacher and teacher.worker is worker:
                teacher.mark(answer["sentences"])
        elif name in searches.FIELDS:
            answer = getattr(searcher, name)(given)
        elif teacher:
            answer = teacher.answer(name, given, request.headers.get(retraining.KEY_HEADER, ""))
        else:
            raise Refusal(403, "this server writes no file", "Start it with --gold FILE.")
        if isinstance(answer, Download):
            disposition = {"Content-Disposition": f"attachment; filename={answer.name}"}
            return Response(answer.content, headers=disposition, mimetype=answer.type)
        return answer

    return app


def _refuse_other_sites() -> None:
    """Another site can make a browser send requests here, even under a name of its own."""
    host = request.headers.get("Host", "")
    if not LOOPBACK.fullmatch(host):
        raise Refusal(403, "this server answers only to 127.0.0.1 and localhost")
    foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    origin = request.headers.get("Origin", f"http://{host}")
    if origin.lower() != f"http://{host}".lower() or (foreign and request.path != "/"):
        raise Refusal(403, "this server takes no request from another site")


def _body(most: int) -> Any:
    if not request.is_json:
        raise Refusal(415, "the request's Content-Type must be application/json")
    if (request.content_length or 0) > most:
        raise Refusal(413, f"the request has more than {most:,} bytes")
    try:
        return json.loads(request.get_data())
    except (ValueError, RecursionError):
        raise Refusal(400, "the request is not valid JSON") from None


def _protected(response: Response) -> Response:
    response.headers.update(HEADERS)
    return response


def _refused(error: Any) -> tuple[Any, int]:
    if isinstance(error, HTTPException):
        error = Refusal(error.code or 500, error.name.lower())
    refusal = error if isinstance(error, Refusal) else Refusal.of(error)
    return {"error": refusal.error}, refusal.status
