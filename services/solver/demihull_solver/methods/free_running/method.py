"""The default method, over a problem's speeds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import fields
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from demihull.arrays import Floats, Integers
from demihull.hydro.constants import GRAVITY
from demihull.notices import Notice
from demihull.wording import quoted
from demihull_solver.methods import cautions, refusals, work_estimate
from demihull_solver.methods.curve import ResistanceCurve, Uncertainty, spectrum_indices
from demihull_solver.methods.free_running import interpolation, limits
from demihull_solver.methods.free_running.constants import Constants, fitted_constants
from demihull_solver.methods.free_running.evidence import band_name, evidence
from demihull_solver.methods.free_running.hull_rows import HullRows
from demihull_solver.methods.free_running.point import Point, PointSolver
from demihull_solver.methods.free_running.pressure import FARTHEST_AHEAD
from demihull_solver.methods.immersion import float_hulls
from demihull_solver.methods.problem import Attitude, Problem, TransomModel
from demihull_solver.waves.resistance import PlacedSheet, wave_resistance
from demihull_solver.waves.spectrum import Spectrum, wave_spectra

_NAMES = [field.name for field in fields(Point)]
_FORCES = ["friction", "form_alone", "viscous_interference", "spray", "transom", "wave", "wave_alone", "wave_pattern"]
_ALWAYS_SOLVED = 64
"""Up to this many speeds, none is interpolated."""
# The first knots are at most this far apart in log speed, and in the transverse wave's phase along the craft.
_KNOT_LOG_SPEED, _KNOT_PHASE = 0.04, 1.5
# Near the critical speed they crowd towards it, down to this distance in depth Froude number.
_NEAR_CRITICAL = 1e-4
_ATTITUDES_KEPT = 1024


class FreeRunningMethod:
    """See `protocol.Method`."""

    inputs: ClassVar = frozenset(
        {"form_factor", "sinkage_m", "trim_deg", "measured_attitudes"}
        | {"transom_model", "lcg_m", "tow_height_m", "thrust_angle_deg"}
    )
    description: ClassVar = "is thin-ship theory with a free attitude"

    def __init__(self, problem: Problem, constants: Constants | None = None) -> None:
        self._problem, self._craft = problem, HullRows.of(problem)
        self.transom_model = problem.transom_model
        self._solver = PointSolver(self._craft, constants or fitted_constants())
        self._equilibrium = lru_cache(_ATTITUDES_KEPT)(self._solver.attitude)
        self._speeds, self._order = np.unique(problem.speeds, return_inverse=True)
        limits.refuse_loading(self._craft)
        limits.refuse_short_table(problem)
        self._hulls = float_hulls(problem, problem.sinkage or 0.0, problem.trim or 0.0)
        refusals.refuse_arrangement(problem, self._hulls)
        if self._solver.solves_attitude:
            refusals.refuse_arrangement(problem, float_hulls(problem, 0.0, 0.0))
        refusals.refuse_attitudes(problem)

    def attitude(self, speed: float) -> Attitude:
        return self._equilibrium(speed) or self._solver.given_attitude(speed)

    def is_balanced(self, speed: float) -> bool:
        return self._equilibrium(speed) is not None

    def sources(self, speed: float) -> list[PlacedSheet]:
        return self._solver.sources(speed, self.attitude(speed))

    def wash_cautions(self) -> Iterator[Notice]:
        if (model := self.transom_model) is not TransomModel.HOLLOW:
            yield from cautions.low_wash_cautions(self._problem, f"the transom model {quoted(model.value)}")

    def wash_validation_cautions(self) -> Iterator[Notice]:
        return limits.wash_validation_cautions(self._problem)

    def nominal_seconds(self) -> float:
        problem, solved = self._problem, self._speeds[self._first_knots]
        # Each gap between the first knots is tested once at least.
        repeats = min(len(self._speeds) / len(solved), 2.5)
        spectra = len(spectrum_indices(problem))
        sources = [hull.sources for hull in self._hulls]
        seconds = 2 * repeats * work_estimate.wave_seconds(sources, solved, problem.waterway, spectra)
        near_field = self._solver.field.size if self._solver.solves_attitude else 0
        return seconds + work_estimate.running_seconds(
            sources, near_field, repeats * len(solved) + spectra, len(problem.speeds)
        )

    def solve(self, *, threads: int = 1, checkpoint: Callable[[], None] = lambda: None) -> ResistanceCurve:
        """The work is many small steps in NumPy, which more threads would not speed up."""

        def row(speed: float) -> Floats:
            checkpoint()
            point = self._solver.point_at(speed, self._equilibrium(speed))
            return np.array([getattr(point, name) for name in _NAMES])

        problem = self._problem
        table = interpolation.tabulate(row, self._speeds, self._first_knots, self._scale)[self._order]
        signed = dict(zip(_NAMES, table.T, strict=True))
        part = {name: column.clip(0) for name, column in signed.items()}
        unbalanced, form = part["unbalanced"] > 0.5, part["form_alone"] + part["viscous_interference"]
        total = part["friction"] + form + part["spray"] + part["transom"] + part["wave"]
        is_lone = len(problem.hulls) == 1
        of_theory = cautions.theory_cautions(problem, self._hulls, open_stern=False)
        warnings = [
            *limits.running_cautions(problem, unbalanced, part["past_top"]),
            *(notice for notice in of_theory if notice.code != "SIDES_EXTENDED"),
            *cautions.numerical_cautions(problem, part["wave"], part["numerical_error"], total),
        ]
        return ResistanceCurve(
            sinkage=signed["sinkage"],
            trim=signed["trim"],
            wetted_area=part["wetted_area"],
            friction=part["friction"],
            form=form,
            wave=part["wave"],
            wave_pattern=part["wave_pattern"],
            transom=part["transom"],
            spray=part["spray"],
            wave_interference=np.ones_like(total) if is_lone else _ratio(part["wave"], part["wave_alone"]),
            viscous_interference=_ratio(form, part["form_alone"]),
            transom_dryness=part["dryness"].clip(max=1),
            unbalanced=unbalanced,
            numerical_error=part["numerical_error"],
            uncertainty=self._uncertainty(total),
            spectra={index: self._spectrum(index, checkpoint) for index in spectrum_indices(problem).tolist()},
            warnings=tuple(dict.fromkeys(warnings)),
        )

    @cached_property
    def _first_knots(self) -> Integers:
        speeds, problem, (aft, fore) = self._speeds, self._problem, self._craft.ends
        if len(speeds) <= _ALWAYS_SOLVED:
            return np.arange(len(speeds))
        span = min(fore - aft, FARTHEST_AHEAD[1] * problem.length)
        past_critical = speeds / math.sqrt(GRAVITY * problem.waterway.depth) - 1
        progress = np.log(speeds) / _KNOT_LOG_SPEED - GRAVITY * span / speeds**2 / _KNOT_PHASE
        knots = interpolation.first_knots(progress + 2 * np.arcsinh(past_critical / _NEAR_CRITICAL))
        # In a channel the results jump at the critical speed.
        return np.union1d(knots, np.clip(np.searchsorted(past_critical, 0) + np.arange(-2, 2), 0, len(speeds) - 1))

    def _scale(self, rows: Floats) -> Floats:
        """What an error of interpolation is measured against."""
        part, draught = dict(zip(_NAMES, np.abs(rows).T, strict=True)), self._craft.draught
        floors = dict.fromkeys(_FORCES, part["friction"] / 100) | {
            "sinkage": draught / 20,
            "trim": draught / self._problem.length / 10,
            "wetted_area": 0.0,
            "dryness": 1.0,
            "unbalanced": 1.0,
        }
        return np.column_stack([part[name] + floors.get(name, np.inf) for name in _NAMES])

    def _uncertainty(self, total: Floats) -> Uncertainty:
        problem, solves = self._problem, self._solver.solves_attitude
        total_share, sinkage, trim = (
            evidence().band(band_name(quantity, len(problem.hulls)), problem.froude)
            for quantity in (problem.transom_model, "sinkage", "trim")
        )
        return Uncertainty(
            low=total * (1 - total_share).clip(0),
            high=total * (1 + total_share),
            sinkage=sinkage * self._craft.draught * (solves and problem.sinkage is None),
            trim=trim * (solves and problem.trim is None),
        )

    def _spectrum(self, index: int, checkpoint: Callable[[], None]) -> Spectrum:
        checkpoint()
        problem = self._problem
        speeds, density = problem.speeds[[index]], problem.water.density
        sources = self.sources(float(speeds[0]))
        whole = wave_resistance(sources, speeds, problem.waterway, density).together
        return wave_spectra(sources, speeds, whole, problem.waterway, density)[0]


def _ratio(value: Floats, reference: Floats) -> Floats:
    return np.divide(value, reference, out=np.ones_like(value), where=reference > 0)
