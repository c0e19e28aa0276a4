"""Puts the solver service together."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial
from tempfile import TemporaryDirectory

import grpc
from google.longrunning import operations_pb2_grpc

from demihull.runtime.serving import Service, serving
from demihull.runtime.settings import Settings
from demihull.v1 import (
    batch_pb2_grpc,
    powering_pb2_grpc,
    queue_pb2_grpc,
    series_pb2_grpc,
    solver_pb2_grpc,
    wash_pb2_grpc,
    work_pb2_grpc,
)
from demihull_solver.jobs.broker import Broker, CeleryBroker
from demihull_solver.jobs.monitor import QueueMonitor
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.rpc.batches.servicer import BatchServicer
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.powering.servicer import PoweringServicer
from demihull_solver.rpc.prediction.servicer import SolverServicer
from demihull_solver.rpc.queue.operations import OperationsServicer
from demihull_solver.rpc.queue.servicer import QueueServicer
from demihull_solver.rpc.queue.work import WorkServicer
from demihull_solver.rpc.series.servicer import SeriesServicer
from demihull_solver.rpc.wash.servicer import WashServicer
from demihull_solver.warm_up import warm_up
from demihull_solver.worker.thread import WorkerThread

_SOLVER = "demihull.v1.SolverService"
_POWERING = ("demihull.v1.PoweringService", "demihull.v1.SeriesService")
_WASH = "demihull.v1.WashService"


@contextmanager
def open_service(settings: Settings, broker: Broker | None = None) -> Iterator[Service]:
    """With no broker, here or in the settings, there are no jobs, and so no database."""
    with ExitStack() as stack:
        if broker is None and settings.broker_url:
            broker = stack.enter_context(closing(CeleryBroker(settings.broker_url)))
        hulls = stack.enter_context(closing(HullSource(settings.geometry_address)))
        queue = stack.enter_context(closing(JobQueue(settings, broker, hulls))) if broker else None
        monitor = stack.enter_context(closing(QueueMonitor(queue.ledger))) if queue else None

        def register(server: grpc.Server) -> None:
            solver_pb2_grpc.add_SolverServiceServicer_to_server(SolverServicer(hulls, queue), server)
            wash_pb2_grpc.add_WashServiceServicer_to_server(WashServicer(hulls, queue, monitor), server)
            powering_pb2_grpc.add_PoweringServiceServicer_to_server(PoweringServicer(), server)
            series_pb2_grpc.add_SeriesServiceServicer_to_server(SeriesServicer(hulls), server)
            if queue:
                operations_pb2_grpc.add_OperationsServicer_to_server(OperationsServicer(queue), server)
                batch_pb2_grpc.add_BatchServiceServicer_to_server(BatchServicer(hulls, queue), server)
                work_pb2_grpc.add_WorkServiceServicer_to_server(WorkServicer(queue), server)
            if queue and monitor:
                queue_pb2_grpc.add_QueueServiceServicer_to_server(QueueServicer(queue, monitor), server)

        if queue:
            warm_up()
            names = (_SOLVER, "google.longrunning.Operations", "demihull.v1.BatchService", "demihull.v1.WorkService")
            yield Service(
                (*names, "demihull.v1.QueueService", _WASH, *_POWERING), register, on_stopping=queue.release_waiters
            )
        else:
            yield Service((_SOLVER, _WASH, *_POWERING), register)


@contextmanager
def serving_with_worker(settings: Settings) -> Iterator[str]:
    """Yields the address of a solver whose jobs are done by a thread of this process, and are gone on leaving."""
    worker = WorkerThread()
    with (
        TemporaryDirectory(prefix="demihull-jobs-", ignore_cleanup_errors=True) as folder,
        serving(partial(open_service, broker=worker), replace(settings, home=folder, database_url="")) as address,
        worker.working(replace(settings, solver_address=address)),
    ):
        yield address
