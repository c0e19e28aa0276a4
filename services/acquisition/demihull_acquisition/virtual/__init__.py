"""A towing tank that needs no hardware. See docs/reference/drivers.md."""
