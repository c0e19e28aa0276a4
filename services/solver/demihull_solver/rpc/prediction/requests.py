"""From a PredictRequest to a Prediction. The service and the workers share this one path."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from demihull import __version__
from demihull.arrays import Booleans, Floats
from demihull.hydro.constants import GRAVITY
from demihull.hydro.friction import FrictionLine
from demihull.hydro.water import STANDARD_SALINITY, STANDARD_TEMPERATURE, WaterProperties, water_properties
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages
from demihull.v1 import common_pb2, solver_pb2
from demihull.wording import named
from demihull_solver.methods import refusals, work_estimate
from demihull_solver.methods.attitude_table import AttitudeTable
from demihull_solver.methods.curve import ResistanceCurve
from demihull_solver.methods.free_running.method import FreeRunningMethod
from demihull_solver.methods.linear.method import LinearMethod
from demihull_solver.methods.problem import Hull, PlacedHull, Problem, TransomModel
from demihull_solver.waves.resistance import Waterway
from demihull_solver.waves.spectrum import AngleSpectrum, Spectrum

_FRICTION_LINES = {
    solver_pb2.FRICTION_LINE_ITTC57: FrictionLine.ITTC57,
    solver_pb2.FRICTION_LINE_SCHOENHERR: FrictionLine.SCHOENHERR,
    solver_pb2.FRICTION_LINE_HUGHES: FrictionLine.HUGHES,
    solver_pb2.FRICTION_LINE_GRIGSON: FrictionLine.GRIGSON,
}
_TRANSOM_MODELS = {
    solver_pb2.TRANSOM_MODEL_OPEN: TransomModel.OPEN,
    solver_pb2.TRANSOM_MODEL_SOURCE: TransomModel.SOURCE,
    solver_pb2.TRANSOM_MODEL_APPENDAGE: TransomModel.APPENDAGE,
    solver_pb2.TRANSOM_MODEL_HOLLOW: TransomModel.HOLLOW,
}
_RUNNING_FIELDS = ("transom_model", "lcg_m", "tow_height_m", "thrust_angle_deg", "measured_attitudes")


class CheckedRequest:
    """A request that can be solved: making one raises InvalidInputError if it cannot."""

    def __init__(self, request: solver_pb2.PredictRequest, hulls: Mapping[str, Hull]) -> None:
        self._request = request
        self._water = filled_in(request.water)
        self._friction_line = request.friction_line or solver_pb2.FRICTION_LINE_ITTC57
        self._problem = _problem(request, hulls, self._water, _FRICTION_LINES[self._friction_line])
        speeds_field = "speeds_m_s" if request.speeds_m_s else "froude_numbers"
        refusals.refuse_speeds(self._problem, speeds_field)
        self._is_linear = request.method == solver_pb2.METHOD_LINEAR
        if self._is_linear:
            _refuse_running_fields(request)
        self._method = LinearMethod(self._problem) if self._is_linear else FreeRunningMethod(self._problem)
        self.nominal_seconds = self._method.nominal_seconds()
        if self.nominal_seconds > work_estimate.MOST_SECONDS:
            raise InvalidInputError(
                f"This request is about {self.nominal_seconds / 60:,.0f} minutes of work, and the limit is "
                f"{work_estimate.MOST_SECONDS / 60:.0f}. Split the speeds among several requests, or drop the slowest.",
                reason="LIMIT_EXCEEDED",
                field=speeds_field,
            )

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def method(self) -> LinearMethod | FreeRunningMethod:
        return self._method

    @property
    def water(self) -> common_pb2.Water:
        """With every property filled in."""
        return self._water

    @property
    def method_used(self) -> "solver_pb2.Method.ValueType":
        return self._request.method or solver_pb2.METHOD_FREE_RUNNING

    @property
    def transom_model_used(self) -> "solver_pb2.TransomModel.ValueType":
        return solver_pb2.TRANSOM_MODEL_OPEN if self._is_linear else _transom_model(self._request)

    def solve(self, *, threads: int = 1, checkpoint: Callable[[], None] = lambda: None) -> solver_pb2.Prediction:
        problem = self._problem
        curve = self._method.solve(threads=threads, checkpoint=checkpoint)
        prediction = solver_pb2.Prediction(
            warnings=notice_messages(curve.warnings),
            method=self.method_used,
            transom_model=self.transom_model_used,
            version=__version__,
            friction_line=self._friction_line,
            water=self._water,
            placements=self._request.placements,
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


def filled_in(given: common_pb2.Water) -> common_pb2.Water:
    water = common_pb2.Water(temperature_c=STANDARD_TEMPERATURE, salinity_g_kg=STANDARD_SALINITY)
    water.MergeFrom(given)
    properties = water_properties(water.temperature_c, water.salinity_g_kg)
    water.density_kg_m3 = given.density_kg_m3 or properties.density
    water.kinematic_viscosity_m2_s = given.kinematic_viscosity_m2_s or properties.kinematic_viscosity
    return water


def _refuse_running_fields(request: solver_pb2.PredictRequest) -> None:
    for field, _ in request.ListFields():
        if field.name in _RUNNING_FIELDS:
            raise InvalidInputError(
                f"{named(field.name)} is not for the linear method, which has an open stern and a fixed attitude. "
                "Leave it out, or use the default method.",
                reason="FIELD_INVALID",
                field=field.name,
            )


def _transom_model(request: solver_pb2.PredictRequest) -> "solver_pb2.TransomModel.ValueType":
    return request.transom_model or solver_pb2.TRANSOM_MODEL_HOLLOW


def _attitudes(request: solver_pb2.PredictRequest, unit_speed: float) -> AttitudeTable | None:
    if not (rows := request.measured_attitudes):
        return None
    speeds = np.array([row.speed_m_s + row.froude * unit_speed for row in rows])
    return AttitudeTable.of(speeds, np.array([(row.sinkage_m, math.radians(row.trim_deg)) for row in rows]))


def _problem(
    request: solver_pb2.PredictRequest, hulls: Mapping[str, Hull], water: common_pb2.Water, line: FrictionLine
) -> Problem:
    placed = tuple(
        PlacedHull(hulls[place.hull], place.x_m, place.y_m, place.sinkage_m, math.radians(place.trim_deg))
        for place in request.placements
    )
    unit_speed = math.sqrt(GRAVITY * max(each.hull.length for each in placed))
    return Problem(
        hulls=placed,
        speeds=np.array(request.speeds_m_s) if request.speeds_m_s else np.array(request.froude_numbers) * unit_speed,
        waterway=Waterway(water.depth_m or math.inf, water.width_m or math.inf),
        water=WaterProperties(water.density_kg_m3, water.kinematic_viscosity_m2_s),
        friction_line=line,
        form_factor=request.form_factor if request.HasField("form_factor") else None,
        sinkage=request.sinkage_m if request.HasField("sinkage_m") else None,
        trim=math.radians(request.trim_deg) if request.HasField("trim_deg") else None,
        spectrum_count=request.spectrum_count,
        transom_model=_TRANSOM_MODELS[_transom_model(request)],
        attitudes=_attitudes(request, unit_speed),
        given_lcg=request.lcg_m if request.HasField("lcg_m") else None,
        tow_height=request.tow_height_m if request.HasField("tow_height_m") else None,
        thrust_angle=math.radians(request.thrust_angle_deg) if request.HasField("thrust_angle_deg") else None,
    )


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
