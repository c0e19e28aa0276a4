"""The operators' pages: a web server that is a gRPC client like any other. See docs/guides/operating.md."""
