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

Loads = tuple[float, float]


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
            strips = self._weight_density * len(each.row.y) * each.beam * each.row.stations.widths
            arms = each.row.stations.x + self._ahead(each)
            rates += [[strips.sum(), -strips @ arms], [strips @ arms, -strips @ arms**2]]
        return rates

    def loads(self, attitude: Attitude, speed: float, pressure: Pressure) -> Loads:
        problem, constants = self._problem, self._constants
        afloat = self._craft.afloat(attitude)
        lift, moment = -self._weight[0], -self._weight[1]
        drag = drag_times_depth = 0.0
        for each, forces in zip(afloat, pressure.forces(afloat), strict=True):
            count, near_field = len(each.row.y), (float(forces.lift.sum()), float(forces.lift @ forces.x))
            for force, about_origin in (
                self._buoyancy(each),
                near_field,
                self._suction(each, speed),
                self._planing(each, speed),
            ):
                lift, moment = lift + force, moment + about_origin + force * self._ahead(each)

            viscous = self._viscosity.drag(each, speed).total
            transom = count * each.transom.drag(speed, problem.water.density, constants)
            drag += viscous + transom + float(forces.drag.sum())
            if each.volume > 0:
                drag_times_depth += viscous * _FRICTION_DEPTH * each.volume_times_depth / each.volume
            drag_times_depth += transom * each.transom.draught * 2 / 3 + float(forces.drag @ pressure.layer_depths)
            # Friction acts along the hull, and so pulls a trimmed one down.
            lift -= viscous * each.immersion.slope

        height = problem.tow_height if problem.tow_height is not None else _TOW_HEIGHT_DRAUGHTS * self._craft.draught
        moment += drag * (self._craft.draught + attitude.sinkage - height) - drag_times_depth
        if problem.thrust_angle is not None:
            lift += drag * math.tan(problem.thrust_angle + attitude.trim)
        return lift, moment

    @cached_property
    def _weight(self) -> Loads:
        """The craft floats as it is placed, unless its centre of gravity is given."""
        weight = moment = 0.0
        for each in self._craft.afloat(Attitude()):
            force, about_origin = self._buoyancy(each)
            weight, moment = weight + force, moment + about_origin + force * self._ahead(each)
        return weight, moment if self._problem.given_lcg is None else 0.0

    def _ahead(self, afloat: RowAfloat) -> float:
        """From the centre of gravity to a row's origin [m]. The next three take their moments about that origin."""
        return afloat.row.placed.x - self._problem.lcg

    def _buoyancy(self, afloat: RowAfloat) -> Loads:
        scale = self._weight_density * len(afloat.row.y)
        return scale * afloat.volume, scale * afloat.volume_times_x

    def _suction(self, afloat: RowAfloat, speed: float) -> Loads:
        """At a dry transom's edge the pressure is that of the air. Ahead of it, the loss dies away exponentially."""
        transom, constants = afloat.transom, self._constants
        length = constants.suction_length * transom.hollow_length(speed, constants)
        force = -self._weight_density * len(afloat.row.y) * transom.area * length * transom.lost_share(speed, constants)
        return force, force * (afloat.row.stations.x.item(0) + length)

    def _planing(self, afloat: RowAfloat, speed: float) -> Loads:
        """Slender-body lift, where the sections' added mass grows. Abaft the widest, the flow leaves the sides."""
        stations, widest_yet = afloat.row.stations, np.maximum.accumulate(afloat.beam[::-1])[::-1]
        # The added mass is ρπb²/8.
        scale = len(afloat.row.y) * speed**2 * afloat.immersion.slope * self._problem.water.density * math.pi / 8
        force = scale * widest_yet.item(0) ** 2
        return force, force * stations.x.item(0) + scale * float(np.square(widest_yet) @ stations.widths)
