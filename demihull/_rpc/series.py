"""The client of the series service."""

from collections.abc import Sequence

from demihull.runtime.channels import Connection
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import series_pb2, series_pb2_grpc
from demihull.v1.solver_pb2 import PredictRequest

SERIES_METHODS = {
    name.removeprefix("SERIES_METHOD_").lower().replace("_", "-"): value
    for name, value in series_pb2.SeriesMethod.items()[1:]
}
"""By their names on the command line."""


class SeriesClient:
    """Estimates resistance and power from main dimensions. Reach it as `Client.series`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._stub = series_pb2_grpc.SeriesServiceStub(connection.channel)

    def estimate(self, method: str, brief: series_pb2.DesignBrief) -> series_pb2.DesignEstimate:
        """`method` is a name such as "southampton" or "vws89"."""
        if method not in SERIES_METHODS:
            raise InvalidInputError(f"method is {method!r}. Choose from {', '.join(SERIES_METHODS)}.", field="method")
        request = series_pb2.EstimateDesignRequest(method=SERIES_METHODS[method], brief=brief)
        return self._connection.ask(self._stub.EstimateDesign, request)

    def compare(
        self, brief: series_pb2.DesignBrief, prediction_settings: PredictRequest | None = None
    ) -> series_pb2.Comparison:
        """Every method that applies, and the reason why each of the others does not."""
        request = series_pb2.CompareMethodsRequest(brief=brief, prediction_settings=prediction_settings)
        return self._connection.ask(self._stub.CompareMethods, request)

    def evaluate(
        self,
        model: str,
        design: series_pb2.Particulars,
        volumetric_froude_numbers: Sequence[float] = (),
        regressions: series_pb2.TableFile | None = None,
    ) -> series_pb2.RegressionValues:
        """One regression of the VWS Series '89, such as "eps_BTR"."""
        request = series_pb2.EvaluateRegressionRequest(
            model=model, design=design, volumetric_froude_numbers=volumetric_froude_numbers, regressions=regressions
        )
        return self._connection.ask(self._stub.EvaluateRegression, request)
