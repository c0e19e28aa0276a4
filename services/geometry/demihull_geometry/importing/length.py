"""Works out along which axis a hull's length lies. See docs/reference/hulls.md, "Axes"."""

import numpy as np

from demihull.arrays import Booleans
from demihull_geometry.mesh.cutting import X, Y, Z, area_vectors, cut, extremes, stations
from demihull_geometry.mesh.rays import lattice, outermost, view
from demihull_geometry.mesh.surface import Mesh

_SLENDER = 2.5


def long_axis(mesh: Mesh, but: int | None = None) -> int:
    """The longest axis or, since a mast or a multihull's beam may be as long, the one along which least is seen.

    A sail hides more than a hull does, so of a body shaped like a T or an L, the stouter arm is taken.
    """
    axes = [axis for axis in (X, Y, Z) if axis != but]
    longest = mesh.size[axes].max()
    long = [axis for axis in axes if mesh.size[axis] > 0.5 * longest]
    along = long[0] if len(long) == 1 else long[int(np.abs(area_vectors(mesh.triangles)).sum(axis=0)[long].argmin())]
    rivals = [axis for axis in axes if axis != along and mesh.size[axis] > 0.3 * longest]
    for rival in sorted(rivals, key=lambda axis: -mesh.size[axis]):
        if not _is_lopsided(mesh, along, rival):
            continue
        # A tall deckhouse is stout too, so the shorter arm must win clearly.
        odds = 1 if rival == X or mesh.size[rival] > mesh.size[along] else 2
        if _stoutness(mesh, rival, along) > odds * _stoutness(mesh, along, rival):
            return rival
    return along


def is_rigged(mesh: Mesh, axis: int, along: int) -> bool:
    """Whether, seen along `axis`, there is a symmetric hull under a tall sail, which may be sheeted to one side."""
    if mesh.size[3 - axis - along] < 0.5 * mesh.size[along]:
        return False
    first, last = view(mesh, axis, along)
    solid = last - first > 0.012 * mesh.size[along]
    hull = solid & (solid.mean(axis=0) > 0.6)
    if not hull.any() or hull.any(axis=0).mean() > 0.3 or (np.isfinite(first) & ~solid).sum() < hull.sum():
        return False
    middle = (first + last)[hull] / 2
    return bool(np.quantile(np.abs(middle - np.median(middle)), 0.9) < 0.005 * (last - first)[hull].max())


def _is_lopsided(mesh: Mesh, along: int, across: int) -> bool:
    """Whether one end of the body reaches much less far across than the whole does."""
    station, segments = cut(mesh.triangles, along, stations(mesh.low[along], mesh.high[along], 21))
    low, high = extremes(station, segments[:, :, across], 21)
    return bool(min((high - low)[end].max() for end in (slice(6), slice(-6, None))) < 0.6 * mesh.size[across])


def _stoutness(mesh: Mesh, along: int, across: int) -> float:
    """How large a slender bar along an axis fits in the body's outline, less its thin parts, such as sails."""
    axis = 3 - along - across
    # Twice as fine across, where a hull under a tall mast takes little room.
    points = lattice(mesh, axis, across).swapaxes(0, 1)
    first, last = outermost(mesh.triangles, axis, points.reshape(-1, 3))
    solid: Booleans = (last - first > 0.012 * mesh.size.max()).reshape(points.shape[:2])
    step, width = mesh.size[[along, across]] / solid.shape
    best = 0.0
    for rows in range(1, solid.shape[1] + 1):
        run = longest = np.zeros(solid.shape[1])
        for cells in solid:
            run = (run + 1) * cells
            longest = np.maximum(longest, run)
        length = step * longest.max()
        best = max(best, length**2 * min(rows * width, length / _SLENDER))
        solid = solid[:, 1:] & solid[:, :-1]
    return float(best)
