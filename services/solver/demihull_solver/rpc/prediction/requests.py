"""From a PredictRequest to a Prediction. The service and the workers share this one path."""

from collections.abc import Callable, Mapping

import numpy as np

from demihull import __version__
from demihull.arrangement import unlabelled
from demihull.arrays import Booleans, Floats
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import solver_pb2
from demihull_solver.methods import refusals, work_estimate
from demihull_solver.methods.curve import ResistanceCurve
from demihull_solver.methods.problem import Hull, Problem
from demihull_solver.rpc.prediction import problems
from demihull_solver.waves.spectrum import AngleSpectrum, Spectrum


class CheckedRequest:
    """A request that can be solved: making one raises InvalidInputError if it cannot."""

    def __init__(self, request: solver_pb2.PredictRequest, hulls: Mapping[str, Hull]) -> None:
        self._request = request
        self.water = problems.filled_in(request.water)
        self.problem = problems.problem_of(request, hulls, self.water)
        speeds_field = "speeds_m_s" if request.speeds_m_s else "froude_numbers"
        refusals.refuse_speeds(self.problem, speeds_field)
        problems.refuse_unheeded_fields(request)
        self.method = problems.method_of(request)(self.problem)
        self.method_used = problems.method_used(request)
        self.transom_model_used = solver_pb2.TransomModel.Value(f"TRANSOM_MODEL_{self.method.transom_model.name}")
        self.nominal_seconds = self.method.nominal_seconds()
        if self.nominal_seconds > work_estimate.MOST_SECONDS:
            raise InvalidInputError(
                f"This request is about {self.nominal_seconds / 60:,.0f} minutes of work, and the limit is "
                f"{work_estimate.MOST_SECONDS / 60:.0f}. Split the speeds among several requests, or drop the slowest.",
                reason="LIMIT_EXCEEDED",
                field=speeds_field,
            )

    def solve(self, *, threads: int = 1, checkpoint: Callable[[], None] = lambda: None) -> solver_pb2.Prediction:
        problem = self.problem
        curve = self.method.solve(threads=threads, checkpoint=checkpoint)
        prediction = solver_pb2.Prediction(
            warnings=notice_messages(curve.warnings),
            method=self.method_used,
            transom_model=self.transom_model_used,
            version=__version__,
            friction_line=problems.friction_line_used(self._request),
            water=self.water,
            placements=unlabelled(self._request.placements),
            reference_length_m=problem.length,
            reference_area_m2=problem.wetted_area,
            displacement_kg=problem.volume * problem.water.density,
        )
        columns = _columns(self._request, problem, curve)
        for name, column in columns.items():
            if not np.isfinite(column).all():
                raise ArithmeticError(f"{name} is not finite")
        for row in zip(*(column.tolist() for column in columns.values()), strict=True):
            prediction.points.add(**dict(zip(columns, row, strict=True)))
        for index, spectrum in curve.spectra.items():
            _add_spectrum(prediction, prediction.points[index], spectrum)
        return prediction


def _columns(
    request: solver_pb2.PredictRequest, problem: Problem, curve: ResistanceCurve
) -> dict[str, Floats | Booleans]:
    unit_force = problem.water.density / 2 * problem.speeds**2 * problem.wetted_area
    return {
        # What was given is echoed to the last digit.
        "froude": np.array(request.froude_numbers) if request.froude_numbers else problem.froude,
        "speed_m_s": problem.speeds,
        "wave_resistance_n": curve.wave,
        "wave_pattern_resistance_n": curve.wave_pattern,
        "total_resistance_n": curve.total,
        "sinkage_m": curve.sinkage,
        "trim_deg": np.degrees(curve.trim).round(12),
        "friction_resistance_n": curve.friction,
        "form_resistance_n": curve.form,
        "transom_resistance_n": curve.transom,
        "effective_power_w": curve.total * problem.speeds,
        "wave_interference_factor": curve.wave_interference,
        "numerical_error_n": curve.numerical_error,
        "wetted_area_m2": curve.wetted_area,
        "depth_froude": problem.depth_froude,
        "wave_coefficient": curve.wave / unit_force,
        "friction_coefficient": curve.friction / unit_force,
        "total_coefficient": curve.total / unit_force,
        "form_factor": 1 + curve.form / curve.viscous_interference / curve.friction,
        "viscous_interference_factor": curve.viscous_interference,
        "transom_dryness": curve.transom_dryness,
        "total_resistance_low_n": curve.uncertainty.low,
        "total_resistance_high_n": curve.uncertainty.high,
        "sinkage_uncertainty_m": curve.uncertainty.sinkage,
        "trim_uncertainty_deg": np.degrees(curve.uncertainty.trim),
        "no_equilibrium": curve.unbalanced,
        "spray_resistance_n": curve.spray,
    }


def _add_spectrum(prediction: solver_pb2.Prediction, point: solver_pb2.ResistancePoint, spectrum: Spectrum) -> None:
    message = prediction.spectra.add(froude=point.froude, speed_m_s=point.speed_m_s)
    if isinstance(spectrum, AngleSpectrum):
        waves = spectrum.waves
        message.resistance_n_rad.extend(spectrum.resistance_density.tolist())
    else:
        waves = spectrum.modes.waves
        message.mode.extend(spectrum.modes.numbers.tolist())
        message.resistance_n.extend(spectrum.resistance.tolist())
        message.amplitude_m.extend(spectrum.amplitudes.tolist())
    message.angle_deg.extend(np.degrees(waves.angle).tolist())
    message.longitudinal_wavenumber_rad_m.extend(waves.longitudinal_wavenumber.tolist())
    message.transverse_wavenumber_rad_m.extend(waves.transverse_wavenumber.tolist())
