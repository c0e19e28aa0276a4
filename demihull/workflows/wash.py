"""Predicts wash, and holds it to limits."""

from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import Annotated, Unpack

from demihull.cases.case_file import files_named
from demihull.cases.craft import CraftInputs, LoadedCase, given_case
from demihull.cases.forms import Names, Switch, as_list
from demihull.cases.inputs import Input, fill, inputs_of, refuse_any
from demihull.cases.wash import LimitInputs, PlaceInputs, criteria_of, stated_distance
from demihull.client import Client
from demihull.files import check_output
from demihull.notices import Notice, notify
from demihull.reports.wash.field_files import field_format
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages, notices_of
from demihull.sessions import current_session
from demihull.v1 import wash_pb2
from demihull.wording import named
from demihull.workflows.crafts import Queue, load_case
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import CraftArgument
from demihull.workflows.wash_result import Wash, distances_of, field_of


class WashInputs(CraftInputs, PlaceInputs, LimitInputs, total=False):
    pass


@workflow()
def wash(
    hull: CraftArgument,
    *,
    field: Annotated[
        Names, Input("Output", "", "Write the whole field at one speed as .csv, .png or .vtk.", "FILE")
    ] = None,
    measures_only: Annotated[Switch, Input("Output", "", "Leave out the samples of the cuts and the probes.")] = False,
    queue: Queue = False,
    **inputs: Unpack[WashInputs],
) -> Wash:
    """Predict the waves that a craft leaves behind, and the speeds at which they meet a limit.

    Returns:
        The waves along each cut and at each probe, for each speed, and the verdict if there is a limit.
    """
    case = given_case(hull, inputs)
    if "probe" not in inputs:
        refuse_any(inputs, ["time"], f"is for a probe's record. Give {named('probe')} too")
    places, criteria = fill(wash_pb2.PredictWashRequest(), inputs_of(PlaceInputs), inputs), criteria_of(inputs)
    files = [Path(each) for each in as_list(field)]
    is_picture = [field_format(path) == ".png" for path in files]
    for path in files:
        check_output(path, inputs=list(files_named([hull, inputs])))

    craft, client = load_case(case, queue=queue), current_session().client()
    with craft.conditions.labelling():
        fields = {smooth: field_of(client, craft.request, places, smooth=smooth) for smooth in set(is_picture)}
        request = _lines(craft, places, criteria, has_field=bool(files or "y" in inputs))
        request.measures_only = measures_only
        found = client.wash.predict_wash(request)
        route = _limits(client, craft, found, places, criteria) if criteria else None
    craft.note_displacement(found.basis.displacement_kg)
    # Each kind of warning is told by the first answer that has it.
    told: set[str] = set()
    for answer in filter(None, (found, route, *(each.header for each in fields.values()))):
        notify("warning", *(each for each in notices_of(answer.warnings) if each.code not in told))
        told |= {each.code for each in answer.warnings}
    result = Wash(craft, found, route, places, criteria)
    for path, smooth in zip(files, is_picture, strict=True):
        result._write_field(path, fields[smooth])
    return result


def _lines(
    craft: LoadedCase,
    places: wash_pb2.PredictWashRequest,
    criteria: Sequence[wash_pb2.WashCriterion],
    *,
    has_field: bool,
) -> wash_pb2.PredictWashRequest:
    request, has_shore = copy(places), places.HasField("shore_distance_m")
    request.craft.CopyFrom(craft.request)
    chosen = places.cut_y_m or places.probe_y_m or places.transverse_cut_x_m
    if not chosen and not has_shore and (distance := stated_distance(criteria)):
        request.cut_y_m.append(min(distance, craft.request.water.width_m / 2 or distance))
    if criteria and not (request.cut_y_m or places.probe_y_m or has_shore):
        raise InvalidInputError(f"A limit needs a distance from the track. Give {named('shore')}, or {named('cut')}.")
    # A field's range need not suit the cuts that the user did not ask for.
    if has_field and not places.cut_y_m:
        request.ClearField("x_m")
    if not places.transverse_cut_x_m:
        request.ClearField("y_m")
    return request


def _limits(
    client: Client,
    craft: LoadedCase,
    found: wash_pb2.Wash,
    places: wash_pb2.PredictWashRequest,
    criteria: Sequence[wash_pb2.WashCriterion],
) -> wash_pb2.RouteCheck:
    """At the shore or, if there is none, as if it lay at each cut and probe."""
    depth = found.basis.water.depth_m or None
    legs = [wash_pb2.RouteLeg(depth_m=depth, distance_m=distance) for distance in distances_of(found, places)]

    def without_leg(template: str) -> str:
        """The user never named one."""
        leg, _, rest = template.partition(": ")
        return rest if leg.removeprefix("Leg ").isdigit() else template

    try:
        route = client.wash.check_route(wash_pb2.CheckRouteRequest(craft=craft.request, legs=legs, criteria=criteria))
    except InvalidInputError as error:
        raise error.reworded(without_leg(error.template)) from None
    warnings = notice_messages(Notice(each.code, without_leg(each.template)) for each in notices_of(route.warnings))
    route.ClearField("warnings")
    route.warnings.extend(warnings)
    return route
