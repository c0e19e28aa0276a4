"""Looks at, exports, makes and keeps hulls, as `demihull hull` does."""

from demihull.hull import make
from demihull.workflows.hulls import delete, export, info, measure_bulb, name, show
from demihull.workflows.hulls import list_hulls as list

__all__ = ["delete", "export", "info", "list", "make", "measure_bulb", "name", "show"]
