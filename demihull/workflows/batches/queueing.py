"""Queues batches and optimisations, and follows them."""

import logging
import math
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, TypedDict, Unpack

from demihull.cases.batches.parameters import with_keys
from demihull.cases.case_file import files_named
from demihull.cases.forms import Count, File, Form, Name, Number, Switch, Text
from demihull.cases.inputs import Input, Parse, above_zero, fill, inputs_of, within
from demihull.client import BatchClient
from demihull.notices import announce, note, notify, warn
from demihull.reports.batches.progress import summary
from demihull.reports.batches.tables import failure_of
from demihull.runtime.errors import DemihullError, InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import current_session
from demihull.v1 import batch_pb2 as pb
from demihull.wording import command, named
from demihull.workflows.batches import submitting
from demihull.workflows.batches.results import FILES_OF_BATCHES, Batch, Batches, BatchResults, Optimum, outcome_of
from demihull.workflows.declaring import workflow

_FAILURES_SHOWN = 10

BatchName = Annotated[Name, Input("", "", "As it was given on submitting.", "NAME")]


def _printable(longest: int) -> Parse:
    def parse(text: str, label: str) -> str:
        if len(text) > longest or not text.isprintable():
            raise InvalidInputError(f"{label} must be printable text of up to {longest} characters. Change it.")
        return text

    return parse


class HeaderInputs(TypedDict, total=False):
    owner: Annotated[Text, Input("Batch", "owner", "Owners share the workers. Default: you.", parse=_printable(100))]
    title: Annotated[
        Text, Input("Batch", "title", "Default: the study's, or the file's name.", "TEXT", parse=_printable(200))
    ]
    request_id: Annotated[
        Text, Input("Batch", "request_id", "The same file and id give the same batch.", "ID", parse=_printable(128))
    ]


class WaitInputs(TypedDict, total=False):
    timeout: Annotated[Number, Input("Batch", "", "Stop waiting after this long.", unit="s")]
    progress: Annotated[
        Callable[[Batch], object] | None,
        Form(object, "Callable", lambda value: value),
        Input("Batch", "", "Is called with the Batch, each time that there is news."),
    ]


class OptimiseInputs(HeaderInputs, WaitInputs, total=False):
    pass


@workflow()
def submit(
    file: Annotated[File, Input("", "", "A CSV or xlsx table of cases, or a study in TOML.")],
    *,
    check: Annotated[Switch, Input("Batch", "", "Only check the cases, and queue nothing.")] = False,
    **inputs: Unpack[HeaderInputs],
) -> Batch:
    """Check every case, queue them all, and give the batch's name."""
    header, source = fill(pb.BatchHeader(), inputs_of(HeaderInputs), inputs), submitting.read_source(Path(str(file)))
    batch = submitting.submit(current_session(), source, header, check_only=check)
    FILES_OF_BATCHES[batch.name] = list(files_named(Path(str(file)).absolute()))
    what = "the optimisation" if source.optimisation else f"{batch.case_count:,} case{'s' * (batch.case_count > 1)}"
    announce(f"Checked {what}, and queued nothing." if check else f"Accepted {what}.")
    notify("warning", *notices_of(batch.warnings))
    return Batch(batch)


@workflow()
def list_batches(
    *,
    owner: Annotated[Text, Input("Batch", "owner", "Only this owner's.")] = None,
    limit: Annotated[Count, Input("Batch", "", "Only this many, the newest.")] = None,
) -> Batches:
    """List batches and optimisations, newest first."""
    most = None if limit is None else int(above_zero(limit, named("limit")))
    if not (batches := list(islice(_batches().list(owner=owner or ""), most))):
        note("NO_BATCHES", f"There are no batches. Queue one with {command('batch submit')}.")
    return Batches("Batches", pb.ListBatchesResponse(batches=batches))


@workflow()
def status(name: BatchName) -> Batch:
    """Show how a batch stands, and why any case failed."""
    batch = _batches().get(name)
    notify("warning", *notices_of(batch.warnings))
    if batch.failed_count and batch.evaluation_limit:
        try:
            _batches().optimisation(name)
        except DemihullError as error:
            warn(error.reason, with_keys(error.template))
    elif batch.failed_count:
        failures = _batches().results(name, state=pb.Batch.STATE_FAILED, page_size=_FAILURES_SHOWN)
        for result in islice(failures, _FAILURES_SHOWN):
            warn("CASE_FAILED", f"Case {result.label} failed: {failure_of(result)}")
    return Batch(batch)


@workflow()
def wait(name: BatchName, **inputs: Unpack[WaitInputs]) -> BatchResults | Optimum:
    """Wait until a batch is done, and give its results. The command fails unless every case succeeded.

    Returns:
        The results. If some cases have none, `errors` says so.
    """
    batch = _followed(name, inputs)
    outcome = _outcome(batch)
    if lacking := batch.case_count - batch.succeeded_count:
        what = "was cancelled" if batch.evaluation_limit else f"has no result for {lacking:,} of its cases"
        outcome.errors = (DemihullError(f"{batch.name} {what}. To try again, use {command('batch retry')}."),)
    return outcome


@workflow()
def results(name: BatchName) -> BatchResults | Optimum:
    """Give the results so far, in the order submitted: a row for each case and speed."""
    return _outcome(_batches().get(name))


@workflow()
def cancel(name: BatchName) -> Batch:
    """Cancel the cases that are not done. Results stay, and a retry takes up the rest."""
    return Batch(_batches().cancel(name))


@workflow()
def retry(name: BatchName) -> Batch:
    """Queue the failed and the cancelled cases again."""
    before, after = _batches().get(name), _batches().retry(name)
    if not (before.failed_count or before.cancelled_count):
        note("NOTHING_TO_RETRY", "no case had failed or been cancelled, so nothing changed.")
    return Batch(after)


@workflow()
def delete(name: BatchName) -> None:
    """Forget a batch that is done, and its results."""
    if not (batch := _batches().get(name)).done:
        raise InvalidInputError(f"{batch.name} is not done. Cancel it first.")
    _batches().delete(name)
    announce(f"Deleted {batch.name}.")


@workflow()
def optimise(
    file: Annotated[File, Input("", "", "A study in TOML, with bounds to optimise within.")],
    **inputs: Unpack[OptimiseInputs],
) -> Optimum:
    """Find the separation, stagger and hull with the least resistance. It is queued, as a batch is."""
    header, source = fill(pb.BatchHeader(), inputs_of(HeaderInputs), inputs), submitting.read_source(Path(str(file)))
    if source.optimisation is None:
        cure = f"Add one, or queue it with {command('batch submit')}."
        raise InvalidInputError(f"{file}: there is no [optimise] table. {cure}")
    name = submitting.submit(current_session(), source, header).name
    announce(f"Queued as {name}.")
    optimum = wait(name, timeout=inputs.get("timeout"), progress=inputs.get("progress"))
    assert isinstance(optimum, Optimum)
    return optimum


def _batches() -> BatchClient:
    return current_session().client("queue").batches


def _outcome(batch: pb.Batch) -> BatchResults | Optimum:
    outcome = outcome_of(batch)
    notify("warning", *outcome._warnings)
    return outcome


def _followed(name: str, values: Any) -> pb.Batch:
    """Ctrl-C leaves the batch running."""
    timeout = within(0, math.inf)(values.get("timeout", math.inf), named("timeout"))
    batch, told = _batches().get(name), set[str]()
    try:
        for batch in () if batch.done else _batches().watch(name, timeout):  # noqa: B020 (the last is the answer)
            current = {warning.template for warning in notices_of(batch.warnings)}
            for template in current - told:
                announce(f"warning: {template}", logging.WARNING)
            told = current
            if progress := values.get("progress"):
                progress(Batch(batch))
    except KeyboardInterrupt:
        cures = f"Take it up again with {command('batch wait')}, or end it with {command('batch cancel')}."
        announce(f"{batch.name} goes on. {cures}", logging.WARNING)
        raise
    announce(f"{batch.name}: {summary(batch)}.")
    return batch
