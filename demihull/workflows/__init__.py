"""The library's functions. They return results and notices, and never print."""
