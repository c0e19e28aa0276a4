"""Plans a test, and looks after campaigns."""

from pathlib import Path
from typing import Annotated, Required, TypedDict, Unpack

from demihull.cases.case_file import files_named
from demihull.cases.forms import Count, File, Name, Number, Numbers, Switch, Text
from demihull.cases.inputs import Input, fill, inputs_of, within
from demihull.cases.records import Depth, Probes, Width, of_tank
from demihull.cases.speeds import parse_speeds
from demihull.files import check_output, write_output
from demihull.notices import announce, note, notify
from demihull.reports.analysis import tables
from demihull.reports.analysis.page import analysis_page
from demihull.reports.documents import cells_of
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.v1.analysis_series_pb2 import AdviseProbesRequest
from demihull.wording import command
from demihull.workflows.analysis.overlay import OverlayInputs, overlaid_case, predict_over
from demihull.workflows.analysis.results import Analysis, Contents, ProbeAdvice, analysis_client
from demihull.workflows.analysis.series import CampaignName
from demihull.workflows.declaring import workflow

_ResultName = Annotated[Name, Input("", "", "Its name, results/….", "RESULT")]
_Output = Annotated[File, Input("Output", "", "The file to write.")]


class ProbeInputs(TypedDict, total=False):
    width: Required[Width]
    speed: Required[
        Annotated[Numbers, of_tank("speeds_m_s", "The model's, as 1,2,3 or 1:4:0.5.", "LIST", parse=parse_speeds)]
    ]
    depth: Depth
    steady_length: Annotated[Number, of_tank("steady_length_m", "How far the carriage runs at a steady speed.")]
    count: Annotated[Count, of_tank("probe_count", "How many probes there are. Default 4.", parse=within(1, 16))]
    symmetric: Annotated[Switch, of_tank("symmetric", "The pattern will be symmetric.")]
    probes: Probes


@workflow()
def probes(**inputs: Unpack[ProbeInputs]) -> ProbeAdvice:
    """Say where to put wave probes and how long to record, or judge the probes that you have."""
    advice = analysis_client().advise_probes(fill(AdviseProbesRequest(probe_count=4), inputs_of(ProbeInputs), inputs))
    notify("warning", *notices_of(advice.warnings))
    return ProbeAdvice("Wave probes", advice)


@workflow()
def list_stored(
    campaign: Annotated[Text, Input("", "campaign", "Its name.", "[CAMPAIGN]")] = None,
    *,
    all: Annotated[Switch, Input("Campaign", "", "Also the results that later ones replaced.")] = False,
) -> Contents:
    """List the campaigns, or the results of one."""
    if campaign is None:
        if not (rows := [cells_of(each) for each in analysis_client().list_campaigns()]):
            note(
                "NO_CAMPAIGNS",
                f"There are no campaigns yet. {command('analyse run')} starts one, if it is given a name.",
            )
        return Contents("Campaigns", {"campaigns": rows}, rows)
    results = list(analysis_client().list_results(campaign, current=not all))
    documents = [tables.document_of(each) for each in results]
    rows = [
        {
            "name": result.name,
            "kind": own["kind"],
            "subject": tables.subject_of(result),
            "speed_m_s": own.get("speed_m_s"),
            "record": result.records[0].name if tables.has_own_file(result) else "",
            "warnings": len(result.warnings),
            "simulated": result.simulated,
        }
        for result, own in zip(results, documents, strict=True)
    ]
    return Contents(campaign, {"results": documents}, rows)


@workflow()
def show(name: _ResultName) -> Analysis:
    """Give a stored result. Its JSON has its settings and its raw files too."""
    return Analysis([analysis_client().get_result(name)])


@workflow()
def report(
    campaign: CampaignName,
    *,
    output: _Output,
    variant: Annotated[Text, Input("Campaign", "", "Only the results of this variant.")] = "",
    **inputs: Unpack[OverlayInputs],
) -> Path:
    """Write a page with each record and its window, and the measurements over the prediction for a hull."""
    case, analysis = overlaid_case(inputs), analysis_client()
    check_output(path := Path(str(output)), inputs=list(files_named(inputs)))
    listed = analysis.list_results(str(campaign), current=True)
    results = [analysis.get_result(each.name) for each in listed if variant in ("", each.condition.variant)]
    if not results:
        raise InvalidInputError(
            f"The campaign has no results of the variant {variant!r}. See {command('analyse list')}."
        )
    prediction, warnings = predict_over(case, results) if case else (None, [])
    notify("warning", *warnings)
    write_output(path, analysis_page(str(campaign), results, prediction).html(warnings))
    announce(f"Wrote {path}")
    return path


@workflow()
def download(record: Annotated[Name, Input("", "", "Its name, records/….", "RECORD")], *, output: _Output) -> Path:
    """Save a raw file, exactly as it was given."""
    check_output(path := Path(str(output)))
    write_output(path, analysis_client().download(record))
    announce(f"Wrote {path}")
    return path


@workflow()
def delete(name: _ResultName) -> None:
    """Forget a result, such as that of a spoilt run. Its raw file stays."""
    analysis_client().delete_result(name)
