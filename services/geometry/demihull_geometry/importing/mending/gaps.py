"""Closes the narrow gaps between the patches of a surface."""

from collections.abc import Iterator

import numpy as np

from demihull.arrays import Floats, Integers
from demihull_geometry.mesh.cutting import X, dot, extremes, lengths, sums, units
from demihull_geometry.mesh.rays import boxed
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import directed_edges, edge_keys, groups, tidied

_ALIKE = 0.7
"""Two edges that point away from their faces more alike than this cosine lie side by side, not across a gap."""


def widest_gap(mesh: Mesh) -> float:
    return float(min(0.002 * mesh.size[X], 0.03 * mesh.size.min()))


def with_corners_joined(mesh: Mesh, free: Integers) -> Mesh:
    """Merges the vertices of `free` edges, given as 3 × face + corner, that nearly meet across a gap."""
    edges, away = _edges_and_ways_out(mesh, free)
    used, ends = np.unique(edges, return_inverse=True)
    points = mesh.vertices[used]
    outward = _at_vertices(ends, away, len(used))
    shortest, _ = extremes(ends.ravel(), lengths(points[ends[:, 1]] - points[ends[:, 0]]).repeat(2), len(used))
    radius = np.minimum(widest_gap(mesh), 0.3 * shortest)
    links = [np.empty((0, 2), dtype=np.int64)]
    for a, b in _near(points, points, points, radius):
        distance = lengths(points[a] - points[b])
        facing = (dot(outward[a], outward[b]) < _ALIKE) | (distance < 0.02 * np.minimum(radius[a], radius[b]))
        links.append(np.stack([a, b], axis=1)[(a < b) & (distance < np.minimum(radius[a], radius[b])) & facing])
    if not sum(map(len, links)):
        return mesh
    cluster, _ = groups(len(used), np.concatenate(links))
    counts = np.bincount(cluster)[cluster]
    vertices, number = mesh.vertices.copy(), np.arange(len(mesh.vertices))
    vertices[used] = np.stack([sums(cluster, column, len(used))[cluster] / counts for column in points.T], axis=1)
    number[used] = used[cluster]
    return tidied(Mesh(vertices, number[mesh.faces]))


def with_seams_closed(mesh: Mesh, free: Integers) -> tuple[Mesh, Integers]:
    """Adds slivers between the `free` edges of outward faces that run side by side, as where two patches meet.

    Returns also the edges that are still free, [edge, end].
    """
    edges, away = _edges_and_ways_out(mesh, free)
    used, ends = np.unique(edges, return_inverse=True)
    points, start = mesh.vertices[used], mesh.vertices[edges[:, 0]]
    run = mesh.vertices[edges[:, 1]] - start
    heading, outward = _at_vertices(ends, units(run), len(used)), _at_vertices(ends, away, len(used))
    gap = widest_gap(mesh)
    found = []
    for edge, point in _near(points, start, start + run, np.full(len(edges), gap)):
        offset = points[point] - start[edge]
        share = dot(offset, run[edge]) / dot(run[edge], run[edge])
        distance = lengths(offset - share[:, None] * run[edge])
        beside = (share > 0) & (share < 1) & (distance < gap) & (ends[edge] != point[:, None]).all(axis=1)
        opposite = dot(heading[point], units(run[edge])) < -0.5
        facing = (dot(outward[point], away[edge]) < _ALIKE) | (distance < 0.02 * gap)
        found.append([values[beside & opposite & facing] for values in (edge, point, share, distance)])
    edge, point, share, distance = (np.concatenate(values) for values in zip(*found, strict=True))
    if not len(edge):
        return mesh, edges

    # Each vertex goes into its nearest edge, whose detour through its new vertices a fan of slivers fills.
    nearest = np.lexsort((distance, point))
    nearest = nearest[np.diff(point[nearest], prepend=-1) != 0]
    nearest = nearest[np.lexsort((share[nearest], edge[nearest]))]
    edge, vertex = edge[nearest], used[point[nearest]]
    last = np.diff(edge, append=-1) != 0
    slivers = np.stack([edges[edge, 0], vertex, np.where(last, edges[edge, 1], np.roll(vertex, -1))], axis=1)
    return mesh.extended(np.empty((0, 3)), slivers), _uncancelled(np.concatenate([edges, directed_edges(slivers)]))


def _edges_and_ways_out(mesh: Mesh, free: Integers) -> tuple[Integers, Floats]:
    """The edges, and for each the direction in its face's plane that leads away from the face."""
    a, b, c = (mesh.faces[free // 3, (free + step) % 3] for step in range(3))
    along, inward = units(mesh.vertices[b] - mesh.vertices[a]), mesh.vertices[c] - mesh.vertices[a]
    return np.stack([a, b], axis=1), units(along * dot(along, inward)[:, None] - inward)


def _at_vertices(ends: Integers, directions: Floats, count: int) -> Floats:
    return units(np.stack([sums(ends.ravel(), column.repeat(2), count) for column in directions.T], axis=1))


def _near(points: Floats, start: Floats, end: Floats, radius: Floats) -> Iterator[tuple[Integers, Integers]]:
    """Batches of pairs of a segment and a point, among them all that are within the segment's radius."""
    # Seen aslant, so that neither a level rim nor an upright transom is seen edge on.
    aslant = np.array([[1, 0], [0, 0.6], [0, 0.8]])
    start, end = start @ aslant, end @ aslant
    return boxed(points @ aslant, np.minimum(start, end) - radius[:, None], np.maximum(start, end) + radius[:, None])


def _uncancelled(edges: Integers) -> Integers:
    """What is left of directed edges when each cancels one that runs the other way."""
    keys, number = np.unique(edge_keys(edges), return_inverse=True)
    net = sums(number, np.sign(edges[:, 1] - edges[:, 0]).astype(float), len(keys)).astype(np.int64)
    rising = np.stack([keys >> 32, keys & (2**32 - 1)], axis=1)
    return np.where(net[:, None] > 0, rising, rising[:, ::-1]).repeat(np.abs(net), axis=0)
