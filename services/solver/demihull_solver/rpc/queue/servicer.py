"""demihull.v1.QueueService."""

from collections import defaultdict
from collections.abc import Sequence, Set

import grpc
from google.protobuf.timestamp_pb2 import Timestamp

from demihull.runtime.notice_messages import notice_messages
from demihull.runtime.offices import current_office
from demihull.v1 import queue_pb2 as pb
from demihull.v1 import queue_pb2_grpc
from demihull_solver.jobs.known_workers import KnownWorker
from demihull_solver.jobs.monitor import Load, QueueMonitor, Sample, age_of
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.rpc.queue.messages import page_bounds

_Context = grpc.ServicerContext


class QueueServicer(queue_pb2_grpc.QueueServiceServicer):
    def __init__(self, queue: JobQueue, monitor: QueueMonitor) -> None:
        self._queue, self._monitor = queue, monitor

    def GetQueue(self, request: pb.GetQueueRequest, context: _Context) -> pb.Queue:
        office = current_office()
        loads = self._monitor.unfinished(office)
        of_owner = defaultdict(list)
        for load in loads:
            of_owner[load.owner].append(load)
        # With no cases of its own, an office would learn from a hold-up that another has some.
        hold_ups = self._queue.hold_ups() if loads else []
        return pb.Queue(
            queued_count=sum(load.queued for load in loads),
            running_count=sum(load.running for load in loads),
            age_s=age_of(loads),
            owners=[_owner_load(owner, of_owner[owner]) for owner in sorted(of_owner)],
            live_worker_count=len(self._monitor.workers.live()),
            broker_reachable=self._queue.reaches_broker,
            warnings=notice_messages(hold_ups),
            history=[_queue_sample(sample, office) for sample in self._monitor.history()],
        )

    def ListWorkers(self, request: pb.ListWorkersRequest, context: _Context) -> pb.ListWorkersResponse:
        after, size = page_bounds(request.page_token, request.page_size)
        workers, busy, end = self._monitor.workers.workers(), self._monitor.busy_workers(), int(after) + size
        history = [] if request.page_token else self._monitor.history()
        return pb.ListWorkersResponse(
            workers=[_worker(worker, busy) for worker in workers[int(after) : end]],
            next_page_token=str(end) if end < len(workers) else "",
            history=[pb.WorkerSample(end_time=_time(each.end), busy_count=each.busy_workers) for each in history],
        )

    def ReportWorker(self, request: pb.ReportWorkerRequest, context: _Context) -> pb.ReportWorkerResponse:
        self._monitor.workers.note(request.worker, request.solver_version)
        return pb.ReportWorkerResponse()


def _owner_load(owner: str, loads: Sequence[Load]) -> pb.OwnerLoad:
    queued, running = sum(load.queued for load in loads), sum(load.running for load in loads)
    return pb.OwnerLoad(
        owner=owner, job_count=len(loads), queued_count=queued, running_count=running, age_s=age_of(loads)
    )


def _queue_sample(sample: Sample, office: str) -> pb.QueueSample:
    return pb.QueueSample(
        end_time=_time(sample.end),
        duration_s=sample.seconds,
        queued_count=sample.queued[office],
        running_count=sample.running[office],
        live_worker_count=sample.live_workers,
        succeeded_count=sample.succeeded[office],
    )


def _worker(worker: KnownWorker, busy: Set[str]) -> pb.Worker:
    if worker.is_live:
        state = pb.Worker.STATE_BUSY if worker.name in busy else pb.Worker.STATE_IDLE
    else:
        state = pb.Worker.STATE_SILENT if worker.is_silent else pb.Worker.STATE_MISMATCHED
    return pb.Worker(
        name=worker.name, state=state, solver_version=worker.solver_version, report_time=_time(worker.heard)
    )


def _time(seconds: float) -> Timestamp:
    return Timestamp(seconds=int(seconds), nanos=int(seconds % 1 * 1e9))
