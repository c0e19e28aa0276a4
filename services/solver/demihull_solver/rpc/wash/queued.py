"""A large field, route or chart as a job: the workers solve it, while the service keeps its call open."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from google.protobuf.message import Message
from google.rpc.status_pb2 import Status

from demihull.runtime.errors import ResourceExhaustedError, UnavailableError
from demihull.runtime.status import from_status
from demihull.v1 import batch_pb2, wash_pb2, work_pb2
from demihull.v1.solver_pb2 import PredictRequest
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.jobs.records import JOBS, Job, Kind, NewCase, Receipt, State
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.wash.fields import Field
from demihull_solver.rpc.wash.routes import CheckedChart, CheckedRoute
from demihull_solver.rpc.wash.source import WashSource
from demihull_solver.wash.wake import Checkpoint

_LOOK_AGAIN_S = 0.05


class _NoWorkersError(Exception):
    """There is none left to wait for."""


def solve_task(task: work_pb2.WashFieldTask, hulls: HullSource, checkpoint: Checkpoint) -> Message:
    """The worker's side."""

    def craft(request: PredictRequest) -> WashSource:
        return WashSource(request, hulls.hulls_of(request))

    if task.HasField("route"):
        return CheckedRoute(task.route, craft(task.route.craft)).solve(checkpoint)
    if task.HasField("chart"):
        return CheckedChart(task.chart, craft(task.chart.craft)).solve(checkpoint)
    return Field(task.request, craft(task.request.craft)).part(task.first_row, checkpoint)


def parts_from_workers(
    queue: JobQueue,
    request: wash_pb2.StreamWashFieldRequest,
    header: wash_pb2.WashFieldHeader,
    first_rows: Sequence[int],
    seconds: float,
    checkpoint: Checkpoint,
) -> Iterator[wash_pb2.WashFieldPart]:
    tasks = [work_pb2.WashFieldTask(request=request, first_row=row) for row in first_rows]
    with _queued(queue, "Wave field", tasks, seconds) as job:
        header.operation = job.name
        yield wash_pb2.WashFieldPart(header=header)
        for sent in range(len(tasks)):
            yield wash_pb2.WashFieldPart.FromString(_next_result(queue, job, sent, checkpoint))


def answer_from_workers(
    queue: JobQueue, task: work_pb2.WashFieldTask, seconds: float, has_workers: Callable[[], bool], check: Checkpoint
) -> bytes | None:
    """Of a route or a chart. None if the queue cannot take it, or has no workers, so that the service must solve it."""

    def checkpoint() -> None:
        check()
        if not has_workers():
            raise _NoWorkersError

    with suppress(_NoWorkersError), ExitStack() as stack:
        checkpoint()
        try:
            job = stack.enter_context(_queued(queue, "Route" if task.HasField("route") else "Chart", [task], seconds))
        except (ResourceExhaustedError, UnavailableError):
            return None
        return _next_result(queue, job, 0, checkpoint)
    return None


@contextmanager
def _queued(queue: JobQueue, title: str, tasks: Sequence[work_pb2.WashFieldTask], seconds: float) -> Iterator[Job]:
    """The job is of no use without its call, so it is deleted when that ends."""
    with queue.store.drafting("", batch_pb2.BatchHeader(title=title).SerializeToString(), Kind.WASH_FIELD) as draft:
        queue.store.extend(draft, 1, [NewCase(task.SerializeToString(), seconds / len(tasks)) for task in tasks])
        job = queue.store.accept(draft, Receipt("", "", b""))
    try:
        queue.announce_change()
        yield job
    finally:
        queue.store.drop(JOBS.c.number == job.number)
        queue.announce_change()


def _next_result(queue: JobQueue, job: Job, sent: int, checkpoint: Checkpoint) -> bytes:
    while not queue.stopping:
        checkpoint()
        for case in queue.store.cases(job, sent, 1, None)[0]:
            if case.state == State.SUCCEEDED:
                return case.outcome or b""
            if case.state in (State.FAILED, State.CANCELLED):
                raise from_status(Status.FromString(case.outcome))
        queue.wait(job.name, _LOOK_AGAIN_S)
    raise UnavailableError("The solver is stopping. Ask again once it is back.")
