"""The wave kernel beside the baseline, on Wigley's hull. Every time includes the set-up from the table of beams."""

import math
from collections.abc import Callable

import numpy as np

from benchmarks.baseline import baseline_resistance
from benchmarks.timing import best_seconds
from demihull.arrays import Floats
from demihull_solver.waves.resistance import PlacedSheet, SourceSheet, Waterway, wave_resistance
from tests.closed_forms import WIGLEY, resistance

WATERWAYS = {"deep": Waterway(), "finite depth": Waterway(0.4), "channel": Waterway(1.85, 3.7)}


def _speeds(count: int) -> Floats:
    return np.asarray(WIGLEY.speeds(np.linspace(0.2, 1.0, count)))


def _kernel(
    water: str = "deep", count: int = 100, grid: tuple[int, int] = (81, 41), threads: int = 1
) -> Callable[[], Floats]:
    (x, z, beam), speeds = WIGLEY.table(*grid), _speeds(count)

    def solve() -> Floats:
        hull = PlacedSheet(SourceSheet(x, z, beam, np.zeros_like(x)))
        return wave_resistance([hull], speeds, WATERWAYS[water], 1000.0, threads=threads).together

    return solve


def _worst_error(found: Floats, waterway: Waterway) -> float:
    exact = [resistance([(WIGLEY, 0, 0)], speed, waterway.depth, waterway.width) for speed in _speeds(100)]
    return float(np.max(np.abs(found / exact - 1)))


def run() -> None:
    table, speeds = WIGLEY.table(), _speeds(100)
    curves = {"baseline": lambda: baseline_resistance(*table, speeds, 1000.0)} | {w: _kernel(w) for w in WATERWAYS}
    seconds = best_seconds(curves, rounds=10, repeats=3)
    print("  100 speeds, Fn 0.2 to 1, 81 × 41, one core")
    for name, solve in curves.items():
        print(
            f"    {name:<13}{seconds[name] * 1e3:8.2f} ms {seconds['baseline'] / seconds[name]:6.0f} × the baseline "
            f"{seconds[name] / seconds['deep']:7.2f} × deep water's time   "
            f"worst error {_worst_error(solve(), WATERWAYS.get(name, Waterway())):.3%}"
        )

    print("  Two cores over one")
    for count in (100, 1000, 10_000):
        pair = {str(threads): _kernel(count=count, threads=threads) for threads in (1, 2)}
        seconds = best_seconds(pair, rounds=10, repeats=math.ceil(5000 / count))
        print(f"    {count:>6,} speeds {seconds['1'] / seconds['2']:5.2f} ×")

    larger = {"speeds": _kernel(count=1000), "panels": _kernel(grid=(257, 126))}
    seconds = best_seconds({"as above": _kernel(), **larger}, rounds=10, repeats=3)
    for name in larger:
        print(f"  Ten times the {name} take {seconds[name] / seconds['as above']:.1f} times as long")
