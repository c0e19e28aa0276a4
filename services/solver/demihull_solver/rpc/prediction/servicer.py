"""demihull.v1.SolverService."""

import hashlib
from contextlib import nullcontext

import grpc
from google.longrunning import operations_pb2
from prometheus_client import Histogram

from demihull.runtime.metrics import REGISTRY, SECONDS_BUCKETS
from demihull.v1 import solver_pb2, solver_pb2_grpc
from demihull_solver.caching import Caches, cache_scope
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.jobs.records import Kind, NewCase, Receipt
from demihull_solver.methods import work_estimate
from demihull_solver.rpc.checkpoints import stop_if_cancelled
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.rpc.queue.messages import finished_at_once, operation_of
from demihull_solver.threads import available_cores

# Below this, waking a second thread costs more than it saves.
_WORTH_THREADS_SECONDS = 0.002
# On the usual grid, so that the transforms kept between requests stay within some tens of megabytes.
_MOST_HULLS_REMEMBERED = 2

_SOLVE_SECONDS = Histogram(
    "demihull_solver_solve_duration_seconds",
    "Time to solve a prediction that is answered at once.",
    buckets=SECONDS_BUCKETS,
    registry=REGISTRY,
)


class SolverServicer(solver_pb2_grpc.SolverServiceServicer):
    """With no queue, every request is solved there and then."""

    def __init__(self, hulls: HullSource, queue: JobQueue | None) -> None:
        self._hulls = hulls
        self._queue = queue
        # Its keys are the hulls themselves, which no two offices share.
        self._caches: Caches = {}

    def Predict(self, request: solver_pb2.PredictRequest, context: grpc.ServicerContext) -> operations_pb2.Operation:
        as_sent = request.SerializeToString(deterministic=True)
        receipt = Receipt("", request.request_id, hashlib.sha256(as_sent).digest())
        if self._queue and (job := self._queue.store.retried(receipt)):
            return operation_of(job, self._queue)
        hulls = self._hulls.hulls_of(request)
        is_small = len(hulls) <= _MOST_HULLS_REMEMBERED and not (request.station_count or request.waterline_count)
        with cache_scope(self._caches) if is_small else nullcontext():
            return self._answer(request, CheckedRequest(request, hulls), receipt, context)

    def _answer(
        self,
        request: solver_pb2.PredictRequest,
        checked: CheckedRequest,
        receipt: Receipt,
        context: grpc.ServicerContext,
    ) -> operations_pb2.Operation:
        if self._queue and (request.queue or checked.nominal_seconds > work_estimate.LIGHT_SECONDS):
            case = NewCase(request.SerializeToString(), checked.nominal_seconds)
            return operation_of(self._queue.submit(Kind.PREDICTION, case, receipt), self._queue)

        threads = available_cores() if checked.nominal_seconds > _WORTH_THREADS_SECONDS else 1
        with _SOLVE_SECONDS.time():
            prediction = checked.solve(threads=threads, checkpoint=stop_if_cancelled(context))
        return finished_at_once(prediction)
