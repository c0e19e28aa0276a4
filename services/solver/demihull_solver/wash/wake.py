"""The elevation of the far-field waves of any hulls at one speed. See docs/theory/wash.md, "Method"."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, groupby

import numpy as np

from demihull.arrays import Complexes, Floats, Integers
from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import SteadyWaves, is_supercritical, steady_waves
from demihull_solver.wash.fan import POINTS_A_PANEL, Fan, fade, gauss_points
from demihull_solver.wash.synthesis import Axis, WaveSum
from demihull_solver.waves.phases import cos_sin, phasors
from demihull_solver.waves.resistance import HullAmplitudes, PlacedSheet, Waterway

CLEARANCE = 0.5
"""In hull lengths. Closer to a hull than this, its own local flow is too large to leave out."""

# Above the critical speed the local flow dies away to the side within this many depths.
_CLEAR_DEPTHS = 2.0
# These bound the memory that any sum takes.
_POINTS_A_BLOCK = 2**19
_TERMS_A_BATCH = 2**19
# Nominal seconds, as in work_estimate.py.
_A_WAVE, _A_TERM, _A_POINT = 8e-7, 2.5e-8, 4e-8

Checkpoint = Callable[[], None]
_Batch = tuple[SteadyWaves, Complexes, Floats | Complexes]


@dataclass(frozen=True, eq=False)
class _Part:
    """Waves that are summed together for some rows. `batches` yields their amplitudes and their shapes across."""

    rows: Integers
    wave_count: int
    batches: Callable[[], Iterator[_Batch]]


class Wake:
    """x is forward and y to port [m], in the axes of the hulls' positions. `length` [m] is the longest waterline."""

    def __init__(
        self, hulls: Sequence[PlacedSheet], speed: float, waterway: Waterway, length: float, *, unbalanced: bool = False
    ) -> None:
        self.hulls, self.speed, self.waterway, self.length = hulls, speed, waterway, length
        self.unbalanced = unbalanced
        """Whether the hulls are held as at rest for want of an equilibrium."""
        self._amplitudes = HullAmplitudes(hulls, waterway.depth, speed)
        self.fan = Fan(self._amplitudes, speed, waterway.depth, length)
        self._y = np.array([hull.y for hull in hulls])
        self._sterns = np.array([hull.x + hull.sheet.x[0] for hull in hulls])
        self._bows = np.array([hull.x + hull.sheet.x[-1] for hull in hulls])
        self.stern, self.bow = float(self._sterns.min()), float(self._bows.max())
        self.in_channel = waterway.width < math.inf
        outruns = not self.in_channel and is_supercritical(speed, waterway.depth)
        self._clear_abeam = max(CLEARANCE * length, _CLEAR_DEPTHS * waterway.depth) if outruns else math.inf

    @property
    def froude(self) -> float:
        return self.speed / math.sqrt(GRAVITY * self.length)

    @property
    def depth_froude(self) -> float:
        return self.speed / math.sqrt(GRAVITY * self.waterway.depth)

    @property
    def is_symmetric(self) -> bool:
        return {(hull.sheet, hull.x, -hull.y) for hull in self.hulls} == {(h.sheet, h.x, h.y) for h in self.hulls}

    def abeam(self, y: float) -> Floats:
        """The distance from each hull's track."""
        return np.asarray(np.abs(y - self._y))

    def front(self, y: float) -> float:
        """The foremost x at which the far field holds. Infinite where it holds all along."""
        abeam = self.abeam(y)
        if abeam.min() >= self._clear_abeam:
            return math.inf
        return float(np.min(self._sterns - np.sqrt(np.maximum((CLEARANCE * self.length) ** 2 - abeam**2, 0))))

    def arrival(self, y: float) -> float:
        """The x at which the wedge of the bows' waves meets this line."""
        return float(np.max(self._bows - self.abeam(y) / self.fan.wedge_slope))

    def elevation(
        self, x: Axis, y: Floats, *, shortest_wave: float = 0.0, checkpoint: Checkpoint = lambda: None
    ) -> Floats:
        """[y, x], in metres, and NaN ahead of `front`. Waves under twice `shortest_wave` [m] long are faded out."""
        out = np.zeros((len(y), x.count))
        # Parts that follow one another over the same rows, as the hulls' do along a cut, share one transform.
        for rows, parts in groupby(self._parts(x, y, shortest_wave), lambda part: part.rows.tolist()):
            total = WaveSum(x, len(rows))
            for waves, amplitudes, shapes in chain.from_iterable(part.batches() for part in parts):
                checkpoint()
                kept = fade(waves.wavenumber * (shortest_wave / np.pi)) if shortest_wave else 1.0
                total.add(waves.longitudinal_wavenumber, amplitudes * (kept / waves.energy_lag), shapes)
            out[rows] += total.total()
        if not np.isfinite(out).all():
            raise ArithmeticError("the elevation is not finite")
        out[x.values > np.array([self.front(each) for each in y])[:, None]] = np.nan
        return out

    def nominal_seconds(self, x: Axis, y: Floats, shortest_wave: float = 0.0) -> float:
        return sum(
            part.wave_count * (_A_WAVE + len(part.rows) * _A_TERM) + len(part.rows) * x.count * _A_POINT
            for part in self._parts(x, y, shortest_wave)
        )

    def _parts(self, x: Axis, y: Floats, shortest_wave: float) -> Iterator[_Part]:
        """A channel's modes, as far as they reach its walls, and then open water's integral for each hull."""
        astern = max(self.bow - x.first, x.last - self.stern)
        top = min(self.fan.top, np.pi / shortest_wave) if shortest_wave else self.fan.top
        handover = 0.0
        if self.in_channel:
            to_nearest_image = self.waterway.width - np.abs(y).max() - np.abs(self._y).max()
            handover = min(top, self.fan.reaching(float(to_nearest_image), astern))
            for rows in _blocks(np.arange(len(y)), x):
                yield self._modes(rows, y[rows], handover)
        for hull, track in enumerate(self._y):
            abeam = np.abs(y - track)
            # Rows far to the side need closely spaced waves, but no short ones. Each octave of distance has its own.
            octaves = np.frexp(np.maximum(abeam / astern, 1e-3))[1] * 2 + (abeam >= self._clear_abeam)
            for octave in sorted(set(octaves.tolist())):
                for rows in _blocks(np.flatnonzero(octaves == octave), x):
                    last = min(top, self.fan.reaching(float(abeam[rows].min()), astern))
                    if last > handover:
                        yield self._integral(hull, rows, abeam[rows], astern, handover, last)

    def _modes(self, rows: Integers, y: Floats, last: float) -> _Part:
        depth, width = self.waterway.depth, self.waterway.width
        lowest, count = int(is_supercritical(self.speed, depth)), math.ceil(2 * last * width / np.pi) + 1

        def batches() -> Iterator[_Batch]:
            size = _batch_size(len(rows))
            for start in range(lowest, count, size):
                ky = np.arange(start, min(start + size, count)) * (np.pi / width)
                waves = steady_waves(ky, self.speed, depth)
                summed = np.sum(self._amplitudes(waves) * np.cos(np.outer(self._y + width / 2, ky)), axis=0)
                weights = np.where(ky == 0, -1.0, -2.0) / width * fade(ky / last)
                yield waves, summed * weights, cos_sin(np.outer(ky, y + width / 2))[0]

        return _Part(rows, count, batches)

    def _integral(self, hull: int, rows: Integers, abeam: Floats, astern: float, first: float, last: float) -> _Part:
        extent = first, 2 * last, float(abeam.max()), astern

        def batches() -> Iterator[_Batch]:
            edges, size = self.fan.panels(*extent), math.ceil(_batch_size(len(rows)) / POINTS_A_PANEL)
            for start in range(0, len(edges) - 1, size):
                ky, weights = gauss_points(edges[start : start + size + 1])
                weights *= (fade(ky / last) - (fade(ky / first) if first else 0.0)) / -np.pi
                waves, phases = steady_waves(ky, self.speed, self.waterway.depth), np.outer(ky, abeam)
                # Of a cosine's two halves, the outgoing one is the wash. The other is its mirror image, ahead.
                shapes = phasors(-phases) / 2 if abeam[0] >= self._clear_abeam else cos_sin(phases)[0]
                yield waves, self._amplitudes.of_hull(hull, waves) * weights, shapes

        return _Part(rows, self.fan.panel_count(*extent) * POINTS_A_PANEL, batches)


def _blocks(rows: Integers, x: Axis) -> list[Integers]:
    count = min(len(rows), math.ceil(len(rows) * x.count / _POINTS_A_BLOCK))
    return [rows] if count == 1 else np.array_split(rows, count)


def _batch_size(rows: int) -> int:
    return max(1, _TERMS_A_BATCH // (rows + 8))
