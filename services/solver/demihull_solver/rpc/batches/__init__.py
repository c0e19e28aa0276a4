"""Batches: many cases, checked together and queued as one job. See docs/guides/batches.md."""
