"""Warnings for where the theory is weak. docs/reference/predict.md, "warnings", lists them."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.hydro.dispersion import TRANSCRITICAL
from demihull.hydro.friction import FrictionLine
from demihull.notices import Notice
from demihull_solver.methods.immersion import FloatingHull, Immersion
from demihull_solver.methods.problem import Hull, Problem

_LEAST_LENGTH_BEAM = 5.0
_LEAST_DEPTH_DRAUGHT = 2.0
_MOST_BLOCKAGE = 0.05
_PLANING_FROUDE = 1.2
_TRANSITION_REYNOLDS = 5e5
_GRIGSON_REYNOLDS = (1.5e6, 4e9)
_SLIGHT_TRANSOM = 0.02
_MOST_NUMERICAL_ERROR = 0.01
# A depth Froude number asked for as 0.9 must not miss the range by rounding.
_ROUNDING = 1e-9


def theory_cautions(problem: Problem, hulls: Sequence[FloatingHull], *, open_stern: bool) -> Iterator[Notice]:
    """Those that hold for any thin-ship method."""
    for immersion in dict.fromkeys(hull.immersion for hull in hulls):
        yield from immersion.hull.warnings
        yield from _of_hull(problem, immersion)
    yield from _of_arrangement(problem, hulls)
    yield from _of_speeds(problem, open_stern)


def open_stern_cautions(problem: Problem) -> Iterator[Notice]:
    """Those of the linear method."""
    for hull in dict.fromkeys(placed.hull for placed in problem.hulls):
        if has_immersed_transom(hull):
            yield Notice(
                "TRANSOM_DRAG_OMITTED",
                f"{hull.label} has {hull.transom_area:.3g} m² of immersed transom. The linear method leaves out its "
                "drag and the running attitude, and on such hulls its total is typically 20 % low or more.",
            )


def low_wash_cautions(problem: Problem, choice: str) -> Iterator[Notice]:
    """`choice` is a method or a transom model that has no hollow behind the transom."""
    if any(has_immersed_transom(placed.hull) for placed in problem.hulls):
        yield Notice(
            "TRANSOM_WASH_LOW",
            f"With {choice}, the waves behind a transom may be too low, as they are for the Southampton models. Use "
            "the default method and transom model to check a limit.",
        )


def has_immersed_transom(hull: Hull) -> bool:
    return hull.transom_area > _SLIGHT_TRANSOM * hull.volume / hull.length


def numerical_cautions(problem: Problem, wave: Floats, error: Floats, total: Floats) -> Iterator[Notice]:
    doubtful = error > _MOST_NUMERICAL_ERROR * np.maximum(wave, total / 5)
    if doubtful.any():
        yield Notice(
            "COARSE_GRID",
            f"{at_speeds(problem, doubtful)} the wave resistance may be off by up to "
            f"{np.max(error[doubtful] / wave[doubtful]):.1%} through the grid alone, more than "
            f"{_MOST_NUMERICAL_ERROR:.0%}. Ask for more stations and waterlines.",
        )


def _of_hull(problem: Problem, immersion: Immersion) -> Iterator[Notice]:
    hull, depth = immersion.hull, problem.waterway.depth
    if hull.length < _LEAST_LENGTH_BEAM * hull.beam * (1 - _ROUNDING):
        yield Notice(
            "NOT_SLENDER",
            f"{hull.label} has L/B = {hull.length / hull.beam:.3g}. Thin-ship theory is weak under "
            f"{_LEAST_LENGTH_BEAM:g}.",
        )
    if depth < _LEAST_DEPTH_DRAUGHT * immersion.draught:
        yield Notice(
            "LITTLE_WATER_UNDER_KEEL",
            f"{hull.label} has {depth - immersion.draught:.3g} m of water under its keel: the depth is "
            f"{depth / immersion.draught:.3g} times the draught. Under {_LEAST_DEPTH_DRAUGHT:g} times, the return "
            "flow and squat add resistance that the theory leaves out.",
        )
    if (past_top := immersion.past_top.max()) > 1e-6 * hull.draught:
        yield Notice(
            "SIDES_EXTENDED",
            f"{hull.label} sinks {past_top:.3g} m past the top of its offsets, and is extended with vertical sides.",
        )


def _of_arrangement(problem: Problem, hulls: Sequence[FloatingHull]) -> Iterator[Notice]:
    for first, second in combinations(hulls, 2):
        one, other = first.immersion.hull, second.immersion.hull
        beam = (one.beam + other.beam) / 2
        gap = abs(first.y - second.y) - beam
        if abs(first.x - second.x) < (one.length + other.length) / 4 and gap < beam / 2:
            yield Notice(
                "NARROW_GAP",
                f"Two hulls have {max(gap, 0):.3g} m of water between them, under half their beam of {beam:.3g} m. "
                "Each then lies in the other's cross-flow, which the theory leaves out.",
            )
            break
    mean_sections = sum(hull.immersion.hull.volume / hull.immersion.hull.length for hull in hulls)
    if (blockage := mean_sections / (problem.waterway.depth * problem.waterway.width)) > _MOST_BLOCKAGE:
        yield Notice(
            "CHANNEL_BLOCKED",
            f"The craft's mean section fills {blockage:.1%} of the channel. Past {_MOST_BLOCKAGE:.0%} the return flow "
            "matters, and the flow is unsteady over a wide range around the critical speed.",
        )


def _of_speeds(problem: Problem, open_stern: bool) -> Iterator[Notice]:
    low, high = TRANSCRITICAL
    depth_froude = problem.depth_froude
    if (near := (depth_froude >= low - _ROUNDING) & (depth_froude <= high + _ROUNDING)).any():
        unbounded = open_stern and any(placed.hull.transom_area > 0 for placed in problem.hulls)
        yield Notice(
            "NEAR_CRITICAL_SPEED",
            f"{at_speeds(problem, near)} the depth Froude number is {_span(depth_froude[near])}. From {low:g} to "
            f"{high:g}, around the critical speed, the real flow is unsteady and nonlinear, and linear theory is "
            "unreliable. Just above 1 its resistance may be much too low."
            + (" For an open stern it grows without bound towards 1." if unbounded else ""),
        )
    if (planing := problem.froude > _PLANING_FROUDE + _ROUNDING).any():
        yield Notice(
            "PLANING_SPEED",
            f"{at_speeds(problem, planing)} a hull may plane. Past {_PLANING_FROUDE:g}, dynamic lift and spray matter, "
            "and the theory leaves them out.",
        )
    lengths = [placed.hull.length for placed in problem.hulls]
    least, greatest = (problem.speeds * pick(lengths) / problem.water.kinematic_viscosity for pick in (min, max))
    if (laminar := least < _TRANSITION_REYNOLDS).any():
        yield Notice(
            "LOW_REYNOLDS_NUMBER",
            f"{at_speeds(problem, laminar)} the Reynolds number is {_span(least[laminar])}. Under "
            f"{_TRANSITION_REYNOLDS:.2g} the flow may be laminar, and the friction line holds for turbulent flow.",
        )
    low, high = _GRIGSON_REYNOLDS
    if problem.friction_line is FrictionLine.GRIGSON and (outside := (least < low) | (greatest > high)).any():
        yield Notice(
            "OUTSIDE_FRICTION_LINE",
            f"{at_speeds(problem, outside)} the Reynolds number is outside {low:.2g} to {high:.2g}, the range of "
            "Grigson's line. Its ratio to ITTC-57 is held at the nearer end.",
        )


def at_speeds(problem: Problem, where: Booleans) -> str:
    return f"At Froude number {_span(problem.froude[where])}"


def _span(values: Floats) -> str:
    least, greatest = f"{values.min():.3g}", f"{values.max():.3g}"
    return least if least == greatest else f"{least} to {greatest}"
