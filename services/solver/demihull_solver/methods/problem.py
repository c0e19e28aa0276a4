"""What is asked of the solver. Lengths are in metres, angles in radians."""

from dataclasses import dataclass, field, fields
from enum import Enum
from functools import cached_property

from demihull.arrays import Floats
from demihull.hull_grid import HullGrid
from demihull.hydro.constants import GRAVITY
from demihull.hydro.friction import FrictionLine
from demihull.hydro.water import WaterProperties, water_properties
from demihull.notices import Notice
from demihull_solver.methods.attitude_table import AttitudeTable
from demihull_solver.waves.resistance import Waterway


@dataclass(frozen=True, eq=False)
class Hull:
    """One hull and its particulars at rest."""

    label: str
    grid: HullGrid
    length: float
    beam: float
    draught: float
    volume: float
    wetted_area: float
    lcb: float = 0.0
    transom_area: float = 0.0
    warnings: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class PlacedHull:
    """`sinkage` and `trim` are the hull's own, about its centre of buoyancy, on top of the craft's."""

    hull: Hull
    x: float = 0.0
    y: float = 0.0
    sinkage: float = 0.0
    trim: float = 0.0


@dataclass(frozen=True)
class Attitude:
    sinkage: float = 0.0
    """[m] at the centre of gravity, positive down."""
    trim: float = 0.0
    """[rad], positive bow up."""


class TransomModel(Enum):
    OPEN = "open"
    SOURCE = "source"
    APPENDAGE = "appendage"
    HOLLOW = "hollow"


@dataclass(frozen=True, eq=False)
class Problem:
    """An optional input names the request's field that fills it. One that ends in _deg arrives in radians."""

    hulls: tuple[PlacedHull, ...]
    speeds: Floats
    """[m/s]"""
    waterway: Waterway = field(default_factory=Waterway)
    water: WaterProperties = field(default_factory=water_properties)
    friction_line: FrictionLine = FrictionLine.ITTC57
    form_factor: float | None = field(default=None, metadata={"input": "form_factor"})
    """1 + k"""
    sinkage: float | None = field(default=None, metadata={"input": "sinkage_m"})
    """At the centre of gravity, positive down."""
    trim: float | None = field(default=None, metadata={"input": "trim_deg"})
    """Positive bow up."""
    spectrum_count: int = 0
    transom_model: TransomModel = field(default=TransomModel.HOLLOW, metadata={"input": "transom_model"})
    attitudes: AttitudeTable | None = field(default=None, metadata={"input": "measured_attitudes"})
    given_lcg: float | None = field(default=None, metadata={"input": "lcg_m"})
    tow_height: float | None = field(default=None, metadata={"input": "tow_height_m"})
    """Above the keel."""
    thrust_angle: float | None = field(default=None, metadata={"input": "thrust_angle_deg"})
    """To the hull's own level. None stands for a tow that stays level."""

    @cached_property
    def length(self) -> float:
        """Of the longest hull's waterline."""
        return max(placed.hull.length for placed in self.hulls)

    @cached_property
    def volume(self) -> float:
        return sum(placed.hull.volume for placed in self.hulls)

    @cached_property
    def wetted_area(self) -> float:
        return sum(placed.hull.wetted_area for placed in self.hulls)

    @cached_property
    def lcg(self) -> float:
        """Unless it is given, the centre of gravity lies over the centre of buoyancy."""
        if self.given_lcg is not None:
            return self.given_lcg
        return sum(placed.hull.volume * (placed.x + placed.hull.lcb) for placed in self.hulls) / self.volume

    @cached_property
    def froude(self) -> Floats:
        return self.speeds / float((GRAVITY * self.length) ** 0.5)

    @cached_property
    def depth_froude(self) -> Floats:
        return self.speeds / float((GRAVITY * self.waterway.depth) ** 0.5)


INPUTS = {each.metadata["input"]: each.name for each in fields(Problem) if "input" in each.metadata}
"""The request's optional inputs, each with its attribute of a Problem."""
