"""What powering starts from."""

from dataclasses import dataclass

from demihull.arrays import Booleans, Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.water import WaterProperties


@dataclass(frozen=True, eq=False)
class BareResistance:
    """A craft's resistance in calm water, with no wind, roughness or appendages. SI units, with angles in radians."""

    speeds: Floats
    resistance: Floats
    wetted_area: Floats | float
    length: float
    volume: float
    """Of all the hulls."""
    hull_count: int
    water: WaterProperties
    trim: Floats | float = 0.0
    holds_roughness: bool = False
    """Whether the resistance has an allowance for roughness in it after all."""
    band: tuple[Floats, Floats] | None = None
    """The low and the high resistance, from a method that has them."""
    unbalanced: Booleans | None = None
    """Where the craft has no equilibrium, if that is so at any speed."""

    @property
    def froude(self) -> Floats:
        return self.speeds / float((GRAVITY * self.length) ** 0.5)

    @property
    def volumetric_froude(self) -> Floats:
        return self.speeds / volumetric_unit_speed(self.volume / self.hull_count)


def volumetric_unit_speed(hull_volume: float) -> float:
    """The speed [m/s] at which the Froude number on one hull's volume [m³] is 1."""
    return float((GRAVITY * hull_volume ** (1 / 3)) ** 0.5)
