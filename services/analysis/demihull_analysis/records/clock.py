"""Times as loggers write them: clock times, coarse ticks, and stamps that jitter."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from demihull.arrays import Floats
from demihull.wording import named
from demihull_analysis.findings import Findings

# An optional date, which is not needed: no run lasts a day. Then hours if any, minutes and seconds.
CLOCK = re.compile(
    r"(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[T ,]+)?(?:(\d{1,2})[:.](?=\d\d?[: .]\d\d(?!\d)))?(\d{1,2})"
    r"(?(1)[: .]|:)(\d\d)(?:[.,:](\d+))?\s*([AP]M)?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_DAY = 86400.0
_MOST_JITTER_S = 0.5
_LONGEST_TICK_S = 2.0
# No run is logged as seldom as this.
_SLOWEST_STEP_S = 1.5


def clock_seconds(cells: Sequence[str]) -> Floats:
    """Seconds that go on rising past midnight. NaN for a cell that is no clock time."""
    seconds = np.full(len(cells), np.nan)
    turn = _DAY
    for index, cell in enumerate(cells):
        if match := CLOCK.fullmatch(cell):
            hours, minutes, whole, fraction, noon = match.groups()
            turn = 3600.0 if hours is None else _DAY / 2 if noon else _DAY
            seconds[index] = int(hours or 0) * 3600 + int(minutes) * 60 + float(f"{whole}.{fraction or 0}")
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=turn)
    return seconds


def unit_of_stamps(first: float, step: float, findings: Findings) -> float:
    """Seconds in one unit of a time that names none. Dates betray their unit by their size."""
    # Excel's days, and MATLAB's.
    if (30_000 < first < 80_000 or 720_000 < first < 770_000) and step < 2e-5:
        return _DAY
    if dated := next((unit for unit in (1.0, 1e-3, 1e-6, 1e-9) if 1e9 < first * unit < 4e9), None):
        return dated
    if step < _SLOWEST_STEP_S:
        return 1.0
    unit, name = (1e-3, "ms") if step < 1e3 * _SLOWEST_STEP_S else (1e-6, "µs")
    message = f"The time names no unit and steps by {step:.3g}, so it is taken as {name}."
    findings.warn("TIME_UNIT_ASSUMED", f"{message} If not, give {named('unit', 'time=…')}.")
    return unit


def mended_times(time: Floats, findings: Findings, place: Callable[[int], str]) -> Floats:
    """Times that rise with the rows, or fall with them. The rows' order is trusted over a stamp that jitters."""
    if time[-1] < time[0] and np.all(np.diff(time) <= 0):
        return -mended_times(-time, findings, place)
    steps = np.diff(time)
    if np.all(steps > 0):
        return time
    if steps.min() < -_MOST_JITTER_S or time[-1] <= time[0]:
        at = int(np.argmin(steps))
        raise findings.refusal(
            "TIME_NOT_RISING",
            f"the time does not advance at {place(at + 1)}: it goes from {time[at]:g} to {time[at + 1]:g} s. "
            "If the file holds several runs, split it.",
        )
    findings.note(
        "CLOCK_MENDED",
        f"The clock stands still or steps back at {np.sum(steps <= 0):,} samples, by up to {-steps.min():z.3f} s. "
        "The samples were spread evenly in their order.",
    )
    breaks = [0, *(np.flatnonzero(steps > _LONGEST_TICK_S) + 1), len(time)]
    return np.concatenate([_spread(time[start:end]) for start, end in pairwise(breaks)])


def _spread(time: Floats) -> Floats:
    """Straight lines through stamps about a second apart, each the first to show its time."""
    ticks, firsts = np.unique(np.maximum.accumulate(time), return_index=True)
    if len(ticks) < 2:
        return np.asarray(time[0] + 1e-6 * np.arange(len(time)))
    # The record may begin late in a coarse clock's tick.
    if len(ticks) > 2:
        ticks, firsts = ticks[1:], firsts[1:]
    knots = np.union1d(np.unique(np.floor(ticks - ticks[0]), return_index=True)[1], [len(ticks) - 1])
    step = (ticks[-1] - ticks[0]) / (firsts[-1] - firsts[0])
    rows = np.arange(len(time))
    return np.asarray(step * rows + np.interp(rows, firsts[knots], ticks[knots] - step * firsts[knots]))
