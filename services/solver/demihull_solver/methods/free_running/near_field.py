"""The pressure that thin hulls raise on one another and on themselves. See docs/theory/free-running.md, "Near field".

The water is cut into level layers, and each hull is transformed along x. For each speed, one matrix for each kx then
gives the pressure in every layer from the beam in every layer, whatever the hulls' attitude.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull.hydro.constants import GRAVITY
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
_KX_A_BLOCK = 4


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
        """Wavenumbers and their weights."""
        scale, step = _PATH_HEIGHT / _PATH_ANGLE / self.span, _PATH_STEP / self.fineness
        end = self.top_kx / scale
        along = np.arange(_PATH_START * self.fineness, end, step)
        inverse = np.exp(-(along + 1j * _PATH_ANGLE))
        kx = scale * np.where(along > 0, along + 1j * _PATH_ANGLE + np.log1p(inverse), np.log1p(1 / inverse))
        return np.asarray(kx, dtype=np.complex128), scale * step / (1 + inverse) * fade(along, end / 2, end)


class NearField:
    """Between centrelines that lie `apart` [m]. `across` is the sum of their y, which counts in a channel alone."""

    def __init__(self, resolution: Resolution, waterway: Waterway, apart: float = 0.0, across: float = 0.0) -> None:
        self._resolution, self._depth = resolution, waterway.depth
        self._kx, self._kx_weights = resolution.kx_path
        self._ky, self._ky_weights = _ky_rule(resolution, waterway.width, apart, across)
        self.size = len(self._kx) * len(self._ky)

    def influence(self, speed: float) -> Complexes:
        """[kx, layer, layer]. With b̂ the transform of a hull's layer areas, p/ρU² = Re Σ exp(i kx x) this · b̂."""
        nu = self._kx[:, None] ** 2 * (speed**2 / GRAVITY)
        shapes, response = self._wave_shapes, (self._ky_weights / (self._stiffness - nu))[:, None, :]
        waves = np.empty_like(self._without_gravity)
        # A block at a time stays in the processor's cache.
        for start in range(0, len(shapes), _KX_A_BLOCK):
            block = slice(start, start + _KX_A_BLOCK)
            np.matmul(shapes[block] * response[block], shapes[block].transpose(0, 2, 1), out=waves[block])
        scale = -self._kx_weights * self._kx**2 / np.pi**2
        return np.asarray((waves + self._without_gravity) * scale[:, None, None])

    def release(self) -> None:
        """Frees the large tables, which the next speed then has to make again."""
        for name in ("_k", "_bottom_echo", "_stiffness", "_layer_mean", "_wave_shapes"):
            self.__dict__.pop(name, None)

    @cached_property
    def _k(self) -> Complexes:
        return np.sqrt(self._kx[:, None] ** 2 + self._ky**2)

    @cached_property
    def _bottom_echo(self) -> Complexes:
        return np.exp(-2 * self._k * self._depth) if self._depth < math.inf else np.zeros_like(self._k)

    @cached_property
    def _stiffness(self) -> Complexes:
        """k tanh kh"""
        return self._k * (1 - self._bottom_echo) / (1 + self._bottom_echo)

    @cached_property
    def _layer_mean(self) -> Complexes:
        """Of exp(−kz) across a layer, from its near face."""
        s = self._k * self._resolution.layer_thickness
        return -np.expm1(-s) / s

    def _falling(self, count: int, start: float = 0.0) -> Complexes:
        """[n, kx, ky]: exp(−k (start + n layers))."""
        step = np.exp(-self._k * self._resolution.layer_thickness)
        out = np.empty((count, *step.shape), dtype=np.complex128)
        out[0] = np.exp(-self._k * start)
        for n in range(1, count):
            out[n] = out[n - 1] * step
        return out

    def _rising(self, count: int) -> Complexes:
        """[n, kx, ky]: exp(−k (2h − (n + 1) layers)), which is by way of the bottom."""
        if self._depth == math.inf:
            return np.zeros((count, 1, 1), dtype=np.complex128)
        return self._falling(count, 2 * self._depth - count * self._resolution.layer_thickness)[::-1]

    @cached_property
    def _wave_shapes(self) -> Complexes:
        """[kx, layer, ky]: each layer's mean of cosh k(z+h) / cosh kh."""
        count = self._resolution.layer_count
        shapes = (self._falling(count) + self._rising(count)) * (self._layer_mean / (1 + self._bottom_echo))
        return np.ascontiguousarray(shapes.transpose(1, 0, 2))

    @cached_property
    def _without_gravity(self) -> Complexes:
        """The part that no speed changes: the flow with φ = 0 on the surface."""
        count, s = self._resolution.layer_count, self._k * self._resolution.layer_thickness
        falling, rising, squared = self._falling(2 * count - 1), self._rising(2 * count), self._layer_mean**2
        own_layer = 2 * (s + np.expm1(-s)) / s**2
        by_difference = np.concatenate([own_layer[None], squared * falling[: count - 1]]) - squared * rising[:count]
        by_sum = squared * (rising[1:] - falling)
        weights = self._ky_weights / (2 * self._k * (1 + self._bottom_echo))
        by_difference, by_sum = (np.einsum("nxy,xy->xn", table, weights) for table in (by_difference, by_sum))
        layer = np.arange(count)
        return np.ascontiguousarray(
            by_difference[..., np.abs(layer[:, None] - layer)] + by_sum[..., layer[:, None] + layer]
        )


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
