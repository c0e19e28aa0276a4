"""One turn of an optimisation. It replays the history, tries more designs, and stops to let other jobs run."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from demihull.notices import Notice
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.runtime.notice_messages import mentions_in, notice_messages, template_of
from demihull.v1.batch_pb2 import CaseInputs, Design, Evaluation, Optimisation, OptimiseRequest
from demihull.wording import named
from demihull_solver.optimising.search import search
from demihull_solver.rpc.batches.cases import CheckedCase
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.optimising.designs import DesignSpace, evaluation_limit
from demihull_solver.rpc.optimising.gain import gain_uncertainty


class _TurnOverError(Exception):
    """Time is up, with designs still to try."""


def take_turn(
    request: OptimiseRequest, progress: bytes, source: HullSource, seconds: float, checkpoint: Callable[[], None]
) -> Optimisation:
    """The optimisation after about `seconds` more. It has a `best` design once it is done."""
    space = DesignSpace(request, source)
    result = Optimisation.FromString(progress) if progress else Optimisation(variables=request.variables)
    known = {tuple(evaluation.values): evaluation for evaluation in result.history}
    lower, upper = np.array([(variable.lower, variable.upper) for variable in request.variables]).T
    deadline = math.inf

    def objective(point: tuple[float, ...]) -> float:
        nonlocal deadline
        values = tuple(float(f"{value:.12g}") for value in lower + (upper - lower) * np.array(point))
        if values not in known:
            if time.monotonic() > deadline:
                raise _TurnOverError
            deadline = min(deadline, time.monotonic() + seconds)
            known[values] = _evaluate(space, values, checkpoint)
            result.history.append(known[values])
        return known[values].objective_value if known[values].HasField("objective_value") else math.inf

    start_values = space.start_values()
    try:
        result.converged = search(objective, (start_values - lower) / (upper - lower), evaluation_limit(request))
    except _TurnOverError:
        return result

    allowed = [evaluation for evaluation in result.history if evaluation.HasField("objective_value")]
    if not allowed:
        first = result.history[0]
        raise FailedPreconditionError(
            f"All {len(result.history)} designs that were tried are ruled out, the first because: "
            f"{template_of(first.problem, first.mentions)} Change the bounds or the limits.",
            reason="NO_DESIGN_ALLOWED",
        )
    best = min(allowed, key=lambda evaluation: evaluation.objective_value)
    start = CaseInputs.FromString(request.start.SerializeToString())
    for design, values, inputs in (
        (result.start, start_values, start),
        (result.best, best.values, space.inputs_at(best.values)),
    ):
        design.CopyFrom(Design(values=values, outcome=CheckedCase(_stored(inputs, source), source).solve(checkpoint)))
        for place, asked in zip(design.outcome.prediction.placements, inputs.request.placements, strict=True):
            if asked.label:  # For the report, which has nothing else to go by.
                place.label = asked.label
    _conclude(result, request.start)
    return result


def _evaluate(space: DesignSpace, values: tuple[float, ...], checkpoint: Callable[[], None]) -> Evaluation:
    checkpoint()
    try:
        outcome = space.case_at(values).solve(checkpoint)
    except InvalidInputError as error:
        return Evaluation(values=values, problem=error.message, mentions=mentions_in(error.template))
    if not outcome.HasField("objective_value"):
        return Evaluation(values=values, problem="No running equilibrium was found at a speed that counts.")
    return Evaluation(values=values, objective_value=outcome.objective_value)


def _stored(inputs: CaseInputs, source: HullSource) -> CaseInputs:
    """The same design, with its variant stored as a hull of its own."""
    if inputs.variation.ListFields():
        hull = source.design.vary_hull(source.name_of(inputs.request.placements[0]), inputs.variation)
        for placement in inputs.request.placements:
            placement.hull, placement.label = hull.name, hull.display_name
        inputs.ClearField("variation")
    return inputs


def _conclude(result: Optimisation, inputs: CaseInputs) -> None:
    start, best = result.start.outcome, result.best.outcome
    notices = list(_cautions(result))
    if start.objective_value:
        result.gain = start.objective_value - best.objective_value
        result.gain_uncertainty, doubts = gain_uncertainty(inputs, start, best)
        result.gain_percent = 100 * result.gain / start.objective_value
        result.gain_uncertainty_percent = 100 * result.gain_uncertainty / start.objective_value
        notices += doubts
        if result.gain < -1e-4 * start.objective_value:
            notices.append(
                Notice("START_IS_BETTER", "The start is better than any design within the bounds and limits.")
            )
        elif result.gain <= result.gain_uncertainty:
            notices.append(
                Notice("GAIN_NOT_SIGNIFICANT", "The gain is within its own uncertainty. Confirm it in a tank.")
            )
    else:
        notices.append(Notice("NO_GAIN_KNOWN", "The start has no answer at a speed that counts, so no gain is given."))
    result.warnings.extend([*notice_messages(notices), *best.prediction.warnings])


def _cautions(result: Optimisation) -> Iterator[Notice]:
    if not result.converged:
        yield Notice(
            "NOT_CONVERGED",
            f"The search had not settled after {len(result.history):,} designs, so a better one may exist. Allow more.",
        )
    for variable, value in zip(result.variables, result.best.values, strict=True):
        for side, bound in (("lower", variable.lower), ("upper", variable.upper)):
            if abs(value - bound) < 2e-3 * (variable.upper - variable.lower):
                yield Notice(
                    "AT_BOUND",
                    f"{named(variable.name)} is at its {side} bound of {bound:g}. A wider range may give more.",
                )
