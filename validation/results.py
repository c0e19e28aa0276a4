"""Every prediction that the validation quotes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from demihull.arrays import Floats
from demihull.hydro.friction import friction_coefficient
from demihull_solver.methods.linear.method import LinearMethod
from demihull_solver.methods.problem import TransomModel
from validation.folds import fold_constants, held_out
from validation.running import Outcome
from validation.tables import read_rows
from validation.trials import PATTERN, SOUTHAMPTON, TOTAL, Trial


@dataclass(frozen=True, eq=False)
class Interference:
    """A Southampton catamaran over its monohull: [measured or predicted, speed]."""

    trial: Trial
    froude: Floats
    tau: Floats
    """Insel's: of C_T − (1 + βk) C_F, with the report's form factors on both sides."""
    pattern: Floats
    """Of C_WP."""


@dataclass(frozen=True, eq=False)
class Results:
    model_out: list[Outcome]
    """The Southampton trials, each with its model left out of the fit."""
    by_transom_model: dict[TransomModel, list[Outcome]]
    """All trials, each with its family left out."""
    linear: list[Outcome]

    @classmethod
    def of(cls, trials: Sequence[Trial]) -> Self:
        family_out = held_out(trials, "family")
        by_model = {
            model: [
                Outcome.of(each.trial, fold_constants(each.trial, "family"), model, each.attitudes)
                for each in family_out
            ]
            for model in TransomModel
        }
        model_out = held_out([trial for trial in trials if trial.family == SOUTHAMPTON], "model")
        return cls(model_out, by_model, [_linear(trial) for trial in trials])

    @property
    def family_out(self) -> list[Outcome]:
        return self.by_transom_model[TransomModel.HOLLOW]

    def interference(self) -> Iterator[Interference]:
        monohulls = {each.trial.model: each for each in self.model_out if not each.trial.separation}
        for pair in (each for each in self.model_out if each.trial.separation):
            alone = monohulls[pair.trial.model]
            froude, mine, theirs = np.intersect1d(pair.trial.froude, alone.trial.froude, return_indices=True)
            ratios = _wave_parts(pair)[:, :, mine] / _wave_parts(alone)[:, :, theirs]
            yield Interference(pair.trial, froude, *ratios)


def _wave_parts(outcome: Outcome) -> Floats:
    """[C_W or C_WP, measured or predicted, speed]"""
    trial = outcome.trial
    row = next(row for row in read_rows("southampton_models.csv") if row["model"] == trial.model)
    form_factor = float(row[f"k1_s{trial.separation:g}" if trial.separation else "k1_mono"])
    viscous = 1000 * form_factor * friction_coefficient(trial.problem.speeds * trial.length / trial.viscosity)
    both = np.array([trial.measured, outcome.predicted])
    return np.array([both[:, TOTAL] - viscous, both[:, PATTERN]])


def _linear(trial: Trial) -> Outcome:
    curve = LinearMethod(trial.problem).solve()
    at_rest = np.zeros_like(trial.froude)
    forces = np.array([curve.total, curve.wave_pattern]) / trial.unit_force
    return Outcome(trial, [], np.vstack([forces, at_rest, at_rest]))
