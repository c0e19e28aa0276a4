"""Translates between the service's dataclasses and its protobuf messages."""

from collections.abc import Iterable

from demihull.arrays import Floats
from demihull.hull_grid import HullGrid
from demihull.hydro.water import water_properties
from demihull.notices import Notice
from demihull.runtime.notice_messages import notice_messages, notices_of
from demihull.v1 import geometry_pb2
from demihull_geometry.hydrostatics.at_rest import Hydrostatics, hydrostatics
from demihull_geometry.importing.options import Options
from demihull_geometry.mesh.drawing import Lines
from demihull_geometry.mesh.surface import Skin


def options_of(message: geometry_pb2.ImportOptions) -> Options:
    return Options(
        waterline=message.waterline if message.HasField("waterline") else None,
        draught=message.draught_m or None,
        volume=message.displacement_kg / (message.density_kg_m3 or water_properties().density) or None,
        units=message.units,
        scale=message.scale or None,
        bow=message.bow,
        up=message.up,
    )


def lasting_warnings(hull: geometry_pb2.Hull, *, refloated: bool) -> tuple[Notice, ...]:
    """A stored hull's warnings. Once a user has said how deep it floats, its waterline is no longer in doubt."""
    return tuple(each for each in notices_of(hull.warnings) if not (refloated and each.code == "WATERLINE_ASSUMED"))


def hull_message(
    skin: Skin, display_name: str, warnings: Iterable[Notice] = (), notes: Iterable[Notice] = ()
) -> geometry_pb2.Hull:
    """It has no name until it is kept."""
    return geometry_pb2.Hull(
        display_name=display_name,
        hydrostatics=hydrostatics_message(hydrostatics(skin)),
        warnings=notice_messages(warnings),
        notes=notice_messages(notes),
    )


def hydrostatics_message(hull: Hydrostatics) -> geometry_pb2.Hydrostatics:
    return geometry_pb2.Hydrostatics(
        length_m=hull.length,
        beam_m=hull.beam,
        draught_m=hull.draught,
        volume_m3=hull.volume,
        wetted_area_m2=hull.wetted_area,
        lcb_m=hull.lcb,
        transom_area_m2=hull.transom_area,
        transom_beam_m=hull.transom_beam,
        transom_draught_m=hull.transom_draught,
        waterline_beam_m=hull.waterline_beam,
        keel_draught_m=hull.keel_draught,
        waterplane_area_m2=hull.waterplane_area,
        lcf_m=hull.lcf,
        kb_m=hull.kb,
        bmt_m=hull.bmt,
        bml_m=hull.bml,
        max_section_area_m2=hull.max_section_area,
        block_coefficient=hull.block_coefficient,
        prismatic_coefficient=hull.prismatic_coefficient,
        midship_coefficient=hull.midship_coefficient,
        waterplane_coefficient=hull.waterplane_coefficient,
        slenderness=hull.slenderness,
        half_entrance_angle_deg=hull.half_entrance_angle,
        area_curve=geometry_pb2.SectionalAreaCurve(x_m=hull.section_x.tolist(), area_m2=hull.section_area.tolist()),
    )


def grid_message(grid: HullGrid) -> geometry_pb2.HullGrid:
    return geometry_pb2.HullGrid(
        x_m=grid.x.tolist(),
        z_m=grid.z.tolist(),
        beam_m=grid.beam.ravel().tolist(),
        wetted_area_m2=grid.wetted_area.ravel().tolist(),
        transom_x_m=grid.transom_x,
    )


def lines_message(lines: Lines) -> geometry_pb2.HullLines:
    return geometry_pb2.HullLines(
        sections=map(_curve, lines.sections),
        waterlines=map(_curve, lines.waterlines),
        buttocks=map(_curve, lines.buttocks),
        profile=_curve(lines.profile),
    )


def _curve(points: Floats) -> geometry_pb2.Curve:
    x, y, z = points.T.tolist()
    return geometry_pb2.Curve(x_m=x, y_m=y, z_m=z)
