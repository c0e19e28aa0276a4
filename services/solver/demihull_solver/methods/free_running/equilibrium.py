"""Finds the stable attitude at which the loads vanish."""

import math
from collections.abc import Callable

import numpy as np

from demihull.arrays import Floats

_MOST_STEPS = 40
_TOLERANCE = 1e-6
_NUDGE = 1e-4
_LONGEST_STEP = 0.4


def stable_root(loads: Callable[[Floats], Floats], count: int, is_allowed: Callable[[Floats], bool]) -> Floats | None:
    """None if the search from 0 leaves what is allowed, or does not settle.

    The `count` unknowns are of order 1, and the loads are scaled so that in still water they equal minus the unknowns.
    Where the balance is unstable the search moves as the loads push, so it does not settle there.
    """
    place = np.zeros(count)
    residual = loads(place)
    rates, fresh = _rates(loads, place, residual), True
    for _ in range(_MOST_STEPS):
        stable = _is_stable(rates)
        step = -_solve(rates, residual) if stable else residual.copy()
        size = _largest(step)
        if not math.isfinite(size):
            return None
        if size < _TOLERANCE:
            holds = stable and (fresh or _is_stable(_rates(loads, place, residual)))
            return place + step if holds and is_allowed(place) else None
        # Near an unstable balance the push is too weak to leave it soon.
        step *= min(_LONGEST_STEP / size, 1.0 if stable else max(1.0, _LONGEST_STEP / 4 / size))
        place = place + step
        if _largest(place) > _MOST_STEPS * _LONGEST_STEP / 2:
            return None
        before, residual = residual, loads(place)
        if fresh := not stable or _largest(residual) > _largest(before) / 2:
            rates = _rates(loads, place, residual)
        else:
            rates = rates + (residual - before - rates @ step)[:, None] * (step / (step @ step))
    return None


def _rates(loads: Callable[[Floats], Floats], place: Floats, residual: Floats) -> Floats:
    return (np.array([loads(place + nudge) for nudge in _NUDGE * np.eye(len(place))]) - residual).T / _NUDGE


# There are one or two unknowns, and NumPy's general routines take longer to call than the loads take to find.


def _largest(values: Floats) -> float:
    """In size. NaN if either is."""
    first, last = abs(values.item(0)), abs(values.item(-1))
    return first if first > last or math.isnan(first) else last


def _entries(rates: Floats) -> list[float]:
    """A single unknown is taken twice."""
    return rates.ravel().tolist() if len(rates) == 2 else [rates.item(), 0.0, 0.0, rates.item()]


def _solve(rates: Floats, residual: Floats) -> Floats:
    (a, b, c, d), first, last = _entries(rates), residual.item(0), residual.item(-1)
    return np.asarray(np.array([d * first - b * last, a * last - c * first][: len(rates)]) / (a * d - b * c))


def _is_stable(rates: Floats) -> bool:
    """Whether every eigenvalue has a negative real part."""
    a, b, c, d = _entries(rates)
    return a + d < 0 and a * d - b * c > 0
