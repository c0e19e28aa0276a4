"""demihull.v1.PoweringService."""

import grpc

from demihull.v1 import powering_pb2, powering_pb2_grpc


class PoweringServicer(powering_pb2_grpc.PoweringServiceServicer):
    def EstimatePower(
        self, request: powering_pb2.EstimatePowerRequest, context: grpc.ServicerContext
    ) -> powering_pb2.PowerCurve:
        # Imported here so that a plain prediction does not wait for SciPy's interpolators.
        from demihull_solver.rpc.powering.requests import power_of, power_of_measured

        if request.HasField("measured"):
            return power_of_measured(request.measured, request.powering)
        return power_of(request.prediction, request.powering, request.sweep if request.HasField("sweep") else None)
