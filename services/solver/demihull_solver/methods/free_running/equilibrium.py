"""Finds the stable attitude at which the loads vanish."""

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
        step = -np.linalg.solve(rates, residual) if stable else residual.copy()
        size = np.abs(step).max()
        if not np.isfinite(size):
            return None
        if size < _TOLERANCE:
            holds = stable and (fresh or _is_stable(_rates(loads, place, residual)))
            return place + step if holds and is_allowed(place) else None
        # Near an unstable balance the push is too weak to leave it soon.
        step *= min(_LONGEST_STEP / size, 1.0 if stable else max(1.0, _LONGEST_STEP / 4 / size))
        place = place + step
        if np.abs(place).max() > _MOST_STEPS * _LONGEST_STEP / 2:
            return None
        before, residual = residual, loads(place)
        if fresh := not stable or bool(np.abs(residual).max() > np.abs(before).max() / 2):
            rates = _rates(loads, place, residual)
        else:
            rates = rates + np.outer(residual - before - rates @ step, step) / (step @ step)
    return None


def _rates(loads: Callable[[Floats], Floats], place: Floats, residual: Floats) -> Floats:
    return np.column_stack([(loads(place + nudge) - residual) / _NUDGE for nudge in _NUDGE * np.eye(len(place))])


def _is_stable(rates: Floats) -> bool:
    """For one or two unknowns: whether every eigenvalue has a negative real part."""
    return bool(np.trace(rates) < 0 and np.linalg.det(-rates) > 0)
