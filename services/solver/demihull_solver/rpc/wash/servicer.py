"""demihull.v1.WashService."""

from collections.abc import Iterator

import grpc

from demihull.v1 import solver_pb2, wash_pb2, wash_pb2_grpc
from demihull.v1.work_pb2 import WashFieldTask
from demihull_solver.jobs.monitor import QueueMonitor
from demihull_solver.jobs.queue import JobQueue
from demihull_solver.methods import work_estimate
from demihull_solver.rpc.checkpoints import stop_if_cancelled
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.wash.bulbs import compare_bulbs
from demihull_solver.rpc.wash.cuts import predict_wash
from demihull_solver.rpc.wash.fields import Field
from demihull_solver.rpc.wash.queued import answer_from_workers, parts_from_workers
from demihull_solver.rpc.wash.routes import CheckedChart, CheckedRoute
from demihull_solver.rpc.wash.source import WashSource, within_craft
from demihull_solver.wash.wake import Checkpoint

# Nominal: see work_estimate.py.
_LARGE_FIELD_SECONDS = 0.5


class WashServicer(wash_pb2_grpc.WashServiceServicer):
    def __init__(self, hulls: HullSource, queue: JobQueue | None, monitor: QueueMonitor | None) -> None:
        self._hulls = hulls
        self._queue, self._monitor = queue, monitor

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
        route, checkpoint = CheckedRoute(request, self._craft(request.craft)), stop_if_cancelled(context)
        answer = self._from_workers(WashFieldTask(route=request), request.craft, route.nominal_seconds, checkpoint)
        return route.solve(checkpoint) if answer is None else wash_pb2.RouteCheck.FromString(answer)

    def ChartWash(self, request: wash_pb2.ChartWashRequest, context: grpc.ServicerContext) -> wash_pb2.WashChart:
        request.craft.water.ClearField("depth_m")
        chart, checkpoint = CheckedChart(request, self._craft(request.craft)), stop_if_cancelled(context)
        answer = self._from_workers(WashFieldTask(chart=request), request.craft, chart.nominal_seconds, checkpoint)
        return chart.solve(checkpoint) if answer is None else wash_pb2.WashChart.FromString(answer)

    def CompareBulbs(
        self, request: wash_pb2.CompareBulbsRequest, context: grpc.ServicerContext
    ) -> wash_pb2.BulbComparison:
        return compare_bulbs(request, self._craft(request.craft), self._hulls.hulls_of, stop_if_cancelled(context))

    def _from_workers(
        self, task: WashFieldTask, craft: solver_pb2.PredictRequest, seconds: float, checkpoint: Checkpoint
    ) -> bytes | None:
        queue, monitor = self._queue, self._monitor
        if not (queue and monitor and (craft.queue or seconds > work_estimate.LIGHT_SECONDS)):
            return None
        return answer_from_workers(
            queue, task, seconds, lambda: queue.reaches_broker and bool(monitor.workers.live()), checkpoint
        )

    def _craft(self, request: solver_pb2.PredictRequest) -> WashSource:
        with within_craft():
            hulls = self._hulls.hulls_of(request)
        return WashSource(request, hulls)
