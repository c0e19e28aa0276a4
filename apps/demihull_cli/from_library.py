"""Makes a command of one of the library's functions. Its inputs become the options."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from demihull.cases.inputs import Input, Inputs
from demihull_cli.delivery import Delivery
from demihull_cli.option_groups import Command
from demihull_cli.output import flag

_METAVARS = {float: "NUMBER", int: "N", Path: "FILE"}
_SHORT_FLAGS = {"output": ["-o"]}


def as_command(function: Callable[..., object], delivery: type[Delivery], **variables: str) -> Command:
    """The `delivery` adds its own options, and prints the result. `variables` of the environment give some inputs."""
    inputs: Inputs = vars(function)["inputs"]
    own = inspect.signature(delivery).parameters

    def run(**options: Any) -> None:
        delivery(**{name: options.pop(name) for name in own}).run(function, options)

    parameters = [
        each.replace(annotation=_annotation(each, inputs[name], variables.get(name)))
        for name, each in inspect.signature(function).parameters.items()
        if name not in delivery.supplies
    ]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*parameters, *own.values())]
    run.__doc__, run.__annotations__ = vars(function)["summary"], {each.name: each.annotation for each in parameters}
    vars(run)["__signature__"] = inspect.Signature(parameters)
    return run


def add_commands(
    app: typer.Typer, module: object, delivery: type[Delivery], *names: str, panel: str | None = None, **variables: str
) -> None:
    """Each is named as its function in the `module` is."""
    for name in names:
        command = as_command(getattr(module, name), delivery, **variables)
        app.command(name.replace("_", "-"), rich_help_panel=panel)(command)


def taking(inputs: Inputs) -> Callable[[Callable[..., object]], Callable[..., object]]:
    """For a builder of `with_options` that takes these inputs as keywords."""

    def decorate(build: Callable[..., object]) -> Callable[..., object]:
        bare = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in inputs]
        parameters = [each.replace(annotation=_annotation(each, inputs[each.name], None)) for each in bare]
        vars(build)["__signature__"] = inspect.Signature(parameters)
        return build

    return decorate


def group(text: str) -> typer.Typer:
    """With no command after it, it prints its help."""
    app = typer.Typer(help=text)

    @app.callback(invoke_without_command=True)
    def help_unless_a_command_follows(context: typer.Context) -> None:
        if context.invoked_subcommand is None:
            typer.echo(context.get_help())

    return app


def _annotation(parameter: inspect.Parameter, each: Input, variable: str | None) -> Any:
    metavar = each.metavar or ("DEG" if each.unit == "°" else each.unit.upper()) or _METAVARS.get(each.kind, "NAME")
    shown: dict[str, Any] = {"metavar": metavar, "help": each.text, "show_default": False}
    if parameter.kind is parameter.KEYWORD_ONLY:
        flags = [flag(parameter.name), *_SHORT_FLAGS.get(parameter.name, ())]
        info = typer.Option(*flags, rich_help_panel=each.group, envvar=variable, **shown)
    else:
        info = typer.Argument(**shown)
    return Annotated[each.kind if each.kind is bool else each.kind | None, info]
