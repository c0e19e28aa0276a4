"""Runs the default method on a trial, and measures its errors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull_solver.methods.free_running.constants import Constants
from demihull_solver.methods.free_running.hull_rows import HullRows
from demihull_solver.methods.free_running.point import PointSolver
from demihull_solver.methods.problem import Attitude, TransomModel
from validation.trials import PATTERN, TOTAL, Trial


@dataclass(frozen=True, eq=False)
class Outcome:
    trial: Trial
    attitudes: Sequence[Attitude]
    predicted: Floats
    """Laid out as `trial.measured`."""

    @classmethod
    def of(
        cls,
        trial: Trial,
        constants: Constants,
        model: TransomModel = TransomModel.HOLLOW,
        attitudes: Sequence[Attitude] | None = None,
    ) -> Self:
        """The attitudes are solved unless they are given."""
        runner = PointSolver(HullRows.of(replace(trial.problem, transom_model=model)), constants, trial.field)
        speeds = trial.problem.speeds.tolist()
        if attitudes is None:
            found = [runner.attitude(speed) for speed in speeds]
            attitudes = [attitude for attitude in found if attitude is not None]
            if len(attitudes) < len(found):
                raise ArithmeticError(f"Model {trial.model} has no equilibrium at some speed, with {constants}.")
        points = [runner.point_at(speed, attitude) for speed, attitude in zip(speeds, attitudes, strict=True)]
        rows = [(p.total, p.wave_pattern, 100 * p.sinkage / trial.hull.draught, math.degrees(p.trim)) for p in points]
        predicted = np.array(rows).T
        predicted[[TOTAL, PATTERN]] /= trial.unit_force
        return cls(trial, attitudes, predicted)

    @property
    def errors(self) -> Floats:
        """Predicted less measured. Those of resistance are in per cent of the measurement."""
        errors = self.predicted - self.trial.measured
        errors[[TOTAL, PATTERN]] *= 100 / self.trial.measured[[TOTAL, PATTERN]]
        return errors


def pooled_errors(outcomes: Sequence[Outcome], quantity: int, froude: tuple[float, float] = (0.3, 1.0)) -> Floats:
    """At the measured points whose Froude number lies in this range, ends included."""
    picked = [
        each.errors[quantity, (each.trial.froude > froude[0] - 1e-9) & (each.trial.froude < froude[1] + 1e-9)]
        for each in outcomes
    ]
    errors = np.concatenate([np.empty(0), *picked])
    return np.asarray(errors[np.isfinite(errors)])
