"""The default method: a craft free to sink and trim, with transom and viscous drag. See docs/theory/free-running.md."""
