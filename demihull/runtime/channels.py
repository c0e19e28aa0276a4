"""The calling side of gRPC."""

import logging
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypedDict, TypeVar

import grpc

from demihull.notices import announce
from demihull.runtime import logs
from demihull.runtime.access.exposure import TLS_PREFIX, Credentials
from demihull.runtime.errors import DeadlineExceededError, DemihullError, UnavailableError
from demihull.runtime.offices import OFFICE_KEY, current_office
from demihull.runtime.status import from_status, status_of_call
from demihull.wording import command

MAX_MESSAGE_BYTES = 64 * 2**20
MESSAGE_SIZE_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
)
# gRPC's own threads answer a ping, so a service that is only busy is not taken for a link that has dropped.
_PING_AFTER_MS, _PING_PATIENCE_MS = 2000, 6000
_Answer = TypeVar("_Answer")


def keepalive_options(after_ms: int, patience_ms: int, window_bytes: int) -> list[tuple[str, int]]:
    """Pings a peer that has been silent for `after_ms`, and hangs up if it stays so for `patience_ms` more.

    A ping queues behind the data on a slow link, so the peer may send only `window_bytes` before it hears from us.
    """
    return [
        ("grpc.keepalive_time_ms", after_ms),
        ("grpc.keepalive_timeout_ms", patience_ms),
        # Without this, gRPC waits a minute whatever the last says.
        ("grpc.http2.ping_timeout_ms", patience_ms),
        # By default the pings slow down after two, in just the long silence that they are for.
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.http2.bdp_probe", 0),
        ("grpc.http2.lookahead_bytes", window_bytes),
    ]


class CallOptions(TypedDict):
    timeout: float | None
    metadata: tuple[tuple[str, str], ...]


class Outage:
    """Lets a wait go on while its service cannot be reached, and says so at once."""

    def __init__(self, patience_s: float) -> None:
        self._patience = patience_s
        self._since: float | None = None

    def bear(self, error: DemihullError) -> None:
        """Raises `error` once the outage has outlasted the patience."""
        if self._since is None:
            self._since = time.monotonic()
            announce(f"{error.template} Trying again for {self._patience:g} s.", logging.WARNING)
        if time.monotonic() > self._since + self._patience:
            raise error

    def end(self) -> None:
        self._since = None


class Connection:
    """A channel to one service at host:port or tls://host:port. It does not survive a fork."""

    def __init__(
        self, service: str, address: str, timeout: float | None = None, credentials: Credentials | None = None
    ) -> None:
        credentials = credentials or Credentials.found()
        credentials.check_route(address)
        self._authorization = [("authorization", f"Bearer {credentials.token}")] if credentials.token else []
        self._where = f"The {service} service at {address}"
        self._timeout = timeout
        options = [
            *MESSAGE_SIZE_OPTIONS,
            *keepalive_options(_PING_AFTER_MS, _PING_PATIENCE_MS, window_bytes=2**20),
            # An office's web proxy must not catch calls to this machine.
            ("grpc.enable_http_proxy", 0),
            # The default back-off reaches two minutes, long after a restarted service is back.
            ("grpc.initial_reconnect_backoff_ms", 100),
            ("grpc.max_reconnect_backoff_ms", 1000),
            # In effect the time allowed for connecting.
            ("grpc.min_reconnect_backoff_ms", 5000),
        ]
        if address.startswith(TLS_PREFIX):
            trust = grpc.ssl_channel_credentials(credentials.trusted_certificates())
            self.channel = grpc.secure_channel(address.removeprefix(TLS_PREFIX), trust, options)
        else:
            self.channel = grpc.insecure_channel(address, options)

    @contextmanager
    def call(self, timeout: float | None = None) -> Iterator[CallOptions]:
        """Yields the options for a stub's method, and turns its failure into a DemihullError."""
        request_id = logs.request_id.get()
        metadata = [(OFFICE_KEY, current_office()), *([(logs.REQUEST_ID_KEY, request_id)] if request_id else [])]
        try:
            yield {
                "timeout": self._timeout if timeout is None else timeout,
                "metadata": (*metadata, *self._authorization),
            }
        except grpc.RpcError as error:
            status = status_of_call(error)
            if not status.details and re.search("(?i)certificate|handshake|peer name|hostname", status.message):
                raise UnavailableError(
                    f"{self._where} did not prove who it is. Check that it uses TLS, that its certificate names this "
                    "host and is in date, and that the profile's ca_file or DEMIHULL_TLS_CA trusts it.",
                    reason="TLS_FAILED",
                ) from None
            if not status.details and re.search("(?i)ping.timeout|keepalive|connection timed out", status.message):
                raise UnavailableError(
                    f"{self._where} has stopped answering. Check the network, and the system with {command('doctor')}.",
                    reason="SERVICE_UNREACHABLE",
                ) from None
            if not status.details and re.search("(?i)too.many.pings", status.message):
                raise UnavailableError(
                    f"{self._where} is of an earlier release, which cuts off a long call from this one. Upgrade it.",
                    reason="SERVICE_UNREACHABLE",
                ) from None
            if not status.details and error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.UNIMPLEMENTED):
                raise UnavailableError(
                    f"{self._where} cannot be reached. Start it with {command('up')}, or check the profile's address.",
                    reason="SERVICE_UNREACHABLE",
                ) from None
            if not status.details and error.code() is grpc.StatusCode.DEADLINE_EXCEEDED:
                raise DeadlineExceededError(
                    f"{self._where} did not answer in time. Look at its log, or allow a longer timeout."
                ) from None
            raise from_status(status) from None

    def ask(self, method: Callable[..., _Answer], request: object, timeout: float | None = None) -> _Answer:
        """Calls a stub's method that has one answer."""
        with self.call(timeout) as options:
            return method(request, **options)

    def pages(self, method: Callable[..., Any], request: Any) -> Iterator[Any]:
        """The answers of a stub's List method, each fetched when it is needed."""
        while True:
            yield (page := self.ask(method, request))
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def close(self) -> None:
        self.channel.close()
