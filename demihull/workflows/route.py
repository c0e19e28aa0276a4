"""Checks the wash along a route."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Unpack

from demihull.cases.craft import CraftInputs, LoadedCase, given_case
from demihull.cases.forms import File
from demihull.cases.inputs import Input
from demihull.cases.legs import read_route
from demihull.cases.wash import LimitInputs, criteria_of
from demihull.notices import note, notify
from demihull.reports.documents import Sheet
from demihull.reports.page import Page
from demihull.reports.text import Block
from demihull.reports.wash import tables
from demihull.reports.wash.figures import route_figures
from demihull.reports.wash.sheets import route_sheet
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import current_session
from demihull.v1 import wash_pb2
from demihull.wording import named
from demihull.workflows.crafts import CraftResult, asked_of, load_case
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import CraftArgument


class RouteInputs(CraftInputs, LimitInputs, total=False):
    pass


class RouteCheck(CraftResult):
    """The route's `verdict`, and its `legs`: `legs.planned.margin` is an array, and each has its `complying_bands`."""

    def __init__(self, craft: LoadedCase, message: wash_pb2.RouteCheck, limits: str) -> None:
        super().__init__(craft, message)
        self._facts = [*tables.basis_facts(message.basis, with_depth=False), ("Limits", limits)]

    def _blocks(self) -> Sequence[Block]:
        return [self.title, *tables.blocks_of(self._facts, tables.route_tables(self.message))]

    def _sheet(self) -> Sheet:
        return route_sheet(self.message)

    def _page(self) -> Page:
        verdict = [("Verdict", tables.verdict_text(self.message.verdict))] if self.message.verdict else []
        return Page(
            "wash.html",
            page_kind="Wash on a route",
            title=self.title,
            summary=[*verdict, *self._facts],
            figures=route_figures(self.message),
            tables=tables.route_tables(self.message),
            inputs=[("Route", self._given["legs"].name), *asked_of(self._craft, self._given["hull"])],
        )


@workflow()
def route(
    hull: CraftArgument,
    legs: Annotated[File, Input("", "", "A table with the columns depth, distance to shore, and speed.", "LEGS")],
    **inputs: Unpack[RouteInputs],
) -> RouteCheck:
    """Check each leg of a route against wash limits, and find the speeds that comply."""
    case, criteria, planned = given_case(hull, inputs), criteria_of(inputs), read_route(Path(str(legs)))
    if not criteria:
        note("DANISH_RULE_ASSUMED", f"no criterion is given, so the Danish rule is used. See {named('criterion')}.")
        criteria = [wash_pb2.WashCriterion(rule=wash_pb2.WashCriterion.RULE_DANISH)]
    craft = load_case(case)
    if craft.request.water.HasField("depth_m"):
        note("DEPTH_UNUSED", f"{craft.conditions.labels['depth']} is not used. Each leg has its own.")
    request = wash_pb2.CheckRouteRequest(craft=craft.request, legs=planned.legs, criteria=criteria)
    with craft.conditions.labelling():
        try:
            check = current_session().client().wash.check_route(request)
        except InvalidInputError as error:
            raise planned.located(error) from None
    craft.note_displacement(check.basis.displacement_kg)
    notify("warning", *notices_of(check.warnings))
    return RouteCheck(craft, check, tables.criteria_text(criteria))
