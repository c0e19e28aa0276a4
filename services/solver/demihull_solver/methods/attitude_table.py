"""Sinkage and trim that were measured at some speeds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from demihull.arrays import Floats


@dataclass(frozen=True, eq=False)
class AttitudeTable:
    speeds: Floats
    """Rising [m/s]."""
    attitudes: Floats
    """[speed, sinkage (m) or trim (rad)]"""

    @classmethod
    def of(cls, speeds: Floats, attitudes: Floats) -> Self:
        """In any order. Repeated runs at one speed are averaged."""
        distinct, place, counts = np.unique(speeds, return_inverse=True, return_counts=True)
        return cls(distinct, np.column_stack([np.bincount(place, column) / counts for column in attitudes.T]))

    def at(self, speed: float) -> tuple[float, float]:
        """Sinkage and trim, on a smooth curve that does not overshoot the rows."""
        sinkage, trim = self._curve(min(max(speed, self.speeds[0]), self.speeds[-1]))
        return float(sinkage), float(trim)

    @cached_property
    def _curve(self) -> Callable[[float], Floats]:
        from scipy.interpolate import PchipInterpolator

        return PchipInterpolator(self.speeds, self.attitudes) if len(self.speeds) > 1 else lambda _: self.attitudes[0]
