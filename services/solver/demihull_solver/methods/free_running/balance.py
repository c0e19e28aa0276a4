"""The vertical force and the pitching moment on a running craft. See docs/theory/free-running.md, "Attitude"."""

import math
from functools import cached_property

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.hull_rows import HullRows, RowAfloat
from demihull_solver.methods.free_running.pressure import CraftField, Pressure
from demihull_solver.methods.free_running.viscous import Viscosity
from demihull_solver.methods.problem import Attitude

_TOW_HEIGHT_DRAUGHTS = 1 / 3
# Under still water, over the depth of the centre of buoyancy: the centre of a half-round section's girth lies at 1.5,
# of a V's at 1.5, and of a box's at 1.33 to 2.
_FRICTION_DEPTH = 1.5


class Balance:
    """Loads are [force up (N), moment bow up about the centre of gravity (N m)], and are 0 in equilibrium."""

    def __init__(self, craft: HullRows, field: CraftField, constants: Constants) -> None:
        self._craft, self._field, self._constants = craft, field, constants
        self._problem = craft.problem
        self._viscosity = Viscosity(craft, constants)
        self._weight_density = craft.problem.water.density * GRAVITY

    def pressure(self, speed: float) -> Pressure:
        return Pressure(self._field, speed, self._problem.water.density, self._constants)

    @cached_property
    def stiffness(self) -> Floats:
        """The loads' rates of change with sinkage and trim, in still water."""
        rates = np.zeros((2, 2))
        for each in self._craft.afloat(Attitude()):
            strips = self._weight_density * len(each.row.y) * each.sections.beam[:, 0] * each.row.stations.widths
            arms = self._arms(each)
            rates += np.column_stack([_loads(strips, arms), _loads(-strips * arms, arms)])
        return rates

    def loads(self, attitude: Attitude, speed: float, pressure: Pressure) -> Floats:
        problem, constants = self._problem, self._constants
        afloat = self._craft.afloat(attitude)
        loads = -self._weight
        drag = drag_times_depth = 0.0
        for each, forces in zip(afloat, pressure.forces(afloat), strict=True):
            count, widths = len(each.row.y), each.row.stations.widths
            loads += self._buoyancy(each) + _loads(forces.lift, forces.x + (each.row.placed.x - problem.lcg))
            loads += count * (self._suction(each, speed) + self._planing(each, speed))

            viscous = self._viscosity.drag(each, speed).total
            transom = count * each.transom.drag(speed, problem.water.density, constants)
            volume, moment = float(each.sections.area[:, 0] @ widths), float(each.sections.moment[:, 0] @ widths)
            drag += viscous + transom + forces.drag.sum()
            drag_times_depth += viscous * _FRICTION_DEPTH * moment / volume if volume > 0 else 0.0
            drag_times_depth += transom * each.transom.draught * 2 / 3 + float(forces.drag @ pressure.layer_depths)
            # Friction acts along the hull, and so pulls a trimmed one down.
            loads[0] -= viscous * each.immersion.slope

        height = problem.tow_height if problem.tow_height is not None else _TOW_HEIGHT_DRAUGHTS * self._craft.draught
        loads[1] += drag * (self._craft.draught + attitude.sinkage - height) - drag_times_depth
        if problem.thrust_angle is not None:
            loads[0] += drag * math.tan(problem.thrust_angle + attitude.trim)
        return loads

    @cached_property
    def _weight(self) -> Floats:
        """The craft floats as it is placed, unless its centre of gravity is given."""
        weight = np.sum([self._buoyancy(each) for each in self._craft.afloat(Attitude())], axis=0)
        return np.asarray(weight if self._problem.given_lcg is None else weight * [1, 0])

    def _arms(self, afloat: RowAfloat) -> Floats:
        return afloat.row.stations.x + (afloat.row.placed.x - self._problem.lcg)

    def _buoyancy(self, afloat: RowAfloat) -> Floats:
        volumes = len(afloat.row.y) * afloat.sections.area[:, 0] * afloat.row.stations.widths
        return self._weight_density * _loads(volumes, self._arms(afloat))

    def _suction(self, afloat: RowAfloat, speed: float) -> Floats:
        """At a dry transom's edge the pressure is that of the air. Ahead of it, the loss dies away exponentially."""
        transom, constants = afloat.transom, self._constants
        length = constants.suction_length * transom.hollow_length(speed, constants)
        force = -self._weight_density * transom.area * length * transom.lost_share(speed, constants)
        return np.array([force, force * (self._arms(afloat)[0] + length)])

    def _planing(self, afloat: RowAfloat, speed: float) -> Floats:
        """Slender-body lift, where the sections' added mass grows. Abaft the widest, the flow leaves the sides."""
        widest_yet = np.maximum.accumulate(afloat.sections.beam[::-1, 0])[::-1]
        added_mass = self._problem.water.density * math.pi / 8 * widest_yet**2
        moment = added_mass[0] * self._arms(afloat)[0] + added_mass @ afloat.row.stations.widths
        return np.asarray(speed**2 * afloat.immersion.slope * np.array([added_mass[0], moment]))


def _loads(forces: Floats, arms: Floats) -> Floats:
    return np.array([forces.sum(), forces @ arms])
