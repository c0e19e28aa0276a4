"""Compares the default method with published tank tests, and fits its constants. See docs/theory/validation.md."""
