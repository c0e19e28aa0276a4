"""Longitudinal cuts, sampled finely enough to be measured as a probe's record."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.wash_measures import WashMeasures, Wave, WaveTrain, measure_wash, record_of_cut, wave_train
from demihull.runtime.errors import InvalidInputError
from demihull_solver.wash.synthesis import Axis
from demihull_solver.wash.wake import Checkpoint, Wake

MOST_SAMPLES = 2_000_000
_MOST_SECONDS = 30.0

_SAMPLES_A_WAVE = 12
_RESOLVED_ENERGY = 0.995
# In hull lengths. Towards the critical speed the longest wave grows without bound.
_LONGEST_WAIT = 60.0
# A wave that has come this many times as far has under a third of the height.
_FAINT_REFLECTION = 30.0
# In hull lengths. Below this, crossings may be those of rounding errors.
_STILL = 1e-8


@dataclass(frozen=True, eq=False)
class Summary:
    """What warnings need of a record, without the memory that it takes. In SI units."""

    y: float
    speed: float
    depth: float
    highest: Wave | None
    misses_first_waves: bool

    @property
    def height(self) -> float:
        return self.highest.height if self.highest else 0.0


@dataclass(frozen=True, eq=False)
class Record:
    """The elevation [m] at y [m], along rising x [m]. Every `stride`th sample is one that was asked for."""

    wake: Wake
    y: float
    x: Floats
    elevation: Floats
    stride: int = 1

    @cached_property
    def measures(self) -> WashMeasures | None:
        return measure_wash(*self._in_time, noise=_STILL * self.wake.length)

    @cached_property
    def waves(self) -> WaveTrain:
        return wave_train(*self._in_time, noise=_STILL * self.wake.length)

    @property
    def summary(self) -> Summary:
        return Summary(self.y, self.wake.speed, self.wake.waterway.depth, self.waves.highest, self.misses_first_waves)

    @property
    def height(self) -> float:
        return self.measures.highest.height if self.measures else 0.0

    @property
    def period(self) -> float:
        return self.measures.highest.period if self.measures else 0.0

    @property
    def misses_first_waves(self) -> bool:
        """Whether the bows' waves cross this line where the far field does not hold."""
        return self.wake.arrival(self.y) > self.wake.front(self.y)

    @property
    def _in_time(self) -> tuple[Floats, Floats]:
        return record_of_cut(self.x, self.elevation, self.wake.speed)


def whole_record(wake: Wake, y: float, checkpoint: Checkpoint = lambda: None) -> Record:
    """From before the first wave until the high ones have passed: in a channel, back from the far wall too."""
    ky, slope = wake.fan.last_high_wave()
    abeam = float(wake.abeam(y).max())
    if wake.waterway.width < _FAINT_REFLECTION * (abeam + wake.length):
        abeam += wake.waterway.width
    waves = max(8 * math.pi / wake.fan.longitudinal(ky), min(3 * wake.fan.longest_wave, _LONGEST_WAIT * wake.length))
    # Above the critical speed the surface begins to rise well ahead of the wedge.
    fore = min(wake.front(y), wake.bow + wake.length + 3 * wake.waterway.depth + abeam / 4)
    aft = wake.stern - abeam / slope - waves - 3 * wake.length
    step = _fine_step(wake, y, aft)
    # A round step gives round values of x.
    unit = 10.0 ** math.floor(math.log10(step))
    step = math.floor(step / unit) * unit
    first = math.floor(aft / step)
    return _record(wake, y, Axis(first * step, step, math.ceil(fore / step) - first), 1, checkpoint)


def record_along(wake: Wake, y: float, x: Axis, checkpoint: Checkpoint = lambda: None) -> Record:
    """At those of the points `x` where the far field holds, and between them."""
    held = x.up_to(wake.front(y))
    if not held.count:
        raise InvalidInputError(
            f"At y = {y:g} m and {wake.speed:.4g} m/s every point is beside the hulls, ahead of them or close astern, "
            f"where the far field does not hold. Give points astern of x = {wake.front(y):.4g} m, which passes at "
            f"{-wake.front(y) / wake.speed:.4g} s.",
            reason="NEAR_FIELD",
        )
    stride = math.ceil(x.step / _fine_step(wake, y, x.first))
    return _record(wake, y, held.subdivided(stride), stride, checkpoint)


def transverse_cut(wake: Wake, x: float, y: Axis, checkpoint: Checkpoint = lambda: None) -> tuple[Floats, Floats]:
    """Those of the points `y` where the far field holds, and the elevations there [m]."""
    along = Axis(x, 1.0, 1)
    _refuse_long_work(wake, along, y.values)
    elevation = wake.elevation(along, y.values, checkpoint=checkpoint)[:, 0]
    held = np.isfinite(elevation)
    if not held.any():
        raise InvalidInputError(
            f"The transverse cut at x = {x:g} m is beside the hulls, ahead of them or close astern, where the far "
            f"field does not hold. Give an x astern of {wake.front(wake.hulls[0].y):.4g} m.",
            reason="NEAR_FIELD",
        )
    return y.values[held], elevation[held]


def _fine_step(wake: Wake, y: float, aft: float) -> float:
    shortest = wake.fan.reaching(float(wake.abeam(y).min()), max(wake.bow - aft, wake.length))
    return 2 * math.pi / wake.fan.longitudinal(min(shortest, wake.fan.holding(_RESOLVED_ENERGY))) / _SAMPLES_A_WAVE


def _record(wake: Wake, y: float, x: Axis, stride: int, checkpoint: Checkpoint) -> Record:
    if x.count > MOST_SAMPLES:
        raise InvalidInputError(
            f"At y = {y:g} m and {wake.speed:.4g} m/s the cut needs {x.count:,} samples to show its waves, and the "
            f"limit is {MOST_SAMPLES:,}. Give a shorter or a nearer cut, or a higher speed.",
            reason="LIMIT_EXCEEDED",
        )
    _refuse_long_work(wake, x, np.array([y]))
    elevation = wake.elevation(x, np.array([y]), checkpoint=checkpoint)[0]
    # Rounding can put the last sample just ahead of the front.
    held = np.isfinite(elevation)
    return Record(wake, y, x.values[held], elevation[held], stride)


def _refuse_long_work(wake: Wake, x: Axis, y: Floats) -> None:
    if (seconds := wake.nominal_seconds(x, y)) > _MOST_SECONDS:
        raise InvalidInputError(
            f"At {wake.speed:.4g} m/s a cut at x = {x.first:.4g} m is about {seconds:,.0f} s of work, and the limit "
            f"is {_MOST_SECONDS:.0f} s. Give points nearer the craft, or a higher speed.",
            reason="LIMIT_EXCEEDED",
        )
