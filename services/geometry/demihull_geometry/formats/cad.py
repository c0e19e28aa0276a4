"""Meshes IGES and STEP surfaces with Open CASCADE. Only the child process of `isolation` imports this.

These are Open CASCADE's plain readers, which, unlike its document readers, do not follow references to other files.
"""

from pathlib import Path
from typing import Any

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Tool
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepGProp import BRepGProp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.IGESControl import IGESControl_Reader
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.Interface import Interface_Static
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_Orientation, TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS

from demihull.arrays import Floats, Integers
from demihull.notices import Notice
from demihull.units import factor
from demihull_geometry.formats.faults import CHECK_BY_EYE, check_triangle_count, damaged, no_surface
from demihull_geometry.formats.polygons import joined
from demihull_geometry.mesh.cutting import area_vectors, lengths
from demihull_geometry.mesh.surface import RawSurface

# How far a triangle may stand off its surface, over the least of the model's length, breadth and height.
_DEFLECTION = 3e-4
_ANGLE_RAD = 0.3
# The share of the surfaces' exact area by which their meshes may miss it.
_AREA_TOLERANCE = 0.01
_BORDERS_AS_THE_FILE_PREFERS, _BORDERS_IN_SPACE = 0, 3
_STEP_UNITS = ("metre", "meter", "centimetre", "inch", "foot")


def mesh_iges(path: Path, file_name: str) -> RawSurface:
    """A trimmed surface's border is stored twice, on the surface and in space, and either may be the faulty one."""
    readings = []
    for borders in (_BORDERS_AS_THE_FILE_PREFERS, _BORDERS_IN_SPACE):
        reader = IGESControl_Reader()
        Interface_Static.SetIVal_s("read.surfacecurve.mode", borders)
        reader.SetReadVisible(True)
        _load(reader, path, file_name)
        readings.append(_mesh(reader, reader.IGESModel().GlobalSection().UnitValue() / 1000, file_name))
        if not readings[-1].warnings:
            break
    return min(readings, key=lambda surface: len(surface.warnings))


def mesh_step(path: Path, file_name: str) -> RawSurface:
    from OCP.collections import Sequence_TCollection_AsciiString as Names

    reader = STEPControl_Reader()
    _load(reader, path, file_name)
    units = Names()
    reader.FileUnits(units, Names(), Names())
    unit = units.First().ToCString().lower() if units.Length() else ""
    stated = factor("length", unit) if unit in _STEP_UNITS else None
    return _mesh(reader, stated or 0.001, file_name)


def _load(reader: Any, path: Path, file_name: str) -> None:
    if reader.ReadFile(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
        raise damaged(file_name, "its records cannot be read")
    reader.TransferRoots()


def _mesh(reader: Any, metres_per_unit: float, file_name: str) -> RawSurface:
    shape = reader.OneShape()
    faces = []
    explorer = TopExp_Explorer(shape, TopAbs_ShapeEnum.TopAbs_FACE)
    while explorer.More():
        faces.append(TopoDS.Face(explorer.Current()))
        explorer.Next()
    if not faces:
        cause = "it holds no surfaces that can be read, at most curves or references to other files"
        raise no_surface(file_name, cause, "Export the hull's own surfaces.")

    parameters = IMeshTools_Parameters()
    parameters.Deflection = parameters.DeflectionInterior = _DEFLECTION * _least_size(faces)
    parameters.Angle, parameters.AngleInterior = _ANGLE_RAD, 2 * _ANGLE_RAD
    BRepMesh_IncrementalMesh(shape, parameters)
    meshes, areas, count = [], [], 0
    for face in faces:
        if (mesh := _triangles(face)) is not None:
            meshes.append(mesh)
            areas.append((_exact_area(face), lengths(area_vectors(mesh[0][mesh[1]])).sum()))
            count += len(mesh[1])
            check_triangle_count(count, file_name)

    doubts = []
    if len(meshes) < len(faces):
        doubts.append(f"{len(faces) - len(meshes)} of its {len(faces)} surfaces could not be meshed")
    exact, meshed = np.reshape(areas, (-1, 2)).T
    if (miss := np.abs(meshed - exact).sum()) > _AREA_TOLERANCE * exact.sum():
        doubts.append(f"the mesh misses the area of its surfaces by {100 * miss / exact.sum():.0f} %")
    session = reader.WS()
    if not (
        session.ModelCheckList(False).IsEmpty(True)
        and session.TransferReader().TransientProcess().CheckList(True).IsEmpty(True)
    ):
        doubts.append("some of its records are faulty")
    warnings = tuple(
        Notice("SURFACES_LOST", f"{file_name}: {doubt}, so the hull may have holes. {CHECK_BY_EYE}") for doubt in doubts
    )
    vertices, triangles = joined(meshes)
    # Open CASCADE works in millimetres, but a waterline is given in the file's own units.
    return RawSurface(vertices * (0.001 / metres_per_unit), triangles, metres_per_unit, warnings=warnings)


def _least_size(faces: list[Any]) -> float:
    box = Bnd_Box()
    for face in faces:
        BRepBndLib.Add_s(face, box)
    sizes = np.subtract(box.CornerMax().Coord(), box.CornerMin().Coord())
    return float(max(sizes.min(), sizes.max() / 100))


def _exact_area(face: Any) -> float:
    properties = GProp_GProps()
    BRepGProp.SurfaceProperties_s(face, properties)
    return float(abs(properties.Mass()))


def _triangles(face: Any) -> tuple[Floats, Integers] | None:
    location = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, location)
    if mesh is None or not mesh.NbTriangles():
        return None
    placement = location.Transformation()
    vertices = np.array([mesh.Node(i + 1).Transformed(placement).Coord() for i in range(mesh.NbNodes())])
    faces = np.array([mesh.Triangle(i + 1).Get() for i in range(mesh.NbTriangles())], dtype=np.int64) - 1
    return vertices, faces[:, ::-1] if face.Orientation() == TopAbs_Orientation.TopAbs_REVERSED else faces
