"""One chunk in a worker's hands: solved on a thread of its own, under a lease that is renewed, and handed in."""

import logging
import threading
import time

from prometheus_client import Counter, Histogram

from demihull.runtime import logs
from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError
from demihull.runtime.metrics import SECONDS_BUCKETS
from demihull.runtime.offices import acting_for
from demihull.v1 import work_pb2 as pb
from demihull.v1 import work_pb2_grpc
from demihull_solver.caching import cache_scope
from demihull_solver.jobs.ledger import STORAGE_FAULTS
from demihull_solver.jobs.scheduling import TURN_SECONDS
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.worker.solving import OUTAGES, LeaseLostError, solve_case

_log = logging.getLogger(__name__)

PAUSE_S = 0.5
# Long enough for a service to be restarted.
_OUTAGE_PATIENCE_S = 60.0
# A renewal is also how a worker learns that its job was cancelled.
_LONGEST_RENEWAL_GAP_S = 1.0
_MOST_REPORT_BYTES = 8 * 2**20

_CHUNKS = Counter("demihull_worker_chunks_total", "Chunks taken, by how they ended.", ["outcome"], registry=None)
_CASES = Counter("demihull_worker_cases_total", "Cases handed in, by how they ended.", ["outcome"], registry=None)
_CHUNK_SECONDS = Histogram(
    "demihull_worker_chunk_duration_seconds", "Time from claim to outcome.", buckets=SECONDS_BUCKETS, registry=None
)
_SOLVE_SECONDS = Counter("demihull_worker_solve_seconds_total", "Time spent solving.", registry=None)


class HeldChunk:
    """It works only when it is given the time, and otherwise waits at a checkpoint with all that it has found."""

    def __init__(self, chunk: pb.Chunk, hulls: HullSource, solver: Connection, stop: threading.Event) -> None:
        """Once `stop` is set, it is dropped."""
        self._chunk, self._hulls, self._solver, self._stop = chunk, hulls, solver, stop
        self._stub = work_pb2_grpc.WorkServiceStub(solver.channel)
        self._may_work, self._lost, self._over = threading.Event(), threading.Event(), threading.Event()
        self._paused_seconds = 0.0
        self.lease = chunk.lease
        self.progressed = time.monotonic()
        """When it last showed that it is not stuck."""
        self._may_work.set()
        for run in (self._work, self._keep_lease):
            threading.Thread(target=run, name="chunk", daemon=True).start()

    def work_for(self, seconds: float) -> bool:
        """Returns whether it is over. If not, it works on until `pause`."""
        self._may_work.set()
        return self._over.wait(seconds)

    def pause(self) -> None:
        self._may_work.clear()

    def _checkpoint(self) -> None:
        while not (self._lost.is_set() or self._stop.is_set()):
            self.progressed = time.monotonic()
            if self._may_work.is_set():
                return
            self._may_work.wait(PAUSE_S)
            self._paused_seconds += time.monotonic() - self.progressed
        raise LeaseLostError

    def _work(self) -> None:
        logs.request_id.set(self._chunk.request_id)
        try:
            self._see_through()
        finally:
            self._over.set()

    def _see_through(self) -> None:
        started = time.perf_counter()
        try:
            finish = self._solve()
            _SOLVE_SECONDS.inc(max(0.0, time.perf_counter() - started - self._paused_seconds))
            reports = finish.reports if self._hand_in(finish) else None
        except (LeaseLostError, DemihullError):
            reports = None
        outcome, seconds = "dropped" if reports is None else "stored", time.perf_counter() - started
        _CHUNKS.labels(outcome).inc()
        _CHUNK_SECONDS.observe(seconds)
        for label, field in (("succeeded", "result"), ("failed", "error")):
            _CASES.labels(label).inc(sum(report.WhichOneof("outcome") == field for report in reports or ()))
        details = {"cases": len(reports or ()), "outcome": outcome, "seconds": round(seconds, 6)}
        _log.info("chunk", extra={"job": self._chunk.name, **details})

    def _solve(self) -> pb.FinishChunkRequest:
        chunk = self._chunk
        finish, size = pb.FinishChunkRequest(name=chunk.name, lease=chunk.lease), 0
        deadline = time.monotonic() + TURN_SECONDS
        with acting_for(chunk.office), cache_scope():
            for case in chunk.cases:
                try:
                    report = solve_case(chunk.kind, case, self._hulls, self._checkpoint)
                except OUTAGES as error:
                    _log.warning("cases handed back", extra={"job": chunk.name, "cause": error.message})
                    time.sleep(PAUSE_S)
                    break
                finish.reports.append(report)
                if (size := size + len(report.result)) > _MOST_REPORT_BYTES or time.monotonic() > deadline:
                    break
        return finish

    def _hand_in(self, request: pb.FinishChunkRequest) -> bool:
        """Holds the results for as long as the solver says that it cannot store them."""
        last_heard = time.monotonic()
        while True:
            self.progressed = time.monotonic()
            try:
                return bool(self._solver.ask(self._stub.FinishChunk, request).stored)
            except OUTAGES as error:
                if error.reason in STORAGE_FAULTS:
                    last_heard = time.monotonic()
                if time.monotonic() > last_heard + _OUTAGE_PATIENCE_S or self._stop.is_set():
                    raise
            time.sleep(PAUSE_S)

    def _keep_lease(self) -> None:
        chunk = self._chunk
        logs.request_id.set(chunk.request_id)
        request, failing = pb.RenewLeaseRequest(name=chunk.name, lease=chunk.lease), False
        while not self._lost.is_set() and not self._over.wait(min(chunk.lease_duration_s / 3, _LONGEST_RENEWAL_GAP_S)):
            try:
                if not self._solver.ask(self._stub.RenewLease, request).held:
                    self._lost.set()
            except DemihullError as error:
                if not failing:
                    _log.warning("lease not renewed", extra={"job": chunk.name, "cause": error.message})
                failing = True
