"""Keeps hulls in the database, and temporary ones in memory."""

from demihull_geometry.store.hulls import HullStore
from demihull_geometry.store.tables import SCHEMA

__all__ = ["SCHEMA", "HullStore"]
