"""Fits a channel's modes to longitudinal cuts. See docs/theory/tank-analysis.md, "The fit".

High modes have nearly the same wavelength along the tank, and least squares turns noise into large amplitudes that
cancel. Here each mode has a Gaussian prior, whose variance is the local mean of the fitted spectrum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.linalg import cholesky
from scipy.linalg.lapack import dtrtri
from scipy.ndimage import convolve1d

from demihull.arrays import Booleans, Complexes, Floats
from demihull.hydro.channel import ChannelModes
from demihull_analysis.signals.means import Estimate
from demihull_analysis.signals.signal import Signal

# Of the neighbouring modes of the same symmetry.
_NEIGHBOURS = np.array([1.0, 2, 3, 3, 3, 2, 1])
# A mode far higher than the cuts are at its wavelength can only be cancelling its neighbours.
_MOST_OVER_ALONE = 4.0
_ITERATIONS = 40
_SETTLED = 1e-4
_SAMPLES_A_WAVE = 5
_MOST_SAMPLES = 3000
# Of the waves' own size: no probe is better, and the equations stay well conditioned.
_LEAST_NOISE = 1e-4
# The prior takes modes as independent. A hull's keep step, so what is inferred of them errs all one way. This share of
# it was chosen on seeded patterns of hulls and of sources, to bring their intervals' coverage near 95 %.
_DOUBT_OF_INFERRED = 0.7


@dataclass(frozen=True, eq=False)
class Cut:
    y: float
    """[m] from the centreline."""
    signal: Signal
    """Elevation [m] against x [m]."""


@dataclass(frozen=True, eq=False)
class ModeFit:
    modes: ChannelModes
    mean: Floats
    """[m]: the cosine parts of the modes, and then their sine parts."""
    covariance: Floats
    resolution: Floats
    """Of each mode, from 0 for the prior alone to 1."""
    residual: float
    """[m], root mean square."""
    relative_residual: float
    misfit: float
    """The same, without the part that is white noise."""
    fitted: list[Signal]

    @property
    def amplitudes(self) -> Complexes:
        """[m], with ζ = Re[amplitude · exp(i·kx·x)] · shape."""
        cosine, sine = self.mean.reshape(2, -1)
        return np.asarray(cosine - 1j * sine)

    def resistances(self, density: float) -> tuple[Floats, Floats]:
        """[N] of each mode: what its amplitude carries, and what is expected of the part that is not fixed."""
        spread = np.sqrt(np.diag(self.covariance).reshape(2, -1).sum(axis=0))
        return self.modes.resistance(np.abs(self.amplitudes), density), self.modes.resistance(spread, density)

    def total(self, density: float, among: Booleans) -> Estimate:
        """The resistance [N] of some modes: the mean and the spread of a quadratic form in Gaussian amplitudes."""
        weights = np.tile(self.modes.resistance(among, density), 2)
        weighted, pull = self.covariance * weights, weights * self.mean
        variance = 2 * np.sum(weighted * weighted.T) + 4 * pull @ self.covariance @ pull
        inferred = float(np.trace(weighted))
        doubt = math.hypot(1.96 * math.sqrt(variance), _DOUBT_OF_INFERRED * inferred)
        return Estimate(float(pull @ self.mean) + inferred, doubt)


def fit_modes(modes: ChannelModes, cuts: Sequence[Cut]) -> ModeFit:
    """Each probe also gets a zero and a linear drift of its own. The noise is found from the residuals."""
    parts = [_equations(modes, cut) for cut in cuts]
    design, observed = np.vstack([part[1] for part in parts]), np.concatenate([part[2] for part in parts])
    gram, projection, size = design.T @ design, design.T @ observed, float(np.sqrt(np.mean(observed**2)))
    free = len(observed) - 2 * len(cuts)
    prior, noise = _first_guess(modes, gram, projection), (0.1 * size) ** 2
    energy, ceiling = math.inf, _MOST_OVER_ALONE * prior
    for _ in range(_ITERATIONS):
        root = np.sqrt(np.tile(prior, 2))
        system = gram * np.outer(root, root / noise)
        system[np.diag_indices_from(system)] += 1
        inverse = np.asarray(dtrtri(cholesky(system, lower=True, check_finite=False), lower=True)[0])
        mean = root * (inverse.T @ (inverse @ (root * projection / noise)))
        fixed = np.clip(1 - np.einsum("ij,ij->j", inverse, inverse), 0, 1).reshape(2, -1).sum(axis=0)
        residuals = observed - design @ mean
        power = np.square(mean).reshape(2, -1).sum(axis=0)
        energy, previous = float(np.sum(power + (2 - fixed) * prior)), energy
        if abs(energy - previous) < _SETTLED * energy:
            break
        # MacKay's update, which reaches the likeliest variances in far fewer steps than the mean of the posterior.
        prior = (_local_sum(modes, power) + 1e-3 * prior) / (_local_sum(modes, fixed) + 1e-3)
        prior = np.minimum(prior, ceiling) + (1e-8 * size) ** 2
        variance = float(residuals @ residuals) / max(free - fixed.sum(), 0.1 * free)
        noise = max(variance * _memory(residuals), (_LEAST_NOISE * size) ** 2)
    scaled = inverse * root
    fitted, left = [], []
    for cut, (thin, _, _), own in zip(
        cuts, parts, np.split(residuals, np.cumsum([len(p[2]) for p in parts])), strict=False
    ):
        fitted.append(Signal(cut.signal.title, thin.time, thin.values - own))
        left.append(cut.signal.values - _between(cut, fitted[-1]))
    residual = float(np.sqrt(np.mean(np.concatenate(left) ** 2)))
    misfit = math.sqrt(max(0.0, float(np.mean(residuals[1:] * residuals[:-1])))) / size
    return ModeFit(modes, mean, scaled.T @ scaled, fixed / 2, residual, residual / size, misfit, fitted)


def _between(cut: Cut, fitted: Signal) -> Floats:
    """The fit at each of the cut's own samples."""
    x, first = np.unique(fitted.time, return_index=True)
    return np.asarray(CubicSpline(x, fitted.values[first])(cut.signal.time))


def _equations(modes: ChannelModes, cut: Cut) -> tuple[Signal, Floats, Floats]:
    """The cut as means of neighbouring samples, its rows of the design matrix, and its values less a straight line."""
    kx, signal = modes.waves.longitudinal_wavenumber, cut.signal
    most = min(_MOST_SAMPLES, math.ceil(2 * _SAMPLES_A_WAVE * signal.duration * kx.max() / (2 * np.pi)))
    thin = signal.thinned(max(most, 200))
    size = len(signal.time) // len(thin.time)
    # A mean over a stretch of a wave is a little lower than the wave.
    gain = np.sinc(kx * size * signal.step / (2 * np.pi)) / np.sinc(kx * signal.step / (2 * np.pi))
    phase, shape = np.outer(thin.time, kx), modes.shape_at(cut.y) * gain
    rows = np.hstack([np.cos(phase) * shape, np.sin(phase) * shape])
    line = np.linalg.qr(np.column_stack([np.ones(len(thin.time)), thin.time - thin.time.mean()]))[0]
    return thin, rows - line @ (line.T @ rows), thin.values - line @ (line.T @ thin.values)


def _first_guess(modes: ChannelModes, gram: Floats, projection: Floats) -> Floats:
    """Each mode fitted as if it were alone."""
    weight = np.diag(gram)
    alone = np.square(projection / (weight + 0.1 * weight.max())).reshape(2, -1).mean(axis=0)
    return _local_sum(modes, alone) / float(_NEIGHBOURS.sum())


def _local_sum(modes: ChannelModes, values: Floats) -> Floats:
    """Symmetric and antisymmetric modes are kept apart, so that a symmetric pattern can show itself as one."""
    total = np.empty_like(values)
    for parity in (0, 1):
        if (among := modes.numbers % 2 == parity).any():
            total[among] = convolve1d(values[among], _NEIGHBOURS, mode="constant")
    return total


def _memory(residuals: Floats) -> float:
    """How many samples make one independent one, as if the residuals were first-order autoregressive."""
    correlation = float(np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-300), 0, 0.9))
    return (1 + correlation) / (1 - correlation)
