"""Takes and holds what a system has to itself: its ports and its data folder."""

import errno
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

from filelock import FileLock, Timeout

from demihull.runtime.errors import FailedPreconditionError
from demihull.wording import named

LOOPBACK = "127.0.0.1"


def reserve_port(host: str, port: int, stack: ExitStack) -> int:
    """At an IP address. It is any free port if `port` is 0."""
    try:
        holder = stack.enter_context(_socket_for(host))
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((host, port))
    except OSError as error:
        if error.errno in (errno.EADDRNOTAVAIL, errno.EAFNOSUPPORT):
            raise FailedPreconditionError(f"{host} is not this machine's address. Change {named('listen')}.") from None
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"cannot be used ({error.strerror})"
        cure = f"Free it, or give another {named('port')}; {named('port', 0)} takes any free ones."
        raise FailedPreconditionError(f"Port {port} {cause}. {cure}", reason="PORT_IN_USE") from None
    port = int(holder.getsockname()[1])
    # On Linux a server can listen beside the holder, which keeps the port from strangers during a restart.
    if sys.platform != "linux":
        holder.close()
    return port


def take_folder(lock: Path, stack: ExitStack, if_taken: str) -> None:
    try:
        stack.enter_context(FileLock(lock, timeout=0))
    except Timeout:
        raise FailedPreconditionError(f"{lock.parent}: {if_taken}", reason="ALREADY_RUNNING") from None
    except OSError as error:
        problem = f"the data folder cannot be written ({error.strerror}). Choose another."
        raise FailedPreconditionError(f"{lock.parent}: {problem}", reason="DATA_FOLDER_UNUSABLE") from None


def is_listening(host: str, port: int) -> bool:
    with _socket_for(host) as probe:
        probe.settimeout(1.0)
        return probe.connect_ex(({"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host), port)) == 0


def _socket_for(host: str) -> socket.socket:
    return socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
