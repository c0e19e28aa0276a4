"""Makes hulls from parameters, and new hulls from old ones."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Required, TypedDict, Unpack

from demihull.cases.case_file import files_named
from demihull.cases.forms import File, Number, Switch, Text
from demihull.cases.hulls import HeldHull, HullInputs, alone, as_called, check_alias, import_options, load_hull
from demihull.cases.inputs import Input, Values, among, inputs_of, refuse_any
from demihull.files import check_output, write_output
from demihull.notices import notify
from demihull.runtime.notice_messages import notices_of
from demihull.sessions import Session, current_session
from demihull.v1.geometry_pb2 import ImportHullResponse
from demihull.wording import named
from demihull.workflows.declaring import workflow
from demihull.workflows.hull_results import Hull, HullArgument
from demihull.workflows.hulls import Format, export_format, give_alias, one_of_the_hulls

# Their fields are the keywords of DesignClient.
_form = partial(Input, "Form")
_Length = Annotated[Number, _form("length_m", "Of the waterline.")]
_Beam = Annotated[Number, _form("beam_m", "Greatest breadth of the waterline.")]
_Draught = Annotated[Number, _form("draught_m", "Depth of the keel.")]
_LcbPercent = Annotated[Number, _form("lcb_percent", "LCB forward of midships, in per cent of the length, as -6.4.")]


class KeepingInputs(TypedDict, total=False):
    name: Annotated[Text, Input("Output", "", "Keep the hull under this name.")]
    output: Annotated[File, Input("Output", "", "Write it as .stl, .csv or .mlt too.")]
    format: Format


class WigleyInputs(KeepingInputs, total=False):
    length: Required[_Length]
    beam: _Beam
    draught: _Draught


class NplInputs(KeepingInputs, total=False):
    length: _Length
    beam: _Beam
    draught: _Draught


class SizeInputs(KeepingInputs):
    length: _Length
    beam: _Beam
    draught: _Draught


class RoundBilgeInputs(SizeInputs, total=False):
    block: Required[Annotated[Number, _form("block_coefficient", "Block coefficient, C_B.")]]
    prismatic: Required[Annotated[Number, _form("prismatic_coefficient", "Prismatic coefficient, C_P.")]]
    lcb_percent: Required[_LcbPercent]
    transom_area_ratio: Annotated[
        Number, _form("transom_area_ratio", "Over the largest section. Default: from C_P and the LCB.")
    ]


class HardChineInputs(SizeInputs, total=False):
    deadrise: Required[Annotated[Number, _form("deadrise_deg", "From the transom to midships.")]]
    transom_draught: Annotated[Number, _form("transom_draught_m", "Default: the draught.")]


class VariantInputs(HullInputs, KeepingInputs, total=False):
    to_length: _Length
    to_beam: Annotated[Number, _form("beam_m", "Greatest breadth under water.")]
    to_draught: Annotated[Number, _form("draught_m", "Depth of the keel, by stretching.")]
    length_factor: Annotated[Number, _form("length_factor", "Multiplies the length.")]
    beam_factor: Annotated[Number, _form("beam_factor", "Multiplies the beam.")]
    draught_factor: Annotated[Number, _form("draught_factor", "Multiplies the draught.")]
    to_length_beam: Annotated[Number, _form("length_beam_ratio", "L/B.")]
    to_beam_draught: Annotated[Number, _form("beam_draught_ratio", "B/T.")]
    to_volume: Annotated[Number, _form("volume_m3", "Displaced volume.")]
    keep_volume: Annotated[Switch, _form("keep_volume", "Keep the displaced volume.")]
    to_prismatic: Annotated[Number, _form("prismatic_coefficient", "C_P, by shifting sections.")]
    to_lcb_percent: _LcbPercent


class BulbInputs(HullInputs, KeepingInputs, total=False):
    protruding_length: Required[
        Annotated[Number, _form("protruding_length_m", "From the waterline's fore end to the tip.")]
    ]
    breadth: Required[Annotated[Number, _form("breadth_m", "Of the bulb's section.")]]
    height: Annotated[Number, _form("height_m", "Of its section. Default: its breadth.")]
    axis_height: Annotated[Number, _form("axis_height_m", "Above the keel. Default: half its height.")]
    fairing_length: Annotated[Number, _form("fairing_length_m", "Over which it tapers away aft. Default: 0.3 L.")]


@workflow()
def wigley(**inputs: Unpack[WigleyInputs]) -> Hull:
    """Wigley's parabolic hull. Unless given, L/B is 10 and B/T is 1.6."""
    return _made("make_wigley", _fields(WigleyInputs, inputs), inputs)


@workflow()
def npl(
    model: Annotated[Text, Input("", "npl.model", "3b, 4a, 4b, 5b, 5c, 6a or 6c.", "[MODEL]")] = None,
    **inputs: Unpack[NplInputs],
) -> Hull:
    """The Southampton NPL round-bilge form. A model settles the sizes that are not given."""
    return _made("make_npl", _fields(NplInputs, inputs) | {"model": model or ""}, inputs)


@workflow()
def round_bilge(**inputs: Unpack[RoundBilgeInputs]) -> Hull:
    """A round-bilge form with a transom, fitted to particulars."""
    return _made("make_round_bilge", _fields(RoundBilgeInputs, inputs), inputs)


@workflow(beam="Breadth over the chines.")
def hard_chine(**inputs: Unpack[HardChineInputs]) -> Hull:
    """A form with one chine and a transom."""
    return _made("make_hard_chine", _fields(HardChineInputs, inputs), inputs)


@workflow()
def variant(hull: HullArgument, **inputs: Unpack[VariantInputs]) -> Hull:
    """Any hull, stretched to other sizes or shifted to another C_P and LCB (Lackenby).

    A dimension changes alone. For the same shape at another size, give a scale.
    """
    fields = _fields(VariantInputs, inputs)
    return _made("transform_hull" if fields or "scale" not in inputs else "", fields, inputs, hull)


@workflow()
def bulb(hull: HullArgument, **inputs: Unpack[BulbInputs]) -> Hull:
    """Any hull, with a bulbous bow added."""
    return _made("add_bulb", _fields(BulbInputs, inputs), inputs, hull)


def _fields(table: type, values: Values) -> dict[str, Any]:
    inputs = inputs_of(table)
    return {inputs[name].field: value for name, value in values.items() if inputs[name].group == "Form"}


def _made(method: str, fields: Values, values: Values, source: Any = None) -> Hull:
    """Makes, names and writes it. With no `method`, it is its parent, which `source` names."""
    check_alias(values.get("name", ""))
    if output := values.get("output"):
        check_output(output, inputs=list(files_named(source)))
        file_format = export_format(output, values.get("format"))
    else:
        refuse_any(values, ["format"], f"is that of the file that {named('output')} writes. Give {named('output')} too")
    session = current_session()._storing_nothing() if values.get("name") else current_session()
    parent = (
        None if source is None else load_hull(session, source, import_options(among(values, inputs_of(HullInputs))))
    )
    if parent:
        one_of_the_hulls(source, parent)
    make = partial(_make, method, fields, parent)
    held = HeldHull.just_made(make(session), make)
    if values.get("name"):
        held = HeldHull(alone(give_alias(held.loaded.hulls[0], values["name"])), make)
    [hull] = held.loaded.hulls
    if output:
        write_output(output, session.client("geometry").geometry.export_hull(hull.name, file_format))
    notify("note", *notices_of(hull.notes))
    return Hull(replace(held, density=parent.density, files=parent.files) if parent else held)


def _make(method: str, fields: Values, parent: HeldHull | None, session: Session) -> ImportHullResponse:
    parents = parent.present_in(session).hulls if parent else []
    if not method:
        return alone(parents[0])
    call = getattr(session.client("geometry").design, method)
    return alone(call(*map(as_called, parents), **fields, temporary=not session.keeps_hulls))
