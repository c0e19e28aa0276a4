"""The waves that a craft leaves behind, and whether they meet a limit. See docs/theory/wash.md."""
