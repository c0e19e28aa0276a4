"""`demihull compare`."""

import inspect
from functools import partial
from typing import Annotated

import typer

from demihull.files import check_output
from demihull.runtime.errors import InvalidInputError
from demihull_cli.case_options import ReportOption, given_case
from demihull_cli.conditions import flag
from demihull_cli.craft import assemble
from demihull_cli.hull_options import load_hull
from demihull_cli.option_groups import with_options
from demihull_cli.output import CsvOption, JsonOption, chosen_format, tell
from demihull_cli.powering import briefs
from demihull_cli.powering.constants import POWERING, powering_options, with_case
from demihull_cli.powering.flags import CASE_PARAMETERS, Flag, Flags, collected, given, parameters
from demihull_cli.powering.printing import print_comparison
from demihull_cli.powering.wording import naming_flags
from demihull_cli.session import ProfileOption, connect

_SOURCE = inspect.Parameter(
    "source",
    inspect.Parameter.KEYWORD_ONLY,
    default=None,
    annotation=Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A hull or a case. With none, give the particulars.")
    ],
)
_DISPLACEMENT = Flag("", "Design", "KG", "Of the whole craft; with a FILE, of the hulls in it.")
# A form factor belongs to the method that it was found with.
_NOT_SHARED = ("source", "method", "form_factor", "displacement")
_CASE = [
    _SOURCE,
    *parameters({"displacement": _DISPLACEMENT}),
    *(each for name, each in CASE_PARAMETERS.items() if name not in _NOT_SHARED),
]
_DESIGN = [
    *parameters(briefs.DESIGN, [name for name in briefs.DESIGN if name not in CASE_PARAMETERS]),
    *parameters(briefs.INSEL),
    *parameters(briefs.OF_THE_BRIEF, ("models", "regressions")),
]
_WITHOUT_LINES = {"speed", "froude", *briefs.WATER, *briefs.DESIGN}


@with_options(design=collected(_DESIGN), case=collected(_CASE), constants=collected(parameters(POWERING)))
def compare(
    design: Flags,
    case: Flags,
    constants: Flags,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    report: ReportOption = None,
    profile: ProfileOption = None,
) -> None:
    """Lay every method that applies to a design side by side, and say why the others do not."""
    output_format = chosen_format(as_json, as_csv)
    if case["source"] is None:
        for name in given(case).keys() - _WITHOUT_LINES:
            raise InvalidInputError(f"{flag(name)} is for a design with lines. Give a FILE, or leave it out.")
        if not given(design | case, briefs.DESIGN):
            raise InvalidInputError("Give a hull's FILE, or particulars such as --length, --beam and --displacement.")
        if report:
            check_output(report, inputs=briefs.files_in(design))
        brief, title = briefs.brief_of_particulars(design | case, powering_options(constants)), "Methods compared"
        with connect(profile, solver=True) as client, naming_flags():
            comparison = client.series.compare(brief)
    else:
        asked = given_case(**case)
        asked.check_output(report, briefs.files_in(design))
        options = with_case(asked.case.powering, asked.source, constants)
        with connect(profile, solver=True) as client:
            craft = assemble(asked.case, partial(load_hull, client))
            brief, title = briefs.brief_of(design, craft.conditions, craft.request, options), asked.title(craft)
            with naming_flags():
                comparison = client.series.compare(brief, craft.request)
        asked.note_displacement(craft, comparison.design.displacement_kg)
    available = brief.powering.available_power_w
    print_comparison(comparison, title, available, output_format)
    if not any(each.applies for each in comparison.methods):
        raise InvalidInputError("No method applies to this design. The reason for each is given with it.")
    if report is not None:
        from demihull_cli.reports.comparison import write_comparison_report

        write_comparison_report(report, title=title, comparison=comparison, available=available)
        tell(f"Wrote {report}")
