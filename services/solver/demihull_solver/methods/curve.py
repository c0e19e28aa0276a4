"""What the solver answers."""

from dataclasses import dataclass

import numpy as np

from demihull.arrays import Booleans, Floats, Integers
from demihull.notices import Notice
from demihull_solver.methods.problem import Problem
from demihull_solver.waves.spectrum import Spectrum


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """A band about the total resistance [N], and half the width of those about the sinkage [m] and the trim [rad]."""

    low: Floats
    high: Floats
    sinkage: Floats
    trim: Floats


@dataclass(frozen=True, eq=False)
class ResistanceCurve:
    """The whole craft at each of a problem's speeds. Forces are in newtons, lengths in metres, angles in radians."""

    sinkage: Floats
    trim: Floats
    wetted_area: Floats
    friction: Floats
    form: Floats
    wave: Floats
    wave_pattern: Floats
    transom: Floats
    spray: Floats
    wave_interference: Floats
    viscous_interference: Floats
    transom_dryness: Floats
    unbalanced: Booleans
    """Where no equilibrium was found."""
    numerical_error: Floats
    uncertainty: Uncertainty
    spectra: dict[int, Spectrum]
    """By the index of the speed."""
    warnings: tuple[Notice, ...]

    @property
    def total(self) -> Floats:
        return self.friction + self.form + self.wave + self.transom + self.spray


def spectrum_indices(problem: Problem) -> Integers:
    """The speeds that get a spectrum."""
    count = min(problem.spectrum_count, len(problem.speeds))
    return np.linspace(0, len(problem.speeds) - 1, count).round().astype(np.int64)
