"""The inputs that describe a resistance test and its ship."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, TypedDict

from demihull.cases.conditions import salinity_of
from demihull.cases.forms import Number, Pairs, Span, Text
from demihull.cases.inputs import Input, Values, among, choice, fill, inputs_of
from demihull.cases.records import Length, TankInputs, column_choices, number_list, of_model, pairs, span, uploaded
from demihull.client import AnalysisClient
from demihull.runtime.errors import InvalidInputError
from demihull.v1 import analysis_series_pb2 as pb
from demihull.v1.common_pb2 import Water
from demihull.wording import named

_method, _ship = (partial(Input, group) for group in ("Method", "Ship"))
_TOLERANCES = {
    "resistance": "resistance_n",
    "speed": "speed_m_s",
    "area": "wetted_area_m2",
    "temperature": "temperature_c",
    "form_factor": "form_factor",
}


def _tolerances(texts: Sequence[str], label: str) -> pb.Tolerances:
    tolerances = pb.Tolerances()
    for name, text in pairs(texts, label, named("tolerance", "speed=0.002")).items():
        field = _TOLERANCES[choice(name, _TOLERANCES, label)]
        if (value := number_list(text, named("tolerance", name), 1)[0]) < 0:
            raise InvalidInputError(f"{named('tolerance', name)} is {value:g}. Give 0 or more.", reason="FIELD_INVALID")
        setattr(tolerances, field, value)
    return tolerances


def _fitted_by(text: str, label: str) -> str:
    return choice(text, ("prohaska", "hughes", "wave_pattern"), label)


class ReductionInputs(TankInputs, total=False):
    length: Length
    area: Annotated[Number, of_model("wetted_area_m2", "The wetted area at rest, of all hulls.")]
    midship_area: Annotated[Number, of_model("midship_area_m2", "Of all hulls, for blockage.")]
    blockage: Annotated[Text, _method("blockage", "abdul-ghani, schuster or tamura. Default: none.")]
    form_factor_by: Annotated[
        Text, _method("form_factor_method", "wave-pattern, prohaska or hughes.", parse=_fitted_by)
    ]
    form_factor_froude: Annotated[
        Span, _method("form_factor_froude", "The Froude numbers to fit it to.", "FROM:TO", parse=span)
    ]
    prohaska_exponent: Annotated[Number, _method("prohaska_exponent", "The power of Fn in Prohaska's plot. Default 4.")]
    tolerance: Annotated[
        Pairs,
        _method(
            "tolerances",
            f"A 95 % uncertainty in SI units, of {', '.join(_TOLERANCES)}.",
            "NAME=VALUE",
            parse=_tolerances,
        ),
    ]


class ShipInputs(TypedDict, total=False):
    ship_length: Annotated[Number, _ship("ship.length_m", "Extrapolate to a ship of this waterline length.")]
    ship_water: Annotated[
        Text, _ship("ship.water.salinity_g_kg", "sea or fresh. Default: sea.", "KIND", parse=salinity_of)
    ]
    ship_temperature: Annotated[Number, _ship("ship.water.temperature_c", "Default: 15.")]
    correlation_allowance: Annotated[
        Number, _ship("ship.correlation_allowance", "Default: 0, or ITTC-78's own formula.", "C_A")
    ]
    roughness: Annotated[Number, _ship("ship.roughness_m", "For ITTC-78. Default: 0.00015.")]
    frontal_area: Annotated[Number, _ship("ship.frontal_area_m2", "Above water, for ITTC-78's air resistance.")]


def reduction_request(values: Values) -> pb.AnalyseResistanceRequest:
    """With no source yet."""
    if "length" not in values or "area" not in values:
        both = f"{named('length')} and its wetted {named('area')}"
        raise InvalidInputError(f"A resistance test needs the model's {both}. Give both.")
    request = fill(
        pb.AnalyseResistanceRequest(water=Water(), tolerances=pb.Tolerances()), inputs_of(ReductionInputs), values
    )
    if among(values, inputs_of(ShipInputs)):
        if "ship_length" not in values:
            raise InvalidInputError(f"The ship's options need its length. Give {named('ship_length')}.")
        fill(request, inputs_of(ShipInputs), values).ship.water.SetInParent()
    return request


def series_source(analysis: AnalysisClient, values: Values, file: str | None, variant: str) -> pb.SeriesSource:
    if file is None and among(values, ("column", "unit", "simulated")):
        options = f"{named('column')}, {named('unit')} and {named('simulated')}"
        raise InvalidInputError(f"{options} are for a table. Give one, or leave them out.")
    columns = column_choices(values)
    return pb.SeriesSource(columns=columns, variant=variant, record=uploaded(analysis, file, values) if file else "")
