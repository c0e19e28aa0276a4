"""A hull from its transom forward, as tables that can be read at any waterline."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull_solver.methods.problem import Hull


@dataclass(frozen=True, eq=False)
class Cut:
    """Sections up to some heights."""

    beam: Floats
    """At that height [m]."""
    area: Floats
    """Below it [m²]."""
    moment: Floats
    """Of the area about it [m³]: ρg times this is the force of still water on the section."""


@dataclass(frozen=True, eq=False)
class Stations:
    """The first station is the transom. On a stern that closes, it is the aft end."""

    hull: Hull
    x: Floats
    z: Floats
    beam: Floats
    """[station, height]"""
    widths: Floats
    """Each station's share of the length [m]."""
    _area: Floats
    _moment: Floats

    @classmethod
    def of(cls, hull: Hull) -> Self:
        grid = hull.grid
        x, beam, spacing = grid.x, grid.beam, grid.x[1] - grid.x[0]
        if grid.transom_x is not None and (shift := (grid.transom_x - x[0]) / spacing) > 1e-6:
            whole, share = int(shift), shift % 1
            padded = np.pad(beam, ((0, whole + 1), (0, 0)))
            x, beam = x + shift * spacing, padded[whole:-1] * (1 - share) + padded[whole + 1 :] * share
        return cls._through(hull, x, beam)

    def respaced(self, spacing: float) -> Self:
        """With this distance [m] between stations."""
        x = self.x[0] + spacing * np.arange(math.ceil((self.x[-1] - self.x[0]) / spacing - 1e-6) + 1)
        place = np.minimum((x - x[0]) / (self.x[1] - self.x[0]), len(self.x))
        padded, whole, share = np.pad(self.beam, ((0, 2), (0, 0))), place.astype(int), (place % 1)[:, None]
        return self._through(self.hull, x, padded[whole] * (1 - share) + padded[whole + 1] * share)

    @classmethod
    def _through(cls, hull: Hull, x: Floats, beam: Floats) -> Self:
        widths = np.full(len(x), x[1] - x[0])
        widths[[0, -1]] /= 2
        steps = np.diff(hull.grid.z)
        area = _running_sum(steps * (beam[:, :-1] + beam[:, 1:]) / 2)
        moment = _running_sum(steps * (area[:, :-1] + steps * (beam[:, :-1] / 3 + beam[:, 1:] / 6)))
        return cls(hull, x, hull.grid.z, beam, widths, area, moment)

    @property
    def has_transom(self) -> bool:
        return self.hull.grid.transom_x is not None

    @cached_property
    def flatness(self) -> float:
        """Mean beam over mean draught, at rest. Thin-ship theory takes it to be small."""
        at_rest = self.cut(np.zeros((len(self.x), 1)))
        return float((at_rest.beam[:, 0] @ self.widths) ** 2 / (self.hull.length * self.hull.volume))

    def cut(self, heights: Floats) -> Cut:
        """At heights [station, n] of the first stations, or of all. Past the top of the grid the sides are vertical."""
        z = self.z
        lower = z[1:-1].searchsorted(heights, "right")
        at = lower + len(z) * np.arange(len(heights))[:, None]
        step = z[lower + 1] - z[lower]
        rise, past_top = (heights - z[lower]).clip(0, step), np.maximum(heights - z[-1], 0)
        foot, foot_area = self.beam.take(at), self._area.take(at)
        beam = foot + (self.beam.take(at + 1) - foot) * (rise / step)
        area = foot_area + rise * (foot + beam) / 2
        moment = self._moment.take(at) + rise * (foot_area + rise * (foot / 3 + beam / 6))
        # A flat keel has breadth on the lowest waterline, and none under it.
        return Cut(beam * (heights > z[0]), area + past_top * beam, moment + past_top * (area + past_top * beam / 2))


def _running_sum(increments: Floats) -> Floats:
    return np.pad(increments.cumsum(axis=1), ((0, 0), (1, 0)))
