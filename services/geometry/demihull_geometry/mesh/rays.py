"""Finds what lies along lines parallel to an axis, for many lines at once."""

from collections.abc import Iterator

import numpy as np

from demihull.arrays import Floats, Integers
from demihull_geometry.mesh.cutting import criss_crossed, reach, spread
from demihull_geometry.mesh.surface import Mesh

_PAIRS_AT_ONCE = 200_000
# A surface needs a few pairs for each point and box. Triangles that criss-cross need their product.
_FREE_PAIRS, _PAIRS_EACH = 30_000_000, 30


def boxed(points: Floats, low: Floats, high: Floats) -> Iterator[tuple[Integers, Integers]]:
    """In batches, pairs of a box and a point, among them every point that is in a box. All are [n, 2]."""
    side = int(np.clip(2 * np.sqrt(len(points)), 1, 2048))
    origin = points.min(axis=0)
    density = side / np.maximum(np.ptp(points, axis=0), 1e-9 * (np.ptp(points) or 1))

    def cells(places: Floats) -> Integers:
        indices: Integers = ((places - origin) * density).clip(0, side - 1).astype(np.int64).T
        return indices

    column, row = cells(points)
    order = np.argsort(column * side + row)
    counts = np.bincount(column * side + row, minlength=side * side)
    starts = np.r_[0, np.cumsum(counts)]
    totals = np.pad(counts.reshape(side, side).cumsum(axis=0).cumsum(axis=1), (1, 0))
    (left, bottom), (right, top) = cells(low), cells(high) + 1
    held = totals[right, top] - totals[left, top] - totals[right, bottom] + totals[left, bottom]
    boxes = np.flatnonzero(held)
    work = np.cumsum((held + right - left)[boxes])
    if len(work) and work[-1] > _FREE_PAIRS + _PAIRS_EACH * (len(points) + len(low)):
        raise criss_crossed()
    for batch in np.split(boxes, np.flatnonzero(np.diff(work // _PAIRS_AT_ONCE)) + 1):
        box, column = spread(left[batch], right[batch])
        box = batch[box]
        strip, point = spread(starts[column * side + bottom[box]], starts[column * side + top[box]])
        yield box[strip], order[point]


def crossings(triangles: Floats, axis: int, points: Floats) -> Iterator[tuple[Integers, Integers, Floats]]:
    """In batches, each triangle that the line along `axis` through a point meets, that point, and the place."""
    if not len(points):
        return
    u, v = (other for other in range(3) if other != axis)
    low, high = (np.array(bounds).T for bounds in zip(reach(triangles, u), reach(triangles, v), strict=True))
    for face, point in boxed(points[:, [u, v]], low, high):
        corners = triangles[face]
        du, dv = corners[:, :, u].T - points[point, u], corners[:, :, v].T - points[point, v]
        weights = np.array([du[i] * dv[j] - du[j] * dv[i] for i, j in ((1, 2), (2, 0), (0, 1))])
        total = weights.sum(axis=0)
        hit = (total != 0) & ((weights >= 0).all(axis=0) | (weights <= 0).all(axis=0))
        yield face[hit], point[hit], (weights[:, hit] * corners[hit, :, axis].T).sum(axis=0) / total[hit]


def outermost(triangles: Floats, axis: int, points: Floats) -> tuple[Floats, Floats]:
    """The first and last place at which the line along `axis` through each point meets a triangle.

    They are +inf and -inf where it meets none.
    """
    first, last = np.full(len(points), np.inf), np.full(len(points), -np.inf)
    for _, point, places in crossings(triangles, axis, points):
        np.minimum.at(first, point, places)
        np.maximum.at(last, point, places)
    return first, last


def lattice(mesh: Mesh, axis: int, along: int, top: float | None = None) -> Floats:
    """Points spread over the mesh as it is seen along `axis`, [place along `along`, place across, xyz].

    They reach across only as far as `top`, if that is given.
    """
    across = 3 - axis - along
    points = np.zeros((48, 24, 3))
    # Off the middle of each cell, so as not to run along the edges of a regular mesh.
    points[..., along] = (mesh.low[along] + mesh.size[along] * (np.arange(48) + 0.5003) / 48)[:, None]
    span = (mesh.high[across] if top is None else top) - mesh.low[across]
    points[..., across] = mesh.low[across] + span * (np.arange(24) + 0.5007) / 24
    return points


def view(mesh: Mesh, axis: int, along: int, top: float | None = None) -> tuple[Floats, Floats]:
    """`outermost` for the `lattice`, with NaN for a miss."""
    points = lattice(mesh, axis, along, top)
    places = np.reshape(outermost(mesh.triangles, axis, points.reshape(-1, 3)), (2, *points.shape[:2]))
    first, last = np.where(np.isfinite(places), places, np.nan)
    return first, last


def walls(mesh: Mesh, axis: int, along: int) -> tuple[Floats, Floats]:
    """`view` without the misses, and without what is thin and in the middle, as a sail is."""
    first, last = view(mesh, axis, along)
    middle, near = (mesh.low[axis] + mesh.high[axis]) / 2, 0.03 * mesh.size[axis]
    hit = (first < middle - near) | (last > middle + near)
    return first[hit], last[hit]
