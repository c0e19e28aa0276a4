"""The linear method: thin-ship waves and flat-plate friction at a fixed attitude, with no fitted constant."""

import math
from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np

from demihull.hydro.friction import friction_coefficient
from demihull.notices import Notice
from demihull_solver.methods import cautions, refusals
from demihull_solver.methods.curve import ResistanceCurve, Uncertainty, spectrum_indices
from demihull_solver.methods.immersion import FloatingHull, float_hulls
from demihull_solver.methods.problem import Attitude, Problem, TransomModel
from demihull_solver.methods.work_estimate import wave_seconds
from demihull_solver.waves.resistance import PlacedSheet, wave_resistance
from demihull_solver.waves.spectrum import wave_spectra


class LinearMethod:
    """See `protocol.Method`."""

    inputs: ClassVar = frozenset({"form_factor", "sinkage_m", "trim_deg"})
    description: ClassVar = "has an open stern and a fixed attitude"
    transom_model = TransomModel.OPEN

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._sinkage, self._trim = problem.sinkage or 0.0, problem.trim or 0.0
        self._hulls: list[FloatingHull] = float_hulls(problem, self._sinkage, self._trim)
        refusals.refuse_arrangement(problem, self._hulls)
        self._sources = [hull.sources for hull in self._hulls]

    def attitude(self, speed: float) -> Attitude:
        return Attitude(self._sinkage, self._trim)

    def is_balanced(self, speed: float) -> bool:
        return True

    def sources(self, speed: float) -> list[PlacedSheet]:
        return self._sources

    def wash_cautions(self) -> Iterator[Notice]:
        return cautions.low_wash_cautions(self._problem, "the linear method")

    def wash_validation_cautions(self) -> list[Notice]:
        return []

    def nominal_seconds(self) -> float:
        problem = self._problem
        return wave_seconds(self._sources, problem.speeds, problem.waterway, len(spectrum_indices(problem)))

    def solve(self, *, threads: int = 1, checkpoint: Callable[[], None] = lambda: None) -> ResistanceCurve:
        problem, speeds, water = self._problem, self._problem.speeds, self._problem.water
        waves = wave_resistance(
            self._sources, speeds, problem.waterway, water.density, threads=threads, checkpoint=checkpoint
        )
        friction = np.zeros_like(speeds)
        for hull in self._hulls:
            reynolds = speeds * hull.immersion.hull.length / water.kinematic_viscosity
            friction += friction_coefficient(reynolds, problem.friction_line) * hull.immersion.wetted_area
        friction *= water.density / 2 * speeds**2
        form = ((problem.form_factor or 1.0) - 1) * friction

        chosen = spectrum_indices(problem)
        spectra = wave_spectra(self._sources, speeds[chosen], waves.together[chosen], problem.waterway, water.density)
        warnings = [
            *cautions.theory_cautions(problem, self._hulls, open_stern=True),
            *cautions.open_stern_cautions(problem),
            *cautions.numerical_cautions(problem, waves.together, waves.error, waves.together + friction + form),
        ]
        return ResistanceCurve(
            sinkage=np.full_like(speeds, self._sinkage),
            trim=np.full_like(speeds, self._trim),
            wetted_area=np.full_like(speeds, math.fsum(hull.immersion.wetted_area for hull in self._hulls)),
            friction=friction,
            form=form,
            wave=waves.together,
            wave_pattern=waves.together,
            transom=np.zeros_like(speeds),
            wave_interference=waves.together / waves.alone if len(self._hulls) > 1 else np.ones_like(speeds),
            spray=np.zeros_like(speeds),
            viscous_interference=np.ones_like(speeds),
            transom_dryness=np.zeros_like(speeds),
            unbalanced=np.zeros(len(speeds), dtype=np.bool_),
            numerical_error=waves.error,
            uncertainty=Uncertainty(*np.zeros((4, len(speeds)))),
            spectra=dict(zip(chosen.tolist(), spectra, strict=True)),
            warnings=tuple(dict.fromkeys(warnings)),
        )
