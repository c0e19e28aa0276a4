"""A large field as a job: the workers sum its parts, and the service sends each on as its turn comes."""

from collections.abc import Iterator, Sequence

from google.rpc.status_pb2 import Status

from demihull.runtime.errors import UnavailableError
from demihull.runtime.status import from_status
from demihull.v1 import batch_pb2, wash_pb2, work_pb2
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.jobs.records import JOBS, Job, Kind, NewCase, Receipt, State
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.wash.fields import Field
from demihull_solver.rpc.wash.source import WashSource
from demihull_solver.wash.wake import Checkpoint

_LOOK_AGAIN_S = 0.05


def sum_rows(task: work_pb2.WashFieldTask, hulls: HullSource, checkpoint: Checkpoint) -> wash_pb2.WashFieldPart:
    """The worker's side."""
    craft = WashSource(task.request.craft, hulls.hulls_of(task.request.craft))
    return Field(task.request, craft).part(task.first_row, checkpoint)


def parts_from_workers(
    queue: JobQueue,
    request: wash_pb2.StreamWashFieldRequest,
    header: wash_pb2.WashFieldHeader,
    first_rows: Sequence[int],
    seconds: float,
    checkpoint: Checkpoint,
) -> Iterator[wash_pb2.WashFieldPart]:
    """The job is of no use without its stream, so it is deleted when that ends."""
    tasks = [work_pb2.WashFieldTask(request=request, first_row=row) for row in first_rows]
    title = batch_pb2.BatchHeader(title="Wave field").SerializeToString()
    with queue.store.drafting("", title, Kind.WASH_FIELD) as draft:
        queue.store.extend(draft, 1, [NewCase(task.SerializeToString(), seconds / len(tasks)) for task in tasks])
        job = queue.store.accept(draft, Receipt("", "", b""))
    try:
        queue.announce_change()
        header.operation = job.name
        yield wash_pb2.WashFieldPart(header=header)
        for sent in range(len(tasks)):
            yield _next_part(queue, job, sent, checkpoint)
    finally:
        queue.store.drop(JOBS.c.number == job.number)
        queue.announce_change()


def _next_part(queue: JobQueue, job: Job, sent: int, checkpoint: Checkpoint) -> wash_pb2.WashFieldPart:
    while not queue.stopping:
        checkpoint()
        for case in queue.store.cases(job, sent, 1, None)[0]:
            if case.state == State.SUCCEEDED:
                return wash_pb2.WashFieldPart.FromString(case.outcome or b"")
            if case.state in (State.FAILED, State.CANCELLED):
                raise from_status(Status.FromString(case.outcome))
        queue.wait(job.name, _LOOK_AGAIN_S)
    raise UnavailableError("The solver is stopping. Ask for the field again once it is back.")
