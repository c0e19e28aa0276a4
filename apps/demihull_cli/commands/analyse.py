"""`demihull analyse`, and those of its commands that plan a test or look after campaigns."""

from pathlib import Path
from typing import Annotated

import typer

from demihull.files import check_output, write_output
from demihull.runtime.errors import InvalidInputError
from demihull.v1.analysis_series_pb2 import AdviseProbesRequest
from demihull.v1.common_pb2 import Water
from demihull_cli.analysis import layout
from demihull_cli.analysis.options import Probes, number_list, tank_option
from demihull_cli.analysis.overlay import HullToPredict, predict_over
from demihull_cli.analysis.printing import (
    Output,
    blaming_flags,
    cells_of,
    document_of,
    print_columns,
    print_csv,
    print_message,
)
from demihull_cli.commands import analyse_records as records
from demihull_cli.commands import analyse_series as series
from demihull_cli.option_groups import with_options
from demihull_cli.output import (
    CsvOption,
    Format,
    JsonOption,
    as_document,
    chosen_format,
    print_json,
    tell,
    tell_notices,
)
from demihull_cli.session import ProfileOption, connect_analysis
from demihull_cli.speeds import parse_speeds

app = typer.Typer(help="Analyse towing-tank records, from raw files to the ship's resistance.", no_args_is_help=True)
for _command in (records.run, records.wave_cut, records.wash, records.wake, records.seakeeping):
    app.command(rich_help_panel="Records")(_command)
for _command in (series.resistance, series.interference, series.bulb, series.components, series.catamaran, series.rank):
    app.command(rich_help_panel="Series of runs")(_command)

_CAMPAIGNS = "Campaigns"
ResultName = Annotated[str, typer.Argument(metavar="RESULT", help="Its name, results/….")]
OutputFile = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]


@app.command(rich_help_panel="Planning")
def probes(
    width: Annotated[float, tank_option("M", "The tank's width.")],
    speed: Annotated[str, tank_option("LIST", "The model's speeds, as 1,2,3 or 1:4:0.5.")],
    depth: Annotated[float | None, tank_option("M", "The tank's depth. Default: deep.")] = None,
    steady_length: Annotated[float | None, tank_option("M", "How far the carriage runs at a steady speed.")] = None,
    count: Annotated[int, typer.Option(min=1, max=16, metavar="N", help="How many probes there are.")] = 4,
    symmetric: Annotated[bool, typer.Option("--symmetric", help="The pattern will be symmetric.")] = False,
    probes: Probes = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    profile: ProfileOption = None,
) -> None:
    """Say where to put wave probes and how long to record, or judge the --probes that you have."""
    output_format = chosen_format(as_json, as_csv)
    request = AdviseProbesRequest(
        water=Water(width_m=width, depth_m=depth),
        speeds_m_s=parse_speeds(speed, "--speed"),
        probe_count=count,
        symmetric=symmetric,
        steady_length_m=steady_length,
        probe_y_m=number_list(probes, "--probes"),
    )
    with connect_analysis(profile) as analysis, blaming_flags():
        advice = analysis.advise_probes(request)
    tell_notices("warning", advice.warnings)
    if output_format is Format.JSON:
        print_json(as_document(advice))
    elif output_format is Format.CSV:
        print_csv([cells_of(line) for line in advice.speeds])
    else:
        print_message(advice)


@app.command("list", rich_help_panel=_CAMPAIGNS)
def list_stored(
    campaign: Annotated[str | None, typer.Argument(metavar="[CAMPAIGN]")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Also the results that later ones replaced.")] = False,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    profile: ProfileOption = None,
) -> None:
    """List the campaigns, or the results of one."""
    output_format = chosen_format(as_json, as_csv)
    with connect_analysis(profile) as analysis:
        if campaign is None:
            rows = [cells_of(each) for each in analysis.list_campaigns()]
            document = {"campaigns": rows}
        else:
            results = list(analysis.list_results(campaign, current=not everything))
            document = {"results": [document_of(each) for each in results]}
            rows = [
                {
                    "name": result.name,
                    "kind": own["kind"],
                    "subject": layout.subject_of(result),
                    "speed_m_s": own.get("speed_m_s"),
                    "record": result.records[0].name if layout.has_own_file(result) else "",
                    "warnings": len(result.warnings),
                    "simulated": result.simulated,
                }
                for result, own in zip(results, document["results"], strict=True)
            ]
    if output_format is Format.JSON:
        print_json(document)
    elif output_format is Format.CSV:
        print_csv(rows)
    elif rows:
        print_columns(
            [
                (key.replace("_m_s", "").replace("_", " ").capitalize(), "", [_cell(key, row[key]) for row in rows])
                for key in rows[0]
            ]
        )
    else:
        tell("There are no campaigns yet. `demihull analyse run FILE --campaign NAME` starts one.")


@app.command(rich_help_panel=_CAMPAIGNS)
@with_options(output=Output)
def show(name: ResultName, output: Output) -> None:
    """Print a stored result. --json gives its settings and its raw files too."""
    with output.connected() as analysis:
        output.show([analysis.get_result(name)])


@app.command(rich_help_panel=_CAMPAIGNS)
@with_options(hull=HullToPredict)
def report(
    campaign: Annotated[str, typer.Argument(metavar="CAMPAIGN")],
    output: OutputFile,
    hull: HullToPredict,
    variant: Annotated[str, typer.Option(metavar="NAME", help="Only the results of this variant.")] = "",
    profile: ProfileOption = None,
) -> None:
    """Write a page with each record and its window, and the measurements over the prediction for --hull."""
    from demihull_cli.reports.analysis import write_analysis_report

    case = hull.case()
    check_output(output, inputs=[hull.hull, *(each.source for each in case.hulls)] if case and hull.hull else [])
    with connect_analysis(profile) as analysis:
        listed = [
            each for each in analysis.list_results(campaign, current=True) if variant in ("", each.condition.variant)
        ]
        results = [analysis.get_result(each.name) for each in listed]
    if not results:
        raise InvalidInputError(f"The campaign has no results of the variant {variant!r}. See `demihull analyse list`.")
    overlay = predict_over(case, results, profile) if case else None
    write_analysis_report(output, title=campaign, results=results, overlay=overlay)
    tell(f"Wrote {output}")


@app.command(rich_help_panel=_CAMPAIGNS)
def download(
    record: Annotated[str, typer.Argument(metavar="RECORD", help="Its name, records/….")],
    output: OutputFile,
    profile: ProfileOption = None,
) -> None:
    """Save a raw file, exactly as it was given."""
    check_output(output)
    with connect_analysis(profile) as analysis:
        write_output(output, analysis.download(record))
    tell(f"Wrote {output}")


@app.command(rich_help_panel=_CAMPAIGNS)
def delete(name: ResultName, profile: ProfileOption = None) -> None:
    """Forget a result, such as that of a spoilt run. Its raw file stays."""
    with connect_analysis(profile) as analysis:
        analysis.delete_result(name)


def _cell(key: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else ""
    if key == "update_time":
        return f"{str(value)[:16].replace('T', ' ')} UTC"
    return "" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
