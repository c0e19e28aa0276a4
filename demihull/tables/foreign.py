"""Knows the formats that are no table, so that each is refused by its name, with what to export in its place."""

import re
from collections.abc import Collection
from pathlib import PurePath

from demihull.runtime.errors import InvalidInputError

_SPREADSHEET = "Save it as plain xlsx or CSV."
_CSV = "Export the data as CSV."
_UNPACK = "Unpack it, and give the file inside."
_DEWESOFT = ("a Dewesoft recording", "Export it from DewesoftX as CSV or as a MATLAB file.")
_OCTAVE = ("Octave's own format", "Save it with save -v7, or as CSV.")
_XML = rb"(?s)(\xef\xbb\xbf)?\s{0,99}(?=<).{0,1500}?"

_BY_START = {
    rb"\xd0\xcf\x11\xe0": ("an old .xls workbook, or one with a password", _SPREADSHEET),
    rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00": ("an old .xls workbook", _SPREADSHEET),
    # Its version, from 5010, and then where its samples start.
    rb"(?s)[\x92-\x9f]\x13...\x00": ("catman's binary format", "Export it from catman as ASCII or as a MATLAB file."),
    rb"MULTI_STREAM_FILE": _DEWESOFT,
    rb"MDF {5}|UnFinMF ": ("an ASAM MDF recording", "Export it as CSV, HDF5 or a MATLAB file."),
    rb"\|CF,\d,": ("an imc FAMOS recording", "Export it as ASCII or as a MATLAB file."),
    rb"TDSh": ("the index of a TDMS file", "Give the .tdms file beside it."),
    rb"TDSm": ("a TDMS file, not a table", _CSV),
    rb"MATLAB \d\.\d MAT-file": ("a MATLAB file, not a table", "Write it as CSV, with writetable."),
    rb"\x89HDF\r\n": ("an HDF5 file, not a table", _CSV),
    rb"\x0e\x03\x13\x01": ("an HDF4 file", "Convert it to HDF5 or CSV."),
    rb"CDF[\x01\x02\x05]": ("a classic netCDF file", "Convert it to netCDF-4 or CSV."),
    rb"Octave-1-[LB]": _OCTAVE,
    rb" {4}-1 *\r?\n +\d{2,4}b?\s": ("a Universal File (UFF)", _CSV),
    rb"\x93NUMPY": ("a NumPy array", _CSV),
    rb"\x80[\x02-\x05]": ("a Python pickle", _CSV),
    rb"PAR1[\x00-\x1f]": ("a Parquet file", _CSV),
    rb"ARROW1\x00": ("an Arrow or Feather file", _CSV),
    rb"SQLite format 3\x00": ("an SQLite database", _CSV),
    rb"(?s)RIFF....WAVE": ("a WAV recording", _CSV),
    rb"%PDF-\d": ("a PDF document", "Copy its table into a spreadsheet, and save that as xlsx or CSV."),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": ("a picture", "Give the numbers as CSV."),
    rb"\x1f\x8b\x08": ("a gzip archive", _UNPACK),
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\x00 ]": ("an archive", _UNPACK),
    _XML + rb"<usi:tdm": ("the header of a DIAdem TDM file", "Save it from DIAdem as TDMS or CSV."),
    _XML + rb"office:spreadsheet": ("an Excel 2003 XML workbook", _SPREADSHEET),
    _XML + rb"<office:document": ("a flat OpenDocument file", _SPREADSHEET),
    _XML + rb"(?i:<html|<table)": ("a web page (HTML)", f"Open it in a spreadsheet. {_SPREADSHEET}"),
    rb'\s{0,99}(\[\s{0,99})?\{\s{0,99}"[^"\n]{0,99}"\s?:': ("a JSON file", _CSV),
}
_BY_MEMBER = {
    "xl/workbook.bin": ("a binary .xlsb workbook", _SPREADSHEET),
    "content.xml": ("an OpenDocument file (.ods)", _SPREADSHEET),
    "index/document.iwa": ("an Apple Numbers file", "Export it to Excel or CSV."),
    "index.zip": ("an Apple Numbers file", "Export it to Excel or CSV."),
    "word/document.xml": ("a Word document", "Copy its table into a spreadsheet, and save that as xlsx or CSV."),
}
# For binary files that have no published signature.
_BY_SUFFIX = {
    **dict.fromkeys((".dxd", ".dxz", ".d7d", ".d7z", ".dsd"), _DEWESOFT),
    ".dmd": ("a Dewetron OXYGEN recording", "Export it from OXYGEN as CSV or as a MATLAB file."),
    ".mat": ("a MATLAB file of version 4, or a damaged one", "Save it with save -v7, or as CSV."),
    ".tdx": ("the samples of a DIAdem TDM file", "Save it from DIAdem as TDMS or CSV."),
    ".wdq": ("a WinDaq recording", _CSV),
    ".sie": ("a SoMat SIE recording", _CSV),
    ".npz": ("an archive of NumPy arrays", _CSV),
    **dict.fromkeys((".opj", ".opju"), ("an Origin project", _CSV)),
}


def refuse_foreign(data: bytes, file_name: str) -> None:
    for start, (what, cure) in _BY_START.items():
        if re.match(start, data[:2000]):
            raise _refusal(file_name, what, cure)
    # One matrix is a plain table, but several variables would run together.
    if data.startswith(b"# Created by Octave") and data.count(b"# name:") > 1:
        raise _refusal(file_name, *_OCTAVE)
    if b"\0" in data[:2000] and not data.startswith((b"PK", b"\xff\xfe", b"\xfe\xff")):
        _refuse_by_suffix(file_name)


def refuse_foreign_archive(members: Collection[str], file_name: str) -> None:
    names = {name.replace("\\", "/").lower() for name in members}
    for member in names & _BY_MEMBER.keys():
        raise _refusal(file_name, *_BY_MEMBER[member])
    if "_rels/.rels" not in names:
        _refuse_by_suffix(file_name)
        raise _refusal(file_name, "a zip archive, not an xlsx workbook", _UNPACK, "BAD_WORKBOOK")


def _refuse_by_suffix(file_name: str) -> None:
    if known := _BY_SUFFIX.get(PurePath(file_name).suffix.lower()):
        raise _refusal(file_name, *known)


def _refusal(file_name: str, what: str, cure: str, reason: str = "") -> InvalidInputError:
    is_spreadsheet = cure == _SPREADSHEET or "Numbers" in what
    reason = reason or ("BAD_WORKBOOK" if is_spreadsheet else "NOT_TEXT")
    return InvalidInputError(f"{file_name}: this is {what}. {cure}", reason=reason)
