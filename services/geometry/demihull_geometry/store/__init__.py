"""Keeps hulls in the database, and temporary ones in memory."""

from demihull_geometry.store.hulls import SCHEMA, HullStore

__all__ = ["SCHEMA", "HullStore"]
