"""`demihull series`: resistance and power from main dimensions."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Annotated

import typer

from demihull.files import check_output
from demihull.runtime.errors import InvalidInputError
from demihull.tables import csv_text
from demihull_cli.case_options import ReportOption
from demihull_cli.commands.hull_make import help_unless_a_command_follows
from demihull_cli.commands.series_batch import batch
from demihull_cli.option_groups import with_options
from demihull_cli.output import CsvOption, Format, JsonOption, as_document, chosen_format, print_json, ruled, tell
from demihull_cli.powering import briefs
from demihull_cli.powering.constants import POWERING, powering_options
from demihull_cli.powering.flags import CASE_PARAMETERS, Flags, collected, parameters
from demihull_cli.powering.printing import print_estimate
from demihull_cli.powering.wording import naming_flags, tell_warnings, worded
from demihull_cli.session import ProfileOption, connect
from demihull_cli.speeds import parse_froude_numbers

app = typer.Typer(help="Estimate resistance and power from main dimensions, before there are lines.")
app.callback(invoke_without_command=True)(help_unless_a_command_follows)

_SIZES = ("length", "beam", "draught", "displacement", "length_beam", "beam_draught", "slenderness", "block")
_PAIR = ("separation", "separation_ratio")
_HOLTROP = ("prismatic", "midship", "waterplane", "lcb_percent", "transom_area", "bulb_area", "bulb_height")


def _flags(design: tuple[str, ...], *of_the_brief: str, insel: bool = False) -> Callable[..., Flags]:
    return collected(
        [
            *parameters(briefs.DESIGN, (*_SIZES, *design, "wetted_area")),
            *parameters(briefs.OF_THE_BRIEF, ("speed", "froude", "volumetric_froude", *of_the_brief)),
            *(parameters(briefs.INSEL) if insel else ()),
            *(CASE_PARAMETERS[name] for name in briefs.WATER),
            *parameters(POWERING),
        ]
    )


@dataclass(frozen=True)
class _Delivery:
    as_json: JsonOption = False
    as_csv: CsvOption = False
    report: ReportOption = None
    profile: ProfileOption = None

    def estimate(self, method: str, flags: Flags) -> None:
        output_format = chosen_format(self.as_json, self.as_csv)
        if self.report:
            check_output(self.report, inputs=briefs.files_in(flags))
        brief = briefs.brief_of_particulars(flags, powering_options({name: flags[name] for name in POWERING}))
        with connect(self.profile, solver=True) as client, naming_flags():
            estimate = client.series.estimate(method, brief)
        available = brief.powering.available_power_w
        print_estimate(estimate, method, available, output_format)
        if self.report:
            from demihull_cli.reports.power import write_estimate_report

            write_estimate_report(self.report, estimate=estimate, method=method, available=available)
            tell(f"Wrote {self.report}")


@app.command()
@with_options(flags=_flags(_PAIR, "form_factor", "models"), delivery=_Delivery)
def southampton(flags: Flags, delivery: _Delivery) -> None:
    """Round-bilge NPL hulls, alone or as catamarans: slenderness 6.3 to 9.5, S/L 0.2 to 0.5, Fn 0.2 to 1."""
    delivery.estimate("southampton", flags)


@app.command()
@with_options(flags=_flags(_PAIR, "form_factor", "models"), delivery=_Delivery)
def series64(flags: Flags, delivery: _Delivery) -> None:
    """One Series 64 hull, of slenderness 8.5 and B/T 2, alone or at S/L 0.2 to 0.4."""
    delivery.estimate("series64", flags)


class _Tau(Enum):
    SERIES = "series"
    THEORY = "theory"


@app.command()
@with_options(flags=_flags(_PAIR, "models", insel=True), delivery=_Delivery)
def insel(
    *,
    flags: Flags,
    tau: Annotated[_Tau, typer.Option(help="Where τ comes from.", rich_help_panel="Insel's method")] = _Tau.SERIES,
    delivery: _Delivery,
) -> None:
    """Insel's method for catamarans, C_T = (1+βk) C_F + τ C_W, with your own demihull's results if you have any."""
    if tau is _Tau.SERIES and flags["hump_shift"] is not None:
        raise InvalidInputError("--hump-shift is for τ from theory. Add --tau theory.")
    delivery.estimate("insel" if tau is _Tau.SERIES else "insel-theory", flags)


@app.command()
@with_options(flags=_flags((*_PAIR, "deadrise", "wedge"), "regressions"), delivery=_Delivery)
def vws89(
    *,
    flags: Flags,
    conventional: Annotated[
        bool, typer.Option("--conventional", help="Step by step. It needs --regressions.", rich_help_panel="Series")
    ] = False,
    delivery: _Delivery,
) -> None:
    """Hard-chine catamarans of the VWS Series '89: L/B 7.55 to 13.55, with 27° or 38° of deadrise."""
    delivery.estimate("vws89-conventional" if conventional else "vws89", flags)


class _Edition(Enum):
    OF_1982 = "1982"
    OF_1984 = "1984"


@app.command()
@with_options(flags=_flags((*_HOLTROP, "stern_shape", "entrance_angle")), delivery=_Delivery)
def holtrop_mennen(
    *,
    flags: Flags,
    edition: Annotated[
        _Edition, typer.Option(help="1982 goes to Fn 0.5, and 1984 to Fn 1.", rich_help_panel="Series")
    ] = _Edition.OF_1982,
    delivery: _Delivery,
) -> None:
    """Holtrop and Mennen's regression for displacement monohulls."""
    delivery.estimate("holtrop-mennen" if edition is _Edition.OF_1982 else "holtrop-1984", flags)


@app.command()
@with_options(
    flags=collected(
        [
            *parameters(briefs.DESIGN, ("length_beam", "deadrise", "wedge")),
            *parameters(briefs.OF_THE_BRIEF, ("volumetric_froude", "regressions")),
        ]
    )
)
def evaluate(
    *,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="Such as eps_BTR, eps_R, eta_D or WSC.")],
    flags: Flags,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    profile: ProfileOption = None,
) -> None:
    """Give the values of one regression of the VWS Series '89, to check a table that you have typed in."""
    output_format = chosen_format(as_json, as_csv)
    text, path = flags["volumetric_froude"], flags["regressions"]
    froude = parse_froude_numbers(text, "--volumetric-froude") if text else []
    regressions = briefs.table_file(path) if path else None
    with connect(profile, solver=True) as client, naming_flags():
        result = client.series.evaluate(model, briefs.design_of(flags), froude, regressions)
    tell_warnings(worded(result.warnings))
    both = {"volumetric_froude": result.volumetric_froude_numbers, result.model: result.values}
    columns = {name: values for name, values in both.items() if values}
    if output_format is Format.JSON:
        print_json(as_document(result))
    elif output_format is Format.CSV:
        sys.stdout.write(csv_text(list(columns), zip(*columns.values(), strict=True)))
    else:
        lines = ruled([(name, "", [f"{value:.4f}" for value in values]) for name, values in columns.items()])
        print(*filter(None, lines), sep="\n")


app.command()(batch)
