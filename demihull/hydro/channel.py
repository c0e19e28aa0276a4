"""The wave modes of a channel with vertical walls. See docs/theory/thin-ship.md, "channel"."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats, Integers
from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import SteadyWaves, is_supercritical, steady_waves


@dataclass(frozen=True, eq=False)
class ChannelModes:
    width: float
    """[m]"""
    numbers: Integers
    """m, where ky = mπ/W. Even modes are symmetric about the centreline."""
    waves: SteadyWaves

    def shape_at(self, y: float) -> Floats:
        """Each mode's height at y [m] from the centreline, for a height of 1 at the starboard wall."""
        return np.cos(self.waves.transverse_wavenumber * (y + self.width / 2))

    def resistance(self, amplitudes: ArrayLike, density: float, gravity: float = GRAVITY) -> Floats:
        """The resistance [N] that each mode carries at these amplitudes of elevation [m]."""
        doubled = np.where(self.numbers == 0, 2.0, 1.0)
        energy = density * gravity * self.width / 4 * np.square(np.asarray(amplitudes, dtype=np.float64))
        return np.asarray(energy * self.waves.energy_lag * doubled)


def channel_modes(count: int, speed: float, water_depth: float, width: float) -> ChannelModes:
    """The modes below number `count`. Mode 0 does not exist at or above the critical speed."""
    numbers = np.arange(1 if is_supercritical(speed, water_depth) else 0, count)
    return ChannelModes(width, numbers, steady_waves(numbers * np.pi / width, speed, water_depth))
