"""Keeps jobs moving: calls the workers while cases wait, and takes back what a dead worker held."""

import logging
import math
import threading
import time
from collections.abc import Sequence

from prometheus_client import Counter, Gauge

from demihull.notices import Notice
from demihull.runtime.database import open_database
from demihull.runtime.errors import DemihullError
from demihull.runtime.metrics import REGISTRY
from demihull.runtime.settings import Settings
from demihull.runtime.status import to_status
from demihull.wording import command
from demihull_solver.jobs.broker import Broker
from demihull_solver.jobs.holds import Holds, HullKeeper
from demihull_solver.jobs.leases import MOST_ATTEMPTS, Claim, Leases
from demihull_solver.jobs.ledger import Ledger
from demihull_solver.jobs.records import SCHEMA, Job, Kind, NewCase, Receipt, State
from demihull_solver.jobs.retention import delete_old_jobs
from demihull_solver.jobs.store import JobStore
from demihull_solver.jobs.time_left import TimeLeft
from demihull_solver.jobs.version import solver_version

_log = logging.getLogger(__name__)

_TICK_S = 1.0
# A message names no case: a worker learns whose turn it is when it claims. So a few in the broker are enough.
_MESSAGES_IN_STOCK = 8
_FAULT_SHOWN_S = 3.0
_GIVEN_UP = DemihullError(
    f"Set aside: {MOST_ATTEMPTS} workers in turn died or lost touch while solving this. Look at the workers' log.",
    reason="WORKERS_LOST",
)

_JOBS = Gauge("demihull_solver_jobs", "Jobs that are not yet done.", ["state"], registry=REGISTRY)
_CASES = Gauge("demihull_solver_cases", "Cases that are not yet done.", ["state"], registry=REGISTRY)
_EXPIRED = Counter(
    "demihull_solver_expired_cases_total", "Cases whose lease ran out, by their fate.", ["fate"], registry=REGISTRY
)


class JobQueue:
    def __init__(self, settings: Settings, broker: Broker, hulls: HullKeeper) -> None:
        solver_version()  # Now, before an upgrade can change the files under this process.
        self._engine = open_database(settings, SCHEMA)
        self._ledger = Ledger(self._engine)
        self._holds = Holds(self._ledger, hulls)
        self.store = JobStore(self._ledger, int(settings.positive("queue_limit")), self._holds)
        self.leases = Leases(self._ledger, settings.positive("lease_seconds"))
        self._keep_days = settings.positive("keep_days") if settings.keep_days else None
        self.time_left = TimeLeft()
        self.store.drop_leftovers()
        self._broker = broker
        self._broker_is_down = False
        self._last_claim = time.monotonic()
        self._is_attended = True
        self._changed = threading.Condition()
        self._changes = 0
        self._wake = threading.Event()
        self.stopping = False
        # Apart, so that a broker which hangs does not hold up the leases.
        self._threads = [threading.Thread(target=run, daemon=True) for run in (self._keep_calling, self._keep_books)]
        self._threads.append(threading.Thread(target=self._keep_tidy, daemon=True))
        for thread in self._threads:
            thread.start()

    def submit(
        self, kind: Kind, case: NewCase, receipt: Receipt, header: bytes = b"", evaluation_limit: int = 0
    ) -> Job:
        """Once this returns the job will be done, even if the broker is down now."""
        job = self.store.add(kind, case, receipt, header, evaluation_limit)
        self.announce_change()
        return job

    def claim(self, worker: str, held_leases: Sequence[str] = ()) -> Claim | None:
        claim = self.leases.claim(worker, held_leases)
        self._last_claim, self._is_attended = time.monotonic(), True
        self._wake.set()
        return claim

    def wait(self, name: str, seconds: float) -> Job:
        """The job once it is done, or as it stands when the time is up or the service stops."""
        deadline = time.monotonic() + seconds
        while True:
            seen = self._changes
            job = self.store.get(name)
            left = deadline - time.monotonic()
            if job.done or left <= 0 or self.stopping:
                return job
            with self._changed:
                if self._changes == seen:
                    self._changed.wait(left)

    def hold_ups(self) -> list[Notice]:
        """Why unfinished jobs are not moving, if they are not."""
        if (fault := self._ledger.last_fault) and time.monotonic() < self._ledger.sound_since + _FAULT_SHOWN_S:
            what = "The database's disk is full" if fault.reason == "DISK_FULL" else "The database cannot be reached"
            return [Notice(fault.reason, f"{what}. Nothing is lost, and work goes on by itself once that is mended.")]
        if self._broker_is_down:
            return [Notice("BROKER_UNREACHABLE", "Redis cannot be reached. Work goes on by itself once it is back.")]
        if not self._is_attended:
            return [Notice("NO_WORKERS", f"No worker is taking work. Start some with {command('worker')}.")]
        return []

    @property
    def ledger(self) -> Ledger:
        return self._ledger

    @property
    def reaches_broker(self) -> bool:
        return not self._broker_is_down

    def announce_change(self) -> None:
        self._wake.set()
        with self._changed:
            self._changes += 1
            self._changed.notify_all()

    def release_waiters(self) -> None:
        self.stopping = True
        self.announce_change()

    def close(self) -> None:
        self.release_waiters()
        for thread in self._threads:
            thread.join()
        self._engine.dispose()

    def _keep_calling(self) -> None:
        while not self.stopping:
            self._wake.clear()
            try:
                waiting = sum(job.queued for job in self.store.unfinished())
                self._broker.keep_in_stock(min(waiting, _MESSAGES_IN_STOCK))
                self._broker_is_down = False
            except DemihullError:
                pass  # The database, of which the other thread tells.
            except Exception as error:  # Kombu and Redis each raise their own.
                if not self._broker_is_down:
                    _log.warning("the broker cannot be reached", extra={"cause": repr(error)})
                self._broker_is_down = True
            self._wake.wait(_TICK_S)

    def _keep_books(self) -> None:
        failing, unattended_since = False, math.inf
        while not self.stopping:
            try:
                self._recover()
                if self._keep_days:
                    delete_old_jobs(self._ledger, self._keep_days)
                jobs = self.store.unfinished()
                self.time_left.note(jobs)
                _measure(jobs)
                now = time.monotonic()
                is_idle = jobs and not any(job.running for job in jobs)
                unattended_since = max(min(unattended_since, now), self._last_claim) if is_idle else math.inf
                self._is_attended = now < unattended_since + self.leases.seconds
                failing = False
            except Exception as error:
                # The disk and the database can both come back, and nothing is lost meanwhile.
                if not failing:
                    _log.warning("jobs are held up", extra={"cause": repr(error)})
                failing = True
            with self._changed:
                self._changed.wait_for(lambda: self.stopping, _TICK_S)

    def _keep_tidy(self) -> None:
        failing = False
        while not self.stopping:
            try:
                self.store.drop_again()
                self._holds.settle(lambda: self.stopping)
                failing = False
            except Exception as error:
                if not failing:
                    _log.warning("the holds on hulls are not up to date", extra={"cause": repr(error)})
                failing = True
            with self._changed:
                self._changed.wait_for(lambda: self.stopping, _TICK_S)

    def _recover(self) -> None:
        again, failed = self.leases.recover(to_status(_GIVEN_UP).SerializeToString())
        _EXPIRED.labels("queued_again").inc(again)
        _EXPIRED.labels("set_aside").inc(failed)
        if again or failed:
            _log.warning("a lease ran out", extra={"queued_again": again, "set_aside": failed})
            self.announce_change()


def _measure(unfinished: list[Job]) -> None:
    for state in (State.QUEUED, State.RUNNING):
        _JOBS.labels(state.lower()).set(sum(job.state == state for job in unfinished))
        _CASES.labels(state.lower()).set(sum(getattr(job, state.lower()) for job in unfinished))
