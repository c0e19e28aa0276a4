"""The waves that keep pace with a hull. See docs/theory/thin-ship.md, "dispersion". Deep water has infinite depth."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY

# Past this, tanh kh is 1 to the last bit.
DEEP_KH = 20.0
# The depth Froude numbers between which the real flow is unsteady and nonlinear.
TRANSCRITICAL = (0.9, 1.1)

# A speed this close to the critical one differs from it by rounding alone.
_AT_CRITICAL = 1e-12
# At the critical speed itself the resistance of an open stern has no finite value.
_CRITICAL_CLEARANCE = 1e-6


@dataclass(frozen=True, eq=False)
class SteadyWaves:
    """Wave components that are steady as seen from the hull. Wavenumbers are in rad/m."""

    wavenumber: Floats
    longitudinal_wavenumber: Floats
    transverse_wavenumber: Floats
    energy_lag: Floats
    """D: the share of a wave's energy that falls behind the hull."""

    @property
    def angle(self) -> Floats:
        """Of the direction of travel from the course [rad], positive to port."""
        return np.arctan2(self.transverse_wavenumber, self.longitudinal_wavenumber)


def base_wavenumber(speed: ArrayLike, water_depth: float) -> Floats:
    """k0 = g / U² [rad/m], kept one part in a million clear of the critical speed, which counts as above it."""
    k0 = GRAVITY / np.square(np.asarray(speed, dtype=np.float64))
    if math.isinf(water_depth):
        return k0
    margin = k0 * water_depth - 1
    cleared = (1 + np.where(margin > _AT_CRITICAL, _CRITICAL_CLEARANCE, -_CRITICAL_CLEARANCE)) / water_depth
    return np.where(np.abs(margin) < _CRITICAL_CLEARANCE, cleared, k0)


def is_supercritical(speed: float, water_depth: float) -> bool:
    """Whether the hull outruns the longest wave, so that there is no transverse wave."""
    return float(base_wavenumber(speed, water_depth)) * water_depth < 1


def steady_waves(transverse_wavenumber: ArrayLike, speed: float, water_depth: float) -> SteadyWaves:
    """The wave of each transverse wavenumber [rad/m], which must not be 0 above the critical speed."""
    ky = np.asarray(transverse_wavenumber, dtype=np.float64)
    k0 = float(base_wavenumber(speed, water_depth))
    # The deep-water root lies above every other, and the relation is convex: Newton's method cannot overshoot.
    k = np.asarray((k0 + np.sqrt(k0**2 + 4 * ky**2)) / 2)
    if (feels_bottom := k * water_depth < DEEP_KH).any():
        k[feels_bottom] = _in_finite_depth(k[feels_bottom], ky[feels_bottom], k0, water_depth)
    return _waves(k[()], ky, k0, water_depth)


def _in_finite_depth(k: Floats, ky: Floats, k0: float, water_depth: float) -> Floats:
    """Solves k² − k0 k tanh kh = ky², from above."""
    for _ in range(200):
        kh = k * water_depth
        tanh = np.tanh(kh)
        step = (k * (k - k0 * tanh) - ky**2) / (2 * k - k0 * (tanh + kh * (1 - tanh**2)))
        k = k - step
        if (step < 1e-10 * k).all():
            break
    return k


def steady_waves_at_angles(angle: ArrayLike, speed: float, water_depth: float) -> SteadyWaves:
    """The wave that travels at each angle [rad] to the course, which must be past `least_wave_angle`."""
    angle = np.asarray(angle, dtype=np.float64)
    k0 = float(base_wavenumber(speed, water_depth))
    deep = k0 / np.cos(angle) ** 2
    k = deep
    for _ in range(200):
        kh = np.minimum(k * water_depth, DEEP_KH)
        step = (k - deep * np.tanh(kh)) / (1 - deep / k * kh / np.cosh(kh) ** 2)
        k = k - step
        if np.all(step < 1e-10 * k):
            break
    return _waves(k, k * np.sin(angle), k0, water_depth)


def least_wave_angle(speed: float, water_depth: float) -> float:
    """No steady wave travels closer to the course than this [rad]. It is 0 below the critical speed."""
    return math.acos(math.sqrt(min(1.0, float(base_wavenumber(speed, water_depth)) * water_depth)))


def group_speed_ratio(wavenumber: Floats, water_depth: float) -> Floats:
    """Group speed over phase speed: ½ in deep water and 1 in the shallowest."""
    twice_kh = 2 * np.minimum(wavenumber * water_depth, DEEP_KH)
    return np.asarray((1 + twice_kh / np.sinh(twice_kh)) / 2)


def _waves(k: Floats, ky: Floats, k0: float, water_depth: float) -> SteadyWaves:
    kx = np.sqrt(k0 * k * np.tanh(np.minimum(k * water_depth, DEEP_KH)))
    return SteadyWaves(k, kx, ky, 1 - (kx / k) ** 2 * group_speed_ratio(k, water_depth))
