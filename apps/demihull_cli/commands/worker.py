"""`demihull worker`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from demihull.runtime.profile import Profile
from demihull.runtime.settings import Settings
from demihull_solver.threads import available_cores


def _address(metavar: str, variable: str, text: str) -> Any:
    return typer.Option(metavar=metavar, envvar=f"DEMIHULL_{variable}", help=text, show_default=False)


def worker(
    broker: Annotated[str, _address("URL", "BROKER_URL", "The Redis server that the system was given.")] = "",
    solver: Annotated[str, _address("ADDRESS", "SOLVER_ADDRESS", "As host:port or tls://host:port.")] = "",
    geometry: Annotated[str, _address("ADDRESS", "GEOMETRY_ADDRESS", "Likewise.")] = "",
    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A copy of the system's profile.toml, for both addresses.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(min=1, max=256, metavar="N", help="Worker processes. Default: one for each core.")
    ] = None,
    metrics: Annotated[str, _address("ADDRESS", "METRICS_ADDRESS", "Serve metrics at this host:port.")] = "",
) -> None:
    """Lend this machine to a running system until Ctrl-C. Any token is read from DEMIHULL_TOKEN."""
    from demihull_system.launcher.access import calling
    from demihull_system.launcher.worker import become_workers

    given = {"broker_url": broker, "solver_address": solver, "geometry_address": geometry, "metrics_address": metrics}
    settings = replace(Settings.from_environment(), **given)
    become_workers(calling(Profile.read(profile), settings) if profile else settings, workers or available_cores())
