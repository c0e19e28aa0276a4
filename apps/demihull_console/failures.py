"""Turns every failure into a page that says what to do."""

from collections.abc import Sequence

from flask import Flask, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from demihull.runtime.errors import DemihullError, UnauthenticatedError
from demihull.runtime.interceptor import unexpected
from demihull_console.uploads.receiving import too_large
from demihull_console.visits import visit

_STATUS = {
    "INVALID_ARGUMENT": 400,
    "PERMISSION_DENIED": 403,
    "NOT_FOUND": 404,
    "ALREADY_EXISTS": 409,
    "FAILED_PRECONDITION": 409,
    "RESOURCE_EXHAUSTED": 429,
    "UNAVAILABLE": 503,
    "DEADLINE_EXCEEDED": 504,
}
_TITLES = {403: "Not allowed", 404: "Not found", 429: "Too busy", 500: "A fault in demihull"}
_TITLES |= dict.fromkeys((503, 504), "A service is not answering")
_PASSING = (429, 503, 504)


def install(app: Flask) -> None:
    app.register_error_handler(Exception, _answer)


def _answer(error: Exception) -> ResponseReturnValue:
    if isinstance(error, UnauthenticatedError):
        visit().sessions.end(visit().session_key)
        page = request.full_path.removesuffix("?") if request.method == "GET" else "/"
        return redirect(url_for("signing_in.form", next=None if page == "/" else page), 303)
    if isinstance(error, HTTPException):
        texts = {404: "The console has no such page.", 413: too_large()}
        return _page(error.code or 500, texts.get(error.code or 0, error.description or ""))
    failure = error if isinstance(error, DemihullError) else unexpected(error)
    return _page(_STATUS.get(failure.code, 500), failure.template, failure.details)


def _page(status: int, message: str, details: Sequence[str] = ()) -> ResponseReturnValue:
    # Only a page is tried again, and not a download.
    retries = status in _PASSING and request.method == "GET" and not (request.endpoint or "").endswith(".download")
    title = _TITLES.get(status, "That cannot be done")
    return render_template("failure.html", title=title, message=message, details=details, retries=retries), status
