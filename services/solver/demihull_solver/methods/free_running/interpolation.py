"""Tabulates a smooth, costly function of speed, solving it only as often as its shape needs."""

from collections.abc import Callable

import numpy as np

from demihull.arrays import Floats, Integers

TOLERANCE = 2e-4
"""Of a cubic through every second knot. The table, which uses them all, is about ten times closer."""


def first_knots(progress: Floats) -> Integers:
    """Indices of rising speeds, about one for each unit of `progress`, with the first and the last."""
    steps = np.flatnonzero(np.diff(np.floor(progress)))
    # Where a unit holds few speeds, there is nothing to gain.
    sparse = np.flatnonzero(np.diff(progress) > 1 / 4)
    return np.unique(np.concatenate([[0, len(progress) - 1], steps + 1, sparse, sparse + 1]))


def tabulate(
    solve: Callable[[float], Floats], speeds: Floats, knots: Integers, scale: Callable[[Floats], Floats]
) -> Floats:
    """[speed, column] at rising speeds. `scale` gives, for solved rows, what each entry's error is measured against.

    Each gap between knots is halved until the cubic through the knots around it foretells its middle.
    """
    solved = {index: solve(float(speeds[index])) for index in knots.tolist()}

    def interpolated(wanted: Integers) -> Floats:
        known = sorted(solved)
        return _cubic(speeds[known], np.array([solved[index] for index in known]), speeds[wanted])

    starts, ends = knots[:-1], knots[1:]
    while (is_open := ends - starts > 1).any():
        starts, ends = starts[is_open], ends[is_open]
        middles = np.searchsorted(speeds, (speeds[starts] + speeds[ends]) / 2).clip(starts + 1, ends - 1)
        foretold = interpolated(middles)
        rows = np.array([solve(speed) for speed in speeds[middles].tolist()])
        solved.update(zip(middles.tolist(), rows, strict=True))
        # A knot close to an end is foretold well whatever lies between, and so proves little.
        share = (speeds[middles] - speeds[starts]) / (speeds[ends] - speeds[starts])
        allowed = TOLERANCE * scale(rows) * (4 * share * (1 - share))[:, None]
        missed = (np.abs(foretold - rows) > allowed).any(axis=1)
        starts, ends = np.r_[starts[missed], middles[missed]], np.r_[middles[missed], ends[missed]]

    table = interpolated(np.arange(len(speeds)))
    table[list(solved)] = list(solved.values())
    return table


def _cubic(knots: Floats, values: Floats, wanted: Floats) -> Floats:
    """Through the four knots around each wanted place."""
    count = min(4, len(knots))
    around = (np.searchsorted(knots, wanted) - 2).clip(0, len(knots) - count)[:, None] + np.arange(count)
    x = knots[around]
    # About the first value, so that a constant column stays exact.
    first = values[around[:, 0]]
    result = first.copy()
    for own in range(1, count):
        others = np.delete(x, own, axis=1)
        weight = np.prod((wanted[:, None] - others) / (x[:, own, None] - others), axis=1)
        result += weight[:, None] * (values[around[:, own]] - first)
    return np.asarray(result)
