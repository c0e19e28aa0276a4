"""What powering adds to a batch's results."""

from demihull.cases.batches.parameters import with_keys
from demihull.reports.powering.warnings import powering_warnings
from demihull.tables.writing import Value
from demihull.v1.batch_pb2 import CaseOutcome

POWER_COLUMNS = (
    "brake_power_w",
    "brake_power_low_w",
    "brake_power_high_w",
    "trial_resistance_n",
    "propulsive_efficiency",
    "kt_over_j_squared",
    "speed_reached_m_s",
)


def power_values(outcome: CaseOutcome, index: int) -> list[Value]:
    """At the speed with this index. They are empty for a case with no powering, or a speed with no equilibrium."""
    if not outcome.power.points or outcome.power.points[index].no_equilibrium:
        return [None] * len(POWER_COLUMNS)
    point, reached = outcome.power.points[index], outcome.power.speed_reached
    return [
        point.brake_power_w,
        point.brake_power_low_w if point.HasField("brake_power_low_w") else None,
        point.brake_power_high_w if point.HasField("brake_power_high_w") else None,
        point.total_resistance_n,
        point.propulsive_efficiency,
        point.kt_over_j_squared if point.HasField("kt_over_j_squared") else None,
        reached.speed_m_s if reached.HasField("speed_m_s") else None,
    ]


def power_fields(outcome: CaseOutcome, index: int) -> dict[str, Value]:
    """Those of them that have a value."""
    named = zip(POWER_COLUMNS, power_values(outcome, index), strict=True)
    return {name: value for name, value in named if value is not None}


def warnings_of(outcome: CaseOutcome) -> dict[str, str]:
    """Templates by their codes. The powering's include the prediction's."""
    warnings = outcome.power.warnings or outcome.prediction.warnings
    return {each.code: with_keys(each.template) for each in powering_warnings(warnings)}
