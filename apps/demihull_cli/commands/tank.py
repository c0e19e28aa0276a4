"""`demihull tank`, and its commands that make runs."""

import math
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from demihull.cases.records import RUN_CONDITIONS
from demihull.cases.vocabulary import naming
from demihull.reports.documents import as_document
from demihull.reports.tank import rigs_listing
from demihull.reports.tank_live import live_csv
from demihull.runtime.stopping import catching_interrupt
from demihull.v1.acquisition_pb2 import RunConditions
from demihull.workflows import recording
from demihull_cli.commands import tank_calibration, tank_runs
from demihull_cli.commands.up import Host, Listen, Unsafe
from demihull_cli.option_groups import with_options
from demihull_cli.output import CsvOption, JsonOption, chosen_format, print_as, tell
from demihull_cli.session import ProfileOption
from demihull_cli.tank import printing
from demihull_cli.tank.options import RigArgument, Timing, run_conditions
from demihull_system.rigs import connect_gateway, connect_rig

_SHOWN_HZ = 500.0


@with_options(conditions=run_conditions, timing=Timing)
def record(
    rig: RigArgument,
    conditions: RunConditions,
    timing: Timing,
    no_drift_check: Annotated[bool, typer.Option("--no-drift-check", help="Take no zeros after the run.")] = False,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """Take the zeros, record one run, and analyse it. A rig with no trigger starts at once."""
    output_format = chosen_format(as_json, as_csv)
    with connect_rig(rig, profile, records=True) as (gateway, found), naming(RUN_CONDITIONS):
        run = recording.record(
            gateway, found, conditions, now=timing.now, duration_s=timing.duration, checks_drift=not no_drift_check
        )
        printing.print_run(run, output_format, notified=True)


@with_options(conditions=run_conditions, timing=Timing)
def arm(
    rig: RigArgument,
    conditions: RunConditions,
    timing: Timing,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
) -> None:
    """Take the zeros, and leave a running gateway waiting for the trigger or for `tank start`."""
    with (
        connect_rig(rig, profile, lasting=True) as (gateway, found),
        gateway.hold(found.name) as held,
        naming(RUN_CONDITIONS),
    ):
        run = held.arm(conditions, start=timing.now, duration_s=timing.duration)
    printing.print_run(run, chosen_format(as_json, False))


def start(rig: RigArgument, profile: ProfileOption = None, as_json: JsonOption = False) -> None:
    """Trigger the rig's armed run by hand."""
    with connect_rig(rig, profile, lasting=True) as (gateway, found):
        name = recording.run_under_way(found)
        with gateway.hold(found.name) as held:
            printing.print_run(held.start(name), chosen_format(as_json, False))


def stop(rig: RigArgument, profile: ProfileOption = None, as_json: JsonOption = False) -> None:
    """End the rig's run by hand, and show its analysis. One that is only armed is cancelled."""
    with connect_rig(rig, profile, lasting=True) as (gateway, found):
        name = recording.run_under_way(found)
        with gateway.hold(found.name) as held:
            held.stop(name)
        printing.print_run(recording.await_analysis(gateway, name), chosen_format(as_json, False))


def watch(
    rig: RigArgument,
    channels: Annotated[str, typer.Option(metavar="A,B,…", help="Default: all.", show_default=False)] = "",
    seconds: Annotated[float | None, typer.Option(min=0, metavar="S", help="Default: until Ctrl-C.")] = None,
    rate: Annotated[
        float | None,
        typer.Option(min=0.01, metavar="HZ", help="Thin the samples to this. Default: 500, or all as CSV."),
    ] = None,
    profile: ProfileOption = None,
    as_csv: CsvOption = False,
) -> None:
    """Show the channels live: calibrated, filtered and less the latest zeros."""
    names = [name.strip() for name in channels.split(",") if name.strip()]
    with connect_rig(rig, profile) as (gateway, found), catching_interrupt() as asked:
        stream = gateway.watch(found.name, channels=names, max_rate_hz=rate or (None if as_csv else _SHOWN_HZ))
        with closing(stream):
            updates = recording.lasting(stream, math.inf if seconds is None else seconds, asked)
            if as_csv:
                for text in live_csv(updates, found, names):
                    print(text, end="", flush=True)
            else:
                printing.show_live(updates, names)


def rigs(
    rig: Annotated[
        str | None, typer.Argument(metavar="[RIG]", help="A rig file or a name. Default: list a running gateway's.")
    ] = None,
    profile: ProfileOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check a rig file and list its channels, or list a gateway's rigs. No device is opened."""
    if rig is not None:
        with connect_rig(rig, profile) as (_, found):
            printing.print_rig(found, chosen_format(as_json, False))
        return
    with connect_gateway(profile) as gateway:
        if not (listed := list(gateway.list_rigs())):
            tell("note: no running gateway has a rig. Give a rig file, or start `demihull tank serve RIG`.")
        print_as(chosen_format(as_json, False), {"rigs": list(map(as_document, listed))}, [rigs_listing(listed)])


def serve(
    rigs: Annotated[list[Path], typer.Argument(metavar="RIG...", help="Rig files.")],
    system: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A copy of the profile.toml of the system that analyses the runs. Default: do it here."
        ),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0: any free one.")] = 17403,
    metrics: Annotated[str, typer.Option(metavar="ADDRESS", help="Serve metrics at this host:port.")] = "",
    listen: Listen = "127.0.0.1",
    host: Host = "",
    unsafe: Unsafe = False,
) -> None:
    """Run a gateway alone on the tank's computer, until Ctrl-C. Its token for --system is read from DEMIHULL_TOKEN."""
    from demihull_system.gateway import serve_gateway
    from demihull_system.launcher.access import AccessOptions

    access = AccessOptions(listen, host, unsafe=unsafe)
    serve_gateway(rigs, system=system, port=port, metrics=metrics, access_options=access)


app = typer.Typer(help="Record and calibrate in a towing tank, real or virtual.", no_args_is_help=True)
for panel, commands in {
    "Recording": (record, watch, arm, start, stop),
    "Rigs": (rigs, serve),
    "Calibration": (
        tank_calibration.calibrate,
        tank_calibration.calibrations,
        tank_calibration.zero,
        tank_calibration.drift,
        tank_calibration.recalibrate,
    ),
    "Stored runs": (tank_runs.runs, tank_runs.show, tank_runs.export, tank_runs.wake_table, tank_runs.delete),
}.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)
