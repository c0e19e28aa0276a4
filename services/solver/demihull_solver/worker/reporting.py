"""Tells the solver service that this process is alive, which an idle worker would else never do."""

import os
import socket
import threading
from collections.abc import Callable

from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError
from demihull.runtime.settings import Settings
from demihull.v1 import queue_pb2, queue_pb2_grpc
from demihull_solver.jobs.known_workers import REPORT_EVERY_S
from demihull_solver.jobs.version import solver_version

_RETRY_S = 0.5


def worker_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"


def start_reporting(
    settings: Settings, stop: threading.Event | None = None, is_well: Callable[[], bool] = lambda: True
) -> threading.Thread:
    """Call it after any fork."""
    thread = threading.Thread(target=_keep_reporting, args=(settings, stop or threading.Event(), is_well), daemon=True)
    thread.start()
    return thread


def _keep_reporting(settings: Settings, stop: threading.Event, is_well: Callable[[], bool]) -> None:
    solver = Connection("solver", settings.solver_address, REPORT_EVERY_S)
    stub = queue_pb2_grpc.QueueServiceStub(solver.channel)
    request = queue_pb2.ReportWorkerRequest(worker=worker_name(), solver_version=solver_version())
    while not stop.is_set():
        try:
            if is_well():
                solver.ask(stub.ReportWorker, request)
            stop.wait(REPORT_EVERY_S)
        except DemihullError as error:
            # A solver that has just started should soon know its workers.
            stop.wait(_RETRY_S if error.reason == "SERVICE_UNREACHABLE" else REPORT_EVERY_S)
    solver.close()
