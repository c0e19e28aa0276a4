"""Goes from resistance to brake power."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict, Unpack

from demihull._rpc.series import SERIES_METHODS
from demihull.cases.conditions import WATER, Conditions
from demihull.cases.craft import CraftInputs, LoadedCase, given_case
from demihull.cases.designs import SeriesOnlyInputs, brief_of_craft
from demihull.cases.forms import Count, Number, Switch
from demihull.cases.inputs import Input, Values, among, fill, inputs_of, refuse_any
from demihull.cases.measured import read_curve
from demihull.cases.powering import PoweringInputs, powering_options
from demihull.client import Client, MeasuredResistance, PoweringOptions
from demihull.hydro.constants import GRAVITY
from demihull.notices import notify
from demihull.reports.documents import Sheet
from demihull.reports.page import Page
from demihull.reports.powering import tables
from demihull.reports.powering.page import power_page
from demihull.reports.powering.warnings import powering_warnings
from demihull.reports.text import Block, Facts, Table
from demihull.runtime.errors import InvalidInputError
from demihull.sessions import current_session
from demihull.speed_sweep import sweep_request
from demihull.v1 import powering_pb2
from demihull.wording import command, named
from demihull.workflows.crafts import Queue, asked_of, craft_title, load_case, solve
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import CraftArgument
from demihull.workflows.result import Result

_USED_BY_A_SERIES = {"method", "speed", "froude", "separation", "depth", "width", "form_factor", *WATER}
_curve = partial(Input, "Measured curve")


class CurveInputs(TypedDict, total=False):
    length: Annotated[Number, _curve("length_m", "Of the waterline.")]
    wetted_area: Annotated[Number, _curve("wetted_area_m2", "Of the whole craft.")]
    hull_count: Annotated[Count, _curve("hull_count", "2 for a catamaran.")]


class PowerInputs(CraftInputs, PoweringInputs, CurveInputs, SeriesOnlyInputs, total=False):
    pass


class PowerCurve(Result):
    """`brake_power_w`, `total_resistance_n` on trials and each step between, over the speeds, and `speed_reached`.

    Where `no_equilibrium` is true, the figures are those of the craft held at rest, and are not to be used.
    """

    def __init__(self, title: str, message: powering_pb2.PowerCurve, asked: Facts) -> None:
        super().__init__(title, message)
        self._asked = asked
        notify("warning", *powering_warnings(message.warnings))

    def _blocks(self) -> Sequence[Block]:
        columns = tables.columns_of(self.message.points)
        blocks: list[Block] = [self.title, tables.craft_line(self.message)]
        blocks += ["", "Resistance on trials", Table(tables.resistance_table(columns))]
        blocks += ["", "Propulsion and power", Table(tables.power_table(columns))]
        if "brake_power_low_w" in columns:
            blocks.append("Low and high are for the band of the bare resistance, with every constant as it is.")
        return blocks

    def _remarks(self) -> Sequence[str]:
        return tables.reached_lines(self.message.speed_reached, self.message.powering.available_power_w)

    def _sheet(self) -> Sheet:
        return tables.sheet_of_columns(tables.columns_of(self.message.points))

    def _page(self) -> Page:
        return power_page(self.title, self.message, self._asked)


@workflow(method=f"As for predict, or a series: {', '.join(SERIES_METHODS)}.")
def power(
    hull: CraftArgument,
    *,
    measured: Annotated[Switch, _curve("", "The file is the craft's resistance curve, and not its hull.")] = False,
    queue: Queue = False,
    **inputs: Unpack[PowerInputs],
) -> PowerCurve:
    """Find the brake power of a craft, and the speed that its engines give.

    Returns:
        The resistance on trials, the efficiencies and the powers at each speed. Powers are for all engines together.
    """
    values, session = dict(inputs), current_session()
    series = (inputs.get("method") or "").strip().lower().replace("_", "-")
    if series not in SERIES_METHODS:
        refuse_any(values, inputs_of(SeriesOnlyInputs), f"is for a series. Choose one with {named('method')}")
    if measured:
        resistance, options = _measured(hull, values), powering_options(values)
        path = Path(str(hull))
        return PowerCurve(path.stem, session.client().powering.power(resistance, options), [("File", path.name)])
    cure = f"Add {named('measured')}, or see {command('series')}"
    refuse_any(values, inputs_of(CurveInputs), f"is for a measured curve. {cure}")
    if series == "vws89":
        raise InvalidInputError(f"The VWS short method has no steps to show. Use {command('series vws89')}.")
    if series in SERIES_METHODS:
        del values["method"]
    case = given_case(hull, values)
    options = powering_options(values, case.powering, str(hull))
    craft = load_case(case, queue=queue)
    if series in SERIES_METHODS:
        curve = _of_series(session.client(), series, craft, values, options)
    else:
        curve = _of_lines(session.client(), craft, options)
    craft.note_displacement(curve.displacement_kg)
    return PowerCurve(craft_title(craft), curve, asked_of(craft, hull))


def _of_lines(client: Client, craft: LoadedCase, options: PoweringOptions) -> powering_pb2.PowerCurve:
    prediction, sweep = solve(client, craft), None
    if prediction.no_equilibrium.all():
        raise InvalidInputError(
            "The craft has no steady sinkage and trim at any of these speeds, so its power is not known. Give other "
            f"speeds, or its attitude with {named('attitude')}.",
            reason="NO_EQUILIBRIUM",
        )
    if options.HasField("available_power_w"):
        sweep = solve(client, craft, sweep_request(craft.request, prediction.message.reference_length_m))
    return client.powering.power(prediction, options, sweep=sweep)


def _of_series(
    client: Client, method: str, craft: LoadedCase, values: Values, options: PoweringOptions
) -> powering_pb2.PowerCurve:
    for name in craft.conditions.values.keys() - _USED_BY_A_SERIES:
        raise InvalidInputError(f"{craft.conditions.labels[name]} is for the thin-ship methods. Leave it out.")
    brief = brief_of_craft(among(values, inputs_of(SeriesOnlyInputs)), craft, options)
    if craft.request.HasField("form_factor"):
        brief.form_factor = craft.request.form_factor
    return client.series.estimate(method, brief).power


def _measured(source: object, values: Values) -> MeasuredResistance:
    if not isinstance(source, str):
        raise InvalidInputError(f"With {named('measured')}, give the file of the resistance curve in place of a hull.")
    used, sizes = ("speed", "froude", *WATER), (*inputs_of(CurveInputs), "displacement")
    unused = [name for name in inputs_of(CraftInputs) if name not in (*used, *sizes)]
    refuse_any(values, unused, "does not change a measured curve")
    if missing := [named(name) for name in sizes if name not in values]:
        raise InvalidInputError(f"A measured curve needs the craft's particulars. Give {', '.join(missing)}.")
    for name, value in among(values, sizes).items():
        if not 0 < value < (33 if name == "hull_count" else math.inf):
            raise InvalidInputError(f"{named(name)} is {value:g}, which no craft has. Check it.")
    request = Conditions.given(among(values, used)).request()
    wanted = list(request.speeds_m_s)
    if "froude" in values:
        wanted = [number * (GRAVITY * values["length"]) ** 0.5 for number in request.froude_numbers]
    speeds, forces = read_curve(Path(source))
    resistance = MeasuredResistance(
        speeds_m_s=speeds.tolist(),
        resistances_n=forces.tolist(),
        displacement_kg=values["displacement"],
        water=request.water,
        wanted_speeds_m_s=wanted,
    )
    return fill(resistance, inputs_of(CurveInputs), values)
