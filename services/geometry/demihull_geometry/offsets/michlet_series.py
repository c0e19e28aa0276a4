"""Michlet's hull series 1, as its manual defines it (Lazauskas, Michlet 8.07)."""

import numpy as np

from demihull.tables import Row
from demihull_geometry.offsets.michlet_lines import Lines

_FINEST, _MOST_HULLS = 81, 5
"""Michlet's own limits on stations and on waterlines, and on hulls."""
_LARGEST_POWER = 10


def series_table(lines: Lines, row: Row, hull: int, shape: tuple[int, int]) -> tuple[tuple[float, ...], ...]:
    """Half-breadths to any scale, from bow to stern and from keel to waterline, of the formula in the last row taken.

    With X = 4x(1 − x), y = X^f0 (1 − z²/X^2f2)^f1. The powers shape the waterlines, the sections and the keel.
    """
    series, *powers = (lines.sheet.number(row, i, "the series") for i in range(len(row.cells)))
    if series != 1:
        raise lines.error(
            f"hull {hull} is given by Michlet's hull series {series:g}, and only series 1 and tables of offsets are "
            f"read. Run Michlet once, save its off{hull}.mlt as useroff{hull}.csv, and put -1 in this row.",
            "MICHLET_SERIES_FORMULA",
        )
    if len(powers) != 3 or not 0 <= min(powers) <= max(powers) <= _LARGEST_POWER:
        raise lines.error(
            f"hull series 1 takes three shape parameters, each from 0 to {_LARGEST_POWER}. Write them after the 1, "
            "with decimal points, as in 1, 1.0, 0.5, 0.0."
        )
    if hull > _MOST_HULLS:
        raise lines.error(f"only the first {_MOST_HULLS} hulls may be formulas. Give hull {hull} as a table.")
    waterline, section, keel = powers
    x, depth = np.linspace(0, 1, min(shape[0], _FINEST))[1:-1, None], np.linspace(1, 0, min(shape[1], _FINEST))
    parabola = 4 * x * (1 - x)
    fullness = (1 - (depth / parabola**keel) ** 2).round(12)
    table = np.where(fullness >= 0, parabola**waterline * fullness.clip(0) ** section, 0)
    return tuple(map(tuple, np.pad(table, ((1, 1), (0, 0))).tolist()))
