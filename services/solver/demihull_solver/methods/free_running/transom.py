"""How a transom dries, and the hollow behind it. See docs/theory/free-running.md, "Transom"."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.stations import Stations

LONGEST_TAIL = 1.0
"""In hull lengths."""
# A shorter tail would slip between the stations.
_LEAST_TAIL_SPACINGS = 4.0
_APPENDAGE_HALF_BREADTHS = 6.0
# Far past dry, and it keeps the powers finite.
_MOST_DRYING = 1e3


@dataclass(frozen=True)
class Transom:
    """The part below still water. All is 0 on a stern that closes or that is clear of the water."""

    beam: float = 0.0
    """At the waterline [m]."""
    area: float = 0.0
    """[m²]"""
    moment: float = 0.0
    """Of the area about the waterline [m³]."""

    @classmethod
    def of(cls, stations: Stations, sections: Floats) -> Self:
        """`sections` is [quantity, station], cut at the waterline."""
        return cls(*sections[:, 0].tolist()) if stations.has_transom else cls()

    @property
    def draught(self) -> float:
        """[m], of the rectangle that has the same area and centre. Unlike the lowest point, it ignores a thin skeg."""
        return 2 * self.moment / self.area if self.area > 0 else 0.0

    @property
    def appendage_length(self) -> float:
        return _APPENDAGE_HALF_BREADTHS * self.beam / 2

    def dryness(self, speed: float, constants: Constants) -> float:
        """The share of its draught by which the water has fallen on it."""
        drying_speed = constants.drying_froude * math.sqrt(GRAVITY * self.draught)
        fall = (speed / max(drying_speed, speed / _MOST_DRYING)) ** constants.drying_steepness
        return float(fall / (1 + fall**4) ** 0.25)

    def lost_share(self, speed: float, constants: Constants) -> float:
        """Of the force that still water has on it."""
        return 1 - (1 - self.dryness(speed, constants)) ** 2

    def drag(self, speed: float, density: float, constants: Constants) -> float:
        """[N]"""
        return density * GRAVITY * self.moment * self.lost_share(speed, constants)

    def hollow_length(self, speed: float, constants: Constants) -> float:
        """[m]: that of the dead water behind a step when slow, and of a free fall through the draught when fast."""
        flight = speed * math.sqrt(self.draught / GRAVITY)
        return math.hypot(constants.hollow_at_rest * math.sqrt(self.area), constants.hollow_growth * flight)


def tail_shares(stations: Stations, length: float) -> Floats:
    """The share of the transom's section that is left at each station abaft it, going aft. 4n of them, the last 0."""
    spacing, longest = stations.spacing, LONGEST_TAIL * stations.hull.length
    length = math.hypot(longest * math.tanh(length / longest), _LEAST_TAIL_SPACINGS * spacing)
    along = np.minimum(np.arange(1.0, 4 * math.ceil(length / spacing / 4) + 1) * (spacing / length), 1.0)
    return np.asarray(1.0 - along * along * (3.0 - 2.0 * along))


def longest_tail(stations: Stations) -> int:
    """The most shares that `tail_shares` gives."""
    return len(tail_shares(stations, math.inf))
