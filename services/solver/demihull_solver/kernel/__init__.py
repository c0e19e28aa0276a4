"""The compiled far-field kernel, behind `demihull_solver.waves`. See docs/theory/thin-ship.md, "numerical method"."""
