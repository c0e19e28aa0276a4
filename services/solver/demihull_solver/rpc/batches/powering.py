"""The powering of a case."""

from collections.abc import Callable, Mapping

from demihull.speed_sweep import sweep_request
from demihull.v1.batch_pb2 import CaseInputs, Objective
from demihull.v1.powering_pb2 import PowerCurve
from demihull.v1.solver_pb2 import Prediction
from demihull_solver.methods.problem import Hull
from demihull_solver.rpc.prediction.requests import CheckedRequest


class CheckedPowering:
    """Making one raises InvalidInputError if the case cannot be powered as it asks."""

    def __init__(self, inputs: CaseInputs, hulls: Mapping[str, Hull]) -> None:
        self._options = inputs.powering
        self._wanted = inputs.HasField("powering") or inputs.objective.quantity == Objective.QUANTITY_BRAKE_POWER
        self._sweep = None
        if self._wanted:
            # Imported here so that a plain prediction does not wait for SciPy's interpolators.
            from demihull_solver.powering.constants import refuse_other_propulsor
            from demihull_solver.rpc.powering.messages import given_constants

            refuse_other_propulsor(given_constants(self._options))
        if self._options.HasField("available_power_w"):
            length = max(hull.length for hull in hulls.values())
            self._sweep = CheckedRequest(sweep_request(inputs.request, length), hulls)
        self.nominal_seconds = self._sweep.nominal_seconds if self._sweep else 0.0

    def solve(self, prediction: Prediction, checkpoint: Callable[[], None]) -> PowerCurve | None:
        if not self._wanted:
            return None
        from demihull_solver.rpc.powering.requests import power_of

        return power_of(prediction, self._options, self._sweep.solve(checkpoint=checkpoint) if self._sweep else None)
