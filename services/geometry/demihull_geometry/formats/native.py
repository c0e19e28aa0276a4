"""Rhino, IGES and STEP files: what can be checked before their native readers are started."""

import re
from importlib.util import find_spec

from demihull.runtime.errors import FailedPreconditionError
from demihull_geometry.formats.faults import cut_off, damaged
from demihull_geometry.formats.isolation import read_isolated
from demihull_geometry.formats.text import plain_text
from demihull_geometry.mesh.surface import RawSurface

RHINO_SIGNATURE = rb"3D Geometry File Format"
STEP_SIGNATURE = rb"\s*(?:/\*.*?\*/\s*)?ISO-10303-21\s*;"
# Column 73 of each line names its section.
IGES_SIGNATURE = rb"\n*[^\n]{72}[SG][ 0]{6}1\s"


def read_3dm(data: bytes, file_name: str) -> RawSurface:
    _check_start(RHINO_SIGNATURE, data, "a Rhino", file_name)
    # The last chunk is the end mark, followed by its own length and the file's, in 4 or 8 bytes each.
    if b"\xff\x7f\0\0" not in data[-1024:]:
        raise cut_off(file_name, "it lacks Rhino's end mark")
    return read_isolated(f"{__package__}.rhino:mesh_3dm", data, file_name)


def read_iges(data: bytes, file_name: str) -> RawSurface:
    text = plain_text(data).strip(b"\n")
    _check_start(IGES_SIGNATURE, text, "an IGES", file_name)
    if not re.search(rb"S[ \d]{7}G[ \d]{7}D[ \d]{7}P[ \d]{7}.{40}T", text[-1024:]):
        raise cut_off(file_name, "it lacks the line that ends an IGES file")
    return _read_cad("mesh_iges", text + b"\n", file_name)


def read_step(data: bytes, file_name: str) -> RawSurface:
    text = plain_text(data)
    _check_start(STEP_SIGNATURE, text, "a STEP", file_name)
    if b"END-ISO-10303-21" not in text:
        raise cut_off(file_name, 'it does not end with "END-ISO-10303-21"')
    return _read_cad("mesh_step", text, file_name)


def _check_start(signature: bytes, data: bytes, kind: str, file_name: str) -> None:
    if not re.match(signature, data[:4096], re.DOTALL):
        raise damaged(file_name, f"it does not start as {kind} file does", "Export it again, or correct its extension.")


def _read_cad(function: str, text: bytes, file_name: str) -> RawSurface:
    if find_spec("OCP") is None:
        raise FailedPreconditionError(
            f"{file_name}: IGES and STEP files need the extra demihull[cad] where the geometry service runs. "
            'Run pip install ".[cad]" in a clone of demihull, or pip install cadquery-ocp-novtk anywhere.',
            reason="CAD_EXTRA_MISSING",
        )
    return read_isolated(f"{__package__}.cad:{function}", text, file_name)
