"""Predicts resistance."""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Annotated, Unpack

from demihull import client as rpc
from demihull.cases.craft import CraftInputs, LoadedCase, given_case
from demihull.cases.forms import Count
from demihull.cases.inputs import Input, within
from demihull.notices import notify
from demihull.reports.documents import Sheet
from demihull.reports.page import Page
from demihull.reports.resistance.figures import speed_figures
from demihull.reports.resistance.page import columns_by_speed, prediction_page
from demihull.reports.resistance.tables import POINT_FIELDS, prediction_blocks
from demihull.reports.text import Block
from demihull.sessions import current_session
from demihull.wording import named
from demihull.workflows.crafts import CraftResult, Queue, asked_of, load_case, solve
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import CraftArgument
from demihull.workflows.result import Plot

SPECTRA_IN_A_REPORT = 20


class Prediction(CraftResult):
    """A resistance curve: `speed_m_s`, `total_resistance_n`, `sinkage_m`, `trim_deg` and more, over the speeds.

    Where `no_equilibrium` is true, the figures are those of the craft held at rest, and are not to be used.
    """

    def __init__(self, craft: LoadedCase, curve: rpc.Prediction) -> None:
        super().__init__(craft, curve.message)
        self._curve = curve

    def _blocks(self) -> Sequence[Block]:
        return [self.title, *prediction_blocks(self._curve)]

    def _sheet(self) -> Sheet:
        return POINT_FIELDS, zip(*(getattr(self._curve, name).tolist() for name in POINT_FIELDS), strict=True)

    def _plots(self) -> Iterator[Plot]:
        yield from ((figure, columns_by_speed(self._curve)) for figure in speed_figures(self._curve))
        yield from super()._plots()

    def _page(self) -> Page:
        curve = self._curve
        if "spectra" not in self._given:
            request = copy(self._craft.request)
            request.spectrum_count = SPECTRA_IN_A_REPORT
            curve = solve(self._client(), self._craft, request)
        return prediction_page(self.title, curve, self._drawings(), asked_of(self._craft, self._given["hull"]))


@workflow()
def predict(
    hull: CraftArgument,
    *,
    spectra: Annotated[Count, Input("Output", "spectrum_count", "Give the wave spectrum at this many speeds.")] = None,
    queue: Queue = False,
    **inputs: Unpack[CraftInputs],
) -> Prediction:
    """Predict the resistance of a hull or a multihull.

    Returns:
        Its resistance by component, its effective power, and its sinkage and trim, at each speed.
    """
    count = within(0, 100)(spectra or 0, named("spectra"))
    craft = load_case(given_case(hull, inputs), queue=queue)
    craft.request.spectrum_count = count
    curve = solve(current_session().client(), craft)
    craft.note_displacement(curve.message.displacement_kg)
    notify("warning", *curve.warnings)
    return Prediction(craft, curve)
