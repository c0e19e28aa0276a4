"""The part of a hull that is under water at a given sinkage and trim. See docs/theory/thin-ship.md, "attitude"."""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull_solver.caching import cached_in_scope
from demihull_solver.kernel import sections
from demihull_solver.kernel.compiling import plain
from demihull_solver.methods.problem import Hull, PlacedHull, Problem
from demihull_solver.waves.resistance import PlacedSheet, SourceSheet


@dataclass(frozen=True, eq=False)
class Immersion:
    """A hull that still water cuts at the height `sinkage − slope × x` [m] of its own axes."""

    hull: Hull
    sinkage: float = 0.0
    slope: float = 0.0

    @cached_property
    def waterline(self) -> Floats:
        return self.sinkage - self.slope * self.hull.grid.x

    @cached_property
    def sheet(self) -> SourceSheet:
        """A transom is left open."""
        grid = self.hull.grid
        closure = 1.0 if grid.transom_x is None else 0.0
        return SourceSheet(grid.x, grid.z, grid.beam, self.waterline, closure)

    @cached_property
    def wet_stations(self) -> Booleans:
        return self.waterline > _outline(self.hull).keel

    @cached_property
    def draught(self) -> float:
        """Depth [m] of the lowest point, or 0 if the hull is clear of the water."""
        return float((self.waterline - _outline(self.hull).keel).max(initial=0.0))

    @cached_property
    def half_breadths(self) -> Floats:
        """The greatest [m] under water at each station."""
        grid = self.hull.grid
        below = np.max(grid.beam, axis=1, where=grid.z <= self.waterline[:, None], initial=0.0)
        return np.where(self.wet_stations, np.maximum(below, _at_heights(grid.z, grid.beam, self.waterline)) / 2, 0.0)

    @cached_property
    def past_top(self) -> Floats:
        """How far [m] the water stands above the top of the hull at each station."""
        grid = self.hull.grid
        return np.where(self.wet_stations & (grid.beam[:, -1] > 0), np.maximum(self.waterline - grid.z[-1], 0), 0.0)

    @cached_property
    def wetted_area(self) -> float:
        """[m²], without the transom."""
        grid, outline, waterline = self.hull.grid, _outline(self.hull), self.waterline
        change = float(_at_heights(outline.z, outline.areas, waterline).sum()) - outline.area_at_rest
        if max(waterline.item(0), waterline.item(-1)) > grid.z.item(-1):
            heights = np.maximum(waterline - grid.z[-1], 0)
            change += float(outline.wall_lengths @ (heights[:-1] + heights[1:]))
        return max(0.0, self.hull.wetted_area + change)


@dataclass(frozen=True, eq=False)
class _Outline:
    """What no attitude changes."""

    keel: Floats
    """Its height [m] at each station. Infinite off the hull, as where the grid carries the transom's section on."""
    z: Floats
    areas: Floats
    """The grid's, as a kernel takes them."""
    area_at_rest: float
    wall_lengths: Floats
    """Of the vertical side that stands on the top of the hull between each two stations [m]."""


@lru_cache(32)
def _outline(hull: Hull) -> _Outline:
    grid, solid = hull.grid, hull.grid.beam > 0
    on_hull = grid.x >= (-math.inf if grid.transom_x is None else grid.transom_x - (grid.x[1] - grid.x[0]) / 2)
    has_wall = on_hull[:-1] & (grid.beam[:-1, -1] + grid.beam[1:, -1] > 0)
    return _Outline(
        keel=np.where(on_hull & solid.any(axis=1), grid.z[np.maximum(solid.argmax(axis=1) - 1, 0)], np.inf),
        z=plain(grid.z),
        areas=plain(grid.wetted_area),
        area_at_rest=float(_at_heights(grid.z, grid.wetted_area, np.zeros_like(grid.x)).sum()),
        wall_lengths=np.hypot(np.diff(grid.x), np.diff(grid.beam[:, -1]) / 2) * has_wall,
    )


def _at_heights(z: Floats, table: Floats, heights: Floats) -> Floats:
    out = np.empty(len(table))
    sections.read(plain(z), plain(table), plain(heights), out)
    return out


@dataclass(frozen=True)
class FloatingHull:
    """An immersion in its place [m]."""

    immersion: Immersion
    x: float
    y: float

    @property
    def sources(self) -> PlacedSheet:
        return PlacedSheet(self.immersion.sheet, self.x, self.y)


@cached_in_scope
def _immersion(hull: Hull, sinkage: float, slope: float) -> Immersion:
    return Immersion(hull, sinkage, slope)


def float_hulls(problem: Problem, sinkage: float, trim: float) -> list[FloatingHull]:
    """The hulls when the craft has this sinkage [m] and trim [rad]. Those that float alike share an Immersion."""
    immersed = cache(_immersion)
    slope = math.tan(trim)
    return [
        FloatingHull(immersed(placed.hull, *float_hull(problem, placed, sinkage, slope)), placed.x, placed.y)
        for placed in problem.hulls
    ]


def float_hull(problem: Problem, placed: PlacedHull, sinkage: float, slope: float) -> tuple[float, float]:
    """One hull's sinkage at its origin [m] and its slope, from the craft's."""
    own_slope = math.tan(placed.trim)
    return sinkage - slope * (placed.x - problem.lcg) + placed.sinkage + own_slope * placed.hull.lcb, slope + own_slope
