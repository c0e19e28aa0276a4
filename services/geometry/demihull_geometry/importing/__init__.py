"""From a file's triangles to hulls afloat: axes, units, mending and the waterline. See docs/reference/hulls.md."""
