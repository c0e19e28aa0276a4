"""The inputs that describe a towing tank, its model and its records."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

from demihull.cases import forms
from demihull.cases.conditions import salinity_of
from demihull.cases.forms import Amount, Number, Numbers, Pairs, Switch, Text
from demihull.cases.inputs import Input, Values, inputs_of, unbounded
from demihull.cases.speeds import one_speed
from demihull.client import AnalysisClient
from demihull.runtime.errors import InvalidInputError
from demihull.v1.analysis_records_pb2 import ColumnChoice, Span
from demihull.wording import named

of_file, of_tank, of_model, _of_run = (partial(Input, group) for group in ("File", "Tank", "Model", "Condition"))


def number_list(text: str, label: str, count: int | None = None, separator: str = ",") -> list[float]:
    try:
        numbers = [float(part) for part in text.replace("−", "-").split(separator)]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)) or count not in (None, len(numbers)):
        example = separator.join(["1.5", "4", "9"][: count or 3])
        raise InvalidInputError(f"{label} is {text[:60]!r}. Give {count or 'a list of'} numbers, as in {example}.")
    return numbers


def span(text: str, label: str) -> Span:
    return Span(start=min(ends := number_list(text, label, 2, ":")), end=max(ends))


def pairs(texts: Sequence[str], label: str, example: str) -> dict[str, str]:
    """From NAME=VALUE, with the names in the protos' spelling."""
    found = {}
    for text in texts:
        name, _, value = text.partition("=")
        if not value.strip() or (name := name.strip().lower().replace("-", "_")) in found:
            raise InvalidInputError(f"{label} is {text[:60]!r}. Give each name once, with a value, as in {example}.")
        found[name] = value.strip()
    return found


Length = Annotated[Number, of_model("length_m", "The model's waterline length.")]
Beam = Annotated[Number, of_model("beam_m", "The model's beam.")]
Probes = Annotated[
    Numbers, of_tank("probe_y_m", "Each probe's y from the centreline, positive to port.", "Y1,Y2,…", parse=number_list)
]
Width = Annotated[Number, of_tank("water.width_m", "The tank's width.")]
Depth = Annotated[Number, of_tank("water.depth_m", "The tank's depth. Default: deep.", parse=unbounded)]
VARIANT_TEXT = "The model as it was rigged, such as 'bulb 3'."


class CampaignInputs(TypedDict, total=False):
    campaign: Annotated[Text, Input("Campaign", "campaign", "The campaign to store it in. Default: unfiled.")]


class TankInputs(CampaignInputs, total=False):
    """For any file from the tank."""

    column: Annotated[Pairs, of_file("", "Which column holds what, as in resistance=Fx or wave=2,3,4.", "ROLE=NAME")]
    unit: Annotated[Pairs, of_file("", "A column's unit or calibration factor, as in resistance=kgf.", "ROLE=UNIT")]
    simulated: Annotated[Switch, of_file("", "Mark the data as not measured.")]
    width: Width
    depth: Depth
    water: Annotated[Text, of_tank("water.salinity_g_kg", "fresh or sea. Default: fresh.", "KIND", parse=salinity_of)]
    temperature: Annotated[Number, of_tank("water.temperature_c", "Default: the file's, or 15.")]
    density: Annotated[Number, of_tank("water.density_kg_m3", "Default: from the temperature.")]
    viscosity: Annotated[Number, of_tank("water.kinematic_viscosity_m2_s", "Kinematic. Default: from the temperature.")]


class RunInputs(TankInputs, total=False):
    """For the file of one run."""

    variant: Annotated[Text, Input("Campaign", "condition.variant", VARIANT_TEXT)]
    speed: Annotated[Amount, of_model("speed_m_s", "The model's speed, if the file lacks it.", parse=one_speed)]
    heel: Annotated[Number, of_model("condition.heel_deg", "The angle of heel.")]
    yaw: Annotated[Number, of_model("condition.yaw_deg", "The angle of yaw.")]


class RecordInputs(RunInputs, total=False):
    """For a record over time."""

    window: Annotated[
        forms.Span,
        of_file(
            "reading.window",
            "The part to use: seconds from the first sample, or the file's x.",
            "FROM:TO",
            unit="s",
            parse=span,
        ),
    ]
    zero_window: Annotated[
        forms.Span,
        of_file("reading.zero_window", "The part at rest that gives the zero.", "FROM:TO", unit="s", parse=span),
    ]
    zeroed: Annotated[Switch, of_file("reading.zeroed", "The zeros are subtracted already.")]
    rate: Annotated[Number, of_file("reading.rate_hz", "The sampling rate of a file with no times.")]


class RunConditionInputs(TypedDict, total=False):
    """For a run that is about to be recorded."""

    speed: Annotated[
        Amount, _of_run("planned_speed_m_s", "As planned. Only a virtual carriage obeys it.", parse=one_speed)
    ]
    variant: Annotated[Text, _of_run("variant", "The model as it is rigged. Default: the rig file's.")]
    heel: Annotated[Number, _of_run("heel_deg", "Default: the rig file's.")]
    yaw: Annotated[Number, _of_run("yaw_deg", "Positive bow to port. Default: the rig file's.")]
    displacement: Annotated[Number, _of_run("displacement_kg", "Default: the rig file's.")]
    temperature: Annotated[Number, _of_run("water_temperature_c", "Of the water. Default: the rig's thermometer.")]
    rake_y: Annotated[Number, _of_run("rake_y_m", "How far to port the wake rake has been moved.")]
    rake_z: Annotated[Number, _of_run("rake_z_m", "How far up it has been moved.")]
    campaign: Annotated[Text, _of_run("campaign", "Where the analysis is filed. Default: unfiled.")]
    note: Annotated[Text, _of_run("note", "Kept with the run.", "TEXT")]


RUN_CONDITIONS = inputs_of(RunConditionInputs)


def column_choices(values: Values) -> list[ColumnChoice]:
    columns = pairs(values.get("column", ()), named("column"), named("column", "resistance=Fx"))
    units = pairs(values.get("unit", ()), named("unit"), named("unit", "resistance=kgf"))
    return [
        ColumnChoice(
            role=role,
            columns=[name.strip() for name in columns.get(role, "").split(",") if name.strip()],
            unit=units.get(role, ""),
        )
        for role in columns | units
    ]


def uploaded(analysis: AnalysisClient, source: str | Path, values: Values) -> str:
    """The record's name. `source` is a file, or that name already."""
    simulated = values.get("simulated", False)
    if str(source).startswith("records/") and not Path(source).exists() and not simulated:
        return str(source)
    return analysis.upload(source, simulated=simulated).name
