"""Asks a service whether it is there."""

import ssl
from collections.abc import Callable
from contextlib import closing
from functools import cache, partial
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Any
from urllib.parse import urlsplit

from grpc_health.v1 import health_pb2, health_pb2_grpc

from demihull.runtime.channels import Connection
from demihull.runtime.errors import DeadlineExceededError, DemihullError
from demihull.runtime.settings import Settings

_OWN_TIMEOUT_S = 5.0


def is_serving(connection: Connection, timeout: float | None = None) -> bool:
    """False while it is stopping. One that cannot be reached raises, as for any call."""
    # Its published types lack its methods.
    stub: Any = health_pb2_grpc.HealthStub(connection.channel)
    with connection.call(timeout) as options:
        return bool(
            stub.Check(health_pb2.HealthCheckRequest(), **options).status == health_pb2.HealthCheckResponse.SERVING
        )


def console_answers(url: str, timeout: float) -> bool:
    """Whether the console at this URL answers at all. Nothing secret is sent, so the certificate is not checked."""
    parts = urlsplit(url)
    if parts.scheme == "https":
        trusting = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        trusting.check_hostname, trusting.verify_mode = False, ssl.CERT_NONE
        connection: HTTPConnection = HTTPSConnection(parts.netloc, timeout=timeout, context=trusting)
    else:
        connection = HTTPConnection(parts.netloc, timeout=timeout)
    try:
        with closing(connection):
            connection.request("HEAD", f"{parts.path}/static/icon.svg")
            connection.getresponse()
    except (OSError, HTTPException):
        return False
    return True


def own_check(service: str, served: str, settings: Settings) -> Callable[[], bool]:
    """Tells whether this process still answers at its own address. A bad certificate or host name is no hang."""
    if served.startswith("http"):
        url = served.replace("//0.0.0.0:", "//127.0.0.1:").replace("//[::]:", "//[::1]:")
        return partial(console_answers, url, _OWN_TIMEOUT_S)
    connect = cache(partial(Connection, service, getattr(settings, f"{service}_address") or served, _OWN_TIMEOUT_S))

    def answers() -> bool:
        try:
            is_serving(connect())
        except DemihullError as error:
            return not isinstance(error, DeadlineExceededError)
        return True

    return answers
