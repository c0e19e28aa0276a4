"""Leaves out what a drawing or a flow solver's model holds besides the hull."""

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull_geometry.importing.mending.bodies import lanes
from demihull_geometry.mesh.cutting import X, Y, Z, extremes, reach
from demihull_geometry.mesh.surface import Mesh

_SPECK = 0.05
"""A body with less than this share of the area of the largest is no hull."""
_FLAT = 1e-6
_OVERHANG = 0.02


def without_scenery(mesh: Mesh) -> Mesh:
    low, high = _bounds(mesh)
    _refuse_enclosure(mesh, low, high)
    return _without_strays(_without_planes(mesh, low, high))


def _without_planes(mesh: Mesh, low: Floats, high: Floats) -> Mesh:
    """Without the sheets, square to an axis, that reach past the rest on both sides, such as a sea or a centreplane."""
    hair = _FLAT * mesh.size.max()
    kept = np.ones(len(mesh.faces), dtype=bool)
    # Twice, since one plane may hide another's overhang.
    for axis in (X, Y, Z) * 2:
        flat = kept & (high[axis] - low[axis] <= hair)
        if not flat.any() or not (rest := kept & ~flat).any():
            continue
        faces = np.flatnonzero(flat)
        faces = faces[np.argsort(low[axis, faces])]
        plane = np.cumsum(np.diff(low[axis, faces], prepend=low[axis, faces[0]]) > hair)
        for other in {X, Y, Z} - {axis}:
            start, end = low[other][rest].min(), high[other][rest].max()
            least, most = extremes(plane, np.stack([low[other, faces], high[other, faces]], axis=1), plane[-1] + 1)
            kept[faces[(np.minimum(start - least, most - end) > _OVERHANG * (end - start))[plane]]] = False
    return mesh if kept.all() else mesh.part(kept)


def _refuse_enclosure(mesh: Mesh, low: Floats, high: Floats) -> None:
    """A box round everything else could be a flow solver's domain, or a barge with its cargo."""
    hair = _FLAT * mesh.size.max()
    inside = ~((high <= mesh.low[:, None] + hair) | (low >= mesh.high[:, None] - hair)).any(axis=0)
    if inside.all() or not inside.any():
        return
    least, most = low.min(axis=1, where=inside, initial=np.inf), high.max(axis=1, where=inside, initial=-np.inf)
    clearances = np.r_[least - mesh.low, mesh.high - most]
    # Half a model touches one wall, and the water's surface may be another.
    is_clear = np.count_nonzero(clearances > 0.1 * np.tile(mesh.size, 2)) >= 4
    if is_clear and (high - low <= hair)[:, ~inside].any(axis=1).all():
        raise InvalidInputError(
            "one body lies inside a large box, such as a tank or a flow solver's domain. Export the hull alone.",
            reason="NOT_A_HULL",
        )


def _without_strays(mesh: Mesh) -> Mesh:
    """Without the small or flat things that lie clear of the rest, such as a label."""
    for axis in (X, Y, Z):
        ranges, areas = lanes(mesh.triangles, axis)
        areas[np.ptp(ranges, axis=1) <= _FLAT * mesh.size[axis]] = 0
        if len(kept := ranges[areas >= _SPECK * areas.max()]) < len(ranges):
            low, _ = reach(mesh.triangles, axis)
            mesh = mesh.part(((low[:, None] >= kept[:, 0]) & (low[:, None] <= kept[:, 1])).any(axis=1))
    return mesh


def _bounds(mesh: Mesh) -> tuple[Floats, Floats]:
    """Each face's least and greatest coordinates, [axis, face]."""
    return mesh.triangles.T.min(axis=1), mesh.triangles.T.max(axis=1)
