"""Where the library's calls go: to services inside this process, or to a running system."""

import os
import threading
from collections.abc import Callable
from functools import partial
from importlib.metadata import entry_points
from pathlib import Path
from typing import Literal, Protocol, Self

from demihull.client import Client
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.profile import NOWHERE
from demihull.runtime.settings import default_data_dir

Service = Literal["geometry", "solver", "queue", "analysis"]
"""The queue is a solver that has workers."""


class Host(Protocol):
    """Serves in this process. An app gives it, by the entry point demihull.hosts, since the library imports none."""

    def address(self, service: str) -> str: ...

    def close(self) -> None: ...


class Session:
    """What `connect` returns. The library's functions use it until it is closed, or its `with` block ends."""

    def __init__(self, connect: Callable[[], Client] | None = None, *, keeps_hulls: bool = False) -> None:
        """With nothing to `connect` by, the services run here. A hull that is not kept is only held in memory."""
        self.keeps_hulls = keeps_hulls
        self._connect = connect
        self._clients: dict[str, Client] = {}
        self._host: Host | None = None
        self._lock = threading.Lock()
        self._process = 0

    @property
    def is_local(self) -> bool:
        return self._connect is None

    def client(self, service: Service = "solver") -> Client:
        """Of at least that service. A closed session opens again, so that a result can still write its report."""
        if self._clients and self._process != os.getpid():
            raise FailedPreconditionError(
                'This process was forked while demihull was in use, which gRPC does not survive. Start it by "spawn".'
            )
        with self._lock:
            self._process, key = os.getpid(), "" if self._connect else service
            if key not in self._clients:
                self._clients[key] = self._connect() if self._connect else self._hosted(service)
            return self._clients[key]

    def keeping_hulls(self) -> "Session":
        """For work that a running system goes on with after this process has ended."""
        return self if self.is_local else Session(self.client, keeps_hulls=True)

    def _storing_nothing(self) -> "Session":
        """For a hull that is to be stored only if its name is free."""
        return Session(partial(self.client, "geometry"))

    def close(self) -> None:
        """The library's functions go back to what they used before."""
        if self in _open:
            _open.remove(self)
        with self._lock:
            if self._process == os.getpid():
                for client in self._clients.values():
                    client.close()
                if self._host:
                    self._host.close()
            self._clients, self._host = {}, None

    def __enter__(self) -> Self:
        if self not in _open:
            _open.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _hosted(self, service: Service) -> Client:
        self._host = host = self._host or entry_points(group="demihull.hosts")["in-process"].load()()
        if service == "analysis":
            return Client(geometry_address=NOWHERE, solver_address=NOWHERE, analysis_address=host.address(service))
        solver = NOWHERE if service == "geometry" else host.address(service)
        return Client(geometry_address=host.address("geometry"), solver_address=solver)


_open: list[Session] = []
_local: dict[Path, Session] = {}


def connect(
    profile: str | os.PathLike[str] | None = None, *, token: str | None = None, timeout: float | None = None
) -> Session:
    """Sends the library's calls, from every thread, to a running system until the session is closed.

    Args:
        profile (path): The system's profile.toml. Default: the one in the data folder.
        token (str): If the system requires one. Default: DEMIHULL_TOKEN.
        timeout (float) [s]: For each call to the system. Default: none.

    Returns:
        The session. Use it in a `with` block, or call its `close`.
    """
    path = None if profile is None else Path(profile).absolute()
    session = Session(partial(Client.from_profile, path, token=token, timeout=timeout))
    session.client()
    return session.__enter__()


def current_session() -> Session:
    """The newest that is open, or else this process's own, on the data folder."""
    return _open[-1] if _open else _local.setdefault(default_data_dir(), Session())
