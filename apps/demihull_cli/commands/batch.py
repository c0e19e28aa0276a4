"""`demihull batch` and `demihull optimise`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import demihull
from demihull import Batch, BatchResults, Optimum, batch
from demihull.cases.case_file import files_named
from demihull.client import Client
from demihull.files import check_output
from demihull.runtime.errors import InvalidInputError
from demihull.sessions import Session, current_session
from demihull.workflows.batches.results import check_table_path
from demihull_cli.delivery import Delivery, Options, Printed, Reported, output_option
from demihull_cli.from_library import add_commands, as_command, group
from demihull_cli.output import Format, tell, tell_notices
from demihull_cli.progress import showing_progress


@dataclass(frozen=True)
class _OnASystem(Delivery):
    """A batch outlives the command, so it needs a running system."""

    profile: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The running system's profile.toml. Default: the data folder's.")
    ] = None

    def session(self) -> Session:
        return Session(partial(Client.from_profile, self.profile), keeps_hulls=True)


@dataclass(frozen=True)
class _Printed(_OnASystem, Printed):
    pass


class _Submitted(_Printed):
    def deliver(self, result: Batch, options: Options) -> None:
        if not options["check"]:
            tell(f"Next: demihull batch wait {result.name}")
        if self.format is not Format.TABLE:
            super().deliver(result, options)
        elif not options["check"]:
            print(result.name)


@dataclass(frozen=True)
class _Results(_OnASystem, Reported):
    output: Annotated[
        Path | None, output_option("FILE", "Write the results as .csv, .xlsx or .json.", "--output", "-o")
    ] = None
    best_hull: Annotated[
        Path | None, output_option("FILE", "Of an optimisation: write the best hull as .stl, .csv or .mlt.")
    ] = None

    def prepare(self, options: Options) -> None:
        super().prepare(options)
        if self.output:
            check_table_path(self.output)
        if (
            self.best_hull
            and "name" in options
            and not current_session().client().batches.get(options["name"]).evaluation_limit
        ):
            raise InvalidInputError("--best-hull is for an optimisation, and this is a batch of cases. Leave it out.")
        if self.best_hull and self.best_hull.suffix.lower() not in (".stl", ".csv", ".mlt"):
            raise InvalidInputError(f"{self.best_hull}: the extension is not .stl, .csv or .mlt. Change it.")
        paths = [path for path in (self.output, self.report, self.best_hull) if path]
        if len({path.resolve() for path in paths}) < len(paths):
            raise InvalidInputError("Two outputs have the same path. Give each its own.")
        for path in paths:
            check_output(path, inputs=list(files_named(options)))

    def deliver(self, result: BatchResults | Optimum, options: Options) -> None:
        if self.report:
            result.report(self.report)
        if self.output:
            result.save(self.output)
        if isinstance(result, Optimum) or self.format is not Format.TABLE or not (self.output or self.report):
            Printed.deliver(self, result, options)
        if isinstance(result, BatchResults):
            tell_notices("warning", result._of_cases())
        elif self.best_hull:
            tell(f"Wrote {result.save_best_hull(self.best_hull)}")
        elif result.best:
            hulls = " and ".join(result._hull_names())
            tell(f"note: the best design's hull is {hulls}. --best-hull writes it as a file.")


class _Awaited(_Results):
    supplies = ("progress",)

    def run(self, function: Callable[..., object], options: Options) -> None:
        with showing_progress() as progress:
            super().run(function, options | {"progress": progress})


app = group("Queue many cases on a running system, and follow them.")
add_commands(app, batch, _Submitted, "submit", owner="DEMIHULL_OWNER")
add_commands(app, batch, _Printed, "list", "status")
add_commands(app, batch, _Awaited, "wait")
add_commands(app, batch, _Results, "results")
add_commands(app, batch, _Printed, "cancel", "retry")
add_commands(app, batch, _OnASystem, "delete")
optimise = as_command(demihull.optimise, _Awaited, owner="DEMIHULL_OWNER")
