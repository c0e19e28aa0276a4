"""Knows the formats that are not read, so as to refuse each by its name and say what to export in its place."""

import re
from pathlib import PurePath
from typing import NamedTuple

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.formats.text import plain_text

_AS_MESH = "Export the hull as STL or OBJ."
_AS_SURFACES = "Export the hull as IGES, STEP or STL."
_AS_OFFSETS = "Export the hull as STL or IGES, or its offsets as text."
_AS_PANELS = "Convert it to STL, GDF or a Nemoh mesh, as Meshmagick does."
_AS_SKIN = "Export the hull's surface alone, as STL."
_UNPACK = "Unpack it, and give the hull's own file."
_XML = rb"\s*(?:<[?!][^<]*+)*+<"
_ZIP = rb"PK\x03\x04"


class _Format(NamedTuple):
    name: str
    extensions: str
    cure: str
    signature: bytes = b""


_FORMATS = (
    _Format("a VRML file", "wrl vrml wrz", _AS_MESH, rb"\s*#VRML"),
    _Format("an Open Inventor file", "iv", _AS_MESH, rb"#Inventor V"),
    _Format("an X3D file", "x3d x3dv x3db x3dz", _AS_MESH, rb"#X3D|" + _XML + rb"X3D"),
    _Format("a glTF file", "gltf glb", _AS_MESH, rb'glTF[\1\2]|\s*\{.*"(?:asset|accessors|bufferViews)"\s*:'),
    _Format("a Collada file", "dae kmz", _AS_MESH, _XML + rb"COLLADA"),
    _Format("an FBX file", "fbx", _AS_MESH, rb"Kaydara FBX|; FBX \d"),
    _Format("a 3MF file", "3mf", _AS_MESH, _ZIP + rb".*3D/[^/]{1,99}\.model"),
    _Format("an AMF file", "amf", _AS_MESH, _XML + rb"amf"),
    _Format("a USD file", "usd usda usdc usdz", _AS_MESH, rb"#usda |PXR-USDC"),
    _Format("an OFF file", "off", _AS_MESH, rb"[CN]{0,2}OFF\s+[#\d]"),
    _Format("a 3ds Max file", "3ds max", _AS_MESH),
    _Format("a Blender file", "blend blend1", _AS_MESH, rb"BLENDER[-_\d]"),
    _Format("a SketchUp file", "skp", _AS_MESH, rb".{0,8}S\0?k\0?e\0?t\0?c\0?h\0?U\0?p\0? \0?M\0?o\0?d.*\0"),
    _Format("an OpenSCAD file", "scad", _AS_MESH),
    _Format("a DXF file", "dxf", _AS_SURFACES, rb"AutoCAD Binary DXF|\s*(?:999\s*\n[^\n]*\n\s*)*0\s+SECTION\s"),
    _Format("a DWG file", "dwg", _AS_SURFACES, rb"AC10\d\d\0"),
    _Format("a Parasolid file", "x_t x_b xmt_txt xmt_bin", _AS_SURFACES, rb"\*\*ABCDEFGHIJ.*\*\*PARASOLID"),
    _Format("an ACIS file", "sat sab", _AS_SURFACES, rb"ACIS BinaryFile|\d+ \d+ \d+ \d+\s*\n[^\n]* (?:ACIS|ASM) "),
    _Format("a SolidWorks file", "sldprt sldasm slddrw", _AS_SURFACES),
    _Format("an Autodesk Inventor file", "ipt iam", _AS_SURFACES),
    _Format("a Fusion 360 file", "f3d f3z", _AS_SURFACES),
    _Format("a CATIA file", "catpart catproduct cgr 3dxml", _AS_SURFACES, rb"V5_CFV2"),
    _Format("an NX or Creo file", "prt asm", _AS_SURFACES, rb"#UGC:|SPLMSSTR"),
    _Format("a Solid Edge file", "par psm", _AS_SURFACES),
    _Format("a JT file", "jt", _AS_SURFACES, rb"Version \d+\.\d+ JT"),
    _Format("a FreeCAD file", "fcstd", _AS_SURFACES, _ZIP + rb".{26}Document\.xml"),
    _Format("an Open CASCADE BREP file", "brep brp", _AS_SURFACES, rb"\s*(?:DBRep_Drawable|CASCADE Topology)"),
    _Format("a Grasshopper file", "gh ghx", _AS_SURFACES),
    _Format("a Maxsurf design", "msd", _AS_OFFSETS),
    _Format("a FREE!ship or DELFTship model", "fbm ftm fef part", _AS_OFFSETS, rb"\t\0\0\0FREE!ship"),
    _Format("a MultiSurf model", "ms2", _AS_OFFSETS),
    _Format("a PolyCAD or Gmsh geometry", "geo", _AS_SURFACES),
    _Format("a Carlson Hulls file", "hul", _AS_OFFSETS),
    _Format("a Gmsh or Fluent mesh", "msh cas", _AS_SKIN, rb"\s*\$(?:MeshFormat|NOD)\s"),
    _Format("a VTK file", "vtk vtp vtu vtm vts", _AS_SKIN, rb"\s*# vtk DataFile|" + _XML + rb"VTKFile"),
    _Format("a Nastran mesh", "nas bdf", _AS_SKIN, rb"(?:[^\n]*+\n)*?BEGIN BULK"),
    _Format("an Abaqus mesh", "inp", _AS_SKIN),
    _Format("a Tecplot file", "tec plt", _AS_SKIN, rb"#!TDV"),
    _Format("a CGNS, Salome or I-DEAS mesh", "cgns med unv", _AS_SKIN),
    _Format("a HydroStar mesh", "hst", _AS_PANELS),
    _Format("a HAMS mesh", "pnl", _AS_PANELS, rb"\s*-+Hull Mesh File"),
    _Format("a point cloud", "las laz e57 pcd", "Mesh it, and export the mesh as STL."),
    _Format(
        "a picture or a PDF",
        "pdf png jpg jpeg tif tiff bmp gif svg",
        "Type its offsets into a table, or give the hull as STL.",
        rb"%PDF-\d|\x89PNG|\xff\xd8\xff",
    ),
    _Format("an archive", "zip 7z rar tar tgz bz2 xz zst", _UNPACK, rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ"),
)


def refuse_by_content(data: bytes, file_name: str) -> None:
    heads = data[:4096], plain_text(data[:4096])
    for each in _FORMATS:
        if each.signature and any(re.match(each.signature, head, re.DOTALL) for head in heads):
            raise _refusal(each, file_name)


def refuse_by_extension(file_name: str) -> None:
    """For a file that no reader has made sense of, since a table may have any name."""
    extension = PurePath(file_name).suffix.lower().removeprefix(".")
    for each in _FORMATS:
        if extension in each.extensions.split():
            raise _refusal(each, file_name) from None


def _refusal(found: _Format, file_name: str) -> InvalidInputError:
    message = f"{file_name}: this is {found.name}, which is not read. {found.cure}"
    return InvalidInputError(message, reason="FORMAT_NOT_READ")
