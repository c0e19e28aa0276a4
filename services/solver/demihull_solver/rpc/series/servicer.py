"""demihull.v1.SeriesService. Its imports wait for the first call, so that a plain prediction starts sooner."""

import grpc

from demihull.v1 import series_pb2, series_pb2_grpc
from demihull_solver.rpc.checkpoints import stop_if_cancelled
from demihull_solver.rpc.hull_source import HullSource

_OF_CATAMARANS = (series_pb2.SERIES_METHOD_VWS89, series_pb2.SERIES_METHOD_VWS89_CONVENTIONAL)


class SeriesServicer(series_pb2_grpc.SeriesServiceServicer):
    def __init__(self, hulls: HullSource) -> None:
        self._hulls = hulls

    def EstimateDesign(
        self, request: series_pb2.EstimateDesignRequest, context: grpc.ServicerContext
    ) -> series_pb2.DesignEstimate:
        from demihull_solver.rpc.series.briefs import Brief
        from demihull_solver.rpc.series.estimating import estimate_design

        brief = Brief(request.brief, self._hulls, catamaran=request.method in _OF_CATAMARANS)
        return estimate_design(request.method, brief)

    def CompareMethods(
        self, request: series_pb2.CompareMethodsRequest, context: grpc.ServicerContext
    ) -> series_pb2.Comparison:
        from demihull_solver.rpc.series.comparing import compare

        return compare(request, self._hulls, stop_if_cancelled(context))

    def EvaluateRegression(
        self, request: series_pb2.EvaluateRegressionRequest, context: grpc.ServicerContext
    ) -> series_pb2.RegressionValues:
        from demihull_solver.rpc.series.estimating import evaluate_regression

        return evaluate_regression(request)
