"""demihull.v1.BatchService."""

import hashlib
import threading
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import grpc
from google.longrunning.operations_pb2 import Operation

from demihull.runtime.errors import InvalidInputError
from demihull.runtime.status import to_status
from demihull.v1 import batch_pb2 as pb
from demihull.v1 import batch_pb2_grpc
from demihull.wording import named
from demihull_solver.caching import cache_scope
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.jobs.records import Kind, NewCase, Receipt, State, StoredCase
from demihull_solver.jobs.scheduling import TURN_SECONDS
from demihull_solver.rpc.batches.intake import REFUSALS, Intake
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.optimising.designs import DesignSpace, evaluation_limit
from demihull_solver.rpc.queue.messages import batch_of, operation_of, page_bounds

_FOLLOWED = (Kind.BATCH, Kind.OPTIMISATION)
_CASES_A_WRITE = 500
_MOST_PROBLEM_BYTES = 48 * 2**20
_WATCH_STEP_S = 0.5
# Each holds one of the server's threads. Any more get one message, and must call again.
_MOST_WATCHERS = 32

_Context = grpc.ServicerContext


class BatchServicer(batch_pb2_grpc.BatchServiceServicer):
    def __init__(self, hulls: HullSource, queue: JobQueue) -> None:
        self._hulls = hulls
        self._queue = queue
        self._store = queue.store
        self._watchers = threading.Semaphore(_MOST_WATCHERS)

    def CreateBatch(self, request_iterator: Iterator[pb.CreateBatchRequest], context: _Context) -> Operation:
        first = next(request_iterator, pb.CreateBatchRequest())
        if not first.HasField("header") or not first.case_count:
            raise InvalidInputError(
                f"The first message lacks its {named('header')} or its {named('case_count')}. Give both.",
                field="header",
            )
        header = first.header
        digest = hashlib.sha256(header.SerializeToString(deterministic=True))

        def received() -> Iterator[pb.Case]:
            count = 0
            for case in chain.from_iterable(message.cases for message in chain([first], request_iterator)):
                if (count := count + 1) > first.case_count:
                    break
                digest.update(hashlib.sha256(case.SerializeToString(deterministic=True)).digest())
                yield case
            if count != first.case_count:
                raise InvalidInputError(
                    f"{named('case_count')} is {first.case_count:,}, but "
                    f"{'more' if count > first.case_count else count} came. Nothing was queued: send the batch again.",
                    field="case_count",
                )

        if self._store.knows(header.owner, header.request_id):
            for _ in received():
                pass
            if job := self._store.retried(Receipt(header.owner, header.request_id, digest.digest())):
                return operation_of(job, self._queue)
            raise InvalidInputError(f"The batch with this {named('request_id')} has just been deleted. Send it again.")

        self._store.refuse_if_full(header.owner, first.case_count)
        with self._store.drafting(header.owner, header.SerializeToString()) as draft, cache_scope():
            checked, number = self._checked(received()), 1
            while cases := list(islice(checked, _CASES_A_WRITE)):
                self._store.extend(draft, number, cases)
                number += len(cases)
            job = self._store.accept(draft, Receipt(header.owner, header.request_id, digest.digest()))
        self._queue.announce_change()
        return operation_of(job, self._queue)

    def CheckBatch(self, request_iterator: Iterator[pb.CheckBatchRequest], context: _Context) -> pb.CheckBatchResponse:
        response, intake, size = pb.CheckBatchResponse(), Intake(self._hulls), 0
        with cache_scope():
            for number, case in enumerate(chain.from_iterable(message.cases for message in request_iterator), 1):
                try:
                    intake.take(case)
                except REFUSALS as error:
                    size += response.problems.add(number=number, error=to_status(error)).ByteSize()
                    if size > _MOST_PROBLEM_BYTES:
                        break
        return response

    def Optimise(self, request: pb.OptimiseRequest, context: _Context) -> Operation:
        header = request.header
        digest = hashlib.sha256(request.SerializeToString(deterministic=True)).digest()
        receipt = Receipt(header.owner, header.request_id, digest)
        if (job := self._store.retried(receipt)) is None:
            with cache_scope():
                space = DesignSpace(request, self._hulls)
                space.refuse_if_hopeless()
            if request.validate_only:
                return Operation()
            # A turn tries one design at least.
            case = NewCase(request.SerializeToString(), max(TURN_SECONDS, space.start.nominal_seconds))
            job = self._queue.submit(
                Kind.OPTIMISATION, case, receipt, header.SerializeToString(), evaluation_limit(request)
            )
        return operation_of(job, self._queue)

    def GetBatch(self, request: pb.GetBatchRequest, context: _Context) -> pb.Batch:
        return batch_of(self._store.get(request.name, _FOLLOWED), self._queue)

    def WatchBatch(self, request: pb.WatchBatchRequest, context: _Context) -> Iterator[pb.Batch]:
        job = self._store.get(request.name, _FOLLOWED)
        yield batch_of(job, self._queue)
        if self._watchers.acquire(blocking=False):
            try:
                while not job.done and context.is_active() and not self._queue.stopping:
                    job = self._queue.wait(job.name, _WATCH_STEP_S)
                    yield batch_of(job, self._queue)
            finally:
                self._watchers.release()

    def ListBatches(self, request: pb.ListBatchesRequest, context: _Context) -> pb.ListBatchesResponse:
        before, size = page_bounds(request.page_token, request.page_size)
        jobs = self._store.batches_newest_first(before, size + 1, request.owner)
        return pb.ListBatchesResponse(
            batches=[batch_of(job, self._queue) for job in jobs[:size]],
            next_page_token=repr(jobs[size - 1].accepted) if len(jobs) > size else "",
        )

    def ListCaseResults(self, request: pb.ListCaseResultsRequest, context: _Context) -> pb.ListCaseResultsResponse:
        job = self._store.get(request.name, [Kind.BATCH])
        state = State(pb.Batch.State.Name(request.state).removeprefix("STATE_")) if request.state else None
        after, size = page_bounds(request.page_token, request.page_size)
        cases, has_more = self._store.cases(job, min(int(after), 2**31 - 1), size, state)
        return pb.ListCaseResultsResponse(
            results=map(_result, cases), next_page_token=str(cases[-1].number) if has_more and cases else ""
        )

    def GetOptimisation(self, request: pb.GetOptimisationRequest, context: _Context) -> pb.Optimisation:
        case = self._store.only_case(self._store.get(request.name, [Kind.OPTIMISATION]))
        return pb.Optimisation.FromString((case.outcome if case.state == State.SUCCEEDED else case.progress) or b"")

    def RetryBatch(self, request: pb.RetryBatchRequest, context: _Context) -> pb.Batch:
        self._store.retry(self._store.get(request.name, _FOLLOWED))
        self._queue.announce_change()
        return batch_of(self._store.get(request.name), self._queue)

    def _checked(self, cases: Iterable[pb.Case]) -> Iterator[NewCase]:
        intake = Intake(self._hulls)
        for number, case in enumerate(cases, 1):
            try:
                yield intake.take(case)
            except REFUSALS as error:
                raise InvalidInputError(
                    f"Case {number}: {error.template} Nothing was queued, and CheckBatch lists every bad case.",
                    reason="CASES_INVALID",
                    field=f"cases[{number - 1}]",
                ) from None


def _result(case: StoredCase) -> pb.CaseResult:
    described = pb.Case.FromString(case.description)
    result = pb.CaseResult(
        number=case.number,
        label=described.label or str(case.number),
        numbers=described.numbers,
        texts=described.texts,
        state=pb.Batch.State.Value(f"STATE_{case.state}"),
        attempts=case.attempts,
        worker=case.worker,
        reused=case.reused,
    )
    if case.outcome is not None:
        (result.outcome if case.state == State.SUCCEEDED else result.error).ParseFromString(case.outcome)
    return result
