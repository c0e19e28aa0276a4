"""The rig file: what it may say, and how it is read. See docs/reference/rigs.md."""
