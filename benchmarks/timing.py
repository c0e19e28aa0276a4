"""Times rivals in turn, so that a busy spell on the machine falls on all of them."""

import math
import time
from collections.abc import Callable, Mapping


def best_seconds(
    rivals: Mapping[str, Callable[[], object]],
    rounds: int,
    repeats: int = 1,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """The least time of each, over `rounds` turns of `repeats` calls, after one call to warm it."""
    best = dict.fromkeys(rivals, math.inf)
    for work in rivals.values():
        work()
    for _ in range(rounds):
        for name, work in rivals.items():
            for _ in range(repeats):
                started = clock()
                work()
                best[name] = min(best[name], clock() - started)
    return best
