"""Finds the transom, whether a mesh has a face there or a hole."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull_geometry.mesh.cutting import (
    X,
    Y,
    Z,
    area_vectors,
    dot,
    lengths,
    reach,
    segments_below,
    sums,
    swept_areas,
    units,
)
from demihull_geometry.mesh.outline import is_steep
from demihull_geometry.mesh.surface import Mesh
from demihull_geometry.mesh.topology import chains, directed_edges, free_edges, groups, match_edges

_STERN = 0.15
"""The share of the length in which a transom lies."""
_SMOOTH = np.cos(np.radians(35))


@dataclass(frozen=True, eq=False)
class Transom:
    """It is empty on a hull whose stern closes."""

    faces: Integers
    """The mesh's faces that close it, if any."""
    edges: Integers
    """Its border, [edge, end], running as the free edges of the shell would."""
    border: Floats
    """The same as points, [edge, end, axis]."""

    @property
    def area(self) -> float:
        """Seen from astern, wet and dry."""
        return float(swept_areas(self.border).sum())

    @property
    def wet_border(self) -> Floats:
        return segments_below(self.border, 0.0)

    @property
    def x(self) -> float | None:
        """The centre of its wet part, or its lowest point if it is dry."""
        if not len(self.border):
            return None
        areas = np.abs(swept_areas(wet := self.wet_border))
        if areas.sum() > 0:
            return float(np.average(wet[:, :, X].mean(axis=1), weights=areas))
        points = self.border.reshape(-1, 3)
        return float(points[points[:, Z].argmin(), X])


def find_transom(mesh: Mesh) -> Transom:
    """Of a hull whose bow points along +x, with its centreplane near y = 0."""
    limit = mesh.low[X] + _STERN * mesh.size[X]
    aft = np.flatnonzero(reach(mesh.triangles, X)[0] < limit)
    flats = [aft[flat] for flat in _aft_facing_flats(mesh.triangles[aft], mesh.faces[aft])]
    closed = [flat for flat in flats if _is_transom(mesh, free_edges(mesh.faces[flat])[:, ::-1])]
    faces = np.concatenate([np.empty(0, dtype=np.int64), *closed])

    shell = free_edges(mesh.faces[np.setdiff1d(aft, faces, assume_unique=True)])
    around_faces = free_edges(mesh.faces[faces])[:, ::-1]
    loose = shell[~np.isin(shell @ [2**32, 1], around_faces @ [2**32, 1])]
    run = mesh.vertices[loose[:, 1]] - mesh.vertices[loose[:, 0]]
    crosswise = is_steep(run) | (np.abs(run[:, Y]) > np.abs(run[:, X]))
    loose = loose[crosswise & (mesh.vertices[loose, X].max(axis=1) < limit)]
    chain, count = chains(loose)
    # A torn mesh has thousands of chains, and a hull at most a few transoms.
    largest = np.argsort(-sums(chain, swept_areas(mesh.vertices[loose]), count))[:8]
    holes = [loose[chain == number] for number in largest if _is_transom(mesh, loose[chain == number])]
    edges = np.concatenate([around_faces, *holes])
    return Transom(faces, edges, mesh.vertices[edges])


def _aft_facing_flats(triangles: Floats, faces: Integers) -> list[Booleans]:
    """The largest stretches of surface that face aft and are nearly flat. A round stern's normals fan out too far."""
    vectors = area_vectors(triangles)
    normals = units(vectors)
    facing_aft = normals[:, X] < -0.5
    pairs = match_edges(directed_edges(faces))[1] // 3
    pairs = pairs[facing_aft[pairs].all(axis=1) & (dot(normals[pairs[:, 0]], normals[pairs[:, 1]]) > _SMOOTH)]
    stretch, _ = groups(len(faces), pairs)
    area = sums(stretch, lengths(vectors), len(faces))
    total = np.stack([sums(stretch, component, len(faces)) for component in vectors.T], axis=1)
    flat = (lengths(total) > 0.93 * area) & (total[:, X] < -0.55 * area) & (np.abs(total[:, Y]) < 0.45 * area)
    return [stretch == number for number in np.argsort(total[:, X] * flat)[:32] if flat[number]]


def _is_transom(mesh: Mesh, edges: Integers) -> bool:
    """Whether the border of a flat or a hole is at the very stern, or else spans much of the hull."""
    if not len(edges):
        return False
    border = mesh.vertices[edges]
    low, high = border.min(axis=(0, 1)), border.max(axis=(0, 1))
    height = high[Z] - low[Z]
    if height < 0.005 * mesh.size[Z] or not is_steep(border[:, 1] - border[:, 0]).any():
        return False
    breadth = swept_areas(border).sum() / height / mesh.size[Y]
    at_stern = low[X] < mesh.low[X] + 0.02 * mesh.size[X]
    return bool(breadth > 0.015 if at_stern else breadth > 0.25 and low[Y] < 0 < high[Y])
