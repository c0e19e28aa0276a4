"""demihull.v1.WashService."""

from collections.abc import Iterator

import grpc

from demihull.v1 import solver_pb2, wash_pb2, wash_pb2_grpc
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.rpc.checkpoints import stop_if_cancelled
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.wash.bulbs import compare_bulbs
from demihull_solver.rpc.wash.cuts import predict_wash
from demihull_solver.rpc.wash.fields import Field
from demihull_solver.rpc.wash.queued import parts_from_workers
from demihull_solver.rpc.wash.routes import chart_wash, check_route
from demihull_solver.rpc.wash.source import WashSource, within_craft

# Nominal: see work_estimate.py.
_LARGE_FIELD_SECONDS = 0.5


class WashServicer(wash_pb2_grpc.WashServiceServicer):
    def __init__(self, hulls: HullSource, queue: JobQueue | None) -> None:
        self._hulls = hulls
        self._queue = queue

    def PredictWash(self, request: wash_pb2.PredictWashRequest, context: grpc.ServicerContext) -> wash_pb2.Wash:
        return predict_wash(request, self._craft(request.craft), stop_if_cancelled(context))

    def StreamWashField(
        self, request: wash_pb2.StreamWashFieldRequest, context: grpc.ServicerContext
    ) -> Iterator[wash_pb2.WashFieldPart]:
        field, checkpoint = Field(request, self._craft(request.craft)), stop_if_cancelled(context)
        header, seconds = field.checked()
        if self._queue and (request.craft.queue or seconds > _LARGE_FIELD_SECONDS):
            yield from parts_from_workers(self._queue, request, header, field.first_rows, seconds, checkpoint)
        else:
            yield wash_pb2.WashFieldPart(header=header)
            yield from (field.part(first_row, checkpoint) for first_row in field.first_rows)

    def CheckRoute(self, request: wash_pb2.CheckRouteRequest, context: grpc.ServicerContext) -> wash_pb2.RouteCheck:
        request.craft.water.ClearField("depth_m")
        return check_route(request, self._craft(request.craft), stop_if_cancelled(context))

    def ChartWash(self, request: wash_pb2.ChartWashRequest, context: grpc.ServicerContext) -> wash_pb2.WashChart:
        request.craft.water.ClearField("depth_m")
        return chart_wash(request, self._craft(request.craft), stop_if_cancelled(context))

    def CompareBulbs(
        self, request: wash_pb2.CompareBulbsRequest, context: grpc.ServicerContext
    ) -> wash_pb2.BulbComparison:
        return compare_bulbs(request, self._craft(request.craft), self._hulls.hulls_of, stop_if_cancelled(context))

    def _craft(self, request: solver_pb2.PredictRequest) -> WashSource:
        with within_craft():
            hulls = self._hulls.hulls_of(request)
        return WashSource(request, hulls)
