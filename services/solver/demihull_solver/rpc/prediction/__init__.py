"""demihull.v1.SolverService."""
