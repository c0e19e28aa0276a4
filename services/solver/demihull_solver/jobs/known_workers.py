"""The worker processes that have reported lately."""

import threading
import time
from dataclasses import dataclass

from demihull_solver.jobs.version import solver_version

REPORT_EVERY_S = 4.0
LIVE_FOR_S = 15.0
_REMEMBERED_S = 300.0
_MOST_WORKERS = 10_000


@dataclass(frozen=True)
class KnownWorker:
    name: str
    solver_version: str
    heard: float
    """Unix seconds."""

    @property
    def is_silent(self) -> bool:
        return time.time() > self.heard + LIVE_FOR_S

    @property
    def is_live(self) -> bool:
        return not self.is_silent and self.solver_version == solver_version()


class KnownWorkers:
    def __init__(self) -> None:
        self._workers: dict[str, KnownWorker] = {}
        self._lock = threading.Lock()

    def note(self, name: str, version: str) -> None:
        with self._lock:
            # The one heard longest ago then comes first.
            self._workers.pop(name, None)
            self._workers[name] = KnownWorker(name, version, time.time())
            if len(self._workers) > _MOST_WORKERS:
                del self._workers[next(iter(self._workers))]

    def workers(self) -> list[KnownWorker]:
        with self._lock:
            recent = [worker for worker in self._workers.values() if time.time() < worker.heard + _REMEMBERED_S]
        return sorted(recent, key=lambda worker: worker.name)

    def live(self) -> set[str]:
        return {worker.name for worker in self.workers() if worker.is_live}
