"""Serves a WSGI application in the background, under the same rules as the gRPC services."""

import re
import socket
import ssl
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from wsgiref.types import WSGIApplication

from cheroot import errors, wsgi
from cheroot.ssl.builtin import BuiltinSSLAdapter

from demihull.runtime.access.exposure import check_exposure
from demihull.runtime.errors import FailedPreconditionError
from demihull.runtime.settings import Settings

_MOST_HEADER_BYTES = 2**15
# Well within the files that a process may have open.
_MOST_SILENT_CONNECTIONS = 128
_HTTPS_ONLY = b"HTTP/1.1 400 Bad Request\r\nConnection: close\r\n\r\nThis port takes only HTTPS. Use https://.\n"


class _LateHandshake(BuiltinSSLAdapter):
    """Cheroot's own shakes hands on the one thread that accepts connections."""

    def wrap(self, sock: socket.socket) -> tuple[ssl.SSLSocket, dict[str, str]]:
        try:
            wrapped = self.context.wrap_socket(sock, server_side=True, do_handshake_on_connect=False)
        except OSError as error:
            raise errors.FatalSSLAlert(*error.args) from error
        return wrapped, {"wsgi.url_scheme": "https", "HTTPS": "on"}


class _Server(wsgi.Server):
    """A connection gets one of the few serving threads only once its request has come, or a bufferful of it."""

    def __init__(self, address: tuple[str, int], application: WSGIApplication, threads: int) -> None:
        super().__init__(address, application, numthreads=threads, request_queue_size=socket.SOMAXCONN)
        self.ConnectionClass = type("Connection", (self.ConnectionClass,), {"rbufsize": _MOST_HEADER_BYTES})
        self._silent: list[Any] = []
        self._silent_lock = threading.Lock()

    def process_conn(self, conn: Any) -> None:
        with self._silent_lock:
            self._silent.append(conn)
            if len(self._silent) > _MOST_SILENT_CONNECTIONS:
                # Beneath TLS, which the connection's own thread is using.
                with suppress(OSError):
                    socket.socket.shutdown(self._silent.pop(0).socket, socket.SHUT_RDWR)
        threading.Thread(target=self._admit, args=(conn,), name="web-wait", daemon=True).start()

    def _admit(self, conn: Any) -> None:
        has_asked = _await_request(conn, self.timeout, self.max_request_body_size)
        with self._silent_lock, suppress(ValueError):
            self._silent.remove(conn)
        if has_asked and self.ready:
            super().process_conn(conn)
        else:
            with suppress(OSError):
                conn.close()


def _is_whole(request: bytes, most_body_bytes: int) -> bool:
    """Or at least all that will come, or is needed, before an answer."""
    head, *body = re.split(rb"\n\r?\n", request, maxsplit=1)
    length = re.search(rb"(?im)^content-length: *([0-9]{1,18})", head)
    if not (body and length):
        return bool(body)
    # A page may refuse a large body before it is sent.
    is_awaited = len(body[0]) < int(length[1]) <= min(most_body_bytes, _MOST_HEADER_BYTES)
    return not is_awaited or b"100-continue" in head.lower()


def _await_request(conn: Any, seconds: float, most_body_bytes: int) -> bool:
    """Reads ahead, into the connection's buffer. The first read makes the TLS handshake."""
    deadline = time.monotonic() + seconds
    try:
        before, seen = b"", conn.rfile.peek(1)
        while len(seen) < _MOST_HEADER_BYTES and not _is_whole(seen, most_body_bytes):
            if seen == before or time.monotonic() > deadline:
                return False
            before, seen = seen, conn.rfile.peek(_MOST_HEADER_BYTES)
    except OSError as error:
        if isinstance(error, ssl.SSLError) and error.reason == "HTTP_REQUEST":
            with suppress(OSError):
                socket.socket.send(conn.socket, _HTTPS_ONLY)
        return False
    return True


@contextmanager
def serving_web(
    application: WSGIApplication, address: str, settings: Settings, *, threads: int = 4, most_body_bytes: int = 2**10
) -> Iterator[str]:
    """Yields the URL of host:port, which is https if the settings have a certificate."""
    check_exposure(address, settings)
    host, _, port = address.rpartition(":")
    server = _Server((host.strip("[]"), int(port)), application, threads)
    server.max_request_header_size, server.max_request_body_size = _MOST_HEADER_BYTES, most_body_bytes
    if settings.tls_cert:
        server.ssl_adapter = _LateHandshake(settings.tls_cert, settings.tls_key)
    try:
        server.prepare()
    except OSError as error:
        raise FailedPreconditionError(
            f"Cannot listen on {address}: the port is in use, or the address is not this machine's. Choose another.",
            reason="PORT_IN_USE",
        ) from error
    thread = threading.Thread(target=server.serve, name="web", daemon=True)
    thread.start()
    try:
        yield f"http{'s' * bool(settings.tls_cert)}://{host}:{server.bind_addr[1]}"
    finally:
        server.stop()
        thread.join()
