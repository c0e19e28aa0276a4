"""Searches for the design with the least objective. See docs/guides/batches.md."""
