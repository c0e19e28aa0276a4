"""Small files that ask for much memory or time. As a program, it reads them all within limits that it sets itself."""

import io
import json
import signal
import struct
import sys
import tempfile
import zipfile
import zlib
from functools import cache, partial
from pathlib import Path

import h5py
import numpy as np
from openpyxl import Workbook

from demihull.cases.batches.study import read_study
from demihull.cases.case_file import read_case
from demihull.runtime.access.tokens import read_tokens
from demihull.runtime.errors import DemihullError
from demihull.runtime.profile import Profile
from demihull.runtime.settings import Settings
from demihull.tables import read_table
from demihull_acquisition.drivers.replay_files import read_columns
from demihull_acquisition.rig.reading import read_rig
from demihull_analysis.records.reading import read_recording
from demihull_system.backups import _MANIFEST, restore
from tests.analysis.loggers import hdf5, mat, tdms

_RELATIONS = b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
MOST_CPU_S, MOST_BYTES = 5, 500 * 10**6
SHEET, STYLES, BOOK = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"


@cache
def parts():
    book = Workbook()
    for row in (["x", "y"], [1, 2]):
        book.active.append(row)
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    links, end = "xl/_rels/workbook.xml.rels", b"</Relationships>"
    link = b'<Relationship Id="s" Type="' + _RELATIONS + b'/sharedStrings" Target="sharedStrings.xml"/>'
    parts[links] = parts[links].replace(end, link + end)
    return parts | {"xl/sharedStrings.xml": b"<sst></sst>"}


def xlsx(*changes, method=zipfile.ZIP_DEFLATED):
    """Each change names a part, a place in it, and what to put before that."""
    changed = dict(parts())
    for name, place, more in changes:
        assert place in changed[name]
        changed[name] = changed[name].replace(place, more + place, 1)
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, content in changed.items():
            archive.writestr(name, content)
    return file.getvalue()


def rows(xml):
    return SHEET, b"</sheetData>", xml


def strings(xml):
    return "xl/sharedStrings.xml", b"</sst>", xml


ENTITIES = b'<!DOCTYPE w [<!ENTITY a "' + b"a" * 1000 + b'"><!ENTITY b "' + b"&a;" * 1000 + b'">]>'
WORKBOOKS = {
    "cells in a row": lambda: xlsx(rows(b"<row>" + b"<c/>" * 15_000_000 + b"</row>")),
    "fewer cells in a row": lambda: xlsx(rows(b"<row>" + b"<c/>" * 20_000 + b"</row>")),
    "rows": lambda: xlsx(rows(b"<row><c><v>1</v></c></row>" * 10**6)),
    "far cells": lambda: xlsx(rows(b'<row><c r="XFD1"><v>1</v></c></row>' * 50_000)),
    "styles": lambda: xlsx((STYLES, b"</cellXfs>", b'<xf numFmtId="0"/>' * 10**6)),
    "fonts": lambda: xlsx((STYLES, b"</fonts>", b"<font/>" * 10**6)),
    "strings": lambda: xlsx(strings(b"<si><t>a</t></si>" * 10**6)),
    "one string often": lambda: xlsx(
        strings(b"<si><t>" + b"a " * 16_000 + b"</t></si>"), rows(b'<row><c t="s"><v>0</v></c></row>' * 50_000)
    ),
    "merged cells": lambda: xlsx((SHEET, b"</worksheet>", b'<mergeCell ref="A1:XFD1048576"/>' * 10**6)),
    "sheets": lambda: xlsx((BOOK, b"</sheets>", b'<sheet name="a" r:id="rId1"/>' * 20_000)),
    "entities": lambda: xlsx(
        (SHEET, b"<worksheet", ENTITIES), rows(b"<row><c><v>" + b"&b;" * 9999 + b"</v></c></row>")
    ),
    "bzip2": lambda: xlsx(method=zipfile.ZIP_BZIP2),
}
TOML = {
    "dotted key": lambda: b"a." * 20_000 + b"a = 1",
    "quoted parts": lambda: b"[" + b"\"a\" . 'b' . " * 20_000 + b"a]",
    "inline key": lambda: b"t = {" + b"a." * 20_000 + b"a = 1}",
    "tables": lambda: b"".join(b"[t%d.a.a.a.a.a.a.a.a.a.a.a.a]\n" % each for each in range(10_000)),
    "nesting": lambda: b"a = " + b"[" * 50_000,
    "digits": lambda: b"format_version = 0x" + b"f" * 500_000,
}


def dataset(shape, **options):
    return hdf5(lambda root: root.create_dataset("drag", shape, **{"dtype": "f8"} | options))


@cache
def _zeros(head=b""):
    """600 MB of them, as a stream of zlib that has no end."""
    packer = zlib.compressobj()
    start = packer.compress(head + bytes(10**6)) + packer.flush(zlib.Z_FULL_FLUSH)
    return start + (packer.compress(bytes(10**6)) + packer.flush(zlib.Z_FULL_FLUSH)) * 600


def _endless_chunk(root):
    root.create_dataset("drag", (100,), "f8", chunks=(100,), compression="gzip").id.write_direct_chunk((0,), _zeros())


def _many_groups(root):
    group = root.create_group("a")
    for number in range(11_000):
        group[str(number)] = h5py.SoftLink("/a")


def _segments():
    names = [b"/'a'/'%d'" % each for each in range(5000)]
    objects = b"".join(struct.pack("<I", len(name)) + name + struct.pack("<II", 2**32 - 1, 0) for name in names)
    first = b"TDSm" + struct.pack("<IIQQI", 6, 4713, *[len(objects) + 4] * 2, len(names)) + objects
    return first + (b"TDSm" + struct.pack("<IIQQ", 0, 4713, 0, 0)) * 10_000


def _packed_variable(size):
    packed = _zeros(struct.pack("<II", 14, size))
    return mat({}) + struct.pack("<II", 15, len(packed)) + packed


def _vast(value):
    small = mat({"drag": value}, 6)
    return small.replace(struct.pack("<IIii", 5, 8, 1, 1), struct.pack("<IIii", 5, 8, 40_000, 40_000), 1)


REPLAYED = {
    "sparse HDF5": lambda: dataset((10**9,), chunks=(1000,)),
    "unwritten HDF5": lambda: dataset((4_900_000,)),
    "tiny chunks": lambda: dataset((1_900_000,), chunks=(1,)),
    "a vast chunk": lambda: dataset((100,), maxshape=(None,), chunks=(10**8,), compression="gzip"),
    "packed zeros": lambda: dataset(None, data=np.zeros(4_900_000, "i1"), dtype="i1", compression="gzip"),
    "an endless chunk": lambda: hdf5(_endless_chunk),
    "links": lambda: hdf5(_many_groups),
    "TDMS segments": _segments,
    "TDMS scales": lambda: tdms(NI_Number_Of_Scales=2**31 - 1).replace(b"Drag", b"drag"),
    "TDMS objects": lambda: (data := tdms())[:28] + struct.pack("<I", 2**32 - 1) + data[32:],
}
RECORDS = {
    "MATLAB's packed zeros": partial(_packed_variable, 6 * 10**8),
    "MATLAB's false size": partial(_packed_variable, 64),
    "MATLAB's cells": partial(_vast, [1.0]),
    "MATLAB's structs": partial(_vast, {"a": 1.0}),
    "MATLAB's numbers": partial(_vast, 1.0),
    "MATLAB 7.3": lambda: mat({"drag": np.zeros(4_900_000, "i1")}, 7.3),
    "LabVIEW's segments": lambda: (
        b"LabVIEW Measurement\nX_Value" + b"\ta" * 900 + b"\n***End_of_Header***\n0\t1" * 5000
    ),
    "a wide heading": lambda: b"time," + b"a," * 900 + b"\n" + b"1,2\n" * 50_000,
}


def _record(path):
    return [channel.read() for channel in read_recording(path.read_bytes(), path.name).channels]


def _restore(path):
    restore(path, Settings(home=str(path.with_name("data"))))


def _backup():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(_MANIFEST, '{"format_version": 1, "created": ""}')
        with archive.open("runs/1.samples", "w") as member:
            for _ in range(220):
                member.write(b" " * 10**6)
    return file.getvalue()


KINDS = [
    (WORKBOOKS, {"table": lambda path: read_table(path.read_bytes(), path.name)}),
    (
        TOML,
        {"case": lambda path: read_case(str(path)), "study": read_study, "rig": read_rig}
        | {"tokens": read_tokens, "profile": Profile.read},
    ),
    (REPLAYED, {"record": _record, "replay": lambda path: read_columns(path, ["drag"], "")}),
    (RECORDS, {"record": _record}),
    ({"a packed file": _backup}, {"backup": _restore}),
]


def outcome(read, path):
    """The timer counts this process's own work, however busy the machine."""
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_S)
    try:
        read(path)
    except DemihullError as error:
        return "out of memory" if isinstance(error.__cause__, MemoryError) else "refused"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def main():
    import resource

    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + MOST_BYTES,) * 2)
    with tempfile.TemporaryDirectory() as folder:
        for files, readers in KINDS:
            for name, make in files.items():
                (path := Path(folder, "swollen.toml" if files is TOML else "swollen")).write_bytes(make())
                for reader, read in readers.items():
                    print(f"{name} as a {reader}", file=sys.stderr)
                    print(json.dumps([f"{name} as a {reader}", path.stat().st_size, outcome(read, path)]))


if __name__ == "__main__":
    main()
