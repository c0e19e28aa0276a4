"""Makes a clean outer surface of the triangles in a file. See docs/theory/hull-geometry.md, "Meshes"."""
