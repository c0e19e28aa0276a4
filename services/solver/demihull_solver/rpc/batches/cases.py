"""From CaseInputs to a CaseOutcome. Checking a batch, solving it and optimising all take this one path."""

from collections.abc import Callable

from demihull.v1.batch_pb2 import CaseInputs, CaseOutcome
from demihull_solver.rpc.batches.objectives import Solved, objective_uncertainty, objective_value, quantity_of, shares
from demihull_solver.rpc.batches.powering import CheckedPowering
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.rpc.wash.objective import wash_seconds


class CheckedCase:
    """A case that can be solved: making one raises if it cannot. Aliases in `inputs` are replaced by names."""

    def __init__(self, inputs: CaseInputs, source: HullSource) -> None:
        self._inputs = inputs
        shares(inputs)
        self.hulls = source.hulls_of(inputs.request, inputs.variation)
        self._checked = CheckedRequest(inputs.request, self.hulls)
        self._powering = CheckedPowering(inputs, self.hulls)
        wash = wash_seconds(inputs.objective, self._checked.problem)
        self.nominal_seconds = self._checked.nominal_seconds + self._powering.nominal_seconds + wash

    def solve(self, checkpoint: Callable[[], None]) -> CaseOutcome:
        prediction = self._checked.solve(checkpoint=checkpoint)
        power = self._powering.solve(prediction, checkpoint)
        quantity = quantity_of(self._inputs.objective)
        outcome = CaseOutcome(
            prediction=prediction,
            power=power,
            objective_value=objective_value(Solved(self._inputs, self._checked, prediction, power, checkpoint)),
            objective_name=quantity.name,
            objective_unit=quantity.unit,
        )
        if (uncertainty := objective_uncertainty(self._inputs, outcome)) is not None:
            outcome.objective_uncertainty = uncertainty
        return outcome
