"""Power curves, series estimates and comparisons of methods."""
