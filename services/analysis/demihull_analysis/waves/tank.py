"""A tank, and what probes in it can see. See docs/theory/tank-analysis.md, "Placing the probes"."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import TRANSCRITICAL, least_wave_angle, steady_waves, steady_waves_at_angles

BLIND = 0.15
"""A mode is unseen if no probe has this share of its height."""
ADVISED_MODES = 81
HIGHEST_ANGLE = math.radians(80)

_ADVISED_ANGLE = math.radians(75)
# Shares of the width: clear of the model's near field, as Insel advises, and of the wall.
_NEAREST, _FARTHEST, _APART = 0.2, 0.46, 0.02
_STARTS = 30


@dataclass(frozen=True)
class Tank:
    width: float
    """[m]"""
    depth: float
    """[m], infinite for deep water."""

    def visibility(self, probes: Sequence[float] | Floats, modes: Integers) -> Floats:
        """Each mode's height at its best probe, over its height at the wall."""
        return np.asarray(_heights(np.asarray(probes) / self.width, modes).max(axis=0))

    def resolved_angle(self, speed: float, length: float) -> float:
        """[rad] of the steepest wave whose energy gets from the centreline to the walls within a cut, or 0."""
        angles = np.linspace(least_wave_angle(speed, self.depth), math.pi / 2, 900)[1:-1]
        return float(angles[length * self.spreading(speed, angles) >= self.width / 2].max(initial=0.0))

    def spreading(self, speed: float, angles: Floats) -> Floats:
        """How far the energy of a wave at each angle [rad] moves sideways for each metre astern."""
        lag = steady_waves_at_angles(angles, speed, self.depth).energy_lag
        return np.asarray((1 - lag) * np.tan(angles) / lag)

    def advised_length(self, speed: float) -> float:
        """[m] of a cut: long enough for waves at 75° to reach the walls, and for a wave and a half of mode 2."""
        angle = self.angle_past_cone(speed, _ADVISED_ANGLE)
        longest = steady_waves([2 * math.pi / self.width], speed, self.depth).longitudinal_wavenumber[0]
        return float(max(self.width / 2 / self.spreading(speed, np.array([angle]))[0], 3 * math.pi / longest))

    def least_rate(self, speed: float) -> float:
        """[Hz] that gives eight samples to a wave at 80°."""
        wave = steady_waves_at_angles([self.angle_past_cone(speed, HIGHEST_ANGLE)], speed, self.depth)
        return float(8 * wave.longitudinal_wavenumber[0] * speed / (2 * math.pi))

    def angle_past_cone(self, speed: float, angle: float) -> float:
        """`angle` [rad], unless the hull is so fast for the depth that it has hardly a wave below that."""
        return max(angle, (least_wave_angle(speed, self.depth) + math.pi / 2) / 2)

    def is_near_critical(self, speed: float) -> bool:
        low, high = TRANSCRITICAL
        return low < speed / math.sqrt(GRAVITY * self.depth) < high


def propose_probes(tank: Tank, count: int, *, symmetric: bool) -> list[float]:
    """Positions [m], to the millimetre, that leave the least visible mode as visible as a search can make it.

    For an asymmetric pattern they stand in pairs about the centreline, as Colman's do, which parts the two symmetries.
    """
    modes = np.arange(0, ADVISED_MODES, 2 if symmetric else 1)
    places = np.unique(np.round(np.linspace(_NEAREST, _FARTHEST, 500) * tank.width, 3))
    heights = _heights(places / tank.width, modes)
    wanted = count if symmetric else (count + 1) // 2
    apart = min(_APART, (_FARTHEST - _NEAREST) / (2 * wanted)) * tank.width
    random, best, best_score = np.random.default_rng(0), [0], -1.0
    for _ in range(_STARTS):
        chosen = random.integers(len(places), size=wanted).tolist()
        for turn in range(3 * wanted):
            others = chosen[: turn % wanted] + chosen[turn % wanted + 1 :]
            scores = np.maximum(heights, heights[others].max(axis=0, initial=0.0)).min(axis=1)
            scores[(np.abs(places[:, None] - places[others]) < apart).any(axis=1)] = -1
            chosen[turn % wanted] = int(np.argmax(scores))
        if (score := heights[chosen].max(axis=0).min()) > best_score:
            best, best_score = chosen, score
    side = sorted(places[best].tolist())
    return side if symmetric else sorted([*side, *(-y for y in side[: count // 2])])


def probe_station(steady_length: float) -> float:
    """[m] from the start of the steady run, and also the length of cut that it gives (Colman; Insel, 6.4.3).

    The waves of the start and of the stop travel at half the model's speed, and both reach this place together.
    """
    return 0.75 * steady_length


def _heights(shares: Floats, modes: Integers) -> Floats:
    return np.asarray(np.abs(np.cos(np.pi * np.outer(shares + 0.5, modes))))
