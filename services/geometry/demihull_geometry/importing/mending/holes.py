"""Fills the holes in a surface, and leaves an open deck and open ends as they are."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.importing.mending.gaps import widest_gap
from demihull_geometry.mesh.cutting import X, Y, area_vectors, lengths
from demihull_geometry.mesh.surface import Mesh

_MAX_EDGES = 300_000
_LONGEST_HOLE = 0.25
"""Of the hull's length. An open deck is longer."""


def hole_fillings(mesh: Mesh, edges: Integers) -> Integers:
    """Faces that close the loops among free `edges`, [edge, end], where these are holes or slits."""
    if len(edges) > _MAX_EDGES:
        raise InvalidInputError(
            f"the surface is torn along {len(edges):,} edges, and at most {_MAX_EDGES:,} are mended. Join its faces "
            "and export it again.",
            reason="HULL_LEAKS",
        )
    faces = [np.empty((0, 3), dtype=np.int64)]
    for loop in _loops(edges):
        points = mesh.vertices[loop]
        low, high = points.min(axis=0), points.max(axis=0)
        share = (high - low) / mesh.size
        at_end = min(low[X] - mesh.low[X], mesh.high[X] - high[X]) < 0.02 * mesh.size[X]
        is_small = share[X] < _LONGEST_HOLE and not (at_end and share[Y] > 0.25)
        filling = np.array(loop)[_zipped(points)]
        if is_small or _is_slit(mesh, points, filling):
            faces.append(filling)
    return np.concatenate(faces)


def _is_slit(mesh: Mesh, border: Floats, filling: Integers) -> bool:
    perimeter = lengths(border - np.roll(border, 1, axis=0)).sum()
    return bool(2 * lengths(area_vectors(mesh.vertices[filling])).sum() / perimeter < widest_gap(mesh))


def _loops(edges: Integers) -> Iterator[list[int]]:
    """The vertices of each closed path that passes none twice. Edges that close no path are passed over."""
    following = defaultdict(list)
    for start, end in edges.tolist():
        following[start].append(end)
    for start in list(following):
        path, place = [start], {start: 0}
        while path:
            if not following[path[-1]]:
                del place[path.pop()]
            elif (vertex := following[path[-1]].pop()) in place:
                loop = path[place[vertex] :]
                for _ in loop[1:]:
                    del place[path.pop()]
                if len(loop) > 2:
                    yield loop
            else:
                place[vertex] = len(path)
                path.append(vertex)


def _zipped(border: Floats) -> Integers:
    """Triangles that span a loop, as indices into it. They face as the surface round it does.

    Always cutting off the corner with the shortest chord follows a slit round the hull, which a fan would cut across.
    """
    points, count = border.tolist(), len(border)
    before, after = [count - 1, *range(count - 1)], [*range(1, count), 0]

    def corner(at: int) -> tuple[float, int, int, int]:
        return math.dist(points[before[at]], points[after[at]]), before[at], at, after[at]

    corners = sorted(map(corner, range(count)))
    faces: list[tuple[int, int, int]] = []
    while len(faces) < count - 2:
        _, a, b, c = heapq.heappop(corners)
        if (before[b], after[b]) == (a, c):
            faces.append((c, b, a))
            after[a], before[c], before[b] = c, a, -1
            heapq.heappush(corners, corner(a))
            heapq.heappush(corners, corner(c))
    return np.array(faces, dtype=np.int64)
