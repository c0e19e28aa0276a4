"""Batches and optimisations: the list, each one's progress and results, and the form that queues one."""

from collections import deque

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from demihull.cases.batches.parameters import with_keys
from demihull.runtime.errors import DemihullError, FailedPreconditionError, NotFoundError
from demihull.sessions import Session
from demihull.v1 import batch_pb2 as pb
from demihull.v1.batch_pb2_grpc import BatchServiceStub
from demihull.workflows.batches.results import outcome_of
from demihull_console import result_views
from demihull_console.downloads import send_download, send_report
from demihull_console.uploads import receiving
from demihull_console.uploads.submission import Submission, submit_upload
from demihull_console.visits import visit

pages = Blueprint("batches", __name__, url_prefix="/batches")

_PAGE_SIZE = 50
_recent_uploads: deque[Submission] = deque(maxlen=200)


@pages.get("")
def listing() -> str:
    solver = visit().system.connection("solver")
    wanted = pb.ListBatchesRequest(page_size=_PAGE_SIZE, page_token=request.args.get("page", ""))
    with solver.call() as options:
        page = BatchServiceStub(solver.channel).ListBatches(wanted, **options)
    return render_template("batches.html", page=page)


@pages.get("/new")
def form() -> str:
    visit().require("BatchService/CreateBatch", "queue a batch")
    return render_template("new_batch.html", limits=receiving, checked=None)


@pages.post("/new")
def upload() -> ResponseReturnValue:
    visit().require("BatchService/CreateBatch", "queue a batch")
    with visit().transferring(), receiving.received("cases", "hulls") as path:
        submission = submit_upload(
            visit().system,
            path,
            owner=receiving.text_field("owner", 100) or "console",
            title=receiving.text_field("title", 200),
            check_only="check" in request.form,
        )
    if not submission.name:
        return render_template("new_batch.html", limits=receiving, checked=submission)
    _recent_uploads.append(submission)
    return _back_to(submission.name)


@pages.get("/<name>")
def batch(name: str) -> str:
    client = visit().system.client()
    found = client.batches.get(name)
    notes = next((each.notes for each in _recent_uploads.copy() if each.name == found.name), [])
    if not found.evaluation_limit:
        page = _cases(name, pb.Batch.STATE_FAILED if "failed" in request.args else pb.Batch.STATE_UNSPECIFIED)
        table = result_views.case_table(found, page.results)
        return render_template("batch_cases.html", batch=found, notes=notes, page=page, table=table)
    try:
        search, problem = result_views.Search(client.batches.optimisation(name)), ""
    except DemihullError as error:
        if not found.failed_count:
            raise
        search, problem = None, with_keys(error.template)
    return render_template("batch_search.html", batch=found, notes=notes, search=search, problem=problem)


@pages.get("/<name>/cases/<int:number>")
def case(name: str, number: int) -> str:
    found, page = visit().system.client().batches.get(name), _cases(name)
    # Pages get shorter as their results come in.
    while page.next_page_token and page.results[-1].number < number <= found.case_count:
        page = _cases(name, token=page.next_page_token)
    for result in page.results:
        if result.number == number and result.HasField("outcome"):
            return render_template("case.html", batch=found, case=result_views.SolvedCase(found, result))
    raise NotFoundError(f"The batch has no result for a case {number}. Choose one from its page.")


@pages.post("/<name>/cancel")
def cancel(name: str) -> ResponseReturnValue:
    return _back_to(visit().system.client().batches.cancel(name).name)


@pages.post("/<name>/retry")
def retry(name: str) -> ResponseReturnValue:
    return _back_to(visit().system.client().batches.retry(name).name)


@pages.get("/<name>/results.<any(csv, xlsx, json, html):suffix>")
def download(name: str, suffix: str) -> Response:
    client = visit().system.client()
    found = client.batches.get(name)
    session = Session(lambda: client)
    if suffix == "html":
        if not found.succeeded_count:
            raise FailedPreconditionError("There is no result to report yet. Wait for one or, after a cancel, retry.")
        return send_report(lambda: outcome_of(found, session)._html())
    # Whoever opens the file later should know that cases are missing.
    title = (found.title[:60] or name) + ("" if found.state == pb.Batch.STATE_SUCCEEDED else "-incomplete")
    return send_download(title, suffix, lambda: outcome_of(found, session)._file(f".{suffix}"))


def _cases(
    name: str, state: "pb.Batch.State.ValueType" = pb.Batch.STATE_UNSPECIFIED, token: str = ""
) -> pb.ListCaseResultsResponse:
    solver = visit().system.connection("solver")
    token = token or request.args.get("page", "")
    wanted = pb.ListCaseResultsRequest(name=name, page_size=_PAGE_SIZE, page_token=token, state=state)
    with solver.call() as options:
        return BatchServiceStub(solver.channel).ListCaseResults(wanted, **options)


def _back_to(name: str) -> ResponseReturnValue:
    return redirect(url_for(".batch", name=name.rpartition("/")[2]), 303)
