"""Colman's split of a heeled or yawed model's resistance. See docs/theory/tank-analysis.md, "Components"."""

import math
from dataclasses import dataclass

import numpy as np

from demihull.arrays import Integers
from demihull_analysis.findings import Findings
from demihull_analysis.series.curves import speed_groups
from demihull_analysis.series.runs import Runs

# A side force below this share of the resistance induces none to speak of.
_NO_LIFT = 0.05


@dataclass(frozen=True)
class Split:
    run: int
    viscous: float
    """[N]"""
    induced: float
    """[N]"""
    effective_draught: float | None
    method: str


def split_resistance(runs: Runs, density: float, findings: Findings) -> list[Split]:
    """For each run that has its wave-pattern resistance, and a wake survey or fellows at other side forces."""
    rest = runs.resistance - runs.wave_pattern_resistance
    heel = np.round(np.nan_to_num(runs.heel), 1)
    splits: dict[int, Split] = {}
    for group in speed_groups(runs.speed):
        for angle in np.unique(heel[group]):
            fellows = group[(heel[group] == angle) & np.isfinite((rest + runs.side_force)[group])]
            splits |= {split.run: split for split in _by_side_force(runs, fellows, density, findings)}
    for run in np.flatnonzero(np.isfinite(rest + runs.viscous_resistance)).tolist():
        lifts = abs(runs.side_force[run]) > _NO_LIFT * runs.resistance[run] or abs(runs.yaw[run]) > 0 or heel[run] != 0
        viscous = float(runs.viscous_resistance[run])
        induced = float(rest[run]) - viscous if lifts else 0.0
        splits[run] = Split(run, viscous, induced, _draught(runs, run, induced, density), "wake")
    if not splits:
        problem = "no run can be split. Each needs its wave-pattern resistance, and either its viscous resistance or"
        raise findings.refusal("TOO_FEW_RUNS", f"{problem} a run at the same speed and heel with another side force.")
    if left_out := len(rest) - len(splits):
        findings.warn("RUNS_LEFT_OUT", f"{left_out} of the runs lack what the split needs, and were left out.")
    return [splits[run] for run in sorted(splits)]


def _by_side_force(runs: Runs, fellows: Integers, density: float, findings: Findings) -> list[Split]:
    """Induced resistance goes as the side force squared, and what is left at no side force is viscous."""
    speed_squared = runs.speed[fellows] ** 2
    lift = (runs.side_force[fellows] / speed_squared) ** 2
    if len(fellows) < 2 or np.ptp(lift) <= 0.3 * lift.max():
        return []
    slope, viscous = np.polyfit(lift, (runs.resistance - runs.wave_pattern_resistance)[fellows] / speed_squared, 1)
    if slope <= 0 or viscous <= 0:
        speed = runs.speed[fellows[0]]
        findings.warn("NO_INDUCED_DRAG", f"At {speed:.3g} m/s the resistance does not rise as the side force squared.")
        return []
    draught = 1 / math.sqrt(math.pi * density * slope)
    return [
        Split(int(run), float(viscous * squared), float(slope * own * squared), draught, "side_force")
        for run, own, squared in zip(fellows, lift, speed_squared, strict=True)
    ]


def _draught(runs: Runs, run: int, induced: float, density: float) -> float | None:
    if not (induced > 0 and abs(runs.side_force[run]) > 0):
        return None
    return float(abs(runs.side_force[run]) / (runs.speed[run] * math.sqrt(math.pi * density * induced)))
