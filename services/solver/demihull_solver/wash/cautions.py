"""Warnings for where a computed wash is weak. docs/reference/wash-and-routes.md, "Warnings", lists them."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from demihull.hydro.dispersion import TRANSCRITICAL
from demihull.hydro.wash_measures import wavelength
from demihull.notices import Notice
from demihull_solver.methods import cautions
from demihull_solver.methods.immersion import float_hulls
from demihull_solver.methods.problem import Problem
from demihull_solver.wash.criteria import Criterion
from demihull_solver.wash.records import Summary
from demihull_solver.wash.wake import Wake

_ABOUT_RESISTANCE = {"NEAR_CRITICAL_SPEED", "LOW_REYNOLDS_NUMBER", "OUTSIDE_FRICTION_LINE"}
# Miche's limit on steepness is this times tanh kh.
_BREAKING_STEEPNESS = 0.142
_NOTABLY_HIGHER = 1.05
_SHOWN_ENERGY = 0.75
_SLIM_MARGIN = 0.2


def is_near_critical(depth_froude: float) -> bool:
    low, high = TRANSCRITICAL
    return low - 1e-9 <= depth_froude <= high + 1e-9


def of_craft(problem: Problem) -> Iterator[Notice]:
    hulls = float_hulls(problem, problem.sinkage or 0.0, problem.trim or 0.0)
    of_theory = cautions.theory_cautions(problem, hulls, open_stern=False)
    return (each for each in of_theory if each.code not in _ABOUT_RESISTANCE)


def of_equilibrium(unbalanced_speeds: Iterable[float]) -> Iterator[Notice]:
    if speeds := list(unbalanced_speeds):
        yield Notice(
            "NO_EQUILIBRIUM",
            f"At {_span(speeds)} m/s no steady sinkage and trim was found: the craft would touch the bottom, trim "
            "past 10°, or lift out. The waves there are those of the craft held as at rest, and cannot pass a limit.",
        )


def of_critical_speed(depth_froudes: Iterable[float]) -> Iterator[Notice]:
    if near := [each for each in depth_froudes if is_near_critical(each)]:
        low, high = TRANSCRITICAL
        yield Notice(
            "NEAR_CRITICAL_SPEED",
            f"The depth Froude number is {_span(near)}. From {low:g} to {high:g}, around the critical speed, a real "
            "craft sheds solitons that run ahead of it. Linear theory has no solitons, and the wash may be much "
            "higher than it says.",
        )


def of_records(records: Sequence[Summary]) -> Iterator[Notice]:
    if close := [record for record in records if record.misses_first_waves]:
        yield Notice(
            "FIRST_WAVES_MASKED",
            f"{_where(close)} the bow's waves pass beside the hulls, where the far field does not hold. The measures "
            "are of the waves astern alone, and may be too low. Look farther from the track.",
        )
    if empty := [record for record in records if not record.highest]:
        yield Notice("NO_WHOLE_WAVE", f"{_where(empty)} there is no whole wave, and the measures are 0.")
    if breaking := [record for record in records if _breaks(record)]:
        yield Notice(
            "WAVES_BREAK",
            f"{_where(breaking)} the highest wave is steeper than a real one can be. It would break, and arrive lower.",
        )


def of_stretches(pairs: Sequence[tuple[Summary, Summary]]) -> Iterator[Notice]:
    """Each pair is a stretch that was asked for, and the whole record along the same line."""
    if missed := [whole for asked, whole in pairs if whole.height > _NOTABLY_HIGHER * asked.height]:
        first = max(missed, key=lambda record: record.height)
        time = first.highest.start if first.highest else 0.0
        yield Notice(
            "HIGHEST_WAVE_MISSED",
            f"{_where(missed)} the highest wave lies outside the points asked for. At y = {first.y:g} m and "
            f"{first.speed:.4g} m/s it is {first.height:.3g} m high, at x = {-time * first.speed:.4g} m "
            f"or {time:.4g} s. Leave the range out to get the whole record.",
        )


def of_masking(left_out: int, asked: int) -> Iterator[Notice]:
    if left_out:
        yield Notice(
            "NEAR_FIELD_MASKED",
            f"{left_out:,} of the {asked:,} points are left out. They are beside the hulls, ahead of them or within "
            "half a length astern, where the far field does not hold.",
        )


def of_smoothing(wake: Wake, shortest_wave: float) -> Iterator[Notice]:
    if wake.fan.holding(_SHOWN_ENERGY) > np.pi / shortest_wave:
        yield Notice(
            "COARSE_PICTURE",
            f"Waves under {2 * shortest_wave:.3g} m long are faded out, and they hold over {1 - _SHOWN_ENERGY:.0%} of "
            "the energy. Give a smaller field or shorter steps to see them.",
        )


def of_distances(criteria: Sequence[Criterion], shore: float) -> Iterator[Notice]:
    for criterion in criteria:
        if criterion.distance and criterion.distance > shore:
            yield Notice(
                "LIMIT_HELD_AT_SHORE",
                f"The {criterion.name} limit is for {criterion.distance:g} m from the track, which is past the shore. "
                f"It is held at {shore:g} m instead.",
            )


def of_margin(margin: float | None) -> Iterator[Notice]:
    if margin is not None and 0 <= margin < _SLIM_MARGIN:
        yield Notice(
            "SLIM_MARGIN",
            f"The margin is {margin:.0%}. Under {_SLIM_MARGIN:.0%}, the theory's error or the waves of the "
            "propulsors, which it leaves out, could use it up.",
        )


def _where(records: Sequence[Summary]) -> str:
    return f"At y = {_span([each.y for each in records])} m and {_span([each.speed for each in records])} m/s"


def _breaks(record: Summary) -> bool:
    if not record.highest:
        return False
    depth = record.depth
    length = wavelength(record.highest.period, depth)
    return bool(record.height > _BREAKING_STEEPNESS * length * np.tanh(2 * np.pi * depth / length))


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{pick(values):.4g}" for pick in (min, max)))
