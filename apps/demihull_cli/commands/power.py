"""`demihull power`."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from demihull._rpc.series import SERIES_METHODS
from demihull.client import Client, MeasuredResistance, PoweringOptions
from demihull.files import check_output
from demihull.hydro.constants import GRAVITY
from demihull.runtime.errors import InvalidInputError
from demihull.speed_sweep import sweep_request
from demihull.v1.powering_pb2 import PowerCurve
from demihull_cli.case_options import QueueOption, ReportOption, check_queue, given_case
from demihull_cli.commands.predict import solve
from demihull_cli.conditions import Conditions, flag
from demihull_cli.craft import Craft, assemble
from demihull_cli.hull_options import load_hull
from demihull_cli.option_groups import with_options
from demihull_cli.output import CsvOption, JsonOption, chosen_format, tell
from demihull_cli.powering.briefs import DESIGN, INSEL, OF_THE_BRIEF, WATER, brief_of, files_in
from demihull_cli.powering.constants import POWERING, powering_options, with_case
from demihull_cli.powering.flags import CASE_PARAMETERS, Flag, Flags, collected, given, parameters
from demihull_cli.powering.measured import read_curve
from demihull_cli.powering.printing import print_power
from demihull_cli.powering.wording import naming_flags
from demihull_cli.session import ProfileOption, connect

_METHOD = Flag("method", "Method", "NAME", f"As for predict, or a series: {', '.join(SERIES_METHODS)}.", str)
_CASE = [*parameters({"method": _METHOD}), *(each for name, each in CASE_PARAMETERS.items() if name != "method")]
_OF_A_CURVE = {
    "length": Flag("length_m", "Measured curve", "M", "Of the waterline."),
    "wetted_area": Flag("wetted_area_m2", "Measured curve", "M²", "Of the whole craft."),
    "hull_count": Flag("hull_count", "Measured curve", "N", "2 for a catamaran.", int),
}
_OF_A_SERIES = [
    *parameters(DESIGN, ("bulb_area", "bulb_height", "stern_shape", "deadrise", "wedge")),
    *parameters(INSEL),
    *parameters(OF_THE_BRIEF, ("models", "regressions")),
]
_USED_BY_A_SERIES = {"speed", "froude", "separation", "depth", "width", "form_factor", *WATER}
_MEASURED = typer.Option("--measured", help="FILE is the craft's resistance curve.", rich_help_panel="Measured curve")


@with_options(
    case=collected(_CASE),
    constants=collected(parameters(POWERING)),
    of_curve=collected(parameters(_OF_A_CURVE)),
    of_series=collected(_OF_A_SERIES),
)
def power(
    *,
    case: Flags,
    constants: Flags,
    measured: Annotated[bool, _MEASURED] = False,
    of_curve: Flags,
    of_series: Flags,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
    report: ReportOption = None,
    profile: ProfileOption = None,
    queue: QueueOption = False,
) -> None:
    """Find the brake power of a craft, and the speed that its engines give."""
    output_format = chosen_format(as_json, as_csv)
    check_queue(queue, profile)
    series = (case["method"] or "").strip().lower().replace("_", "-")
    if series not in SERIES_METHODS:
        _refuse_any(of_series, "is for a series. Choose one with --method")
    if measured:
        if report:
            check_output(report, inputs=[case["source"]])
        resistance, options = _measured(case, of_curve), powering_options(constants)
        title, inputs = Path(case["source"]).stem, [("File", Path(case["source"]).name)]
        with connect(profile, solver=True) as client, naming_flags():
            curve = client.powering.power(resistance, options)
    else:
        _refuse_any(of_curve, "is for a measured curve. Add --measured, or see `demihull series`")
        if series == "vws89":
            raise InvalidInputError("The VWS short method has no steps to show. Use `demihull series vws89`.")
        if series in SERIES_METHODS:
            case["method"] = None
        asked = given_case(**case)
        asked.check_output(report, files_in(of_series))
        options = with_case(asked.case.powering, asked.source, constants)
        with connect(profile, solver=True) as client:
            craft = assemble(asked.case, partial(load_hull, client))
            craft.request.queue = queue
            with naming_flags():
                if series in SERIES_METHODS:
                    curve = _of_series(client, series, craft, of_series, options)
                else:
                    curve = _of_lines(client, craft, options)
        asked.note_displacement(craft, curve.displacement_kg)
        title, inputs = asked.title(craft), asked.inputs(craft)
    print_power(curve, title, output_format)
    if report is not None:
        from demihull_cli.reports.power import write_power_report

        write_power_report(report, title=title, curve=curve, inputs=inputs)
        tell(f"Wrote {report}")


def _of_lines(client: Client, craft: Craft, options: PoweringOptions) -> PowerCurve:
    prediction, sweep = solve(client, craft), None
    if prediction.no_equilibrium.all():
        raise InvalidInputError(
            "The craft has no steady sinkage and trim at any of these speeds, so its power is not known. Give other "
            "speeds, or its attitude with --attitude.",
            reason="NO_EQUILIBRIUM",
        )
    if options.HasField("available_power_w"):
        request = sweep_request(craft.request, prediction.message.reference_length_m)
        sweep = solve(client, replace(craft, request=request))
    return client.powering.power(prediction, options, sweep=sweep)


def _of_series(client: Client, method: str, craft: Craft, flags: Flags, options: PoweringOptions) -> PowerCurve:
    conditions = craft.conditions
    for name in conditions.values.keys() - _USED_BY_A_SERIES - {"method"}:
        raise InvalidInputError(f"{conditions.labels[name]} is for the thin-ship methods. Leave it out.")
    brief = brief_of(flags, conditions, craft.request, options)
    if craft.request.HasField("form_factor"):
        brief.form_factor = craft.request.form_factor
    return client.series.estimate(method, brief).power


def _measured(case: Flags, of_curve: Flags) -> MeasuredResistance:
    used = ("source", "displacement", "speed", "froude", *WATER)
    _refuse_any({name: value for name, value in case.items() if name not in used}, "does not change a measured curve")
    sizes = of_curve | {"displacement": case["displacement"]}
    if missing := [flag(name) for name, value in sizes.items() if value is None]:
        raise InvalidInputError(f"A measured curve needs the craft's particulars. Give {', '.join(missing)}.")
    for name, value in sizes.items():
        if not 0 < value < (33 if name == "hull_count" else math.inf):
            raise InvalidInputError(f"{flag(name)} is {value:g}, which no craft has. Check it.")
    conditions = Conditions.given({name: case[name] for name in used[2:]})
    request = conditions.request()
    wanted = list(request.speeds_m_s)
    if case["froude"]:
        wanted = [number * (GRAVITY * sizes["length"]) ** 0.5 for number in request.froude_numbers]
    speeds, forces = read_curve(Path(case["source"]))
    return MeasuredResistance(
        speeds_m_s=speeds.tolist(),
        resistances_n=forces.tolist(),
        displacement_kg=case["displacement"],
        water=request.water,
        wanted_speeds_m_s=wanted,
        **{_OF_A_CURVE[name].field: value for name, value in of_curve.items()},
    )


def _refuse_any(flags: Flags, why: str) -> None:
    for name in given(flags):
        raise InvalidInputError(f"{flag(name)} {why}.")
