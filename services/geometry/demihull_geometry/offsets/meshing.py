"""Turns a net of points into triangles, and trims away what lies across the centreplane."""

import numpy as np

from demihull.arrays import Floats, Integers
from demihull_geometry.mesh.topology import welded
from demihull_geometry.offsets.splines import NEGLIGIBLE


def port_side(net: Floats) -> tuple[Floats, Integers]:
    """Vertices and outward faces of the part of `net`, [station, line, xyz], that has some breadth."""
    index = np.arange(net.shape[0] * net.shape[1]).reshape(net.shape[:2])
    quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1)
    vertices = net.reshape(-1, 3).copy()
    vertices[np.abs(vertices[:, 1]) < NEGLIGIBLE, 1] = 0
    # Alternate diagonals cancel the volume that each twisted panel gains or loses. But a diagonal along the
    # centreplane would cut the corner off a square forefoot.
    on_plane = vertices[quads, 1] == 0
    turned = np.indices(quads.shape[:2]).sum(axis=0) % 2 == 1
    turned = (turned | (on_plane[..., 0] & on_plane[..., 2])) & ~(on_plane[..., 1] & on_plane[..., 3])
    quads[turned] = np.roll(quads[turned], 1, axis=-1)
    vertices, faces = _trimmed(vertices, quads[..., [0, 1, 2, 0, 2, 3]].reshape(-1, 3))
    # Lines that meet in a point, as at a bulb's nose, would else leave cracks that pass for the edge of a deck.
    mesh = welded(vertices, faces)
    return mesh.vertices, mesh.faces


def _trimmed(vertices: Floats, faces: Integers) -> tuple[Floats, Integers]:
    y = vertices[:, 1]
    faces = faces[(y[faces] > 0).any(axis=1)]
    crosses = (y[faces] < 0).any(axis=1)
    cuts: dict[tuple[int, int], int] = {}
    pieces = []
    for face in faces[crosses].tolist():
        polygon = []
        for a, b in zip(face, face[1:] + face[:1], strict=True):
            if y[a] >= 0:
                polygon.append(a)
            if y[a] * y[b] < 0:
                polygon.append(cuts.setdefault((min(a, b), max(a, b)), len(y) + len(cuts)))
        pieces += [(polygon[0], polygon[i], polygon[i + 1]) for i in range(1, len(polygon) - 1)]
    if not cuts:
        return vertices, faces
    start, end = vertices[np.array(list(cuts)).T]
    added = start + (end - start) * (start[:, 1:2] / (start[:, 1:2] - end[:, 1:2]))
    added[:, 1] = 0
    return np.vstack([vertices, added]), np.vstack([faces[~crosses], np.array(pieces)])
