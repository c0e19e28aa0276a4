"""Serves inside this process what the library calls when there is no running system."""

import logging
import os
import threading
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from demihull.notices import announce
from demihull.runtime.serving import serving
from demihull.runtime.settings import Settings


class InProcessHost:
    """The library finds it through the entry point demihull.hosts. See `demihull.sessions.Host`."""

    def __init__(self, home: str = "") -> None:
        """`home` is the data folder, by default the user's."""
        self._settings = Settings(home=home)
        self._addresses: dict[str, str] = {}
        self._stack = ExitStack()
        self._lock = threading.RLock()
        # atexit is too late: thread pools have ended by then, and one more call would leave a server unable to stop.
        threading._register_atexit(self._close_at_exit, os.getpid())  # type: ignore[attr-defined]

    def address(self, service: str) -> str:
        """Of "geometry", "solver", "queue" or "analysis". Each starts when it is first asked for.

        "queue" is a solver that also takes batches, optimisations and queued requests. It keeps them until `close`.
        """
        with self._lock:
            if service not in self._addresses:
                self._addresses[service] = getattr(self, f"_start_{service}")()
            return self._addresses[service]

    def close(self) -> None:
        with self._lock:
            self._addresses.clear()
            self._stack.close()

    def _close_at_exit(self, owner: int) -> None:
        if os.getpid() == owner:  # A forked child has none of the servers' threads.
            self.close()

    # Each service is imported late, so that nobody waits for SciPy, SQLAlchemy or numba without need.

    def _start_geometry(self) -> str:
        from demihull_geometry.service import open_service

        return self._stack.enter_context(serving(partial(open_service, in_process=True), self._settings))

    def _start_solver(self) -> str:
        from demihull_solver.service import open_service

        return self._stack.enter_context(serving(open_service, self._prepare_solver()))

    def _start_queue(self) -> str:
        from demihull_solver.service import serving_with_worker

        return self._stack.enter_context(serving_with_worker(self._prepare_solver()))

    def _prepare_solver(self) -> Settings:
        from demihull_solver.warm_up import compiling_once

        settings = replace(self._settings, geometry_address=self.address("geometry"))
        if not self._addresses.keys() & {"solver", "queue"}:
            self._stack.enter_context(compiling_once(partial(announce, level=logging.WARNING)))
        return settings

    def _start_analysis(self) -> str:
        from demihull_analysis.service import open_service

        return self._stack.enter_context(serving(open_service, self._settings))
