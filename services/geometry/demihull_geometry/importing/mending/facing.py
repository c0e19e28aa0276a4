"""Keeps the faces that the sea can reach, and turns them outward.

A point is outside the hull if it can be seen from either side or from below. That holds with an open deck or transom,
with gaps, and with any structure inside, none of which a count of crossings survives.
"""

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull_geometry.mesh.cutting import Y, Z, area_vectors, lengths, sums, units
from demihull_geometry.mesh.rays import outermost
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import groups

_OUTWARD, _INWARD, _INNER, _PLATE, _UNKNOWN = range(5)
_SAMPLES = 4000


def outer_faces(mesh: Mesh, edges: Integers, pairs: Integers) -> tuple[Booleans, Booleans]:
    """Which faces are on the outside, and which face inward. `pairs` are the matches among its directed `edges`."""
    count = len(mesh.faces)
    patch, opposed = groups(count, pairs // 3, edges[pairs[:, 0], 0] == edges[pairs[:, 1], 0])
    vectors = area_vectors(mesh.triangles) * np.where(opposed, -1, 1)[:, None]
    verdicts = np.full(count, _UNKNOWN)

    # A sample settles each patch that is all of one kind, and the others are judged face by face.
    sampled = np.random.default_rng(0).random(count) < np.maximum(_SAMPLES / count, 20 / np.bincount(patch)[patch])
    verdicts[sampled] = _judge(mesh, sampled, vectors)
    weights = lengths(vectors)
    votes = np.array([sums(patch[sampled], (weights * (verdicts == kind))[sampled], count) for kind in range(_UNKNOWN)])
    mixed = ((votes[:_PLATE] > 0).sum(axis=0) > 1)[patch]
    verdicts[mixed & ~sampled] = _judge(mesh, mixed & ~sampled, vectors)

    # A hole makes a face across from it look like a plate, so only a large majority makes one.
    votes[_PLATE] /= 4
    verdicts = np.where(mixed & (verdicts < _PLATE), verdicts, votes.argmax(axis=0)[patch])
    return verdicts < _INNER, (verdicts == _INWARD) != opposed


def _judge(mesh: Mesh, chosen: Booleans, vectors: Floats) -> Integers:
    """Looks whether the points just before and just behind each chosen face are outside."""
    triangles, vectors = mesh.triangles[chosen], vectors[chosen]
    step = 1e-6 * mesh.size.max()
    points = triangles.mean(axis=1) + step * units(vectors) * np.array([1, -1])[:, None, None]
    starboard, port = np.reshape(outermost(mesh.triangles, Y, points.reshape(-1, 3)), (2, 2, -1))
    outside = (points[..., Y] > port) | (points[..., Y] < starboard)
    hidden = ~outside.any(axis=0)
    if hidden.any():
        bottom = outermost(mesh.triangles, Z, points[:, hidden].reshape(-1, 3))[0].reshape(2, -1)
        outside[:, hidden] = points[:, hidden, Z] < bottom
    before, behind = outside
    longest = np.max([lengths(triangles[:, corner] - triangles[:, corner - 1]) for corner in range(3)], axis=0)
    sliver = lengths(vectors) < 5 * step * longest
    return np.select([sliver, before & behind, before, behind], [_UNKNOWN, _PLATE, _OUTWARD, _INWARD], _INNER)
