"""A craft's hulls, gathered into those that always float alike."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull_solver.methods.free_running.stations import Cut, Stations
from demihull_solver.methods.free_running.transom import Transom
from demihull_solver.methods.immersion import Immersion, float_hull
from demihull_solver.methods.problem import Attitude, PlacedHull, Problem

# Of the draught at rest. A hull that draws less makes no waves worth summing.
_AWASH = 1e-3


@dataclass(frozen=True, eq=False)
class Row:
    """Equal hulls abreast, such as a catamaran's two."""

    stations: Stations
    placed: PlacedHull
    """The first of them."""
    y: tuple[float, ...]
    """Of each [m]."""


@dataclass(frozen=True, eq=False)
class RowAfloat:
    """A row at one attitude."""

    row: Row
    immersion: Immersion

    @cached_property
    def waterline(self) -> Floats:
        """The height [m] at which still water cuts each of the row's stations."""
        return self.immersion.sinkage - self.immersion.slope * self.row.stations.x

    @cached_property
    def sections(self) -> Cut:
        return self.row.stations.cut(self.waterline[:, None])

    @cached_property
    def transom(self) -> Transom:
        return Transom.of(self.row.stations, self.sections)

    @property
    def is_wet(self) -> bool:
        return self.immersion.draught > _AWASH * self.immersion.hull.draught


@dataclass(frozen=True, eq=False)
class HullRows:
    problem: Problem
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, problem: Problem) -> Self:
        abreast: dict[object, list[PlacedHull]] = {}
        for placed in problem.hulls:
            abreast.setdefault((placed.hull, placed.x, placed.sinkage, placed.trim), []).append(placed)
        stations_of = cache(Stations.of)
        rows = (
            Row(stations_of(hulls[0].hull), hulls[0], tuple(each.y for each in hulls)) for hulls in abreast.values()
        )
        return cls(problem, tuple(rows))

    def afloat(self, attitude: Attitude) -> list[RowAfloat]:
        slope = math.tan(attitude.trim)
        return [
            RowAfloat(row, Immersion(row.placed.hull, *float_hull(self.problem, row.placed, attitude.sinkage, slope)))
            for row in self.rows
        ]

    @cached_property
    def draught(self) -> float:
        """[m], at rest as placed."""
        return self.draught_at(Attitude())

    def draught_at(self, attitude: Attitude) -> float:
        return max(each.immersion.draught for each in self.afloat(attitude))

    @cached_property
    def ends(self) -> tuple[float, float]:
        """x [m] of the sternmost and the foremost station."""
        x = np.concatenate([row.placed.x + row.stations.x[[0, -1]] for row in self.rows])
        return float(x.min()), float(x.max())
