"""Runs the whole system on one machine. See docs/guides/operating.md."""
