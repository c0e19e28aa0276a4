"""Tables of cases, and studies. See docs/guides/batches.md."""
