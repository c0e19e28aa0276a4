"""1 + k from a resistance test. See docs/theory/tank-analysis.md, "Form factor"."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from demihull.arrays import Floats
from demihull_analysis.findings import Span
from demihull_analysis.series.curves import speed_groups
from demihull_analysis.signals.means import Estimate
from demihull_analysis.signals.signal import COVERAGE

FROUDE_RANGES: dict[str, Span] = {"wave_pattern": (0.0, math.inf), "prohaska": (0.1, 0.2), "hughes": (0.0, 0.15)}
"""In order of preference."""
FEWEST_RUNS = 3
# What another choice of runs makes of the same tests: all but one of Molland's 35 factors are this near to ours.
_CHOICE_OF_RUNS = 0.05


@dataclass(frozen=True)
class FormFactor:
    method: str
    factor: Estimate
    run_count: int


def fit_form_factor(
    method: str, froude: Floats, total: Floats, friction: Floats, wave_pattern: Floats, span: Span, exponent: float = 4
) -> FormFactor | None:
    """From the coefficients of the runs whose Froude numbers are in `span`. None if there are too few."""
    ratio = (total - wave_pattern if method == "wave_pattern" else total) / friction
    used = (froude >= 0.995 * span[0]) & (froude <= 1.005 * span[1]) & np.isfinite(ratio)
    froude, ratio, count = froude[used], ratio[used], int(used.sum())
    if count < FEWEST_RUNS:
        return None
    if method == "prohaska":
        if len(speed_groups(froude)) < FEWEST_RUNS:
            return None
        basis = np.column_stack([np.ones(count), (froude / froude.max()) ** exponent / friction[used] * friction.max()])
        line = np.linalg.lstsq(basis, ratio)[0]
        variance = np.sum((ratio - basis @ line) ** 2) / (count - 2) * np.linalg.inv(basis.T @ basis)[0, 0]
        return FormFactor(method, Estimate(float(line[0]), float(stdtrit(count - 2, COVERAGE) * variance**0.5)), count)
    if method == "hughes":
        return FormFactor(method, _mean(ratio), count)
    # Breaking waves and spray add to C_T − C_WP and never take from it, so Insel takes the least ratio. The lowest
    # quarter does not hang on one run. Those runs are no random sample, so their whole scatter is the uncertainty.
    lowest = np.sort(ratio)[: max(FEWEST_RUNS, count // 4)]
    doubt = math.hypot(2 * lowest.std(ddof=1), _CHOICE_OF_RUNS)
    return FormFactor(method, Estimate(float(lowest.mean()), doubt), len(lowest))


def _mean(values: Floats) -> Estimate:
    error = values.std(ddof=1) / math.sqrt(len(values))
    return Estimate(float(values.mean()), float(stdtrit(len(values) - 1, COVERAGE) * error))
