"""Claims a chunk and sees it through. While one runs long, it shares the worker with work that should not wait."""

import logging
import threading
import time
from collections.abc import Callable

from demihull.runtime import logs
from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError
from demihull.runtime.settings import Settings
from demihull.v1 import work_pb2 as pb
from demihull.v1 import work_pb2_grpc
from demihull_solver.jobs.scheduling import TURN_SECONDS
from demihull_solver.jobs.version import solver_version
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.worker.held_chunk import PAUSE_S, HeldChunk
from demihull_solver.worker.reporting import worker_name

_log = logging.getLogger(__name__)

_CALL_TIMEOUT_S = 20.0
# Enough for a chunk of short cases to be solved and handed in.
_FIRST_SLICE_S = 2 * TURN_SECONDS


class Runner:
    def __init__(
        self, settings: Settings, stop: threading.Event | None = None, is_leaving: Callable[[], bool] = lambda: False
    ) -> None:
        """Once it `is_leaving`, it only finishes the chunks in hand. Once `stop` is set, they are dropped."""
        self._stop, self._is_leaving = stop or threading.Event(), is_leaving
        self._hulls = HullSource(settings.geometry_address, for_jobs=True)
        self._solver = Connection("solver", settings.solver_address, _CALL_TIMEOUT_S)
        self._stub = work_pb2_grpc.WorkServiceStub(self._solver.channel)
        self._name, self._version = worker_name(), solver_version()
        self._held: list[HeldChunk] = []

    def take_turn(self) -> bool:
        """Returns whether there was work. If the solver cannot be reached, it will call again once it is back."""
        logs.request_id.set("")
        try:
            chunk = self._claim()
        except DemihullError as error:
            _log.warning("nothing claimed", extra={"cause": error.message})
            time.sleep(PAUSE_S)
            return False
        if not chunk.lease:
            return False
        self._start(chunk)
        while self._held:
            self._work(self._held[0], TURN_SECONDS)
            if self._held and (chunk := self._claim_beside()).lease:
                self._start(chunk)
        return True

    def stalled_seconds(self) -> float:
        """The longest that a chunk in hand has gone without a checkpoint. Any thread may ask."""
        return max((time.monotonic() - each.progressed for each in self._held.copy()), default=0.0)

    def close(self) -> None:
        self._hulls.close()
        self._solver.close()

    def _start(self, chunk: pb.Chunk) -> None:
        for each in self._held:
            each.pause()
        self._held.append(held := HeldChunk(chunk, self._hulls, self._solver, self._stop))
        self._work(held, _FIRST_SLICE_S)

    def _work(self, held: HeldChunk, seconds: float) -> None:
        """Unless it ends in that time, it goes to the back. Alone, it is never paused."""
        is_over = held.work_for(seconds)
        others = [each for each in self._held if each is not held]
        if others:
            held.pause()
        self._held = others if is_over else [*others, held]

    def _claim_beside(self) -> pb.Chunk:
        try:
            return pb.Chunk() if self._is_leaving() or self._stop.is_set() else self._claim()
        except DemihullError:
            return pb.Chunk()  # The renewal of the leases tells of it.

    def _claim(self) -> pb.Chunk:
        leases = [each.lease for each in self._held]
        request = pb.ClaimChunkRequest(worker=self._name, solver_version=self._version, held_leases=leases)
        return self._solver.ask(self._stub.ClaimChunk, request)
