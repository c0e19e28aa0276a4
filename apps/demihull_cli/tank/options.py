"""The arguments and options that the tank's commands share."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from demihull.v1.acquisition_pb2 import RunConditions
from demihull_cli.analysis.options import one_speed
from demihull_cli.output import storable

RigArgument = Annotated[str, typer.Argument(metavar="RIG", help="A rig file, or a running gateway's name for one.")]
RunArgument = Annotated[str, typer.Argument(metavar="RUN", help="As `tank runs` gives it: runs/3, or 3.")]


def _condition(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Condition", show_default=False)


def run_conditions(
    speed: Annotated[str | None, _condition("M/S", "The planned speed. Only a virtual carriage obeys it.")] = None,
    variant: Annotated[str, _condition("NAME", "The model as it is rigged. Default: the rig file's.")] = "",
    heel: Annotated[float | None, _condition("DEG", "Default: the rig file's.")] = None,
    yaw: Annotated[float | None, _condition("DEG", "Positive bow to port. Default: the rig file's.")] = None,
    displacement: Annotated[float | None, _condition("KG", "Default: the rig file's.")] = None,
    temperature: Annotated[float | None, _condition("°C", "Of the water. Default: the rig's thermometer.")] = None,
    rake_y: Annotated[float, _condition("M", "How far to port the wake rake has been moved.")] = 0.0,
    rake_z: Annotated[float, _condition("M", "How far up it has been moved.")] = 0.0,
    campaign: Annotated[str, _condition("NAME", "Where the analysis is filed. Default: unfiled.")] = "",
    note: Annotated[str, _condition("TEXT", "Kept with the run.")] = "",
) -> RunConditions:
    return RunConditions(
        planned_speed_m_s=one_speed(speed),
        variant=storable(variant),
        heel_deg=heel,
        yaw_deg=yaw,
        displacement_kg=displacement,
        water_temperature_c=temperature,
        rake_y_m=rake_y,
        rake_z_m=rake_z,
        campaign=storable(campaign),
        note=storable(note),
    )


@dataclass(frozen=True)
class Timing:
    now: Annotated[bool, typer.Option("--now", help="Start after the zeros, without waiting for the trigger.")] = False
    duration: Annotated[
        float | None, typer.Option(min=0.01, max=86400, metavar="S", help="Stop this long after the start.")
    ] = None
