"""From resistance to brake power. See docs/theory/powering.md."""
