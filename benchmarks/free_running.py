"""The default method on one core: a catamaran's curve, and a sweep at the limit of 50,000 speeds."""

import math
from dataclasses import replace

import numpy as np

from benchmarks.timing import best_seconds
from demihull.hydro.constants import GRAVITY
from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.linear.method import LinearMethod
from demihull_solver.methods.problem import PlacedHull, Problem
from demihull_solver.waves.resistance import Waterway
from validation.hulls import tank_hulls


def run() -> None:
    hull = tank_hulls({"5b"})["5b"]
    unit_speed, pair = math.sqrt(GRAVITY * hull.length), (PlacedHull(hull, y=0.24), PlacedHull(hull, y=-0.24))
    curve = Problem(pair, np.linspace(0.2, 1.0, 17) * unit_speed)
    sweep = replace(curve, speeds=np.linspace(0.2, 1.0, 50_000) * unit_speed)
    problems = {
        "17 speeds, deep and open": curve,
        "17 speeds, in a tank": replace(curve, waterway=Waterway(1.85, 3.7)),
        "17 speeds, in shallow water": replace(curve, waterway=Waterway(0.4)),
        "17 speeds, held at rest": replace(curve, sinkage=0.0, trim=0.0),
        "50,000 speeds, deep and open": sweep,
    }
    rivals = {name: lambda problem=problem: FreeRunningMethod(problem).solve() for name, problem in problems.items()}
    seconds = best_seconds({"linear": lambda: LinearMethod(curve).solve(), **rivals}, rounds=3)
    print("  A catamaran of model 5b at S/L 0.3, from Fn 0.2 to 1.0. The target for 17 speeds is 2 s.")
    for name, problem in problems.items():
        foreseen, times = FreeRunningMethod(problem).nominal_seconds(), seconds[name] / seconds["linear"]
        print(f"  {name:30} {seconds[name]:6.3f} s, foreseen {foreseen:6.3f} s, {times:5.0f} × the linear method's 17")

    whole = FreeRunningMethod(sweep).solve()
    picked = np.arange(411, len(sweep.speeds), 997)
    alone = FreeRunningMethod(replace(sweep, speeds=sweep.speeds[picked])).solve()
    misses = [
        np.abs(getattr(whole, name)[picked] / getattr(alone, name) - 1).max() for name in ("total", "wave_pattern")
    ]
    print(
        f"  The sweep against {len(picked)} speeds solved alone: total within {misses[0]:.1e}, pattern {misses[1]:.1e}"
    )
