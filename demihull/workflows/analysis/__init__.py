"""The analyses of a towing tank's records."""
