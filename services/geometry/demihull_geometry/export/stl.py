"""Writes binary STL."""

import numpy as np

from demihull_geometry.mesh.cutting import area_vectors, units
from demihull_geometry.mesh.surface import Skin

_HEADER = b"demihull: units=m, x forward, y to port, z up, waterline z=0"
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attributes", "<u2")])


def stl_bytes(skin: Skin) -> bytes:
    """Both sides in the hull's own axes, in metres, with outward normals."""
    facets = np.zeros(len(skin.faces), dtype=_FACET)
    facets["normal"], facets["corners"] = units(area_vectors(skin.triangles)), skin.triangles
    return _HEADER.ljust(80) + len(facets).to_bytes(4, "little") + facets.tobytes()
