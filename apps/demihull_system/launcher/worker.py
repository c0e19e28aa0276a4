"""Lends this machine to a running system."""

import os
import sys
from contextlib import closing, suppress

from demihull.client import GeometryClient
from demihull.notices import announce
from demihull.runtime.channels import Connection
from demihull.runtime.errors import InvalidInputError, NotFoundError
from demihull.runtime.hangs import patience_of
from demihull.runtime.settings import Settings
from demihull.v1 import work_pb2, work_pb2_grpc
from demihull.wording import command, named
from demihull_solver.jobs.version import solver_version
from demihull_system.launcher.broker import check_broker
from demihull_system.launcher.child import PYTHON, check_posix

_TIMEOUT_S = 20.0


def become_workers(settings: Settings, count: int) -> None:
    """Replaces this process with one that keeps a pool of workers running."""
    check_posix("worker")
    patience_of(settings)
    if not (settings.solver_address and settings.geometry_address):
        cure = f"Give {named('solver')} and {named('geometry')}, or {named('profile')}."
        raise InvalidInputError(f"The system's addresses are missing. {cure}")
    if not settings.broker_url:
        raise InvalidInputError(f"{named('broker')} is missing. Give the URL that {command('up')} was given.")
    # The pool itself would wait for ever, since a service that is down may come back.
    check_broker(settings.broker_url, f"Check {named('broker')} and its password.")
    with closing(Connection("solver", settings.solver_address, _TIMEOUT_S)) as solver:
        request = work_pb2.CheckWorkerRequest(solver_version=solver_version())
        solver.ask(work_pb2_grpc.WorkServiceStub(solver.channel).CheckWorker, request)
    with closing(Connection("geometry", settings.geometry_address, _TIMEOUT_S)) as geometry, suppress(NotFoundError):
        GeometryClient(geometry).get_hull("hulls/" + "0" * 16)
    pool = f"{count} worker{'s' * (count > 1)}"
    announce(f"Joining {settings.solver_address} with {pool}. Ctrl-C stops after the work in hand.")
    # A new program, because it forks, and gRPC does not survive that.
    keeper = [*PYTHON, "demihull_system.launcher.lone_pool", str(count)]
    os.execve(sys.executable, keeper, os.environ | settings.to_environment())
