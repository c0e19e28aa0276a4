"""The momentum integrals of a wake survey. See docs/theory/tank-analysis.md.

g is the total head and p the static pressure, each from its value in still water and over ½ρU².
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import lambertw

from demihull.arrays import Floats, Integers
from demihull.hydro.constants import GRAVITY

SAME_PLACE = 5e-4
"""[m]"""


def melvill_jones(g: Floats, p: Floats) -> Floats:
    """The drag on a unit of area, over ½ρU²: Insel (1990), equation 7.14."""
    return np.asarray(2 * np.sqrt(np.maximum(g - p, 0)) * (1 - np.sqrt(np.maximum(g, 0))))


def betz(g: Floats, p: Floats) -> Floats:
    """The same, by way of the speed that the water would have had with no loss of head."""
    real, ideal = np.sqrt(np.maximum(g - p, 0)), np.sqrt(np.maximum(1 - p, 0))
    return np.asarray(1 - g + (ideal - real) * (ideal + real - 2))


def static_under_wave(elevation: Floats, z: Floats, speed: float) -> Floats:
    """p at height z [m] under a transverse wave: Insel's equation 7.20. NaN under a trough too deep for it."""
    k0 = GRAVITY / speed**2
    argument: Floats = k0 * elevation * np.exp(np.minimum(k0 * z, 50))
    return np.where(argument >= -1 / np.e, 2 * lambertw(argument, 0).real, np.nan)


def levels(values: Floats) -> list[Integers]:
    """The indices of the points at each height, or at each place across, in rising order."""
    order = np.argsort(values, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(values[order]) > SAME_PLACE) + 1)


@dataclass(frozen=True, eq=False)
class Section:
    """The points of a survey in rows, which need not have the same y, and the surface [m] over each point."""

    y: Floats
    z: Floats
    surface: Floats

    def areas(self) -> Floats:
        """[m²] that each point stands for, by the trapezoidal rule. The top reading holds up to the surface."""
        rows = levels(self.z)
        heights = np.array([self.z[row].mean() for row in rows])
        bounds = np.r_[heights[0], (heights[1:] + heights[:-1]) / 2, np.inf]
        areas = np.zeros(len(self.y))
        for index, row in enumerate(rows):
            # Under a trough the next row is dry, and this one is the top.
            is_top = index + 1 == len(rows) or heights[index + 1] > self.surface[row]
            thickness = np.where(is_top, self.surface[row], bounds[index + 1]) - bounds[index]
            areas[row] = self._widths(row) * np.maximum(thickness, 0)
        return areas

    def _widths(self, row: Integers) -> Floats:
        places = levels(self.y[row])
        y = np.array([self.y[row][place].mean() for place in places])
        gaps = np.diff(y)
        # The rest of a row that breaks off is out of the water, and belongs to the row below.
        if len(gaps) and gaps.max() > 4 * np.median(gaps) and self.surface.min() < self.z[row].mean():
            gaps = np.where(gaps > 4 * np.median(gaps), np.median(gaps), gaps)
        widths = np.zeros(len(row))
        for place, width in zip(places, (np.r_[0, gaps] + np.r_[gaps, 0]) / 2, strict=True):
            widths[place] = width / len(place)
        return widths
