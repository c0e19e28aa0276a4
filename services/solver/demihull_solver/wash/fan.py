"""The fan of steady waves at one speed: where each goes, which ones matter, and how closely to sample them."""

import math
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.dispersion import SteadyWaves, base_wavenumber, group_speed_ratio, steady_waves
from demihull_solver.waves.phases import cos_sin
from demihull_solver.waves.resistance import HullAmplitudes

_SAMPLES_AN_OCTAVE = 16
# The sum ends where the waves left out are 0.2 % rms, and in any case at this wavenumber times the length.
_ENERGY_LEFT_OUT = 4e-6
_HIGHEST = 2e5
# A wave is dropped if its energy covers less than this share of the way to the probe, and many crests lie between.
_SHORT_OF_THE_PROBE = 0.7
_CLEARING_PHASE = 100.0

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_PHASE_A_PANEL = 72.0
POINTS_A_PANEL = len(_POINTS)


class Fan:
    """A table over the transverse wavenumber ky [rad/m]. Lengths are in metres."""

    def __init__(self, amplitudes: HullAmplitudes, speed: float, depth: float, length: float) -> None:
        k0 = float(base_wavenumber(speed, depth))
        # Near the critical speed the dispersion relation turns sharply at small ky.
        self._lowest = 0.05 * min(k0, abs(k0 - 1 / depth))
        octaves = math.ceil(math.log2(_HIGHEST / length / self._lowest))
        self._ky = self._lowest * 2 ** (np.arange(octaves * _SAMPLES_AN_OCTAVE + 1) / _SAMPLES_AN_OCTAVE)
        waves = steady_waves(self._ky, speed, depth)
        self._kx = waves.longitudinal_wavenumber
        self._spread = _spread(waves, depth)
        squares = np.sum(np.abs(amplitudes(waves)) ** 2, axis=0)
        # In proportion to the height with which each wave passes a distant probe, by stationary phase.
        self._heights = np.sqrt(squares * self._ky) / waves.energy_lag
        beyond = np.cumsum((squares * self._ky / waves.energy_lag)[::-1])[::-1]
        self._energy_beyond = beyond / beyond[0]
        self.top = self.holding(1 - _ENERGY_LEFT_OUT)
        """The ky past which the waves are faded out."""

    @property
    def wedge_slope(self) -> float:
        """The tangent of the half-angle of the wedge that holds the waves."""
        return float(self._spread.max())

    @property
    def longest_wave(self) -> float:
        """Along the track, of those that matter."""
        return 2 * math.pi / float(self._kx[np.argmax(self._heights >= 0.2 * self._heights.max())])

    def holding(self, share: float) -> float:
        """The ky below which this share of the energy lies."""
        return float(self._ky[self._energy_beyond > 1 - share][-1])

    def longitudinal(self, ky: float) -> float:
        return float(np.interp(ky, self._ky, self._kx))

    def reaching(self, abeam: float, astern: float) -> float:
        """The ky past which no wave gets this far to the side within this distance astern, or else `top`."""
        arrives = (self._spread * astern > _SHORT_OF_THE_PROBE * abeam) | (self._ky * abeam < _CLEARING_PHASE)
        return min(self.top, float(self._ky[arrives].max(initial=self._lowest)))

    def last_high_wave(self) -> tuple[float, float]:
        """The ky of the last wave to pass a probe with over a third of the greatest height, and its path's slope."""
        past_the_cusp = int(self._spread.argmax()) + 2 * _SAMPLES_AN_OCTAVE
        last = int(np.flatnonzero(self._heights >= self._heights.max() / 3)[-1])
        last = min(max(last, past_the_cusp), len(self._ky) - 1)
        return float(self._ky[last]), float(self._spread[last])

    def panel_count(self, low: float, high: float, abeam: float, astern: float) -> int:
        """How many panels `panels` would give."""
        first, last = np.interp([low, high], *self._stretched(abeam, astern))
        return max(1, math.ceil(abs(last - first)))

    def panels(self, low: float, high: float, abeam: float, astern: float) -> Floats:
        """Edges in ky, close enough for the phase at any point within these distances of every source."""
        ky, stretched = self._stretched(abeam, astern)
        first, last = np.interp([low, high], ky, stretched)
        even = np.linspace(first, last, max(1, math.ceil(abs(last - first))) + 1)
        return np.asarray(np.interp(even, stretched, ky))

    def _stretched(self, abeam: float, astern: float) -> tuple[Floats, Floats]:
        ky, kx, growth = self._extended
        return ky, (kx * astern + ky * abeam) / _PHASE_A_PANEL + growth

    @cached_property
    def _extended(self) -> tuple[Floats, Floats, Floats]:
        # The last entry carries the table on through the fade past `top`.
        ky = np.concatenate([[0.0], self._ky, [2 * self._ky[-1]]])
        return ky, np.concatenate([self._kx[:1], self._kx, [1.5 * self._kx[-1]]]), np.log1p(ky / self._lowest)


def gauss_points(edges: Floats) -> tuple[Floats, Floats]:
    """Points and weights over the panels between these edges."""
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + _POINTS)).ravel(), (half * _WEIGHTS).ravel()


def fade(ratio: Floats) -> Floats:
    """1 up to a ratio of 1 and 0 from 2 on. A sharp end to the sum would ring across the whole field."""
    out, fading = (ratio <= 1).astype(np.float64), (ratio > 1) & (ratio < 2)
    out[fading] = (1 + cos_sin(np.pi * cos_sin(np.pi / 2 * (ratio[fading] - 1))[1] ** 2)[0]) / 2
    return out


def _spread(waves: SteadyWaves, depth: float) -> Floats:
    """dkx/dky: how far a wave's energy moves to the side for each metre that it falls astern."""
    k, kx, ky = waves.wavenumber, waves.longitudinal_wavenumber, waves.transverse_wavenumber
    return group_speed_ratio(k, depth) * kx * ky / (k**2 * waves.energy_lag)
