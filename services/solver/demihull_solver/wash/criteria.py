"""Limits on the wash, and how near a record comes to them. See docs/reference/wash-and-routes.md."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from demihull.arrays import Floats
from demihull.hydro.dispersion import group_speed_ratio
from demihull.hydro.wash_measures import WaveTrain, energy_per_crest_length, wavelengths


@dataclass(frozen=True)
class Criterion:
    """In SI units. None stands for a part that the criterion does not have."""

    name: str
    height: float | None = None
    energy: float | None = None
    """Of the highest wave, in a metre of its crest."""
    reference_period: float | None = None
    """The limit on height goes as the square root of this over the wave's period."""
    distance: float | None = None
    """From the track. None is at the shore."""
    shoaled_depth: float | None = None

    def held_at(self, shore: float) -> float:
        """The distance at which the limit applies. The waves end at the shore."""
        return min(self.distance or shore, shore)


# Both as Abdul Ghani (2003) gives them in section 2.1.
DANISH = Criterion("danish", height=0.5, reference_period=4.5, shoaled_depth=3.0)
WSF = Criterion("wsf", height=0.28, energy=2450.0, distance=300.0)


@dataclass(frozen=True)
class Check:
    """One limit, and the wave that comes nearest to it."""

    criterion: str
    quantity: str
    value: float
    limit: float
    period: float
    distance: float

    @property
    def margin(self) -> float:
        return 1 - self.value / self.limit


def shoaling_factor(periods: ArrayLike, from_depth: float, to_depth: float) -> Floats:
    """The change in each linear wave's height that keeps its flux of energy, with no refraction."""
    return np.sqrt(_group_speed(periods, from_depth) / _group_speed(periods, to_depth))


def checks(criterion: Criterion, waves: WaveTrain, distance: float, depth: float, density: float) -> Iterator[Check]:
    """Of waves that pass at `distance` [m] in water of this depth [m] and density [kg/m³]."""
    to_depth, heights, periods = criterion.shoaled_depth, waves.height, waves.period
    if to_depth:
        heights = heights * shoaling_factor(periods, depth, to_depth)
    if criterion.height is not None:
        limits = criterion.height * np.sqrt((criterion.reference_period or periods) / periods)
        height, limit, period = 0.0, criterion.height, 0.0
        if len(heights):
            nearest = np.argmax(heights / limits)
            height, limit, period = float(heights[nearest]), float(limits[nearest]), float(periods[nearest])
        yield Check(criterion.name, "height_m", height, limit, period, distance)
    if criterion.energy is not None:
        height, period = max(zip(heights.tolist(), periods.tolist(), strict=True), default=(0.0, 0.0))
        energy = energy_per_crest_length(height, period, density, to_depth or depth) if period else 0.0
        yield Check(criterion.name, "energy_j_m", energy, criterion.energy, period, distance)


def _group_speed(periods: ArrayLike, depth: float) -> Floats:
    lengths = wavelengths(periods, depth)
    return np.asarray(lengths / np.asarray(periods) * group_speed_ratio(2 * np.pi / lengths, depth))
