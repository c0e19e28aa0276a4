"""The mean of a signal that oscillates, with an uncertainty that allows for autocorrelation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct, irfft, next_fast_len, rfft
from scipy.optimize import least_squares
from scipy.special import stdtrit

from demihull.arrays import Floats
from demihull_analysis.signals.signal import COVERAGE, Signal

_MOST_SAMPLES = 4000
_MOST_OSCILLATIONS = 2
_FEWEST_FOR_AN_OSCILLATION = 30
# The share of the variance that an oscillation must explain. Slow noise can pass for a cycle or two.
_SHARE, _SHARE_IF_SLOW, _SLOW_CYCLES, _FEWEST_CYCLES = 0.3, 0.8, 4.0, 1.3


@dataclass(frozen=True)
class Estimate:
    value: float
    uncertainty: float
    """The half-width of its 95 % interval."""

    def less(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value - other.value, math.hypot(self.uncertainty, other.uncertainty))


@dataclass(frozen=True, eq=False)
class SteadyMean:
    mean: Estimate
    period: float | None
    """[s] of the strongest oscillation, if one was fitted."""
    fit: Signal
    trend: Estimate
    """The change across the window."""


def steady_mean(signal: Signal) -> SteadyMean:
    """Fits a constant and up to two damped oscillations, so that the window need not hold whole periods."""
    signal = signal.thinned(_MOST_SAMPLES)
    time, values = signal.time - signal.time[0], signal.values
    weights = sample_weights(time)
    basis: Floats = np.ones((len(time), 1))
    periods: list[float] = []
    fit = _fitted(basis, values, weights)
    while len(periods) < _MOST_OSCILLATIONS and (found := _oscillation(time, values, weights, basis, fit)):
        basis = np.column_stack([basis, _damped(time, *found)])
        periods.append(2 * math.pi / found[0])
        fit = _fitted(basis, values, weights)
    mean = coefficients(basis, values, weights)[0]
    sloped = np.column_stack([basis, time / time[-1] - 0.5])
    slope = coefficients(sloped, values, weights)
    return SteadyMean(
        Estimate(float(mean), uncertainty_of_mean(values - fit)),
        periods[0] if periods else None,
        Signal(signal.title, signal.time, fit),
        Estimate(float(slope[-1]), math.sqrt(12) * uncertainty_of_mean(values - sloped @ slope)),
    )


def uncertainty_of_mean(residuals: Floats) -> float:
    """From the slowest cosines of the residuals, which scatter as the mean does.

    It takes as many as are slower than the noise's own memory. See docs/theory/tank-analysis.md, "Uncertainty".
    """
    count = len(residuals)
    centred = residuals - residuals.mean()
    if not centred.any():
        return 0.0
    covariance = irfft(np.abs(rfft(centred, 2 * count)) ** 2)[:count]
    memory = 2 * np.sum(covariance[: np.argmax(covariance <= 0)]) / covariance[0] - 1
    terms = int(np.clip(count / (8 * memory), min(4, count - 1), 30))
    variance = np.mean(np.square(dct(centred, norm="ortho")[1 : terms + 1])) / count
    return float(stdtrit(terms, COVERAGE) * math.sqrt(variance))


def sample_weights(time: Floats) -> Floats:
    """The time that each sample stands for. A sample beside a gap does not stand for the gap."""
    steps = np.diff(time)
    steps = np.minimum(steps, 2 * np.quantile(steps, 0.9))
    weights = np.r_[steps[0], steps] + np.r_[steps, steps[-1]]
    return np.asarray(weights / weights.mean())


def coefficients(basis: Floats, values: Floats, weights: Floats) -> Floats:
    root = np.sqrt(weights)
    return np.asarray(np.linalg.lstsq(basis * root[:, None], values * root)[0])


def strongest_frequency(signal: Signal) -> float:
    """[rad/s] of the highest peak in the spectrum that has a cycle or more in the signal."""
    even = signal.even(_MOST_SAMPLES)
    size = next_fast_len(8 * len(even.time))
    frequency = 2 * np.pi * np.fft.rfftfreq(size, even.step)
    power = np.abs(rfft(even.values - even.values.mean(), size))
    return float(frequency[np.argmax(power * (frequency * even.duration >= 2 * np.pi))])


def _fitted(basis: Floats, values: Floats, weights: Floats) -> Floats:
    return basis @ coefficients(basis, values, weights)


def _damped(time: Floats, frequency: float, decay: float) -> Floats:
    envelope = np.exp(-decay * time)
    return np.column_stack([envelope * np.cos(frequency * time), envelope * np.sin(frequency * time)])


def _oscillation(
    time: Floats, values: Floats, weights: Floats, basis: Floats, fit: Floats
) -> tuple[float, float] | None:
    """The frequency [rad/s] and the rate of decay [1/s] of one that stands out from what `fit` leaves."""
    spread = float(np.std(values - fit))
    if len(time) < _FEWEST_FOR_AN_OSCILLATION or spread <= 1e-9 * np.abs(values).max():
        return None
    # One that stands out shows at one of the first lags, which saves the search in white noise.
    left = (values - fit) / spread
    if max(abs(np.mean(left[lag:] * left[:-lag])) for lag in range(1, 5)) < _SHARE / 2:
        return None
    guess, resolution = strongest_frequency(Signal("", time, values - fit)), 2 * math.pi / time[-1]

    def misfit(unknowns: Floats) -> Floats:
        widened = np.column_stack([basis, _damped(time, *(unknowns * resolution))])
        return (values - _fitted(widened, values, weights)) / spread

    cycles = guess / resolution
    best = least_squares(misfit, [cycles, 0.05], bounds=([0.7 * cycles, 0], [cycles + 1, 0.3 * cycles]), max_nfev=25)
    explained = 1 - np.mean(np.square(best.fun))
    if best.x[0] < _FEWEST_CYCLES or explained < (_SHARE_IF_SLOW if best.x[0] < _SLOW_CYCLES else _SHARE):
        return None
    return float(best.x[0] * resolution), float(best.x[1] * resolution)
