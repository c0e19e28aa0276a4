"""The solver's compiled inner loops. For the far field's, see docs/theory/thin-ship.md, "numerical method"."""
