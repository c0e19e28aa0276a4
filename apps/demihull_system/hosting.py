"""Serves inside this process what the library calls when there is no running system."""

import logging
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

    def address(self, service: str) -> str:
        """Of "geometry", "solver" or "analysis". Each starts when it is first asked for."""
        with self._lock:
            if service not in self._addresses:
                self._addresses[service] = getattr(self, f"_start_{service}")()
            return self._addresses[service]

    def close(self) -> None:
        with self._lock:
            self._addresses.clear()
            self._stack.close()

    # Each service is imported late, so that nobody waits for SciPy, SQLAlchemy or numba without need.

    def _start_geometry(self) -> str:
        from demihull_geometry.service import open_service

        return self._stack.enter_context(serving(open_service, self._settings))

    def _start_solver(self) -> str:
        from demihull_solver.service import open_service
        from demihull_solver.warm_up import compiling_once

        settings = replace(self._settings, geometry_address=self.address("geometry"))
        self._stack.enter_context(compiling_once(partial(announce, level=logging.WARNING)))
        return self._stack.enter_context(serving(open_service, settings))

    def _start_analysis(self) -> str:
        from demihull_analysis.service import open_service

        return self._stack.enter_context(serving(open_service, self._settings))
