"""The analyses that take raw records."""

from collections.abc import Callable
from typing import Annotated, Any, Required, Unpack

from demihull.cases.forms import Count, File, Names, Number, Numbers, Span, Switch, as_list
from demihull.cases.inputs import Input, Values, fill, inputs_of, within
from demihull.cases.records import (
    Beam,
    Length,
    Probes,
    RecordInputs,
    RunInputs,
    column_choices,
    number_list,
    of_file,
    of_model,
    of_tank,
    span,
    uploaded,
)
from demihull.client import AnalysisClient
from demihull.runtime.errors import DemihullError, InvalidInputError
from demihull.v1 import analysis_records_pb2 as pb
from demihull.v1.analysis_pb2 import Result
from demihull.v1.common_pb2 import Water
from demihull.wording import named
from demihull.workflows.analysis.results import Analysis, analysis_client
from demihull.workflows.declaring import workflow

Files = Annotated[Names, Input("", "", "CSV or text, xlsx, TDMS or HDF5; or records/….", "FILE...")]


class CalmRunInputs(RecordInputs, total=False):
    posts: Annotated[Numbers, of_model("", "The sinkage posts' x from the centre of gravity.", "FORE,AFT", unit="m")]


class WaveCutInputs(RecordInputs, total=False):
    probes: Probes
    probes_x: Annotated[
        Numbers,
        of_tank("probe_x_m", "Each probe's place along the tank, if not abreast.", "X1,X2,…", parse=number_list),
    ]
    symmetric: Annotated[Switch, Input("Method", "symmetric", "Fit only the symmetric modes.")]
    modes: Annotated[Count, Input("Method", "mode_count", "To fit. Default: those up to 80°.", parse=within(4, 600))]


class WashInputs(RecordInputs, total=False):
    probes: Probes
    length: Length
    beam: Beam
    incident_window: Annotated[
        Span,
        of_file(
            "incident_window",
            "A part before the wash. Its regular wave is removed throughout.",
            "FROM:TO",
            unit="s",
            parse=span,
        ),
    ]


class SeakeepingInputs(RecordInputs, total=False):
    length: Required[Length]
    beam: Beam
    wave_amplitude: Annotated[Number, of_tank("wave_amplitude_m", "For a file with no wave probe.")]
    wavelength: Annotated[Number, of_tank("wavelength_m", "To check the encounter frequency against.")]
    probe_ahead: Annotated[Number, of_model("probe_ahead_m", "Of the centre of gravity. Phases need it.")]
    calm_resistance: Annotated[Number, of_model("calm_resistance_n", "Default: from the campaign's calm runs.")]


class WakeInputs(RunInputs, total=False):
    calibration: Annotated[File, of_file("", "The same readings with no model.")]
    static_from_wave: Annotated[
        Switch, Input("Method", "static_from_wave", "Take the static pressure from the wave height.")
    ]
    half: Annotated[Switch, Input("Method", "half", "The survey is one side of a symmetric wake.")]
    total: Annotated[Number, of_model("total_resistance_n", "The total resistance, for the balance.")]
    wave_pattern: Annotated[
        Number, of_model("wave_pattern_resistance_n", "The wave-pattern resistance, for the balance.")
    ]


@workflow()
def run(files: Files, **inputs: Unpack[CalmRunInputs]) -> Analysis:
    """Find each run's steady window, and its speed, resistance, sinkage and trim."""
    request = pb.AnalyseRunRequest()
    if "posts" in inputs:
        request.fore_post_x_m, request.aft_post_x_m = number_list(str(inputs["posts"]), named("posts"), 2)
    return _of_records(AnalysisClient.analyse_run, request, CalmRunInputs, files, inputs)


@workflow()
def wave_cut(files: Files, **inputs: Unpack[WaveCutInputs]) -> Analysis:
    """Find the wave-pattern resistance from longitudinal cuts."""
    return _of_records(AnalysisClient.analyse_wave_cut, pb.AnalyseWaveCutRequest(), WaveCutInputs, files, inputs)


@workflow()
def wash(files: Files, **inputs: Unpack[WashInputs]) -> Analysis:
    """Measure the wash at each probe, in calm water or in regular waves."""
    return _of_records(AnalysisClient.analyse_wash, pb.AnalyseWashRequest(), WashInputs, files, inputs)


@workflow()
def seakeeping(files: Files, **inputs: Unpack[SeakeepingInputs]) -> Analysis:
    """Find heave, pitch and added resistance in regular head waves."""
    request = pb.AnalyseSeakeepingRequest()
    return _of_records(AnalysisClient.analyse_seakeeping, request, SeakeepingInputs, files, inputs)


@workflow()
def wake(files: Files, **inputs: Unpack[WakeInputs]) -> Analysis:
    """Find the viscous resistance from a pitot survey of the wake."""
    request = pb.AnalyseWakeRequest(condition=pb.ModelCondition(), water=Water(), columns=column_choices(inputs))
    fill(request, inputs_of(WakeInputs), inputs)

    def analyse(analysis: AnalysisClient, source: str) -> Result:
        request.record = uploaded(analysis, source, inputs)
        if "calibration" in inputs:
            request.calibration_record = uploaded(analysis, str(inputs["calibration"]), inputs)
        return analysis.analyse_wake(request)

    return _of_each(files, analyse)


def _of_records(
    call: Callable[[AnalysisClient, Any], Result], request: Any, table: type, files: Any, values: Values
) -> Analysis:
    if "zeroed" in values and "zero_window" in values:
        raise InvalidInputError(f"{named('zeroed')} and {named('zero_window')} each set the zero. Give one of them.")
    request.MergeFrom(
        type(request)(condition=pb.ModelCondition(), water=Water(), reading={"columns": column_choices(values)})
    )
    fill(request, inputs_of(table), values)

    def analyse(analysis: AnalysisClient, source: str) -> Result:
        request.reading.record = uploaded(analysis, source, values)
        return call(analysis, request)

    return _of_each(files, analyse)


def _of_each(files: str | list[str], analyse: Callable[[AnalysisClient, str], Result]) -> Analysis:
    sources = as_list(files)
    if not sources:
        raise InvalidInputError(f"{named('files')} is empty. Give at least one file.")
    results, refused = [], dict[str, DemihullError]()
    for source in sources:
        try:
            results.append(analyse(analysis_client(), source))
        except InvalidInputError as error:
            # A fault of the inputs would be every file's.
            if len(set(sources)) == 1 or error.reason in ("FIELD_INVALID", "INVALID_ARGUMENT"):
                raise
            refused[source] = error
    return Analysis(results, refused, listed=not isinstance(files, str))
