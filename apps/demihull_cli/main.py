"""The `demihull` command."""

import io
import logging
import os
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Annotated, Any

import typer

from demihull import __version__
from demihull.runtime.errors import DemihullError
from demihull.runtime.logs import log_as_json
from demihull_cli.output import tell, telling

# Under each heading of the help, a command's name and where it is in demihull_cli.commands.
_COMMANDS = {
    "Design": {
        "hull": "hull.app",
        "predict": "design.predict",
        "power": "design.power",
        "series": "series.app",
        "compare": "design.compare",
        "wash": "design.wash",
        "route": "design.route",
        "bulbs": "design.bulbs",
        "batch": "batch.app",
        "optimise": "batch.optimise",
    },
    "Towing tank": {"tank": "tank.app", "analyse": "analyse.app"},
    "Running a system": {
        "up": "up.up",
        "worker": "worker.worker",
        "token": "access.app",
        "certificate": "access.certificate",
        "doctor": "maintenance.doctor",
        "backup": "maintenance.backup",
        "restore": "maintenance.restore",
    },
}


def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Resistance, power and wash of slender hulls and multihulls, by thin-ship theory and from the towing tank."""
    if version:
        typer.echo(f"demihull {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def _app_for(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that is asked for, since importing them all would double a short run."""
    app = typer.Typer(
        callback=_options,
        invoke_without_command=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    every = [(panel, name, place) for panel, commands in _COMMANDS.items() for name, place in commands.items()]
    for panel, name, place in [each for each in every if each[1] in arguments[:1]] or every:
        module, _, attribute = place.partition(".")
        found = getattr(import_module(f"demihull_cli.commands.{module}"), attribute)
        if isinstance(found, typer.Typer):
            app.add_typer(found, name=name, rich_help_panel=panel)
        else:
            app.command(name, rich_help_panel=panel)(found)
    return app


def _without_flag_types(command: Any) -> Any:
    """Typer's help puts <bool> after a flag, as if it took a value."""
    for parameter in command.get_params(typer.Context(command, help_option_names=["-h", "--help"])):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _without_flag_types(subcommand)
    return command


@cache
def _command_for(*first_argument: str) -> Any:
    return _without_flag_types(typer.main.get_command(_app_for(first_argument)))


def _print_any_letter() -> None:
    """A file or a pipe gets UTF-8 in any locale, and a terminal gets ? for a letter that it lacks."""
    if not isinstance(stream := sys.stdout, io.TextIOWrapper) or stream.encoding.lower() == "utf-8":
        return
    if stream.isatty():
        stream.reconfigure(errors="replace")
    else:
        stream.reconfigure(encoding="utf-8", errors=stream.errors)


def main() -> None:
    _print_any_letter()
    if os.environ.get("DEMIHULL_LOG_LEVEL"):
        log_as_json("cli")
    else:
        logging.getLogger().addHandler(logging.NullHandler())
    command = _command_for(*sys.argv[1:2])
    try:
        with telling():
            status = command(prog_name="demihull", standalone_mode=False)
    except DemihullError as error:
        for line in (*error.details, f"error: {error.template}"):
            tell(line)
        status = error.exit_status
    except typer.TyperException as error:
        # A group with no command has printed its help, and has nothing to add.
        if message := error.format_message():
            tell(f"error: {message} See --help.")
        status = error.exit_code if message else 0
    sys.exit(status)
