"""Puts the solver service together."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

import grpc
from google.longrunning import operations_pb2_grpc

from demihull.runtime.serving import Service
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

_SOLVER = "demihull.v1.SolverService"
_POWERING = ("demihull.v1.PoweringService", "demihull.v1.SeriesService")
_WASH = "demihull.v1.WashService"


@contextmanager
def open_service(settings: Settings) -> Iterator[Service]:
    """With no broker in the settings there are no jobs, and so no database."""
    with ExitStack() as stack:
        hulls = stack.enter_context(closing(HullSource(settings.geometry_address)))
        queue = stack.enter_context(closing(JobQueue(settings))) if settings.broker_url else None
        monitor = stack.enter_context(closing(QueueMonitor(queue.ledger))) if queue else None

        def register(server: grpc.Server) -> None:
            solver_pb2_grpc.add_SolverServiceServicer_to_server(SolverServicer(hulls, queue), server)
            wash_pb2_grpc.add_WashServiceServicer_to_server(WashServicer(hulls, queue), server)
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
