"""HullDesignService: translates requests, and leaves the geometry to plain functions."""

from dataclasses import asdict
from functools import lru_cache

import grpc

from demihull.notices import Notice
from demihull.runtime.errors import InvalidInputError
from demihull.runtime.notice_messages import notice_messages, notices_of
from demihull.runtime.offices import current_office
from demihull.v1 import design_pb2 as pb
from demihull.v1 import design_pb2_grpc
from demihull.v1.geometry_pb2 import Hull, HullGrid
from demihull_geometry.hydrostatics import grid
from demihull_geometry.hydrostatics.at_rest import hydrostatics
from demihull_geometry.making import npl, wigley
from demihull_geometry.making.bulb import add_bulb
from demihull_geometry.making.hard_chine import hard_chine
from demihull_geometry.making.kracht import measure_bulb
from demihull_geometry.making.lackenby import shift_sections
from demihull_geometry.making.round_bilge import default_transom_area_ratio, round_bilge
from demihull_geometry.making.scaling import check_proportions, scale_to, sizes_of
from demihull_geometry.making.variation import Variation, varied
from demihull_geometry.mesh.surface import Skin
from demihull_geometry.rpc.messages import grid_message, hull_message, hydrostatics_message
from demihull_geometry.store.hulls import HullStore

_DIMENSIONS = ("length", "beam", "draught")
_SIZE_OF_FIELD = {f"{name}_m": name for name in _DIMENSIONS} | {
    "volume_m3": "volume",
    "length_beam_ratio": "L/B",
    "beam_draught_ratio": "B/T",
}
_NO_BULB = Notice("NO_BULB", "Nothing lies under water ahead of the fore perpendicular, so every parameter is 0.")

# A batch asks for each once to check it, and then once for each chunk.
_VARIANT_GRIDS_KEPT = 128

_Context = grpc.ServicerContext


class DesignServicer(design_pb2_grpc.HullDesignServiceServicer):
    def __init__(self, store: HullStore) -> None:
        self._store = store
        self._variant_grid = lru_cache(_VARIANT_GRIDS_KEPT)(self._make_variant_grid)

    def MakeHull(self, request: pb.MakeHullRequest, context: _Context) -> Hull:
        skin, title, notes = _made(request)
        return self._store.add(skin, hull_message(skin, title, notes=notes), temporary=request.temporary)

    def TransformHull(self, request: pb.TransformHullRequest, context: _Context) -> Hull:
        parent = self._store.hull(request.name)
        skin = self._store.skin(parent.name)
        targets = _targets(request, sizes_of(skin))
        prismatic = request.prismatic_coefficient or None
        lcb_percent = request.lcb_percent if request.HasField("lcb_percent") else None
        if all(field.name in ("name", "keep_volume", "temporary") for field, _ in request.ListFields()):
            raise InvalidInputError(
                "The variant does not differ from its parent. Give a size, a prismatic coefficient or an LCB.",
                reason="NOTHING_TO_CHANGE",
            )
        skin = scale_to(shift_sections(skin, prismatic=prismatic, lcb_percent=lcb_percent), targets)
        return self._derived(skin, parent, "varied", request.temporary)

    def AddBulb(self, request: pb.AddBulbRequest, context: _Context) -> Hull:
        parent = self._store.hull(request.name)
        skin = add_bulb(
            self._store.skin(parent.name),
            protruding_length=request.protruding_length_m,
            breadth=request.breadth_m,
            height=request.height_m or None,
            axis_height=request.axis_height_m if request.HasField("axis_height_m") else None,
            fairing_length=request.fairing_length_m or None,
        )
        return self._derived(skin, parent, "with a bulb", request.temporary)

    def MeasureBulb(self, request: pb.MeasureBulbRequest, context: _Context) -> pb.BulbParameters:
        hull = self._store.hull(request.name)
        bulb = measure_bulb(
            self._store.skin(hull.name),
            fore_perpendicular=request.fore_perpendicular_m if request.HasField("fore_perpendicular_m") else None,
            perpendicular_length=request.perpendicular_length_m or None,
        )
        if bulb is None:
            return pb.BulbParameters(warnings=[*hull.warnings, *notice_messages([_NO_BULB])])
        return pb.BulbParameters(**asdict(bulb), warnings=hull.warnings)

    def VaryHull(self, request: pb.VaryHullRequest, context: _Context) -> Hull:
        parent = self._store.hull(request.name)
        skin = varied(self._store.skin(parent.name), _variation(request.variation))
        return self._derived(skin, parent, "varied", request.temporary)

    def GetVariantGrid(self, request: pb.GetVariantGridRequest, context: _Context) -> HullGrid:
        parent = self._store.hull(request.grid.name)
        counts = request.grid.station_count or grid.STATION_COUNT, request.grid.waterline_count or grid.WATERLINE_COUNT
        is_usual = counts == (grid.STATION_COUNT, grid.WATERLINE_COUNT)
        make = self._variant_grid if is_usual else self._make_variant_grid
        answer = HullGrid.FromString(make(current_office(), parent.name, _variation(request.variation), *counts))
        answer.hull.display_name = _title(parent, "varied")
        answer.hull.warnings.extend(parent.warnings)
        return answer

    def _make_variant_grid(
        self, _office: str, name: str, variation: Variation, stations: int, waterlines: int
    ) -> bytes:
        """Kept for each office, or a quick answer would tell that another has the same variant."""
        skin = varied(self._store.skin(name), variation)
        answer = grid_message(grid.hull_grid(skin, stations, waterlines))
        answer.hull.hydrostatics.CopyFrom(hydrostatics_message(hydrostatics(skin)))
        return answer.SerializeToString()

    def _derived(self, skin: Skin, parent: Hull, change: str, temporary: bool) -> Hull:
        """Doubts about the parent are doubts about its child."""
        hull = hull_message(skin, _title(parent, change), notices_of(parent.warnings))
        return self._store.add(skin, hull, temporary=temporary)


def _made(request: pb.MakeHullRequest) -> tuple[Skin, str, list[Notice]]:
    """The skin, its title and notes."""
    size = _size(request)
    check_proportions(*size)
    match request.WhichOneof("form"):
        case "wigley":
            return wigley.wigley(*size), "Wigley", []
        case "npl":
            is_model = not (request.HasField("beam_m") or request.HasField("draught_m"))
            return npl.npl(*size), f"NPL {request.npl.model.strip() if is_model else 'form'}", []
        case "round_bilge":
            return _round_bilge(size, request.round_bilge)
        case _:
            form = request.hard_chine
            skin = hard_chine(*size, deadrise_deg=form.deadrise_deg, transom_draught=form.transom_draught_m or None)
            return skin, f"Hard chine, {form.deadrise_deg:g}° deadrise", []


def _round_bilge(size: tuple[float, float, float], form: pb.RoundBilgeForm) -> tuple[Skin, str, list[Notice]]:
    ratio = form.transom_area_ratio or default_transom_area_ratio(form.prismatic_coefficient, form.lcb_percent)
    skin = round_bilge(
        *size,
        block=form.block_coefficient,
        prismatic=form.prismatic_coefficient,
        lcb_percent=form.lcb_percent,
        transom_area_ratio=ratio,
    )
    assumed = Notice("TRANSOM_ASSUMED", f"No transom was given, so it is {ratio:.2f} of the largest section.")
    return skin, "Round bilge", [] if form.transom_area_ratio else [assumed]


def _title(parent: Hull, change: str) -> str:
    return f"{(parent.alias or parent.display_name).removesuffix(f', {change}')}, {change}"


def _variation(message: pb.HullVariation) -> Variation:
    return Variation(**{field.name: value for field, value in message.ListFields()})


def _size(request: pb.MakeHullRequest) -> tuple[float, float, float]:
    """Length, beam and draught [m]. A standard form's ratios settle those that are not given."""
    length, beam, draught = request.length_m, request.beam_m, request.draught_m
    if request.npl.model:
        length = length or npl.MODEL_LENGTH
    if request.npl.model or request.HasField("wigley"):
        length_beam, beam_draught = npl.model_ratios(request.npl.model) if request.npl.model else wigley.RATIOS
        beam = beam or length / length_beam
        draught = draught or beam / beam_draught
    for name, value in zip(_DIMENSIONS, (length, beam, draught), strict=True):
        if not value:
            cure = "Give it, or a model such as 5b." if request.HasField("npl") else "Give it in metres."
            raise InvalidInputError(f"The hull's {name} is missing. {cure}", reason="SIZE_MISSING", field=f"{name}_m")
    return length, beam, draught


def _targets(request: pb.TransformHullRequest, sizes: dict[str, float]) -> dict[str, float]:
    """The sizes asked for, under the names of `sizes`, which are the parent's."""
    targets = {name: value for field, name in _SIZE_OF_FIELD.items() if (value := getattr(request, field))}
    factors = {name: getattr(request, f"{name}_factor") for name in _DIMENSIONS} | {"volume": request.keep_volume}
    for name, factor in factors.items():
        if factor and name in targets:
            raise InvalidInputError(f"The {name} is set in two ways. Leave one out.", reason="SIZES_CONFLICT")
        if factor:
            targets[name] = factor * sizes[name]
    return targets
