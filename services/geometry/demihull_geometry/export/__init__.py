"""Writes a hull for other programs. See docs/reference/hulls.md, "Export"."""

from demihull_geometry.export.michlet import michlet_input
from demihull_geometry.export.sections import offsets_csv
from demihull_geometry.export.stl import stl_bytes

__all__ = ["michlet_input", "offsets_csv", "stl_bytes"]
