"""The default method as a script meets it, beside the baseline: predictions, a route and a wash chart."""

import itertools
import time
from functools import partial
from pathlib import Path

import numpy as np

import demihull
from benchmarks.baseline import baseline_resistance
from benchmarks.timing import best_seconds
from demihull.sessions import current_session
from tests.closed_forms import WIGLEY

EXAMPLES = Path(__file__).parent.parent / "examples"
_FROUDE = np.linspace(0.2, 1.0, 17)
_ROUNDS = 10
# The services run on threads of this process, so its processor time is that of one core.
_best_seconds = partial(best_seconds, clock=time.process_time)


def _predictions() -> None:
    read = partial(demihull.read_hull, EXAMPLES / "ferry-demihull.csv")
    ferry, predict = read(), partial(demihull.predict, separation=8, froude=_FROUDE)
    draughts = (1.6 - 0.002 * step for step in itertools.count(1))
    unsolved = [read(draught=next(draughts)) for _ in range(2 * (_ROUNDS + 1))]
    rivals = {
        "The baseline": partial(baseline_resistance, *WIGLEY.table(), WIGLEY.speeds(_FROUDE), 1000.0),
        "One hull": lambda: predict(ferry),
        "One hull, by the linear method": lambda: predict(ferry, method="linear"),
        "A new hull each time": lambda: predict(unsolved.pop()),
        # This is nearly all the geometry service's work, in laying the grid on the hull.
        "A new hull, by the linear method": lambda: predict(unsolved.pop(), method="linear"),
    }
    seconds = _best_seconds(rivals, _ROUNDS)
    print("  The example catamaran at 17 speeds, Fn 0.2 to 1")
    for name, each in seconds.items():
        print(f"    {name:<33}{each * 1e3:7.1f} ms {each / seconds['The baseline']:5.1f} × the baseline's time")


def _wash() -> None:
    case = EXAMPLES / "catamaran.toml"
    # The request that a wash report makes.
    chart = demihull.wash(case, depth=12, cut=300, measures_only=True)._chart_request(300.0)
    rivals = {
        "The example route": partial(demihull.route, case, EXAMPLES / "route.csv", criterion="danish,wsf"),
        "A report's wash chart": partial(current_session().client().wash.chart_wash, chart),
    }
    for name, each in _best_seconds(rivals, rounds=2).items():
        print(f"  {name:<35}{each:7.2f} s")


def run() -> None:
    _predictions()
    _wash()
