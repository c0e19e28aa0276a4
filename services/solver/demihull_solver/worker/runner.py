"""Takes one turn: claims a chunk, solves it under a lease that is renewed, and hands in the outcomes."""

import logging
import threading
import time

from prometheus_client import Counter, Histogram

from demihull.runtime import logs
from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError
from demihull.runtime.metrics import SECONDS_BUCKETS
from demihull.runtime.offices import acting_for
from demihull.runtime.settings import Settings
from demihull.v1 import work_pb2 as pb
from demihull.v1 import work_pb2_grpc
from demihull_solver.caching import cache_scope
from demihull_solver.jobs.ledger import STORAGE_FAULTS
from demihull_solver.jobs.scheduling import TURN_SECONDS
from demihull_solver.jobs.version import solver_version
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.worker.reporting import worker_name
from demihull_solver.worker.solving import OUTAGES, LeaseLostError, solve_case

_log = logging.getLogger(__name__)

_CALL_TIMEOUT_S = 20.0
# Long enough for a service to be restarted.
_OUTAGE_PATIENCE_S = 60.0
_PAUSE_S = 0.5
# A renewal is also how a worker learns that its job was cancelled.
_LONGEST_RENEWAL_GAP_S = 1.0
_MOST_REPORT_BYTES = 8 * 2**20

_CHUNKS = Counter("demihull_worker_chunks_total", "Chunks taken, by how they ended.", ["outcome"], registry=None)
_CASES = Counter("demihull_worker_cases_total", "Cases handed in, by how they ended.", ["outcome"], registry=None)
_CHUNK_SECONDS = Histogram(
    "demihull_worker_chunk_duration_seconds", "Time from claim to outcome.", buckets=SECONDS_BUCKETS, registry=None
)
_SOLVE_SECONDS = Counter("demihull_worker_solve_seconds_total", "Time spent solving.", registry=None)


class Runner:
    def __init__(self, settings: Settings, stop: threading.Event | None = None) -> None:
        """Once `stop` is set, the chunk in hand is dropped."""
        self._stop = stop or threading.Event()
        self._hulls = HullSource(settings.geometry_address, for_jobs=True)
        self._solver = Connection("solver", settings.solver_address, _CALL_TIMEOUT_S)
        self._stub = work_pb2_grpc.WorkServiceStub(self._solver.channel)
        self._claim = pb.ClaimChunkRequest(worker=worker_name(), solver_version=solver_version())

    def take_turn(self) -> bool:
        """Returns whether there was work. If the solver cannot be reached, it will call again once it is back."""
        logs.request_id.set("")
        try:
            with self._solver.call() as options:
                chunk = self._stub.ClaimChunk(self._claim, **options)
        except DemihullError as error:
            _log.warning("nothing claimed", extra={"cause": error.message})
            time.sleep(_PAUSE_S)
            return False
        if not chunk.lease:
            return False

        logs.request_id.set(chunk.request_id)
        started = time.perf_counter()
        lost, over = threading.Event(), threading.Event()
        threading.Thread(target=self._keep_lease, args=(chunk, lost, over), daemon=True).start()
        try:
            finish = self._solve(chunk, lost)
            _SOLVE_SECONDS.inc(time.perf_counter() - started)
            reports = finish.reports if self._hand_in(finish) else None
        except (LeaseLostError, DemihullError):
            reports = None
        finally:
            over.set()
        outcome, seconds = "dropped" if reports is None else "stored", time.perf_counter() - started
        _CHUNKS.labels(outcome).inc()
        _CHUNK_SECONDS.observe(seconds)
        for label, field in (("succeeded", "result"), ("failed", "error")):
            _CASES.labels(label).inc(sum(report.WhichOneof("outcome") == field for report in reports or ()))
        details = {"job": chunk.name, "cases": len(reports or ()), "outcome": outcome, "seconds": round(seconds, 6)}
        _log.info("chunk", extra=details)
        return True

    def close(self) -> None:
        self._hulls.close()
        self._solver.close()

    def _solve(self, chunk: pb.Chunk, lost: threading.Event) -> pb.FinishChunkRequest:
        def checkpoint() -> None:
            if lost.is_set() or self._stop.is_set():
                raise LeaseLostError

        finish, size = pb.FinishChunkRequest(name=chunk.name, lease=chunk.lease), 0
        deadline = time.monotonic() + TURN_SECONDS
        with acting_for(chunk.office), cache_scope():
            for case in chunk.cases:
                try:
                    report = solve_case(chunk.kind, case, self._hulls, checkpoint)
                except OUTAGES as error:
                    _log.warning("cases handed back", extra={"job": chunk.name, "cause": error.message})
                    time.sleep(_PAUSE_S)
                    break
                finish.reports.append(report)
                if (size := size + len(report.result)) > _MOST_REPORT_BYTES or time.monotonic() > deadline:
                    break
        return finish

    def _hand_in(self, request: pb.FinishChunkRequest) -> bool:
        """Holds the results for as long as the solver says that it cannot store them."""
        last_heard = time.monotonic()
        while True:
            try:
                with self._solver.call() as options:
                    return self._stub.FinishChunk(request, **options).stored
            except OUTAGES as error:
                if error.reason in STORAGE_FAULTS:
                    last_heard = time.monotonic()
                if time.monotonic() > last_heard + _OUTAGE_PATIENCE_S or self._stop.is_set():
                    raise
            time.sleep(_PAUSE_S)

    def _keep_lease(self, chunk: pb.Chunk, lost: threading.Event, over: threading.Event) -> None:
        logs.request_id.set(chunk.request_id)
        request, failing = pb.RenewLeaseRequest(name=chunk.name, lease=chunk.lease), False
        while not lost.is_set() and not over.wait(min(chunk.lease_duration_s / 3, _LONGEST_RENEWAL_GAP_S)):
            try:
                with self._solver.call() as options:
                    if not self._stub.RenewLease(request, **options).held:
                        lost.set()
            except DemihullError as error:
                if not failing:
                    _log.warning("lease not renewed", extra={"job": chunk.name, "cause": error.message})
                failing = True
