"""The client of the batch service."""

import getpass
import math
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Protocol, TypeVar

from google.longrunning import operations_pb2, operations_pb2_grpc

from demihull.runtime.channels import Connection, Outage
from demihull.runtime.errors import DeadlineExceededError, DemihullError, UnavailableError
from demihull.runtime.status import from_status
from demihull.v1 import batch_pb2 as pb
from demihull.v1 import batch_pb2_grpc

_Answer = TypeVar("_Answer")

_MESSAGE_BYTES = 2**18
_PAGE_SIZE = 1000
_WATCH_S = 60.0
# Long enough for `demihull up` to restart the solver, which keeps its batches.
_OUTAGE_PATIENCE_S = 60.0
_PAUSE_S = 0.25


class Cases(Sized, Iterable[pb.Case], Protocol):
    """A list, or anything else that has a length and can be gone through more than once."""


class BatchClient:
    """Queues and follows batches and optimisations. Reach it as `Client.batches`. Messages are those of batch.proto."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = batch_pb2_grpc.BatchServiceStub(connection.channel)
        self._operations = operations_pb2_grpc.OperationsStub(connection.channel)

    def submit(
        self, cases: Cases, *, owner: str = "", title: str = "", request_id: str = "", parameters: Iterable[str] = ()
    ) -> pb.Batch:
        """Queues every case or none. If one is bad, the error's reason is CASES_INVALID, and `check` lists them all.

        The owner is by default the user who is logged in. If the solver restarts meanwhile, the batch is sent again.
        """
        header = _filled_in(pb.BatchHeader(owner=owner, title=title, request_id=request_id, parameters=parameters))

        def messages() -> Iterator[pb.CreateBatchRequest]:
            yield pb.CreateBatchRequest(header=header, case_count=len(cases))
            yield from (pb.CreateBatchRequest(cases=some) for some in _in_parts(cases))

        def send() -> pb.Batch:
            return pb.Batch.FromString(self._connection.ask(self._stub.CreateBatch, messages()).metadata.value)

        # With no solver at all this fails at once.
        next(self.list(page_size=1), None)
        return _patiently(send)

    def check(self, cases: Iterable[pb.Case]) -> dict[int, DemihullError]:
        """Why each bad case would be refused, by its number from 1. Nothing is queued."""
        with self._connection.call() as options:
            found = self._stub.CheckBatch((pb.CheckBatchRequest(cases=some) for some in _in_parts(cases)), **options)
        return {problem.number: from_status(problem.error) for problem in found.problems}

    def optimise(self, request: pb.OptimiseRequest) -> pb.Batch:
        """Queues an optimisation. Follow it as a batch, and then read it with `optimisation`."""
        request = pb.OptimiseRequest.FromString(request.SerializeToString())
        _filled_in(request.header)
        return pb.Batch.FromString(self._connection.ask(self._stub.Optimise, request).metadata.value)

    def get(self, name: str) -> pb.Batch:
        return self._connection.ask(self._stub.GetBatch, pb.GetBatchRequest(name=name))

    def list(self, *, owner: str = "", page_size: int = 0) -> Iterator[pb.Batch]:
        """Newest first. Pages are fetched as they are needed."""
        request = pb.ListBatchesRequest(owner=owner, page_size=page_size)
        for page in self._connection.pages(self._stub.ListBatches, request):
            yield from page.batches

    def watch(self, name: str, timeout: float | None = None) -> Iterator[pb.Batch]:
        """How it stands, again and again until it is done, through a restart of the solver if need be."""
        outage, deadline = Outage(_OUTAGE_PATIENCE_S), time.monotonic() + (math.inf if timeout is None else timeout)
        while True:
            is_heard = False
            try:
                with self._connection.call(timeout=_WATCH_S) as options:
                    for batch in self._stub.WatchBatch(pb.WatchBatchRequest(name=name), **options):
                        yield batch
                        if batch.done:
                            return
                        is_heard = True
                        outage.end()
                        if time.monotonic() > deadline:
                            break
            except UnavailableError as error:
                outage.bear(error)
            except DeadlineExceededError:
                # Each stream has a deadline, and the next takes over.
                if not is_heard:
                    raise
            if time.monotonic() > deadline:
                raise DeadlineExceededError(f"{name} is not done after {timeout:g} s. It goes on: wait again.")
            time.sleep(_PAUSE_S)

    def wait(self, name: str, timeout: float | None = None) -> pb.Batch:
        """The batch once it is done, whether or not its cases succeeded. `timeout` is in seconds."""
        return next(batch for batch in self.watch(name, timeout) if batch.done)

    def results(
        self, name: str, *, state: "pb.Batch.State.ValueType" = pb.Batch.STATE_UNSPECIFIED, page_size: int = _PAGE_SIZE
    ) -> Iterator[pb.CaseResult]:
        """Every case as it stands, or those in one state, in the order submitted. Pages are fetched as needed."""
        request = pb.ListCaseResultsRequest(name=name, state=state, page_size=page_size)

        def fetch() -> pb.ListCaseResultsResponse:
            return self._connection.ask(self._stub.ListCaseResults, request)

        yield from (page := fetch()).results
        while page.next_page_token:
            request.page_token = page.next_page_token
            yield from (page := _patiently(fetch)).results

    def optimisation(self, name: str) -> pb.Optimisation:
        """The history so far and, once it is done, the result. If the optimisation failed, this raises its error."""
        batch = self.get(name)
        with self._connection.call() as options:
            optimisation = self._stub.GetOptimisation(pb.GetOptimisationRequest(name=name), **options)
            if batch.failed_count:
                operation = self._operations.GetOperation(operations_pb2.GetOperationRequest(name=name), **options)
                if operation.HasField("error"):
                    raise from_status(operation.error)
        return optimisation

    def cancel(self, name: str) -> pb.Batch:
        """Cancels the cases that are not done. Results stay."""
        request = operations_pb2.CancelOperationRequest(name=self.get(name).name)
        self._connection.ask(self._operations.CancelOperation, request)
        return self.get(name)

    def retry(self, name: str) -> pb.Batch:
        """Queues the failed and the cancelled cases again."""
        return self._connection.ask(self._stub.RetryBatch, pb.RetryBatchRequest(name=name))

    def delete(self, name: str) -> None:
        """Forgets the batch and its results."""
        request = operations_pb2.DeleteOperationRequest(name=self.get(name).name)
        self._connection.ask(self._operations.DeleteOperation, request)


def _filled_in(header: pb.BatchHeader) -> pb.BatchHeader:
    header.request_id = header.request_id or str(uuid.uuid4())
    try:
        header.owner = header.owner or getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        header.owner = "unknown"
    return header


def _in_parts(cases: Iterable[pb.Case]) -> Iterator[list[pb.Case]]:
    part, size = [], 0
    for case in cases:
        part.append(case)
        if (size := size + case.ByteSize()) > _MESSAGE_BYTES:
            yield part
            part, size = [], 0
    yield part


def _patiently(call: Callable[[], _Answer]) -> _Answer:
    outage = Outage(_OUTAGE_PATIENCE_S)
    while True:
        try:
            return call()
        except UnavailableError as error:
            outage.bear(error)
            time.sleep(_PAUSE_S)
