"""Estimates resistance and power from main dimensions."""

from collections.abc import Sequence
from typing import Annotated, Unpack

from demihull.cases import designs
from demihull.cases.conditions import FROUDE_TEXT, SpeedInputs, WaterInputs
from demihull.cases.forms import Amount, Switch, Text
from demihull.cases.inputs import Input, Values, choice, fill, refuse_any
from demihull.cases.powering import PoweringInputs
from demihull.notices import notify
from demihull.reports.documents import Sheet
from demihull.reports.page import Page
from demihull.reports.powering import tables
from demihull.reports.powering.page import estimate_page
from demihull.reports.powering.warnings import powering_warnings
from demihull.reports.text import Block, Table
from demihull.sessions import current_session
from demihull.v1.series_pb2 import DesignBrief
from demihull.wording import named
from demihull.workflows.declaring import workflow
from demihull.workflows.result import Result

_EDITIONS = {"1982": "holtrop-mennen", "1984": "holtrop-1984"}
_series = workflow(froude=f"{FROUDE_TEXT} Default: the series' whole range.")


class SeriesInputs(designs.SizeInputs, SpeedInputs, designs.VolumetricInput, WaterInputs, PoweringInputs, total=False):
    pass


class RoundBilgeInputs(SeriesInputs, designs.PairInputs, designs.ScalingInputs, total=False):
    pass


class InselInputs(SeriesInputs, designs.PairInputs, designs.InselInputs, total=False):
    pass


class VwsInputs(SeriesInputs, designs.PairInputs, designs.VwsInputs, total=False):
    pass


class HoltropInputs(SeriesInputs, designs.FormInputs, designs.EndInputs, total=False):
    pass


class RegressionInputs(designs.LengthBeamInput, designs.VwsInputs, designs.VolumetricInput, total=False):
    pass


class Estimate(Result):
    """A series' `total_resistance_n` in calm water and `brake_power_w` on trials, over the speeds."""

    def __init__(self, method: str, values: Values) -> None:
        brief = designs.brief_of_particulars(values)
        estimate = current_session().client().series.estimate(method, brief)
        super().__init__(f"{tables.design_title(estimate)}: {tables.METHOD_TITLES[method]}", estimate)
        self._method, self._available = method, brief.powering.available_power_w
        notify("warning", *powering_warnings(estimate.warnings))

    def _blocks(self) -> Sequence[Block]:
        blocks: list[Block] = [self.title, tables.particulars_line(self.message.design)]
        if self.message.HasField("power"):
            propulsors = tables.propulsors(self.message.power)
            blocks.append(f"Brake power is on trials, with {propulsors}. The rest is in calm water.")
        return [*blocks, "", Table(tables.estimate_table(tables.columns_of(self.message.points)))]

    def _remarks(self) -> Sequence[str]:
        return tables.reached_lines(self.message.speed_reached, self._available)

    def _sheet(self) -> Sheet:
        return tables.sheet_of_columns(tables.columns_of(self.message.points))

    def _page(self) -> Page:
        return estimate_page(self.message, self._method, self._available)


class RegressionValues(Result):
    """`values`, at each of the `volumetric_froude_numbers` if the regression depends on speed."""

    def _columns(self) -> dict[str, list[float]]:
        both = {"volumetric_froude": self.message.volumetric_froude_numbers, self.message.model: self.message.values}
        return {name: list(values) for name, values in both.items() if values}

    def _blocks(self) -> Sequence[Block]:
        return [Table([(name, "", [f"{each:.4f}" for each in values]) for name, values in self._columns().items()])]

    def _sheet(self) -> Sheet:
        return list(self._columns()), zip(*self._columns().values(), strict=True)


@_series
def southampton(**inputs: Unpack[RoundBilgeInputs]) -> Estimate:
    """Round-bilge NPL hulls, alone or as catamarans: slenderness 6.3 to 9.5, S/L 0.2 to 0.5, Fn 0.2 to 1."""
    return Estimate("southampton", inputs)


@_series
def series64(**inputs: Unpack[RoundBilgeInputs]) -> Estimate:
    """One Series 64 hull, of slenderness 8.5 and B/T 2, alone or at S/L 0.2 to 0.4."""
    return Estimate("series64", inputs)


@_series
def insel(
    *,
    tau: Annotated[Text, Input("Insel's method", "", "Where τ comes from: series (default) or theory.")] = None,
    **inputs: Unpack[InselInputs],
) -> Estimate:
    """Insel's method for catamarans, C_T = (1+βk) C_F + τ C_W, with your own demihull's results if you have any."""
    if tau is not None and choice(tau, ("series", "theory"), named("tau")) == "theory":
        return Estimate("insel-theory", inputs)
    refuse_any(inputs, ["hump_shift"], f"is for τ from theory. Add {named('tau', 'theory')}")
    return Estimate("insel", inputs)


@_series
def vws89(
    *,
    conventional: Annotated[Switch, Input("Series", "", "Step by step. It needs a table of regressions.")] = False,
    **inputs: Unpack[VwsInputs],
) -> Estimate:
    """Hard-chine catamarans of the VWS Series '89: L/B 7.55 to 13.55, with 27° or 38° of deadrise."""
    return Estimate("vws89-conventional" if conventional else "vws89", inputs)


@_series
def holtrop_mennen(
    *,
    edition: Annotated[
        Amount, Input("Series", "", "1982 (default) goes to Fn 0.5, and 1984 to Fn 1.", "YEAR")
    ] = "1982",
    **inputs: Unpack[HoltropInputs],
) -> Estimate:
    """Holtrop and Mennen's regression for displacement monohulls."""
    return Estimate(_EDITIONS[choice(str(edition), _EDITIONS, named("edition"))], inputs)


@workflow()
def evaluate(
    model: Annotated[Text, Input("", "model", "Such as eps_BTR, eps_R, eta_D or WSC.", "MODEL")],
    **inputs: Unpack[RegressionInputs],
) -> RegressionValues:
    """Give the values of one regression of the VWS Series '89, to check a table that you have typed in."""
    brief = fill(DesignBrief(), designs.BRIEF, inputs)
    regressions = brief.regressions if "regressions" in inputs else None
    series = current_session().client().series
    found = series.evaluate(str(model), brief.design, brief.volumetric_froude_numbers, regressions)
    notify("warning", *powering_warnings(found.warnings))
    return RegressionValues(found.model, found)
