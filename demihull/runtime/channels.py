"""The calling side of gRPC."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypedDict, TypeVar

import grpc

from demihull.runtime import logs
from demihull.runtime.access.exposure import TLS_PREFIX, Credentials
from demihull.runtime.errors import DeadlineExceededError, UnavailableError
from demihull.runtime.offices import OFFICE_KEY, current_office
from demihull.runtime.status import from_status, status_of_call
from demihull.wording import command

MAX_MESSAGE_BYTES = 64 * 2**20
MESSAGE_SIZE_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.max_send_message_length", MAX_MESSAGE_BYTES),
)
_Answer = TypeVar("_Answer")


class CallOptions(TypedDict):
    timeout: float | None
    metadata: tuple[tuple[str, str], ...]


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
