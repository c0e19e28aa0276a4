"""Each parser that we wrote, with small files that it reads. It may refuse any bytes, but never fail."""

import io
import struct
import zipfile
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from demihull.cases.attitudes import read_attitudes
from demihull.cases.batches.case_table import read_case_table
from demihull.cases.batches.study import read_study
from demihull.cases.case_file import read_case
from demihull.cases.design_table import read_designs
from demihull.cases.legs import read_route
from demihull.cases.speeds import parse_froude_numbers, parse_speeds
from demihull.runtime.errors import DemihullError
from demihull.tables import read_table
from demihull.v1.common_pb2 import Water
from demihull_acquisition.rig.reading import read_rig
from demihull_analysis.calls.waters import tank_water
from demihull_analysis.findings import Findings
from demihull_analysis.records.columns import Columns
from demihull_analysis.records.reading import read_recording
from demihull_analysis.series.runs import read_runs
from demihull_geometry.formats import read_mesh, unpack
from demihull_geometry.offsets.michlet import read_michlet
from demihull_geometry.offsets.reading import read_offsets
from tests.analysis import loggers
from tests.geometry.offsets import test_ghs
from tests.tables import swollen

EXAMPLES = Path(__file__).parents[2] / "examples"


def table(data, folder):
    found = read_table(data, "table.csv", expected=("x", "y"))
    for column in found.columns[:5]:
        found.texts(column)
        with suppress(DemihullError):
            found.numbers(column, quantity="length")


def workbook(data, folder):
    """The bytes are its parts, unpacked, or no change would get past zip's checksums."""
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in (swollen.parts() | dict(zip(_PARTS, data.split(b"\0"), strict=False))).items():
            archive.writestr(name, content)
    table(file.getvalue(), folder)


def record(data, folder):
    columns = Columns(read_recording(data, "run.dat"), [], findings := Findings("run.dat"))
    with suppress(DemihullError):
        tank_water(Water(), findings, columns)
    with suppress(DemihullError):
        read_runs(columns, "", 1.6, 138.0)
    columns.signal("resistance")


def speeds(data, folder):
    with suppress(DemihullError):
        parse_froude_numbers(data.decode(errors="replace"), "froude")
    parse_speeds(data.decode(errors="replace"), "speed")


def mesh(data, folder):
    # The readers of CAD files are not ours, and run in processes of their own.
    if not any(mark in data for mark in (b"3D Geometry", b"ISO-10303", b"S      1", b"S0000001")):
        read_mesh(unpack(data, "hull")[0], "hull")


def offsets(data, folder):
    read_offsets(data, "hull")


def michlet(data, folder):
    read_michlet(data, "in.mlt", {})


def _from_file(name, read):
    def target(data, folder):
        # A file may name others, and nothing outside the folder is to be opened.
        if not any(mark in data for mark in (b'"/', b"'/", b"..", b"\\", b",/", b"\n/", b"~", b"\0")):
            (path := folder / name).write_bytes(data)
            read(path)

    return target


def _examples(*names):
    return [(EXAMPLES / name).read_bytes() for name in names]


def _seeds(pattern):
    return [path.read_bytes() for path in sorted(Path(__file__).with_name("seeds").glob(pattern))]


def _start(text, lines):
    return b"".join((text.encode() if isinstance(text, str) else text).splitlines(keepends=True)[:lines])


def _meshes():
    corners, faces = [(0, 0, 0), (4, 0, 0), (0, 1, 0), (0, 0, 1)], [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]
    points = ["{} {} {}".format(*each) for each in corners]
    obj = [f"v {each}" for each in points] + ["f {} {} {}".format(*np.add(each, 1)) for each in faces]
    facets = ["".join(f"vertex {points[at]}\n" for at in face) for face in faces]
    stl = "".join(f"facet normal 0 0 0\nouter loop\n{each}endloop\nendfacet\n" for each in facets)
    ply = "ply\nformat {} 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    ply += "element face 4\nproperty list uchar int vertex_indices\nend_header\n"
    texts = [
        "\n".join([*obj, ""]),
        f"solid a\n{stl}endsolid a\n",
        ply.format("ascii") + "\n".join([*points, *("3 {} {} {}".format(*each) for each in faces), ""]),
        "hull\n1 9.81 ULEN GRAV\n0 0 ISX ISY\n1\n" + "\n".join([*points, ""]),
    ]
    packed = np.float32(corners).tobytes() + b"".join(struct.pack("<B3i", 3, *each) for each in faces)
    triangles = b"".join(bytes(12) + np.float32(corners)[list(each)].tobytes() + bytes(2) for each in faces)
    binary = [ply.format("binary_little_endian").encode() + packed, bytes(80) + struct.pack("<I", 4) + triangles]
    return [*(each.encode() for each in texts), *binary]


def _offsets():
    points = [(x, z, (1 - (x - 4) ** 2 / 16) * z / 2) for x in (0, 2, 4, 6, 8) for z in (0, 1, 2)]
    long_form = "x,z,y\n" + "".join("{},{},{}\n".format(*each) for each in points)
    grid = "x (m);WL 0;WL 1;WL 2\n" + "".join(
        f"{x};" + ";".join(str(y) for at, _, y in points if at == x) + "\n" for x in (0, 2, 4, 6, 8)
    )
    return [long_form.encode(), grid.encode()]


_PARTS = (swollen.SHEET, swollen.BOOK, swollen.STYLES)
_SHORT = {"time": loggers.T[:20], "run": {"drag": loggers.F[:20], "unit": "N"}, "names": ["a", "b"], "fs": 25.0}
_LOG = "Water temperature: 22 C\nTime,Speed,Drag\ns,m/s,kgf\n" + "".join(f"10:00:{at:02},2.0,0.5\n" for at in range(20))
_SERIES = "Fn,1000 CT,T (°F),time,drag\n" + "".join(f"0.3,4.1,70,{at},2\n" for at in range(20))

TARGETS = {
    "table": (table, [b'Title\n"x (mm)";y\n1.100,5;2\n# note\n3;4\n', b"x y\nm ft\n1 2\n3 4\n"]),
    "workbook": (workbook, [b"\0".join(swollen.parts()[name] for name in _PARTS)]),
    "record": (record, [_LOG.encode(), _SERIES.encode()]),
    "labview": (record, [_start(loggers.lvm(x, size=10, extra=True), 62) for x in ("No", "One", "Multi")]),
    "catman": (record, [_start(loggers.catman(), 40)]),
    "matlab": (record, [loggers.mat(_SHORT, 6)]),
    "speeds": (speeds, [b"10:30:2kn", b"0.3,0.5"]),
    "case": (_from_file("case.toml", lambda path: read_case(str(path))), _examples("catamaran.toml")),
    "study": (
        _from_file("study.toml", lambda path: list(islice(read_study(path).entries(), 20))),
        _examples("insel-study.toml", "least-wash.toml", "optimise-ferry.toml"),
    ),
    "cases": (_from_file("table.csv", lambda path: list(read_case_table(path).entries())), _examples("cases.csv")),
    "designs": (_from_file("table.csv", lambda path: list(read_designs(path))), _examples("designs.csv")),
    "route": (_from_file("table.csv", read_route), _examples("route.csv")),
    "attitudes": (_from_file("table.csv", read_attitudes), [b"Fn,sinkage (mm),trim\n0.3,2,0.1\n0.5,4,1.2\n"]),
    "rig": (_from_file("rig.toml", read_rig), _examples("virtual-tank.toml", "virtual-wake.toml", "towing-tank.toml")),
    "mesh": (mesh, [*_meshes(), *_seeds("*.dat")]),
    "offsets": (offsets, [*_offsets(), *_seeds("*.txt")]),
    "boatbuilders": (offsets, _seeds("*.csv")),
    "michlet": (michlet, _seeds("*.mlt")),
    "ghs": (offsets, [test_ghs.PLAIN.encode()]),
}


def furnish(folder):
    """With the files that the examples name."""
    for path in (*EXAMPLES.glob("*.csv"), *EXAMPLES.glob("*.toml")):
        (folder / path.name).write_bytes(path.read_bytes())
