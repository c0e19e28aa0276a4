"""Turns the errors of families left out into the bands and ranges that every prediction carries."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from demihull.arrays import Floats
from demihull_solver.methods.free_running.evidence import Evidence, band_name, proportions
from demihull_solver.methods.problem import TransomModel
from validation.fitting import FAMILY_WEIGHTS
from validation.running import Outcome
from validation.trials import ATHENA, SINKAGE, TOTAL, TRIM

COVERAGE = 0.9
_FROUDE = np.linspace(0.2, 1.0, 9).round(1)
_REACH = 0.07
"""In Froude number: how far from a knot the errors count."""


def evidence_of(by_model: Mapping[TransomModel, Sequence[Outcome]]) -> Evidence:
    bands = {}
    for count in (1, 2):
        for model, outcomes in by_model.items():
            alike = [each for each in _of_fitted_families(outcomes) if len(each.trial.problem.hulls) == count]
            # Over the prediction, which is all that a user has.
            shares = [each.trial.measured[TOTAL] / each.predicted[TOTAL] - 1 for each in alike]
            bands[band_name(model, count)] = _band(alike, shares)
            if model is TransomModel.HOLLOW:
                sure = [each for each in alike if each.trial.family != ATHENA]
                bands[band_name("sinkage", count)] = _band(sure, [each.errors[SINKAGE] / 100 for each in sure])
                bands[band_name("trim", count)] = _band(sure, [np.radians(each.errors[TRIM]) for each in sure])

    trials = [each.trial for each in _of_fitted_families(by_model[TransomModel.HOLLOW])]
    tested: dict[str, list[float]] = {
        "Fn": [value for trial in trials for value in trial.froude.tolist()],
        "S/L": [trial.separation for trial in trials if trial.separation],
        "h/L": [trial.waterway.depth / trial.length for trial in trials if trial.waterway.depth < math.inf],
    }
    for trial in trials:
        for name, value in proportions(trial.hull).items():
            tested.setdefault(name, []).append(value)
    ranges = {name: [round(min(values), 2), round(max(values), 2)] for name, values in tested.items()}
    return Evidence(_FROUDE.tolist(), bands, ranges)


def _of_fitted_families(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [each for each in outcomes if each.trial.family in FAMILY_WEIGHTS]


def _band(outcomes: Sequence[Outcome], errors: Sequence[Floats]) -> list[float]:
    """Each family counts the same, however many runs it has."""
    sizes = np.abs(np.concatenate(errors))
    known = np.isfinite(sizes)
    families = np.concatenate([[each.trial.family] * len(each.trial.froude) for each in outcomes])[known]
    froude = np.concatenate([each.trial.froude for each in outcomes])[known]
    counts = Counter(families)
    weights = np.exp(-(((froude - _FROUDE[:, None]) / _REACH) ** 2) / 2) / [counts[family] for family in families]
    return [float(f"{np.quantile(sizes[known], COVERAGE, weights=row, method='inverted_cdf'):.3g}") for row in weights]
