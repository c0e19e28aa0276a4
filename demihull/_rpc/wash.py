"""The client of the wash service."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from demihull.arrays import Floats
from demihull.runtime.channels import Connection
from demihull.runtime.errors import DemihullError
from demihull.v1 import wash_pb2, wash_pb2_grpc


@dataclass(frozen=True, eq=False)
class WashField:
    header: wash_pb2.WashFieldHeader
    """The speed, the warnings and what the field rests on."""
    x_m: Floats
    y_m: Floats
    elevation_m: NDArray[np.float32]
    """[y, x]. NaN where the far field does not hold."""


class WashClient:
    """The RPCs of demihull.v1.WashService. Reach it as `Client.wash`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = wash_pb2_grpc.WashServiceStub(connection.channel)

    def predict_wash(self, request: wash_pb2.PredictWashRequest) -> wash_pb2.Wash:
        return self._connection.ask(self._stub.PredictWash, request)

    def stream_field(self, request: wash_pb2.StreamWashFieldRequest) -> Iterator[wash_pb2.WashFieldPart]:
        """The header, and then the rows as they are summed. Closing the iterator stops the work."""
        with self._connection.call() as options:
            stream = self._stub.StreamWashField(request, **options)
            try:
                yield from stream
            finally:
                stream.cancel()

    def field(
        self,
        request: wash_pb2.StreamWashFieldRequest,
        on_header: Callable[[wash_pb2.WashFieldHeader], None] = lambda _: None,
    ) -> WashField:
        """The whole of `stream_field`. `on_header` is called before the wait for the rows."""
        parts = self.stream_field(request)
        on_header(header := next(parts).header)
        x, y = (axis.first + axis.step * np.arange(axis.count, dtype=np.float64) for axis in (header.x_m, header.y_m))
        elevation, filled = np.empty((len(y), len(x)), dtype=np.float32), 0
        for part in parts:
            rows = np.frombuffer(part.elevation_m, dtype="<f4").reshape(-1, len(x))
            elevation[part.first_row : part.first_row + len(rows)] = rows
            filled += len(rows)
        if filled != len(y):
            raise DemihullError(f"The field ended after {filled:,} of its {len(y):,} rows. Ask for it again.")
        return WashField(header, x, y, elevation)

    def check_route(self, request: wash_pb2.CheckRouteRequest) -> wash_pb2.RouteCheck:
        return self._connection.ask(self._stub.CheckRoute, request)

    def chart_wash(self, request: wash_pb2.ChartWashRequest) -> wash_pb2.WashChart:
        return self._connection.ask(self._stub.ChartWash, request)

    def compare_bulbs(self, request: wash_pb2.CompareBulbsRequest) -> wash_pb2.BulbComparison:
        return self._connection.ask(self._stub.CompareBulbs, request)
