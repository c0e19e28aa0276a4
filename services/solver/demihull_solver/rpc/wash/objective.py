"""The wash as the objective of a batch or an optimisation."""

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.v1.batch_pb2 import Objective
from demihull.wording import named
from demihull_solver.methods.problem import Problem
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.rpc.wash.source import record_seconds, wake_of
from demihull_solver.wash import places
from demihull_solver.wash.routes import assess
from demihull_solver.wash.wake import Checkpoint

_FIELD = "objective.wash_distance_m"


def wash_seconds(objective: Objective, problem: Problem) -> float:
    """The work that the objective's wash adds to a case. Refuses a distance that is missing, needless or dry."""
    is_wash, distance = objective.quantity == Objective.QUANTITY_WASH_HEIGHT, objective.wash_distance_m
    if is_wash and not distance:
        raise InvalidInputError(
            f"{named(_FIELD)} is missing. Give the distance from the track, in metres.", field=_FIELD
        )
    if distance and not is_wash:
        raise InvalidInputError(
            f"{named(_FIELD)} is for the objective wash-height. Choose that, or leave it out.", field=_FIELD
        )
    if not is_wash:
        return 0.0
    places.refuse_shore(problem, distance, "The wash's distance", _FIELD)
    places.refuse_y(problem, [distance], None, "The wash's distance", _FIELD)
    return record_seconds(problem) * len(problem.speeds)


def highest_waves(checked: CheckedRequest, distance: float, checkpoint: Checkpoint) -> Floats:
    """[m] at each speed, on the worse side."""
    heights = []
    for speed in checked.problem.speeds.tolist():
        assessment = assess(wake_of(checked, speed), distance, (), checked.problem.water.density, checkpoint)
        if assessment.unbalanced:
            raise InvalidInputError(
                f"At {speed:.4g} m/s no steady sinkage and trim was found, so the wash is not known. Leave that speed "
                "out, or give the attitude.",
                reason="NO_EQUILIBRIUM",
            )
        # Otherwise a search would learn to hide the bow's wave.
        if assessment.misses_waves:
            raise InvalidInputError(
                f"At {speed:.4g} m/s the first waves pass {distance:g} m from the track beside the hulls, where the "
                "far field does not hold. Give the wash a greater distance.",
                reason="NEAR_FIELD",
                field=_FIELD,
            )
        heights.append(assessment.at_shore.height)
    return np.array(heights)
