"""Runs a service on a gRPC server, with health, reflection and graceful shutdown."""

import gc
import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from demihull.runtime.access import caller
from demihull.runtime.access.exposure import TLS_PREFIX, check_exposure, gate_of
from demihull.runtime.channels import MESSAGE_SIZE_OPTIONS, keepalive_options
from demihull.runtime.errors import DemihullError, FailedPreconditionError
from demihull.runtime.health import own_check
from demihull.runtime.heartbeat import start_beating
from demihull.runtime.interceptor import CallInterceptor
from demihull.runtime.logs import log_as_json
from demihull.runtime.metrics import serving_metrics, watch_disk
from demihull.runtime.settings import Settings, default_data_dir
from demihull.runtime.stopping import catching_interrupt, sleep_until
from demihull.v1 import caller_pb2_grpc

_log = logging.getLogger(__name__)

SHUTDOWN_GRACE_S = 10.0
# Waiting for an operation holds a thread, and workers must still get through.
_THREADS = 256
_OPTIONS = (
    *MESSAGE_SIZE_OPTIONS,
    # A caller that has vanished must not keep its thread, or its work.
    *keepalive_options(after_ms=10_000, patience_ms=30_000, window_bytes=2**18),
    # Callers may ping as often as they like, even between calls.
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.max_ping_strikes", 0),
    # By default gRPC shares a port with any other gRPC server, silently.
    ("grpc.so_reuseport", 0),
)


@dataclass(frozen=True)
class Service:
    """What a service's `open_service(settings)` context manager yields."""

    rpc_services: tuple[str, ...]
    """Full names, for health and reflection."""
    register: Callable[[grpc.Server], None]
    """Adds the servicers to a server."""
    on_stopping: Callable[[], None] = lambda: None
    """Ends the calls that are only waiting, which would else hold up a shutdown."""


OpenService = Callable[[Settings], AbstractContextManager[Service]]


@contextmanager
def serving(open_service: OpenService, settings: Settings) -> Iterator[str]:
    """Serves in the background and yields the address. On leaving, calls in flight get time to finish."""
    check_exposure(settings.listen_address, settings)
    gate = gate_of(settings)
    with open_service(settings) as service:
        server = grpc.server(
            ThreadPoolExecutor(_THREADS, thread_name_prefix="grpc"),
            interceptors=[CallInterceptor(gate)],
            options=_OPTIONS,
        )
        service.register(server)
        caller_pb2_grpc.add_CallerServiceServicer_to_server(caller.CallerServicer(gate), server)
        # The non-blocking form of Watch answers through a callback, which would bypass the interceptor.
        health_servicer = health.HealthServicer(experimental_non_blocking=False)
        health_pb2_grpc.add_HealthServicer_to_server(health_servicer, server)
        for name in service.rpc_services:
            health_servicer.set(name, health_pb2.HealthCheckResponse.SERVING)
        reflection.enable_server_reflection(
            [*service.rpc_services, caller.SERVICE_NAME, health.SERVICE_NAME, reflection.SERVICE_NAME], server
        )
        try:
            port = _listen(server, settings)
        except RuntimeError as error:
            raise FailedPreconditionError(
                f"Cannot listen on {settings.listen_address}: the port is in use. Free it, or choose another.",
                reason="PORT_IN_USE",
            ) from error
        server.start()
        try:
            yield f"{TLS_PREFIX if settings.tls_cert else ''}{settings.listen_address.rpartition(':')[0]}:{port}"
        finally:
            health_servicer.enter_graceful_shutdown()
            service.on_stopping()
            server.stop(SHUTDOWN_GRACE_S).wait()


def _listen(server: grpc.Server, settings: Settings) -> int:
    if not settings.tls_cert:
        return server.add_insecure_port(settings.listen_address)
    pair = Path(settings.tls_key).read_bytes(), Path(settings.tls_cert).read_bytes()
    return server.add_secure_port(settings.listen_address, grpc.ssl_server_credentials([pair]))


def run_as_process(name: str, open_service: OpenService) -> None:
    """The main function of a service's own process."""
    run_until_stopped(name, lambda settings: serving(open_service, settings))


def run_until_stopped(name: str, serve: Callable[[Settings], AbstractContextManager[str]]) -> None:
    """Serves until SIGTERM or SIGINT, with metrics and a log. `serve` yields the address."""
    log_as_json(name)
    settings = Settings.from_environment()
    watch_disk(default_data_dir().absolute())
    try:
        with catching_interrupt(once=False) as asked, serving_metrics(settings), serve(settings) as address:
            # What start-up made lives for good. Searching it for garbage would stall calls, and the exit.
            gc.freeze()
            start_beating(own_check(name, address, settings))
            _log.info("serving", extra={"address": address})
            sleep_until(asked)
            _log.info("stopping")
    except DemihullError as error:
        _log.error(error.message, extra={"reason": error.reason})
        sys.exit(error.exit_status)
    _log.info("stopped")
