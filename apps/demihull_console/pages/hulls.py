"""The stored hulls, and the form that adds one."""

import os
from typing import Any

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from demihull.cases.hulls import IMPORT, alone, as_called, check_alias, import_options
from demihull.hull_names import long_name
from demihull.reports.hulls.page import hull_page
from demihull.reports.hulls.tables import hydrostatics_groups, separation_of, title_of
from demihull.runtime.errors import AlreadyExistsError, InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.v1.geometry_pb2 import ImportOptions, ListHullsRequest
from demihull.v1.geometry_pb2_grpc import GeometryServiceStub
from demihull.wording import named
from demihull_console.downloads import send_report
from demihull_console.system import UPLOAD_TIMEOUT_S
from demihull_console.uploads import receiving
from demihull_console.visits import visit

pages = Blueprint("hulls", __name__, url_prefix="/hulls")


@pages.get("")
def listing() -> str:
    geometry = visit().system.connection("geometry")
    with geometry.call() as options:
        wanted = ListHullsRequest(page_token=request.args.get("page", ""))
        return render_template("hulls.html", page=GeometryServiceStub(geometry.channel).ListHulls(wanted, **options))


@pages.get("/new")
def form() -> str:
    visit().require("GeometryService/ImportHull", "upload a hull")
    return render_template("new_hull.html", limits=receiving, inputs=IMPORT, loaded=None)


@pages.post("/new")
def upload() -> ResponseReturnValue:
    visit().require("GeometryService/ImportHull", "upload a hull")
    geometry = visit().system.client(UPLOAD_TIMEOUT_S).geometry
    with visit().transferring(), receiving.received("hull", "companions") as path:
        check_alias(alias := receiving.text_field("name", 100))
        try:
            # It is stored by being named, so that a refusal stores nothing.
            loaded = geometry.import_hull(path, _options(), temporary=bool(alias))
            if alias and len(loaded.hulls) > 1:
                loaded = geometry.import_hull(path, _options())
        except InvalidInputError as error:
            raise error.reworded(error.template.replace(f"{path.parent}{os.sep}", "")) from None
    for each in loaded.hulls:
        each.ClearField("alias")
    if alias and len(loaded.hulls) == 1:
        try:
            loaded.hulls[0].CopyFrom(geometry.name_hull(as_called(loaded.hulls[0]), alias))
        except AlreadyExistsError:
            raise AlreadyExistsError(f"Another hull is called {alias}. Give this one another name.") from None
    if len(loaded.placements) > 1:
        # Only the file knew how they lie, so that is told now.
        separation = separation_of(loaded.placements)
        return render_template(
            "new_hull.html", limits=receiving, inputs=IMPORT, loaded=loaded, separation=separation, alias=alias
        )
    name, title = loaded.hulls[0].name, title_of(loaded.hulls[0])
    is_first = title == title_of(geometry.get_hull(name))
    return redirect(url_for(".hull", name=name.removeprefix("hulls/"), title=None if is_first else title), 303)


@pages.get("/<name>")
def hull(name: str) -> str:
    found = visit().system.client().geometry.get_hull(_as_asked(name))
    return render_template("hull.html", hull=found, groups=hydrostatics_groups(found.hydrostatics))


@pages.get("/<name>/lines.html")
def download(name: str) -> Response:
    client = visit().system.client()
    found = client.geometry.get_hull(_as_asked(name))
    return send_report(lambda: hull_page(client, alone(found)).html(notices_of(found.warnings)))


def _as_asked(name: str) -> str:
    """One shape may have come under several titles."""
    return long_name(f"hulls/{name}", request.args.get("title", ""))


def _options() -> ImportOptions:
    given: dict[str, Any] = {}
    for name, each in IMPORT.items():
        if text := receiving.text_field(name, 40):
            try:
                given[name] = each.kind(text)
            except ValueError:
                raise InvalidInputError(
                    f"{named(name)} is {text!r}. Give a number, with a point for decimals."
                ) from None
    return import_options(given)
