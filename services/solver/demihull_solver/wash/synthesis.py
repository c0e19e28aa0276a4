"""Sums many waves at evenly spaced points, by a non-uniform FFT.

Each wave is spread over a few neighbours on an even grid of wavenumbers, and the spreading is divided out after the
transform. The kernel is the "exponential of a semicircle" of Barnett, Magland and af Klinteberg (2019).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull_solver.kernel.lanes import WIDTH
from demihull_solver.kernel.wave_sums import SHARPNESS, SPREAD, spread
from demihull_solver.waves.phases import cos_sin, phasors

_LEAST_GRID = 16


@dataclass(frozen=True)
class Axis:
    """Evenly spaced, rising values."""

    first: float
    step: float
    count: int

    @property
    def last(self) -> float:
        return self.first + self.step * (self.count - 1)

    @cached_property
    def values(self) -> Floats:
        return self.first + self.step * np.arange(self.count, dtype=np.float64)

    def up_to(self, limit: float) -> "Axis":
        return Axis(self.first, self.step, int(np.searchsorted(self.values, limit, side="right")))

    def subdivided(self, parts: int) -> "Axis":
        return Axis(self.first, self.step / parts, (self.count - 1) * parts + 1)


class WaveSum:
    """Re Σ c exp(−i kx x) along an axis, for several rows of coefficients c at once."""

    def __init__(self, x: Axis, rows: int) -> None:
        self._x = x
        self._size = _fast_size(max(2 * x.count, _LEAST_GRID))
        self._grid = np.zeros((2 * rows, self._size + WIDTH))

    def add(self, kx: Floats, amplitudes: Complexes, shapes: Floats | Complexes) -> None:
        """Adds the waves whose c is `amplitudes[wave] × shapes[wave, row]`."""
        x, turns = self._x, kx * (self._x.step / (2 * np.pi))
        centred = amplitudes * phasors(kx * -(x.first + x.count // 2 * x.step))
        values = np.multiply(centred[:, None], shapes, order="C").view(np.float64)
        spread((turns - np.floor(turns)) * self._size, values, self._grid)

    def total(self) -> Floats:
        """[row, x]"""
        size, count, reach = self._size, self._x.count, SPREAD // 2
        # The grid begins `reach` cells below wavenumber 0, and wraps round.
        grid = self._grid[:, reach : size + reach + 1].copy()
        grid[:, size - reach : size] += self._grid[:, :reach]
        grid[:, : WIDTH - reach] += self._grid[:, size + reach :]
        grid[:, size] = grid[:, 0]
        # Only the real part is wanted, so each wavenumber is folded onto its opposite.
        own, opposite = grid[:, : size // 2 + 1], grid[:, : (size - 1) // 2 : -1]
        folded = np.empty((len(grid) // 2, size // 2 + 1), dtype=np.complex128)
        folded.real, folded.imag = opposite[::2] + own[::2], opposite[1::2] - own[1::2]
        summed = np.fft.irfft(folded, size, norm="forward")
        cells = np.arange(1.0, reach + 1)
        weights = np.exp(SHARPNESS * (np.sqrt(1 - (cells * (2 / SPREAD)) ** 2) - 1))
        angles = np.outer(cells * (2 * np.pi / size), np.arange(count // 2 + 1.0))
        response = 2 + 4 * weights @ cos_sin(angles)[0]
        before, after = count // 2, count - count // 2
        return np.hstack([summed[:, size - before :] / response[before:0:-1], summed[:, :after] / response[:after]])


def _fast_size(least: int) -> int:
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9))
