"""What is quoted of a wash record, whether it was computed or measured. See docs/theory/wash.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import DEEP_KH
from demihull.runtime.errors import InvalidInputError

# Shares of the greatest excursion, and of the greatest height.
_DEAD_BAND = 0.02
_LEADING_SHARE = 0.1


@dataclass(frozen=True)
class Wave:
    """A crest and the trough beside it, between two zero crossings of the same direction."""

    start: float
    """[s]"""
    period: float
    """[s]"""
    crest: float
    """[m]"""
    trough: float
    """[m], negative."""

    @property
    def height(self) -> float:
        return self.crest - self.trough


@dataclass(frozen=True)
class WashMeasures:
    waves: tuple[Wave, ...]
    """The zero up-crossing waves, in the order of their arrival."""
    highest: Wave
    """Of the up-crossing and the down-crossing waves, so that it does not depend on that choice."""
    leading: Wave
    """The first up-crossing wave with a tenth of the greatest height or more; else the highest."""
    highest_crest: float
    """[m]"""
    deepest_trough: float
    """[m], negative."""


def zero_crossing_waves(
    time: ArrayLike, elevation: ArrayLike, *, upward: bool = True, noise: float = 0.0
) -> tuple[Wave, ...]:
    """The whole waves of a record of elevation [m] above still water, at rising times [s].

    A crossing counts once the surface has left a dead band: 2 % of the greatest excursion, or four times the `noise`
    (a standard deviation [m]) if that is more. A wave that an end of the record cuts off is left out.
    """
    t, z = np.asarray(time, dtype=np.float64), np.asarray(elevation, dtype=np.float64)
    if t.shape != z.shape or not (np.all(np.diff(t) > 0) and np.isfinite(t).all() and np.isfinite(z).all()):
        raise InvalidInputError("A wave record needs one finite elevation at each time, and times that rise.")
    outside = np.flatnonzero(np.abs(z) > max(_DEAD_BAND * np.abs(z).max(initial=0.0), 4 * noise))
    if len(outside) == 0:
        return ()
    lobes = np.split(outside, np.flatnonzero(np.diff(z[outside] > 0)) + 1)
    peaks = [_peak(t, z, int(lobe[np.argmax(np.abs(z[lobe]))])) for lobe in lobes]
    crossings = [
        _leaves_still_water(t, z, int(outside[0])),
        *(_crossing(t, z, int(lobes[i][-1]), int(lobes[i + 1][0])) for i in range(len(lobes) - 1)),
        -_leaves_still_water(-t[::-1], z[::-1], len(t) - 1 - int(outside[-1])),
    ]
    return tuple(
        Wave(crossings[i], crossings[i + 2] - crossings[i], max(peaks[i : i + 2]), min(peaks[i : i + 2]))
        for i in range(len(lobes) - 1)
        if (peaks[i] > 0) == upward and not math.isnan(crossings[i + 2] - crossings[i])
    )


def measure_wash(time: ArrayLike, elevation: ArrayLike, *, noise: float = 0.0) -> WashMeasures | None:
    """The measures of a record at a fixed probe, or None if it holds no whole wave. See `zero_crossing_waves`."""
    rising = zero_crossing_waves(time, elevation, noise=noise)
    every = rising + zero_crossing_waves(time, elevation, upward=False, noise=noise)
    if not every:
        return None
    highest = max(every, key=lambda wave: wave.height)
    leading = next((wave for wave in rising if wave.height >= _LEADING_SHARE * highest.height), highest)
    crest = max(float(np.max(elevation)), *(wave.crest for wave in every))
    trough = min(float(np.min(elevation)), *(wave.trough for wave in every))
    return WashMeasures(rising, highest, leading, crest, trough)


def record_of_cut(x: ArrayLike, elevation: ArrayLike, speed: float) -> tuple[Floats, Floats]:
    """The times [s] and elevations at which a fixed probe sees a cut (x [m] forward) go by. x = 0 passes at time 0."""
    time = 0.0 - np.asarray(x, dtype=np.float64) / speed
    order = np.argsort(time, kind="stable")
    return time[order], np.asarray(elevation, dtype=np.float64)[order]


def wavelength(period: float, water_depth: float = math.inf) -> float:
    """[m] of a linear wave of this period [s]."""
    deep = (2 * math.pi / period) ** 2 / GRAVITY
    if deep * water_depth >= DEEP_KH:
        return 2 * math.pi / deep
    # Newton's method on kh·tanh kh, from Eckart's estimate, which is within 5 %.
    target = deep * water_depth
    kh = target / math.sqrt(math.tanh(target))
    for _ in range(6):
        kh -= (kh * math.tanh(kh) - target) / (math.tanh(kh) + kh / math.cosh(kh) ** 2)
    return 2 * math.pi * water_depth / kh


def energy_per_crest_length(height: float, period: float, density: float, water_depth: float = math.inf) -> float:
    """ρgH²λ/8 [J/m]: the energy of one wave in a metre of its crest. In deep water it is ρg²H²T²/16π."""
    return density * GRAVITY * height**2 * wavelength(period, water_depth) / 8


def nondimensional_height(height: float, distance: float, length: float, beam: float) -> float:
    """(H/B)(y/L)^⅓, for a height [m] at `distance` [m] from the track: Abdul Ghani (2003), equation 3.4."""
    return height / beam * math.cbrt(abs(distance) / length)


def decay_exponent(distances: ArrayLike, heights: ArrayLike) -> float | None:
    """n of the least-squares fit H ∝ yⁿ, which is −⅓ for cusp waves in deep water.

    None unless there are waves at two different distances from the track.
    """
    y, height = np.abs(np.asarray(distances, dtype=np.float64)), np.asarray(heights, dtype=np.float64)
    usable = (y > 0) & (height > 0)
    if not usable.any() or np.ptp(np.log(y[usable])) < 1e-6:
        return None
    return float(np.polyfit(np.log(y[usable]), np.log(height[usable]), 1)[0])


def _peak(t: Floats, z: Floats, at: int) -> float:
    """The top of the parabola through a lobe's extreme sample and its neighbours."""
    if not 0 < at < len(t) - 1:
        return float(z[at])
    before, after = t[at] - t[at - 1], t[at + 1] - t[at]
    rise, fall = (z[at] - z[at - 1]) / before, (z[at + 1] - z[at]) / after
    # With very uneven steps a parabola overshoots.
    if rise == fall or max(before, after) > 3 * min(before, after):
        return float(z[at])
    curvature = (fall - rise) / (before + after)
    return float(z[at] - (rise + curvature * before) ** 2 / (4 * curvature))


def _crossing(t: Floats, z: Floats, last: int, first: int) -> float:
    """When the surface crosses zero between two lobes: the middle of its first and last crossings, if it dithers."""
    steps = last + np.flatnonzero(np.diff(z[last : first + 1] > 0))[[0, -1]]
    return float(np.mean(t[steps] - z[steps] * (t[steps + 1] - t[steps]) / (z[steps + 1] - z[steps])))


def _leaves_still_water(t: Floats, z: Floats, first: int) -> float:
    """When the first lobe begins, or NaN if the record begins within it.

    A surface may creep up from zero for ever, so this is where its tangent at the dead band meets zero.
    """
    if first == 0:
        return math.nan
    slope = (z[first] - z[first - 1]) / (t[first] - t[first - 1])
    return float(max(t[0], t[first] - z[first] / slope))
