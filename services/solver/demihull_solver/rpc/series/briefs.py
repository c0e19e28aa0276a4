"""A DesignBrief, turned into what each method takes."""

from dataclasses import fields, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from demihull.arrays import Floats
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import series_pb2, solver_pb2
from demihull.wording import named, quoted
from demihull_solver.methods.problem import Hull
from demihull_solver.powering.bare_resistance import volumetric_unit_speed
from demihull_solver.powering.constants import Constants
from demihull_solver.rpc.hull_source import HullSource
from demihull_solver.rpc.powering.messages import given_constants
from demihull_solver.rpc.powering.requests import properties_of
from demihull_solver.rpc.prediction.problems import filled_in
from demihull_solver.series import models, regressions, vws89
from demihull_solver.series.design import Design, completed
from demihull_solver.series.holtrop import holtrop
from demihull_solver.series.insel import DEFAULT_HUMP_SHIFT, InselInputs, insel
from demihull_solver.series.interference import theoretical_interference
from demihull_solver.series.method import AppliedMethod, froude_range
from demihull_solver.series.model_tables import read_demihull_test, with_more_models
from demihull_solver.series.round_bilge import round_bilge

Method: TypeAlias = series_pb2.SeriesMethod.ValueType

_NOT_ON_THE_LINES = {
    "wetted_area_m2",
    "bulb_area_m2",
    "bulb_height_m",
    "stern_shape",
    "half_entrance_angle_deg",
    "deadrise_deg",
    "wedge_deg",
}


def method_name(method: Method) -> str:
    """As the command line has it."""
    return series_pb2.SeriesMethod.Name(method).removeprefix("SERIES_METHOD_").lower().replace("_", "-")


def regressions_of(file: series_pb2.TableFile) -> regressions.Regressions:
    return regressions.with_supplied(file.content, file.file_name) if file.ByteSize() else regressions.recovered()


class Brief:
    """`catamaran` makes one of a design that has no separation, for a method that fixes its own."""

    def __init__(self, message: series_pb2.DesignBrief, hulls: HullSource, *, catamaran: bool = False) -> None:
        self.message = message
        self.water = filled_in(message.water)
        self.constants = given_constants(message.powering)
        self._hulls = hulls
        self._catamaran = catamaran
        # Read now, so that a fault in a file is refused, and never taken for a reason why a method does not apply.
        self._regressions = regressions_of(message.regressions)
        test = message.insel.demihull_test
        self.test = read_demihull_test(test.content, test.file_name) if test.ByteSize() else None

    @cached_property
    def design(self) -> Design:
        given: dict[str, Any] = {field.name: value for field, value in self.message.design.ListFields()}
        if self.message.placements:
            return self._measured(given)
        count = 2 if self._catamaran or given.keys() & {"separation_m", "separation_ratio"} else 1
        if mass := given.pop("displacement_kg", None):
            given["hull_volume"] = mass / self.water.density_kg_m3 / count
        return completed(Design(hull_count=count, **given))

    def speeds(self, design: Design) -> Floats | None:
        """Those asked for [m/s], if any."""
        message = self.message
        if message.froude_numbers:
            (length,) = design.need("A Froude number", "length_m")
            return np.asarray(np.multiply(message.froude_numbers, froude_range(0, 1, length).unit_speed))
        if message.volumetric_froude_numbers:
            (volume,) = design.need("A volumetric Froude number", "hull_volume")
            return np.asarray(np.multiply(message.volumetric_froude_numbers, volumetric_unit_speed(volume)))
        return np.array(message.speeds_m_s) if message.speeds_m_s else None

    def applied(self, method: Method) -> AppliedMethod:
        """Raises InvalidInputError, with the reason, if the method does not apply."""
        for name in ("depth_m", "width_m"):
            if self.water.HasField(name):
                raise InvalidInputError(
                    f"This method is for deep, open water, and {named(f'water.{name}')} is set.",
                    reason="NOT_APPLICABLE",
                    field=f"water.{name}",
                )
        design, water, message = self.design, properties_of(self.water), self.message
        match method:
            case series_pb2.SERIES_METHOD_SOUTHAMPTON | series_pb2.SERIES_METHOD_SERIES64:
                is_npl = method == series_pb2.SERIES_METHOD_SOUTHAMPTON
                series = self.series(models.southampton() if is_npl else models.series64())
                return round_bilge(series, design, water, _optional(message, "form_factor"))
            case series_pb2.SERIES_METHOD_INSEL | series_pb2.SERIES_METHOD_INSEL_THEORY:
                inputs = self._insel_inputs(from_theory=method == series_pb2.SERIES_METHOD_INSEL_THEORY)
                return insel(self.series(models.southampton()), design, water, inputs)
            case series_pb2.SERIES_METHOD_VWS89:
                return vws89.short_method(self._regressions, design, water)
            case series_pb2.SERIES_METHOD_VWS89_CONVENTIONAL:
                return vws89.conventional_method(self._regressions, design, water, self.constants)
            case series_pb2.SERIES_METHOD_HOLTROP_MENNEN | series_pb2.SERIES_METHOD_HOLTROP_1984:
                constants = replace(Constants(), **self.constants)
                return holtrop(
                    design,
                    water,
                    reanalysed=method == series_pb2.SERIES_METHOD_HOLTROP_1984,
                    appendage_area=constants.appendage_area_m2,
                    appendage_form_factor=constants.appendage_form_factor,
                )
        raise InvalidInputError(
            f"This solver has no method {quoted(method_name(method))}. Choose another.", field="method"
        )

    def series(self, built_in: models.Series) -> models.Series:
        more = self.message.more_models
        return with_more_models(built_in, more.content, more.file_name) if more.ByteSize() else built_in

    def as_message(self, design: Design) -> series_pb2.Particulars:
        names = series_pb2.Particulars.DESCRIPTOR.fields_by_name
        message = series_pb2.Particulars(
            **{each.name: getattr(design, each.name) for each in fields(design) if each.name in names}
        )
        if design.hull_volume:
            message.displacement_kg = design.hull_volume * design.hull_count * self.water.density_kg_m3
        return message

    def _insel_inputs(self, *, from_theory: bool) -> InselInputs:
        options, theory = self.message.insel, None
        if from_theory:
            if self.design.hull_count == 1:
                raise InvalidInputError(
                    f"A monohull has no τ. Give {named('design.separation_m')}.", reason="NOT_APPLICABLE"
                )
            theory = theoretical_interference(self.design, self._lines())
        return InselInputs(
            form_factor=_optional(options, "form_factor"),
            viscous_interference=_optional(options, "viscous_interference_factor"),
            test=self.test,
            theory=theory,
            hump_shift=options.hump_shift if options.HasField("hump_shift") else DEFAULT_HUMP_SHIFT,
        )

    def _lines(self) -> Hull | None:
        request = solver_pb2.PredictRequest(placements=self.message.placements[:1])
        return next(iter(self._hulls.hulls_of(request).values()), None)

    def _measured(self, given: dict[str, Any]) -> Design:
        for name in given.keys() - _NOT_ON_THE_LINES:
            raise InvalidInputError(
                f"{named(f'design.{name}')} is measured on the lines. Leave it out, or leave the lines out.",
                field=f"design.{name}",
            )
        places = self.message.placements
        hulls = [self._hulls.described(name) for name in {place.hull for place in places}]
        like = len({hull.name for hull in hulls}) == 1 and len({place.x_m for place in places}) == 1
        if len(places) > 2 or not like or any(place.sinkage_m or place.trim_deg for place in places):
            raise InvalidInputError(
                "This method is for a monohull, or for two like hulls abreast, floating as they were drawn.",
                reason="NOT_APPLICABLE",
                field="placements",
            )
        at_rest = hulls[0].hydrostatics
        design = Design(
            hull_count=len(places),
            length_m=at_rest.length_m,
            beam_m=at_rest.waterline_beam_m,
            draught_m=at_rest.keel_draught_m,
            hull_volume=at_rest.volume_m3,
            separation_m=abs(places[0].y_m - places[1].y_m) if len(places) == 2 else None,
            prismatic_coefficient=at_rest.prismatic_coefficient,
            waterplane_coefficient=at_rest.waterplane_coefficient,
            lcb_percent=100 * at_rest.lcb_m / at_rest.length_m,
            transom_area_m2=at_rest.transom_area_m2,
            area_of_lines=at_rest.wetted_area_m2 * len(places),
            **given,
        )
        if not design.beam_m or design.separation_m == 0:
            raise InvalidInputError("This method is for hulls that float side by side.", reason="NOT_APPLICABLE")
        return completed(design)


def _optional(message: Any, name: str) -> float | None:
    return float(getattr(message, name)) if message.HasField(name) else None
