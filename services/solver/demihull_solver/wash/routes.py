"""Whether a speed meets the criteria on a leg, and which speeds do. See docs/reference/wash-and-routes.md."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain, groupby, pairwise

from demihull.hydro.constants import GRAVITY
from demihull.hydro.dispersion import TRANSCRITICAL
from demihull_solver.wash.cautions import is_near_critical
from demihull_solver.wash.criteria import Check, Criterion, checks
from demihull_solver.wash.records import Record, Summary, whole_record
from demihull_solver.wash.wake import Checkpoint, Wake

# Steps of Froude number. The humps of the wash lie πFn³ apart, and get four steps each.
_SHORTEST_STEP, _LONGEST_STEP = 0.004, 0.02
_EDGE_TOLERANCE = 1e-3

Band = tuple[float, float]


class Verdict(IntEnum):
    """The greater, the worse."""

    PASS = 0
    UNSURE = 1
    FAIL = 2


@dataclass(frozen=True)
class Assessment:
    """In SI units."""

    speed: float
    depth_froude: float
    checks: tuple[Check, ...]
    at_shore: Summary
    """On the side with the higher waves."""
    misses_waves: bool
    unbalanced: bool = False

    @property
    def margin(self) -> float | None:
        return min((check.margin for check in self.checks), default=None)

    @property
    def verdict(self) -> Verdict:
        if (self.margin or 0.0) < 0:
            return Verdict.FAIL
        in_doubt = self.misses_waves or self.unbalanced or is_near_critical(self.depth_froude)
        return Verdict.UNSURE if in_doubt else Verdict.PASS


def assess(
    wake: Wake, shore: float, criteria: Sequence[Criterion], density: float, checkpoint: Checkpoint = lambda: None
) -> Assessment:
    """With a shore this far [m] to either side, in water of this density [kg/m³]."""
    sides = (1,) if wake.is_symmetric else (1, -1)
    records: dict[float, list[Record]] = {
        distance: [whole_record(wake, side * distance, checkpoint) for side in sides]
        for distance in {shore, *(criterion.held_at(shore) for criterion in criteria)}
    }
    found: list[Check] = []
    for criterion in criteria:
        distance = criterion.held_at(shore)
        each_side = [
            checks(criterion, each.waves, distance, wake.waterway.depth, density) for each in records[distance]
        ]
        found += [min(rivals, key=lambda check: check.margin) for rivals in zip(*each_side, strict=True)]
    return Assessment(
        speed=wake.speed,
        depth_froude=wake.depth_froude,
        checks=tuple(found),
        at_shore=max((record.summary for record in records[shore]), key=lambda summary: summary.height),
        misses_waves=any(each.misses_first_waves or not each.waves.start.size for each in chain(*records.values())),
        unbalanced=wake.unbalanced,
    )


def trial_speeds(given: Iterable[float], length: float, depth: float) -> list[float]:
    """The speeds given [m/s], and enough between them to meet every hump of a hull of this length [m]."""
    unit, speeds = math.sqrt(GRAVITY * length), sorted(set(given))
    # At its edges, the range around the critical speed can be neither stepped over nor left to bisection.
    low, high = (edge * math.sqrt(GRAVITY * depth) for edge in TRANSCRITICAL)
    edges = (low * (1 - _EDGE_TOLERANCE / 2), low, high, high * (1 + _EDGE_TOLERANCE / 2))
    marks = sorted({*speeds, *(edge for edge in edges if speeds[0] < edge < speeds[-1])})
    trials = marks[:1]
    for start, end in pairwise(marks):
        while True:
            froude = start / unit
            step = min(max(math.pi * froude**3 / 4, _SHORTEST_STEP), _LONGEST_STEP * max(1.0, 2 * froude)) * unit
            steps_left = math.ceil((end - start) / step)
            if steps_left <= 1:
                break
            trials.append(start := start + (end - start) / steps_left)
        trials.append(end)
    return trials


def sweep(at_speed: Callable[[float], Assessment], speeds: Sequence[float]) -> list[Assessment]:
    """At these rising speeds, and at as many more as it takes to place the edges of the bands that pass."""
    found = [at_speed(speed) for speed in speeds]
    for slower, faster in pairwise(found.copy()):
        if _passes(slower) == _passes(faster):
            continue
        while faster.speed - slower.speed > _EDGE_TOLERANCE * faster.speed:
            found.append(middle := at_speed((slower.speed + faster.speed) / 2))
            slower, faster = (middle, faster) if _passes(middle) == _passes(slower) else (slower, middle)
    return sorted(found, key=lambda each: each.speed)


def complying_bands(swept: Iterable[Assessment]) -> list[Band]:
    runs = [list(run) for passes, run in groupby(swept, _passes) if passes]
    return [(run[0].speed, run[-1].speed) for run in runs]


def common_bands(one: Sequence[Band], other: Sequence[Band]) -> list[Band]:
    overlaps = [(max(a[0], b[0]), min(a[1], b[1])) for a in one for b in other]
    return [(low, high) for low, high in overlaps if low <= high]


def _passes(assessment: Assessment) -> bool:
    return assessment.verdict is Verdict.PASS
