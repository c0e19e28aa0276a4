"""Analyses of tank records."""
