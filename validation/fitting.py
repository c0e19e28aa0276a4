"""Fits the default method's constants: to all the trials, and again with each model and each family left out."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import astuple, fields

import numpy as np
from scipy.optimize import least_squares

from demihull.arrays import Booleans, Floats
from demihull_solver.methods.free_running.constants import Constants
from validation.running import Outcome
from validation.trials import ATHENA, PATTERN, SERIES_64, SINKAGE, SOUTHAMPTON, TOTAL, TRIM, WIGLEY, Trial

FIRST_GUESS = Constants(
    drying_froude=3.0,
    drying_steepness=3.0,
    hollow_at_rest=5.0,
    hollow_growth=1.4,
    suction_length=0.1,
    pressure_blur=0.4,
    wave_blur=0.1,
    flatness_loss=0.1,
    form=2.0,
    gap_interference=0.1,
    transom_interference=0.2,
    spray=0.001,
)
"""The search starts here, and a weak pull towards it settles what a fold's trials leave open."""
FAMILY_WEIGHTS = {SOUTHAMPTON: 0.6, SERIES_64: 0.15, ATHENA: 0.17, WIGLEY: 0.08}

# The error in each quantity that counts as one unit: two logarithms of ratios, per cent of the draught, and degrees.
_UNITS = {TOTAL: 0.03, PATTERN: 0.2, SINKAGE: 2.0, TRIM: 0.25}
# A constant that is e times its first guess costs as much as this share of all points off by one unit.
_PULL = 0.004
_ROUNDS, _NUDGE, _LONGEST_STEP = 3, 0.05, 0.7
# They move no water near the hull, so a nudge leaves the attitude as it is.
_FAR_FIELD_ONLY = ("wave_blur", "flatness_loss")


class Fit:
    """Gauss-Newton in the constants' logarithms, with a loss that grows only linearly for large errors."""

    def __init__(self, trials: Sequence[Trial], tell: Callable[[str], None]) -> None:
        self._trials = [trial for trial in trials if trial.family in FAMILY_WEIGHTS]
        self._weights = _weights(self._trials)
        self._logs = np.log(astuple(FIRST_GUESS))
        for number in range(_ROUNDS):
            tell(f"Fitting to all trials, round {number + 1} of {_ROUNDS}")
            self._origin = self._logs
            self._misfits, self._rates = self._linearised(self._origin)
            self._logs = self._best(self._origin, self._misfits, self._weights)

    @property
    def constants(self) -> Constants:
        return _constants(self._logs)

    def without(self, name: str) -> Constants:
        """The constants when the model or family of this name is left out. Its trials have no weight at any step."""
        kept = [name not in (trial.model, trial.family) for trial in self._trials]
        used: Booleans = np.repeat(kept, [len(trial.froude) for trial in self._trials])
        logs = self._best(self._origin, self._misfits, self._weights * used)
        # The rates are kept, but the misfits are worked out afresh, so that the step's curvature leaves no bias.
        misfits = np.zeros_like(self._misfits)
        trials = [trial for trial, keep in zip(self._trials, kept, strict=True) if keep]
        misfits[:, used] = _misfits([Outcome.of(trial, _constants(logs)) for trial in trials])
        return _constants(self._best(logs, misfits, self._weights * used))

    def _linearised(self, logs: Floats) -> tuple[Floats, Floats]:
        outcomes = [Outcome.of(trial, _constants(logs)) for trial in self._trials]
        misfits, rates = _misfits(outcomes), []
        for field, nudge in zip(fields(Constants), _NUDGE * np.eye(len(logs)), strict=True):
            nudged, keeps = _constants(logs + nudge), field.name in _FAR_FIELD_ONLY
            again = [Outcome.of(each.trial, nudged, attitudes=each.attitudes if keeps else None) for each in outcomes]
            rates.append((_misfits(again) - misfits) / _NUDGE)
        return misfits, np.stack(rates, axis=-1)

    def _best(self, origin: Floats, misfits: Floats, weights: Floats) -> Floats:
        def residuals(logs: Floats) -> Floats:
            misfit = misfits + self._rates @ (logs - origin)
            softened = misfit * np.sqrt(2 * weights / (1 + np.sqrt(1 + misfit**2)))
            return np.concatenate([softened.ravel(), np.sqrt(_PULL) * (logs - np.log(astuple(FIRST_GUESS)))])

        bounds = origin - _LONGEST_STEP, origin + _LONGEST_STEP
        return np.asarray(least_squares(residuals, origin, bounds=bounds).x)


def _constants(logs: Floats) -> Constants:
    return Constants(*np.exp(logs).tolist())


def _misfits(outcomes: Sequence[Outcome]) -> Floats:
    """[quantity, point], in units. 0 where nothing was measured."""
    errors = np.hstack([each.errors for each in outcomes])
    errors[[TOTAL, PATTERN]] = np.log1p(errors[[TOTAL, PATTERN]] / 100)
    return np.asarray(np.nan_to_num(errors / np.array(list(_UNITS.values()))[:, None]))


def _weights(trials: Sequence[Trial]) -> Floats:
    """[quantity, point]. Slow runs count for less, since their waves and attitude are hard to measure."""
    counts: Counter[str] = Counter()
    for trial in trials:
        counts[trial.family] += int(np.isfinite(trial.measured[TOTAL]).sum())
    weights = []
    for trial in trials:
        fast, hump = trial.froude > 0.299, trial.froude > 0.399
        # The scale of Athena's published attitude is unconfirmed.
        attitude = fast * (trial.family != ATHENA)
        shares = np.array([np.where(fast, 1.0, 0.5), np.where(hump, 1.0, 0.3) * fast, attitude, attitude])
        weights.append(shares * np.isfinite(trial.measured) * FAMILY_WEIGHTS[trial.family] / counts[trial.family])
    return np.hstack(weights)
