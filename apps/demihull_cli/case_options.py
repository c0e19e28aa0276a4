"""The options that say which craft runs in which water, for `predict` and every command that takes its options."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from demihull.files import check_output
from demihull.runtime.errors import InvalidInputError
from demihull_cli import hull_options
from demihull_cli.case_file import IMPORT_KEYS, Case, read_case
from demihull_cli.conditions import CONDITIONS, DEFAULT_FROUDE, Conditions, attitude_or_path, flag
from demihull_cli.craft import Craft, with_flags
from demihull_cli.hull_facts import title_of
from demihull_cli.output import tell
from demihull_cli.speeds import mixes_units


def option(panel: str, metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


_speeds, _craft, _water, _method = (partial(option, panel) for panel in ("Speeds", "Craft", "Water", "Method"))

ReportOption = Annotated[Path | None, option("Output", "FILE.html", "Write a page with plots, which works offline.")]
QueueOption = Annotated[bool, typer.Option("--queue", help="Send even a light request to the system's workers.")]


@dataclass(frozen=True)
class GivenCase:
    """FILE, with the flags beside it."""

    source: str
    case: Case

    def check_output(self, path: Path | None, other_inputs: Iterable[str | Path] = ()) -> None:
        if path is not None:
            tables = [value for value in self.case.conditions.values.values() if isinstance(value, Path)]
            check_output(path, inputs=[self.source, *(hull.source for hull in self.case.hulls), *tables, *other_inputs])

    def title(self, craft: Craft) -> str:
        return self.case.title or " and ".join(map(title_of, craft.hulls))

    def inputs(self, craft: Craft) -> list[tuple[str, str]]:
        """Titles and values of what the user asked, for a report."""
        hulls = [
            (Path(hull.source).name, " ".join(f"{flag(name)} {value}" for name, value in hull.options.items()))
            for hull in self.case.hulls
            if hull.options
        ]
        return [("File", Path(self.source).name), *hulls, *craft.conditions.described()]

    def note_displacement(self, craft: Craft, whole: float) -> None:
        """`whole` [kg] is the craft's."""
        if craft.doubled and "displacement" in self.case.hulls[0].options:
            tell(f"note: the displacement is that of each hull, so the catamaran displaces {whole:,.6g} kg.")


def given_case(
    source: Annotated[str, typer.Argument(metavar="FILE", help="A hull file, a stored hull, or a case in TOML.")],
    froude: Annotated[str | None, _speeds("LIST", f"As 0.3,0.5 or first:last:step. Default {DEFAULT_FROUDE}.")] = None,
    speed: Annotated[str | None, _speeds("LIST", "In m/s, or with a unit: 8,12 or 25kn or 10:30:2kn.")] = None,
    separation: Annotated[float | None, _craft("M", "Make a catamaran, with this between centrelines.")] = None,
    stagger: Annotated[float | None, _craft("M", "How far the port hull lies ahead of the other.")] = None,
    sinkage: Annotated[float | None, _craft("M", "Hold this sinkage at the centre of gravity, positive down.")] = None,
    trim: Annotated[float | None, _craft("DEG", "Hold this trim, positive bow up.")] = None,
    attitude: Annotated[str | None, _craft("HOW", "free (default), rest, or a table of sinkage and trim.")] = None,
    lcg: Annotated[float | None, _craft("M", "Centre of gravity, forward of mid-waterline. Default: the LCB.")] = None,
    tow_height: Annotated[float | None, _craft("M", "Tow or thrust line above the keel. Default: draught/3.")] = None,
    thrust_angle: Annotated[float | None, _craft("DEG", "Upward slope of the shafts. Default: a level tow.")] = None,
    depth: Annotated[float | None, _water("M", "Depth. Default: deep.")] = None,
    width: Annotated[float | None, _water("M", "Width of a channel. Default: open water.")] = None,
    water: Annotated[str | None, _water("KIND", "sea or fresh. Default: sea.")] = None,
    temperature: Annotated[float | None, _water("°C", "Default: 15.")] = None,
    salinity: Annotated[float | None, _water("G/KG", "Absolute salinity, in place of --water.")] = None,
    density: Annotated[float | None, _water("KG/M³", "Default: from temperature and salinity.")] = None,
    viscosity: Annotated[float | None, _water("M²/S", "Kinematic. Default: from temperature and salinity.")] = None,
    method: Annotated[str | None, _method("NAME", "free-running (default), or linear: plain theory.")] = None,
    transom: Annotated[str | None, _method("MODEL", "hollow (default), open, source or appendage.")] = None,
    friction_line: Annotated[str | None, _method("NAME", "ittc57 (default), schoenherr, hughes or grigson.")] = None,
    form_factor: Annotated[float | None, _method("1+K", "Multiply the friction by this.")] = None,
    stations: Annotated[int | None, _method("N", "Stations of the solver's grid.")] = None,
    waterlines: Annotated[int | None, _method("N", "Waterlines of the solver's grid.")] = None,
    waterline: hull_options.Waterline = None,
    draught: hull_options.Draught = None,
    displacement: hull_options.Displacement = None,
    units: hull_options.Units = None,
    scale: hull_options.Scale = None,
    bow: hull_options.Bow = None,
    up: hull_options.Up = None,
) -> GivenCase:
    """A command takes these through `with_options(given=given_case)`."""
    given = locals() | {"attitude": None if attitude is None else attitude_or_path(attitude)}
    flags = Conditions.given({name: given[name] for name in CONDITIONS})
    case = with_flags(read_case(source), flags, {name: given[name] for name in IMPORT_KEYS})
    # What can be refused without the services is refused before they start.
    case.conditions.request()
    if mixes_units(case.conditions.values.get("speed", "")):
        tell("note: speeds with no unit of their own are in m/s.")
    return GivenCase(source, case)


def check_queue(queue: bool, profile: Path | None) -> None:
    if queue and profile is None:
        raise InvalidInputError("--queue needs a running system. Start one with `demihull up`, and give --profile.")
