"""demihull.v1.WorkService."""

import grpc

from demihull.runtime.errors import FailedPreconditionError
from demihull.v1 import work_pb2 as pb
from demihull.v1 import work_pb2_grpc
from demihull_solver.jobs.leases import Report
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.jobs.records import State
from demihull_solver.jobs.version import solver_version

_Context = grpc.ServicerContext


class WorkServicer(work_pb2_grpc.WorkServiceServicer):
    def __init__(self, queue: JobQueue) -> None:
        self._queue = queue

    def CheckWorker(self, request: pb.CheckWorkerRequest, context: _Context) -> pb.CheckWorkerResponse:
        _admit(request.solver_version)
        return pb.CheckWorkerResponse()

    def ClaimChunk(self, request: pb.ClaimChunkRequest, context: _Context) -> pb.Chunk:
        _admit(request.solver_version)
        if (claim := self._queue.claim(request.worker, list(request.held_leases))) is None:
            return pb.Chunk()
        return pb.Chunk(
            name=claim.name,
            office=claim.office,
            request_id=claim.log_id,
            lease=claim.lease,
            lease_duration_s=self._queue.leases.seconds,
            kind=pb.Chunk.Kind.Value(f"KIND_{claim.kind}"),
            cases=[pb.ChunkCase(number=row.number, inputs=row.inputs, progress=row.progress) for row in claim.cases],
        )

    def RenewLease(self, request: pb.RenewLeaseRequest, context: _Context) -> pb.RenewLeaseResponse:
        return pb.RenewLeaseResponse(held=self._queue.leases.renew(request.name, request.lease))

    def FinishChunk(self, request: pb.FinishChunkRequest, context: _Context) -> pb.FinishChunkResponse:
        stored = self._queue.leases.finish(request.name, request.lease, list(map(_report, request.reports)))
        self._queue.announce_change()
        return pb.FinishChunkResponse(stored=stored)


def _admit(version: str) -> None:
    if version != solver_version():
        raise FailedPreconditionError(
            f"This worker's solver is {version}, and the service's is {solver_version()}, so their results could "
            "differ. Install the same release on both, and restart them.",
            reason="VERSION_MISMATCH",
        )


def _report(message: pb.CaseReport) -> Report:
    if message.HasField("error"):
        return Report(message.number, State.FAILED, message.error.SerializeToString())
    if message.HasField("progress"):
        return Report(message.number, State.QUEUED, message.progress, message.evaluation_count)
    return Report(message.number, State.SUCCEEDED, message.result, message.evaluation_count)
