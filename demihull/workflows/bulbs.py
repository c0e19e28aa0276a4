"""Compares a hull with and without bulbs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Unpack

from demihull.cases.case_file import Case
from demihull.cases.craft import CraftInputs, given_case
from demihull.cases.forms import Number
from demihull.cases.hulls import as_called
from demihull.cases.inputs import Input
from demihull.notices import notify
from demihull.reports.documents import Sheet
from demihull.reports.page import Page
from demihull.reports.text import Block
from demihull.reports.wash import tables
from demihull.reports.wash.figures import bulb_figures
from demihull.reports.wash.sheets import bulb_sheet
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import current_session
from demihull.v1 import wash_pb2
from demihull.workflows.crafts import CraftResult, asked_of, load_case
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import CraftArgument, SomeHulls


class BulbComparison(CraftResult):
    """Each of its `bulbs` has a `label` and `points`, as in `bulbs[0].points.resistance_change_percent`."""

    def _blocks(self) -> Sequence[Block]:
        return [self.title, *tables.blocks_of(tables.basis_facts(self.message.basis), tables.bulb_tables(self.message))]

    def _sheet(self) -> Sheet:
        return bulb_sheet(self.message)

    def _page(self) -> Page:
        return Page(
            "wash.html",
            page_kind="Bulbs",
            title=self.title,
            summary=tables.basis_facts(self.message.basis),
            figures=bulb_figures(self.message),
            tables=tables.bulb_tables(self.message),
            inputs=asked_of(self._craft, self._given["hull"]),
        )


@workflow()
def bulbs(
    hull: CraftArgument,
    bulbous: Annotated[
        SomeHulls, Input("", "bulb_hulls", "The same hull with each bulb: files or stored hulls.", "WITH_BULB...")
    ],
    *,
    cut: Annotated[Number, Input("Places", "cut_y_m", "Compare the wash this far to port.", "Y")] = None,
    **inputs: Unpack[CraftInputs],
) -> BulbComparison:
    """Compare a hull with and without bulbs: resistance, bulb efficiency and wash."""
    craft = load_case(case := given_case(hull, inputs))
    request = wash_pb2.CompareBulbsRequest(craft=craft.request, bulb_hulls=_hulls_like(case, bulbous), cut_y_m=cut)
    with craft.conditions.labelling():
        comparison = current_session().client().wash.compare_bulbs(request)
    notify("warning", *notices_of(comparison.warnings))
    return BulbComparison(craft, comparison)


def _hulls_like(case: Case, sources: Any) -> list[str]:
    """The name of the hull in each source, once it is imported as the plain one was."""
    names = []
    for source in sources:
        if isinstance(source, str) and not isinstance(case.hulls[0].source, str):
            raise InvalidInputError(f"{source}: it might float otherwise than the plain Hull. Read it as a Hull too.")
        hulls = load_case(replace(case, hulls=(replace(case.hulls[0], source=source),))).hulls
        if len(hulls) > 1:
            raise InvalidInputError(
                f"{source}: the file holds {len(hulls)} different hulls. Give a file with one kind."
            )
        names.append(as_called(hulls[0]))
    return names
