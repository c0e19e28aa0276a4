"""A calm-water run, reduced to its means. See docs/theory/tank-analysis.md."""

import math
from dataclasses import dataclass, replace

from demihull.runtime.errors import InvalidInputError
from demihull.wording import named
from demihull_analysis.findings import Span
from demihull_analysis.records.columns import Columns
from demihull_analysis.records.recording import number_in
from demihull_analysis.signals.means import Estimate
from demihull_analysis.towing import Overrides, Tow, drag_over, find_tow, mean_over

# No model sinks this far, so a larger number that names no unit is not in metres.
_DEEPEST_SINKAGE_M = 0.3
_SHORTEST_SURGE_S = 0.1


@dataclass(frozen=True)
class Run:
    speed: Estimate
    """[m/s]"""
    resistance: Estimate
    """[N]"""
    sinkage: Estimate | None
    """[m], positive down."""
    trim: Estimate | None
    """[°], positive bow up."""
    side_force: Estimate | None
    yaw_moment: Estimate | None
    window: Span
    surge_period: float | None


def analyse_run(
    columns: Columns, overrides: Overrides, fore_post: float | None = None, aft_post: float | None = None
) -> Run:
    """The posts' positions [m] are forward of the centre of gravity."""
    findings = columns.findings
    force = columns.signal("resistance")
    tow = find_tow(columns, force, overrides)
    drag = drag_over(force, tow, findings, window_given=overrides.window is not None)
    sinkage, trim = _mean(columns, "sinkage", "m", tow), _mean(columns, "trim", "°", tow)
    if sinkage is None or trim is None:
        by_posts = _by_posts(columns, tow, fore_post, aft_post)
        sinkage, trim = sinkage or by_posts[0], trim or by_posts[1]
    if sinkage is None and (heave := _mean(columns, "heave", "m", tow)):
        findings.note("SIGN_ASSUMED", "Heave was taken as positive up. If it is positive down, name it the sinkage.")
        sinkage = replace(heave, value=-heave.value)
    if trim is None and (trim := _mean(columns, "pitch", "°", tow)):
        message = f"Pitch was taken as positive bow up. If it is not, give {named('unit', 'pitch=-1')}."
        findings.note("SIGN_ASSUMED", message)
    surge = drag.period if drag.period and drag.period >= _SHORTEST_SURGE_S else None
    side_force, yaw_moment = _mean(columns, "side_force", "N", tow), _mean(columns, "yaw_moment", "N m", tow)
    return Run(tow.speed, drag.mean, sinkage, trim, side_force, yaw_moment, tow.window, surge)


def _mean(columns: Columns, role: str, unit: str, tow: Tow) -> Estimate | None:
    """None if the channel is absent, or too faulty to use: that must not cost the resistance."""
    if (signal := columns.optional_signal(role)) is None:
        return None
    try:
        mean = mean_over(signal, unit, tow, columns.findings).mean
        if unit == "m" and abs(mean.value) > _DEEPEST_SINKAGE_M and not columns.has_unit(role):
            problem = f"it would be {mean.value:.3g} m. If it is in millimetres, give {named('unit', f'{role}=mm')}."
            raise columns.findings.refusal("UNIT_DOUBTFUL", problem)
    except InvalidInputError as error:
        cause = error.template.removeprefix(f"{columns.findings.source}: ")
        columns.findings.warn("CHANNEL_LEFT_OUT", f"The {signal.title} is left out: {cause}")
        return None
    return mean


def _by_posts(
    columns: Columns, tow: Tow, fore_x: float | None, aft_x: float | None
) -> tuple[Estimate | None, Estimate | None]:
    fore, aft = _mean(columns, "fore_sinkage", "m", tow), _mean(columns, "aft_sinkage", "m", tow)
    if fore is None or aft is None:
        return None, None
    if fore_x is None or aft_x is None:
        fore_x, aft_x = (
            number_in(columns.channels(role)[0].attributes, "x_m") for role in ("fore_sinkage", "aft_sinkage")
        )
    if fore_x is None or aft_x is None:
        message = f"Sinkage and trim need the two posts' positions. Give {named('posts')}."
        columns.findings.warn("POSTS_UNPLACED", message)
        return None, None
    if (spacing := fore_x - aft_x) < 1e-3:
        cure = f"Give {named('posts', 'FORE,AFT')} with x forward."
        problem = f"the fore post, at {fore_x:g} m, is not ahead of the aft one. {cure}"
        raise columns.findings.refusal("POSTS_INVALID", problem, "fore_post_x_m")
    sinkage = Estimate(
        (aft.value * fore_x - fore.value * aft_x) / spacing,
        math.hypot(aft.uncertainty * fore_x, fore.uncertainty * aft_x) / spacing,
    )
    drop = aft.less(fore)
    return sinkage, Estimate(math.degrees(math.atan(drop.value / spacing)), math.degrees(drop.uncertainty / spacing))
