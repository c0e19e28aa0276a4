"""The optimisations of demihull.v1.BatchService, as a worker runs them."""
