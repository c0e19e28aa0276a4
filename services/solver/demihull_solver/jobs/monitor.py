"""Looks at the jobs once a second, for the gauges and the history."""

import threading
import time
from collections import Counter, deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import sqlalchemy as sa
from prometheus_client import Gauge

from demihull.runtime.errors import DemihullError
from demihull.runtime.metrics import REGISTRY
from demihull_solver.jobs.known_workers import KnownWorkers
from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.records import CASES, JOBS, UNFINISHED, State

_TICK_S = 1.0
_TICKS_IN_A_SAMPLE = 5
_HISTORY_S = 3600
# A job's times are taken before its transaction commits, so they can lie a little before the last look.
_OVERLAP_S = 10.0

_AGE = Gauge("demihull_solver_queue_age_seconds", "Age of the oldest waiting case, or 0.", registry=REGISTRY)
_LIVE = Gauge("demihull_solver_live_workers", "Worker processes heard from lately, idle or busy.", registry=REGISTRY)


@dataclass(frozen=True)
class Load:
    """A job as it stands."""

    office: str
    owner: str
    queued: int
    running: int
    succeeded: int
    accepted: float
    since: float
    """When it was accepted or else retried, in Unix seconds."""


@dataclass(frozen=True)
class Sample:
    """The counters are by office."""

    end: float
    seconds: float
    queued: Counter[str]
    running: Counter[str]
    succeeded: Counter[str]
    live_workers: int
    busy_workers: float


def age_of(loads: Sequence[Load]) -> float:
    """How long [s] the oldest of their queued cases has waited."""
    now = time.time()
    return max([0.0, *(now - load.since for load in loads if load.queued)])


class QueueMonitor:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self.workers = KnownWorkers()
        self._history: deque[Sample] = deque(maxlen=round(_HISTORY_S / _TICK_S / _TICKS_IN_A_SAMPLE))
        self._loads: dict[int, Load] = {}
        self._succeeded: Counter[str] = Counter()
        self._busy: list[int] = []
        self._looked = self._sampled = time.time()
        self._loads = self._read(is_first=True)
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._keep_looking, daemon=True)
        self._thread.start()

    def unfinished(self, office: str) -> list[Load]:
        return [load for load in self._read().values() if load.office == office and (load.queued or load.running)]

    def busy_workers(self) -> set[str]:
        at_work = sa.select(JOBS.c.number).where(UNFINISHED, JOBS.c.running > 0)
        holders = sa.select(CASES.c.worker).where(CASES.c.job.in_(at_work), CASES.c.state == State.RUNNING)
        return {worker for (worker,) in self._ledger.read(holders.distinct())} & self.workers.live()

    def history(self) -> list[Sample]:
        return list(self._history.copy())

    def close(self) -> None:
        self._stop.set()
        self._thread.join()

    def _keep_looking(self) -> None:
        while not self._stop.wait(_TICK_S):
            # The queue tells of a database that fails.
            with suppress(DemihullError, sa.exc.SQLAlchemyError):
                self._look()
            _AGE.set(age_of(list(self._loads.values())))
            _LIVE.set(len(self.workers.live()))

    def _look(self) -> None:
        now, loads, busy = time.time(), self._read(), len(self.busy_workers())
        for number, load in loads.items():
            if before := self._loads.get(number):
                self._succeeded[load.office] += load.succeeded - before.succeeded
            elif load.since == load.accepted:  # Else it was retried, and its results are old.
                self._succeeded[load.office] += load.succeeded
        self._loads, self._looked = loads, now
        self._busy.append(busy)
        if len(self._busy) == _TICKS_IN_A_SAMPLE:
            queued, running = Counter[str](), Counter[str]()
            for load in loads.values():
                queued[load.office] += load.queued
                running[load.office] += load.running
            workers = len(self.workers.live()), sum(self._busy) / len(self._busy)
            self._history.append(Sample(now, now - self._sampled, queued, running, self._succeeded, *workers))
            self._succeeded, self._busy, self._sampled = Counter(), [], now

    def _read(self, *, is_first: bool = False) -> dict[int, Load]:
        """The jobs that are unfinished or have just ended, by number."""
        known, lately = self._loads, self._looked - _OVERLAP_S
        columns = JOBS.c.number, JOBS.c.accepted, JOBS.c.office, JOBS.c.owner, JOBS.c.queued, JOBS.c.running
        rows = self._ledger.read(sa.select(*columns, JOBS.c.succeeded).where(UNFINISHED | (JOBS.c.ended > lately)))

        def since(number: int, accepted: float) -> float:
            if number in known:
                return known[number].since
            # An old job that was not there a moment ago has been retried.
            return accepted if is_first or accepted > lately else time.time()

        return {
            row.number: Load(
                row.office, row.owner, row.queued, row.running, row.succeeded, row.accepted, since(*row[:2])
            )
            for row in rows
        }
