"""Numbers as people read them."""

import math


def decimals_for(size: float, digits: int = 4) -> int:
    """The decimal places that show `digits` significant figures of `size`."""
    return max(0, digits - 1 - math.floor(math.log10(float(f"{abs(size):.{digits}g}")))) if size else 0


def rounded(value: float, digits: int = 4) -> str:
    return f"{value:z,.{decimals_for(value, digits)}f}"


def mass_text(mass: float) -> tuple[str, str]:
    """The value and unit of `mass` [kg]."""
    return (rounded(mass / 1000), "t") if mass >= 1000 else (rounded(mass), "kg")
