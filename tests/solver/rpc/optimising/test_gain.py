"""The error of a gain, against differences between catamarans that were measured at Southampton."""

from itertools import combinations

import numpy as np
import pytest

from demihull_solver.methods.free_running.evidence import band_name, evidence
from demihull_solver.methods.problem import TransomModel
from demihull_solver.rpc.optimising.gain import OTHER_HULLS, SAME_HULLS
from validation.folds import held_out
from validation.hulls import tank_hulls
from validation.trials import TOTAL, tank_trials


def errors_in_bands(one, other):
    froude, mine, theirs = np.intersect1d(one.trial.froude, other.trial.froude, return_indices=True)
    measured = other.trial.measured[TOTAL, theirs] / one.trial.measured[TOTAL, mine]
    predicted = other.predicted[TOTAL, theirs] / one.predicted[TOTAL, mine]
    errors = np.abs(measured / predicted - 1) / evidence().band(band_name(TransomModel.HOLLOW, 2), froude)
    return errors[np.isfinite(errors)].tolist()


def test_nine_in_ten_measured_differences_lie_within_the_gains_band():
    """At every third speed, with constants that were fitted without the series."""
    trials = tank_trials(tank_hulls({"3b", "4a", "4b", "5b", "5c", "6a", "6c"}))
    errors = {SAME_HULLS: [], OTHER_HULLS: []}
    for one, other in combinations(held_out([each.every(3) for each in trials if each.separation], "family"), 2):
        errors[SAME_HULLS if one.trial.model == other.trial.model else OTHER_HULLS] += errors_in_bands(one, other)
    for share, found in errors.items():
        assert len(found) > 150
        assert np.mean(np.array(found) < share) == pytest.approx(0.9, abs=0.06)
