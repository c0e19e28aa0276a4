"""The inputs that describe a design by its particulars, and the DesignBrief that they make.

They come in small groups, since each series takes its own.
"""

from functools import partial
from pathlib import Path
from typing import Annotated, TypedDict

from demihull.cases.conditions import WATER, Conditions
from demihull.cases.craft import LoadedCase
from demihull.cases.forms import File, Number, Numbers
from demihull.cases.inputs import Input, Values, among, fill, inputs_of
from demihull.cases.powering import powering_options
from demihull.cases.speeds import note_mixed_units, parse_froude_numbers
from demihull.files import read_input
from demihull.runtime.errors import InvalidInputError
from demihull.v1.powering_pb2 import PoweringOptions
from demihull.v1.series_pb2 import DesignBrief, Particulars, TableFile
from demihull.v1.solver_pb2 import PredictRequest
from demihull.wording import named, storable

MOST_TABLE_BYTES = 2_000_000

_design, _series, _insel = (partial(Input, group) for group in ("Design", "Series", "Insel's method"))


def table_file(path: Path, label: str = "") -> TableFile:
    content = read_input(path, MOST_TABLE_BYTES, if_too_large="Keep only the table.")
    return TableFile(file_name=storable(str(path))[-1000:], content=content)


class LengthBeamInput(TypedDict, total=False):
    length_beam: Annotated[Number, _design("design.length_beam_ratio", "Of one hull.", "L/B")]


class ShapeInputs(LengthBeamInput, total=False):
    length: Annotated[Number, _design("design.length_m", "Of the waterline.")]
    beam: Annotated[Number, _design("design.beam_m", "Of one hull's waterline.")]
    beam_draught: Annotated[Number, _design("design.beam_draught_ratio", "Of one hull.", "B/T")]
    slenderness: Annotated[Number, _design("design.slenderness", "Length over the cube root of one hull's volume.")]
    block: Annotated[Number, _design("design.block_coefficient", "Block coefficient.")]
    wetted_area: Annotated[Number, _design("design.wetted_area_m2", "Of the whole craft. Default: the method's own.")]


class SizeInputs(ShapeInputs, total=False):
    draught: Annotated[Number, _design("design.draught_m", "Depth of the keel.")]
    displacement: Annotated[Number, _design("design.displacement_kg", "Of the whole craft.")]


class SeparationRatioInput(TypedDict, total=False):
    separation_ratio: Annotated[Number, _design("design.separation_ratio", "Separation over length.", "S/L")]


class PairInputs(SeparationRatioInput, total=False):
    separation: Annotated[
        Number, _design("design.separation_m", "Between a catamaran's centrelines. Default: a monohull.")
    ]


class FormInputs(TypedDict, total=False):
    prismatic: Annotated[Number, _design("design.prismatic_coefficient", "Prismatic coefficient.")]
    midship: Annotated[Number, _design("design.midship_coefficient", "Midship coefficient.")]
    waterplane: Annotated[Number, _design("design.waterplane_coefficient", "Waterplane coefficient.")]
    lcb_percent: Annotated[Number, _design("design.lcb_percent", "LCB forward of midships, in per cent of the length.")]
    transom_area: Annotated[Number, _design("design.transom_area_m2", "Under water. Default 0.")]
    entrance_angle: Annotated[
        Number, _design("design.half_entrance_angle_deg", "Half angle. Default: Holtrop's estimate.")
    ]


class EndInputs(TypedDict, total=False):
    bulb_area: Annotated[Number, _design("design.bulb_area_m2", "The bulb's section at the fore perpendicular.")]
    bulb_height: Annotated[Number, _design("design.bulb_height_m", "Of that section's centre above the keel.")]
    stern_shape: Annotated[
        Number, _design("design.stern_shape", "Holtrop's: -10 for V sections, 0 (default), 10 for U.")
    ]


class VwsInputs(TypedDict, total=False):
    deadrise: Annotated[Number, _design("design.deadrise_deg", "At midships, of a hard-chine hull.")]
    wedge: Annotated[Number, _design("design.wedge_deg", "Of the transom wedge. Default 8.")]
    regressions: Annotated[File, _series("regressions", "A table of the VWS series' regressions.", parse=table_file)]


class ModelsInput(TypedDict, total=False):
    models: Annotated[File, _series("more_models", "A table of more models' results.", parse=table_file)]


class InselInputs(ModelsInput, total=False):
    demihull_form_factor: Annotated[
        Number, _insel("insel.form_factor", "Of one hull alone. Default: the series'.", "1+K")
    ]
    viscous_interference: Annotated[Number, _insel("insel.viscous_interference_factor", "β. Default: the series'.")]
    hump_shift: Annotated[Number, _insel("insel.hump_shift", "Of τ from theory, up to 0.05. Default 0.03.", "FN")]
    demihull_test: Annotated[File, _insel("insel.demihull_test", "Tank results of one hull alone.", parse=table_file)]


class ScalingInputs(ModelsInput, total=False):
    form_factor: Annotated[Number, _series("form_factor", "To scale to the ship with. Default: the series'.", "1+βK")]


class VolumetricInput(TypedDict, total=False):
    volumetric_froude: Annotated[
        Numbers,
        Input(
            "Speeds",
            "volumetric_froude_numbers",
            "Froude numbers on one hull's volume.",
            "LIST",
            parse=parse_froude_numbers,
        ),
    ]


class SeriesOnlyInputs(EndInputs, VwsInputs, InselInputs, total=False):
    """What a series needs, and a hull's lines do not tell."""


class ComparedInputs(ShapeInputs, SeparationRatioInput, FormInputs, SeriesOnlyInputs, total=False):
    """All that a case has no key for."""


BRIEF = {
    name: each
    for table in (ComparedInputs, SizeInputs, PairInputs, ScalingInputs, VolumetricInput)
    for name, each in inputs_of(table).items()
}
PARTICULARS = [name for name, each in BRIEF.items() if each.group == "Design"]


def brief_of_particulars(values: Values) -> DesignBrief:
    conditions = Conditions.given(among(values, ("speed", "froude", *WATER)))
    note_mixed_units(values.get("speed", ""))
    if "volumetric_froude" in values and among(values, ("speed", "froude")):
        raise InvalidInputError(f"{named('volumetric_froude')} sets the speeds too. Give one kind of speed.")
    return _brief(values, conditions, conditions.request(), powering_options(values))


def brief_of_craft(values: Values, craft: LoadedCase, powering: PoweringOptions) -> DesignBrief:
    return _brief(among(values, inputs_of(ComparedInputs)), craft.conditions, craft.request, powering)


def _brief(values: Values, conditions: Conditions, request: PredictRequest, powering: PoweringOptions) -> DesignBrief:
    brief = DesignBrief(design=Particulars(), placements=request.placements, water=request.water, powering=powering)
    if among(conditions.values, ("speed", "froude")):
        brief.speeds_m_s.extend(request.speeds_m_s)
        brief.froude_numbers.extend(request.froude_numbers)
    return fill(brief, BRIEF, values)
