"""What a command does with its function's result. A delivery's fields are options of the command."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, ClassVar

import typer

from demihull.cases.case_file import files_named
from demihull.files import check_output
from demihull.sessions import Session
from demihull.workflows.result import Result
from demihull_cli.output import CsvOption, Format, JsonOption, as_typed, chosen_format, tell
from demihull_cli.session import ProfileOption, session_for

Options = dict[str, Any]
"""The function's inputs. One that was not given is None or False."""


def output_option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="Output", show_default=False)


@dataclass(frozen=True)
class Delivery:
    """Prints nothing."""

    profile: ProfileOption = None
    supplies: ClassVar[tuple[str, ...]] = ()
    """Inputs that it gives itself, and that so have no option."""

    def run(self, function: Callable[..., object], options: Options) -> None:
        with self.session():
            self.prepare(options)
            self.deliver(result := function(**options), options)
        if isinstance(result, Result) and result.errors:
            for error in result.errors:
                tell(f"error: {error.template}")
            raise typer.Exit(result.errors[0].exit_status)

    def session(self) -> Session:
        return session_for(self.profile)

    def prepare(self, options: Options) -> None:
        """Refuses now what would else be refused after the work, and asks for what the output needs."""

    def deliver(self, result: Any, options: Options) -> None:
        pass


@dataclass(frozen=True)
class PathPrinted(Delivery):
    def deliver(self, result: Path, options: Options) -> None:
        typer.echo(result)


@dataclass(frozen=True)
class Printed(Delivery):
    as_json: JsonOption = False
    as_csv: CsvOption = False

    @property
    def format(self) -> Format:
        return chosen_format(self.as_json, self.as_csv)

    def prepare(self, options: Options) -> None:
        chosen_format(self.as_json, self.as_csv)

    def deliver(self, result: Any, options: Options) -> None:
        if self.format is Format.CSV:
            sys.stdout.writelines(result._csv())
            for line in result._remarks():
                tell(f"note: {line}")
        else:
            sys.stdout.writelines(result._json() if self.as_json else result._text(as_typed))
        sys.stdout.flush()


@dataclass(frozen=True)
class Reported(Printed):
    report: Annotated[Path | None, output_option("FILE.html", "Write a page with plots, which works offline.")] = None

    def prepare(self, options: Options) -> None:
        super().prepare(options)
        if self.report:
            check_output(self.report, inputs=list(files_named(options)))

    def deliver(self, result: Any, options: Options) -> None:
        super().deliver(result, options)
        if self.report and result._has_page():
            result.report(self.report)
