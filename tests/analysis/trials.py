"""Seeded trials of wave-cut fits. `python -m tests.analysis.trials` prints a table of docs/theory/tank-analysis.md."""

import math

import numpy as np

from demihull.runtime.errors import InvalidInputError
from demihull_analysis.findings import Findings
from demihull_analysis.signals.signal import Signal
from demihull_analysis.waves.cuts import analyse_cuts
from demihull_analysis.waves.mode_fit import Cut
from demihull_analysis.waves.tank import Tank
from tests.analysis import made_up

PATTERNS = {
    "Two unlike hulls": made_up.staggered_pair,
    "Random modes": lambda rng, speed: made_up.random_pattern(rng, antisymmetric=1),
}


def trials(make_pattern, speeds, count):
    """The relative errors of the total and of its antisymmetric part, and whether each interval held the truth."""
    errors, covered = [], []
    for seed in range(count):
        rng = np.random.default_rng(seed)
        pattern = make_pattern(rng, speed := rng.uniform(*speeds))
        x, *heights = made_up.cuts(pattern, speed, rng).values()
        cuts = [Cut(y, Signal("", x, z)) for y, z in zip(made_up.PROBES, heights, strict=True)]
        try:
            found = analyse_cuts(cuts, Tank(made_up.WIDTH, math.inf), speed, 1000, Findings(""))
        except InvalidInputError:
            continue
        forces = made_up.pattern_resistance(pattern, speed)
        pairs = [(found.total, forces.sum()), (found.antisymmetric, forces[1::2].sum())]
        errors.append([abs(estimate.value / true - 1) for estimate, true in pairs])
        covered.append([abs(estimate.value - true) <= estimate.uncertainty for estimate, true in pairs])
    return np.array(errors), np.array(covered)


if __name__ == "__main__":
    for name, make_pattern in PATTERNS.items():
        for speeds in ((1.2, 2.1), (2.1, 3.0), (3.0, 4.0)):
            errors, covered = trials(make_pattern, speeds, 400)
            sizes = [f"{np.median(each):.1%}, {np.quantile(each, 0.95):.1%}" for each in errors.T]
            cells = [name, "{} to {}".format(*speeds), *sizes, "{:.0%}, {:.0%}".format(*covered.mean(axis=0))]
            print("|", " | ".join(cells).replace("%", " %"), "|", 400 - len(errors), "|")
