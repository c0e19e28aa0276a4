"""demihull.v1.PoweringService."""
