"""How far the gain of one design over another can be trusted. See docs/guides/batches.md, "The gain"."""

from demihull.notices import Notice
from demihull.v1.batch_pb2 import CaseInputs, CaseOutcome
from demihull_solver.rpc.batches.objectives import carried_over, column

# The error of a difference between two catamarans, in bands of one: nine in ten pairs of tank tests keep to these.
SAME_HULLS, OTHER_HULLS = 0.8, 1.25

_UNKNOWN = Notice("UNCERTAINTY_UNKNOWN", "No uncertainty is known for a gain in this objective.")
_NUMERICAL_ONLY = Notice(
    "UNCERTAINTY_NUMERICAL_ONLY",
    "The gain's uncertainty is the numerical error alone. No band from tank tests is known for this method and "
    "objective, and the theory's own error is much larger.",
)


def gain_uncertainty(inputs: CaseInputs, start: CaseOutcome, best: CaseOutcome) -> tuple[float, list[Notice]]:
    """Half the width of the band, in the objective's unit, and what it leaves out."""
    numerical = 0.0
    for outcome in (start, best):
        if (error := carried_over(column(outcome.prediction, "numerical_error_n"), inputs, outcome)) is None:
            return 0.0, [_UNKNOWN]
        numerical += error
    if not start.HasField("objective_uncertainty"):
        return numerical, [_NUMERICAL_ONLY]
    first, second = ({place.hull for place in outcome.prediction.placements} for outcome in (start, best))
    band = (start.objective_uncertainty + best.objective_uncertainty) / 2
    return numerical + (SAME_HULLS if first == second else OTHER_HULLS) * band, []
