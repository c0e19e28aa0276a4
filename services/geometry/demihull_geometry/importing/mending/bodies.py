"""Tells apart the hulls of a multihull."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.mesh.cutting import Y, Z, area_vectors, below, cut, extremes, lengths, reach, stations
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import welded

MAX_BODIES = 16
_CLEAR = 0.03
"""The share of the whole that must lie empty between two bodies."""


@dataclass(frozen=True, eq=False)
class Bridge:
    """What joins hulls."""

    divides: Floats
    """A y between each two neighbours."""
    roof: float
    """Height of its underside."""


def lanes(triangles: Floats, axis: int, clear: float = _CLEAR) -> tuple[Floats, Floats]:
    """The range along an axis, [body, 2], of each body that has empty space on both sides, and the area of each."""
    low, high = reach(triangles, axis)
    order = np.argsort(low)
    low, reached = low[order], np.maximum.accumulate(high[order])
    starts = np.flatnonzero(np.r_[True, low[1:] - reached[:-1] > clear * (reached[-1] - low[0])])
    ranges = np.stack([low[starts], reached[np.r_[starts[1:], len(low)] - 1]], axis=1)
    if len(ranges) == 1:
        return ranges, np.ones(1)
    return ranges, np.add.reduceat(lengths(area_vectors(triangles))[order], starts)


def side_by_side(mesh: Mesh) -> list[Mesh]:
    """The bodies that nothing joins, from starboard to port."""
    ranges, _ = lanes(mesh.triangles, Y)
    if len(ranges) == 1:
        return [mesh]
    _check_count(len(ranges))
    low, _ = reach(mesh.triangles, Y)
    return [mesh.part((low >= start) & (low <= end)) for start, end in ranges]


def find_bridge(mesh: Mesh) -> Bridge | None:
    """Looks from ahead for tunnels that run right through an upright body."""
    y = stations(mesh.low[Y], mesh.high[Y], 101)
    level, segments = cut(mesh.triangles, Y, y)
    underside = extremes(level, segments[:, :, Z], len(y))[0].clip(max=mesh.high[Z])
    # A slit in the bottom is no tunnel.
    underside = np.minimum.reduce([underside, np.r_[underside[1:], np.inf], np.r_[np.inf, underside[:-1]]])
    crests = _crests(underside, 0.12 * min(mesh.size[Z], mesh.size[Y]))
    if not crests:
        return None
    _check_count(len(crests) + 1)
    return Bridge(y[crests], float(underside[crests].min()))


def under_bridge(mesh: Mesh, bridge: Bridge) -> list[Mesh]:
    """The hulls from starboard to port, cut off just below whatever joins them."""
    triangles = below(mesh.triangles, bridge.roof - 1e-3 * (bridge.roof - mesh.low[Z]))
    lane = np.searchsorted(bridge.divides, triangles[:, :, Y].mean(axis=1))
    pieces = [triangles[lane == number].reshape(-1, 3) for number in np.unique(lane)]
    return [welded(points, np.arange(len(points)).reshape(-1, 3)) for points in pieces]


def _crests(heights: Floats, rise: float) -> list[int]:
    """The places that stand at least `rise` above a trough on either side."""
    crests = []
    trough = crest = 0
    for place, height in enumerate(heights):
        if heights[crest] - max(heights[trough], height) >= rise:
            crests.append(crest)
            trough = crest = place
        elif height < heights[trough]:
            trough = crest = place
        elif height > heights[crest]:
            crest = place
    return crests


def _check_count(count: int) -> None:
    if count > MAX_BODIES:
        raise InvalidInputError(
            f"there are {count} bodies side by side, and the limit is {MAX_BODIES} hulls. Export the hulls alone.",
            reason="TOO_MANY_HULLS",
        )
