"""Hulls and their hydrostatics."""
