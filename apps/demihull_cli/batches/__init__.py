"""Reads tables of cases and studies, submits them, and shows their results. See docs/guides/batches.md."""
