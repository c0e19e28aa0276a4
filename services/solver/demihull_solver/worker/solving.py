"""Solves one case of any kind of job."""

from collections.abc import Callable

from demihull.runtime.errors import (
    DeadlineExceededError,
    DemihullError,
    PermissionDeniedError,
    ResourceExhaustedError,
    UnauthenticatedError,
    UnavailableError,
)
from demihull.runtime.interceptor import unexpected
from demihull.runtime.status import to_status
from demihull.v1.batch_pb2 import CaseInputs, OptimiseRequest
from demihull.v1.solver_pb2 import PredictRequest
from demihull.v1.work_pb2 import CaseReport, Chunk, ChunkCase, WashFieldTask
from demihull_solver.jobs.scheduling import TURN_SECONDS
from demihull_solver.rpc.batches.cases import CheckedCase
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.optimising.turn import take_turn
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.rpc.wash.queued import solve_task

OUTAGES = (UnavailableError, DeadlineExceededError, ResourceExhaustedError, UnauthenticatedError, PermissionDeniedError)
"""These say nothing about the case, which must be tried again."""


class LeaseLostError(Exception):
    """The job was cancelled, or another worker has its cases."""


def solve_case(kind: int, case: ChunkCase, hulls: HullSource, checkpoint: Callable[[], None]) -> CaseReport:
    """Raises LeaseLostError or one of OUTAGES. Any other failure is the case's own, and goes in its report."""
    report = CaseReport(number=case.number)
    try:
        if kind == Chunk.KIND_BATCH:
            report.result = CheckedCase(CaseInputs.FromString(case.inputs), hulls).solve(checkpoint).SerializeToString()
        elif kind == Chunk.KIND_OPTIMISATION:
            so_far = take_turn(OptimiseRequest.FromString(case.inputs), case.progress, hulls, TURN_SECONDS, checkpoint)
            setattr(report, "result" if so_far.HasField("best") else "progress", so_far.SerializeToString())
            report.evaluation_count = len(so_far.history)
        elif kind == Chunk.KIND_WASH_FIELD:
            report.result = solve_task(WashFieldTask.FromString(case.inputs), hulls, checkpoint).SerializeToString()
        else:
            request = PredictRequest.FromString(case.inputs)
            prediction = CheckedRequest(request, hulls.hulls_of(request)).solve(checkpoint=checkpoint)
            report.result = prediction.SerializeToString()
    except (LeaseLostError, *OUTAGES):
        raise
    except Exception as error:
        report.error.CopyFrom(to_status(error if isinstance(error, DemihullError) else unexpected(error)))
    return report
