"""Turns a net of points on the port side into a whole skin."""

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats, Integers
from demihull_geometry.formats.polygons import net_faces
from demihull_geometry.mesh.surface import Skin

FREEBOARD = 0.8
"""Of every made hull, over its draught. The NPL sections reach this high."""


def loft(along: ArrayLike, across: ArrayLike, height: ArrayLike, length: float, beam: float, draught: float) -> Skin:
    """A skin of the given size [m], with an open deck and transom, from a form of unit size.

    The arrays broadcast to [station, line], from aft to fore and from keel to deck. `along` is x/L from the aft end of
    the waterline, `across` is half-breadth over B/2, and `height` is z/T from the keel.
    """
    x, y, z = np.broadcast_arrays(along, across, height)
    port = np.stack([(x - 0.5) * length, y * beam / 2, (z - 1.0) * draught], axis=-1)
    return both_sides(port)


def both_sides(port: Floats) -> Skin:
    """Mirrors a net of points [station, line, 3] that runs forward and upward. The sides join where they meet."""
    faces = net_faces(*port.shape[:2])
    points = port.reshape(-1, 3)
    faces = faces[points[faces, 1].any(axis=1)]
    # Adding zero turns -0.0 into 0.0.
    both = np.concatenate([points, points * [1, -1, 1]]) + 0.0
    return welded(both, np.concatenate([faces, faces[:, ::-1] + len(points)]))


def welded(vertices: Floats, faces: Integers) -> Skin:
    """Merges equal vertices, and drops unused ones and the triangles that collapse."""
    used, faces = np.unique(faces, return_inverse=True)
    order = np.lexsort(vertices[used].T)
    ordered = vertices[used[order]]
    is_new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
    index = np.empty(len(used), dtype=np.int64)
    index[order] = np.cumsum(is_new) - 1
    faces = index[faces].reshape(-1, 3)
    return Skin(ordered[is_new], faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)])
