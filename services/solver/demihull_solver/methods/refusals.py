"""Problems that have no answer, or that lie past the solver's limits."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from demihull.hydro.friction import LOWEST_REYNOLDS
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_solver.methods.immersion import FloatingHull, float_hulls
from demihull_solver.methods.problem import Problem

FROUDE_RANGE = (0.02, 10.0)
FARTHEST_ABEAM = 1e6
"""In hull lengths."""
FARTHEST_AHEAD = 1e3
"""In hull lengths."""

# Hulls that touch each other or a wall do so to within rounding.
_TOUCHING = 1 - 1e-9


def refuse_speeds(problem: Problem, field: str) -> None:
    """`field` names the request's list of speeds."""
    lowest, highest = FROUDE_RANGE
    outside = (problem.froude < lowest * _TOUCHING) | (problem.froude * _TOUCHING > highest)
    if outside.any():
        index = int(outside.argmax())
        scale = problem.speeds[index] / problem.froude[index]
        raise InvalidInputError(
            f"{problem.speeds[index]:.4g} m/s is a Froude number of {problem.froude[index]:.3g} on a waterline of "
            f"{problem.length:.4g} m. Give speeds from {lowest * scale:.3g} to {highest * scale:.3g} m/s "
            f"(Froude numbers {lowest:g} to {highest:g}), or check the hull's units.",
            reason="SPEED_OUT_OF_RANGE",
            field=f"{field}[{index}]",
        )
    shortest = min((placed.hull for placed in problem.hulls), key=lambda hull: hull.length)
    reynolds = problem.speeds.min() * shortest.length / problem.water.kinematic_viscosity
    if reynolds < LOWEST_REYNOLDS:
        raise InvalidInputError(
            f"{shortest.label}: at {problem.speeds.min():.3g} m/s the Reynolds number is {reynolds:,.0f}, and the "
            f"friction lines need {LOWEST_REYNOLDS:,.0f}. Give higher speeds, or check the hull's units.",
            reason="SPEED_OUT_OF_RANGE",
            field=f"{field}[{int(problem.speeds.argmin())}]",
        )


def refuse_arrangement(problem: Problem, hulls: Sequence[FloatingHull]) -> None:
    for index, hull in enumerate(hulls):
        _refuse_place(problem, hull, index, _name(hulls, index))
    for first, second in combinations(range(len(hulls)), 2):
        needed = _least_separation(hulls[first], hulls[second])
        apart = abs(hulls[first].y - hulls[second].y)
        if apart < needed * _TOUCHING:
            raise InvalidInputError(
                f"Hulls {first + 1} and {second + 1} overlap: their centrelines are {apart:.4g} m apart. "
                f"Give a separation of more than {needed:.4g} m.",
                reason="HULLS_OVERLAP",
                field=f"placements[{second}].y_m",
            )


def refuse_attitudes(problem: Problem) -> None:
    """Checks the rows of a measured table that put the bow or the stern highest or lowest."""
    if (table := problem.attitudes) is None:
        return
    ends = table.attitudes @ np.array([[1, 1, 1], [-problem.length / 2, 0, problem.length / 2]])
    for row in sorted({*ends.argmin(axis=0).tolist(), *ends.argmax(axis=0).tolist()}):
        try:
            refuse_arrangement(problem, float_hulls(problem, *table.attitudes[row]))
        except InvalidInputError as error:
            message = f"{named('measured_attitudes')} at {table.speeds[row]:.4g} m/s: {error.template}"
            raise InvalidInputError(message, reason=error.reason, field="measured_attitudes") from None


def _name(hulls: Sequence[FloatingHull], index: int) -> str:
    label = hulls[index].immersion.hull.label
    return label if len(hulls) == 1 else f"Hull {index + 1} ({label})"


def _refuse_place(problem: Problem, hull: FloatingHull, index: int, name: str) -> None:
    immersion, length = hull.immersion, hull.immersion.hull.length
    depth, width = problem.waterway.depth, problem.waterway.width
    for axis, offset, farthest in (("x", hull.x, FARTHEST_AHEAD), ("y", hull.y, FARTHEST_ABEAM)):
        if abs(offset) > farthest * problem.length:
            raise InvalidInputError(
                f"{name} lies at {axis} = {offset:.4g} m, past the limit of {farthest:,.0f} hull lengths. "
                "Give its position in metres from the middle of the craft.",
                reason="LIMIT_EXCEEDED",
                field=f"placements[{index}].{axis}_m",
            )
    sinkage_field = f"placements[{index}].sinkage_m" if problem.hulls[index].sinkage else "sinkage_m"
    if immersion.draught < 1e-3 * immersion.hull.draught:
        raise InvalidInputError(
            f"{name} is clear of the water at this sinkage and trim. Sinkage is positive down, and the draught at "
            f"rest is {immersion.hull.draught:.4g} m.",
            reason="HULL_OUT_OF_WATER",
            field=sinkage_field,
        )
    if immersion.draught > immersion.hull.draught + length / 4:
        raise InvalidInputError(
            f"{name} draws {immersion.draught:.4g} m at this sinkage and trim, and is only {length:.4g} m long. "
            "Give the sinkage in metres.",
            reason="HULL_SUNK",
            field=sinkage_field,
        )
    if depth * _TOUCHING <= immersion.draught:
        raise InvalidInputError(
            f"{name} is aground: it draws {immersion.draught:.4g} m, and the depth is {depth:.4g} m. "
            "Give a depth greater than the draught.",
            reason="AGROUND",
            field="water.depth_m",
        )
    reach = abs(hull.y) + immersion.half_breadths.max()
    if width / 2 < reach * _TOUCHING:
        raise InvalidInputError(
            f"{name} is outside the channel: it reaches {reach:.4g} m from the centreline, and the channel is "
            f"{width:.4g} m wide. Give a width of more than {2 * reach:.4g} m, or move the hull in.",
            reason="OUTSIDE_CHANNEL",
            field="water.width_m",
        )


def _least_separation(first: FloatingHull, second: FloatingHull) -> float:
    """Between centrelines [m], at which the two hulls' outlines from above just touch."""
    x = first.x + first.immersion.hull.grid.x
    own = first.immersion.half_breadths
    other_x = second.x + second.immersion.hull.grid.x
    other = np.interp(x, other_x, second.immersion.half_breadths, left=0.0, right=0.0)
    # Hulls in line may meet end to end.
    side_by_side = (own > 0) & (other > 0) & (np.minimum(x - other_x[0], other_x[-1] - x) > 1e-6 * (x[-1] - x[0]))
    return float(np.max(own + other, where=side_by_side, initial=0.0))
