"""Hulls from tables of offsets. See docs/reference/hulls.md."""

from demihull_geometry.offsets.michlet import MichletCase, MichletHull, is_michlet, read_michlet
from demihull_geometry.offsets.reading import read_offsets

__all__ = ["MichletCase", "MichletHull", "is_michlet", "read_michlet", "read_offsets"]
