"""Signing in with a token, and out again."""

import logging
import re
from contextlib import closing

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from demihull.runtime.access.roles import ACT_FOR_ANY_OFFICE
from demihull.runtime.errors import InvalidInputError, PermissionDeniedError, UnauthenticatedError
from demihull_console.system import OUTAGES, System
from demihull_console.visits import visit

_log = logging.getLogger(__name__)

pages = Blueprint("signing_in", __name__)

_OWN_PAGE = re.compile(r"/(?!/)[\w./?=&%-]*", re.ASCII)
_FOR_A_MACHINE = "This token is for a machine. Ask the system's operator for one of your own."


@pages.get("/sign-in")
def form() -> str:
    return render_template("sign_in.html", problem="")


@pages.post("/sign-in")
def sign_in() -> ResponseReturnValue:
    here = visit()
    try:
        with closing(System(here.system.settings, request.form.get("token", "")[:500])) as system:
            caller = system.caller()
    except PermissionDeniedError:
        return _refusal(_FOR_A_MACHINE)
    except (UnauthenticatedError, InvalidInputError) as error:
        return _refusal("No token was given. Paste yours." if error.reason == "TOKEN_MISSING" else error.template)
    except OUTAGES as error:
        return _refusal(error.template, 503)
    if caller.role in ACT_FOR_ANY_OFFICE:
        return _refusal(_FOR_A_MACHINE)

    wanted = request.args.get("next", "")
    response = redirect(wanted if _OWN_PAGE.fullmatch(wanted) else url_for("overview.health"), 303)
    here.sessions.end(here.session_key)
    if caller.role:
        key = here.sessions.begin(system.credentials.token, caller)
        response.set_cookie(here.cookie_name, key, secure=request.is_secure, httponly=True, samesite="Lax")
        _log.info("signed in", extra={"office": caller.office, "role": caller.role})
    return response


@pages.post("/sign-out")
def sign_out() -> ResponseReturnValue:
    visit().sessions.end(visit().session_key)
    response = redirect(url_for(".form"), 303)
    response.delete_cookie(visit().cookie_name, secure=request.is_secure)
    return response


def _refusal(problem: str, status: int = 403) -> ResponseReturnValue:
    return render_template("sign_in.html", problem=problem), status
