"""A hull from its transom forward, as tables that can be read at any waterline."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull_solver.kernel import sections
from demihull_solver.kernel.compiling import plain
from demihull_solver.methods.problem import Hull

_AT_SURFACE = np.zeros(1)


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
    _table: Floats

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
        table = plain(np.stack([beam, area, moment], axis=-1))
        return cls(hull, x, plain(hull.grid.z), beam, widths, table)

    @property
    def has_transom(self) -> bool:
        return self.hull.grid.transom_x is not None

    @cached_property
    def spacing(self) -> float:
        return float(self.x[1] - self.x[0])

    @cached_property
    def flatness(self) -> float:
        """Mean beam over mean draught, at rest. Thin-ship theory takes it to be small."""
        beam = self.cut(np.zeros(len(self.x)))[sections.BEAM, 0]
        return float((beam @ self.widths) ** 2 / (self.hull.length * self.hull.volume))

    @cached_property
    def levers(self) -> Floats:
        """[station, 2]: the weights that give ∫ dx and ∫ x dx."""
        return np.column_stack([self.widths, self.widths * self.x])

    def cut(self, waterline: Floats, depths: Floats = _AT_SURFACE) -> Floats:
        """[quantity, depth, station], at these depths [m] under each station's waterline.

        The quantities are the beam there [m], the area below [m²], and that area's moment about the height of the cut
        [m³]. ρg times the last is the force of still water on the section.
        """
        out = np.empty((3, len(depths), len(waterline)))
        sections.cut(self.z, self._table, waterline, depths, out)
        return out


def _running_sum(increments: Floats) -> Floats:
    return np.pad(increments.cumsum(axis=1), ((0, 0), (1, 0)))
