"""How the wave-pattern resistance at one speed is shared among waves. See docs/theory/thin-ship.md, "spectrum"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.channel import ChannelModes, channel_modes
from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import SteadyWaves, group_speed_ratio, least_wave_angle, steady_waves_at_angles
from demihull_solver.waves.resistance import HullAmplitudes, PlacedSheet, Waterway

ANGLES_A_SIDE = 450
MOST_MODES = 2000
# Modes are listed until they hold this share of the resistance.
_LISTED_SHARE = 0.999


@dataclass(frozen=True, eq=False)
class AngleSpectrum:
    waves: SteadyWaves
    resistance_density: Floats
    """[N/rad]"""


@dataclass(frozen=True, eq=False)
class ModeSpectrum:
    modes: ChannelModes
    amplitudes: Floats
    """Of elevation [m]."""
    resistance: Floats
    """[N]"""


Spectrum = AngleSpectrum | ModeSpectrum


def wave_spectra(
    hulls: Sequence[PlacedSheet], speeds: Floats, resistances: Floats, waterway: Waterway, density: float
) -> list[Spectrum]:
    """At speeds [m/s] whose wave-pattern resistances [N] are known."""
    if not len(speeds):
        return []
    amplitudes = HullAmplitudes(hulls, waterway.depth, float(speeds.max()))
    y = np.array([hull.y for hull in hulls])
    if math.isinf(waterway.width):
        return [_by_angle(amplitudes, y, speed, waterway.depth, density) for speed in speeds]
    return [
        _by_mode(amplitudes, y, speed, resistance, waterway, density)
        for speed, resistance in zip(speeds, resistances, strict=True)
    ]


def _by_angle(amplitudes: HullAmplitudes, y: Floats, speed: float, depth: float, density: float) -> AngleSpectrum:
    # Closer together at both ends: near 90° the spectrum swings fastest, and at the least angle it can be singular.
    least = least_wave_angle(speed, depth)
    share = np.sin(np.pi / 2 * (np.arange(ANGLES_A_SIDE) + 0.5) / ANGLES_A_SIDE) ** (2 if least else 1)
    to_port = least + (np.pi / 2 - least) * share
    angles = np.concatenate([-to_port[::-1], to_port])
    waves = steady_waves_at_angles(angles, speed, depth)
    summed = np.sum(amplitudes(waves) * np.exp(1j * np.outer(y, waves.transverse_wavenumber)), axis=0)
    per_angle = waves.wavenumber / (np.cos(angles) * (1 - group_speed_ratio(waves.wavenumber, depth)))
    return AngleSpectrum(waves, density * GRAVITY / (4 * np.pi) * np.abs(summed) ** 2 * per_angle)


def _by_mode(
    amplitudes: HullAmplitudes, y: Floats, speed: float, whole: float, waterway: Waterway, density: float
) -> ModeSpectrum:
    def up_to(count: int) -> ModeSpectrum:
        modes = channel_modes(count, speed, waterway.depth, waterway.width)
        summed = np.sum(amplitudes(modes.waves) * [modes.shape_at(place) for place in y], axis=0)
        heights = np.where(modes.numbers == 0, 1, 2) * np.abs(summed) / (waterway.width * modes.waves.energy_lag)
        return ModeSpectrum(modes, heights, modes.resistance(heights, density))

    longest = up_to(MOST_MODES)
    enough = np.cumsum(longest.resistance) >= _LISTED_SHARE * whole
    return up_to(int(longest.modes.numbers[enough.argmax()]) + 1) if enough.any() else longest
