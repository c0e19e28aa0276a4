"""A worker on a thread of the solver's own process, which needs no broker."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

from demihull.runtime.settings import Settings
from demihull_solver.worker.reporting import start_reporting
from demihull_solver.worker.runner import Runner


class WorkerThread:
    """It is also the queue's `Broker`: the one message that it holds wakes it."""

    def __init__(self) -> None:
        self._called = threading.Event()
        self._stop = threading.Event()

    def keep_in_stock(self, count: int) -> None:
        if count:
            self._called.set()

    @contextmanager
    def working(self, settings: Settings) -> Iterator[None]:
        """On leaving, the case in hand is dropped at its next checkpoint."""
        with closing(Runner(settings, self._stop)) as runner:
            thread = threading.Thread(target=self._take_turns, args=(runner,), name="worker", daemon=True)
            thread.start()
            reporter = start_reporting(settings, self._stop)
            try:
                yield
            finally:
                self._stop.set()
                self._called.set()
                thread.join()
                reporter.join()

    def _take_turns(self, runner: Runner) -> None:
        while not self._stop.is_set():
            if not runner.take_turn():
                self._called.wait()
                self._called.clear()
