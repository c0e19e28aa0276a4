"""`demihull up`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from demihull.runtime.settings import default_data_dir
from demihull_solver.threads import available_cores


def _access(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Access")


Listen = Annotated[str, _access("IP", "Any other than loopback needs TLS and tokens, or --unsafe.")]
Host = Annotated[str, _access("NAME", "This machine as clients call it. Default: from the certificate.")]
Unsafe = Annotated[
    bool, typer.Option("--unsafe", help="Listen beyond loopback without TLS or tokens.", rich_help_panel="Access")
]


def up(
    data_dir: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Holds hulls, jobs, logs and profile.toml. Default: the data folder."),
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65500, metavar="N", help="The first of 20 ports. 0: any free ones.")
    ] = 17400,
    workers: Annotated[
        int | None, typer.Option(min=0, max=256, metavar="N", help="Worker processes. Default: one for each core.")
    ] = None,
    broker: Annotated[
        str,
        typer.Option(
            metavar="URL", envvar="DEMIHULL_BROKER_URL", help="A Redis server to use. Default: start a private one."
        ),
    ] = "",
    database: Annotated[
        str,
        typer.Option(
            metavar="URL", envvar="DEMIHULL_DATABASE_URL", help="PostgreSQL. Default: as before, or else SQLite."
        ),
    ] = "",
    rig: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", envvar="DEMIHULL_RIGS", help="A rig for the tank's gateway. Repeat it for several."
        ),
    ] = None,
    listen: Listen = "127.0.0.1",
    host: Host = "",
    tls_cert: Annotated[Path | None, _access("FILE", "Default: certificate.pem, if the data folder has one.")] = None,
    tls_key: Annotated[Path | None, _access("FILE", "Default: key.pem in the data folder.")] = None,
    tls_ca: Annotated[Path | None, _access("FILE", "The private authority that signed the certificate.")] = None,
    unsafe: Unsafe = False,
) -> None:
    """Run the services, the workers and Redis until Ctrl-C, and restart any that dies."""
    from demihull_system.launcher.access import AccessOptions
    from demihull_system.launcher.system import run_system

    run_system(
        data_dir or default_data_dir(),
        port=port,
        workers=available_cores() if workers is None else workers,
        broker_url=broker,
        database_url=database,
        rig_files=rig or [],
        access_options=AccessOptions(listen, host, tls_cert, tls_key, tls_ca, unsafe),
    )
