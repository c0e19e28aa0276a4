"""Describes the command line and the Python interface of whichever demihull is imported."""

import inspect
import sys
from contextlib import suppress
from pkgutil import resolve_name
from unittest import mock

import typer.core

from demihull_cli.main import main


def root_command(*arguments):
    """What `main` would run for these arguments. It need load no other command than the one that they name."""
    with (
        mock.patch.object(sys, "argv", ["demihull", *arguments]),
        mock.patch.object(typer.core.TyperGroup, "main", autospec=True, return_value=0) as run,
        suppress(SystemExit),
    ):
        main()
    return run.call_args.args[0]


def subcommands(command):
    if not isinstance(command, typer.core.TyperGroup):
        return {}
    context = typer.Context(command)
    return {name: command.get_command(context, name) for name in command.list_commands(context)}


def command_line():
    """The syntax of each command, by its words."""
    root = root_command()
    found = {"demihull": _syntax(root)}
    waiting = [(f"demihull {name}", subcommands(root_command(name))[name]) for name in subcommands(root)]
    for words, command in waiting:
        found[words] = _syntax(command)
        waiting += [(f"{words} {name}", each) for name, each in subcommands(command).items()]
    return found


def _syntax(command):
    arguments, options, required = [], [], []
    for each in command.params:
        is_argument = each.param_type_name == "argument"
        name = (each.metavar or each.name).strip("[].") if is_argument else max(each.opts, key=len)
        required += [name] * each.required
        if is_argument:
            arguments.append(name + "..." * (each.nargs != 1))
            continue
        options.append(name + "=" * (not each.is_flag))
        options += [f"{other} is {name}" for other in (*each.opts, *each.secondary_opts) if other != name]
        options += [f"{name} repeats"] * each.multiple + [f"${each.envvar} is {name}"] * bool(each.envvar)
    return {"arguments": arguments, "options": options, "required": required}


def parameters(function):
    """Each as its name, its kind, and its default's text or None."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else _text(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def _text(default):
    return "a function" if callable(default) else repr(default)


def find(name):
    """What `module:Class.member` names. A dataclass's field with no default is no attribute of its class."""
    try:
        return resolve_name(name)
    except AttributeError:
        owner, _, member = name.rpartition(".")
        if ":" in owner and member in (fields := getattr(resolve_name(owner), "__dataclass_fields__", {})):
            return fields[member]
        raise
