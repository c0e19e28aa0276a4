"""The gRPC edge: it translates requests, and leaves the geometry to plain functions."""
