"""Lays the methods side by side."""

from collections.abc import Sequence
from typing import Annotated, Unpack

from demihull.cases.conditions import WATER, RunningInputs
from demihull.cases.craft import given_case
from demihull.cases.designs import BRIEF, PARTICULARS, ComparedInputs, brief_of_craft, brief_of_particulars
from demihull.cases.hulls import ImportInputs
from demihull.cases.inputs import Input, among, refuse_any
from demihull.cases.powering import POWERING, PoweringInputs, powering_options
from demihull.cases.vocabulary import in_own_words
from demihull.notices import notify
from demihull.reports.documents import Sheet, as_document, sheet_of
from demihull.reports.page import Page
from demihull.reports.powering import tables
from demihull.reports.powering.comparison import comparison_page
from demihull.reports.powering.warnings import comparison_warnings
from demihull.reports.text import Block, Table
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import template_of
from demihull.sessions import current_session
from demihull.v1 import series_pb2
from demihull.wording import named
from demihull.workflows.crafts import craft_title, load_case
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import CRAFT_FORM, HullLike
from demihull.workflows.result import Result


class CompareInputs(ComparedInputs, RunningInputs, ImportInputs, PoweringInputs, total=False):
    """With no form factor, which belongs to the method that it was found with."""


class Comparison(Result):
    """Each of its `methods` has its `method`, whether it `applies`, and its `points` or the `reason` why not."""

    def __init__(self, title: str, message: series_pb2.Comparison, available: float) -> None:
        none = InvalidInputError("No method applies to this design. The reason for each is given with it.")
        super().__init__(title, message, [] if any(each.applies for each in message.methods) else [none])
        self._available = available
        notify("warning", *comparison_warnings(message))

    def _reasons(self) -> dict[str, str]:
        refused = (each for each in self.message.methods if not each.applies)
        return {each.method: in_own_words(template_of(each.reason, each.mentions)) for each in refused}

    def _blocks(self) -> Sequence[Block]:
        blocks: list[Block] = [self.title, tables.particulars_line(self.message.design)]
        if not self.errors:
            table = tables.comparison_table(tables.comparison_columns(self.message), "brake_power_w", "W")
            blocks += ["", "Brake power on trials", Table(table)]
        return blocks

    def _remarks(self) -> Sequence[str]:
        reached = [
            f"Speed on {tables.power_text(self._available)} by {each.method}: {tables.reached_text(each.speed_reached)}"
            for each in self.message.methods
            if each.applies and each.speed_reached.HasField("speed_m_s")
        ]
        return reached + [f"Not {method}: {reason}" for method, reason in self._reasons().items()]

    def _sheet(self) -> Sheet:
        rows = (as_document(point) | {"method": each.method} for each in self.message.methods for point in each.points)
        return sheet_of(rows, ["method", *series_pb2.ComparedPoint.DESCRIPTOR.fields_by_name])

    def _has_page(self) -> bool:
        return not self.errors

    def _page(self) -> Page:
        return comparison_page(self.title, self.message, self._available, self._reasons())


@workflow(displacement="Of the whole craft; with a file, of the hulls in it.")
def compare(
    hull: Annotated[
        HullLike | None, CRAFT_FORM, Input("", "", "A hull or a case. With none, give the particulars.", "[FILE]")
    ] = None,
    **inputs: Unpack[CompareInputs],
) -> Comparison:
    """Lay every method that applies to a design side by side, and say why the others do not."""
    session = current_session()
    if hull is None:
        with_lines = [name for name in inputs if name not in ("speed", "froude", *WATER, *BRIEF, *POWERING)]
        refuse_any(inputs, with_lines, "is for a design with lines. Give a hull's file, or leave it out")
        if not among(inputs, PARTICULARS):
            examples = f"{named('length')}, {named('beam')} and {named('displacement')}"
            raise InvalidInputError(f"Give a hull's file, or particulars such as {examples}.")
        brief, title = brief_of_particulars(inputs), "Methods compared"
        comparison = session.client().series.compare(brief)
    else:
        case = given_case(hull, inputs)
        options = powering_options(inputs, case.powering, str(hull))
        brief, title = brief_of_craft(inputs, craft := load_case(case), options), craft_title(craft)
        comparison = session.client().series.compare(brief, craft.request)
        craft.note_displacement(comparison.design.displacement_kg)
    return Comparison(title, comparison, brief.powering.available_power_w)
