"""The default method's own warnings and refusals. docs/reference/predict.md lists them."""

from collections.abc import Iterator

import numpy as np

from demihull.arrays import Booleans, Floats
from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.wording import named, quoted
from demihull_solver.methods.cautions import at_speeds, has_immersed_transom
from demihull_solver.methods.free_running.evidence import evidence, proportions
from demihull_solver.methods.free_running.hull_rows import HullRows
from demihull_solver.methods.problem import Hull, Problem, TransomModel

_MARGIN = 0.03
"""How far past a tested value, as a share of it, another still counts as tested."""
_BOTTOM_FELT_FROUDE = 0.5
_MOST_PLAIN_FORM_FACTOR = 1.2
_SLOW_WASH_FROUDE = 0.3
# Of the beam: how much wider a section may be under water than at the waterline.
_MOST_BULGE, _MOST_BULGE_AT_BOW = 0.15, 0.03
# In lengths. Farther apart, two hulls are as good as alone.
_LONE_SEPARATION = 2.0
# Past the first or last row of a table, as a share of the speed: its figures are rounded.
_TABLE_MARGIN = 0.005


def refuse_loading(craft: HullRows) -> None:
    problem, (aft, fore) = craft.problem, craft.ends
    if problem.given_lcg is not None and not aft < problem.given_lcg < fore:
        raise InvalidInputError(
            f"{named('lcg_m')} is {problem.given_lcg:.4g} m, and the craft reaches from {aft:.4g} to {fore:.4g} m. "
            "Give it in metres forward of the middle of the waterline.",
            reason="FIELD_INVALID",
            field="lcg_m",
        )
    if problem.tow_height is not None and abs(problem.tow_height) > 2 * problem.length:
        raise InvalidInputError(
            f"{named('tow_height_m')} is {problem.tow_height:.4g} m, on a waterline of {problem.length:.4g} m. "
            "Give it in metres above the keel.",
            reason="FIELD_INVALID",
            field="tow_height_m",
        )


def refuse_short_table(problem: Problem) -> None:
    if problem.attitudes is None:
        return
    least, greatest = problem.attitudes.speeds[[0, -1]]
    outside = (problem.speeds < least * (1 - _TABLE_MARGIN)) | (problem.speeds > greatest * (1 + _TABLE_MARGIN))
    if outside.any():
        unit = problem.speeds[0] / problem.froude[0]
        raise InvalidInputError(
            f"{named('measured_attitudes')} runs from {least:.4g} to {greatest:.4g} m/s (Froude numbers "
            f"{least / unit:.3g} to {greatest / unit:.3g}), and {problem.speeds[outside][0]:.4g} m/s is asked for. "
            "Ask for speeds within it, or add rows.",
            reason="SPEED_OUT_OF_RANGE",
            field="measured_attitudes",
        )


def running_cautions(problem: Problem, unbalanced: Booleans, past_top: Floats) -> Iterator[Notice]:
    if unbalanced.any():
        count = f"{unbalanced.sum():,} of the {len(unbalanced):,} speeds"
        yield Notice(
            "NO_EQUILIBRIUM",
            f"{at_speeds(problem, unbalanced)} ({count}) no steady sinkage and trim was found: the craft would touch "
            "the bottom, trim past 10°, or lift out. The figures there are for the craft held as at rest, and do not "
            "predict it running free. Give its sinkage and trim if you know them.",
        )
    if (sunk := past_top > 1e-6 * problem.length).any():
        yield Notice(
            "SIDES_EXTENDED",
            f"{at_speeds(problem, sunk)} a hull sinks up to {past_top.max():.3g} m past the top of its offsets, and is "
            "extended with vertical sides.",
        )
    if untested := _untested_parts(problem):
        yield Notice(
            "OUTSIDE_VALIDATED_RANGE",
            f"The method was not validated for {'; '.join(untested)}. Its error may exceed the band.",
        )
    if not any(has_immersed_transom(placed.hull) for placed in problem.hulls):
        return
    if problem.transom_model in (TransomModel.SOURCE, TransomModel.APPENDAGE):
        yield Notice(
            "TRANSOM_DRAG_OMITTED",
            f"With the transom model {quoted(problem.transom_model.value)} the stern is closed and has no drag of its "
            "own, so the total is too low. Use the default, or give a form factor that holds that drag, such as "
            "Molland's.",
        )
    elif (problem.form_factor or 1.0) > _MOST_PLAIN_FORM_FACTOR:
        yield Notice(
            "DRAG_COUNTED_TWICE",
            f"A form factor of {problem.form_factor:g} is over {_MOST_PLAIN_FORM_FACTOR:g}. If it comes from tests of "
            "a transom stern, it already holds the transom's drag and the spray, which this method adds again.",
        )


def wash_validation_cautions(problem: Problem) -> Iterator[Notice]:
    if untested := _untested_parts(problem):
        yield Notice("OUTSIDE_VALIDATED_RANGE", f"The method was not validated for {'; '.join(untested)}.")
    has_transom = any(has_immersed_transom(placed.hull) for placed in problem.hulls)
    if has_transom and (slow := problem.froude < _SLOW_WASH_FROUDE - 1e-9).any():
        yield Notice(
            "SLOW_WASH_HIGH",
            f"{at_speeds(problem, slow)} the waves may be too high. Under {_SLOW_WASH_FROUDE:g}, they have come "
            "out up to twice as high as those measured behind models with a transom.",
        )


def _untested_parts(problem: Problem) -> list[str]:
    """What the problem has that no test of the validation had."""
    return list(dict.fromkeys(_untested(problem)))


def _untested(problem: Problem) -> Iterator[str]:
    ranges = evidence().ranges

    def outside(name: str, values: Floats) -> Iterator[str]:
        least, greatest = ranges[name]
        for beyond in (values[values < least * (1 - _MARGIN)], values[values > greatest * (1 + _MARGIN)]):
            if len(beyond):
                shown = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (beyond.min(), beyond.max())))
                yield f"{name} = {shown} (tested: {least:.3g} to {greatest:.3g})"

    yield from outside("Fn", problem.froude)
    hulls = [proportions(placed.hull) for placed in problem.hulls]
    for name in hulls[0]:
        yield from outside(name, np.array([each[name] for each in hulls]))
    if any(_has_bulb(placed.hull) for placed in problem.hulls):
        yield "a bulb, or another section that is widest well under water"
    first, last = problem.hulls[0], problem.hulls[-1]
    if len(hulls) > 2 or not np.allclose(list(hulls[0].values()), list(hulls[-1].values()), _MARGIN, 0.01):
        yield "more than two hulls, or unequal ones"
    elif abs(first.hull.length - last.hull.length) + abs(first.x - last.x) > _MARGIN * problem.length:
        yield "hulls that are staggered, or unequal"
    elif 0 < (separation := abs(first.y - last.y) / problem.length) < _LONE_SEPARATION:
        yield from outside("S/L", np.array([separation]))
    depth, least_depth = problem.waterway.depth / problem.length, ranges["h/L"][0]
    if depth < least_depth * (1 - _MARGIN) and problem.depth_froude.max() > _BOTTOM_FELT_FROUDE:
        yield f"shallow water, with h/L = {depth:.3g} (tested: {least_depth:.3g} and more)"


def _has_bulb(hull: Hull) -> bool:
    under_water = hull.grid.beam[:, hull.grid.z <= 0]
    widest, at_waterline = under_water.max(axis=1), under_water[:, -1]
    # A full ship's bulb is narrow beside its beam, but not beside the bow above it.
    at_bow = (hull.grid.x > hull.grid.x[-1] - 0.25 * np.ptp(hull.grid.x)) & (widest > 1.5 * at_waterline)
    return bool(np.any(widest - at_waterline > np.where(at_bow, _MOST_BULGE_AT_BOW, _MOST_BULGE) * hull.beam))
