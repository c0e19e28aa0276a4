"""Jobs as the API shows them, and the paging of its lists."""

import re

from google.longrunning import operations_pb2

from demihull.runtime.errors import CancelledError, InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.runtime.status import to_status
from demihull.v1.batch_pb2 import Batch, BatchHeader, Optimisation
from demihull.v1.solver_pb2 import Prediction, PredictMetadata
from demihull.wording import named, quoted
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.jobs.records import Job, Kind, State

_DEFAULT_PAGE, _LARGEST_PAGE = 50, 1000


def batch_of(job: Job, queue: JobQueue) -> Batch:
    header = BatchHeader.FromString(job.header)
    batch = Batch(
        name=job.name,
        title=header.title,
        owner=job.owner,
        parameters=header.parameters,
        state=Batch.State.Value(f"STATE_{job.state}"),
        done=job.done,
        case_count=job.queued + job.running + job.succeeded + job.failed + job.cancelled,
        queued_count=job.queued,
        running_count=job.running,
        succeeded_count=job.succeeded,
        failed_count=job.failed,
        cancelled_count=job.cancelled,
        reused_count=job.reused,
        evaluation_count=job.evaluations,
        evaluation_limit=job.evaluation_limit,
        remaining_s=queue.time_left.remaining_seconds(job),
    )
    batch.create_time.FromMilliseconds(round(job.accepted * 1000))
    if job.ended is not None:
        batch.end_time.FromMilliseconds(round(job.ended * 1000))
    batch.warnings.extend(notice_messages([] if job.done else queue.hold_ups()))
    return batch


def operation_of(job: Job, queue: JobQueue, *, with_result: bool = True) -> operations_pb2.Operation:
    operation = operations_pb2.Operation(name=job.name, done=job.done)
    if job.kind in (Kind.BATCH, Kind.WASH_FIELD):
        operation.metadata.Pack(batch := batch_of(job, queue))
        if job.state == State.CANCELLED:
            operation.error.ParseFromString(cancellation(job))
        elif job.done:
            operation.response.Pack(batch)
        return operation

    # The case is read after the job, so it has the last word.
    case = queue.store.only_case(job, with_result=with_result)
    operation.done = case.state not in (State.QUEUED, State.RUNNING)
    if job.kind == Kind.PREDICTION:
        state = PredictMetadata.State.Value(f"STATE_{case.state}")
        operation.metadata.Pack(PredictMetadata(state=state, attempts=case.attempts, worker=case.worker))
    else:
        operation.metadata.Pack(batch_of(job, queue))
    if case.outcome is not None and case.state == State.SUCCEEDED:
        operation.response.Pack(Prediction() if job.kind == Kind.PREDICTION else Optimisation())
        operation.response.value = case.outcome
    elif case.outcome is not None:
        operation.error.ParseFromString(case.outcome)
    return operation


def finished_at_once(prediction: Prediction) -> operations_pb2.Operation:
    operation = operations_pb2.Operation(done=True)
    operation.metadata.Pack(PredictMetadata(state=PredictMetadata.STATE_SUCCEEDED))
    operation.response.Pack(prediction)
    return operation


def cancellation(job: Job) -> bytes:
    """A google.rpc.Status."""
    status: bytes = to_status(CancelledError(f"{job.name} was cancelled.")).SerializeToString()
    return status


def page_bounds(page_token: str, page_size: int) -> tuple[float, int]:
    """The time or the case's number in the token, or 0, and the size of the page."""
    if page_size < 0:
        raise InvalidInputError(f"{named('page_size')} is negative. Give 0 for the default.", field="page_size")
    if not re.fullmatch(r"[0-9]{0,9}|[0-9]{1,12}\.[0-9]{1,17}", page_token):
        raise InvalidInputError(
            f"The page token is not ours. Give the last {quoted('next_page_token')}.", field="page_token"
        )
    return float(page_token or 0), min(page_size or _DEFAULT_PAGE, _LARGEST_PAGE)
