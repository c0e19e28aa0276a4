"""Cuts a hull into the sections from which tables of offsets are written."""

import numpy as np

from demihull.arrays import Floats
from demihull_geometry.mesh.cutting import X, Y, Z, cut
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.mesh.topology import walled
from demihull_geometry.mesh.transom import find_transom

HAIR = 1e-6
"""Of the hull's size. A cut at its very edge is made this far inside."""


def with_upright_transom(skin: Skin) -> tuple[Floats, float | None]:
    """Triangles to cut, and any transom's x [m]. Sections through a raked transom would hide that it is one."""
    transom = find_transom(skin)
    if transom.x is None:
        return skin.triangles, None
    carried_aft = walled(skin, transom.edges, X, skin.low[X] - skin.size[X])
    return np.delete(carried_aft.triangles, transom.faces, axis=0), transom.x


def sections_at(triangles: Floats, x: Floats) -> list[Floats]:
    """The segments, [segment, end, axis], at each of the increasing `x`, which run from end to end."""
    hair = HAIR * (x[-1] - x[0])
    station, segments = cut(triangles, X, x.clip(x[0] + hair, x[-1] - hair))
    return [segments[station == i] for i in range(len(x))]


def half_breadths(segments: Floats, z: Floats, beam: float) -> Floats:
    """Half the section's thickness [m] at each height. What is negligible beside `beam` is zero."""
    (y0, y1), (z0, z1) = segments[:, :, Y].T, segments[:, :, Z].T
    at = z[:, None]
    crosses = (z0 < at) != (z1 < at)
    across = y0 + (y1 - y0) * (at - z0) / np.where(z0 == z1, 1, z1 - z0)
    thickness = (crosses * np.sign(z1 - z0) * across).sum(axis=1)
    # Above water only the outside counts, or a sunken deck would thin the hull.
    outside = across.max(axis=1, where=crosses, initial=-np.inf) - across.min(axis=1, where=crosses, initial=np.inf)
    y = np.where(z > 0, outside, thickness) / 2
    return np.where(y > 1e-4 * beam, y, 0.0)
