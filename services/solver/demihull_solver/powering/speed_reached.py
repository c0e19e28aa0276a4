"""The speed that a power reaches, and whether it passes the hump. See docs/theory/powering.md, "Speed reached"."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator

from demihull.arrays import Booleans, Floats
from demihull.hydro.constants import KNOT
from demihull.notices import Notice

# A peak of resistance over speed² is a hump, and not scatter, if the curve falls by this much after it.
_LEAST_FALL = 0.05
# The main hump lies above this Froude number.
_HUMP_FROUDE = 0.4
_HUMP_BREADTH = 1.5
_WIDEST_STEP = 0.15


@dataclass(frozen=True)
class Reach:
    """The fields of demihull.v1.SpeedReached."""

    speed_m_s: float | None
    hump_speed_m_s: float | None
    hump_power_w: float | None
    passes_hump: bool | None
    warnings: tuple[Notice, ...]
    speed_low_m_s: float | None = None
    speed_high_m_s: float | None = None


def reach(
    speeds: Floats, needed: Floats, resistance: Floats, available: float, margin: float, unit_speed: float
) -> Reach:
    """On the `available` power [W], where speeds [m/s] take the `needed` power against a `resistance` in any unit.

    `unit_speed` [m/s] is that of Froude number 1.
    """
    speeds, kept = np.unique(speeds, return_index=True)
    needed, resistance = needed[kept], resistance[kept]
    crossings = _crossings(speeds, needed, available)
    on_power = _kilowatts(available)
    speed, warnings = None, []
    if needed[0] > available:
        message = (
            f"{on_power} does not reach {_knots(speeds[0])}, the curve's lowest speed, which takes "
            f"{_kilowatts(needed[0])}. A bare number is in watts."
        )
        warnings.append(Notice("POWER_BELOW_CURVE", message))
    elif not crossings:
        message = (
            f"{on_power} is more than the {_kilowatts(needed[-1])} of {_knots(speeds[-1])}, the curve's highest speed. "
            "The speed reached is not extrapolated."
        )
        warnings.append(Notice("POWER_ABOVE_CURVE", message))
    else:
        speed = crossings[0]
        after = min(max(int(np.searchsorted(speeds, speed)), 1), len(speeds) - 1)
        if speeds[after] - speeds[after - 1] > _WIDEST_STEP * max(speed, unit_speed / 2):
            message = (
                f"The speed reached is interpolated between {_knots(speeds[after - 1])} and {_knots(speeds[after])}. "
                "Give closer speeds."
            )
            warnings.append(Notice("SPEEDS_FAR_APART", message))

    hump = _hump(speeds, needed, resistance)
    if hump is None:
        if speeds[0] > _HUMP_FROUDE * unit_speed:
            message = (
                f"The curve starts at {_knots(speeds[0])}, too late to show whether the hump is passed. Give speeds "
                f"from {_knots(_HUMP_FROUDE * unit_speed * 0.75)}."
            )
            warnings.append(Notice("HUMP_NOT_CHECKED", message))
        return Reach(speed, None, None, None, tuple(warnings))

    hump_power = float(needed[: hump + 1].max())
    at_hump = f"the hump at {_knots(speeds[hump])}, which takes {_kilowatts(hump_power)}"
    if available < hump_power:
        message = f"{on_power} cannot pass {at_hump}."
        if speed is not None:
            message += f" The craft stays at {_knots(speed)}."
        if (needed[hump:] <= available).any():
            fastest = speeds[-1] if needed[-1] <= available else crossings[-1]
            message += f" Past the hump, the same power would hold {_knots(fastest)}."
        warnings.append(Notice("HUMP_NOT_PASSED", message))
    elif available < hump_power * (1 + margin):
        message = f"{on_power} has only {available / hump_power - 1:.0%} in hand at {at_hump}. {margin:.0%} is wanted."
        warnings.append(Notice("HUMP_MARGIN_SMALL", message))
    return Reach(speed, float(speeds[hump]), hump_power, available >= hump_power, tuple(warnings))


def reach_with_gaps(speeds: Floats, needed: Floats, unbalanced: Booleans, available: float) -> Reach:
    """Likewise where some speeds have no equilibrium. The hump may lie among them, and no speed past them is sure."""
    speeds, kept = np.unique(speeds, return_index=True)
    needed, gap = needed[kept], np.flatnonzero(unbalanced[kept])
    before, after = slice(gap[0]), slice(gap[-1] + 1, None)
    span = " to ".join(dict.fromkeys(_knots(speeds[end]) for end in (gap[0], gap[-1])))
    where = f"from {span}" if " to " in span else f"at {span}"
    message = f"The craft has no steady sinkage and trim {where}, so the power to get past there is not known."
    if (speed := first_speed(speeds[before], needed[before], available)) is not None:
        message += f" On {_kilowatts(available)} it stays below, at {_knots(speed)}."
    elif held := _crossings(speeds[after], needed[after], available):
        message += f" Once past, {_kilowatts(available)} would hold {_knots(held[-1])}."
    return Reach(speed, None, None, None, (Notice("HUMP_NOT_KNOWN", message),))


def first_speed(speeds: Floats, needed: Floats, available: float) -> float | None:
    """That takes all of the `available` power, if it lies within the curve."""
    speeds, kept = np.unique(speeds, return_index=True)
    crossings = _crossings(speeds, needed[kept], available)
    return crossings[0] if crossings and needed[kept[0]] <= available else None


def _crossings(speeds: Floats, needed: Floats, available: float) -> list[float]:
    if len(speeds) < 2:
        return []
    roots = PchipInterpolator(np.log(speeds), np.log(needed / available)).roots(extrapolate=False)
    return sorted(np.exp(roots[np.isfinite(roots)]).tolist())


def _hump(speeds: Floats, needed: Floats, resistance: Floats) -> int | None:
    """The far side of the main hump: the crests of R/U², R/U, R and the power follow each other, if they exist."""
    top = _main_peak(resistance / speeds**2)
    if top is None:
        peaks = np.flatnonzero(_is_peak(needed))
        return int(peaks[-1]) if len(peaks) else None
    near = speeds <= _HUMP_BREADTH * speeds[top]
    for measure in (resistance / speeds, resistance, needed):
        crests = np.flatnonzero((near & _is_peak(measure))[top:])
        top += int(crests[0]) if len(crests) else 0
    return top


def _main_peak(coefficient: Floats) -> int | None:
    """The last clear peak. Scatter on its way down makes small ones, which only a hollow would part from it."""
    lowest_after = np.minimum.accumulate(coefficient[::-1])[::-1]
    clear = np.flatnonzero(_is_peak(coefficient) & (lowest_after < (1 - _LEAST_FALL) * coefficient)).tolist()
    top = clear.pop() if clear else None
    for earlier in reversed(clear):
        if coefficient[earlier:top].min() < (1 - _LEAST_FALL) * coefficient[top]:
            break
        top = earlier if coefficient[earlier] > coefficient[top] else top
    return top


def _is_peak(values: Floats) -> Booleans:
    return (np.diff(values, prepend=np.inf) >= 0) & (np.diff(values, append=np.inf) < 0)


def _knots(speed: float) -> str:
    return f"{speed / KNOT:.3g} kn"


def _kilowatts(watts: float) -> str:
    return f"{watts / 1000:,.0f} kW" if watts >= 1e5 else f"{watts / 1000:.3g} kW" if watts >= 1e3 else f"{watts:.3g} W"
