"""Puts the console together."""

import time
import uuid
from contextlib import AbstractContextManager
from importlib.resources import files

import jinja2
from flask import Flask, Response, g, request
from prometheus_client import Counter, Histogram

from demihull.reports.page import marked_up
from demihull.runtime import logs
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.metrics import REGISTRY, SECONDS_BUCKETS
from demihull.runtime.settings import Settings
from demihull.runtime.web_server import serving_web
from demihull_console import failures, guard, visits, wording
from demihull_console.pages import batches, hulls, overview, signing_in, tank
from demihull_console.uploads.receiving import MOST_BODY_BYTES

_THREADS = 32

_REQUESTS = Counter("demihull_console_requests_total", "Answered requests.", ["page", "status"], registry=REGISTRY)
_SECONDS = Histogram(
    "demihull_console_request_duration_seconds",
    "Time to answer a request.",
    ["page"],
    buckets=SECONDS_BUCKETS,
    registry=REGISTRY,
)


def serving_console(settings: Settings) -> AbstractContextManager[str]:
    """Serves in the background, and yields the URL."""
    if not (settings.geometry_address and settings.solver_address):
        raise InvalidInputError("The console has no system. Set DEMIHULL_GEOMETRY_ADDRESS and DEMIHULL_SOLVER_ADDRESS.")
    return serving_web(
        _application(settings), settings.listen_address, settings, threads=_THREADS, most_body_bytes=MOST_BODY_BYTES
    )


def _application(settings: Settings) -> Flask:
    app = Flask("demihull_console")
    app.jinja_options = {
        "undefined": jinja2.StrictUndefined,
        "trim_blocks": True,
        "lstrip_blocks": True,
        "finalize": marked_up,
    }
    app.before_request(_begin)
    app.after_request(_count)
    guard.install(app, settings)
    visits.install(app, settings)
    failures.install(app)
    wording.install(app)
    for part in (overview, batches, hulls, tank, signing_in):
        app.register_blueprint(part.pages)

    report_style = files("demihull.reports").joinpath("templates/page.css").read_bytes()
    app.add_url_rule("/static/page.css", "report_style", lambda: Response(report_style, mimetype="text/css"))
    return app


def _begin() -> None:
    logs.request_id.set(uuid.uuid4().hex[:16])
    g.started = time.perf_counter()


def _count(response: Response) -> Response:
    page = request.endpoint or "unknown"
    _REQUESTS.labels(page, response.status_code).inc()
    _SECONDS.labels(page).observe(time.perf_counter() - g.started)
    return response
