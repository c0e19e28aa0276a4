"""Every method for one design, side by side."""

from collections.abc import Callable
from functools import partial

import numpy as np

from demihull import __version__
from demihull.arrays import Floats
from demihull.hydro.constants import GRAVITY
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import mentions_in
from demihull.runtime.validation import validate
from demihull.speed_sweep import sweep_request
from demihull.v1 import powering_pb2, series_pb2, solver_pb2
from demihull.wording import command, named
from demihull_solver.methods.registry import METHODS
from demihull_solver.powering.constants import refuse_other_propulsor
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.powering import requests
from demihull_solver.rpc.prediction.problems import METHOD_VALUES, unheeded_fields
from demihull_solver.rpc.prediction.requests import CheckedRequest
from demihull_solver.rpc.series.briefs import Brief, Method, method_name
from demihull_solver.rpc.series.estimating import OF_THE_SPEED_REACHED, estimated, speed_refusal
from demihull_solver.series import models

_DEFAULT_FROUDE = np.linspace(0.2, 1.0, 17).round(12)
_MOST_SECONDS = 60.0


class _Comparison:
    def __init__(
        self, request: series_pb2.CompareMethodsRequest, hulls: HullSource, checkpoint: Callable[[], None]
    ) -> None:
        self._request, self._hulls, self._checkpoint = request, hulls, checkpoint
        self.brief = Brief(request.brief, hulls)
        self.brief.series(models.southampton())
        self.design = None
        try:
            self.design = self.brief.design
        except InvalidInputError as error:
            if error.reason != "NOT_APPLICABLE":
                raise
        self._speeds = self._chosen_speeds()

    def of_lines(self, method: solver_pb2.Method.ValueType, compared: series_pb2.ComparedMethod) -> None:
        brief = self._request.brief
        if not brief.placements:
            raise InvalidInputError(
                f"This method needs the lines. Give a hull's file, or make one with {command('hull make')}."
            )
        request = solver_pb2.PredictRequest()
        request.CopyFrom(self._request.prediction_settings)
        for name in ("placements", "speeds_m_s", "froude_numbers", "water", "spectrum_count"):
            request.ClearField(name)
        request.MergeFrom(
            solver_pb2.PredictRequest(placements=brief.placements, speeds_m_s=self._speeds.tolist(), water=brief.water)
        )
        request.method = method
        for unheeded in unheeded_fields(request):
            request.ClearField(unheeded)  # type: ignore[arg-type]
        prediction = self._solved(request)
        if all(point.no_equilibrium for point in prediction.points):
            raise InvalidInputError("The craft has no steady sinkage and trim at any of these speeds.")
        sweep = None
        if brief.powering.HasField("available_power_w"):
            sweep = self._solved(sweep_request(request, prediction.reference_length_m))
        curve = requests.power_of(prediction, brief.powering, sweep)
        pairs = zip(prediction.points, curve.points, strict=True)
        compared.points.extend(_compared(bare, powered) for bare, powered in pairs if not bare.no_equilibrium)
        if lacking := len(prediction.points) - len(compared.points):
            message = f"The craft has no steady sinkage and trim at {lacking:,} of the speeds, which are left out."
            compared.warnings.add(code="SPEEDS_LEFT_OUT", message=message)
        compared.warnings.extend(each for each in curve.warnings if each.code != "NO_EQUILIBRIUM")
        if curve.HasField("speed_reached"):
            compared.speed_reached.CopyFrom(curve.speed_reached)

    def of_series(self, method: Method, compared: series_pb2.ComparedMethod) -> None:
        brief = self.brief
        applied = brief.applied(method)
        is_short = method == series_pb2.SERIES_METHOD_VWS89
        if method == series_pb2.SERIES_METHOD_INSEL and not brief.message.insel.ByteSize():
            raise InvalidInputError(
                f"With everything from the series, this is the Southampton method. Give {named('insel.demihull_test')}."
            )
        if is_short and "waterjets" in brief.constants:
            raise InvalidInputError("The short method has the series' propellers in it, and this craft has waterjets.")
        covered = applied.speed_range.covers(self._speeds)
        if not covered.any():
            raise speed_refusal(applied, self._speeds[0])
        estimate = estimated(method, brief, applied, self._speeds[covered])
        names = series_pb2.ComparedPoint.DESCRIPTOR.fields_by_name
        for point in estimate.points:
            compared.points.add(**{field.name: value for field, value in point.ListFields() if field.name in names})
        if not covered.all():
            message = f"{applied.title} covers {applied.speed_range}. The other speeds are left out."
            compared.warnings.add(code="SPEEDS_LEFT_OUT", message=message)
        if is_short and brief.constants.keys() - OF_THE_SPEED_REACHED:
            message = "The short method keeps the series' own allowances and propellers, whatever constants are given."
            compared.warnings.add(code="CONSTANTS_IGNORED", message=message)
        compared.warnings.extend(estimate.warnings)
        if estimate.HasField("speed_reached"):
            compared.speed_reached.CopyFrom(estimate.speed_reached)

    def _chosen_speeds(self) -> Floats:
        if self.design:
            if (speeds := self.brief.speeds(self.design)) is not None:
                return speeds
            (length,) = self.design.need("A comparison with no speeds", "length_m")
            return _DEFAULT_FROUDE * float((GRAVITY * length) ** 0.5)
        brief = self._request.brief
        if brief.speeds_m_s:
            return np.array(brief.speeds_m_s)
        if brief.volumetric_froude_numbers:
            raise InvalidInputError("This craft's hulls differ, so it has no volumetric Froude number. Give speeds.")
        length = max(self._hulls.described(place.hull).hydrostatics.length_m for place in brief.placements)
        return np.array(brief.froude_numbers or _DEFAULT_FROUDE) * float((GRAVITY * length) ** 0.5)

    def _solved(self, request: solver_pb2.PredictRequest) -> solver_pb2.Prediction:
        validate(request)
        checked = CheckedRequest(request, self._hulls.hulls_of(request))
        if checked.nominal_seconds > _MOST_SECONDS:
            raise InvalidInputError(f"This is more than a minute's work. Give fewer speeds, or use {command('power')}.")
        return checked.solve(checkpoint=self._checkpoint)


def _compared(bare: solver_pb2.ResistancePoint, powered: powering_pb2.PowerPoint) -> series_pb2.ComparedPoint:
    point = series_pb2.ComparedPoint(
        froude=round(bare.froude, 12),
        speed_m_s=bare.speed_m_s,
        total_resistance_n=bare.total_resistance_n,
        brake_power_w=powered.brake_power_w,
    )
    if powered.HasField("brake_power_high_w"):
        point.total_resistance_low_n = bare.total_resistance_low_n
        point.total_resistance_high_n = bare.total_resistance_high_n
        point.brake_power_low_w, point.brake_power_high_w = powered.brake_power_low_w, powered.brake_power_high_w
    return point


def compare(
    request: series_pb2.CompareMethodsRequest, hulls: HullSource, checkpoint: Callable[[], None]
) -> series_pb2.Comparison:
    comparison = _Comparison(request, hulls, checkpoint)
    refuse_other_propulsor(comparison.brief.constants)
    result = series_pb2.Comparison(version=__version__, water=comparison.brief.water)
    if comparison.design:
        result.design.CopyFrom(comparison.brief.as_message(comparison.design))
    methods = {name: partial(comparison.of_lines, METHOD_VALUES[name]) for name in METHODS}
    methods |= {method_name(each): partial(comparison.of_series, each) for each in series_pb2.SeriesMethod.values()[1:]}
    for name, fill in methods.items():
        compared = result.methods.add(method=name)
        try:
            fill(compared)
            compared.applies = True
        except InvalidInputError as error:
            compared.reason = error.message
            compared.mentions.extend(mentions_in(error.template))
    return result
