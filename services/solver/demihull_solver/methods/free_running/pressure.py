"""The near-field pressure on each hull of a craft, and its forces. See docs/theory/free-running.md, "Near field"."""

import math
from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import Self

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.caching import cached_in_scope
from demihull_solver.kernel import near_sums
from demihull_solver.kernel.complexes import aligned, split
from demihull_solver.kernel.sections import AREA, BEAM
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.hull_rows import HullRows, Row, RowAfloat
from demihull_solver.methods.free_running.near_field import NearField, Resolution, fade
from demihull_solver.methods.free_running.stations import Stations
from demihull_solver.methods.free_running.transom import LONGEST_TAIL, longest_tail, tail_shares

_LAYERS_A_DRAUGHT, _LAYER_COUNT = 8, 12
_PHASE_A_STATION, _LEAST_STATIONS = 1.25, 64
# In lengths of the longest hull. Over these distances, a hull's effect on another's attitude is faded out.
FARTHEST_AHEAD, _FARTHEST_ABEAM = (4.0, 8.0), (20.0, 40.0)
# About 50 MB of tables.
_MOST_KEPT_WAVENUMBERS = 600_000
# In one field whose tables are kept for later cases: about 2 MB.
_MOST_SHARED_WAVENUMBERS = 25_000


@dataclass(frozen=True, eq=False)
class PressureForces:
    """On all the hulls of a row [N]."""

    x: Floats
    lift: Floats
    """At each x [m] of the hull's own axes."""
    drag: Floats
    """In each layer."""


@dataclass(frozen=True, eq=False)
class _Link:
    """How the hulls of one row act on those of another, or of the same."""

    target: int
    source: int
    fields: dict[NearField, float]
    """Each with the number of pairs of hulls that lie so."""
    shift: Complexes
    """Moves a transform from the source's origin to the target's."""


@dataclass(frozen=True, eq=False)
class _Sampled:
    """A hull on the near field's own stations, which suit its wavenumbers whatever the hull's grid."""

    stations: Stations
    phases: Floats
    """[2, station, kx], split: exp(−i kx x) dx, and the conjugate of exp(i kx x)."""
    tail: Floats
    """The same as the first, going aft from the transom."""

    @classmethod
    def of(cls, stations: Stations, resolution: Resolution) -> Self:
        kx = resolution.kx_path[0]
        spacing = _PHASE_A_STATION / resolution.top_kx
        stations = stations.respaced(min(spacing, stations.hull.length / _LEAST_STATIONS))
        abaft = stations.x[0] - stations.spacing * np.arange(longest_tail(stations) + 1 if stations.has_transom else 1)
        forward = np.exp(-1j * kx * stations.x[:, None])
        phases = np.array([forward * stations.widths[:, None], np.conj(1 / forward)])
        return cls(stations, split(phases), split(np.exp(-1j * kx * abaft[:, None]) * stations.spacing))


_near_field = cached_in_scope(NearField)


class CraftField:
    """What the pressure needs that no speed or attitude changes."""

    def __init__(self, craft: HullRows, fineness: float = 1.0) -> None:
        problem, (aft, fore) = craft.problem, craft.ends
        self._craft = craft
        self.resolution = Resolution(
            span=min(fore - aft, (FARTHEST_AHEAD[1] + 1) * problem.length) + LONGEST_TAIL * problem.length,
            shortest=min(row.stations.hull.length for row in craft.rows),
            layer_thickness=min(craft.draught / _LAYERS_A_DRAUGHT, problem.waterway.depth / _LAYER_COUNT),
            layer_count=_LAYER_COUNT,
            fineness=fineness,
        )
        self._fields: dict[tuple[float, float], NearField] = {}
        pairs = product(enumerate(craft.rows), repeat=2)
        links = (_Link(i, j, self._between(one, other), self._shift(one, other)) for (i, one), (j, other) in pairs)
        self.links = [link for link in links if link.fields]
        self.size = sum(field.size for field in self._fields.values())
        """The number of wavenumbers that each speed sums over."""

    @cached_property
    def sampled(self) -> list[_Sampled]:
        """For each row."""
        sample = cache(_Sampled.of)
        return [sample(row.stations, self.resolution) for row in self._craft.rows]

    @cached_property
    def slicing(self) -> Floats:
        """Takes the areas below each layer's top and middle to the layers' areas, and then their flares.

        The last layer takes all that lies deeper. A flare is the beam gained across a layer, weighted by a hat about
        its middle so that a flat bottom gives no jump. The first one lacks the beam at the waterline.
        """
        tops, middles = np.eye(2 * _LAYER_COUNT)[::2], np.eye(2 * _LAYER_COUNT)[1::2]
        between = -np.diff(middles, axis=0) / self.resolution.layer_thickness
        return -np.vstack([np.diff(tops, axis=0, append=0), np.diff(between, axis=0, prepend=0, append=0)])

    def influences(self, speed: float) -> list[Floats]:
        """For each link, split."""
        of_field = {}
        for field in self._fields.values():
            of_field[field] = field.influence(speed)
            if self.size > _MOST_KEPT_WAVENUMBERS:
                field.release()
        return [
            split(sum(count * of_field[field] for field, count in link.fields.items()) * link.shift)
            for link in self.links
        ]

    def _between(self, target: Row, source: Row) -> dict[NearField, float]:
        problem = self._craft.problem
        ahead = fade(np.array(abs(target.placed.x - source.placed.x) / problem.length), *FARTHEST_AHEAD)
        in_channel = problem.waterway.width < math.inf
        fields = {}
        places = ((abs(y - other), abs(y + other) * in_channel) for y, other in product(target.y, source.y))
        for key, count in Counter(places).items():
            if (weight := float(count * ahead * fade(np.array(key[0] / problem.length), *_FARTHEST_ABEAM))) > 0:
                if key not in self._fields:
                    field = _near_field(self.resolution, problem.waterway, *key)
                    # A copy's tables go when the craft does.
                    self._fields[key] = field if field.size <= _MOST_SHARED_WAVENUMBERS else copy(field)
                fields[self._fields[key]] = weight
        return fields

    def _shift(self, target: Row, source: Row) -> Complexes:
        ahead = np.clip(target.placed.x - source.placed.x, -self.resolution.span, self.resolution.span)
        return np.asarray(np.exp(1j * self.resolution.kx_path[0] * ahead))


class Pressure:
    """At one speed [m/s], for any attitude. One thread at a time may use it."""

    def __init__(self, field: CraftField, speed: float, density: float, constants: Constants) -> None:
        self._field, self._speed, self._constants = field, speed, constants
        self._influences = [density * speed**2 * influence for influence in field.influences(speed)]
        resolution = field.resolution
        self._blur = split(constants.pressure_blur * resolution.kx_path[0] ** 2 * (speed**2 / GRAVITY))
        self._half_layers = np.arange(2 * resolution.layer_count, dtype=np.float64) * (resolution.layer_thickness / 2)
        self.layer_depths: Floats = self._half_layers[1::2]
        """Of each layer's middle [m]."""
        self._blurred = [aligned(*hull.phases.shape) for hull in field.sampled]

    def forces(self, afloat: Sequence[RowAfloat]) -> list[PressureForces]:
        hulls = self._field.sampled
        slices = list(map(self._slices, afloat, hulls, self._blurred))
        felt = np.zeros((len(afloat), _LAYER_COUNT, len(self._blur)))
        for link, influence in zip(self._field.links, self._influences, strict=True):
            near_sums.add_influence(influence, slices[link.source][2], felt[link.target])
        forces = []
        for row, (areas, flares, _) in enumerate(slices):
            # Of split numbers, the plain product is the real part of the one times the other's conjugate.
            pressure, stations = felt[row] @ self._blurred[row][1].T, hulls[row].stations
            drag = np.vecdot(pressure[:, 1:] + pressure[:, :-1], areas[:, :-1] - areas[:, 1:]) / 2
            forces.append(PressureForces(stations.x, np.vecdot(pressure.T, flares.T) * stations.widths, drag))
        return forces

    def _slices(self, afloat: RowAfloat, hull: _Sampled, blurred: Floats) -> tuple[Floats, Floats, Floats]:
        """Areas and flares [layer, station], and the transform [layer, kx] of the hull and its hollow."""
        stations = hull.stations
        cut = stations.cut(afloat.immersion.sinkage - afloat.immersion.slope * stations.x, self._half_layers)
        beam, layers = cut[BEAM, 0], self._field.slicing @ cut[AREA]
        layers[_LAYER_COUNT] += beam
        stern = hull.phases[0, 0]
        if stations.has_transom:
            shares = tail_shares(stations, afloat.transom.hollow_length(self._speed, self._constants))
            stern = hull.tail[0] + shares @ hull.tail[1 : len(shares) + 1]
        near_sums.blur(hull.phases, stern, self._blur, beam, blurred)
        return layers[:_LAYER_COUNT], layers[_LAYER_COUNT:], layers[:_LAYER_COUNT] @ blurred[0]
