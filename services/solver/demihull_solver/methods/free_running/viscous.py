"""Friction, form and spray. See docs/theory/free-running.md, "Viscous resistance"."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from demihull.hydro.constants import GRAVITY
from demihull.hydro.friction import FrictionLine, friction_coefficient
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.hull_rows import HullRows, Row, RowAfloat


@dataclass(frozen=True)
class ViscousDrag:
    """On all the hulls of a row [N]."""

    friction: float
    form_alone: float
    interference: float
    spray: float

    @property
    def total(self) -> float:
        return self.friction + self.form_alone + self.interference + self.spray


@dataclass(frozen=True, eq=False)
class Viscosity:
    craft: HullRows
    constants: Constants

    def drag(self, afloat: RowAfloat, speed: float) -> ViscousDrag:
        problem, constants, hull = self.craft.problem, self.constants, afloat.immersion.hull
        stagnation = len(afloat.row.y) * problem.water.density / 2 * speed**2
        reynolds = speed * hull.length / problem.water.kinematic_viscosity
        wetted_area = afloat.immersion.wetted_area
        friction = stagnation * wetted_area * _friction_coefficient(reynolds, problem.friction_line)
        # The last factor takes the spray away with a hull that lifts out.
        spray = constants.spray * stagnation * hull.length * hull.beam / (1 + GRAVITY * hull.length / speed**2)
        spray *= wetted_area / hull.wetted_area
        if problem.form_factor is not None:
            return ViscousDrag(friction, (problem.form_factor - 1) * friction, 0.0, spray)
        form = constants.form * math.sqrt(hull.volume / hull.length**3)
        return ViscousDrag(friction, form * friction, self._interference[afloat.row] * friction, spray)

    @cached_property
    def _interference(self) -> dict[Row, float]:
        """What the neighbours add to each row's friction, as a share of it."""
        hulls, constants = self.craft.problem.hulls, self.constants
        x, y, length, beam, volume = np.array(
            [(each.x, each.y, each.hull.length, each.hull.beam, each.hull.volume) for each in hulls]
        ).T
        shares = {}
        for row in self.craft.rows:
            own = row.placed.hull
            apart = np.hypot(x - row.placed.x, y - np.array(row.y)[:, None])
            size = math.sqrt(2) / np.hypot(1, (own.volume / volume) ** (2 / 3))
            nearness = np.exp(-(apart**2) / (length * own.length)) * size * (apart > 0)
            narrowness = np.tanh((beam + own.beam) / 2 / np.maximum(apart, 1e-9 * own.beam))
            bluntness = math.tanh(own.transom_area * own.length / own.volume)
            of_each = nearness * (constants.gap_interference * narrowness + constants.transom_interference * bluntness)
            shares[row] = float(np.linalg.norm(of_each, axis=1).mean())
        return shares


@lru_cache
def _friction_coefficient(reynolds: float, line: FrictionLine) -> float:
    """Each step towards the equilibrium asks again."""
    return float(friction_coefficient(reynolds, line))
