"""A craft at one speed: its attitude, and then its resistance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull_solver.methods.free_running.balance import Balance
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.equilibrium import stable_root
from demihull_solver.methods.free_running.hull_rows import HullRows
from demihull_solver.methods.free_running.pressure import CraftField
from demihull_solver.methods.free_running.sources import placed_sources
from demihull_solver.methods.free_running.viscous import Viscosity
from demihull_solver.methods.problem import Attitude, TransomModel
from demihull_solver.waves.resistance import PlacedSheet, wave_resistance

MOST_TRIM = math.radians(10)
# A craft that has lifted until it draws less than this share of its draught is planing, or flying.
_LEAST_DRAUGHT = 0.1
_MOST_DRAUGHT_LENGTHS = 0.25


@dataclass(frozen=True)
class Point:
    """The whole craft. Forces are in newtons, lengths in metres, angles in radians."""

    sinkage: float
    trim: float
    wetted_area: float
    friction: float
    form_alone: float
    viscous_interference: float
    spray: float
    transom: float
    wave: float
    wave_alone: float
    wave_pattern: float
    dryness: float
    unbalanced: float
    """1 where no equilibrium was found, else 0."""
    numerical_error: float
    past_top: float
    """How far the water stands above the top of any hull."""

    @property
    def total(self) -> float:
        return self.friction + self.form_alone + self.viscous_interference + self.spray + self.transom + self.wave


class PointSolver:
    """Runs one craft at any speed [m/s]. No speed's result depends on an earlier one."""

    def __init__(self, craft: HullRows, constants: Constants, field: CraftField | None = None) -> None:
        self._craft, self._problem, self._constants = craft, craft.problem, constants
        self._viscosity = Viscosity(craft, constants)
        self._given_field = field

    @property
    def solves_attitude(self) -> bool:
        problem = self._problem
        return problem.attitudes is None and (problem.sinkage is None or problem.trim is None)

    @cached_property
    def field(self) -> CraftField:
        return self._given_field or CraftField(self._craft)

    def given_attitude(self, speed: float) -> Attitude:
        """With 0 for what is to be solved."""
        if (table := self._problem.attitudes) is not None:
            return Attitude(*table.at(speed))
        return Attitude(self._problem.sinkage or 0.0, self._problem.trim or 0.0)

    def attitude(self, speed: float) -> Attitude | None:
        """None if there is no equilibrium."""
        given = self.given_attitude(speed)
        if not self.solves_attitude:
            return given
        balance, (scales, compliance) = self._balance, self._unknowns
        pressure = balance.pressure(speed)

        def attitude_at(unknowns: Floats) -> Attitude:
            sinkage, trim = (scales @ unknowns).tolist()
            return Attitude(given.sinkage + sinkage, given.trim + trim)

        def loads(unknowns: Floats) -> Floats:
            return compliance @ balance.loads(attitude_at(unknowns), speed, pressure)

        root = stable_root(loads, len(compliance), lambda unknowns: self._is_possible(attitude_at(unknowns)))
        return None if root is None else attitude_at(root)

    def sources(self, speed: float, attitude: Attitude) -> list[PlacedSheet]:
        """Those of the wave pattern."""
        problem = self._problem
        afloat = self._craft.afloat(attitude)
        return placed_sources(afloat, problem.transom_model, speed, problem.waterway.depth, self._constants)

    def point(self, speed: float) -> Point:
        return self.point_at(speed, self.attitude(speed))

    def point_at(self, speed: float, found: Attitude | None) -> Point:
        problem, constants, model = self._problem, self._constants, self._problem.transom_model
        attitude = found or self.given_attitude(speed)
        afloat = self._craft.afloat(attitude)

        def waves_of(model: TransomModel) -> tuple[float, float, float]:
            sources = placed_sources(afloat, model, speed, problem.waterway.depth, constants)
            waves = wave_resistance(sources, np.array([speed]), problem.waterway, problem.water.density)
            return float(waves.together[0]), float(waves.alone[0]), float(waves.error[0])

        # The hollow's sources shape the waves, but it is no part of the hull, and the pressure on it is no drag.
        pattern = waves_of(model)
        has_hollow = model is TransomModel.HOLLOW and any(each.transom.area > 0 for each in afloat)
        wave, wave_alone, error = waves_of(TransomModel.OPEN) if has_hollow else pattern
        counts = np.array([len(each.row.y) for each in afloat])
        transom = counts @ [each.transom.drag(speed, problem.water.density, constants) for each in afloat]
        viscous = [self._viscosity.drag(each, speed) for each in afloat]
        # A transom that is clear of the water is dry.
        areas = counts * [each.row.stations.has_transom * (each.transom.area + 1e-12) for each in afloat]
        dryness = areas @ [each.transom.dryness(speed, constants) for each in afloat]
        return Point(
            sinkage=attitude.sinkage,
            trim=attitude.trim,
            wetted_area=float(counts @ [each.immersion.wetted_area for each in afloat]),
            friction=sum(each.friction for each in viscous),
            form_alone=sum(each.form_alone for each in viscous),
            viscous_interference=sum(each.interference for each in viscous),
            spray=sum(each.spray for each in viscous),
            transom=float(transom) if model in (TransomModel.OPEN, TransomModel.HOLLOW) else 0.0,
            wave=wave,
            wave_alone=wave_alone,
            wave_pattern=pattern[0],
            dryness=float(dryness / areas.sum()) if areas.any() else 0.0,
            unbalanced=float(found is None),
            numerical_error=error,
            past_top=max(float(each.immersion.past_top.max()) for each in afloat),
        )

    @cached_property
    def _balance(self) -> Balance:
        return Balance(self._craft, self.field, self._constants)

    @cached_property
    def _unknowns(self) -> tuple[Floats, Floats]:
        """The matrices that take the search's unknowns to sinkage and trim, and the loads to its residuals."""
        aft, fore = self._craft.ends
        free = np.eye(2)[[self._problem.sinkage is None, self._problem.trim is None]]
        scales = (free * [self._craft.draught, self._craft.draught * 2 / (fore - aft)]).T
        return scales, -np.linalg.pinv(free @ self._balance.stiffness @ scales) @ free

    def _is_possible(self, attitude: Attitude) -> bool:
        problem, at_rest = self._problem, self._craft.draught
        deepest = min(problem.waterway.depth, at_rest + _MOST_DRAUGHT_LENGTHS * problem.length)
        return abs(attitude.trim) <= MOST_TRIM and _LEAST_DRAUGHT * at_rest < self._craft.draught_at(attitude) < deepest
