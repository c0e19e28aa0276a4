"""What is quoted of a wash record, whether it was computed or measured. See docs/theory/wash.md."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Booleans, Floats, Integers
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


@dataclass(frozen=True, eq=False)
class WaveTrain:
    """A record's up-crossing and down-crossing waves in the order of arrival, as an array for each field of a Wave."""

    start: Floats
    period: Floats
    crest: Floats
    trough: Floats
    upward: Booleans

    @property
    def height(self) -> Floats:
        return self.crest - self.trough

    @property
    def highest(self) -> Wave | None:
        """An up-crossing wave wins a tie."""
        if not len(self.start):
            return None
        ties = np.flatnonzero(self.height == self.height.max())
        return self.waves(ties[[self.upward[ties].argmax()]])[0]

    def waves(self, chosen: Booleans | Integers) -> tuple[Wave, ...]:
        return tuple(map(Wave, *(each[chosen].tolist() for each in (self.start, self.period, self.crest, self.trough))))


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


def wave_train(time: ArrayLike, elevation: ArrayLike, *, noise: float = 0.0) -> WaveTrain:
    """The whole waves of a record of elevation [m] above still water, at rising times [s].

    A crossing counts once the surface has left a dead band: 2 % of the greatest excursion, or four times the `noise`
    (a standard deviation [m]) if that is more. A wave that an end of the record cuts off is left out.
    """
    t, z = np.asarray(time, dtype=np.float64), np.asarray(elevation, dtype=np.float64)
    if t.shape != z.shape or not (np.all(np.diff(t) > 0) and np.isfinite(t).all() and np.isfinite(z).all()):
        raise InvalidInputError("A wave record needs one finite elevation at each time, and times that rise.")
    outside = np.flatnonzero(np.abs(z) > max(_DEAD_BAND * np.abs(z).max(initial=0.0), 4 * noise))
    if len(outside) == 0:
        return WaveTrain(t[:0], t[:0], t[:0], t[:0], t[:0] > 0)
    # A lobe is a run of the samples outside the dead band that lie on one side of it.
    turns = np.flatnonzero(np.diff(z[outside] > 0)) + 1
    peaks = _peaks(t, z, outside[_greatest_of_runs(np.abs(z[outside]), np.append(0, turns))])
    first = _leaves_still_water(t, z, int(outside[0]))
    last = -_leaves_still_water(-t[::-1], z[::-1], len(t) - 1 - int(outside[-1]))
    crossings = np.concatenate([[first], _crossings(t, z, outside[turns - 1], outside[turns]), [last]])
    periods = crossings[2:] - crossings[:-2]
    whole = np.flatnonzero(~np.isnan(periods))
    one, other = peaks[whole], peaks[whole + 1]
    return WaveTrain(crossings[whole], periods[whole], np.maximum(one, other), np.minimum(one, other), one > 0)


def zero_crossing_waves(
    time: ArrayLike, elevation: ArrayLike, *, upward: bool = True, noise: float = 0.0
) -> tuple[Wave, ...]:
    """Those of `wave_train` that begin with a crossing in one direction."""
    train = wave_train(time, elevation, noise=noise)
    return train.waves(train.upward == upward)


def measure_wash(time: ArrayLike, elevation: ArrayLike, *, noise: float = 0.0) -> WashMeasures | None:
    """The measures of a record at a fixed probe, or None if it holds no whole wave. See `wave_train`."""
    train = wave_train(time, elevation, noise=noise)
    if (highest := train.highest) is None:
        return None
    rising = train.waves(train.upward)
    leading = next((wave for wave in rising if wave.height >= _LEADING_SHARE * highest.height), highest)
    crest = max(float(np.max(elevation)), float(train.crest.max()))
    trough = min(float(np.min(elevation)), float(train.trough.min()))
    return WashMeasures(rising, highest, leading, crest, trough)


def record_of_cut(x: ArrayLike, elevation: ArrayLike, speed: float) -> tuple[Floats, Floats]:
    """The times [s] and elevations at which a fixed probe sees a cut (x [m] forward) go by. x = 0 passes at time 0."""
    time = 0.0 - np.asarray(x, dtype=np.float64) / speed
    order = np.argsort(time, kind="stable")
    return time[order], np.asarray(elevation, dtype=np.float64)[order]


def wavelength(period: float, water_depth: float = math.inf) -> float:
    """[m] of a linear wave of this period [s]."""
    return float(wavelengths(period, water_depth))


def wavelengths(periods: ArrayLike, water_depth: float = math.inf) -> Floats:
    """[m] of linear waves of these periods [s]."""
    deep = (2 * np.pi / np.asarray(periods, dtype=np.float64)) ** 2 / GRAVITY
    # Newton's method on kh·tanh kh, from Eckart's estimate, which is within 5 %. Each step doubles the digits.
    target = np.minimum(deep * water_depth, DEEP_KH)
    kh = target / np.sqrt(np.tanh(target))
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return np.asarray(2 * np.pi / deep * np.tanh(kh))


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


def _greatest_of_runs(values: Floats, starts: Integers) -> Integers:
    """Where each run of values first has its greatest."""
    greatest = np.repeat(np.maximum.reduceat(values, starts), np.append(starts[1:], len(values)) - starts)
    places = np.flatnonzero(values == greatest)
    return places[places.searchsorted(starts)]


def _peaks(t: Floats, z: Floats, extremes: Integers) -> Floats:
    """The top of the parabola through each lobe's extreme sample and its neighbours."""
    peaks, inner = z[extremes], (extremes > 0) & (extremes < len(t) - 1)
    at = extremes[inner]
    before, after = t[at] - t[at - 1], t[at + 1] - t[at]
    rise, fall = (z[at] - z[at - 1]) / before, (z[at + 1] - z[at]) / after
    curvature = (fall - rise) / (before + after)
    # With very uneven steps a parabola overshoots.
    fits = (rise != fall) & (np.maximum(before, after) <= 3 * np.minimum(before, after))
    peaks[inner] -= np.divide((rise + curvature * before) ** 2, 4 * curvature, out=np.zeros(len(at)), where=fits)
    return peaks


def _crossings(t: Floats, z: Floats, lasts: Integers, firsts: Integers) -> Floats:
    """When the surface crosses zero between two lobes: the middle of its first and last crossings, if it dithers."""
    steps = np.flatnonzero(np.diff(z > 0))
    times = t[steps] - z[steps] * (t[steps + 1] - t[steps]) / (z[steps + 1] - z[steps])
    return np.asarray((times[steps.searchsorted(lasts)] + times[steps.searchsorted(firsts) - 1]) / 2)


def _leaves_still_water(t: Floats, z: Floats, first: int) -> float:
    """When the first lobe begins, or NaN if the record begins within it.

    A surface may creep up from zero for ever, so this is where its tangent at the dead band meets zero.
    """
    if first == 0:
        return math.nan
    slope = (z[first] - z[first - 1]) / (t[first] - t[first - 1])
    return float(max(t[0], t[first] - z[first] / slope))
