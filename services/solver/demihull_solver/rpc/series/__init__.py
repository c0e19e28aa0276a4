"""demihull.v1.SeriesService."""
