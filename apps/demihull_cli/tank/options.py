"""The arguments and options that the tank's commands share."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from demihull.cases.inputs import fill
from demihull.cases.records import RUN_CONDITIONS
from demihull.v1.acquisition_pb2 import RunConditions
from demihull_cli.from_library import taking

RigArgument = Annotated[str, typer.Argument(metavar="RIG", help="A rig file, or a running gateway's name for one.")]
RunArgument = Annotated[str, typer.Argument(metavar="RUN", help="As `tank runs` gives it: runs/3, or 3.")]


@taking(RUN_CONDITIONS)
def run_conditions(**values: Any) -> RunConditions:
    return fill(RunConditions(), RUN_CONDITIONS, values)


@dataclass(frozen=True)
class Timing:
    now: Annotated[bool, typer.Option("--now", help="Start after the zeros, without waiting for the trigger.")] = False
    duration: Annotated[
        float | None, typer.Option(min=0.01, max=86400, metavar="S", help="Stop this long after the start.")
    ] = None
