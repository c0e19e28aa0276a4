"""Resistance and power from main dimensions. See docs/theory/series.md."""
