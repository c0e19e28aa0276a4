"""Finds surface that is there twice in different triangles, and leaves out one copy."""

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull_geometry.mesh.cutting import X, Y, Z, area_vectors, dot, lengths, sums, units
from demihull_geometry.mesh.rays import crossings, lattice, outermost
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import directed_edges, groups, match_edges, welded

_NEAR = 0.06
"""Of the smallest dimension: how far a coarse mesh of a surface may lie from a fine one."""
_PARALLEL = 0.7
_COVERED = 0.9
"""Of a patch's area. Two meshes of one surface do not end on quite the same line."""
_SAMPLES = np.array([[0.33, 0.35, 0.32], [0.8, 0.11, 0.09], [0.09, 0.8, 0.11], [0.11, 0.09, 0.8]])
_CORNERS = 0.01 + 0.97 * np.eye(3)
_QUARTERS = np.r_[np.eye(3), (1 - np.eye(3)) / 2][[0, 5, 4, 5, 1, 3, 4, 3, 2, 3, 4, 5]]
_QUARTERINGS, _MOST_QUARTERED = 4, 20_000
_MOST_LAYERS = 8


def doubled_share(skin: Mesh) -> float:
    """The share of the lines through a hull with outward faces that enter or leave it twice at one place."""
    looks = ((Y, X, 0.0), (X, Y, 0.0), (Z, X, None), (Y, X, None))
    *wet, whole = (_doubled_share(skin, *look) for look in looks)
    # A running hull wets its topsides, but a deckhouse or a rail may well overlap a little of them.
    return max(*wet, whole if whole > 0.15 else 0.0)


def _doubled_share(skin: Mesh, axis: int, along: int, top: float | None) -> float:
    points = lattice(skin, axis, along, top)
    # Staggered, or a narrow band round the hull could lie between the lines.
    points[..., along] += skin.size[along] / len(points) * (np.arange(points.shape[1]) * 0.618 % 1 - 0.5)
    points = points.reshape(-1, 3)
    face, line, place = (np.concatenate(each) for each in zip(*crossings(skin.triangles, axis, points), strict=True))
    order = np.lexsort((place, line))
    order = order[place[order] < 0] if axis == Z else order
    line, place, facing = line[order], place[order], units(area_vectors(skin.triangles[face[order]]))[:, axis]
    # A line that grazes the surface tells little.
    alike = (np.diff(line) == 0) & (facing[1:] * facing[:-1] > 0.1)
    twice = alike & (np.diff(place) < _NEAR * skin.size.min())
    return len(np.unique(line[1:][twice])) / max(len(np.unique(line)), 1)


def without_doubles(mesh: Mesh) -> Mesh:
    """An upright body without what lies on another patch. The inner patch goes, or else the smaller."""
    vectors = area_vectors(mesh.triangles)
    patch, areas = _patches(mesh, units(vectors)), lengths(vectors)
    samples = _SAMPLES[: 1 if len(patch) > 100_000 else None]
    owner = np.arange(len(patch)).repeat(len(samples))
    sample, cover, depth = _covers(mesh, (samples @ mesh.triangles).reshape(-1, 3), owner, units(vectors), patch)
    weights, total = areas[owner] / len(samples), sums(patch, areas, len(patch))

    # Of a shell with thickness the lining must go, and of a curved surface the coarser mesh, which lies inside.
    depths = sums(patch[owner[sample]], weights[sample] * depth, len(patch))
    rank = 1 + np.argsort(np.lexsort((total, depths < 1e-4 * mesh.size.min() * total)))

    order = np.argsort(patch[owner[sample]], kind="stable")
    sample, cover = sample[order], cover[order]
    found, starts, counts = np.unique(patch[owner[sample]], return_index=True, return_counts=True)
    kept = np.ones(len(patch), dtype=bool)
    for number in np.argsort(rank[found]):
        own = slice(starts[number], starts[number] + counts[number])
        covered = weights[np.unique(sample[own][kept[cover[own]]])].sum()
        kept[found[number]] = covered < _COVERED * total[found[number]]
    rank = (rank * kept)[patch]
    laps = kept[patch[owner[sample]]] & (rank[cover] > rank[owner[sample]])
    if not laps.any():
        return mesh if kept.all() else mesh.part(kept[patch])
    lapping = np.isin(patch, patch[owner[sample[laps]]])
    trimmed = _trimmed(mesh, np.flatnonzero(lapping), units(vectors), patch, rank)
    points = np.concatenate([mesh.triangles[kept[patch] & ~lapping], trimmed]).reshape(-1, 3)
    return welded(points, np.arange(len(points)).reshape(-1, 3))


def _trimmed(mesh: Mesh, owner: Integers, normals: Floats, patch: Integers, rank: Integers) -> Floats:
    """These faces, less what lies on a patch of higher rank. One across its edge is quartered, again and again."""
    triangles, clear = mesh.triangles[owner], list[Floats]()
    while True:
        each = owner.repeat(len(_CORNERS))
        sample, cover, _ = _covers(mesh, (_CORNERS @ triangles).reshape(-1, 3), each, normals, patch)
        hidden = np.isin(np.arange(len(each)), sample[rank[cover] > rank[each[sample]]]).reshape(-1, 3).sum(axis=1)
        across = (hidden > 0) & (hidden < 3)
        if len(clear) == _QUARTERINGS or across.sum() > _MOST_QUARTERED:
            return np.concatenate([*clear, triangles[hidden < 2]])
        clear.append(triangles[hidden == 0])
        triangles, owner = (_QUARTERS @ triangles[across]).reshape(-1, 3, 3), owner[across].repeat(4)


def _patches(mesh: Mesh, normals: Floats) -> Integers:
    """The patch of each face. Patches end at square edges, and at folds, as where two copies share a border."""
    edges = directed_edges(mesh.faces)
    one, other = match_edges(edges)[1].T
    bend = dot(normals[one // 3], normals[other // 3]) * np.where(edges[one, 0] == edges[other, 0], -1, 1)
    return groups(len(mesh.faces), np.stack([one, other], axis=1)[bend > 0.2] // 3)[0]


def _covers(
    mesh: Mesh, points: Floats, owner: Integers, normals: Floats, patch: Integers
) -> tuple[Integers, Integers, Floats]:
    """Each point on a face `owner` that another patch passes close by, that patch, and how far inside it the point is.

    The distance is 0 where it is not plain which side is inside.
    """
    near = _NEAR * mesh.size.min()
    found, count = [(owner[:0], owner[:0], np.empty(0))], 0
    for axis in (X, Y, Z):
        chosen = np.flatnonzero(np.abs(normals[owner, axis]) > 0.5)
        start = points[chosen, axis]
        middle = _middles(mesh, points[chosen], near) if axis == Y else np.full(len(chosen), np.inf)
        outward = np.where(np.isfinite(middle), np.sign(start - middle), 0)
        if axis == Z:
            outward = np.where(start < mesh.low[Z] + mesh.size[Z] / 2, -1.0, 0.0)
        for face, line, place in crossings(mesh.triangles, axis, points[chosen]):
            own, gap = owner[chosen[line]], place - start[line]
            close: Booleans = (np.abs(gap) < near) & (np.abs(dot(normals[face], normals[own])) > _PARALLEL)
            close &= (patch[face] != patch[own]) & ((place < middle[line]) == (start[line] < middle[line]))
            found.append((chosen[line[close]], patch[face[close]], (gap * outward[line])[close]))
            if (count := count + int(close.sum())) > 3 * _MOST_LAYERS * len(points):
                return found[0]  # A heap of faces, which is no hull.
    sample, cover, depth = map(np.concatenate, zip(*found, strict=True))
    return sample, cover, depth


def _middles(mesh: Mesh, points: Floats, near: float) -> Floats:
    """The y that parts the two sides of a stem or a fin, which are close but no copies. Half a hull has none."""
    first, last = outermost(mesh.triangles, Y, points)
    if not (hit := np.isfinite(first)).any() or np.median((last - first)[hit]) < near:
        return np.full(len(points), np.inf)
    middles: Floats = (np.where(hit, first, 0) + np.where(hit, last, 0)) / 2
    return middles
