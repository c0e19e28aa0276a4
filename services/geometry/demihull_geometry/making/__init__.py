"""Makes hulls from parameters, and new hulls from old ones. See docs/theory/hull-geometry.md."""
