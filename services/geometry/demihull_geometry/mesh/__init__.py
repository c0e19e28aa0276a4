"""Triangles: how they hang together, and what cuts, rays and views of them show."""
