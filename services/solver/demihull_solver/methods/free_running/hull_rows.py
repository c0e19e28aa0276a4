"""A craft's hulls, gathered into those that always float alike."""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np

from demihull_solver.caching import cached_in_scope
from demihull_solver.kernel.sections import AREA, BEAM, MOMENT
from demihull_solver.methods.free_running.stations import Stations
from demihull_solver.methods.free_running.transom import Transom
from demihull_solver.methods.immersion import Immersion, float_hull
from demihull_solver.methods.problem import Attitude, PlacedHull, Problem

# Of the draught at rest. A hull that draws less makes no waves worth summing.
_AWASH = 1e-3
_stations_of = cached_in_scope(Stations.of)


@dataclass(frozen=True, eq=False)
class Row:
    """Equal hulls abreast, such as a catamaran's two."""

    stations: Stations
    placed: PlacedHull
    """The first of them."""
    y: tuple[float, ...]
    """Of each [m]."""


class RowAfloat:
    """A row at one attitude."""

    def __init__(self, row: Row, immersion: Immersion) -> None:
        self.row, self.immersion = row, immersion
        self.waterline = immersion.sinkage - immersion.slope * row.stations.x
        """The height [m] at which still water cuts each of the row's stations."""
        sections = row.stations.cut(self.waterline)[:, 0]
        self.beam = sections[BEAM]
        """At the waterline of each [m]."""
        self.transom = Transom.of(row.stations, sections)
        integrals = (sections @ row.stations.levers).tolist()
        self.volume, self.volume_times_x = integrals[AREA]
        """Of one hull, in its own axes."""
        self.volume_times_depth = integrals[MOMENT][0]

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
        stations_of = cache(_stations_of)
        rows = (
            Row(stations_of(hulls[0].hull), hulls[0], tuple(each.y for each in hulls)) for hulls in abreast.values()
        )
        return cls(problem, tuple(rows))

    def afloat(self, attitude: Attitude) -> list[RowAfloat]:
        return [RowAfloat(row, self._immersion(row, attitude)) for row in self.rows]

    def _immersion(self, row: Row, attitude: Attitude) -> Immersion:
        placed = row.placed
        return Immersion(placed.hull, *float_hull(self.problem, placed, attitude.sinkage, math.tan(attitude.trim)))

    @cached_property
    def draught(self) -> float:
        """[m], at rest as placed."""
        return self.draught_at(Attitude())

    def draught_at(self, attitude: Attitude) -> float:
        return max(self._immersion(row, attitude).draught for row in self.rows)

    @cached_property
    def ends(self) -> tuple[float, float]:
        """x [m] of the sternmost and the foremost station."""
        x = np.concatenate([row.placed.x + row.stations.x[[0, -1]] for row in self.rows])
        return float(x.min()), float(x.max())
