"""Plane cuts of triangles, [face, corner, axis], and the integrals that they and the cut pieces give."""

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.runtime.errors import InvalidInputError

X, Y, Z = 0, 1, 2
FACES_AT_ONCE = 20_000
"""So few that the work on them stays in the cache."""
# Few of a surface's triangles run its whole length.
_FREE_CUTS, _CUTS_EACH = 2_000_000, 4


def spread(first: Integers, stop: Integers) -> tuple[Integers, Integers]:
    """Every index in each range(first, stop), and before them the number of the range that each is from."""
    counts = np.maximum(stop - first, 0)
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (first - np.cumsum(counts) + counts)[owner]


def reach(triangles: Floats, axis: int) -> tuple[Floats, Floats]:
    """Each triangle's least and greatest coordinate."""
    a, b, c = triangles[:, :, axis].T
    low, high = np.minimum(a, b), np.maximum(a, b)
    return np.minimum(low, c, out=low), np.maximum(high, c, out=high)


def area_vectors(triangles: Floats) -> Floats:
    """Each triangle's normal, as long as its area is large."""
    vectors = np.empty((3, len(triangles))).T
    for start in range(0, len(triangles), FACES_AT_ONCE):
        a, b, c = triangles[start : start + FACES_AT_ONCE].swapaxes(0, 1)
        vectors[start : start + FACES_AT_ONCE] = np.cross(b - a, c - a) / 2
    return vectors


def lengths(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def dot(a: Floats, b: Floats) -> Floats:
    products: Floats = np.einsum("ij,ij->i", a, b)
    return products


def units(vectors: Floats) -> Floats:
    """Vectors of length 1, or 0 where they have no direction."""
    return vectors / np.maximum(lengths(vectors), 1e-300)[:, None]


def cut(triangles: Floats, axis: int, levels: Floats) -> tuple[Integers, Floats]:
    """Where planes at rising `levels` cut: the level of each segment, and the segments, [segment, end, axis].

    They run anticlockwise round a solid, seen from the positive side. A cut through vertices is the limit from below.
    """
    low, high = reach(triangles, axis)
    first, stop = np.searchsorted(levels, low, "right"), np.searchsorted(levels, high, "right")
    if (stop - first).sum() > _FREE_CUTS + _CUTS_EACH * len(triangles):
        raise criss_crossed()
    face, level = spread(first, stop)
    segments = np.empty((len(face), 2, 3))
    for start in range(0, len(face), FACES_AT_ONCE):
        batch = slice(start, start + FACES_AT_ONCE)
        segments[batch] = cut_each(triangles[face[batch]], axis, levels[level[batch]])
    return level, segments


def criss_crossed() -> InvalidInputError:
    return InvalidInputError(
        "the triangles criss-cross, and do not form a surface. Export the hull's mesh again.", reason="NOT_A_HULL"
    )


def cut_each(triangles: Floats, axis: int, levels: Floats) -> Floats:
    """The segment in which each triangle meets a plane of its own, which must cut it."""
    above = triangles[:, :, axis] >= levels[:, None]
    next_above = np.roll(above, -1, axis=1)
    falling, rising = (above & ~next_above).argmax(axis=1), (~above & next_above).argmax(axis=1)
    each = np.arange(len(triangles))
    start = _crossing(triangles[each, (falling + 1) % 3], triangles[each, falling], axis, levels)
    end = _crossing(triangles[each, rising], triangles[each, (rising + 1) % 3], axis, levels)
    return np.stack([start, end], axis=1)


def _crossing(under: Floats, over: Floats, axis: int, level: Floats | float) -> Floats:
    # Always taken from the upper end, so that the two faces on an edge find the very same point.
    share = (over[:, axis] - level) / (over[:, axis] - under[:, axis])
    points: Floats = over + share[:, None] * (under - over)
    points[:, axis] = level
    return points


def below(triangles: Floats, height: float) -> Floats:
    """What lies under z = `height`, as triangles that face the same way. A face in that plane is left out."""
    low, high = reach(triangles, Z)
    crossing = triangles[(low < height) & (high > height)]
    above = crossing[:, :, Z] >= height
    one_above = above.sum(axis=1) == 1
    odd_corner = (above == one_above[:, None]).argmax(axis=1)
    turned = crossing[np.arange(len(crossing))[:, None], (odd_corner[:, None] + np.arange(3)) % 3]

    a, b, c = turned[~one_above].swapaxes(0, 1)
    tips = np.stack([a, _crossing(a, b, Z, height), _crossing(a, c, Z, height)], axis=1)
    a, b, c = turned[one_above].swapaxes(0, 1)
    ab, ca = _crossing(b, a, Z, height), _crossing(c, a, Z, height)
    bases = np.stack([ab, b, c], axis=1), np.stack([ab, c, ca], axis=1)
    return np.concatenate([triangles[(low < height) & (high <= height)], tips, *bases])


def segments_below(segments: Floats, height: float) -> Floats:
    """The parts of segments that lie under z = `height`."""
    kept: Floats = segments[segments[:, :, Z].min(axis=1) < height]
    for end in (0, 1):
        out = kept[:, end, Z] > height
        kept[out, end] = _crossing(kept[out, 1 - end], kept[out, end], Z, height)
    return kept


def swept_areas(segments: Floats) -> Floats:
    """∫ y dz along each segment. Round a section they sum to its area, whether or not its top is closed."""
    return (segments[:, 0, Y] + segments[:, 1, Y]) / 2 * (segments[:, 1, Z] - segments[:, 0, Z])


def section_areas(triangles: Floats, x: Floats) -> Floats:
    """The area of the section at each of the rising stations `x`."""
    station, segments = cut(triangles, X, x)
    return sums(station, swept_areas(segments), len(x))


def sums(group: Integers, values: Floats, count: int) -> Floats:
    """The sum of the values in each of `count` groups."""
    return np.bincount(group, values, count).astype(np.float64)


def extremes(group: Integers, values: Floats, count: int) -> tuple[Floats, Floats]:
    """The least and greatest value in each of `count` groups: +inf and -inf in an empty one.

    `values` has a row, or one value, for each entry of `group`.
    """
    low, high = np.full(count, np.inf), np.full(count, -np.inf)
    for column in np.atleast_2d(values.T):
        np.minimum.at(low, group, column)
        np.maximum.at(high, group, column)
    return low, high


def stations(aft: float, fore: float, count: int) -> Floats:
    """Evenly spaced, with the two ends a hair inside, where a blunt end gives its section and a sharp one none."""
    hair = 1e-6 * (fore - aft)
    return np.linspace(aft, fore, count).clip(aft + hair, fore - hair)
