"""The near-field pressure on each hull of a craft, and its forces. See docs/theory/free-running.md, "Near field"."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Self

import numpy as np

from demihull.arrays import Complexes, Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.hull_rows import HullRows, Row, RowAfloat
from demihull_solver.methods.free_running.near_field import NearField, Resolution, fade
from demihull_solver.methods.free_running.stations import Stations
from demihull_solver.methods.free_running.transom import LONGEST_TAIL, longest_tail, tail_shares

_LAYERS_A_DRAUGHT, _LAYER_COUNT = 8, 12
_PHASE_A_STATION, _LEAST_STATIONS = 1.25, 64
# In lengths of the longest hull. Over these distances, a hull's effect on another's attitude is faded out.
FARTHEST_AHEAD, _FARTHEST_ABEAM = (4.0, 8.0), (20.0, 40.0)
# About 150 MB of tables.
_MOST_KEPT_WAVENUMBERS = 600_000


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
    forward: Complexes
    """exp(−i kx x), [kx, station]"""
    backward: Complexes
    """Its inverse."""
    tail: Complexes
    """The same as `forward`, going aft from the transom."""

    @classmethod
    def of(cls, stations: Stations, resolution: Resolution) -> Self:
        kx = resolution.kx_path[0][:, None]
        spacing = _PHASE_A_STATION / resolution.top_kx
        stations = stations.respaced(min(spacing, stations.hull.length / _LEAST_STATIONS))
        abaft = stations.x[0] - (stations.x[1] - stations.x[0]) * np.arange(1, longest_tail(stations) + 1)
        forward = np.exp(-1j * kx * stations.x)
        return cls(stations, forward, np.reciprocal(forward), np.exp(-1j * kx * abaft))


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
        sample = cache(lambda stations: _Sampled.of(stations, self.resolution))
        self.sampled = [sample(row.stations) for row in craft.rows]
        self._fields: dict[tuple[float, float], NearField] = {}
        pairs = product(enumerate(craft.rows), repeat=2)
        links = (_Link(i, j, self._between(one, other), self._shift(one, other)) for (i, one), (j, other) in pairs)
        self.links = [link for link in links if link.fields]
        self.size = sum(field.size for field in self._fields.values())
        """The number of wavenumbers that each speed sums over."""

    def influences(self, speed: float) -> list[Complexes]:
        """For each link."""
        of_field = {}
        for field in self._fields.values():
            of_field[field] = field.influence(speed)
            if self.size > _MOST_KEPT_WAVENUMBERS:
                field.release()
        sums: dict[object, Complexes] = {}
        for link in self.links:
            if (key := frozenset(link.fields.items())) not in sums:
                sums[key] = np.sum([count * of_field[field] for field, count in link.fields.items()], axis=0)
        return [sums[frozenset(link.fields.items())] for link in self.links]

    def _between(self, target: Row, source: Row) -> dict[NearField, float]:
        problem = self._craft.problem
        ahead = fade(np.array(abs(target.placed.x - source.placed.x) / problem.length), *FARTHEST_AHEAD)
        in_channel = problem.waterway.width < math.inf
        fields = {}
        places = ((abs(y - other), abs(y + other) * in_channel) for y, other in product(target.y, source.y))
        for key, count in Counter(places).items():
            if (weight := float(count * ahead * fade(np.array(key[0] / problem.length), *_FARTHEST_ABEAM))) > 0:
                if key not in self._fields:
                    self._fields[key] = NearField(self.resolution, problem.waterway, *key)
                fields[self._fields[key]] = weight
        return fields

    def _shift(self, target: Row, source: Row) -> Complexes:
        ahead = np.clip(target.placed.x - source.placed.x, -self.resolution.span, self.resolution.span)
        return np.asarray(np.exp(1j * self.resolution.kx_path[0] * ahead))


@dataclass(frozen=True, eq=False)
class _Slices:
    """A hull cut into the layers, the last of which takes all that lies deeper."""

    areas: Floats
    """[station, layer]"""
    flares: Floats
    """The beam gained across each layer, weighted by a hat about its middle so that a flat bottom gives no jump."""
    blur: Complexes
    """[kx, station]"""
    transform: Complexes
    """[kx, layer], of the hull and its hollow."""


class Pressure:
    """At one speed [m/s], for any attitude."""

    def __init__(self, field: CraftField, speed: float, density: float, constants: Constants) -> None:
        self._field, self._speed, self._density, self._constants = field, speed, density, constants
        self._influences = field.influences(speed)
        resolution = field.resolution
        self._blur = constants.pressure_blur * resolution.kx_path[0][:, None] ** 2 * (speed**2 / GRAVITY)
        self._half_layers = np.arange(2 * resolution.layer_count, dtype=np.float64) * (resolution.layer_thickness / 2)
        self.layer_depths: Floats = self._half_layers[1::2]
        """Of each layer's middle [m]."""

    def forces(self, afloat: Sequence[RowAfloat]) -> list[PressureForces]:
        slices = [self._slices(each, hull) for each, hull in zip(afloat, self._field.sampled, strict=True)]
        felt = np.zeros((len(afloat), *slices[0].transform.shape), dtype=np.complex128)
        for link, influence in zip(self._field.links, self._influences, strict=True):
            felt[link.target] += (influence @ slices[link.source].transform[:, :, None])[:, :, 0] * link.shift[:, None]
        forces = []
        for hull, each, spectrum in zip(self._field.sampled, slices, felt, strict=True):
            pressure = ((hull.backward * each.blur).T @ spectrum).real * (self._density * self._speed**2)
            drag = ((pressure[1:] + pressure[:-1]) * (each.areas[:-1] - each.areas[1:])).sum(axis=0) / 2
            lift = (pressure * each.flares).sum(axis=1) * hull.stations.widths
            forces.append(PressureForces(hull.stations.x, lift, drag))
        return forces

    def _slices(self, afloat: RowAfloat, hull: _Sampled) -> _Slices:
        stations = hull.stations
        waterline = afloat.immersion.sinkage - afloat.immersion.slope * stations.x
        cut = stations.cut(waterline[:, None] - self._half_layers)
        at_faces, at_middles, beam = cut.area[:, ::2], cut.area[:, 1::2], cut.beam[:, 0]
        areas, flares = at_faces.copy(), np.empty_like(at_faces)
        areas[:, :-1] -= at_faces[:, 1:]
        between = (at_middles[:, :-1] - at_middles[:, 1:]) / self._field.resolution.layer_thickness
        flares[:, 0], flares[:, 1:] = beam, between
        flares[:, :-1] -= between

        blur = 1 / (1 + self._blur * beam)
        transform = (hull.forward * blur) @ (areas * stations.widths[:, None])
        if stations.has_transom:
            shares = tail_shares(stations, afloat.transom.hollow_length(self._speed, self._constants))
            tail = hull.tail[:, : len(shares)] @ shares + hull.forward[:, 0] / 2
            transform += np.outer(tail * blur[:, 0] * (stations.x[1] - stations.x[0]), areas[0])
        return _Slices(areas, flares, blur, transform)
