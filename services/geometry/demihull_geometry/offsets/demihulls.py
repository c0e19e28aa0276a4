"""Fairs sections that go round a hull off the centreplane, as a catamaran's do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demihull.arrays import Floats
from demihull_geometry.mesh.surface import Mesh, RawSurface, joined
from demihull_geometry.offsets.points import Points, surface_through


def surface_of_sections(points: Points, stations: Sequence[Floats]) -> RawSurface:
    """One hull, or both of a catamaran, whose port side is a whole demihull. Each station is [point, xyz]."""
    keels = [float(xyz[xyz[:, 2] == xyz[:, 2].min(), 1].mean()) for xyz in stations]
    centre = float(np.median(keels))
    if points.y.min() <= 0 or centre - points.y.min() < 0.2 * np.ptp(points.y) or np.ptp(keels) > 0.1 * centre:
        return surface_through(points)
    sides = []
    for side in (1, -1):
        y = side * (points.y - centre)
        kept = y > -1e-3 * np.ptp(y)
        x, z, knuckle, rows = points.x[kept], points.z[kept], points.knuckle[kept], points.rows[kept]
        half = surface_through(replace(points, x=x, z=z, y=y[kept].clip(0), knuckle=knuckle, rows=rows))
        sides += [Mesh((half.vertices * [1, side, 1] + [0, centre, 0]) * [1, hull, 1], half.faces) for hull in (1, -1)]
    both = joined(sides)
    return replace(half, vertices=both.vertices, faces=both.faces, from_offsets=False)
