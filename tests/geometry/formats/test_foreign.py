"""A known format that is not read is refused by its name."""

import pytest

from demihull.runtime.errors import InvalidInputError
from demihull_geometry.rpc.reading import read_surface
from tests.geometry.offsets.measures import classic, wigley_table

XML = b'<?xml version="1.0"?>\n<!-- a hull -->\n'
STARTS = {
    "VRML": b"#VRML V2.0 utf8\nShape {}\n",
    "X3D": XML + b"<X3D></X3D>",
    "glTF": b'{\n "asset": {"version": "2.0"}}',
    "Collada": XML + b"<COLLADA/>",
    "FBX": b"Kaydara FBX Binary  \0\x1a\0",
    "3MF": b"PK\x03\x04" + bytes(26) + b"3D/3dmodel.model",
    "DXF": b"  0\r\nSECTION\r\n  2\r\nHEADER\r\n",
    "DWG": b"AC1032\0\0\0\0\0",
    "SketchUp": b"\xff\xfe\xff\x0e" + "SketchUp Model".encode("utf-16-le") + b"\1\0",
    "Blender": b"BLENDER-v300\0",
    "Gmsh": b"$MeshFormat\n4.1 0 8\n",
    "VTK": b"# vtk DataFile Version 3.0\n",
    "OFF": b"OFF\n8 6 0\n" + b"1 2 3\n" * 8,
}


def refusal(data, name):
    with pytest.raises(InvalidInputError) as caught:
        read_surface(data, name)
    assert caught.value.reason == "FORMAT_NOT_READ"
    return caught.value.message


@pytest.mark.parametrize("name", ["hull", "hull.stl"])
@pytest.mark.parametrize("kind", STARTS)
def test_by_content_whatever_its_name(kind, name):
    assert kind in (message := refusal(STARTS[kind], name))
    assert "STL" in message


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("a.msd", "Maxsurf"),
        ("a.SLDPRT", "SolidWorks"),
        ("a.fbm", "FREE!ship"),
        ("a.x_b", "Parasolid"),
        ("a.sab", "ACIS"),
    ],
)
def test_by_extension_if_it_is_no_table(name, kind):
    assert kind in refusal(b"\1\2\3\0" * 99, name)
    assert len(read_surface(classic(*wigley_table(5, 3)).encode(), name).faces)
