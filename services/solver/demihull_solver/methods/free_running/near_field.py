"""The pressure that thin hulls raise on one another and on themselves. See docs/theory/free-running.md, "Near field".

The water is cut into level layers, and each hull is transformed along x. For each speed, one matrix for each kx then
gives the pressure in every layer from the beam in every layer, whatever the hulls' attitude. The matrix is a term
in the difference of the two layers' numbers plus a term in their sum, and both are sums over ky of powers of
q = exp(−k × the layers' thickness).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demihull.arrays import Complexes, Floats, Integers
from demihull.hydro.constants import GRAVITY
from demihull_solver.kernel import near_sums
from demihull_solver.kernel.complexes import aligned, joined, split
from demihull_solver.kernel.lanes import WIDTH
from demihull_solver.waves.resistance import Waterway

# The kx path leaves 0 at this angle, and levels off at this height over the span. It passes above every pole, which
# keeps the waves astern.
_PATH_ANGLE, _PATH_HEIGHT = math.pi / 4, 3.0
_PATH_START, _PATH_STEP = -7.0, 0.6
_TOP_KX_LENGTH = 100.0
_MOST_KX = 400
# Between these values of ky times a distance abeam, a term that swings with it is faded out: it sums to nothing there.
_FADE_PHASE = (20.0, 45.0)
_KY_GROWTH = 0.3
# Values of ky times the length: between the first two the steps cease to follow the waves, and between the others the
# sum is faded out. They ignore the draught, since nodes that moved with it would ripple the results.
_WAVE_KY_LENGTH, _LAST_KY_LENGTH = (80.0, 640.0), (2e4, 1e5)
# A term that has fallen by exp(−this) is lost in rounding.
_LOST = 40.0


@dataclass(frozen=True)
class Resolution:
    """What a craft's near field must resolve. Lengths are in metres."""

    span: float
    """The longest distance along x over which one point acts on another."""
    shortest: float
    """The length of the shortest hull."""
    layer_thickness: float
    layer_count: int
    fineness: float = 1.0
    """Refines the wavenumbers."""

    @property
    def top_kx(self) -> float:
        """[1/m]"""
        most = _MOST_KX * _PATH_STEP * _PATH_HEIGHT / _PATH_ANGLE / self.span
        return min(_TOP_KX_LENGTH / self.shortest, most) * self.fineness

    @cached_property
    def kx_path(self) -> tuple[Complexes, Complexes]:
        """Wavenumbers and their weights. The last wavenumber is repeated, with no weight, to fill the lanes."""
        scale, step = _PATH_HEIGHT / _PATH_ANGLE / self.span, _PATH_STEP / self.fineness
        end = self.top_kx / scale
        along = np.arange(_PATH_START * self.fineness, end, step)
        inverse = np.exp(-(along + 1j * _PATH_ANGLE))
        kx = scale * np.where(along > 0, along + 1j * _PATH_ANGLE + np.log1p(inverse), np.log1p(1 / inverse))
        weights, spare = scale * step / (1 + inverse) * fade(along, end / 2, end), -len(kx) % WIDTH
        return np.append(kx, [kx[-1]] * spare), np.append(weights, [0.0] * spare)


@dataclass(frozen=True, eq=False)
class _Tables:
    """What no speed changes. Tables are split, and most are [ky, kx]."""

    ratio: Floats
    """q"""
    stiffness: Floats
    """k tanh kh"""
    waves: list[tuple[Floats, Integers]]
    """For waves that meet the bottom never, once and twice: the first term of the series, and how many count."""
    without_gravity: Complexes
    """The influence of the flow with φ = 0 on the surface, not split."""


class NearField:
    """Between centrelines that lie `apart` [m]. `across` is the sum of their y, which counts in a channel alone."""

    def __init__(self, resolution: Resolution, waterway: Waterway, apart: float = 0.0, across: float = 0.0) -> None:
        self._depth, self._thickness, self._layers = waterway.depth, resolution.layer_thickness, resolution.layer_count
        self._kx, kx_weights = resolution.kx_path
        self._scale, self._kx_squared = -kx_weights * self._kx**2 / np.pi**2, split(self._kx**2)
        self._ky, self._ky_weights = _ky_rule(resolution, waterway.width, apart, across)
        self.size = len(self._kx) * len(self._ky)

    def influence(self, speed: float) -> Complexes:
        """[row, kx]. Layer j acts on layer i by row |i − j| plus row (the count of layers) + i + j.

        With b̂ the transform of a hull's layer areas, p/ρU² = Re Σ exp(i kx x) this · b̂.
        """
        tables, n, nu = self._tables, self._layers, self._kx_squared * (speed**2 / GRAVITY)
        sums = aligned(len(tables.waves), 2 * n, len(nu))
        for (first, counts), out in zip(tables.waves, sums, strict=True):
            near_sums.power_sums(first, tables.ratio, tables.stiffness, nu, counts, out)
        direct, *reflected = joined(sums[:, :-1])
        rows = tables.without_gravity.copy()
        rows[n:] += direct
        if reflected:
            once, twice = reflected
            rows[:n] += once[n - 1 :] + once[n - 1 :: -1]
            rows[n:] += twice[::-1]
        return rows * self._scale

    def release(self) -> None:
        """Frees the large tables, which the next speed then has to make again."""
        self.__dict__.pop("_tables", None)

    @cached_property
    def _tables(self) -> _Tables:
        """Over layer i of n, cosh k(z+h) / cosh kh averages (qⁱ + bounce × qⁿ⁻¹⁻ⁱ) × mean / (1 + echo).

        `mean` is that of exp(−kz) across the first layer, `echo` is exp(−2kh), and `bounce` is echo / qⁿ.
        """
        n, thickness, depth = self._layers, self._thickness, self._depth
        k: Complexes = np.sqrt(self._kx**2 + self._ky[:, None] ** 2)
        s = k * thickness
        fall, over_s = np.expm1(-s), 1 / s
        mean = -fall * over_s
        echo = self._fallen(k, 2 * depth) if depth < math.inf else 0j
        over_echo = 1 / (1 + echo)
        ratio, weights = split(1 + fall), np.asarray(self._ky_weights[:, None] * over_echo * mean**2)

        def series(first: Complexes, distance: float) -> tuple[Floats, Integers]:
            """Of a wave that has come this far [m] already."""
            with np.errstate(divide="ignore"):
                pairs = np.ceil((_LOST / self._ky - distance) / thickness / 2).clip(0, n)
            return split(first * self._fallen(k, distance) if distance else first), 2 * pairs.astype(np.int64)

        def without_gravity(distance: float) -> Complexes:
            (first, counts), out = series(weights / 2, distance), aligned(2 * n, ratio.shape[1])
            near_sums.power_sums(first, ratio, split(k), 0 * self._kx_squared, counts, out)
            return joined(out)

        falling, own_layer = without_gravity(0.0), thickness * self._ky_weights @ ((s + fall) * over_s**3 * over_echo)
        by_difference, by_sum, distances = np.vstack([own_layer, falling[: n - 1]]), -falling[:-1], [0.0]
        if depth < math.inf:
            rising = without_gravity(max(0.0, 2 * (depth - n * thickness)))[::-1]
            by_difference, by_sum = by_difference - rising[:n], by_sum + rising[1:]
            distances = [bounces * (2 * depth - n * thickness) for bounces in range(3)]
        waves = [series(weights * over_echo, distance) for distance in distances]
        return _Tables(ratio, split(k * (1 - echo) * over_echo), waves, np.vstack([by_difference, by_sum]))

    def _fallen(self, k: Complexes, distance: float) -> Complexes:
        """exp(−k distance)"""
        return np.exp(-k * distance, out=np.zeros_like(k), where=(self._ky * distance < _LOST)[:, None])


def fade(value: Floats, start: float, end: float) -> Floats:
    """From 1 at `start` to 0 at `end`, with two continuous derivatives."""
    share = np.clip((value - start) / (end - start), 0, 1)
    return 1 - share**3 * (10 - 15 * share + 6 * share**2)


def _ky_rule(resolution: Resolution, width: float, apart: float, across: float) -> tuple[Floats, Floats]:
    """Wavenumbers, and the weights that give ∫ f cos(ky apart) dky from 0 to infinity.

    In a channel the first are its modes. Where the walls' images have faded, the open-water integral takes over.
    """
    start, end = (phase * resolution.fineness for phase in _FADE_PHASE)
    # A hull near a wall is near its image there, which so acts as one more neighbour.
    gaps = np.array([apart] if width == math.inf else [apart, width - across, width + across])
    ky, widths = _open_water_ky(resolution, gaps, end)
    phases = ky * gaps[:, None]
    weights = widths * np.sum(np.cos(phases) * fade(phases, start, end), axis=0)
    if width < math.inf:
        weights *= 1 - fade(ky * width, 2 * start, 2 * end)
        numbers = np.arange(math.ceil(2 * end / math.pi))
        modes = numbers * np.pi / width
        shapes = np.cos(modes * apart) + np.cos(modes * (width + across))
        shares = np.where(numbers == 0, 0.5, 1.0) * fade(modes * width, 2 * start, 2 * end)
        ky, weights = np.concatenate([modes, ky]), np.concatenate([np.pi / width * shares * shapes, weights])
    used = np.abs(weights) > 1e-14 * ky
    return ky[used], weights[used]


def _open_water_ky(resolution: Resolution, gaps: Floats, last_phase: float) -> tuple[Floats, Floats]:
    """Steps that grow with ky, but stay short enough for the waves along the hull and for each cos(ky gap)."""
    span, shortest, fineness = resolution.span, resolution.shortest, resolution.fineness
    ky = np.geomspace(2e-3 / max(span, gaps[0]) / fineness**2, _LAST_KY_LENGTH[1] / shortest, 2000)
    density = 1 / (_KY_GROWTH * ky) + np.sqrt(span / ky) * fade(ky * shortest, *_WAVE_KY_LENGTH) * 2
    density += np.max(gaps[:, None] * fade(ky * gaps[:, None], last_phase, 2 * last_phase), axis=0) / 3
    per_log = density * ky * fineness
    count = np.concatenate([[0], np.cumsum(per_log[1:] + per_log[:-1]) / 2 * math.log(ky[1] / ky[0])])
    steps = np.arange(0.5, count[-1])
    nodes = np.exp(np.interp(steps, count, np.log(ky)))
    widths = nodes / np.interp(steps, count, per_log) * fade(nodes * shortest, *_LAST_KY_LENGTH)
    widths[0] += ky[0]
    return nodes, widths
