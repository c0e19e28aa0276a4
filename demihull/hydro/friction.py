"""Friction lines for turbulent flow. See docs/theory/thin-ship.md, "friction"."""

from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats

LOWEST_REYNOLDS = 1e4
"""Below this the lines mean nothing, and they have a pole near 100."""


class FrictionLine(Enum):
    ITTC57 = "ittc57"
    SCHOENHERR = "schoenherr"
    HUGHES = "hughes"
    GRIGSON = "grigson"


def friction_coefficient(reynolds: ArrayLike, line: FrictionLine = FrictionLine.ITTC57) -> Floats:
    """C_F at Reynolds numbers of LOWEST_REYNOLDS or more."""
    decades: Floats = np.log10(np.asarray(reynolds, dtype=np.float64))
    ittc57 = 0.075 / (decades - 2) ** 2
    match line:
        case FrictionLine.ITTC57:
            return ittc57
        case FrictionLine.HUGHES:
            return 0.066 / (decades - 2.03) ** 2
        case FrictionLine.SCHOENHERR:
            return _schoenherr(decades, ittc57)
        case FrictionLine.GRIGSON:
            return ittc57 * _grigson_factor(decades)


def _schoenherr(decades: Floats, guess: Floats) -> Floats:
    """Solves 0.242 / √C_F = log(Re C_F) by Newton's method in 1 / √C_F."""
    root = guess**-0.5
    for _ in range(5):
        root = root - (0.242 * root + 2 * np.log10(root) - decades) / (0.242 + 2 / (root * np.log(10)))
    return root**-2


def _grigson_factor(decades: Floats) -> Floats:
    """Grigson's line over ITTC-57, from Watson's Practical Ship Design, equations 7.13 and 7.14.

    Each polynomial is held at the ends of its range, and the gap between the two ranges is bridged linearly.
    """
    model_start, model_end, ship_start, ship_end = np.log10([1.5e6, 2e7, 1e8, 4e9])
    model = np.clip(decades, model_start, model_end) - 6.3
    ship = np.clip(decades, ship_start, ship_end) - 8
    share = np.clip((decades - model_end) / (ship_start - model_end), 0, 1)
    model_factor = 0.93 + 0.1377 * model**2 - 0.06334 * model**4
    ship_factor = 1.032 + 0.02816 * ship - 0.006273 * ship**2
    return np.asarray((1 - share) * model_factor + share * ship_factor)
