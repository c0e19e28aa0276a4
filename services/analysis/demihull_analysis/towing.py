"""What every record taken on the carriage has: a speed, a steady window, and a zero."""

import math
from dataclasses import dataclass, replace

import numpy as np

from demihull.wording import named
from demihull_analysis.findings import Findings, Plot, Span
from demihull_analysis.records.columns import Columns
from demihull_analysis.records.recording import number_in
from demihull_analysis.signals.faults import clipped_share, screened, without_bursts, without_spikes
from demihull_analysis.signals.means import Estimate, SteadyMean, steady_mean, uncertainty_of_mean
from demihull_analysis.signals.signal import FEWEST_SAMPLES, Signal
from demihull_analysis.signals.steady import (
    SHORTEST_WINDOW_S,
    SPEED_BAND,
    Plateau,
    force_plateau,
    rests,
    settled,
    speed_plateaus,
)

_SLOWEST_M_S, _FASTEST_M_S = 0.01, 50.0
_WIDE = 0.1
_DRIFT = 0.01
_FEWEST_AT_REST = 3


@dataclass(frozen=True)
class Overrides:
    """What the user says in place of what would be found."""

    speed: float | None = None
    window: Span | None = None
    zero_window: Span | None = None
    zeroed: bool = False


@dataclass(frozen=True)
class Tow:
    speed: Estimate
    window: Span
    before: Span | None
    """At rest. It gives the zeros."""
    after: Span | None


def carriage_speed(columns: Columns) -> Signal | None:
    """As it was measured, or else from the carriage's position."""
    if columns.has("speed"):
        return columns.signal("speed")
    if (position := columns.optional_signal("position")) is None:
        return None
    time, place = (thin := position.thinned(4000)).time, thin.values
    # Over a tenth of a second, so that the steps of an encoder or a clock do not swamp it.
    lag = int(np.clip(round(0.1 / thin.step), 1, len(time) // 4))
    return Signal("speed", (time[lag:] + time[:-lag]) / 2, (place[lag:] - place[:-lag]) / (time[lag:] - time[:-lag]))


def stated_speed(columns: Columns, given: float | None) -> float:
    speed = given or number_in(columns.recording.attributes, "speed_m_s")
    if speed is None or not 0.01 <= speed <= 100:
        cure = f"Give {named('speed_m_s')}, or {named('column', 'speed=NAME')}."
        problem = f"the file has no speed or position of the carriage. {cure}"
        raise columns.findings.refusal("MISSING_SPEED", problem, "speed_m_s")
    return speed


def steady_speed(speed: Signal, wanted: float | None, findings: Findings) -> Plateau:
    """Of several, the nearest to the speed that is wanted, or else the farthest in the direction of the first."""
    if not (plateaus := speed_plateaus(speed)):
        short = speed.duration < 2 * SHORTEST_WINDOW_S
        cause = f"the record is too short ({speed.duration:.2g} s)" if short else "the run has no steady part"
        raise findings.refusal(
            "RECORD_TOO_SHORT" if short else "NO_STEADY_PART",
            f"{cause}: the carriage never holds a speed within {SPEED_BAND:.0%} for {SHORTEST_WINDOW_S:g} s. "
            f"Repeat the run, or give {named('window')}.",
        )
    ahead = np.sign(plateaus[0].level)
    best = max(plateaus, key=lambda each: (each.level * ahead > 0, abs(each.level) * each.duration))
    if wanted:
        best = min(plateaus, key=lambda each: (round(abs(abs(each.level) / wanted - 1), 2), -each.duration))
    if others := [each for each in plateaus if abs(each.level / best.level - 1) > 2 * SPEED_BAND]:
        listed = ", ".join(
            f"{each.level:.3f} m/s from {each.span[0]:.1f} to {each.span[1]:.1f} s" for each in others[:8]
        )
        message = f"The record is also steady at {listed}. {named('speed_m_s')} or {named('window')} picks another."
        findings.warn("OTHER_SPEEDS", message)
    return best


def find_tow(columns: Columns, force: Signal | None, overrides: Overrides) -> Tow:
    """The window is the steady speed's, or else the steady force's, less what `force` needs to settle."""
    findings, window = columns.findings, overrides.window
    after, speed = None, carriage_speed(columns)
    # A column that only repeats the speed that was set does not show when the carriage ran.
    if force is not None and speed is not None and not np.ptp(speed.values) and force_plateau(force)[1]:
        overrides = replace(overrides, speed=abs(float(speed.values[0])) or overrides.speed)
        speed = None
    if speed is None:
        level = Estimate(stated_speed(columns, overrides.speed), 0.0)
        found, before = (None, None) if force is None else force_plateau(force)
        if (window := window or found) is None:
            problem = "the run has no steady part that its force shows, and no record of its speed."
            raise findings.refusal("NO_STEADY_PART", f"{problem} Give {named('window')}.")
        if not overrides.window:
            findings.warn("WINDOW_FROM_FORCE", "With no record of the speed, the window was found from the force.")
    else:
        window = window or steady_speed(speed, overrides.speed, findings).span
        before, after = rests(speed, window)
    if force is not None and not overrides.window:
        window = _settled_under_surge(force, settled(force, window))
    if before and force is not None:
        before = settled(force, before) if len(force.within(before).time) >= _FEWEST_AT_REST else None
    if overrides.zeroed:
        before = after = None
    elif overrides.zero_window:
        before = overrides.zero_window
    elif before is None and after is not None:
        findings.warn("ZERO_AFTER_RUN", "The record does not begin at rest, so the zeros are from after the run.")
        before, after = after, None
    elif before is None:
        message = f"The record has no part at rest, so no zero was subtracted. See {named('zero_window')}."
        findings.warn("NO_ZERO", message)
    if speed is not None:
        level = _measured_speed(speed, Tow(Estimate(0, 0), window, before, None), overrides, findings)
    return Tow(level, window, before, after)


def mean_over(signal: Signal, unit: str, tow: Tow, findings: Findings) -> SteadyMean:
    """The mean over the window, less the zero. A zero that shifts during the run widens the uncertainty."""
    part = screened(without_bursts(signal, tow.window, findings), tow.window, findings)
    steady = steady_mean(part)
    if clipped_share(part, signal):
        # Clipping moves the mean and leaves the median.
        bias = steady.mean.value - float(np.median(part.values))
        steady = replace(steady, mean=steady.mean.less(Estimate(0.0, 1.5 * bias)))
    fit = (steady.fit.time, steady.fit.values)
    findings.plots.append(Plot(signal.title, unit, signal.time, signal.values, tow.window, tow.before, fit))
    if tow.before is None:
        return steady
    if (zero := _at_rest(signal, tow.before)) is None:
        problem = f"the {signal.title} has no samples at rest, from {tow.before[0]:g} to {tow.before[1]:g} s."
        raise findings.refusal("NO_ZERO", f"{problem} Give another {named('zero_window')}, or {named('zeroed')}.")
    mean, trend = steady.mean.less(zero), steady.trend
    since_zero, length = (sum(tow.window) - sum(tow.before)) / 2, tow.window[1] - tow.window[0]
    last = tow.after and _at_rest(signal, tow.after)
    shift = last.less(zero) if last else Estimate(0.0, math.inf)
    if tow.after and _is_drift(shift, mean):
        apart = (sum(tow.after) - sum(tow.before)) / 2
        at_window, expected = shift.value * since_zero / apart, shift.value * length / apart
        # A gauge that sticks or slips moves its zero at once, so only a slope in the window shows it to be linear.
        is_linear = abs(trend.value - expected) + trend.uncertainty < 0.7 * abs(expected)
        mean = mean.less(Estimate(at_window, abs(at_window) / 4) if is_linear else Estimate(0.0, at_window))
        cure = "It drifts evenly, and was corrected." if is_linear else "The uncertainty allows for it."
        findings.warn("ZERO_DRIFT", f"The zero of the {signal.title} moved by {shift.value:+.3g} {unit}. {cure}")
    elif _is_drift(trend, mean):
        # The gauge may have drifted so ever since its zero, unless the zero after the run rules that out.
        mean = mean.less(Estimate(0.0, min(1.5 * abs(trend.value * since_zero / length), shift.uncertainty)))
    return replace(steady, mean=mean)


def drag_over(force: Signal, tow: Tow, findings: Findings, *, window_given: bool) -> SteadyMean:
    """As `mean_over`, made positive, and refused if it is lost in its noise or never settles."""
    steady = mean_over(force, "N", tow, findings)
    drag, trend = abs(steady.mean.value), abs(steady.trend.value)
    if drag <= steady.mean.uncertainty + 1e-9 * np.abs(force.values).max():
        problem = f"the resistance, {drag:.2g} ± {steady.mean.uncertainty:.2g} N, cannot be told from its zero."
        raise findings.refusal("NO_LOAD", f"{problem} Check the column, and that the model was not clamped.")
    if not window_given and trend - steady.trend.uncertainty > 20 * _DRIFT * drag:
        problem = f"the run has no steady part: the resistance changes by {trend / drag:.0%} at a steady speed."
        raise findings.refusal("NO_STEADY_PART", f"{problem} Repeat the run, or give {named('window')}.")
    if _is_drift(steady.trend, steady.mean):
        findings.warn("DRIFT", f"The resistance drifts by {trend / drag:.1%} across the window.")
    if (doubt := steady.mean.uncertainty / drag) > _WIDE:
        findings.warn("WIDE_INTERVAL", f"The record fixes the resistance only to ±{doubt:.0%}. Look at its plot.")
    if steady.mean.value < 0:
        findings.note("SIGN_REVERSED", "The gauge reads drag as negative, so its sign was reversed.")
    return replace(steady, mean=Estimate(drag, steady.mean.uncertainty))


def _is_drift(change: Estimate, mean: Estimate) -> bool:
    return abs(change.value) > max(1.5 * change.uncertainty, _DRIFT * abs(mean.value))


def _settled_under_surge(force: Signal, window: Span) -> Span:
    """A slow transient shows only once the oscillation on top of it is taken away."""
    part = force.within(window)
    if len(part.time) < FEWEST_SAMPLES or (steady := steady_mean(without_spikes(part))).period is None:
        return window
    swing = np.interp(force.time, steady.fit.time, steady.fit.values - steady.mean.value)
    return settled(replace(force, values=force.values - swing), window)


def _at_rest(signal: Signal, span: Span) -> Estimate | None:
    part = signal.within(span)
    if len(part.time) < _FEWEST_AT_REST:
        return None
    part = without_spikes(part).thinned(4000)
    # The model may still swing on its gauge.
    if len(part.time) >= FEWEST_SAMPLES and part.duration:
        return steady_mean(part).mean
    return Estimate(float(part.values.mean()), uncertainty_of_mean(part.values))


def _measured_speed(speed: Signal, tow: Tow, overrides: Overrides, findings: Findings) -> Estimate:
    steady = mean_over(speed, "m/s", tow, findings)
    level = abs(steady.mean.value)
    if not max(steady.mean.uncertainty, _SLOWEST_M_S) < level <= _FASTEST_M_S:
        problem = f"the speed in the window is {level:.4g} m/s. Check the window, or give the unit of the speed,"
        rest = f"the position or the time, as in {named('unit', 'position=mm')}."
        raise findings.refusal("SPEED_IMPLAUSIBLE", f"{problem} {rest}")
    if abs(steady.trend.value) > max(steady.trend.uncertainty, SPEED_BAND * level):
        change = steady.trend.value / steady.mean.value
        findings.warn("ACCELERATING", f"The speed changes by {change:+.1%} across the window, so inertia adds a force.")
    if overrides.speed and not math.isclose(overrides.speed, level, rel_tol=0.02):
        findings.warn("SPEED_DIFFERS", f"The measured {level:.4g} m/s is used, not the given {overrides.speed:g} m/s.")
    return Estimate(level, steady.mean.uncertainty)
