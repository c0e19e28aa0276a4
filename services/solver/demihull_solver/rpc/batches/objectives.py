"""The numbers by which cases are ranked and designs optimised. Each Objective.Quantity has one entry in QUANTITIES."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.v1.batch_pb2 import CaseInputs, CaseOutcome, Objective
from demihull.v1.powering_pb2 import PowerCurve
from demihull.v1.solver_pb2 import Prediction
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.rpc.wash.objective import highest_waves


@dataclass(frozen=True)
class Solved:
    """All that a quantity may be worked out from."""

    inputs: CaseInputs
    checked: CheckedRequest
    prediction: Prediction
    power: PowerCurve | None = None
    checkpoint: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    at_each_speed: Callable[[Solved], Floats]
    per_newton: Callable[[Prediction, PowerCurve], Floats] | None = None
    """For a quantity that follows the resistance: its change for one newton, at each speed."""
    has_band: bool = False
    """Whether the band of the total resistance carries over to it."""


def column(prediction: Prediction, field: str) -> Floats:
    return np.array([getattr(point, field) for point in prediction.points], dtype=float)


def _field(name: str) -> Callable[[Solved], Floats]:
    return lambda solved: column(solved.prediction, name)


def _wash_height(solved: Solved) -> Floats:
    return highest_waves(solved.checked, solved.inputs.objective.wash_distance_m, solved.checkpoint)


def _brake_power(solved: Solved) -> Floats:
    return np.array([point.brake_power_w for point in (solved.power or PowerCurve()).points])


def _one(prediction: Prediction, _power: PowerCurve) -> Floats:
    return np.ones(len(prediction.points))


def _speed(prediction: Prediction, _power: PowerCurve) -> Floats:
    return column(prediction, "speed_m_s")


def _brake_per_newton(prediction: Prediction, power: PowerCurve) -> Floats:
    """Across the band if there is one, so that it holds the propulsors' loss of efficiency under load."""
    return np.array(
        [
            (point.brake_power_high_w - point.brake_power_low_w)
            / (bare.total_resistance_high_n - bare.total_resistance_low_n)
            if point.HasField("brake_power_high_w")
            else point.brake_power_w / point.total_resistance_n
            for bare, point in zip(prediction.points, power.points, strict=True)
        ]
    )


QUANTITIES: dict[Any, Quantity] = {
    Objective.QUANTITY_WASH_HEIGHT: Quantity("wash height", "m", _wash_height),
    Objective.QUANTITY_BRAKE_POWER: Quantity("brake power", "W", _brake_power, _brake_per_newton, True),
    Objective.QUANTITY_TOTAL_RESISTANCE: Quantity("total resistance", "N", _field("total_resistance_n"), _one, True),
    Objective.QUANTITY_EFFECTIVE_POWER: Quantity("effective power", "W", _field("effective_power_w"), _speed, True),
    Objective.QUANTITY_WAVE_RESISTANCE: Quantity("wave resistance", "N", _field("wave_resistance_n"), _one),
}


def quantity_of(objective: Objective) -> Quantity:
    return QUANTITIES[objective.quantity or Objective.QUANTITY_TOTAL_RESISTANCE]


def shares(inputs: CaseInputs) -> Floats:
    """The weight of each speed. They sum to 1."""
    count = len(inputs.request.speeds_m_s or inputs.request.froude_numbers)
    weights = list(inputs.objective.weights) or [1.0] * count
    if len(weights) != count or not any(weights):
        problem = "are all 0" if len(weights) == count else f"number {len(weights):,}, and the speeds {count:,}"
        raise InvalidInputError(
            f"The weights {problem}. Give each speed its share.", reason="WEIGHTS_INVALID", field="objective.weights"
        )
    return np.asarray(np.array(weights) / math.fsum(weights))


def objective_value(solved: Solved) -> float | None:
    """None if a speed that counts has no equilibrium: a craft that is held at rest there could win a ranking."""
    weights = shares(solved.inputs)
    if any(point.no_equilibrium and weight for point, weight in zip(solved.prediction.points, weights, strict=True)):
        return None
    return float(weights @ quantity_of(solved.inputs.objective).at_each_speed(solved))


def objective_uncertainty(inputs: CaseInputs, outcome: CaseOutcome) -> float | None:
    """Half the width of the band. The errors at all speeds are taken to have one sign."""
    prediction = outcome.prediction
    has_band = quantity_of(inputs.objective).has_band and prediction.points[0].total_resistance_high_n > 0
    if not (has_band and outcome.HasField("objective_value")):
        return None
    widths = column(prediction, "total_resistance_high_n") - column(prediction, "total_resistance_low_n")
    return carried_over(widths / 2, inputs, outcome)


def carried_over(errors: Floats, inputs: CaseInputs, outcome: CaseOutcome) -> float | None:
    """What these errors [N] in the resistance at each speed make of the objective, if that is known."""
    if (per_newton := quantity_of(inputs.objective).per_newton) is None:
        return None
    return float(shares(inputs) @ (errors * per_newton(outcome.prediction, outcome.power)))
