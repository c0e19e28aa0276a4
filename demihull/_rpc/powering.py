"""The client of the powering service."""

from demihull._rpc.solver import Prediction
from demihull.runtime.channels import Connection
from demihull.v1 import powering_pb2_grpc
from demihull.v1.powering_pb2 import EstimatePowerRequest, MeasuredResistance, PowerCurve, PoweringOptions


class PoweringClient:
    """Goes from resistance to brake power. Reach it as `Client.powering`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = powering_pb2_grpc.PoweringServiceStub(connection.channel)

    def power(
        self,
        resistance: Prediction | MeasuredResistance,
        powering: PoweringOptions | None = None,
        *,
        sweep: Prediction | None = None,
    ) -> PowerCurve:
        """The speed reached is looked for in `sweep`, the same craft at closer speeds, or else in `resistance`."""
        request = EstimatePowerRequest(powering=powering, sweep=sweep.message if sweep else None)
        if isinstance(resistance, Prediction):
            request.prediction.CopyFrom(resistance.message)
        else:
            request.measured.CopyFrom(resistance)
        return self._connection.ask(self._stub.EstimatePower, request)
