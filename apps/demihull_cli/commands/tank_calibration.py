"""The `demihull tank` commands for calibrations and zeros."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from demihull.cases.records import number_list
from demihull.reports.documents import as_document
from demihull.reports.tank import calibration_blocks, calibrations_listing, calibrations_sheet
from demihull.runtime.errors import FailedPreconditionError, InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.v1.acquisition_pb2 import Calibration, CalibrationPoint
from demihull.wording import storable
from demihull.workflows.calibrating import channel_of, is_poor, read_points
from demihull.workflows.recording import await_analysis
from demihull_cli.output import CsvOption, JsonOption, chosen_format, print_as, tell, tell_notices
from demihull_cli.session import ProfileOption
from demihull_cli.tank import guidance, printing
from demihull_cli.tank.options import RigArgument, RunArgument
from demihull_system.rigs import connect_gateway, connect_rig, rig_name


def calibrate(
    rig: RigArgument,
    channel: Annotated[str, typer.Argument(metavar="CHANNEL", help="As the rig file names it.")],
    loads: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="In the channel's unit. Default: ask for each.")
    ] = None,
    points: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fit a table with `applied` and `raw`, and measure nothing.")
    ] = None,
    degree: Annotated[int, typer.Option(min=1, max=3, metavar="N", help="Of the polynomial.")] = 1,
    seconds: Annotated[float, typer.Option(min=0.01, max=60, metavar="S", help="To average each point over.")] = 2.0,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Kept with it.", show_default=False)] = "",
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the fit, and store nothing.")] = False,
    accept_poor_fit: Annotated[
        bool, typer.Option("--accept-poor-fit", help="Store it even if a point is off by 0.5 % of the span.")
    ] = False,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
) -> None:
    """Measure known loads on a channel, and fit its calibration. Later runs use it."""
    if loads and points:
        raise InvalidInputError("--loads and --points each give the loads. Give one of them.")
    if len(note) > 200:
        raise InvalidInputError(f"--note has {len(note)} characters, and the limit is 200. Shorten it.")
    planned = [] if loads is None else number_list(loads, "--loads")
    if planned and len(set(planned)) <= degree:
        raise InvalidInputError(f"A fit of degree {degree} needs {degree + 1} different --loads. Give more.")
    with connect_rig(rig, profile) as (gateway, found):
        gauge = channel_of(found, channel)

        def fit(taken: Sequence[CalibrationPoint], *, store: bool = False) -> Calibration:
            if len(taken) < 2:
                raise InvalidInputError(f"A fit needs two points or more, and has {len(taken)}. Give more loads.")
            return gateway.create_calibration(
                found.name, channel, taken, degree=degree, note=storable(note), validate_only=not store
            )

        if points:
            taken = read_points(points, gauge)
        else:
            with gateway.hold(found.name) as held:
                measure = partial(held.measure_point, channel, duration_s=seconds)
                is_virtual = any(each.name == gauge.device and each.driver == "virtual" for each in found.devices)
                if planned:
                    taken = guidance.measure_loads(gauge, planned, measure, wait=not is_virtual)
                else:
                    taken = guidance.guide(gauge, measure, fit, accepts_poor=accept_poor_fit or dry_run)
        is_refused = is_poor(fitted := fit(taken)) and not (accept_poor_fit or dry_run)
        if not (is_refused or dry_run):
            fitted = fit(taken, store=True)
    tell_notices("warning", notices_of(fitted.warnings))
    print_as(chosen_format(as_json, False), as_document(fitted), calibration_blocks(fitted))
    if is_refused:
        raise InvalidInputError("The fit is poor, so it was not stored. Measure again, or give --accept-poor-fit.")
    tell(f"Stored as {fitted.name}." if fitted.name else "Nothing was stored.")


def calibrations(
    rig: RigArgument,
    channel: Annotated[str, typer.Argument(metavar="[CHANNEL]", help="Default: all.", show_default=False)] = "",
    profile: ProfileOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """List a rig's calibrations, newest first."""
    output_format, name = chosen_format(as_json, as_csv), rig_name(rig)
    with connect_gateway(profile) as gateway:
        found = list(gateway.list_calibrations(name, channel))
    document = {"calibrations": list(map(as_document, found))}
    print_as(output_format, document, [calibrations_listing(found)], calibrations_sheet(found))


def zero(rig: RigArgument, profile: ProfileOption = None, as_json: JsonOption = False) -> None:
    """Take the zeros that `tank watch` subtracts, with the carriage at rest. Each run takes its own."""
    with connect_rig(rig, profile) as (gateway, found), gateway.hold(found.name) as held:
        zeroed = held.zero()
    # It was busy only with this command.
    zeroed.busy = False
    printing.print_rig(zeroed, chosen_format(as_json, False))


def drift(rig: RigArgument, profile: ProfileOption = None, as_json: JsonOption = False) -> None:
    """Take the zeros again after the rig's latest run, with the carriage at rest, and show how they drifted."""
    with connect_rig(rig, profile) as (gateway, found):
        if not (latest := next(gateway.list_runs(found.name, page_size=1), None)):
            raise FailedPreconditionError(f"{found.name} has no run to check. Record one first.")
        with gateway.hold(found.name) as held:
            printing.print_run(held.check_drift(latest.name), chosen_format(as_json, False))


def recalibrate(
    run: RunArgument,
    calibration: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="May be repeated. Default: the newest of each channel.")
    ] = None,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """Apply other calibrations to a run's raw values, and analyse it again."""
    output_format = chosen_format(as_json, as_csv)
    with connect_gateway(profile, analyses=True) as gateway:
        if gateway.get_run(run).revision == gateway.recalibrate_run(run, calibration or ()).revision:
            tell("note: the run already has these calibrations, or there are none for its channels.")
        printing.print_run(await_analysis(gateway, run), output_format)
