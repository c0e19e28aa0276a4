"""demihull.v1.WashService."""
