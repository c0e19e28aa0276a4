"""The `demihull tank` commands for stored runs."""

import sys
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from demihull._rpc.acquisition import FORMAT_OF_SUFFIX
from demihull.files import check_output, write_output
from demihull.reports.tank import run_document, runs_listing, runs_sheet
from demihull.runtime.errors import InvalidInputError
from demihull.workflows.recording import await_analysis, warnings_of
from demihull.workflows.wake_survey import gathered_wake_table
from demihull_cli.output import CsvOption, JsonOption, chosen_format, print_as, tell, tell_notices
from demihull_cli.session import ProfileOption
from demihull_cli.tank import printing
from demihull_cli.tank.options import RunArgument
from demihull_system.rigs import connect_gateway, rig_name


def runs(
    rig: Annotated[str | None, typer.Argument(metavar="[RIG]", help="A rig file or a name. Default: all.")] = None,
    last: Annotated[int | None, typer.Option(min=1, metavar="N", help="Only so many. Default: all.")] = None,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """List the runs, newest first."""
    output_format, name = chosen_format(as_json, as_csv), "" if rig is None else rig_name(rig)
    with connect_gateway(profile) as gateway:
        found = list(islice(gateway.list_runs(name), last and min(last, sys.maxsize)))
    print_as(output_format, {"runs": list(map(run_document, found))}, [runs_listing(found)], runs_sheet(found))


def show(
    run: RunArgument,
    wait: Annotated[bool, typer.Option("--wait", help="Until it has ended and been analysed.")] = False,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """Show a run, with its gaps and its analysis."""
    output_format = chosen_format(as_json, as_csv)
    with connect_gateway(profile, analyses=wait) as gateway:
        printing.print_run(await_analysis(gateway, run) if wait else gateway.get_run(run), output_format)


def export(
    run: RunArgument,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ending in .csv, .h5 or .tdms.")],
    raw: Annotated[bool, typer.Option("--raw", help="Raw values in a CSV. The others always have both.")] = False,
    profile: ProfileOption = None,
) -> None:
    """Write a run's samples to a file."""
    if not (file_format := FORMAT_OF_SUFFIX.get(file.suffix.lower())):
        raise InvalidInputError(f"{file}: its ending chooses the format. Give one of {', '.join(FORMAT_OF_SUFFIX)}.")
    check_output(file)
    with connect_gateway(profile) as gateway:
        write_output(file, gateway.export_run(run, file_format, raw=raw))
        tell_notices("warning", warnings_of(gateway.get_run(run)))
    tell(f"Wrote {file}.")


def wake_table(
    names: Annotated[list[str], typer.Argument(metavar="RUN...", help="With the rake in a new place for each.")],
    to: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.", show_default=False)],
    profile: ProfileOption = None,
) -> None:
    """Gather the wake rake's mean pressures from several runs, for `demihull analyse wake`."""
    check_output(to)
    with connect_gateway(profile) as gateway:
        write_output(to, gathered_wake_table(gateway, names))
    tell(f"Wrote {to}.")


def delete(
    run: RunArgument,
    yes: Annotated[bool, typer.Option("--yes", help="Confirm it: the samples cannot be brought back.")] = False,
    profile: ProfileOption = None,
) -> None:
    """Delete a run and its samples. Its analysis stays in its campaign."""
    with connect_gateway(profile) as gateway:
        found = gateway.get_run(run)
        if not yes:
            raise InvalidInputError(f"{found.name} has {found.samples:,} samples. Give --yes to delete them for good.")
        gateway.delete_run(found.name)
    tell(f"Deleted {found.name}.")
